"""Our figures beside those of the FASOFT report (Thiel, Hurley and Smith, 1997).

Each entry reads `ours (report's)`. Tables 1 and 7, and all of Table 10 but Test282, need problems
that are not public.
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

import solver
from benchmarks.common import DATA, heading, row
from solver import Options, Problem, Result
from solver.building.philadelphia import philadelphia_problem

# Lower bound, sequential, annealing loop, tabu loop, and the best by any means.
MINIMUM_SPAN = {
    "Table 2": {
        "Test95/4": (47, 51, 49, 49, 47),
        "Test95/5": (48, 54, 52, 48, 48),
        "Test95/10": (60, 60, "-", "-", 60),
    },
    "Table 3": {
        "Ph1": (178, 230, 200, 188, 179),
        "Ph2": (239, 250, 239, 240, 239),
        "Ph3": (252, 268, 259, 257, 252),
        "Ph4": (257, 284, 260, 269, 257),
        "Ph5": (426, 475, 438, 429, 426),
        "Ph6": (426, 447, 428, 428, 426),
    },
    "Table 4": {
        "Ph62": (82, 88, 82, 82, 82),
        "Ph64": (169, 183, 171, 170, 170),
        "Ph66": (254, 269, 254, 254, 254),
        "Ph68": (341, 359, 342, 343, 342),
        "Ph6x2": (855, 894, 858, 858, 855),
        "Ph6x4": (1713, 1729, 1724, 1724, 1713),
    },
}
# The best run of default annealing and tabu search from a random start and from a minimum-span
# one, and the best figure that the report gives anywhere.
FIXED_SPECTRUM = {
    "5": ("Test95/5", 40, "errors", (18, 19, 19, 18, 15)),
    "6": ("Test95/5", 25, "errors", (92, 92, 98, 95, 88)),
    "8": ("Ph6", 400, "errors", (40, 63, 31, 31, 30)),
    "9": ("Ph6", 200, "errors", (618, 625, 612, 612, 606)),
    "10": ("Test282", 50, "violations", ("-", "-", "-", "-", 114)),
}


def load(name: str) -> Problem | None:
    if name.startswith("Ph"):
        return philadelphia_problem(name)
    file, _, cosite = name.partition("/")
    if not (path := DATA / "cardiff" / f"{file}.ctr").exists():
        return None
    problem = solver.read(path)
    rows = problem.constraints
    separation = np.where(rows.separation == 5, int(cosite or 5), rows.separation).astype(np.int32)
    return replace(problem, constraints=replace(rows, separation=separation))


def run(problem: Problem, method: str, time: float, start: str = "", **options: Any) -> Result:
    parameters = {method: {"start": start}} if start else {}
    return solver.solve(
        problem, Options(method=method, time=time, parameters=parameters, **options)
    )


def minimum_span(time: float) -> None:
    columns = ["problem", "lower bound", "sequential", "annealing", "tabu", "`auto`", "seconds"]
    heading("Minimum span (Tables 2 to 4)", columns)
    for table in MINIMUM_SPAN.values():
        for name, theirs in table.items():
            if problem := load(name):
                auto = run(problem, "auto", time)
                named = [run(problem, method, time).value for method in columns[2:5]]
                ours = [auto.lower_bound, *named, auto.value]
                pairs = (f"{a} ({b})" for a, b in zip(ours, theirs, strict=True))
                row(name, *pairs, f"{auto.seconds:.2f}")


def fixed_spectrum(time: float) -> None:
    starts = [(method, start) for start in ("random", "span") for method in ("annealing", "tabu")]
    columns = [f"{method}, {start} start" for method, start in starts]
    heading("Fixed spectrum (Tables 5 to 10)", ["table", "problem", *columns, "`auto`", "bound"])
    for table, (name, channels, objective, theirs) in FIXED_SPECTRUM.items():
        if problem := load(name):
            options = {"objective": objective, "channels": f"1-{channels}"}
            auto = run(problem, "auto", time, **options)
            ours = [run(problem, method, time, start, **options).value for method, start in starts]
            pairs = (f"{a} ({b})" for a, b in zip([*ours, auto.value], theirs, strict=True))
            row(table, f"{name}, {channels} channels, {objective}", *pairs, auto.lower_bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=30, help="seconds for each run")
    parser.add_argument("--only", choices=["span", "fixed"])
    arguments = parser.parse_args()
    if arguments.only != "fixed":
        minimum_span(arguments.time)
    if arguments.only != "span":
        fixed_spectrum(arguments.time)


if __name__ == "__main__":
    main()
