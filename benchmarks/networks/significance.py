"""The Siemens scenarios with and without the interference below their significance threshold."""

import re
from argparse import Namespace
from pathlib import Path

from benchmarks.common import DATA, fastui, heading, row, solved


def without_insignificant(content: str) -> str:
    stated = re.search(r"MINIMAL_SIGNIFICANT_INTERFERENCE\s+([^;]+);", content)
    assert stated

    def cut(match: re.Match[str]) -> str:
        values = (own if float(own) >= float(stated[1]) else "0" for own in match[1].split())
        return f"DA {' '.join(values)};"

    return re.sub(r"\bDA\s+([^;]+);", cut, content)


def run(folder: Path, arguments: Namespace) -> None:
    heading("The significance threshold", ["Scenario", "Solved", "All values", "Significant only"])
    for name in ("siemens1", "siemens2"):
        whole, cut = DATA / f"cost259/{name}.scen", folder / f"{name}.scen"
        cut.write_text(without_insignificant(whole.read_text()))
        for how, path in (("with all", whole), ("without the rest", cut)):
            solved(path, "--time", arguments.time, "--out", folder / "out")
            plan = folder / f"out/{name}.assignment.csv"
            row(name, how, *(f"{fastui('check', own, plan)['value']:.3f}" for own in (whole, cut)))
