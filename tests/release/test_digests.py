"""Stored runs, studies and explorations know their problem by these, so none may change."""

import pytest

from fastui.work.source import ProblemSource, settled
from solver.jobs.identity import rules_digest
from solver.jobs.settings import read_settings
from solver.strategy.exploration.fingerprints import other_rules_digest
from tests.release.releases import STORED

FILES = STORED / "0a3b6b9" / "files"
DIGESTS = {
    "area": ("053f20c2d4591ab6630fc82248a989f0", "8ac81e1286d0"),
    "city": ("48be3914430f76d1f807e382dfc91e54", "e3b0c44298fc"),
    "lte": ("136fcfe8f573242749337f7a0de6f3e4", "d945a82590b9"),
    "prach": ("3b2a8c650ffcad6fb4eb0697f30dc4bd", "6a3cf8487e28"),
    "show": ("eb928467626203990deb9499001ec8b6", "7ecbdb2ad280"),
    "wifi": ("861f64f7396ff6f19400e9091afd96d3", "563cc20c2e20"),
}


@pytest.mark.parametrize("name", DIGESTS)
def test_a_problem_keeps_its_digests(name):
    problem = settled(ProblemSource.of(name, read_settings(FILES / f"{name}.toml"), FILES))
    assert (rules_digest(problem), other_rules_digest(problem)) == DIGESTS[name]
