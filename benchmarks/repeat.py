"""Digests of varied runs with one worker, one seed and a step limit.

A change that is meant to alter no behaviour must leave this output as it is.
"""

import hashlib

import numpy as np

import solver
from benchmarks.cases import matching
from benchmarks.common import row
from solver import Assignment, Options
from solver.building.philadelphia import philadelphia_problem
from solver.strategy import Run

RUNS = [
    ("Ph1", "auto", 150),
    ("Ph6", "tabu", 60),
    ("Ph62", "clique", 300),
    ("Ph62", "ordering-genetic", 30),
    ("Ph6/200", "auto", 120),
    ("Test95/25", "sequential,annealing", 60),
    ("Test95/40", "genetic", 40),
    ("GEOM70a-plain", "auto", 120),
    ("GEOM90b", "auto", 120),
    ("scen02", "auto", 60),
    ("scen05", "auto", 60),
    ("scen09", "auto", 150),
    ("graph06", "auto", 150),
    ("Swisscom", "auto", 150),
    ("Ph4", "replan", 150),
]


def main() -> None:
    for name, method, steps in RUNS:
        problem = matching(name)[0].load()[0]
        given = {"workers": 1, "seed": 7, "steps": steps, "time": 600}
        if method == "replan":
            today = Run(problem, Options(**given)).execute().assignment.channels
            start = Assignment(np.where(np.arange(problem.size) % 50, today, 3))
            result = solver.solve(
                philadelphia_problem(name), Options(replan=True, **given), start=start
            )
        else:
            result = Run(problem, Options(method=method, **given)).execute()
        digest = hashlib.sha256(result.assignment.channels.tobytes()).hexdigest()[:12]
        row(name, method, result.value, result.lower_bound, digest)


if __name__ == "__main__":
    main()
