"""Channels that must differ modulo K, as the identities of neighbouring LTE and NR cells do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Ints
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import Tuning

MAX_MODULUS = 10_000


class SameResidue(NamedTuple):
    first: int
    second: int
    modulus: int
    binding: bool
    shortfall: int = 1

    def needs(self) -> str:
        return f"differ modulo {self.modulus}"

    def sign(self) -> str:
        return f"mod {self.modulus}"


@dataclass(frozen=True, eq=False)
class Modulo(PairRule):
    kind = "modulo"
    survives_merging = False
    survives_shifting = survives_mirroring = True

    modulus: Ints

    def are_broken(self, tuning: Tuning, first: Ints, second: Ints) -> Flags:
        result: Flags = (tuning.steps[first] - tuning.steps[second]) % self.modulus == 0
        return result

    def breach(self, row: int, first: int, second: int, binding: bool) -> SameResidue:
        return SameResidue(first, second, int(self.modulus[row]), binding)

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        return self.a, self.b, np.ones(len(self), np.int64)
