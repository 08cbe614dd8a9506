"""Transmitters that take several channels, and must not overlap, or not even touch."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels.footprints import NARROWEST, Footprints, lowest_step
from solver.model.channels.frequencies import Raster
from solver.model.rules.pairwise import OVERLAP, RING, Edges, PairRule, must
from solver.model.rules.rule import Names, Tuning
from solver.model.rules.separation import Constraints

RELATIONS = ("no overlap", "no touch")


class Overlapping(NamedTuple):
    first: int
    second: int
    may_touch: bool
    shortfall: int
    binding: bool

    def describe(self, name: Names) -> str:
        return must(self, name, "not overlap" if self.may_touch else "not overlap or touch")

    def sign(self) -> str:
        return RELATIONS[not self.may_touch]


@dataclass(frozen=True, eq=False)
class Overlap(PairRule):
    """Row `i` asks for `gap[i]` free steps between footprints of `a_size[i]` and `b_size[i]`."""

    kind = "overlap"
    survives_shifting = False
    of_ends = (("a_size", "b_size"),)

    gap: Ints
    a_size: Ints
    b_size: Ints
    low_origin: Ints
    high_origin: Ints
    ring: Ints
    """The number of channels, where the last is followed by 0; else 0."""

    @classmethod
    def between_footprints(
        cls, rows: Constraints, footprints: Footprints
    ) -> tuple[Constraints, "Overlap"]:
        """For `rows` that ask for 1, no overlap, or for 2, no touch.

        Between equal footprints that move with their channels, that is a plain separation.
        """
        ours, theirs = footprints.size[rows.a], footprints.size[rows.b]
        is_plain = (ours == theirs) & ((ours == NARROWEST) | (not any(footprints.origins)))
        is_plain &= not footprints.ring
        plain = replace(rows, separation=(ours + rows.separation - 1).astype(np.int32))
        rows, ours, theirs = rows[~is_plain], ours[~is_plain], theirs[~is_plain]
        columns = rows.separation - 1, ours, theirs, *footprints.origins, footprints.ring
        return plain[is_plain], cls.of(rows.a, rows.b, rows.penalty, *columns)

    def on_raster(self, frequencies: Raster | None) -> Self:
        stride = frequencies.stride if frequencies else 1
        sizes = self.a_size * stride, self.b_size * stride
        return replace(self, gap=self.gap * stride, a_size=sizes[0], b_size=sizes[1])

    @property
    def _clear_at(self) -> Ints:
        """Footprints that begin so far apart keep the rule."""
        result: Ints = np.maximum(self.a_size, self.b_size) + self.gap
        return result

    @property
    def reach(self) -> int:
        return int(self._clear_at.max(initial=1))

    @property
    def period(self) -> int:
        aligned = np.maximum(self.a_size, self.b_size)[self.low_origin > 0]
        return int(max(aligned.max(initial=1), self.ring.max(initial=1)))

    @property
    def last_channel(self) -> int:
        return int(self.high_origin.max(initial=0))

    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        """By how many steps one of the two footprints would have to move."""

        def lowest_hertz(ends: Ints, size: Ints) -> Ints:
            steps = tuning.steps[ends]
            below = steps - lowest_step(steps, size, self.low_origin, self.high_origin)
            result: Ints = tuning.hertz[ends] - below * tuning.step
            return result

        above = lowest_hertz(second, self.b_size) - lowest_hertz(first, self.a_size)

        def shared(above: Ints) -> Ints:
            ours, theirs = self.a_size * tuning.step, self.b_size * tuning.step
            hertz: Ints = np.minimum(ours - above, theirs + above)
            return hertz

        missing = shared(above)
        if self.ring.any():
            around = self.ring * tuning.step
            missing = np.maximum(shared(above % around), shared(above % around - around))
        short: Ints = self.gap - (-missing // tuning.step)
        return short

    def breach(
        self, row: int, first: int, second: int, shortfall: int, binding: bool
    ) -> Overlapping:
        return Overlapping(first, second, not self.gap[row], shortfall, binding)

    def edges(self) -> Edges:
        if self.ring.any():
            return Edges(self, RING, self._clear_at, (self.a_size, self.b_size, self.ring, 0))
        detail = self.a_size, self.b_size, self.low_origin, self.high_origin
        return Edges(self, OVERLAP, self._clear_at, detail)

    def list_columns(self) -> dict[str, list[Any]]:
        return {"relation": [RELATIONS[gap > 0] for gap in self.gap.tolist()]}

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        least = np.where(self.low_origin, 1, np.minimum(self.a_size, self.b_size))
        return self.a, self.b, least + self.gap
