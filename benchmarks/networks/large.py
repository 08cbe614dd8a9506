"""A national GSM network, as a workbook and as CSV files."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks.common import heading, row, timed
from solver.formats.outputs.networks import Rows, write_tables

INTERFERERS, NEIGHBOURS = 50, 8


def network(columns: int, rows: int) -> dict[str, Rows]:
    """Cells on a grid that wraps round; three in a row share a site."""
    rng, count = np.random.default_rng(1), columns * rows
    x, y = np.divmod(np.arange(count), rows)
    names = np.array([f"S{cell // 3:05}{'ABC'[cell % 3]}" for cell in range(count)])
    steps = sorted(((a, b) for a in range(-5, 6) for b in range(-5, 6)), key=np.linalg.norm)
    demand = rng.integers(1, 5, count).tolist()
    cells: list[list[object]] = [["Cell", "Site", "TRX"]]
    cells += [[name, name[:-1], count] for name, count in zip(names.tolist(), demand, strict=True)]
    interference: list[list[object]] = [
        ["Serving Cell", "Interferer", "Co-channel %", "Adjacent %"]
    ]
    neighbours: list[list[object]] = [["Serving Cell", "Neighbour Cell"]]
    for rank, (a, b) in enumerate(steps[1 : INTERFERERS + 1]):
        others = names[(x + a) % columns * rows + (y + b) % rows]
        share = rng.uniform(5, 40, count) / (a * a + b * b)
        fields = (names, others, share.round(3), (share / 30).round(3))
        interference += map(list, zip(*(field.tolist() for field in fields), strict=True))
        if rank < NEIGHBOURS:
            neighbours += map(list, zip(names.tolist(), others.tolist(), strict=True))
    settings: list[list[object]] = [["setting", "value"], ["channels", "1..62"]]
    settings += [["cell_separation", 3], ["site_separation", 2]]
    return {
        "cells": cells,
        "interference": interference,
        "neighbours": neighbours,
        "settings": settings,
    }


def run(folder: Path, arguments: Namespace) -> None:
    columns = ["Cells", "Rows", "Form", "Limit", "Read", "First plan", "Whole process", "Memory"]
    heading("Large networks", columns)
    for size in ((50, 40), (200, 100)):
        tables, count = network(*size), size[0] * size[1]
        forms = ("CSV files", f"n{count}", 12), ("workbook", f"n{count}.xlsx", 45)
        for form, name, limit in forms:
            for path, content in write_tables(tables, folder / name).items():
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(content)
            reading, _ = timed("describe", folder / name)
            seconds, memory = timed("solve", folder / name, "--time", limit, "--out", folder)
            log = (folder / f"n{count}.bounds.log").read_text().splitlines()
            first = next(float(line.split()[0]) for line in log if "\tassignment\t" in line)
            figures = (f"{figure:.1f} s" for figure in (limit, reading, first, seconds))
            row(f"{count:,}", f"{count * INTERFERERS:,}", form, *figures, f"{memory} MB")
