"""The semidefinite bound for minimum k-partition, for networks whose costs are symmetric.

Count only what sharing a channel costs. If Y says which movers share one of k channels, then
Y - 1/k is positive semidefinite. So for any matrix B, subtracting B B' from the costs and adding
its sum over k leaves a bound, which is taken pair by pair. The method of multipliers finds a good
B; it is then rounded, so that the bound itself is computed in whole numbers.
"""

import numpy as np

from solver.bounds.cost.network import CostNetwork
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Floats, Ints
from solver.search.cost.tables import LENGTH, SOURCE

METHOD = "semidefinite partition"
MOST_MOVERS, MOST_ROUNDS, BITS = 1100, 5000, 19


def suits_partition(network: CostNetwork) -> bool:
    size, channels = len(network.alive), network.alive.any(axis=0).sum()
    is_crowded = channels < np.diff(network.edges.start).max(initial=0)
    return bool(not network.tables.is_tabled and is_crowded and size <= MOST_MOVERS)


def partition_bound(context: Context, network: CostNetwork) -> Slices[None]:
    tables, size, k = network.tables, len(network.alive), int(network.alive.any(axis=0).sum())
    links, costs = tables.links[network.edges.link], np.zeros((size, size), np.int64)
    costs[network.edges.source, network.target] = tables.data[
        links[:, SOURCE] + links[:, LENGTH] // 2
    ]
    is_free = (costs < network.layout.model.hard) & ~np.eye(size, dtype=bool)
    costs *= is_free
    if not costs.any():
        return
    unit = float(np.median(costs[costs > 0]))
    shared, dual, weight = np.eye(size), np.zeros((size, size)), 1.0
    history: list[int] = []
    for turn in range(1, MOST_ROUNDS):
        values, vectors = np.linalg.eigh((shared - 1 / k - dual / weight).astype(np.float32))
        factor = vectors[:, values < 0] * np.sqrt(-weight * values[values < 0])
        before, dual, last = dual, (factor @ factor.T).astype(float), shared
        wanted = shared + (2 * dual - before - costs / unit) / weight
        shared = np.clip(wanted, 0, 1) * is_free + np.eye(size)
        yield
        if turn % 20 == 0:
            primal, moved = np.linalg.norm(dual - before) / weight, np.linalg.norm(shared - last)
            weight *= float(np.clip((primal + 1e-9) / (moved + 1e-9), 0.5, 2) ** 0.5)
            history.append(least := _verified(costs, is_free, factor * np.sqrt(unit), k))
            network.prove(context.board, least, METHOD)
            if len(history) > 20 and max(history[-10:]) <= 1.002 * max(0, *history[:-10]):
                return


def _verified(costs: Ints, is_free: Flags, factor: Floats, k: int) -> int:
    """Doubles hold all these whole numbers exactly."""
    longest = float(np.square(factor, dtype=float).sum(axis=1).max(initial=0))
    shift = BITS - int(np.ceil(np.log2(longest + 1e-9) / 2))
    whole = np.rint(factor.astype(float) * 2.0**shift)
    dual = (whole @ whole.T).astype(np.int64)
    scaled = np.floor(np.minimum(np.minimum(costs, 1 << 52) * 4.0**shift, 2.0**50)).astype(np.int64)
    rest = int(np.minimum(scaled - dual, 0)[is_free].sum()) - int(dual.trace())
    # Each pair has been counted twice.
    total, divisor = int(dual.sum()) + k * rest, 2 * k
    return -(-(total << max(-2 * shift, 0)) // (divisor << max(2 * shift, 0)))
