"""The state after a step of the clique procedure."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.costs import Exact
from solver.strategy.exploration.credit import Credit, Least, Shown

BEGIN, ASSIGN, AGAIN, FIX = "begin", "assign C", "assign C again", "fix C"
EXTEND, UNFIX, IMPROVE = "extend to G", "unfix C", "improve G freely"
SEARCH, FOUND = "search for a near clique", "search for a near clique, and choose it"
NOTHING_SHOWN = Shown()


class ValidAssignment(NamedTuple):
    """A valid assignment, of the whole problem or of a subgraph's members."""

    channels: Ints
    value: Exact
    credit: Credit


@dataclass(frozen=True, eq=False)
class Step:
    """The state after a step. `members` are the transmitters of the subgraph C, in order."""

    action: str
    members: Ints
    channels: Ints
    """For each member; NONE until it is assigned."""
    is_fixed: bool = False
    whole: ValidAssignment | None = None
    """An assignment of the whole problem G."""
    shown: Shown = NOTHING_SHOWN
    note: str = ""
    """Why the step gained nothing, if so."""
    subgraph_value: Exact | None = None
    """s(C)."""
    subgraph_credit: Credit = NOTHING_SHOWN.credit

    @classmethod
    def of(cls, action: str, members: Ints, shown: Shown = NOTHING_SHOWN) -> "Step":
        return cls(action, members, np.full(len(members), NONE), shown=shown)

    @property
    def is_assigned(self) -> bool:
        return self.subgraph_value is not None

    @property
    def bound(self) -> Least:
        """L(C), a lower bound for G as well."""
        return self.shown.bound

    @property
    def value(self) -> Exact | None:
        """s(G)."""
        return self.whole.value if self.whole else None

    @property
    def most(self) -> Least:
        return self.whole.value if self.whole else math.inf

    @property
    def sigma(self) -> Exact | None:
        """s(G) - s(C): what the rest of the problem adds to C's assignment."""
        if self.action != EXTEND or self.value is None or self.subgraph_value is None:
            return None
        return self.value - self.subgraph_value
