"""An operator's cell sheet: 50,000 cells on six carriers, replanned from its positions."""

import csv
import json
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.common import heading, row, timed

CARRIERS = (522, 1617, 1761, 3179, 3350, 6225)
RULES = ("--site-modulo", 3, "--site-modulo-penalty", 1000, "--channels", "0-503", "--replan")


def write_sheet(path: Path, count: int) -> None:
    """Sites lie 1 km apart on average. Each has one SSS group, drawn without regard to others."""
    rng, rows = np.random.default_rng(1), list[list[object]]()
    side = (count / 11) ** 0.5 / 111
    while len(rows) < count:
        site, north, east = (
            f"S{len(rows):05}",
            50 + rng.uniform(0, side),
            rng.uniform(0, side * 1.5),
        )
        sectors, group = 4 if rng.random() < 0.03 else 3, int(rng.integers(168))
        for carrier in rng.choice(CARRIERS, rng.integers(1, 7), replace=False).tolist():
            for sector in range(sectors):
                identity = (3 * group + sector) % 504
                rows.append([f"{site}-{carrier}-{sector}", site, north, east, carrier, identity])
    with path.open("w", newline="") as file:
        header = ["Cell Name", "eNodeB Name", "Latitude", "Longitude", "EARFCN", "PCI"]
        csv.writer(file).writerows([header, *rows[:count]])


def run(folder: Path, arguments: Namespace) -> None:
    columns = ["Reuse distance", "First plan", "Value", "Bound", "Whole process", "Memory"]
    heading(f"50,000 cells on six layers, {arguments.time:g} s", columns)
    write_sheet(path := folder / "sheet.csv", 50_000)
    for distance in ("2 km", "4 km"):
        flags = "--reuse-distance", distance, "--time", arguments.time, "--out", folder
        seconds, memory = timed("solve", path, *RULES, *flags)
        log = (folder / "sheet.bounds.log").read_text().splitlines()
        first = next(float(line.split()[0]) for line in log if "\tassignment\t" in line)
        result = json.loads((folder / "result.json").read_text())
        figures = (f"{result[key]:,}" for key in ("value", "lower_bound"))
        row(distance, f"{first:.1f} s", *figures, f"{seconds:.1f} s", f"{memory} MB")
