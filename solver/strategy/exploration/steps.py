"""The state after a step of the clique procedure, and the fingerprint that identifies a problem."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.costs import HARD, Exact
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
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


def is_plain_span(problem: SettledProblem) -> bool:
    is_in_order = getattr(problem.frequencies, "is_in_order", True)
    is_regular = is_in_order and not (problem.excused or (problem.start.offset > 0).any())
    return problem.objective is Objective.SPAN and problem.is_binary and is_regular


def as_in_version_1(problem: SettledProblem) -> SettledProblem:
    """What format version 1 explored in place of `problem`."""
    if problem.objective.is_strict and is_plain_span(span := problem.under(Objective.SPAN)):
        return span
    return problem.bare() if problem.is_binary else problem.separations_only()


def _contents(item: object) -> Iterator[bytes]:
    if is_dataclass(item):
        item = [getattr(item, attribute.name) for attribute in fields(item)]
    if isinstance(item, list | tuple):
        yield from (part for element in item for part in _contents(element))
    elif isinstance(item, np.ndarray):
        yield repr(item.tolist()).encode() if item.dtype == object else item.tobytes()
    else:
        yield repr(item).encode()


def fingerprint(problem: SettledProblem) -> str:
    """Tells problems apart, whatever their files are called; with `other_rules_digest`, all."""
    rows = problem.constraints
    # Saved explorations are found by this, so the order of the rows must stay as it is here.
    price = np.unique(rows.penalty.units, return_inverse=True)[1]
    keys = -rows.separation, price, rows.penalty.units == HARD, rows.exact, rows.b, rows.a
    rows = rows[np.lexsort(keys)] if len(rows.pair_starts()) < len(rows) else rows
    parts = [problem.demand, rows.a, rows.b, rows.separation, rows.exact, problem.domain_of]
    parts += [problem.pinned, *problem.domains]
    digest = hashlib.sha256(json.dumps(problem.labels).encode())
    for part in parts:
        digest.update(np.append(part, NONE).astype("<i4").tobytes())
    if not is_plain_span(problem):
        rest = problem.objective, problem.rules, problem.priority, problem.today, problem.excused
        for item in _contents((*rest, problem.start.offset, problem.frequencies)):
            digest.update(item)
    return digest.hexdigest()[:32]


def other_rules_digest(problem: SettledProblem) -> str:
    """Of the rules beyond separations, which the fingerprint may overlook or mistake."""
    digest = hashlib.sha256()
    for item in _contents([(rule.kind, rule) for rule in problem.other_rules]):
        digest.update(item)
    return digest.hexdigest()[:12]
