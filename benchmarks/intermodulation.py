"""Microphones in the makers' bands, Golomb rulers and a festival, through the installed command."""

import argparse
import time
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.common import fastui, heading, row, run_parts, solved, timed
from solver.formats import read_log

STEP = 25
BANDS = [
    (42_000, 400, 200, 100),
    (29_500, 400, 200, 100),
    (37_500, 400, 150, 25),
    (85_100, 400, 150, 50),
    (19_600, 350, 75, 0),
]
GOLOMB = {7: 25, 8: 34, 9: 44, 10: 55, 11: 72}


def checked(marks: list[int], spacings: str, folder: Path) -> int:
    """How many there are, once the plain checker has passed them. `marks` are in kHz."""
    (folder / "list.txt").write_text("".join(f"{470 + mark / 1000:.3f} MHz\n" for mark in marks))
    assert fastui("check", folder / "list.txt", "--spacings", spacings)["valid"]
    return len(marks)


def first_fit(width: int, carrier: int, third: int, triple: int) -> list[int]:
    marks = [0]
    for new in range(carrier, width + 1, STEP):
        old = np.array(marks)
        a, b = old[np.array(np.triu_indices(len(old), 1))]
        misses = abs(new - (a + b)[:, None] + old)[old < a[:, None]]
        if new - marks[-1] >= carrier and (abs(new - 2 * b + a) >= third).all():
            marks += [new] if (misses >= triple).all() else []
    return marks


def cp_sat(band: tuple[int, int, int, int], marks: list[int], seconds: float) -> list[int]:
    """One more at a time, on the raster of the 3t3o spacing, with the last answer as its hint."""
    from ortools.sat.python import cp_model

    (width, carrier, third, triple), end = band, time.monotonic() + seconds
    unit = triple or STEP
    while (left := end - time.monotonic()) > 0:
        model = cp_model.CpModel()
        x = [model.new_int_var(0, width // unit * (i > 0), "") for i in range(len(marks) + 1)]
        gaps = {}
        for i, j in combinations(range(len(x)), 2):
            gaps[i, j] = model.new_int_var((j - i) * -(-carrier // unit), 10 * width, "")
            model.add(gaps[i, j] == x[j] - x[i])
        if triple:
            model.add_all_different(gaps.values())
        least = -(-third // unit)
        apart = cp_model.Domain.from_intervals([[-10 * width, -least], [least, 10 * width]])
        for i, j, k in combinations(range(len(x)), 3):
            model.add_linear_expression_in_domain(gaps[i, j] - gaps[j, k], apart)
        for variable, mark in zip(x, marks, strict=False):
            model.add_hint(variable, mark // unit)
        search = cp_model.CpSolver()
        search.parameters.num_workers, search.parameters.max_time_in_seconds = 8, left
        if search.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        marks = [search.value(variable) * unit for variable in x]
    return marks


def bands(folder: Path, given: argparse.Namespace) -> None:
    heading("Carriers in a band", ["kHz", "Spacings", "fastui", "At most", "First fit", "CP-SAT"])
    for band in BANDS:
        spacings, found = ",".join(map(str, band[1:])), []
        for seed in range(given.seed, given.seed + given.seeds):
            flags = ["--band", f"470-{470 + band[0] / 1000}/0.025", "--spacings", spacings]
            result = fastui(
                "coordinate", *flags, "--count", 99, "--time", given.time, "--seed", seed
            )
            found.append(
                checked([round(1000 * f) - 470_000 for f in result["mhz"]], spacings, folder)
            )
        marks = first_fit(*band)
        peers = [marks, *([] if given.alone else [cp_sat(band, marks, given.time)])]
        counts = (checked(found, spacings, folder) for found in peers)
        row(
            f"{band[0]:,}",
            spacings,
            ", ".join(map(str, found)),
            99 - result["lower_bound"],
            *counts,
        )


def golomb(folder: Path, given: argparse.Namespace) -> None:
    heading("Golomb rulers", ["Carriers", "Optimum", "Span", "Bound", "Seconds"])
    for count, least in GOLOMB.items():
        flags = ["--band", "470-480/0.025", "--spacings", "25,25,25", "--time", given.time]
        result = fastui("coordinate", *flags, "--count", count, "--narrow")
        row(count, least, result["value"], result["lower_bound"], f"{result['seconds']:.1f}")


def write_festival(folder: Path) -> None:
    """Six stages with 50 carriers each. The first five of each stage are fixed later."""
    folder.mkdir()
    kinds = [("vocal", 20, "470-638"), ("belt", 15, "534-694"), ("ears", 10, "470-606")]
    cells = ["cell,profile,zone,allowed,priority"]
    for stage in range(1, 7):
        for name, count, tuning in [("guest", 5, "470-694"), *kinds]:
            cells += [
                f"{name} {stage}.{i},{name},Stage {stage},{tuning} MHz,{1 + 9 * (name == 'guest')}"
                for i in range(count)
            ]
    tables = {
        "cells": cells,
        "profiles": [
            "profile,carrier,2t3o,2t5o,3t3o,window",
            "guest,400,200,0,100,",
            "vocal,350,75,0,0,",
            "belt,350,150,0,25,30000",
            "ears,400,200,50,50,20000",
        ],
        "settings": ["setting,value", "band,470-694/0.025", 'blocked,"tv8:23,29,35,44"'],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")


def festival(folder: Path, given: argparse.Namespace) -> None:
    write_festival(show := folder / "festival")
    flags, plan = ["--objective", "unplaced", "--out", folder], folder / "festival.assignment.csv"
    solved(show, *flags, "--time", 2)
    rows = [line.split(",") for line in plan.read_text().splitlines() if line.startswith("guest")]
    fixed = "".join(f"{label},{channel},yes\n" for label, channel, *_ in rows)
    (start := folder / "guests.csv").write_text("cell,channel,fixed\n" + fixed)
    _, megabytes = timed("solve", show, *flags, "--start", start, "--time", given.time)
    log = read_log((folder / "festival.bounds.log").read_text())
    first, *later = [
        event for event in log if event.kind == "assignment" and event.method != "start"
    ]
    heading("A festival of 300", ["First plan, s", "Unplaced", "Last", "At, s", "MB", "Retuned"])
    last, placed = [first, *later][-1], [line for line in plan.open() if ",,no" not in line]
    cells = (show / "cells.csv").read_text().splitlines(keepends=True)
    labels = {"cell", *(line.partition(",")[0] for line in placed)}
    cells = [line for line in cells if line.partition(",")[0] in labels]
    start.write_text("".join(placed))
    retuned = []
    for zone in ("Press", "Stage 1"):
        (show / "cells.csv").write_text("".join(cells) + f"late,vocal,{zone},470-638 MHz,1\n")
        added = solved(show, "--start", start, "--replan", "--out", folder, "--time", given.time)
        retuned.append(f"{zone}: {added['retuned']}, {added['status']} in {added['seconds']:.1f} s")
    row(first.seconds, first.value, last.value, last.seconds, megabytes, "; ".join(retuned))


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), bands, golomb, festival)
