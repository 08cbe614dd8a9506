"""The cost function as a cost network, the form that message passing and exact search need.

The cost is a sum of terms for single movers and for pairs of them. A mover is a free transmitter or
a duplex pair.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.board import Board
from solver.model.arrays import Flags, Ints, offsets, ranges
from solver.search.cost.layout import TableLayout
from solver.search.cost.tables import LENGTH, OTHER, SOURCE

MOST_MESSAGES = 20_000_000


class MessageEdges(NamedTuple):
    """Those into mover `v` are `start[v]` up to `start[v + 1]`; `back` is the other way."""

    start: Ints
    source: Ints
    link: Ints
    back: Ints


def fits_in_memory(layout: TableLayout) -> bool:
    tables = layout.tables
    size = np.diff(tables.first)
    pairs = np.repeat(size, np.diff(tables.start)) @ size[tables.links[:, OTHER]]
    return bool(pairs * tables.width <= MOST_MESSAGES)


class CostNetwork:
    """No cost in it is negative. `alive` loses the positions that no best assignment has."""

    def __init__(self, layout: TableLayout) -> None:
        self.layout, self.tables = layout, layout.tables
        self.unary, self.alive, self.constant = layout.own_costs()
        tables, size = self.tables, len(self.tables.group_of)
        demand = np.diff(tables.first)
        owner = np.repeat(np.arange(len(demand)), np.diff(tables.start))
        link, source = ranges(tables.first[owner], demand[owner])
        other = tables.links[link, OTHER].astype(np.int64)
        pair, target = ranges(tables.first[other], demand[other])
        key = (target * size + source[pair])[kept := target != source[pair]]
        order = np.argsort(key)
        self.target, source = np.divmod(key := key[order], size)
        self.edges = MessageEdges(
            offsets(np.bincount(self.target, minlength=size)),
            source,
            link[pair][kept][order],
            np.searchsorted(key, source * size + self.target),
        )

    def costs(self, edge: int, ours: Ints, theirs: Ints) -> Ints:
        """A row for each of the source's positions, and a column for each of the target's."""
        begin, length = map(int, self.tables.links[self.edges.link[edge], [SOURCE, LENGTH]])
        if self.tables.is_tabled:
            found = self.tables.data[begin + ours[:, None] * length + theirs]
        else:
            place = theirs - ours[:, None] + length // 2
            is_near: Flags = (place >= 0) & (place < length)
            found = self.tables.data[begin + place * is_near] * is_near
        costs: Ints = found.astype(np.int64)
        return costs

    def prove(self, board: Board, least: int, method: str) -> None:
        """`least` leaves the constant out."""
        if (total := least + self.constant) > 0:
            board.prove(total, method)
