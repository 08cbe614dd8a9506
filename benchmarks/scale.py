"""Large problems and start-up, through the installed command."""

import argparse
import statistics
import tempfile
import threading
import time
from itertools import product
from pathlib import Path

import numpy as np

import solver
from benchmarks.common import heading, row, timed


def write_country(path: Path, columns: int, rows: int, even: bool) -> None:
    """Hexagonal cells with Philadelphia's separations and a mean demand of 5, as DIMACS."""
    number = np.arange(1, columns * rows + 1).reshape(columns, rows)
    demand = np.full(number.size, 5) if even else np.arange(number.size) % 9 + 1
    lines = []
    for dq, dr in product(range(4), range(-3, 4)):
        squared = dq * dq + dr * dr + dq * dr
        if (dq, dr) >= (0, 0) and squared < 12:
            here = number[: columns - dq, max(-dr, 0) : rows - max(dr, 0)].ravel()
            separation = {0: 5, 1: 2}.get(squared, 1)
            lines += [f"e {a} {a + dq * rows + dr} {separation}" for a in here.tolist()]
    demands = (f"n {a} {d}" for a, d in enumerate(np.random.default_rng(1).permutation(demand), 1))
    path.write_text("\n".join([f"p band {number.size} {len(lines)}", *lines, *demands]) + "\n")


def countries(folder: Path, seconds: float) -> None:
    columns = ["Transmitters", "Demand", "First valid", "Span", "Bound", "Gap", "Peak memory"]
    heading(f"Hexagonal networks, {seconds:g} s", columns)
    for size, even in (((200, 100), True), ((200, 100), False), ((500, 400), False)):
        write_country(path := folder / "country.col", *size, even)
        _, memory = timed("solve", path, "--time", seconds, "--out", folder)
        log = [line.split("\t") for line in (folder / "country.bounds.log").read_text().split("\n")]
        found, bounds = ([e for e in log if e[1:2] == [kind]] for kind in ("assignment", "bound"))
        span, bound = int(found[-1][2]), int(bounds[-1][2])
        figures = f"{float(found[0][0]):.1f} s", span, bound, f"{span / bound - 1:.1%}"
        row(f"{5 * size[0] * size[1]:,}", "5" if even else "1 to 9", *figures, f"{memory} MB")


def start_up(folder: Path) -> None:
    heading("Start-up and reading", ["Whole process", "Seconds"])
    row("`fastui --help`", f"{statistics.median(timed('--help')[0] for _ in range(9)):.2f}")
    timed("example", "Ph6", "--plain", "--out", folder / "Ph6.csv")
    solve = ("solve", folder / "Ph6.csv", "--out", folder)
    plan, began = folder / "Ph6.assignment.csv", time.time()
    seen: list[float] = []

    def watch() -> None:
        while not plan.exists():
            time.sleep(0.02)
        seen.append(time.time() - began)

    threading.Thread(target=watch, daemon=True).start()
    runs = [timed(*solve, FASTUI_CACHE=str(folder / "cache"))[0] for _ in range(6)]
    row("First-ever solve of Ph6, to a valid assignment on disk", f"{seen[0]:.1f}")
    row("First-ever solve of Ph6, to its proof", f"{runs[0]:.1f}")
    row("The same again", f"{statistics.median(runs[1:]):.1f}")
    upper = np.triu(np.random.default_rng(1).integers(1, 4, (5000, 5000)), 1)
    np.savetxt(folder / "dense.csv", upper + upper.T, "%d", ",")
    began = time.monotonic()
    solver.read(folder / "dense.csv")
    row("Reading a dense 5,000 × 5,000 matrix (the call alone)", f"{time.monotonic() - began:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=30)
    seconds = parser.parse_args().time
    with tempfile.TemporaryDirectory() as folder:
        countries(Path(folder), seconds)
        start_up(Path(folder))


if __name__ == "__main__":
    main()
