"""Comparing what `result.json` claims with what has been verified."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solver.jobs.settings import file_settings, make_job, problem_settings, read_settings
from solver.jobs.verifying_tables import ScoredAssignment, as_name
from solver.model.checker import Score, todays_measures
from solver.model.errors import quoted
from solver.model.result import FORMAT_VERSION, Status
from solver.model.settings import Job, Topic, names_under
from solver.model.settled import SettledProblem
from solver.verify.limits import require

Claims = dict[str, Any]
_MEASURES = ("value", "span", "order", "largest", "violations", "errors", "penalty")
_OF_COVERAGE = ("uncovered", "uncoverable", "covered_share")
_NESTED = ("options", "certified", "proof")
_OF_SEARCH = (*names_under(Topic.SEARCH), "parameters")
_LONGEST_SHOWN = 200


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What has been verified without a look at the claims."""

    job: Job
    base: Path
    """The folder of the job's files."""
    sha256: dict[str, str]
    problem: SettledProblem
    plan: ScoredAssignment | None
    score: Score | None
    status: Status
    bound: float | None
    """`None` if no assignment exists."""


def check_claims(stated: Claims, facts: Facts) -> tuple[list[str], list[str]]:
    """The claims that are false, in words; and the keys that are not checked.

    A key may be missing, since earlier releases wrote fewer.
    """
    claims: Claims = {}
    for key, value in stated.items():
        is_nested = key in _NESTED and isinstance(value, dict)
        claims |= {f"{key}.{inner}": value[inner] for inner in value} if is_nested else {key: value}
    right = _right_values(facts)
    # These may be right in several ways.
    judged = {
        "status": _judge_status,
        "lower_bound": _judge_bound,
        "proof.value": _judge_bound,
        "settings": _judge_settings,
        "options.band": _judge_band,
        "sha256": _judge_checksums,
        "unplaced": _judge_unplaced,
        "removed": _judge_removed,
    }
    faults, unchecked = [], []
    for key, value in claims.items():
        if key in judged:
            objection = judged[key](value, claims, facts)
        elif key in right:
            objection = "" if value == right[key] else f"it is {_shown(right[key])}"
        else:
            unchecked.append(key)
            continue
        if objection:
            faults.append(f"it gives {key} as {_shown(value)}, but {objection}")
    return faults, unchecked


def check_job(path: Path, facts: Facts) -> list[str]:
    """A run's job file must state the certificate's problem. Returns the keys of its search."""
    settings = read_settings(path)
    for key in file_settings(settings):
        settings[key] = settings[key].removeprefix(f"{facts.base.name}/")
    stated, right = problem_settings(make_job(settings)), problem_settings(facts.job)
    require(
        stated == right, f"it states {_shown(stated)}, but the certificate is for {_shown(right)}"
    )
    return [key for key, value in settings.items() if key not in right and value != {}]


def uncertified(claims: Claims, bound: float) -> str | None:
    """What the run claims that is neither certified nor shown to be false."""
    if claims.get("status") == Status.INFEASIBLE:
        return "that no assignment exists"
    claimed = claims.get("lower_bound")
    if isinstance(claimed, int | float) and bound < claimed < 1e300:
        return f"a lower bound of {claimed:,.12g}"
    return None


def _right_values(facts: Facts) -> Claims:
    problem, plan = facts.problem, facts.plan
    options = facts.job.options.to_dict() | {"objective": problem.objective}
    right = {f"options.{key}": value for key, value in options.items() if key not in _OF_SEARCH}
    right |= {key: facts.score and getattr(facts.score, key) for key in _MEASURES + _OF_COVERAGE}
    if problem.today:
        right["today"] = todays_measures(problem)
    if problem.today and facts.score:
        right |= {key: getattr(facts.score, key) for key in ("interference", "moving_cost")}
    changes = Counter(row["change"] for row in plan.changes) if plan else Counter()
    return right | {
        "format_version": FORMAT_VERSION,
        "problem": problem.name,
        "objective": problem.objective,
        "transmitters": problem.size,
        "fixed": int(problem.fixed.sum()),
        "excused": problem.excused,
        "retuned": changes["retuned"],
        "added": changes["added"],
        "new_channels": _new_channels(plan) if plan else [],
        "certified.status": facts.status,
        "certified.bound": facts.bound,
    }


def _new_channels(plan: ScoredAssignment) -> list[int]:
    used = {int(row["channel"]) for row in plan.placed if row["fixed"] == "no"}
    if today := plan.problem.today:
        used -= {*today.on_air.channels.tolist(), *(channel for _, channel in today.departed)}
    return sorted(used)


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."


# Each of these gives its objection to a claimed value, or "" if it has none.


def _judge_status(status: Any, claims: Claims, facts: Facts) -> str:
    if facts.score is None:
        is_right = status in (Status.INFEASIBLE, Status.UNKNOWN)
        return "" if is_right else "the folder has no assignment"
    if status == Status.OPTIMAL:
        is_right = claims.get("lower_bound") == facts.score.value
        return "" if is_right else "its lower bound is not the assignment's value"
    return "" if status == Status.FEASIBLE else "the folder has an assignment"


def _judge_bound(bound: Any, claims: Claims, facts: Facts) -> str:
    """One that is only above the certified bound is `uncertified`."""
    if bound is None:
        return ""
    if not (isinstance(bound, int | float) and abs(bound) < 1e300):
        return "that is no bound"
    if facts.score and facts.score.valid and bound > facts.score.value:
        return f"the assignment has the value {facts.score.value}"
    stated = claims.get("lower_bound")
    is_beyond = isinstance(stated, int | float) and bound > stated
    return f"its lower bound is {_shown(stated)}" if is_beyond else ""


def _judge_settings(settings: Any, claims: Claims, facts: Facts) -> str:
    right = problem_settings(facts.job)
    is_right = (
        isinstance(settings, dict)
        and settings.keys() == right.keys()
        and all(_is_setting(key, value, facts) for key, value in settings.items())
    )
    return "" if is_right else f"the certificate is for {_shown(right)}"


def _judge_band(band: Any, claims: Claims, facts: Facts) -> str:
    return "" if _is_setting("band", band, facts) else f"it is {_shown(facts.job.options.band)}"


def _is_setting(key: str, value: Any, facts: Facts) -> bool:
    """The result names a file as the user did, and the certificate names its copy.

    The copy of a folder has the folder's true name, which `.` or a link does not show.
    """
    right = problem_settings(facts.job)
    if key not in file_settings(right) or not isinstance(value, str):
        return bool(value == right.get(key))
    name = Path(value).name
    return right[key] in (value, name, f"{key}-{name}") or (facts.base / right[key]).is_dir()


def _judge_checksums(sha256: Any, claims: Claims, facts: Facts) -> str:
    """A copy may have another name than its original: that of a link, or one with a prefix."""
    if not (isinstance(sha256, dict) and sha256):
        return "the run has read files"
    for name, digest in sha256.items():
        copies = [copy for kept, copy in facts.sha256.items() if f"-{kept}".endswith(f"-{name}")]
        if digest not in (copies or list(facts.sha256.values())):
            return f"that is not the checksum of {quoted(name)}"
    return ""


def _judge_unplaced(labels: Any, claims: Claims, facts: Facts) -> str:
    rows = facts.plan.rows if facts.plan else []
    right = sorted(row["transmitter"] for row in rows if not row["channel"])
    is_right = isinstance(labels, list) and sorted(as_name(str(label)) for label in labels) == right
    return "" if is_right else f"it is {_shown(right)}"


def _judge_removed(carriers: Any, claims: Claims, facts: Facts) -> str:
    gone = (row for row in facts.plan.changes if row["change"] == "removed") if facts.plan else ()
    right = sorted([row["transmitter"], row["old"]] for row in gone)
    is_right = (
        isinstance(carriers, list)
        and all(isinstance(carrier, list) for carrier in carriers)
        and sorted([as_name(str(part)) for part in carrier] for carrier in carriers) == right
    )
    return "" if is_right else f"it is {_shown(right)}"
