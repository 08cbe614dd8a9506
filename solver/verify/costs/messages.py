"""A bound on the cost by message passing, with branching.

Each group is a mover: one free transmitter, or two that are placed together. A message moves cost
from a pair of movers to a position of one of them, and so changes no plan's cost. The least costs
of all movers and pairs then add up to a bound. A position that would lift it to the cutoff is ruled
out, since only cheaper plans matter.
"""

from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from solver.model.arrays import Flags, Ints
from solver.verify.argument import Argument, VerifiedBound, figure, indices, one_each
from solver.verify.limits import MOST_ENTRIES, Natural, Ratio, Whole, limit, require
from solver.verify.network import BARRED, Choices, total
from solver.verify.subgraph import Subgraph
from solver.words import counted

MOST_PAIRS, MOST_DEPTH = 200_000, 1000
FAR = 1 << 50


class Pass(Struct, tag="pass", tag_field="step", forbid_unknown_fields=True):
    """New messages: for each open pair, each of its two ends, and each position left there."""

    messages: list[Whole]


class PositionSplit(Struct, tag="split", tag_field="step", forbid_unknown_fields=True):
    """First the plans that have `mover` on one of these positions, and then the others."""

    mover: Natural
    positions: list[Natural]


class OpenBranch(NamedTuple):
    alive: Flags
    messages: Ints
    """By pair, end and position."""
    bound: int = 0


class MessageArgument(Argument, tag="messages"):
    unit: Ratio
    cutoff: Natural
    steps: list[Pass | PositionSplit]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        search = BranchReplay(Tables(subgraph, self.unit), self.cutoff)
        for step in self.steps:
            search.take(step)
        bounds = [branch.bound for branch in search.branches]
        value = subgraph.network.rounded_up(min([self.cutoff, *bounds]) * Fraction(self.unit))
        cases = counted(1 + sum(isinstance(step, PositionSplit) for step in self.steps), "case")
        text = f"{subgraph} pay {figure(value)} once their costs are shifted among them ({cases})"
        return VerifiedBound(value, text)


class Tables:
    """`alone` has what each mover pays by itself, and `between` what each of `pairs` pays."""

    def __init__(self, subgraph: Subgraph, unit: str) -> None:
        network = self.network = subgraph.network
        require(not network.objective.is_strict, "it is for an objective that counts costs")
        require(subgraph.counts.max() <= 2, "a mover has more than two transmitters")
        subgraph.require_free()
        self._movers = [members.tolist() for members in subgraph.members]
        self._choices: dict[int, Choices] = {}
        self._choice_at: dict[int, Ints] = {}
        """For each transmitter: its choice at each position of its mover."""
        mover_costs = [self._positions(members) for members in self._movers]
        width, pairs = max(1, *map(len, mover_costs)), self._pairs()
        limit(max(len(pairs) * width, len(mover_costs)) * width, MOST_ENTRIES, "entries in a table")
        self.pairs = np.array(pairs, np.int64).reshape(-1, 2)
        self.alive = np.arange(width) < np.array([[len(costs)] for costs in mover_costs])
        self.alone = np.zeros(self.alive.shape, np.int64)
        self.alone[self.alive] = network.in_units(np.concatenate(mover_costs), unit)
        self.between = np.zeros((len(pairs), width, width), np.int64)
        for table, (a, b) in zip(self.between, pairs, strict=True):
            each = [
                self._table(ours, theirs)[np.ix_(self._choice_at[ours], self._choice_at[theirs])]
                for ours, theirs in product(self._movers[a], self._movers[b])
            ]
            table[: len(mover_costs[a]), : len(mover_costs[b])] = network.in_units(
                total(np.array(each), 0), unit
            )

    def _positions(self, members: list[int]) -> Ints:
        """Those that are not barred, in order. A transmitter's last choice is to be left out."""
        self._choices |= {member: self.network.beyond_floor(member) for member in members}
        each = [np.append(self._choices[m].costs, self._choices[m].left_out) for m in members]
        costs = each[0]
        if len(members) == 2:
            together = np.broadcast_arrays(each[0][:, None], each[1], self._table(*members))
            costs = total(np.array(together), axis=0)
        positions = np.nonzero(costs != BARRED)
        self._choice_at |= dict(zip(members, positions, strict=True))
        return np.asarray(costs[positions])

    def _table(self, ours: int, theirs: int) -> Ints:
        cell, other = self.network.problem.cell_of[[ours, theirs]].tolist()
        here, there = self._choices[ours].places, self._choices[theirs].places
        table = np.zeros((len(here.steps) + 1, len(there.steps) + 1), np.int64)
        if other in self.network.rivals(cell):
            table[:-1, :-1] = self.network.table(cell, here, other, there)
        return table

    def _pairs(self) -> list[tuple[int, int]]:
        """The movers that have a rule between them, in order."""
        cell_of, movers_of = self.network.problem.cell_of, dict[int, list[int]]()
        for mover, members in enumerate(self._movers):
            for cell in cell_of[members].tolist():
                movers_of.setdefault(cell, []).append(mover)
        pairs = set[tuple[int, int]]()
        for cell, movers in movers_of.items():
            for rival in self.network.rivals(cell) & movers_of.keys():
                limit(len(pairs) + len(movers) * len(movers_of[rival]), MOST_PAIRS, "pairs")
                pairs.update((a, b) for a, b in product(movers, movers_of[rival]) if a < b)
        return sorted(pairs)


class BranchReplay:
    """`branches` are those that are still open. A step works on the last of them."""

    def __init__(self, tables: Tables, cutoff: int) -> None:
        self.tables, self.cutoff, self.branches = tables, cutoff, list[OpenBranch]()
        messages = np.zeros((len(tables.pairs), 2, len(tables.alone[0])), np.int64)
        self._add(OpenBranch(tables.alive, messages))

    def open_entries(self, alive: Flags) -> Flags:
        """Where a pass has a message. A pair is open if both its ends have a choice left."""
        ends = alive[self.tables.pairs]
        return np.asarray(ends & (ends.sum(axis=2) > 1).all(axis=1)[:, None, None])

    def take(self, step: Pass | PositionSplit) -> None:
        require(self.branches, "it goes on after its last branch")
        limit(len(self.branches), MOST_DEPTH, "open branches")
        limit(
            sum(pending.messages.size for pending in self.branches),
            4 * MOST_ENTRIES,
            "open messages",
        )
        branch = self.branches.pop()
        if isinstance(step, Pass):
            is_open, messages = self.open_entries(branch.alive), np.zeros_like(branch.messages)
            messages[is_open] = one_each(step.messages, int(is_open.sum()))
            self._add(branch._replace(messages=messages))
            return
        mover = indices([step.mover], len(branch.alive))[0]
        is_chosen = np.zeros(branch.alive.shape[1], bool)
        is_chosen[indices(step.positions, len(is_chosen))] = True
        for kept in (~is_chosen, is_chosen):
            alive = branch.alive.copy()
            alive[mover] &= kept
            self._add(branch._replace(alive=alive))

    def _add(self, branch: OpenBranch) -> None:
        """With its positions ruled out for as long as any can be; unless that closes it."""
        alive, bound = branch.alive, branch.bound
        while alive.any(axis=1).all():
            self.tables.network.mind_the_time()
            least, extra = self.weigh(alive, branch.messages)
            if (bound := max(bound, least)) >= self.cutoff:
                return
            kept = alive & (extra < min(self.cutoff - least, 1 << 62))
            if (kept == alive).all():
                self.branches.append(OpenBranch(alive, branch.messages, bound))
                return
            alive = kept

    def weigh(self, alive: Flags, messages: Ints) -> tuple[int, Ints]:
        """The bound, and the least that choosing each position adds to it."""
        tables, (first, second) = self.tables, self.tables.pairs.T
        is_single = alive.sum(axis=1) == 1
        # A pair with a settled end gives all of its cost to the other end.
        messages = messages * self.open_entries(alive)
        settled = np.flatnonzero(is_single[first])
        messages[settled, 1] = tables.between[settled, alive[first[settled]].argmax(axis=1)]
        settled = np.flatnonzero(is_single[second] & ~is_single[first])
        messages[settled, 0] = tables.between[settled, :, alive[second[settled]].argmax(axis=1)]
        shifted = tables.alone.copy()
        np.add.at(shifted, tables.pairs, messages)
        lowest = np.where(alive, shifted, 1 << 62).min(axis=1)
        extra = shifted - lowest[:, None]
        # What is left with the open pairs.
        pairs = np.flatnonzero(~is_single[first] & ~is_single[second])
        given = np.where(alive[tables.pairs[pairs]], messages[pairs], -FAR)
        left = tables.between[pairs] - given[:, 0, :, None] - given[:, 1, None, :]
        at_ends = np.stack([left.min(axis=2), left.min(axis=1)], axis=1)
        least = at_ends[:, 0].min(axis=1)
        np.add.at(extra, tables.pairs[pairs], at_ends - least[:, None, None])
        return sum(lowest.tolist()) + sum(least.tolist()), extra
