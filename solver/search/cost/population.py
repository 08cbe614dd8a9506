"""A few good assignments that improve one another by lending neighbourhoods."""

import threading

import numpy as np

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.guided import guide, suits_guidance
from solver.search.cost.neighbourhoods import Reheating, reheat
from solver.search.cost.tables import OTHER, Solution

MEMBERS = 6
PARENTS, MOST_BARREN = 4, 12
LARGEST_NEIGHBOURHOOD = 60
LENIENCE = 0.012
"""The share of the cost by which a change may at first be worse, and still be kept."""


class Population:
    """The cheapest assignments so far, no two of one cost. All lanes share it."""

    def __init__(self) -> None:
        self._members: dict[int, Ints] = {}
        self._lock = threading.Lock()

    def add(self, solution: Solution, replaces: int | None = None) -> None:
        cost = solution.cost
        with self._lock:
            if replaces is not None and cost < replaces:
                self._members.pop(replaces, None)
            self._members[cost] = solution.best_position()
            if len(self._members) > MEMBERS:
                del self._members[max(self._members)]

    def ranked(self) -> list[tuple[int, Ints]]:
        with self._lock:
            return [(cost, self._members[cost]) for cost in sorted(self._members)]


def improve(
    annealer: Annealer,
    solution: Solution,
    slices: int,
    donor: Ints | None = None,
    lenient: bool = True,
) -> Slices[None]:
    size, hot, cold = len(solution.position), 2.5 * annealer.heaviest, 0.4 * annealer.lightest
    plan = Reheating.of(size, hot, cold, LARGEST_NEIGHBOURHOOD, donor)
    for index in range(slices):
        cost = solution.cost % annealer.model.hard * min(200 / size, 1)
        lenience = lenient * LENIENCE * cost * max(1 - 1.15 * index / slices, 0) ** 2
        reheat(annealer.tables, solution, plan._replace(lenience=float(lenience)), SLICE)
        annealer.offer(solution, "reheating", at_once=index == slices - 1)
        yield


def _melted_and_cooled(annealer: Annealer, work: int) -> Slices[Solution]:
    solution, work = annealer.solution(), max(work, 40 * annealer.sweep_work)
    yield from annealer.hold(solution, 2.5 * annealer.heaviest, 0.4 * annealer.lightest, work)
    return solution


def fresh_solution(annealer: Annealer, slices: int) -> Slices[Solution]:
    """An assignment that owes nothing to the others."""
    solution = yield from _melted_and_cooled(annealer, slices * SLICE // 8)
    solution = annealer.solution(solution.position)
    yield from improve(annealer, solution, slices)
    return solution


def guided_solution(annealer: Annealer, slices: int) -> Slices[Solution]:
    """Like `fresh_solution`. Guided search leaves the cheap constraints to reheating."""
    solution = yield from _melted_and_cooled(annealer, slices * SLICE // 30)
    solution = yield from guide(annealer, solution, slices)
    yield from improve(annealer, solution, slices // 4 + 1, lenient=False)
    return solution


def bred_solution(annealer: Annealer, slices: int) -> Slices[Solution]:
    """The best of a few that exchange regions, until they have long stopped gaining by it.

    Guided search mends each child, and may go on to a far better one.
    """
    rng, brief, parents = annealer.context.rng, slices // 20 + 1, list[Solution]()
    for _ in range(PARENTS):
        parents.append((yield from guided_solution(annealer, brief)))
    barren = 0
    while barren < MOST_BARREN:
        first, second = rng.choice(PARENTS, 2, replace=False)
        ours, theirs = parents[first].best_position(), parents[second].best_position()
        mixed = np.where(_region(annealer), theirs, ours)
        child = yield from guide(annealer, annealer.solution(mixed), brief)
        yield from improve(annealer, child, brief, ours, lenient=False)
        barren = 0 if child.cost < min(own.cost for own in parents) else barren + 1
        if child.cost <= parents[first].cost:
            parents[first] = child
    return annealer.solution(min(parents, key=lambda own: own.cost).best_position())


def _region(annealer: Annealer) -> Flags:
    """Up to half of the movers, which are connected."""
    tables, rng = annealer.tables, annealer.context.rng
    groups = len(tables.own)
    owner = np.repeat(np.arange(groups), np.diff(tables.start))
    is_inside, wanted = np.arange(groups) == rng.integers(groups), groups * rng.uniform(0.15, 0.5)
    while is_inside.sum() < wanted:
        near = tables.links[is_inside[owner] & ~is_inside[tables.links[:, OTHER]], OTHER]
        is_inside[rng.choice(near, len(near) // 20 + 1) if len(near) else rng.integers(groups)] = (
            True
        )
    return np.take(is_inside, tables.group_of)


def evolve(annealer: Annealer, population: Population, slices: int) -> Slices[None]:
    """Make a fresh solution, let it borrow from the members, and let a member borrow from it.

    Of two ways to make one, that which last did better has three turns in four.
    """
    rng, length = annealer.context.rng, float(slices)
    ways = [bred_solution, fresh_solution] if suits_guidance(annealer.tables) else [fresh_solution]
    last = dict.fromkeys(ways, 0)
    while True:
        ways.sort(key=last.__getitem__)
        make = ways[-1] if len(ways) > 1 and rng.random() < 0.25 else ways[0]
        solution = yield from make(annealer, int(length))
        last[make] = solution.cost
        for _ in range(2):
            members = population.ranked()
            cost, choice = members[min(rng.integers(len(members), size=2))]
            member = annealer.solution(choice)
            yield from improve(
                annealer, member, int(length / 3) + 1, solution.best_position(), False
            )
            population.add(member, replaces=cost)
            if len(members) > 1:
                donor = members[rng.integers(len(members))][1]
                solution = annealer.solution(solution.best_position())
                yield from improve(annealer, solution, int(length / 3) + 1, donor)
        population.add(solution)
        length *= 1.05


def polish(annealer: Annealer, population: Population) -> Slices[None]:
    """Let the best assignment borrow from the runners-up, for good."""
    while True:
        members = population.ranked()
        solution = annealer.solution(members[0][1])
        donor = members[min(len(members) - 1, int(annealer.context.rng.geometric(0.6)))][1]
        yield from improve(annealer, solution, 20, donor, lenient=False)
        population.add(solution, replaces=members[0][0])
