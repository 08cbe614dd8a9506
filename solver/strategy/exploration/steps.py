"""One step of the clique procedure, and an exploration's saved form."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from fractions import Fraction

import msgspec
import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.checker import score
from solver.model.costs import HARD, Exact
from solver.model.errors import InputError
from solver.model.limits import MAX_CHANNEL
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
from solver.strategy.exploration.parts import Least

FORMAT_VERSION = 2
EXTEND, UNFIX, IMPROVE = "extend to G", "unfix C", "improve G freely"
AGAIN, SEARCH = "assign C again", "search for a near clique"
_AFRESH = "Delete it to begin afresh"


@dataclass(frozen=True, eq=False)
class Step:
    """The state after a step. `members` are the transmitters of the subgraph C, in order."""

    action: str
    members: Ints
    channels: Ints
    """For each member; NONE until it is assigned."""
    is_fixed: bool = False
    whole: Ints | None = None
    """An assignment of the whole problem G."""
    bound: Least = 0
    """L(C), a lower bound for G as well."""
    note: str = ""
    subgraph_value: Exact | None = None
    """s(C)."""
    value: Exact | None = None
    """s(G)."""

    @classmethod
    def of(cls, action: str, members: Ints, bound: Least) -> "Step":
        return cls(action, members, np.full(len(members), NONE), bound=bound)

    @property
    def is_assigned(self) -> bool:
        return self.subgraph_value is not None

    @property
    def most(self) -> Least:
        return math.inf if self.value is None else self.value

    @property
    def sigma(self) -> Exact | None:
        """s(G) - s(C): what the rest of the problem adds to C's assignment."""
        if self.action != EXTEND or self.value is None or self.subgraph_value is None:
            return None
        return self.value - self.subgraph_value


class _SavedStep(msgspec.Struct):
    """Values are fractions, as text. Version 1 has spans only, and does not state s(C)."""

    action: str
    members: list[int]
    channels: list[int]
    is_fixed: bool
    whole: list[int] | None
    bound: int | str
    note: str
    subgraph_value: str | None = None


class _Saved(msgspec.Struct):
    format_version: int
    problem: str
    position: int
    steps: list[_SavedStep]
    dropped: _SavedStep | None = None
    """The best assignment and bound that no step need hold."""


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
        item = [getattr(item, own.name) for own in fields(item)]
    if isinstance(item, list | tuple):
        yield from (part for own in item for part in _contents(own))
    elif isinstance(item, np.ndarray):
        yield repr(item.tolist()).encode() if item.dtype == object else item.tobytes()
    else:
        yield repr(item).encode()


def fingerprint(problem: SettledProblem) -> str:
    """Tells a problem from any other, whatever its file is called."""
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


def dump_steps(problem: SettledProblem, steps: list[Step], position: int, best: Step) -> str:
    def saved(step: Step) -> dict[str, object]:
        own = {name: getattr(step, name) for name in _SavedStep.__struct_fields__}
        value = step.subgraph_value
        return own | {
            "bound": str(step.bound),
            "subgraph_value": None if value is None else str(value),
        }

    record = {"format_version": FORMAT_VERSION, "problem": fingerprint(problem)}
    return json.dumps(
        record | {"position": position, "steps": list(map(saved, steps)), "dropped": saved(best)},
        default=np.ndarray.tolist,
    )


def load_steps(problem: SettledProblem, content: str) -> tuple[list[Step], int, Step]:
    """The steps, the position, and the best assignment with the best bound."""
    try:
        saved = msgspec.convert(json.loads(content), _Saved)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"this is not a saved exploration ({error})", _AFRESH) from None
    if saved.format_version > FORMAT_VERSION:
        raise InputError("the exploration was saved by a later fastui", "Upgrade to open it")
    if saved.problem != fingerprint(problem):
        raise InputError("the exploration is of another problem", _AFRESH)
    every = [*([saved.dropped] if saved.dropped else saved.steps[:1]), *saved.steps]
    try:
        if not (0 <= saved.position < len(saved.steps) and all(_fits(problem, s) for s in every)):
            raise ValueError
        steps = [_step(problem, step) for step in every]
    except (ValueError, ZeroDivisionError):
        raise InputError("the saved exploration is damaged", _AFRESH) from None
    best = min(steps, key=lambda step: step.most)
    bound = max(step.bound for step in steps)
    return (
        steps[1:],
        saved.position,
        replace(steps[1], whole=best.whole, value=best.value, bound=bound),
    )


def _step(problem: SettledProblem, saved: _SavedStep) -> Step:
    members, channels = (np.array(own, np.int64) for own in (saved.members, saved.channels))
    bound = math.inf if saved.bound == "inf" else _fraction(str(saved.bound))
    step = Step(saved.action, members, channels, saved.is_fixed, bound=bound, note=saved.note)
    if saved.subgraph_value:
        step = replace(step, subgraph_value=_fraction(saved.subgraph_value))
    elif isinstance(saved.bound, int) and len(members) and channels.min() != NONE:
        step = replace(step, subgraph_value=int(np.ptp(channels)))
    if saved.whole is None:
        return step
    found = score(problem, whole := np.array(saved.whole, np.int64), sample=0)
    if not found.valid:
        raise ValueError
    return replace(step, whole=whole, value=found.exact_value)


def _fraction(text: str) -> Fraction:
    above, _, below = text.partition("/")
    return Fraction(int(above), int(below or 1))


def _fits(problem: SettledProblem, step: _SavedStep) -> bool:
    return (
        step.members == sorted(set(step.members))
        and all(0 <= member < problem.size for member in step.members)
        and len(step.channels) == len(step.members)
        and (step.whole is None or len(step.whole) == problem.size)
        and all(NONE <= channel <= MAX_CHANNEL for channel in step.channels + (step.whole or []))
    )
