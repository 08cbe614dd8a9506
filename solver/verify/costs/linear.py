"""A linear programme's bound on what adjacent channels cost.

`uses[a, f]` is 1 if group `a` is on step `f`, and `pays[a, b, f]` if besides `b` is on `f + 1`.
Of a group whose members may be adjacent, one stands for all. Each row is true of every plan. So
adding any multiples of the rows to the cost, and then choosing each variable freely, is a bound.
"""

from fractions import Fraction
from typing import Literal

import numpy as np
from msgspec import Struct

from solver.verify.argument import Argument, VerifiedBound, figure, indices, require_costs
from solver.verify.limits import MOST_ENTRIES, Natural, Ratio, limit, require
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph

MOST_ROWS = 1_000_000
Kind = Literal["demand", "co-site", "one step", "two steps", "below", "above"]


class Row(Struct, array_like=True, forbid_unknown_fields=True):
    """`clique` is a place in the list of cliques. A kind ignores what it has no use for."""

    kind: Kind
    group: Natural
    clique: Natural
    step: Natural
    price: Natural


class LinearArgument(Argument, tag="linear"):
    unit: Ratio
    cliques: list[list[Natural]]
    rows: list[Row]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        require_costs(subgraph)
        network, size, apart = subgraph.network, len(subgraph), subgraph.separations()
        steps = [subgraph.steps(group) for group in range(size)]
        lowest, highest = network.extent(subgraph.cells)
        width = int(highest) - lowest + 1
        limit(size * size * width, MOST_ENTRIES, "variables")
        limit(len(self.rows) + len(self.cliques), MOST_ROWS, "rows")
        cliques = [indices(clique, size) for clique in self.cliques]
        counts = np.where(apart.diagonal() > 1, subgraph.counts, 1)
        np.fill_diagonal(apart, np.where(counts > 1, apart.diagonal(), BARRED))
        for clique in cliques:
            network.mind_the_time()
            require(apart[np.ix_(clique, clique)].all(), "two of a clique may share a channel")
        uses, least = np.zeros((size, width + 1), np.int64), 0
        pays = np.repeat(network.in_units(subgraph.costs(1), self.unit)[:, :, None], width, axis=2)
        for row in self.rows:
            network.mind_the_time()
            group, step, price = row.group, row.step - lowest, row.price
            is_there = group < size and row.clique < len(cliques) and 0 <= step < width
            require(is_there, "a row names what is not there")
            clique = cliques[row.clique]
            if row.kind == "demand":
                uses[group] -= price
                least += price * int(counts[group])
            elif row.kind == "co-site":
                uses[group, step : step + apart[group, group]] += price
                least -= price
            elif row.kind == "one step":
                uses[clique, step] += price
                least -= price
            elif row.kind == "two steps":
                uses[clique, step : step + 2] += price
                pays[clique[:, None], clique, step] -= price
                least -= price
            elif row.kind == "below":
                pays[group, clique, step] += price
                uses[group, step] -= price
            else:
                pays[clique, group, step] += price
                uses[group, step + 1] -= price
        can_use = np.array([np.isin(lowest + np.arange(width + 1), usable) for usable in steps])
        can_pay = (apart <= 1)[:, :, None] & can_use[:, None, :-1] & can_use[None, :, 1:]
        least += sum(uses[can_use & (uses < 0)].tolist()) + sum(pays[can_pay & (pays < 0)].tolist())
        value = network.rounded_up(least * Fraction(self.unit))
        return VerifiedBound(value, f"{subgraph} pay {figure(value)} for adjacent channels")
