import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.commands import command, rows_of

FOLDER = Path(__file__).with_name("cases")
CASES = {
    name: case
    for path in sorted(FOLDER.glob("*.toml"))
    for name, case in tomllib.loads(path.read_text()).items()
}
# What was meant cannot be known, so these are read as they stand, with a warning; or refused.
ONLY_SAID = {
    "labels-differ-in-case",
    "mhz-without-unit",
    "list-turned-number",
    "weights-as-separations",
    "wsm-exclusions",
    "label-turned-date",
    "column-for-each-band",
    "cell-identity-as-ratio",
    "position-headings",
    "interference-advised-as-separation",
    "width-under-another-heading",
    "tuning-range-ignored",
    "fewest-clashes-among-neighbours",
    "replan-drops-unplaced",
}
RIGHT_IN_SILENCE = {
    "cost259-own-cocell",
    "list-ends-in-zero",
    "scan-sdb2",
    "celar-grouped-cost",
    "thousands-space-is-list",
    "workbook-too-wide",
    "site-heading",
    "wifi-overlap",
    "channel-slash-width",
    "carrier-layers",
    "bonded-channels",
    "advice-drops-bcch",
    "wifi-blocked-edge",
    "short-start-hides-retunes",
    "pci-out-of-range",
    "mic-in-two-zones",
    "zero-is-an-identity",
    "controller-channel-notation",
    "json-with-other-keys",
    "matrix-and-demand-in-source",
    "advised-header-over-spaces",
}


def part_of(found, wanted):
    if isinstance(wanted, dict) and isinstance(found, dict):
        return {key: part_of(found.get(key), item) for key, item in wanted.items()}
    return found


@pytest.mark.parametrize("name", CASES)
def test_case(name, write, tmp_path):
    """Where a case accepts the right result or a warning, we give both, unless it is listed."""
    case, said = CASES[name], ""
    for file, content in case["files"].items():
        write(content, file)
    for file in case.get("workbooks", ()):
        shutil.copy(FOLDER / "workbooks" / file, tmp_path)
    for line in case["run"]:
        done = command(tmp_path, *shlex.split(line))
        said += done.err
        if done.status == 2:
            break
    found = (done.json if done.out.startswith("{") else {}) | {"exit": done.status, "channels": {}}
    for path in tmp_path.glob("results/*/*.assignment.csv"):
        placed = (row for row in rows_of(path) if row["channel"])
        for row in sorted(placed, key=lambda row: int(row["channel"])):
            label = row["transmitter"].lstrip("'")
            found["channels"].setdefault(label, []).append(int(row["channel"]))
    assert not re.search(case.get("never", "(?!)"), said, re.IGNORECASE)
    if name not in ONLY_SAID:
        assert part_of(found, case.get("want", {})) == case.get("want", {}), said
    if name not in RIGHT_IN_SILENCE:
        assert re.search(case.get("says", ""), said, re.IGNORECASE)
