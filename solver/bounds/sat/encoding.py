"""The order encoding: a variable says that a transmitter's slot is at least i.

A separation then takes one clause of four literals for each slot, however wide it is. Cells are
added a few at a time, so that a formula can grow with its subgraph.
"""

import numpy as np

from solver.engine.consistency import free_demand
from solver.engine.edge_kinds import KINDS, clauses
from solver.engine.graph import Graph
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Ints, offsets
from solver.model.rules.pairwise import EXACT

TRUE, FALSE = 1, -1


def clause_estimate(graph: Graph, spectrum: Spectrum, cells: Ints) -> int:
    row, edges = graph.edges_of(cells)
    pairs = graph.demand[cells[row]].astype(np.int64) * graph.demand[graph.other[edges]]
    width = len(spectrum.channel)
    each = clauses(graph.kind, graph.separation, graph.detail, edges, width)
    inside = int((pairs * each)[np.isin(graph.other[edges], cells)].sum()) // 2
    return inside + int(graph.demand[cells].sum()) * width


class Encoding:
    """`spectrum.allowed` must already leave out what clashes with fixed transmitters."""

    def __init__(self, graph: Graph, spectrum: Spectrum) -> None:
        self.graph, self.spectrum = graph, spectrum
        self.variables = TRUE
        self.included: Flags = np.zeros(graph.cells, bool)
        self._free = free_demand(graph, spectrum)
        self._at_least: dict[int, Ints] = {}
        """For each cell, a row a free transmitter, from slot 0 to one past the last."""
        self._pending: list[Ints] = [np.array([[TRUE]], np.int32)]
        self._windows: tuple[Ints, Ints, Ints] | None = None
        self._in_use: Ints | None = None

    def take(self) -> list[Ints]:
        """The clauses made since the last call."""
        clauses, self._pending = self._pending, []
        return clauses

    def _fresh(self, count: int) -> Ints:
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1, dtype=np.int32)

    def _add(self, *literals: Ints | int) -> None:
        block = np.stack([column.ravel() for column in np.broadcast_arrays(*literals)], axis=1)
        self._pending.append(block[(block != TRUE).all(axis=1)].astype(np.int32))

    def within_one_of(self, windows: list[tuple[int, int]]) -> None:
        """Call before adding cells. All channels must lie in one of these ranges."""
        low, high = (np.array(ends) for ends in zip(*windows, strict=True))
        chosen, channel = self._fresh(len(windows)), self.spectrum.channel
        self._pending.append(chosen[None])
        self._windows = (
            chosen,
            np.searchsorted(channel, low),
            np.searchsorted(channel, high, "right"),
        )

    def count_channels(self) -> None:
        """Call before adding cells. A slot's use makes its literal true; duplex mates share one."""
        mate = self._mates()
        lower, group = np.unique(np.minimum(np.arange(len(mate)), mate), return_inverse=True)
        self._in_use = self._fresh(len(lower))[group]
        self._add(self._in_use[self.spectrum.fixed[self.spectrum.fixed != NONE]])

    def _mates(self) -> Ints:
        """The slot that is in use whenever each one is. Itself, unless every slot has one."""
        graph, spectrum = self.graph, self.spectrum
        gap, slots = int(graph.gap[0]), np.arange(len(spectrum.channel))
        if not gap or (graph.gap != gap).any():
            return slots
        below, above = (spectrum.slots(spectrum.channel + side * gap) for side in (-1, 1))
        return np.maximum(below, above) if ((below == NONE) != (above == NONE)).all() else slots

    def at_most(self, channels: int) -> tuple[list[int], int, int]:
        """A cardinality constraint for `Cadical.ask`, with room for its counter's variables."""
        assert self._in_use is not None
        literals, highest = np.unique(self._in_use).tolist(), self.variables
        count = channels * len(literals) // len(self._in_use)
        self.variables += len(literals) * (count + 1)
        return literals, count, highest

    def keep_below(self, width: int) -> None:
        """Confine the cells that are included to the first `width` slots."""
        for rows in self._at_least.values():
            self._add(-rows[-1, width, None])
        if (self.spectrum.fixed >= width).any():
            self._add(np.array([FALSE]))

    def favour_lower_half(self, cell: int, width: int) -> None:
        """Where a mirrored assignment is as good, half of one cell may be put in the lower half."""
        rows = self._at_least[cell]
        self._add(-rows[(len(rows) - 1) // 2, (width + 1) // 2, None])

    def include(self, cell: int) -> None:
        self.included[cell] = True
        count, allowed = int(self._free[cell]), self.spectrum.allowed[cell]
        if not count:
            return
        if not allowed.any():
            self._add(np.array([FALSE]))
            return
        # A slot that is not allowed shares the literal of the next one that is.
        steps = self._fresh(count * (int(allowed.sum()) - 1)).reshape(count, -1)
        ladder = np.pad(steps, ((0, 0), (1, 1)), constant_values=((0, 0), (TRUE, FALSE)))
        rows = self._at_least[cell] = ladder[:, np.concatenate([[0], np.cumsum(allowed)])]
        self._add(-steps[:, 1:], steps[:, :-1])
        slots = np.flatnonzero(allowed)
        if self._windows:
            chosen, low, high = self._windows
            self._add(-chosen, rows[0, low])
            self._add(-chosen, -rows[-1, high])
        if self._in_use is not None:
            self._add(-rows[:, slots], rows[:, slots + 1], self._in_use[slots])
        graph = self.graph
        # Twins are interchangeable, so they are put in rising order.
        self._add(-rows[:-1, slots], rows[1:, self._reach(slots, int(graph.cosite[cell]))[1]])
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            other, separation = int(graph.other[edge]), int(graph.separation[edge])
            if graph.kind[edge] > EXACT:
                if other in self._at_least:
                    self._other_rule(cell, edge, slots)
            elif other == cell and graph.kind[edge] == EXACT:
                for later in range(1, count):
                    self._duplex(rows[:later], slots, rows[later:], separation)
            elif other != cell and other in self._at_least:
                self._apart(rows, slots, self._at_least[other], separation)
                if graph.kind[edge] == EXACT:
                    self._duplex(rows, slots, self._at_least[other], separation)
                    theirs = np.flatnonzero(self.spectrum.allowed[other])
                    self._apart(self._at_least[other], theirs, rows, separation)
                    self._duplex(self._at_least[other], theirs, rows, separation)

    def _other_rule(self, cell: int, edge: int, slots: Ints) -> None:
        other = int(self.graph.other[edge])
        ours, low, high = self._clashes(edge, slots)
        for index, row in enumerate(self._at_least[cell]):
            others = self._at_least[other][index + 1 if other == cell else 0 :]
            self._add(-row[ours], row[ours + 1], -others[:, low], others[:, high])

    def _clashes(self, edge: int, slots: Ints) -> tuple[Ints, Ints, Ints]:
        """Some of our `slots`, each with a range of slots that it rules out at the other end."""
        graph, channel = self.graph, self.spectrum.channel
        clashes = KINDS[graph.kind[edge]].clashes
        assert clashes
        detail = graph.detail[edge] if len(graph.detail) else graph.detail
        ours, low, high = clashes(channel, slots, int(graph.separation[edge]), detail)
        below = offsets(self.spectrum.allowed[graph.other[edge]])
        is_open = below[high] > below[low]
        return ours[is_open], low[is_open], high[is_open]

    def _reach(self, slots: Ints, separation: int) -> tuple[Ints, Ints]:
        """The first slot that is too close, and the first above that is far enough."""
        channel = self.spectrum.channel
        low = np.searchsorted(channel, channel[slots] - separation + 1)
        return low, np.searchsorted(channel, channel[slots] + separation)

    def _apart(self, rows: Ints, slots: Ints, others: Ints, separation: int) -> None:
        low, high = self._reach(slots, separation)
        here = rows[:, None]
        self._add(-here[..., slots], here[..., slots + 1], -others[:, low], others[:, high])

    def _duplex(self, rows: Ints, slots: Ints, others: Ints, separation: int) -> None:
        """No further apart than `separation`."""
        low, high = self._reach(slots, separation + 1)
        self._add(-rows[:, None][..., slots], others[:, low])
        self._add(rows[:, None][..., slots + 1], -others[:, high])

    def decode(self, true: list[int]) -> Ints:
        """Channels for the included cells and the fixed transmitters; NONE for the rest."""
        holds = np.zeros(max(self.variables, *true) + 2, bool)
        holds[true] = True
        graph, slots = self.graph, self.spectrum.fixed.copy()
        for cell, rows in self._at_least.items():
            members = np.arange(graph.first[cell], graph.first[cell + 1])
            slots[members[self.spectrum.fixed[members] == NONE]] = holds[rows].sum(axis=1) - 1
        return self.spectrum.channels(slots)
