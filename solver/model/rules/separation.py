"""Separations and duplex distances: the constraints of a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import BATCH, Flags, Ints, batches, ranges
from solver.model.channels.frequencies import Raster, kilohertz
from solver.model.costs import PLAIN, Costs
from solver.model.errors import InputError
from solver.model.limits import MAX_CONSTRAINTS, MAX_SEPARATION, refuse_above
from solver.model.objective import Objective
from solver.model.rules.pairwise import Edges, PairRule, must
from solver.model.rules.rule import Cells, Names, Tuning


class Broken(NamedTuple):
    """A constraint that two transmitters break, and by how many channels."""

    first: int
    second: int
    separation: int
    exact: bool
    shortfall: int
    binding: bool

    def describe(self, name: Names) -> str:
        relation = "exactly" if self.exact else "at least"
        return must(self, name, f"be {relation} {self.distance()} apart")

    def sign(self) -> str:
        return f"{'=' if self.exact else '≥'} {self.distance()}"

    def distance(self) -> str:
        return str(self.separation)


class BrokenInHertz(Broken):
    """One that was stated with a unit."""

    hertz: int

    def distance(self) -> str:
        return f"{kilohertz(self.hertz)} kHz"


@dataclass(frozen=True, eq=False)
class Constraints(PairRule):
    """Row `i` asks `|f - g| >= separation[i]`, or `==` where `exact[i]`.

    Where it was stated with a unit, it asks for `hertz[i]`, and `separation[i]` is the steps that
    this takes on the raster. `hertz` is 0 for the other rows, and `None` if all are such.
    """

    kind = "separation"
    survives_merging = True

    separation: Ints
    exact: Flags
    hertz: Ints | None = None

    @classmethod
    def build(cls, *columns: Any, **named: Any) -> "Constraints":
        """From the columns of `listed`, in order."""
        return cls.listed(*columns, **named).tidied()

    @classmethod
    def listed(
        cls,
        a: ArrayLike,
        b: ArrayLike,
        separation: ArrayLike,
        exact: ArrayLike = False,
        penalty: Any = PLAIN,
        hertz: ArrayLike = 0,
    ) -> "Constraints":
        first, wanted = np.asarray(a, np.int32), np.asarray(separation)
        refuse_above(len(first), MAX_CONSTRAINTS, "constraints")
        if wanted.size and not (wanted.min() >= 0 and wanted.max() <= MAX_SEPARATION):
            raise InputError("a separation is out of range", f"Use 0 to {MAX_SEPARATION:,}")
        if wanted.dtype.kind == "f" and (wanted % 1).any():
            raise InputError("a separation is not a whole number", "Count it in channels")
        return cls(
            a=first,
            b=np.asarray(b, np.int32),
            penalty=Costs.of(penalty, len(first)),
            separation=np.broadcast_to(wanted.astype(np.int32, copy=False), first.shape),
            exact=np.broadcast_to(np.asarray(exact, bool), first.shape),
            hertz=np.broadcast_to(np.asarray(hertz, np.int64), len(first))
            if np.any(hertz)
            else None,
        )

    def tidied(self) -> Self:
        """In order, and without the rows that ask nothing or that another row implies."""
        rows = self._facing_up().where((self.separation > 0) | self.exact)
        pair = rows.a.astype(np.int64) << 32 | rows.b
        if (pair[1:] > pair[:-1]).all():
            return rows
        mark = np.minimum(rows.penalty.units, 0).astype(np.int8)
        keys = [-rows.separation, mark, rows.exact, pair]
        if rows.hertz is not None:
            keys.insert(0, -np.where(rows.hertz > 0, rows.hertz, 1 << 62))
        order = np.lexsort(keys)
        is_repeat = np.append(False, mark[order[1:]] < 0)
        for key in (*keys[-3:], *(key * rows.exact for key in keys[:-3])):
            is_repeat[1:] &= key[order[1:]] == key[order[:-1]]
        return rows[order[~is_repeat]]

    def pair_starts(self) -> Ints:
        """The first row of each pair of cells."""
        new = np.ones(len(self), bool)
        new[1:] = (self.a[1:] != self.a[:-1]) | (self.b[1:] != self.b[:-1])
        return np.flatnonzero(new)

    def binding(self, objective: Objective) -> Flags:
        binding = super().binding(objective)
        return binding | self.exact if objective.counts_breaches else binding

    def on_raster(self, frequencies: Raster | None) -> Self:
        if frequencies is None or frequencies.stride == 1:
            return self
        separation = self.separation.astype(np.int64) * frequencies.stride
        if self.hertz is not None:
            separation = np.where(self.hertz > 0, -(-self.hertz // frequencies.step), separation)
        refuse_above(int(separation.max(initial=0)), MAX_SEPARATION, "steps in a separation")
        return replace(self, separation=separation.astype(np.int32))

    @property
    def reach(self) -> int:
        return int(self.separation.max(initial=1))

    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        """The Hz that are missing, in steps, rounded up."""
        wanted = self.separation * np.int64(tuning.step)
        if self.hertz is not None and tuning.step > 1:
            wanted = np.where(self.hertz > 0, self.hertz, wanted)
        missing = wanted - np.abs(tuning.hertz[first] - tuning.hertz[second])
        np.abs(missing, out=missing, where=self.exact)
        short: Ints = missing if tuning.step == 1 else -(-missing // tuning.step)
        return short

    def breach(self, row: int, first: int, second: int, shortfall: int, binding: bool) -> Broken:
        separation, exact = int(self.separation[row]), bool(self.exact[row])
        if self.hertz is None or not self.hertz[row]:
            return Broken(first, second, separation, exact, shortfall, binding)
        broken = BrokenInHertz(first, second, separation, exact, shortfall, binding)
        broken.hertz = int(self.hertz[row])
        return broken

    def edges(self) -> Edges:
        return Edges(self, self.exact, self.separation)

    def list_columns(self) -> dict[str, list[Any]]:
        separations = self.separation.tolist()
        if self.hertz is not None:
            each = zip(separations, self.hertz.tolist(), strict=True)
            separations = [f"{kilohertz(hertz)} kHz" if hertz else steps for steps, hertz in each]
        if not self.exact.any():
            return {"separation": separations}
        return {"separation": separations, "relation": np.where(self.exact, "exactly", "").tolist()}

    def suspects(self, cells: Cells, tuning: Tuning) -> Iterator[tuple[Self, Ints, Ints]]:
        if (cells.demand == 1).all():
            for begin in range(0, len(self), BATCH):
                batch = self[begin : begin + BATCH]
                yield batch, batch.a, batch.b
            return
        # With transmitters sorted by cell and then channel, those of a cell that lie too close to
        # a given channel are side by side. So a demand of thousands needs no millions of tests.
        key = (cells.cell_of << 32) + tuning.steps
        order = np.argsort(key, kind="stable")
        key = key[order]
        margin = 0 if tuning.offset is None else int(tuning.offset.max()) // tuning.step + 1
        for part in batches(cells.demand[self.a]):
            batch = self[part]
            row, place = ranges(cells.first[batch.a], cells.demand[batch.a])
            reach = np.where(batch.exact, 1 << 30, batch.separation + margin)[row]
            centre = (batch.b[row].astype(np.int64) << 32) + tuning.steps[order[place]]
            low = np.searchsorted(key, centre - reach, side="right")
            low = np.where(batch.a[row] == batch.b[row], place + 1, low)
            count = np.maximum(np.searchsorted(key, centre + reach) - low, 0)
            for piece in batches(count):
                which, other = ranges(low[piece], count[piece])
                yield batch[row[piece][which]], order[place[piece][which]], order[other]
