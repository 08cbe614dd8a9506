"""One step of the clique procedure, and an exploration's saved form."""

import hashlib
import json
from dataclasses import dataclass

import msgspec
import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.costs import HARD
from solver.model.errors import InputError
from solver.model.limits import MAX_CHANNEL
from solver.model.settled import SettledProblem

FORMAT_VERSION = 1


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
    bound: int = 0
    """L(C), a lower bound for G as well."""
    note: str = ""

    @property
    def is_assigned(self) -> bool:
        return bool(len(self.members) and self.channels.min() != NONE)

    @property
    def subgraph_span(self) -> int | None:
        """s(C)."""
        return int(np.ptp(self.channels)) if self.is_assigned else None

    @property
    def span(self) -> int | None:
        """s(G)."""
        return None if self.whole is None else int(np.ptp(self.whole))

    @property
    def sigma(self) -> int | None:
        """s(G) - s(C): what the rest of the problem adds."""
        if self.span is None or self.subgraph_span is None:
            return None
        return self.span - self.subgraph_span


class _SavedStep(msgspec.Struct):
    action: str
    members: list[int]
    channels: list[int]
    is_fixed: bool
    whole: list[int] | None
    bound: int
    note: str


class _Saved(msgspec.Struct):
    format_version: int
    problem: str
    position: int
    steps: list[_SavedStep]
    dropped: _SavedStep | None = None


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
    return digest.hexdigest()[:32]


def dump_steps(problem: SettledProblem, steps: list[Step], position: int, dropped: Step) -> str:
    last, *saved = map(vars, (dropped, *steps))
    record = {"format_version": FORMAT_VERSION, "problem": fingerprint(problem)}
    return json.dumps(
        record | {"position": position, "steps": saved, "dropped": last}, default=np.ndarray.tolist
    )


def load_steps(problem: SettledProblem, content: str) -> tuple[list[Step], int, Step]:
    remedy = "Delete it to begin afresh"
    try:
        saved = msgspec.convert(json.loads(content), _Saved)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"this is not a saved exploration ({error})", remedy) from None
    if saved.format_version > FORMAT_VERSION:
        raise InputError("the exploration was saved by a later fastui", "Upgrade to open it")
    if saved.problem != fingerprint(problem):
        raise InputError("the exploration is of another problem", remedy)
    every = [*([saved.dropped] if saved.dropped else saved.steps[:1]), *saved.steps]
    if not (0 <= saved.position < len(saved.steps) and all(_fits(problem, s) for s in every)):
        raise InputError("the saved exploration is damaged", remedy)
    dropped, *steps = [
        Step(
            step.action,
            np.array(step.members, np.int64),
            np.array(step.channels, np.int64),
            step.is_fixed,
            None if step.whole is None else np.array(step.whole, np.int64),
            step.bound,
            step.note,
        )
        for step in every
    ]
    return steps, saved.position, dropped


def _fits(problem: SettledProblem, step: _SavedStep) -> bool:
    return (
        step.members == sorted(set(step.members))
        and all(0 <= member < problem.size for member in step.members)
        and len(step.channels) == len(step.members)
        and (step.whole is None or len(step.whole) == problem.size)
        and all(NONE <= channel <= MAX_CHANNEL for channel in step.channels + (step.whole or []))
    )
