"""Today's plan, and the cost of retuning carriers that are on the air."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.model.arrays import NONE, Flags, Ints, matching
from solver.model.costs import Costs
from solver.model.rules.rule import Cells, ChannelTrial, Obstacle, Tuning


@dataclass(frozen=True, eq=False)
class Retuning:
    """Entry `i` of `on_air` is a carrier that cell `cell[i]` has today. It belongs to no one
    transmitter, so a cell may have more of them than its demand, or fewer.
    """

    cell: Ints
    on_air: Tuning
    move_cost: Costs
    """For each cell."""
    departed: Sequence[tuple[str, int]] = ()
    """The label and channel of each carrier whose cell has left the network."""

    @property
    def is_priced(self) -> bool:
        return bool(self.move_cost[self.cell].units.any())

    @property
    def counts(self) -> Ints:
        """How many carriers each cell has today."""
        return np.bincount(self.cell, minlength=len(self.move_cost))

    def where(self, keep: Flags) -> "Retuning":
        return replace(self, cell=self.cell[keep], on_air=self.on_air[keep])

    def kept(self, cells: Cells, tuning: Tuning) -> tuple[Ints, Ints]:
        """The transmitters that are on a carrier of today, and those carriers."""
        return matching((cells.cell_of, tuning.hertz), (self.cell, self.on_air.hertz))

    def retunings(self, cells: Cells, tuning: Tuning) -> Ints:
        """For each cell: the smaller of its carriers now and today, less those that it keeps."""
        size = len(self.move_cost)
        placed = np.bincount(cells.cell_of[tuning.steps != NONE], minlength=size)
        kept = np.bincount(cells.cell_of[self.kept(cells, tuning)[0]], minlength=size)
        result: Ints = np.minimum(placed, self.counts) - kept
        return result

    def predecessors(self, cells: Cells, tuning: Tuning) -> Ints:
        """For each transmitter, the carrier of today that it keeps or replaces, or NONE."""
        carrier = np.full(len(tuning.steps), NONE)
        keepers, kept = self.kept(cells, tuning)
        carrier[keepers] = kept
        others = np.flatnonzero(carrier == NONE)
        others = others[np.argsort(tuning.steps[others] == NONE, kind="stable")]
        left = np.delete(np.arange(len(self.cell)), kept)
        here, there = matching((cells.cell_of[others], 0 * others), (self.cell[left], 0 * left))
        carrier[others[here]] = left[there]
        return carrier

    def obstacles(self, trial: ChannelTrial, limit: int | None) -> Iterator[Obstacle]:
        """Wherever it could not keep a carrier that the rest of its cell leaves to it."""
        others = trial.tuning.only(np.arange(len(trial.tuning.steps)) != trial.transmitter)
        is_left = self.cell == trial.cell
        is_left[self.kept(trial.cells, others)[1]] = False
        is_away = ~np.isin(trial.tried.hertz, self.on_air.hertz[is_left])
        cost = float(self.move_cost[[trial.cell]].total())
        if cost and is_left.any() and trial.objective.pays_penalties:
            yield Obstacle(np.flatnonzero(is_away), NONE, "a retuning", False, cost)
        if limit is not None:
            retunings = self.retunings(trial.cells, others)
            if_away = retunings.sum() + (retunings[trial.cell] < is_left.sum())
            is_beyond = if_away - ~is_away > limit
            yield Obstacle(np.flatnonzero(is_beyond), NONE, "the limit on the changes", True, 0)

    def dealt(self, cells: Cells, is_free: Flags) -> Ints:
        """Its carriers, dealt out in order to these transmitters; NONE for the others."""
        free, carrier = np.flatnonzero(is_free), np.full(len(is_free), NONE)
        here, there = matching((cells.cell_of[free], 0 * free), (self.cell, 0 * self.cell))
        carrier[free[here]] = there
        return carrier

    def seats(self, cells: Cells, is_free: Flags) -> Ints:
        """The channels of the carriers that are `dealt`."""
        return np.append(self.on_air.channels, NONE)[self.dealt(cells, is_free)]


def seated(cells: Cells, channels: Ints, seats: Ints, fixed: Flags) -> Ints:
    """Each cell's free channels dealt out again, so that whoever has a seat on one takes it."""
    free = np.flatnonzero(~fixed & (cells.demand[cells.cell_of] > 1))
    if not len(free):
        return channels
    cell = cells.cell_of[free]
    owners, taken = matching((cell, seats[free]), (cell, channels[free]))
    result = channels.copy()
    result[free[owners]] = channels[free[taken]]
    result[np.delete(free, owners)] = channels[np.delete(free, taken)]
    return result
