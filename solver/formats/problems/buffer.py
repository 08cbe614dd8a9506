"""Collecting constraints, line by line or a block at a time, in a few bytes each."""

import io
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Ints
from solver.model.channels.footprints import NARROWEST, Footprints
from solver.model.channels.frequencies import Raster
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.relations import Relations
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.model.rules.overlap import Overlap
from solver.model.rules.pairwise import PairRule
from solver.model.rules.separation import Constraints

BLOCK = 1 << 16
Rows = TypeVar("Rows", bound=PairRule)


class RowBuffer:
    """Separations. Penalties are marks, or exact numbers."""

    def __init__(self) -> None:
        self._blocks: list[Constraints] = []
        self._rows: list[tuple[Any, ...]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count + len(self._rows)

    def add(
        self,
        a: int,
        b: int,
        separation: int,
        exact: bool = False,
        penalty: Decimal | int = PLAIN,
        hertz: int = 0,
    ) -> None:
        self._rows.append((a, b, separation, exact, penalty, hertz))
        if len(self._rows) == BLOCK:
            self._flush()

    def _flush(self) -> None:
        rows, self._rows = self._rows, []
        if rows:
            self.extend(*zip(*rows, strict=True))

    def extend(
        self,
        a: ArrayLike,
        b: ArrayLike,
        separation: ArrayLike,
        exact: ArrayLike = False,
        penalty: Any = PLAIN,
        hertz: ArrayLike = 0,
    ) -> None:
        self._count += np.size(a)
        refuse_above(self._count, MAX_CONSTRAINTS, "constraints")
        self._blocks.append(Constraints.listed(a, b, separation, exact, penalty, hertz))

    def build(self) -> Constraints:
        self._flush()
        self._blocks = [Constraints.listed([], [], []).joined(*self._blocks)]
        return self._blocks[0]


class RuleBuffer:
    """Rules of every kind between two cells. Those between two layers are dropped.

    `clearances` asks for 1 where two must not overlap, and for 2 where they must not touch.
    Where each transmitter takes one channel, those are separations like any other.
    """

    def __init__(
        self,
        raster: Raster | None = None,
        footprints: Footprints | None = None,
        layer_of: Ints | None = None,
    ) -> None:
        self._raster, self._footprints, self._layer_of = raster, footprints, layer_of
        self.has_footprints = bool(footprints or (raster and raster.wifi))
        self.has_neighbours = False
        self.relations = Relations()
        self.separations, self.overruled = RowBuffer(), RowBuffer()
        self.clearances = RowBuffer() if self.has_footprints else self.separations
        self._blocks: dict[type[PairRule], list[Any]] = {Modulo: [], Forbidden: [], SameBlock: []}
        self._count = 0

    def layers(self, cells: Ints) -> Ints:
        return np.zeros_like(cells) if self._layer_of is None else self._layer_of[cells]

    def sizes(self, cells: Ints) -> Ints:
        """The steps that each takes, if there are footprints."""
        return self._footprints.size[cells] if self._footprints else np.full_like(cells, NARROWEST)

    def keep_apart(
        self, a: Ints, b: Ints, separation: int, hertz: int, penalty: Decimal | int = HARD
    ) -> None:
        """For a separation among the settings, which also forbids an overlap."""
        if self.has_footprints and separation:
            self.clearances.extend(a, b, 1, False, penalty)
        if not self.has_footprints or separation > 1:
            self.separations.extend(a, b, separation, False, penalty, hertz)

    def extend(
        self, kind: type[PairRule], a: ArrayLike, b: ArrayLike, penalty: Any, *columns: ArrayLike
    ) -> None:
        """The columns are the kind's own."""
        self._count += (size := np.size(a))
        refuse_above(self._count, MAX_CONSTRAINTS, "constraints")
        if size:
            self._blocks[kind].append(
                (Costs.of(penalty, size), np.broadcast_arrays(a, b, *columns))
            )

    def build(self, labels: Sequence[str], demand: ArrayLike = 1) -> Problem:
        """With the objective `penalty` if any rule has one."""
        rules, separations = list[PairRule](), self.separations.build()
        for kind, blocks in self._blocks.items():
            if blocks:
                costs, columns = zip(*blocks, strict=True)
                a, b, *rest = map(np.concatenate, zip(*columns, strict=True))
                rules.append(self._within_layers(kind.of(a, b, Costs.joined(costs), *rest)))
        if footprints := self._footprints or Footprints.of_band(self._raster, len(labels)):
            plain, overlap = Overlap.between_footprints(self.clearances.build(), footprints)
            separations = separations.joined(plain)
            rules.append(self._within_layers(overlap))
        problem = Problem.build(labels, self._within_layers(separations), demand)
        is_soft = any(rule.soft.any() for rule in (problem.constraints, *rules))
        return replace(
            problem.with_rules(rules).without_idle_rows(),
            footprints=footprints,
            layer_of=self._layer_of,
            relations=self.relations if self.relations.separations else None,
            has_neighbours=self.has_neighbours,
            overruled=self._within_layers(self.overruled.build()) if len(self.overruled) else None,
            objective=Objective.PENALTY if is_soft else None,
        )

    def _within_layers(self, rows: Rows) -> Rows:
        layer_of = self._layer_of
        return rows if layer_of is None else rows.where(layer_of[rows.a] == layer_of[rows.b])


def plain_numbers(block: str, words: dict[int, str]) -> Ints | None:
    """The quick way through lines that are all alike: `words` in their columns, and digits in
    the others, which are returned as columns. `None` leaves the block to be read line by line.
    """
    lines, width = block.count("\n") + 1, len(block.partition("\n")[0].split())
    if not block.isascii() or width <= max(words):
        return None
    rest = block.encode().translate(None, b"0123456789 \t\n")
    if rest != "".join(words.values()).encode() * lines:
        return None
    kinds = [(str(column), "U2" if column in words else "i8") for column in range(width)]
    try:
        table = np.loadtxt(io.StringIO(block), kinds, ndmin=1)
    except (ValueError, OverflowError):
        return None
    if any((table[str(column)] != word).any() for column, word in words.items()):
        return None
    return np.array([table[str(column)] for column in range(width) if column not in words])
