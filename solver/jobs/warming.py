"""Compiling every kernel, by solving a small problem of every kind."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.building.families import at_random, hexagonal
from solver.building.philadelphia import M3, on_geometry
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.jit.cache import warm_mark
from solver.engine.slices import limited
from solver.model.arrays import Ints
from solver.model.assignment import Assignment
from solver.model.costs import HARD
from solver.model.methods import METHOD_NAMES
from solver.model.problem import Problem
from solver.model.rules.intermodulation import NO_WINDOW, Intermodulation, Profile
from solver.model.rules.modulo import Modulo
from solver.model.rules.separation import Constraints
from solver.model.settings import Options
from solver.model.settled import SettledProblem
from solver.search.fasoft.view import View
from solver.search.fitting.patterns import repeat_pattern
from solver.settling import settle_for_search
from solver.strategy.run import Run
from solver.strategy.span import quickly

Sample = tuple[str, Problem, Options, Assignment | None]


def is_warm() -> bool:
    mark = warm_mark()
    return bool(mark and mark.exists())


def warm() -> Iterator[tuple[int, int, str]]:
    """Yields how many samples are done, of how many, and what the last was."""
    samples = list(_samples())
    for done, (what, problem, options, start) in enumerate(samples, 1):
        options = replace(options, workers=1, time=600)
        run = Run(settle_for_search(problem, options, start), options)
        run.classifies = True
        if run.execute().stop_reason == "interrupted":
            raise KeyboardInterrupt
        yield done, len(samples), what
    # On a grid that is small enough for this, other tasks would end the run first.
    grid = Instance(SettledProblem.of(hexagonal(16, 3)))
    context = Context(grid, Board(grid), np.random.default_rng(1))
    for _ in limited(repeat_pattern(context, quickly), 200):
        if context.board.best:
            break
    if mark := warm_mark():
        mark.touch()


def _random(size: int, widest: int, penalties: tuple[float, ...] = (-1,)) -> Problem:
    rng, (a, b) = np.random.default_rng(size), np.triu_indices(size, 1)
    wanted = rng.integers(0, widest + 1, len(a))
    rows = Constraints.build(a, b, wanted, False, rng.choice(penalties, len(a)))
    return Problem.build(list(map(str, range(size))), rows)


def _own_method(view: View) -> Iterator[Ints]:
    view.costs(view.start, 0)
    yield view.start


def _samples() -> Iterator[Sample]:
    """The commonest first. They count steps, so that each reaches its kernels on any machine."""
    many, some, few = Options(steps=100), Options(steps=70), Options(steps=30)
    dense = _random(40, 3)
    yield "a cell matrix", on_geometry(M3 // 2), many, None
    yield "a dense matrix", _random(60, 4), some, None
    yield "a fixed spectrum", dense, replace(many, channels="1-12"), None
    duplex = Constraints.build([0], [1], 4, True, HARD)
    for name, penalties in (("small", (1, 5, 9)), ("large", (1, 1e9))):
        cells = _random(30, 2, penalties)
        options = replace(many, objective="penalty", channels="1-8")
        yield f"{name} penalties", cells, options, None
        links = Problem.build(cells.labels, cells.constraints.joined(duplex))
        yield f"{name} penalties of duplex links", links, replace(options, steps=few.steps), None
    a, b = np.triu_indices(12, 1)
    rows = Constraints.build(a, b, 1, False, HARD).joined(Constraints.build(a, b, 2, False, a + b))
    crowded = Problem.build(list(map(str, range(12))), rows, 2)
    yield "adjacent channels", crowded, replace(some, objective="penalty", channels="1-16"), None
    today = Assignment(np.arange(40) % 30 + 1)
    yield "replanning", dense, replace(few, replan=True, channels="1-50"), today
    limit = replace(few, max_changes=39, objective="errors", channels="1-9")
    yield "a limit on the changes", dense, limit, today
    for size in (40, 10):
        yield (
            "unplaced transmitters",
            _random(size, 3),
            replace(few, objective="unplaced", channels="1-5"),
            None,
        )
    yield "a few transmitters", _random(9, 3), replace(few, channels="1-4"), None
    profile, one = Profile("any", (400_000, 200_000, 0, 100_000, NO_WINDOW)), np.zeros(1, int)
    microphones = Problem.from_matrix([[1]], 12).with_rules(
        [Intermodulation((profile,), ("",), one, one)]
    )
    yield (
        "microphones and coverage",
        microphones,
        replace(some, objective="unplaced", band="470-478/0.025"),
        None,
    )
    yield "colouring", _random(100, 1), replace(few, steps=50), None
    yield (
        "large cliques",
        at_random(150, 0.9, np.random.default_rng(1)),
        few,
        None,
    )
    identities = Problem.build(crowded.labels, Constraints.build(a, b, 1))
    identities = identities.with_rules([Modulo.of(a, b, 2.0, 3)])
    yield (
        "cell identities",
        identities,
        replace(few, replan=True, channels="1-30"),
        Assignment(np.arange(12) * 2 + 1),
    )
    yield "fewest channels", dense, replace(few, objective="order", steps=22), None
    quick = {"hill-climb": {"kind": "quick"}}
    yield (
        "a quick climb",
        dense,
        Options(steps=8, method="hill-climb", channels="1-12", parameters=quick),
        None,
    )
    yield "your own methods", dense, Options(steps=1, method=_own_method, channels="1-12"), None
    for method in METHOD_NAMES[1:]:
        for channels in (None, "1-12"):
            yield (
                f"the method {method}",
                dense,
                Options(
                    steps=80 if method == "ordering-genetic" else 8,
                    method=method,
                    channels=channels,
                ),
                None,
            )
