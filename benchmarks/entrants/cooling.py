"""A plain cooling on each core, the baseline for the cost search of `auto`.

It redraws whole cells and does nothing else. Hard rules have a fixed price, and the inverse of the
heat rises with the square of the time. Its heats are chosen by trials before the clock starts.
"""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.entrants import Entry
from solver import Objective
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import finish
from solver.model.arrays import NONE, Ints
from solver.model.checker import score
from solver.model.settled import SettledProblem
from solver.search.cost.annealer import Annealer
from solver.search.cost.cooling.cooler import Cooler, new_prices
from solver.search.cost.cooling.heats import measure_heats
from solver.search.cost.cooling.network import network_of
from solver.search.cost.layout import TableLayout
from solver.search.cost.model import build_model, channels_of, choices

TRIED_HEATS, TRIED_PRICES, TRIAL_SECONDS = (0.7, 1.4), (15, 80), 0.4
"""Multiples of the heat that `auto` would begin with; and of the first heat, for a hard rule."""
RANGE, VISITS, SPARE = 15, 5000, 0.03


def accepts(problem: SettledProblem, objective: Objective) -> bool:
    return (
        not objective.breaks_nothing and problem.is_binary and not problem.constraints.exact.any()
    )


class PlainCooling:
    def __init__(self, problem: SettledProblem, seed: int) -> None:
        self.instance, self.rng = Instance(problem), np.random.default_rng(seed)
        context = Context(self.instance, Board(self.instance), self.rng)
        spectrum = context.board.whole_spectrum()
        assert spectrum
        self.layout = TableLayout(build_model(self.instance, spectrum))
        self.annealer, self.network = Annealer(context, self.layout), network_of(self.layout)

    def cooler(self, swaps: bool = False) -> Cooler:
        network, rng = self.network, self.rng.spawn(1)[0]
        if not swaps:
            network = network._replace(rivals=np.full_like(network.rivals, NONE))
        position = self.layout.position(choices(self.layout.model, rng))
        return Cooler(network, new_prices(network, position), rng)

    def cool(self, cooler: Cooler, hot: float, price: float, end: float) -> Ints:
        """Until the clock reads `end`. Returns the assignment."""
        cells = np.arange(len(self.network.own_link))
        cooler.set_caps(hot, [], price * hot)
        began = time.monotonic()
        while (now := time.monotonic()) < end:
            heat = hot / (1 + (RANGE - 1) * ((now - began) / (end - began)) ** 2)
            finish(cooler.sweep(cells, np.full(VISITS // len(cells) + 1, heat)))
        finish(cooler.sweep(cells, np.geomspace(hot / RANGE, hot / RANGE**2, 10)))
        choice = self.layout.choice(cooler.prices.position)
        return self.instance.plan_of(channels_of(self.layout.model, choice))


def best_settings(entry: Entry) -> tuple[float, float]:
    plain = PlainCooling(entry.problem, entry.seed)
    measured = finish(measure_heats(plain.annealer, plain.cooler(swaps=True))).hot

    def outcome(settings: tuple[float, float]) -> tuple[bool, float]:
        plan = plain.cool(plain.cooler(), *settings, time.monotonic() + TRIAL_SECONDS)
        found = score(entry.problem, plan, sample=0)
        return not found.valid, found.value

    tried = [(factor * measured, price) for factor in TRIED_HEATS for price in TRIED_PRICES]
    with ThreadPoolExecutor(entry.cores) as pool:
        return min(zip(pool.map(outcome, tried), tried, strict=True))[1]


def run(entry: Entry) -> None:
    settings = best_settings(entry)
    entry.begin()
    end = time.monotonic() + entry.seconds * (1 - SPARE)
    plain = PlainCooling(entry.problem, entry.seed)
    coolers = [plain.cooler() for _ in range(entry.cores)]
    with ThreadPoolExecutor(entry.cores) as pool:
        for plan in pool.map(lambda cooler: plain.cool(cooler, *settings, end), coolers):
            entry.found(plan.tolist())
