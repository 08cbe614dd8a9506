"""A trade-off's curve beside separate runs that share the same time."""

import argparse
import statistics
import time
from pathlib import Path

import numpy as np

import solver
from benchmarks.common import DATA, fastui, heading, row, run_parts
from solver.model.channels.lists import format_channels
from solver.settling import settle_for_search


def _compare(
    folder: Path, given: argparse.Namespace, path: Path, channels: list[int], sizes: range
) -> None:
    """Each separate run has all cores, and an equal share of the time."""
    began, flags = time.monotonic(), ("--seed", given.seed, "--out", folder / "curve")
    points = "--over", "channels", "--points", f"{sizes[0]}-{sizes[-1]}"
    ours = fastui("tradeoff", path, *points, "--time", given.time, *flags)["rows"]
    seconds, began, apart = time.monotonic() - began, time.monotonic(), []
    for size in sizes:
        each = (
            "--channels",
            format_channels(np.array(channels[:size])),
            "--time",
            given.time / len(sizes),
        )
        apart.append(fastui("solve", path, *each, "--seed", given.seed, "--out", folder / "run"))
    seconds_apart = time.monotonic() - began
    heading(path.stem, ["Channels", "Value", "Apart", "Bound", "Apart"])
    columns = [
        [item[key] for item in rows] for key in ("value", "lower_bound") for rows in (ours, apart)
    ]
    for size, *figures in zip(sizes, *columns, strict=True):
        row(size, *(f"{figure:.4g}" for figure in figures))
    row("Mean", *(f"{statistics.fmean(column):.4g}" for column in columns))
    row("Seconds", f"{seconds:.0f}", f"{seconds_apart:.0f}", "", "")


def test95(folder: Path, given: argparse.Namespace) -> None:
    _compare(folder, given, DATA / "cardiff" / "Test95.ctr", list(range(1, 49)), range(20, 49))


def siemens1(folder: Path, given: argparse.Namespace) -> None:
    path = DATA / "cost259" / "siemens1.scen"
    domains = settle_for_search(solver.read(path), solver.Options()).domains
    _compare(folder, given, path, np.unique(np.concatenate(domains)).tolist(), range(34, 44))


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), test95, siemens1)
