"""Channels that must differ modulo K, as the identities of neighbouring LTE and NR cells do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import Ints, offsets
from solver.model.channels.frequencies import Raster
from solver.model.rules.pairwise import MODULO, Edges, PairRule, must
from solver.model.rules.rule import Names, Tuning

MAX_MODULUS = 10_000
MOST_TRIES = 2000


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

    def overfull(self, demand: Ints) -> tuple[Ints, int] | None:
        """Cells with more transmitters that must all differ than there are residues, and how many
        residues there are. The search is greedy: it finds a crowded site, but not every clique.
        """
        tries = MOST_TRIES
        for modulus in np.unique(self.modulus).tolist():
            rows = self.where(self.modulus == modulus)
            loops, weight = rows.a[rows.a == rows.b], np.ones(len(demand), np.int64)
            weight[loops], rows = demand[loops], rows.where(rows.a != rows.b)
            first = offsets(np.bincount(rows.a, None, len(demand)))
            most = weight + np.bincount(rows.a, weight[rows.b], len(demand))
            for cell in np.argsort(-most, kind="stable")[: min((most > modulus).sum(), tries)]:
                cells, others = [cell], rows.b[first[cell] : first[cell + 1]]
                while len(others) and weight[cells].sum() <= modulus:
                    cells.append(cell := others[0])
                    others = np.intersect1d(others, rows.b[first[cell] : first[cell + 1]])
                if weight[cells].sum() > modulus:
                    return np.array(cells), modulus
                tries -= 1
        return None

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        return self.a, self.b, np.ones(len(self), np.int64)
