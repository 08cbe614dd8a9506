"""Forbidden pairs of channels, as a regulator lists them for television stations."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels.domain import is_open
from solver.model.rules.pairwise import FORBIDDEN, Edges, PairRule, must
from solver.model.rules.rule import Names, Tuning


class ForbiddenPair(NamedTuple):
    first: int
    second: int
    binding: bool
    shortfall: int = 1

    def describe(self, name: Names) -> str:
        return must(self, name, "not use these two channels together")

    def sign(self) -> str:
        return "forbidden"


@dataclass(frozen=True, eq=False)
class Forbidden(PairRule):
    """Cell `a[i]` on `a_channel[i]` together with another cell `b[i]` on `b_channel[i]`."""

    kind = "forbidden pair"
    survives_shifting = False
    of_ends = (("a_channel", "b_channel"),)

    a_channel: Ints
    b_channel: Ints

    @property
    def last_channel(self) -> int:
        return int(max(self.a_channel.max(initial=0), self.b_channel.max(initial=0)))

    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        is_first = tuning.channels[first] == self.a_channel
        return np.where(is_first & (tuning.channels[second] == self.b_channel), 1, 0)

    def breach(
        self, row: int, first: int, second: int, shortfall: int, binding: bool
    ) -> ForbiddenPair:
        return ForbiddenPair(first, second, binding)

    def in_steps(self, steps: Callable[[Ints], Ints]) -> Self:
        return replace(self, a_channel=steps(self.a_channel), b_channel=steps(self.b_channel))

    def edges(self) -> Edges:
        """Rows of one pair and offset on consecutive channels become one, as on television."""
        offset = self.b_channel - self.a_channel
        order = np.lexsort((self.a_channel, self.penalty.units, offset, self.b, self.a))
        rows, offset, is_new = self[order], offset[order], np.ones(len(self), bool)
        is_new[1:] = np.diff(rows.a_channel) != 1
        for column in (rows.a, rows.b, offset, rows.penalty.units):
            is_new[1:] |= column[1:] != column[:-1]
        first, high = rows[is_new], rows.a_channel[np.roll(is_new, -1)]
        return Edges(first, FORBIDDEN, 1, (offset[is_new], first.a_channel, high, 0))

    def list_columns(self) -> dict[str, list[Any]]:
        return {"from_channel": self.a_channel.tolist(), "to_channel": self.b_channel.tolist()}

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        """Two cells that may share none of the channels which they have in common."""
        same, barred = (
            self[self.a_channel == self.b_channel],
            defaultdict[tuple[int, int], set[int]](set),
        )
        for a, b, channel in zip(
            *(part.tolist() for part in (same.a, same.b, same.a_channel)), strict=True
        ):
            barred[a, b].add(channel)
        cells = np.unique([same.a, same.b]).tolist()
        allowed = {
            cell: set(given.tolist())
            for cell in cells
            if (given := domain(cell)) is not None and not is_open(given)
        }
        pairs = [
            (a, b)
            for (a, b), some in barred.items()
            if a in allowed and b in allowed and allowed[a] & allowed[b] <= some
        ]
        first, second = np.array(pairs, np.int64).reshape(-1, 2).T
        return first, second, np.ones(len(pairs), np.int64)
