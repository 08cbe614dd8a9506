"""Channels that must lie in one block of K, as a site's identities do in one SSS group."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import Raster
from solver.model.errors import InputError, quoted
from solver.model.rules.pairwise import BLOCK, Edges, PairRule, must
from solver.model.rules.rule import Names, Tuning


class OtherBlock(NamedTuple):
    first: int
    second: int
    block: int
    binding: bool
    shortfall: int = 1

    def describe(self, name: Names) -> str:
        return must(self, name, f"lie in one block of {self.block}")

    def sign(self) -> str:
        return f"block {self.block}"


@dataclass(frozen=True, eq=False)
class SameBlock(PairRule):
    """Row `i` asks for the same `channel // size[i]`."""

    kind = "block"
    survives_shifting = False

    size: Ints

    @property
    def reach(self) -> int:
        return int(self.size.max(initial=1))

    @property
    def period(self) -> int:
        return math.lcm(*np.unique(self.size).tolist())

    def on_raster(self, frequencies: Raster | None) -> Self:
        if isinstance(frequencies, Band) and not frequencies.is_in_order:
            cause = f"the channels of the band {quoted(frequencies.source)} do not count its steps"
            raise InputError(f"{cause}, so they form no blocks", "Leave the band out")
        return self

    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        return np.where(tuning.steps[first] // self.size == tuning.steps[second] // self.size, 0, 1)

    def breach(
        self, row: int, first: int, second: int, shortfall: int, binding: bool
    ) -> OtherBlock:
        return OtherBlock(first, second, int(self.size[row]), binding)

    def edges(self) -> Edges:
        return Edges(self, BLOCK, self.size)

    def list_columns(self) -> dict[str, list[Any]]:
        return {"relation": [f"block {size}" for size in self.size.tolist()]}
