"""Forbidden pairs of channels, as a regulator lists them for television stations."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from solver.model.arrays import Flags, Ints
from solver.model.channels.domain import is_open
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import Tuning


class ForbiddenPair(NamedTuple):
    first: int
    second: int
    binding: bool
    shortfall: int = 1

    def needs(self) -> str:
        return "not use these two channels together"

    def sign(self) -> str:
        return "forbidden"


@dataclass(frozen=True, eq=False)
class Forbidden(PairRule):
    """Cell `a[i]` on `a_channel[i]` together with another cell `b[i]` on `b_channel[i]`."""

    kind = "forbidden pair"
    survives_merging = survives_shifting = survives_mirroring = False

    a_channel: Ints
    b_channel: Ints

    def _facing_up(self) -> Self:
        turn = self.a > self.b
        ours, theirs = self.a_channel, self.b_channel
        channels = {
            "a_channel": np.where(turn, theirs, ours),
            "b_channel": np.where(turn, ours, theirs),
        }
        return replace(super()._facing_up(), **channels)

    def are_broken(self, tuning: Tuning, first: Ints, second: Ints) -> Flags:
        result: Flags = tuning.channels[first] == self.a_channel
        result &= tuning.channels[second] == self.b_channel
        return result

    def breach(self, row: int, first: int, second: int, binding: bool) -> ForbiddenPair:
        return ForbiddenPair(first, second, binding)

    def in_steps(self, steps: Callable[[Ints], Ints]) -> Self:
        return self.build(
            self.a, self.b, self.penalty, steps(self.a_channel), steps(self.b_channel)
        )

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
        own = {
            cell: set(given.tolist())
            for cell in cells
            if (given := domain(cell)) is not None and not is_open(given)
        }
        pairs = [
            (a, b)
            for (a, b), some in barred.items()
            if a in own and b in own and own[a] & own[b] <= some
        ]
        first, second = np.array(pairs, np.int64).reshape(-1, 2).T
        return first, second, np.ones(len(pairs), np.int64)
