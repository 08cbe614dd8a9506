"""What planning tools and controllers export, in the forms that were once misread."""

import pytest

from tests.commands import command


@pytest.fixture
def check(write, tmp_path):
    def check(content, *flags):
        write(content)
        return command(tmp_path, "check", "problem.csv", *flags, "--json")

    return check


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--site-separation", 2], "site_separation binds nothing, going by 'Mast'"),
        (["--reuse-distance", "1km"], "reuse_distance binds nothing, going by 'lat' and 'lon'"),
        (["--cell-separation", 3], "cell_separation binds nothing"),
        (["--reuse-distance", "99km"], ""),
    ],
)
def test_the_first_line_names_a_rule_that_binds_nothing(check, tmp_path, flags, words):
    done = check("Cell,Mast,BCCH,lat,lon\nA,P,1,48,9\nB,Q,2,48.1,9\n", *flags)
    assert len(done.json["idle_rules"]) == bool(words)
    for name in ("check", "solve"):
        first = command(tmp_path, name, "problem.csv", *flags).out.splitlines()[0]
        assert first.endswith(words) and ("binds" in first) == bool(words)
