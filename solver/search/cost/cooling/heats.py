"""Choosing the temperatures (heats) of annealing, by one quick cooling from far too hot.

At each heat, it counts how many carriers are elsewhere a few sweeps later. While nearly all are,
the plan forgets whatever it gains, so time spent there is wasted. Once few are, it is set.
"""

import numpy as np

from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.cooling.cooler import Cooler, Heats
from solver.search.cost.population import distances
from solver.search.cost.regions import region
from solver.search.cost.tables import CostTables

HOT, COLD = 0.73, 0.15
"""The share of the way from the fewest to the most carriers that move."""
LEAST_RANGE, STILL = 9, 7
"""Cold is at least so far below hot; but no further than so far below the lightest cost."""
STEP, LONG_STEP, MOLTEN = 1.6, 3.5, 0.95
"""Each heat is lower by a step; by a long one while this share of the carriers still moves."""
SET = 0.1
"""It stops once so few do."""
SETTLING, SWEEPS, SAMPLE = 6, 16, 600
"""It counts after so many sweeps, and again until it has seen so many carriers."""
MOST_CELLS = 800
"""Of a larger network it takes a region."""


def measure_heats(annealer: Annealer, cooler: Cooler) -> Slices[Heats]:
    tables = annealer.tables
    cells = region(tables, min(len(tables.self_link), MOST_CELLS), annealer.context.rng)
    heat, frozen = 2 * annealer.heaviest, annealer.lightest / 12
    peak = cooler.network.peak
    soft = peak[(peak > 0) & (peak < annealer.model.hard)]
    # Caps have no time to adapt, so a hard rule costs a little more than most others.
    hard_price = 2 * float(np.quantile(soft, 0.9)) if len(soft) else heat
    ladder, moved = list[float](), list[int]()
    while heat > frozen and not (moved and moved[-1] < SET * max(moved)):
        cooler.set_caps(heat, [], hard_price)
        ladder.append(heat)
        moved.append((yield from _count_moved(tables, cooler, cells, heat)))
        is_far_above = moved[-1] >= MOLTEN * max(moved) and heat > LEAST_RANGE * LONG_STEP * frozen
        heat /= LONG_STEP if is_far_above else STEP
    # The counts are noisy, but on the whole they fall with the heat.
    wanted = min(moved) + np.array([HOT, COLD]) * np.ptp(moved)
    hot, cold = np.exp(np.interp(wanted, sorted(moved), np.log(ladder[::-1]))).tolist()
    cold = max(min(cold, hot / LEAST_RANGE), min(annealer.lightest / STILL, hot / 2))
    return Heats(hot, cold, min(frozen, cold / 2))


def _count_moved(tables: CostTables, cooler: Cooler, cells: Ints, heat: float) -> Slices[int]:
    moved, position = 0, cooler.prices.position
    yield from cooler.sweep(cells, np.full(SETTLING, heat))
    for _ in range(1 + SAMPLE // len(position)):
        before = position[None].copy()
        yield from cooler.sweep(cells, np.full(SWEEPS, heat))
        moved += int(distances(tables, position, before)[0])
    return moved
