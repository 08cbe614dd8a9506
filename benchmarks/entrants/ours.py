"""fastui with its default options, warm as in the daemon's workers."""

import solver
from benchmarks.entrants import Entry
from solver import Event, Objective, Options
from solver.building.philadelphia import M3, on_geometry
from solver.model.settled import SettledProblem
from solver.strategy import Run


def accepts(problem: SettledProblem, objective: Objective) -> bool:
    return True


def run(entry: Entry) -> None:
    def report(event: Event) -> None:
        if event.assignment:
            entry.found(event.assignment.channels.tolist())
        elif event.kind == "bound" and event.value is not None:
            entry.proved(event.value)

    # Loading compiled kernels from disk is what importing is to the other solvers.
    channels = None if entry.objective.is_strict else "1-80"
    solver.solve(on_geometry(M3 // 4), Options(channels=channels, steps=150, workers=1))
    entry.begin()
    options = Options(objective=entry.objective, time=entry.seconds - 0.1, seed=entry.seed)
    Run(entry.problem, options).execute(report)
