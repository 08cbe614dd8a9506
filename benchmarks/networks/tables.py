"""COST 259 scenarios as they are published, and converted to a planner's tables."""

from argparse import Namespace
from pathlib import Path

from benchmarks.common import DATA, fastui, heading, row, solved


def run(folder: Path, arguments: Namespace) -> None:
    forms = ["scenario", "workbook", "folder"]
    columns = ["Scenario", "Solved as", *(f"Scored as {form}" for form in forms)]
    heading(f"Scenarios as tables, {arguments.time:g} s", columns)
    for name in ("Swisscom", "siemens1"):
        paths = [next(DATA.glob(f"cost259/{name}.scen*")), folder / f"{name}.xlsx", folder / name]
        fastui("convert", paths[0], paths[1], json=False)
        fastui("convert", paths[1], paths[2], "--to", "network", json=False)
        for form, path in zip(forms, paths, strict=True):
            solved(path, "--time", arguments.time, "--out", folder / "out")
            scores = [
                fastui("check", form, folder / f"out/{name}.assignment.csv") for form in paths
            ]
            assert all(score["valid"] for score in scores)
            row(name, form, *(f"{score['value']:.9f}" for score in scores))
