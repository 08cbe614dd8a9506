"""A problem as its files state it, which is what every format is read into."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.base import BaseProblem
from solver.model.channels.scan import Scan
from solver.model.costs import Costs
from solver.model.errors import InputError
from solver.model.limits import MAX_TRANSMITTERS, refuse_above
from solver.model.objective import Objective
from solver.model.rules.separation import Constraints


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem(BaseProblem):
    """A run's options override `objective`, `channels` and `blocked`, and its start `plan`."""

    objective: Objective | None = None
    channels: str | None = None
    blocked: str | None = None
    scan: Scan | None = None
    was_read_in_hertz: bool = False
    """Whether some of its channels or separations hold only with its own frequencies."""
    knows_radio: bool = True
    """Else blocked MHz bar only the centres within them, and a start replaces all of `plan`."""
    has_neighbours: bool = False
    """Whether it has neighbours or interference, whose rules depend on the width of a channel."""
    overruled: Constraints | None = None
    """Prices of what a hard separation forbids anyway. They count only where that is excused."""
    plan: StartFile | None = None
    """The assignment that its own files state. It counts as today's, unless `today` is given."""
    is_plan_binding: bool = False
    """Whether what `plan` fixes stays fixed beside another start."""
    today: StartFile | None = None
    """What a job says is on the air. Changes then count from it, and not from `plan` or a start."""
    move_cost: Costs | None = None
    """For each cell, what retuning one of its transmitters costs; PLAIN where it does not say."""
    scenario: str | None = None
    """For a whole COST 259 scenario, its SCENARIO_ID; empty if it states none."""

    @classmethod
    def build(
        cls, labels: Sequence[str], constraints: Constraints, demand: ArrayLike = 1
    ) -> "Problem":
        """A problem with no domains and nothing on air."""
        counts = np.broadcast_to(np.asarray(demand, np.int64), len(labels))
        size = int(counts.sum())
        refuse_above(size, MAX_TRANSMITTERS, "transmitters")
        if size <= 0 or counts.min() < 0:
            raise InputError("there are no transmitters", "Give some cell a demand of 1 or more")
        return cls(
            labels=tuple(labels),
            demand=counts,
            constraints=constraints,
            domain_of=np.full(len(labels), NONE),
        ).without_idle_rows()

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        demand: ArrayLike = 1,
        labels: Sequence[str] | None = None,
    ) -> "Problem":
        """A problem from a square matrix of separations, whose diagonal is the co-site one.

        Of two unequal entries for a pair, the larger counts.
        """
        square = np.asarray(matrix)
        if square.ndim != 2 or len(square) != square.shape[1]:
            raise InputError("the matrix is not square", "Give a row and a column for each cell")
        names = [str(i + 1) for i in range(len(square))] if labels is None else labels
        if len(set(names)) != len(square) or np.size(demand) not in (1, len(square)):
            raise InputError("labels or demands do not fit the matrix", "Give one for each row")
        a, b = np.nonzero(square)
        return cls.build(names, Constraints.build(a, b, square[a, b]), demand)

    def on_air(self, today: Assignment | None) -> "Problem":
        """With this as `today`, unless it is `None`."""
        if today is None:
            return self
        today.require_size(self.size)
        return replace(self, today=StartFile.around(today))

    @property
    def is_plan_priced(self) -> bool:
        """Whether it costs something to depart from its own plan, even without a replan."""
        if self.plan is None or self.move_cost is None:
            return False
        return bool((self.move_cost[self.cell_of[self.plan.channels != NONE]].units > 0).any())

    def _of_cells(self, cells: Ints, demand: Ints, members: Ints, **more: Any) -> Self:
        plan = self.plan and StartFile.around(self.plan.of(members))
        today = self.today and StartFile.around(self.today.of(members))
        move_cost = None if self.move_cost is None else self.move_cost[cells]
        return super()._of_cells(
            cells,
            demand,
            members,
            plan=plan,
            today=today,
            move_cost=move_cost,
            overruled=None,
            scenario=None,
        )
