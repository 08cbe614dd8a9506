"""The base class of the rules between two cells, such as separations and forbidden pairs."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Flags, Ints, ranges
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective
from solver.model.rules.rule import (
    Breach,
    Breaches,
    Cells,
    ChannelTrial,
    Names,
    Obstacle,
    Rule,
    Tuning,
)

APART, EXACT, MODULO, FORBIDDEN, OVERLAP, BLOCK, RING = range(7)
"""The kinds of edge that searches know."""


class Edges(NamedTuple):
    """Rules as searches see them.

    MODULO: `separation` is the modulus. BLOCK: it is the size of a block.
    FORBIDDEN: `detail` is the second channel's offset, and the first one's lowest and highest.
    OVERLAP: it is the two sizes and the two origins; `separation` is the larger size and the gap.
    RING: the same, but with the size of the ring in place of the origins.
    """

    rows: "PairRule"
    kind: ArrayLike
    separation: ArrayLike
    detail: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike] = (0, 0, 0, 0)


def must(breach: Breach, name: Names, needs: str) -> str:
    verb = "must" if breach.binding else "should"
    return f"{name(breach.first)} and {name(breach.second)} {verb} {needs}"


@dataclass(frozen=True, eq=False)
class PairRule(Rule):
    """Row `i` binds each transmitter of cell `a[i]` with each other one of cell `b[i]`.

    A kind adds columns. Rows are sorted, with `a <= b`.
    """

    is_binary = True
    of_ends: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Its columns that belong to `a` and to `b`, in pairs."""

    a: Ints
    b: Ints
    penalty: Costs

    @classmethod
    def of(cls, a: ArrayLike, b: ArrayLike, penalty: Any, *columns: ArrayLike) -> Self:
        """A row without a penalty is hard."""
        size = np.size(a)
        refuse_above(size, MAX_CONSTRAINTS, "constraints")
        cost = Costs.of(penalty, size)
        first, second, *rest = (
            np.broadcast_to(np.asarray(column, np.int64), size) for column in (a, b, *columns)
        )
        return cls(first, second, cost.unless(cost.units == PLAIN, HARD), *rest).tidied()

    def tidied(self) -> Self:
        """In order. A hard row counts once, however often it is given."""
        rows = self._facing_up()
        keys = [
            rows.soft,
            *(column for column in rows._columns().values() if column is not rows.penalty),
        ]
        order = np.lexsort([keys[0], *keys[:0:-1]])
        is_new = np.ones(len(rows), bool)
        is_new[1:] = np.any([key[order[1:]] != key[order[:-1]] for key in keys], axis=0)
        return rows[order[is_new | rows.soft[order]]]

    def _facing_up(self) -> Self:
        turned: dict[str, Any] = {}
        for first, second in self.of_ends:
            ours, theirs = getattr(self, first), getattr(self, second)
            turned[first] = np.where(self.a > self.b, theirs, ours)
            turned[second] = np.where(self.a > self.b, ours, theirs)
        return replace(self, a=np.minimum(self.a, self.b), b=np.maximum(self.a, self.b), **turned)

    def _columns(self) -> dict[str, Any]:
        columns = {item.name: getattr(self, item.name) for item in fields(self)}
        return {name: column for name, column in columns.items() if column is not None}

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(**{name: column[rows] for name, column in self._columns().items()})

    def where(self, keep: Flags) -> Self:
        return self if keep.all() else self[keep]

    def joined(self, *others: Self) -> Self:
        parts = [rows._columns() for rows in (self, *others)]
        columns: dict[str, Any] = {"penalty": Costs.joined(part["penalty"] for part in parts)}
        for name in set().union(*parts) - {"penalty"}:
            each = (part.get(name, np.zeros(len(part["a"]), np.int64)) for part in parts)
            columns[name] = np.concatenate(list(each))
        refuse_above(len(columns["a"]), MAX_CONSTRAINTS, "constraints")
        return type(self)(**columns).tidied()

    def between(self, a: Ints, b: Ints) -> Self:
        """The same rows, for other cells."""
        return replace(self, a=a.astype(self.a.dtype), b=b.astype(self.b.dtype)).tidied()

    def renumbered(self, number: Ints) -> Self:
        rows = self.where((number[self.a] >= 0) & (number[self.b] >= 0))
        return rows.between(number[rows.a], number[rows.b])

    def divided(self, parts: Cells, demand: Ints) -> Self:
        row, a, b = parts.pairs(self.a, self.b)
        loops = np.flatnonzero(self.a == self.b)
        loop, part = ranges(parts.first[self.a[loops]], parts.demand[self.a[loops]])
        loop, part = loops[loop[demand[part] > 1]], part[demand[part] > 1]
        return self[np.append(row, loop)].between(np.append(a, part), np.append(b, part))

    def beyond_fixed(self, cells: Cells, fixed: Tuning, objective: Objective) -> Self:
        is_fixed = fixed.steps[cells.first[:-1]] != NONE
        return self.where(~(is_fixed[self.a] & is_fixed[self.b]))

    def pair_counts(self, demand: Ints) -> Ints:
        """How many pairs of transmitters each row joins."""
        a, b = demand[self.a], demand[self.b]
        return np.where(self.a == self.b, a * (a - 1) // 2, a * b)

    @property
    def soft(self) -> Flags:
        return self.penalty.is_priced

    def binding(self, objective: Objective) -> Flags:
        """The rows that an assignment must keep under `objective`."""
        if objective.counts_breaches:
            return np.equal(self.penalty.units, HARD)
        return ~self.soft | objective.breaks_nothing

    def binding_part(self, objective: Objective) -> Self:
        return self.where(self.binding(objective))

    def prices(self, objective: Objective, shortfall: Ints) -> Costs:
        """What breaking each row by so much adds to the value; HARD where it must be kept."""
        if objective.pays_penalties:
            prices = self.penalty
        elif objective.counts_shortfall:
            prices = Costs.of(shortfall)
        else:
            prices = Costs.of(int(objective.counts_breaches), len(self))
        return prices.unless(self.binding(objective), HARD)

    def costs(self, cells: Cells) -> tuple[Costs, Ints, int]:
        rows = self.where(self.soft)
        return rows.penalty, rows.pair_counts(cells.demand), 1

    def in_units(self, cells: Cells, whole: Callable[[Costs, Ints | int], Ints]) -> Self:
        return replace(self, penalty=Costs(whole(self.penalty, 1)))

    def suspects(self, cells: Cells, tuning: Tuning) -> Iterator[tuple[Self, Ints, Ints]]:
        """Batches of a row and two transmitters, among which is every broken pair, once."""
        row, first, second = cells.pairs(self.a, self.b)
        yield self[row], first, second

    def broken(
        self, cells: Cells, tuning: Tuning, objective: Objective
    ) -> Iterator[tuple[Self, Ints, Ints, Ints]]:
        """Batches of a row, two transmitters that break it, and their shortfall."""
        is_placed = tuning.steps != NONE
        for rows, first, second in self.suspects(cells, tuning):
            short = rows.shortfalls(tuning, first, second)
            bad = np.flatnonzero(short > 0)
            bad = bad[is_placed[first[bad]] & is_placed[second[bad]]]
            if (excused := tuning.excused) is not None:
                is_excused = excused[first[bad]] & excused[second[bad]]
                bad = bad[~(is_excused & rows[bad].binding(objective))]
            yield rows[bad], first[bad], second[bad], short[bad]

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        for rows, first, second, short in self.broken(cells, tuning, objective):
            binding = rows.binding(objective)
            found = Breaches(short, binding, rows.penalty.total(), ())
            if sample:
                shown = np.argsort(~binding, kind="stable")[:sample]
                columns = (column[shown].tolist() for column in (first, second, short, binding))
                found = found._replace(
                    sample=list(map(rows.breach, shown.tolist(), *columns)),
                    prices=rows[shown].prices(objective, short[shown]).floats().tolist(),
                )
            yield found

    def against(self, tuning: Tuning, cell: int, rival: int, tried: Tuning) -> Ints:
        """For a single row: its shortfall with one of `cell` on each place that is `tried`."""
        ours = 1 + np.arange(len(tried.steps))
        ends = (ours, 0 * ours) if self.a[0] == cell else (0 * ours, ours)
        return self.shortfalls(tuning[[rival]].joined(tried), *ends)

    def obstacles(self, trial: ChannelTrial) -> Iterator[Obstacle]:
        for index in np.flatnonzero((self.a == trial.cell) | (self.b == trial.cell)).tolist():
            row = self[[index]]
            other, needs = (
                int(row.a[0] + row.b[0] - trial.cell),
                row.breach(0, 0, 0, 1, True).sign(),
            )
            text = f"{trial.labels[other]}{' needs' if needs[0] in '≥=' else ':'} {needs}"
            is_binding = bool(row.binding(trial.objective)[0])
            for rival in trial.rivals_in(other):
                short = row.against(trial.tuning, trial.cell, rival, trial.tried)
                where = np.flatnonzero(short > 0)
                cost = row[0 * where].prices(trial.objective, short[where]).floats()
                yield Obstacle(where, rival, text, is_binding, cost, needs)

    @abstractmethod
    def shortfalls(self, tuning: Tuning, first: Ints, second: Ints) -> Ints:
        """For each row, above 0 if these transmitters of its two cells break it."""

    @abstractmethod
    def breach(
        self, row: int, first: int, second: int, shortfall: int, binding: bool
    ) -> Breach: ...

    @abstractmethod
    def edges(self) -> Edges: ...

    @abstractmethod
    def list_columns(self) -> dict[str, list[Any]]:
        """The columns of a pair list that state its rows, beside the cells and the penalty."""
