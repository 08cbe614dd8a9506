"""Scheduling the annealing of a network of cells: one long cooling, or a population.

Short coolings come first. They give early plans, and show how many sweeps the time allows. A
network gains most from one long cooling, until the sweeps outnumber the cube of its cells.
Beyond that, it gains more from many short coolings that exchange regions.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.engine.slices import Slices, finish, for_turns
from solver.model.arrays import Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.cooling.cooler import Cooler, Heats, new_prices
from solver.search.cost.cooling.heats import measure_heats
from solver.search.cost.cooling.network import network_of
from solver.search.cost.cooling.prices import CoolingNetwork
from solver.search.cost.cooling.teamwork import Team, blocks_apart
from solver.search.cost.layout import TableLayout
from solver.search.cost.population import Population
from solver.search.cost.regions import compact_parts, crossed

COOLING, CROSSOVER = "cooling", "crossover"
MOST_TABLED = 120_000_000
"""The entries in all copies of a tabled layout: one for each lane, and one that they share."""
FIRST_SWEEPS, GROWTH = 150, 4
"""Of the short coolings."""
SHORT_COOLINGS, FOUNDING, SPARE = 0.04, 0.15, 0.02
"""Shares of the time: for those; for the first members of a population; and left at the end."""
SPARE_CHECKS = 5
"""A plan that misses the time limit is lost, so the time of so many checks is left as well."""
GLIMPSE, CHECKS_A_GLIMPSE = 0.05, 50
"""A long cooling offers its plan after each such share of the time, unless checking is too slow."""
COARSE = 4
"""Where even the lightest cost exceeds the first heat, many plans tie and a cooling soon stops
gaining. A population then pays from so many times the square of the cells."""
CHILD_SWEEPS = 6
"""For each cell of the network."""
SIZES, GENERATIONS = (8, 150), 3
"""A population has a size within these, and lasts so many generations for each member."""
REFINING = 0.4
"""A good start is warmed to the heat of a cooling that is so far along."""
REHEATING = (0.3, 0.7)
"""A child is warmed to the heat of a cooling that is between so far and so far along."""


def suits_cooling(layout: TableLayout, lanes: int) -> bool:
    """Duplex links must turn in groups, which no move of a cooling does."""
    tables = layout.tables
    is_too_large = tables.is_tabled and len(tables.data) * (lanes + 1) > MOST_TABLED
    return bool(len(tables.links)) and not len(tables.turned) and not is_too_large


@dataclass(frozen=True)
class Pace:
    """What the short coolings have measured, in shares of the time."""

    sweeps: float
    """How many one lane could do in the whole time."""
    checking: float
    """What it takes to offer a plan."""


@dataclass(frozen=True)
class Decision:
    """How all lanes spend the time from `began` to `end`. By default, each cools a plan alone."""

    began: float
    end: float
    sweeps: float
    """Of all lanes together."""
    breeds: bool = False
    team: Team | None = None

    def share(self, progress: float) -> float:
        return (progress - self.began) / (self.end - self.began)


class CellSearch:
    """Each lane calls `run`. The first to end its short coolings decides for all."""

    def __init__(self, layout: TableLayout, population: Population) -> None:
        self._layout, self._population, self._cells = (
            layout,
            population,
            len(layout.tables.self_link),
        )
        self._lock = threading.Lock()
        self.decision: Decision | None = None

    @cached_property
    def _network(self) -> CoolingNetwork:
        return network_of(self._layout)

    @cached_property
    def _in_order(self) -> list[Ints]:
        """All cells as one part, in which neighbours are swept one soon after another."""
        return compact_parts(self._layout.tables, self._cells)

    def run(self, annealer: Annealer) -> Slices[None]:
        context, network = annealer.context, self._network
        start = self._population.best().position.copy()
        cooler = Cooler(network, new_prices(network, start.copy()), context.rng)
        heats = yield from measure_heats(annealer, cooler)
        pace = yield from self._cool_briefly(annealer, cooler, heats)
        with self._lock:
            decision = self.decision = self.decision or self._decide(annealer, cooler, heats, pace)
        if decision.breeds:
            yield from self._breed(annealer, cooler, heats, decision)
        elif team := decision.team:
            cooler = Cooler(network, team.prices, context.rng)
            cooling = team.cool(cooler, lambda: decision.share(context.progress()))
            glimpses = _glimpses(annealer, team.snapshot, decision, pace)
            if (yield from for_turns(cooling, glimpses)):
                self._keep(annealer, cooler, COOLING)
        else:
            if context.is_start_good:
                cooler.start_from(start)
                heats = heats._replace(hot=float(heats.at(REFINING)))
            (whole,) = cooler.set_caps(heats.hot, self._in_order)
            alone = cooler.cool(whole, heats, lambda _: decision.share(context.progress()))
            glimpses = _glimpses(annealer, cooler.prices.position.copy, decision, pace)
            yield from for_turns(alone, glimpses)
            self._keep(annealer, cooler, COOLING)

    def _keep(self, annealer: Annealer, cooler: Cooler, method: str) -> None:
        annealer.offer(solution := annealer.solution(cooler.prices.position), method)
        self._population.add(solution)

    def _cool_briefly(self, annealer: Annealer, cooler: Cooler, heats: Heats) -> Slices[Pace]:
        progress, length = annealer.context.progress, FIRST_SWEEPS
        end = progress() + SHORT_COOLINGS

        def share(done: int) -> float:
            return max(done / length, (progress() - began) / SHORT_COOLINGS)

        while True:
            (whole,) = cooler.set_caps(heats.hot, self._in_order)
            began = progress()
            sweeps = yield from cooler.cool(whole, heats, share)
            cooled = progress()
            self._keep(annealer, cooler, COOLING)
            if cooled > began and cooled + GROWTH * (cooled - began) > end:
                return Pace(sweeps / (cooled - began), progress() - cooled)
            length *= GROWTH

    def _decide(self, annealer: Annealer, cooler: Cooler, heats: Heats, pace: Pace) -> Decision:
        context, end = annealer.context, 1 - max(SPARE, SPARE_CHECKS * pace.checking)
        sweeps = pace.sweeps * context.lanes * (end - context.progress())
        is_coarse = annealer.lightest > heats.hot
        breeds = sweeps > self._cells**2 * (COARSE if is_coarse else self._cells)
        blocks = None if breeds else blocks_apart(annealer.tables)
        team = Team(cooler, heats, *blocks) if blocks else None
        return Decision(min(context.progress(), end - SPARE), end, sweeps, breeds, team)

    def _breed(
        self, annealer: Annealer, cooler: Cooler, heats: Heats, decision: Decision
    ) -> Slices[None]:
        context, population = annealer.context, self._population
        length = CHILD_SWEEPS * self._cells
        population.size = int(np.clip((decision.sweeps / length / GENERATIONS) ** 0.5, *SIZES))
        founding = max(FOUNDING * decision.sweeps / population.size, length)
        for _ in range(-(-population.size // context.lanes)):
            (whole,) = cooler.set_caps(heats.hot, self._in_order)
            yield from cooler.cool(whole, heats, lambda done: done / founding)
            self._keep(annealer, cooler, COOLING)
        # The children go on with the caps that the last founder has learnt.
        while context.progress() < decision.end:
            first, second = population.parents(context.rng)
            cooler.start_from(crossed(annealer.tables, first, second, context.rng))
            warm = heats._replace(hot=float(heats.at(context.rng.uniform(*REHEATING))))
            yield from cooler.cool(whole, warm, lambda done: done / length)
            self._keep(annealer, cooler, CROSSOVER)


def _glimpses(
    annealer: Annealer, plan: Callable[[], Ints], decision: Decision, pace: Pace
) -> Slices[None]:
    """Offer the plan of a long cooling now and then, for a user who watches or stops the run."""
    progress, gap = annealer.context.progress, max(GLIMPSE, CHECKS_A_GLIMPSE * pace.checking)
    # In its first third, a cooling is too hot to beat the short ones.
    due = decision.began + max((decision.end - decision.began) / 3, gap)
    while True:
        if due < progress() < decision.end - gap / 2:
            due = progress() + gap
            finish(annealer.quench(annealer.solution(plan())))
        yield
