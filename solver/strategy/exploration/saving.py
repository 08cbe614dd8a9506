"""An exploration's saved form."""

import json
import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import msgspec
import numpy as np

from solver.model.arrays import NONE
from solver.model.checker import score
from solver.model.errors import InputError
from solver.model.limits import MAX_CHANNEL
from solver.model.settled import SettledProblem
from solver.strategy.exploration.credit import Credit, Shown, Where, highest
from solver.strategy.exploration.fingerprints import fingerprint, other_rules_digest
from solver.strategy.exploration.history import History
from solver.strategy.exploration.steps import BEGIN, Step, ValidAssignment

FORMAT_VERSION = 3
_AFRESH = "Delete it to begin afresh"
_SavedCredit = tuple[str, str]
_NO_CREDIT = "", Where.UNKNOWN.name


class _SavedStep(msgspec.Struct):
    """Values are fractions, as text. Version 1 has spans only, and does not state s(C).
    Versions 1 and 2 have no branches and no credits.
    """

    action: str
    members: list[int]
    channels: list[int]
    is_fixed: bool
    whole: list[int] | None
    bound: int | str
    note: str
    subgraph_value: str | None = None
    bound_credit: _SavedCredit = _NO_CREDIT
    subgraph_credit: _SavedCredit = _NO_CREDIT
    whole_credit: _SavedCredit = _NO_CREDIT


class _SavedExploration(msgspec.Struct):
    format_version: int
    problem: str
    position: int
    steps: list[_SavedStep]
    dropped: _SavedStep | None = None
    """The best assignment and bound that no step need hold."""
    parents: list[int] = []
    branches: list[int] = []
    names: list[str] = []
    branch: int = 0
    other_rules: str = ""


def dump_history(problem: SettledProblem, history: History, best: Step) -> str:
    saved = _SavedExploration(
        format_version=FORMAT_VERSION,
        problem=fingerprint(problem),
        other_rules=other_rules_digest(problem),
        position=history.position,
        steps=[_saved(step) for step in history.steps],
        dropped=_saved(best),
        parents=history.parents,
        branches=history.branches,
        names=history.names,
        branch=history.branch,
    )
    return json.dumps(msgspec.to_builtins(saved))


def _saved(step: Step) -> _SavedStep:
    def saved(credit: Credit) -> _SavedCredit:
        return credit.method, credit.where.name

    return _SavedStep(
        action=step.action,
        members=step.members.tolist(),
        channels=step.channels.tolist(),
        is_fixed=step.is_fixed,
        whole=step.whole.channels.tolist() if step.whole else None,
        bound=str(step.bound),
        note=step.note,
        subgraph_value=str(step.subgraph_value) if step.is_assigned else None,
        bound_credit=saved(step.shown.credit),
        subgraph_credit=saved(step.subgraph_credit),
        whole_credit=saved(step.whole.credit) if step.whole else _NO_CREDIT,
    )


def load_history(problem: SettledProblem, content: str) -> tuple[History, Step]:
    """Also gives the best assignment with the best bound."""
    try:
        saved = msgspec.convert(json.loads(content), _SavedExploration)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise InputError(f"this is not a saved exploration ({error})", _AFRESH) from None
    if saved.format_version > FORMAT_VERSION:
        raise InputError("the exploration was saved by a later fastui", "Upgrade to open it")
    if saved.problem != fingerprint(problem) or not _has_rules_of(problem, saved.other_rules):
        raise InputError("the exploration is of another problem", _AFRESH)
    if saved.format_version < FORMAT_VERSION:
        saved = _as_one_branch(saved)
    try:
        steps = [_step(problem, step) for step in saved.steps]
        every = [_step(problem, saved.dropped), *steps] if saved.dropped else steps
        history = History(
            steps, saved.parents, saved.branches, saved.names, saved.position, saved.branch
        )
        if not (len(steps) == len(saved.parents) == len(saved.branches) and history.is_sound()):
            raise ValueError
    except (ValueError, KeyError, ZeroDivisionError):
        raise InputError("the saved exploration is damaged", _AFRESH) from None
    best = Step.of(BEGIN, steps[0].members, highest(*(step.shown for step in every)))
    return history, replace(best, whole=min(every, key=lambda step: step.most).whole)


def _has_rules_of(problem: SettledProblem, other_rules: object) -> bool:
    """Versions 1 and 2 do not say which they have."""
    return other_rules in ("", other_rules_digest(problem))


def saving_path(problem: SettledProblem, folder: Path, user: str) -> Path:
    """Problems that share a fingerprint get files of their own; the first has the plain name."""
    plain = folder / f"{fingerprint(problem)}-{user}.json"
    apart = plain.with_stem(f"{plain.stem}-{other_rules_digest(problem)}")
    with suppress(OSError, ValueError, AttributeError, RecursionError):
        if not _has_rules_of(problem, json.loads(plain.read_bytes()).get("other_rules", "")):
            return apart
    return apart if apart.exists() else plain


def _as_one_branch(saved: _SavedExploration) -> _SavedExploration:
    """In versions 1 and 2, each step follows the one before it."""
    count = len(saved.steps)
    parents = [NONE, *range(count - 1)]
    return msgspec.structs.replace(saved, parents=parents, branches=[0] * count, names=[""])


def _step(problem: SettledProblem, saved: _SavedStep) -> Step:
    if not _fits(problem, saved):
        raise ValueError
    members, channels = np.array(saved.members, np.int64), np.array(saved.channels, np.int64)
    bound = math.inf if saved.bound == "inf" else _fraction(str(saved.bound))
    shown = Shown(bound, _credit(saved.bound_credit))
    step = Step(saved.action, members, channels, saved.is_fixed, shown=shown, note=saved.note)
    if saved.subgraph_value:
        value, credit = _fraction(saved.subgraph_value), _credit(saved.subgraph_credit)
        step = replace(step, subgraph_value=value, subgraph_credit=credit)
    elif isinstance(saved.bound, int) and len(members) and channels.min() != NONE:
        step = replace(step, subgraph_value=int(np.ptp(channels)))
    if saved.whole is None:
        return step
    found = score(problem, whole := np.array(saved.whole, np.int64), sample=0)
    if not found.valid:
        raise ValueError
    return replace(
        step, whole=ValidAssignment(whole, found.exact_value, _credit(saved.whole_credit))
    )


def _credit(saved: _SavedCredit) -> Credit:
    method, where = saved
    return Credit(method, Where[where])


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
