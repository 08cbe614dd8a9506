"""What each task of `auto` wins: every problem is solved without each task that it starts."""

import argparse
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import solver
from benchmarks.cases import matching
from benchmarks.common import fastui, heading, row
from benchmarks.coverage import write_family
from benchmarks.intermodulation import write_festival
from benchmarks.scale import write_country
from solver import Options, Result
from solver.model.settled import SettledProblem
from solver.settling import settle_for_search
from solver.strategy import Run
from solver.strategy.auto.roles import Role
from solver.strategy.auto.schedule import Method, Schedule
from solver.strategy.scheduler import Task

CASES = (
    "(planted|links|gsm|tight|geometric)-101|GEOM(60b|100)|DSJC250|graph(08|11)|Swisscom"
    "|Test95/40|CELAR6-SUB0|Ph1"
)
MAIN = {
    Role.ANNEALING,
    Role.ANNEALING_OF_LINKS,
    Role.EVICTION,
    Role.FEWER_CHANNELS,
    Role.FITTING,
    Role.COOLING,
    Role.RETUNING,
    Role.FIRST_MESSAGES,
}
"""Without these, there is nothing to compare."""


def problems(folder: Path) -> Iterator[tuple[str, SettledProblem]]:
    for case in matching(CASES):
        yield case.name, case.load()[0]

    def read(path: Path, options: Options) -> SettledProblem:
        return settle_for_search(solver.read(path), options)

    for name, is_even in (("even grid", True), ("uneven grid", False)):
        write_country(folder / "grid.col", 60, 40, is_even)
        yield name, read(folder / "grid.col", Options())
    write_country(folder / "grid.col", 8, 8, even=False)
    yield "crowded grid", read(folder / "grid.col", Options(objective="unplaced", channels="1-70"))
    for name in ("gsm", "pci"):
        fastui("example", name, "--out", folder, json=False)
        yield f"{name} replanned", read(folder / f"{name}.xlsx", Options(replan=True))
    write_festival(folder / "festival")
    yield "festival", read(folder / "festival", Options(objective="unplaced"))
    yield "area", read(write_family(folder / "area", 101, 10, 4000, 20), Options(channels="1-8"))


def solved(
    problem: SettledProblem, options: Options, left: Role | None
) -> tuple[Result, set[Role]]:
    """Also gives the roles that were started."""
    started, task, prove = set(), Schedule.task, Schedule.prove

    def other_task(schedule: Schedule, role: Role, method: Method, *more: Any) -> Task:
        started.add(role)
        is_left = role is left and role not in bounds
        return task(schedule, role, nothing if is_left else method, *more)

    def other_bound(schedule: Schedule, role: Role, method: Method, *more: Any, **when: Any) -> Any:
        """One that ends at once lets those start that wait for it."""
        bounds.add(role)
        return prove(schedule, role, nothing if role is left else method, *more, **when)

    bounds = set[Role]()
    with patch.multiple(Schedule, task=other_task, prove=other_bound):
        return Run(problem, options).execute(), started | bounds


def nothing(*_: Any) -> Iterator[None]:
    yield from ()


def outcome(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.value:g} in {result.seconds:.1f} s"
    return f"{result.lower_bound:g}..{result.value or float('inf'):g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=".*", help="a regular expression for problems")
    parser.add_argument("--roles", default=".*", help="one for the tasks to leave out")
    parser.add_argument("--time", type=float, default=4)
    parser.add_argument("--seeds", type=int, default=1)
    given = parser.parse_args()
    heading(f"Bound..value after {given.time:g} s", ["Problem", "Without", "Result"])
    with tempfile.TemporaryDirectory() as folder:
        for name, problem in problems(Path(folder)):
            if not re.fullmatch(given.only, name):
                continue
            options = Options(time=given.time)
            _, started = solved(problem, options, None)
            wanted = [role for role in Role if re.fullmatch(given.roles, role.name)]
            for role in (None, *(role for role in wanted if role in started - MAIN)):
                seeds = (replace(options, seed=1 + seed) for seed in range(given.seeds))
                results = [solved(problem, seeded, role)[0] for seeded in seeds]
                row(name, role.name if role else "", "; ".join(map(outcome, results)))


if __name__ == "__main__":
    main()
