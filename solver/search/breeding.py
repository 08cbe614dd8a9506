"""A few good assignments that improve one another by lending neighbourhoods."""

import threading

from solver.compiled import SLICE
from solver.model.arrays import Ints
from solver.model.board import Slices
from solver.search.cooling import Furnace
from solver.search.landscape import Walker
from solver.search.reheating import Reheating, reheat

MEMBERS = 6
LARGEST_NEIGHBOURHOOD = 60
LENIENCE = 0.012
"""The share of the cost by which a change may at first be worse, and still be kept."""


class Elite:
    """The cheapest assignments so far, no two of one cost. All lanes share it."""

    def __init__(self) -> None:
        self._members: dict[int, Ints] = {}
        self._lock = threading.Lock()

    def add(self, walker: Walker, replaces: int | None = None) -> None:
        cost = walker.cost
        with self._lock:
            if replaces is not None and cost < replaces:
                self._members.pop(replaces, None)
            self._members[cost] = walker.best_position()
            if len(self._members) > MEMBERS:
                del self._members[max(self._members)]

    def ranked(self) -> list[tuple[int, Ints]]:
        with self._lock:
            return [(cost, self._members[cost]) for cost in sorted(self._members)]


def improve(
    furnace: Furnace, walker: Walker, slices: int, donor: Ints | None = None, lenient: bool = True
) -> Slices[None]:
    size, hot, cold = len(walker.position), 2.5 * furnace.heaviest, 0.4 * furnace.lightest
    plan = Reheating.of(size, hot, cold, LARGEST_NEIGHBOURHOOD, donor)
    for index in range(slices):
        cost = walker.cost % furnace.model.hard * min(200 / size, 1)
        lenience = lenient * LENIENCE * cost * max(1 - 1.15 * index / slices, 0) ** 2
        reheat(furnace.land, walker, plan._replace(lenience=float(lenience)), SLICE)
        furnace.offer(walker, "reheating", at_once=index == slices - 1)
        yield


def newcomer(furnace: Furnace, slices: int) -> Slices[Walker]:
    """An assignment that owes nothing to the others."""
    walker = furnace.walker()
    work = max(slices * SLICE // 8, 40 * furnace.sweep_work)
    yield from furnace.hold(walker, 2.5 * furnace.heaviest, 0.4 * furnace.lightest, work)
    walker = furnace.walker(walker.position)
    yield from improve(furnace, walker, slices)
    return walker


def breed(furnace: Furnace, elite: Elite, slices: int) -> Slices[None]:
    """Raise a newcomer, let it borrow from the elite, and let one of the elite borrow from it."""
    rng, length = furnace.context.rng, float(slices)
    while True:
        walker = yield from newcomer(furnace, int(length))
        for _ in range(2):
            members = elite.ranked()
            cost, choice = members[min(rng.integers(len(members), size=2))]
            member = furnace.walker(choice)
            yield from improve(furnace, member, int(length / 3) + 1, walker.best_position(), False)
            elite.add(member, replaces=cost)
            if len(members) > 1:
                donor = members[rng.integers(len(members))][1]
                walker = furnace.walker(walker.best_position())
                yield from improve(furnace, walker, int(length / 3) + 1, donor)
        elite.add(walker)
        length *= 1.05


def polish(furnace: Furnace, elite: Elite) -> Slices[None]:
    """Let the best assignment borrow from the runners-up, for good."""
    while True:
        members = elite.ranked()
        walker = furnace.walker(members[0][1])
        donor = members[min(len(members) - 1, int(furnace.context.rng.geometric(0.6)))][1]
        yield from improve(furnace, walker, 20, donor, lenient=False)
        elite.add(walker, replaces=members[0][0])
