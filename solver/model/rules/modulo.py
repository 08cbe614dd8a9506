"""Channels that must differ modulo K, as the identities of neighbouring LTE and NR cells do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels.frequencies import Raster
from solver.model.rules.pairwise import MODULO, Edges, PairRule, must
from solver.model.rules.rule import Names, Tuning

MAX_MODULUS = 10_000


class SameResidue(NamedTuple):
    first: int
    second: int
    modulus: int
    binding: bool
    shortfall: int = 1

    def describe(self, name: Names) -> str:
        return must(self, name, f"differ modulo {self.modulus}")

    def sign(self) -> str:
        return f"mod {self.modulus}"


@dataclass(frozen=True, eq=False)
class Modulo(PairRule):
    kind = "modulo"

    modulus: Ints

    @property
    def period(self) -> int:
        return math.lcm(*np.unique(self.modulus).tolist())

    def on_raster(self, frequencies: Raster | None) -> Self:
        return replace(self, modulus=self.modulus * frequencies.stride) if frequencies else self

    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        return np.where((tuning.steps[first] - tuning.steps[second]) % self.modulus, 0, 1)

    def breach(
        self, row: int, first: int, second: int, shortfall: int, binding: bool
    ) -> SameResidue:
        return SameResidue(first, second, int(self.modulus[row]), binding)

    def edges(self) -> Edges:
        return Edges(self, MODULO, self.modulus)

    def list_columns(self) -> dict[str, list[Any]]:
        return {"relation": [f"mod {modulus}" for modulus in self.modulus.tolist()]}

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        return self.a, self.b, np.ones(len(self), np.int64)
