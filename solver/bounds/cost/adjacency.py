"""A bound on what adjacent channels cost, for cells that may not share a channel.

Call two cells tied if, besides, they pay for adjacent channels or may not have them. A clique of
tied cells that uses two adjacent channels pays for one pair. The linear programme has a variable
for each cell on each channel, and for each pair on each two; rows are added as they are broken.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import get_args

import numpy as np

from solver.bounds.cost.linear import Name, Priced, Programme
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.verify.costs.linear import Kind, LinearArgument, Row
from solver.verify.subgraph import Group

METHOD = "adjacent channels"
MOST_ENTRIES, MOST_CLIQUES, MOST_ROUNDS, STEPS = 10_000_000, 1500, 300, 150
AT_A_TIME, BROKEN = 4, 0.02
"""A round adds so many rows of a kind for each channel, of those that are broken by this much."""
KINDS = get_args(Kind)
DEMAND, COSITE, ONE_STEP, TWO_STEPS, BELOW, ABOVE = range(len(KINDS))
_NOTHING = np.zeros(0, np.int64)


def _pairs(instance: Instance) -> tuple[Ints, Floats]:
    """The hard separations of all pairs of cells, and what adjacent channels cost those of 1."""
    rows, cells = instance.problem.constraints, instance.problem.cells
    hard, soft = rows[~rows.soft], rows[rows.soft & ~rows.exact & (rows.separation > 1)]
    separation, cost = np.zeros((cells, cells), np.int64), np.zeros((cells, cells))
    np.maximum.at(separation, (hard.a, hard.b), hard.separation)
    np.add.at(cost, (soft.a, soft.b), soft.penalty.units)
    separation, cost = np.maximum(separation, separation.T), np.triu(cost, 1)
    return separation, (cost + cost.T) * (separation == 1)


def suits_adjacency(instance: Instance) -> bool:
    """Whether the network is small enough, and a fair part of its penalties is of this kind."""
    rows, width = instance.problem.constraints, instance.highest - instance.lowest + 1
    if not instance.objective.pays_penalties:
        return False
    if instance.problem.cells**2 * width > MOST_ENTRIES or rows.exact.any():
        return False
    return bool(_pairs(instance)[1].sum() > rows.penalty.total() / 2)


def adjacency_bound(context: Context) -> Slices[None]:
    relaxation, history = AdjacencyProgram(context.instance), [Fraction(0)]
    for _ in range(MOST_ROUNDS):
        yield from relaxation.add_broken_rows()
        yield from relaxation.programme.improve(STEPS)
        found = relaxation.programme.bound()
        history.append(found.bound)
        if found.bound > 0:
            cells = np.arange(context.instance.problem.cells)
            witness = context.instance.witness(partial(relaxation.argument, found), cells)
            context.board.prove(math.ceil(found.bound), METHOD, None, witness)
        if len(history) > 30 and max(history[-12:]) <= 1.005 * max(history[:-12]):
            return


class AdjacencyProgram:
    """`uses[a, f]` and `pays[a, b, f]`, for `a` on `f` and `b` just above, number the variables."""

    def __init__(self, instance: Instance) -> None:
        problem, (separation, cost) = instance.problem, _pairs(instance)
        allowed = np.zeros((problem.cells, instance.highest - instance.lowest + 2), bool)
        for cell in range(problem.cells):
            allowed[cell, np.asarray(problem.domain(cell)) - instance.lowest] = True
        allowed[problem.cell_of[problem.fixed], problem.pinned[problem.fixed] - instance.lowest] = 1
        can_pay = (cost > 0)[:, :, None] & allowed[:, None, :-1] & allowed[None, :, 1:]
        self.uses = np.full(allowed.shape, NONE, np.int32)
        self.pays = np.full(can_pay.shape, NONE, np.int32)
        self.uses[allowed] = np.arange(count := allowed.sum())
        self.pays[can_pay] = count + np.arange(can_pay.sum())
        prices = np.broadcast_to(cost[:, :, None], can_pay.shape)[can_pay]
        self.programme = Programme(np.concatenate([np.zeros(count), prices, [cost.max()]]))
        # Of a cell whose own carriers may be adjacent, one stands for all.
        self._cosite = np.where(separation.diagonal() > 1, separation.diagonal(), 1)
        for cell, demand in enumerate(np.where(self._cosite > 1, problem.demand, 1).tolist()):
            self.programme.add(_NOTHING, self.uses[cell], -demand, (DEMAND, cell, 0, 0))
        self._cliques = _maximal_cliques((separation > 1) | (cost > 0))
        self._instance = instance

    def argument(self, found: Priced, groups: list[Group]) -> LinearArgument:
        each = zip(found.names.tolist(), found.prices.tolist(), strict=True)
        rows = [
            Row(KINDS[kind], cell, clique, self._instance.lowest + f, price)
            for (kind, cell, clique, f), price in each
            if price
        ]
        cliques = [np.flatnonzero(clique).tolist() for clique in self._cliques]
        return LinearArgument(groups, str(found.unit * self._instance.scale.unit), cliques, rows)

    def add_broken_rows(self) -> Slices[None]:
        programme, uses, pays, cliques = self.programme, self.uses, self.pays, self._cliques
        used, members = programme.value[uses], cliques.astype(float)
        held, before = members @ used, np.cumsum(np.pad(used, ((0, 0), (1, 0))), axis=1)
        for f in range(used.shape[1] - 1):
            end = np.minimum(f + self._cosite, used.shape[1])
            for cell in np.flatnonzero(before[range(len(end)), end] - before[:, f] > 1 + BROKEN):
                programme.add(uses[cell, f : end[cell]], _NOTHING, 1, (COSITE, cell, 0, f))
            for index in _worst(held[:, f] - 1):
                programme.add(uses[cliques[index], f], _NOTHING, 1, (ONE_STEP, 0, index, f))
            paid = programme.value[pays[:, :, f]]
            below, above = members @ paid.T, members @ paid
            unpaid = held[:, f] + held[:, f + 1] - 1 - (below * members).sum(axis=1)
            for index in _worst(unpaid):
                clique = cliques[index]
                name: Name = TWO_STEPS, 0, index, f
                programme.add(uses[clique, f : f + 2], pays[clique, :, f][:, clique], 1, name)
            # A carrier has at most one neighbour in a clique, on either side.
            sides = (BELOW, below, pays[:, :, f], f), (ABOVE, above, pays[:, :, f].T, f + 1)
            for kind, sums, pairs, step in sides:
                for cell in np.flatnonzero(sums.max(axis=0) > used[:, step] + BROKEN):
                    index = sums[:, cell].argmax()
                    name = kind, cell, index, f
                    programme.add(pairs[cell, cliques[index]], uses[cell, step : step + 1], 0, name)
            if f % 8 == 7:
                yield


def _worst(excess: Floats) -> Ints:
    worst = np.argsort(-excess)[:AT_A_TIME]
    return worst[excess[worst] > BROKEN]


def _maximal_cliques(is_tied: Flags) -> Flags:
    """By Bron and Kerbosch's method, the best connected cells first; a row for each."""
    near = [set(np.flatnonzero(row).tolist()) - {cell} for cell, row in enumerate(is_tied)]

    def extend(clique: list[int], open_: set[int], done: set[int]) -> Iterator[list[int]]:
        if not (open_ or done):
            yield clique
            return
        pivot = max(open_ | done, key=lambda cell: len(open_ & near[cell]))
        for cell in sorted(open_ - near[pivot], key=lambda cell: -len(near[cell])):
            yield from extend([*clique, cell], open_ & near[cell], done & near[cell])
            open_, done = open_ - {cell}, done | {cell}

    found = list(islice(extend([], set(range(len(near))), set()), MOST_CLIQUES))
    cliques = np.zeros((len(found), len(near)), bool)
    for row, clique in zip(cliques, found, strict=True):
        row[clique] = True
    return cliques
