"""Short captions and marks for a run, made from its record."""

import math
import time
from typing import Any, NamedTuple

from solver import Objective
from solver.jobs import Record
from solver.words import duration, number, verdict


class Look(NamedTuple):
    mark: str
    tone: str


STATES = {
    "running": Look("▶", "key"),
    "compiling": Look("▶", "key"),
    "suspended": Look("‖", "warn"),
    "queued": Look("·", "muted"),
    "done": Look("✓", "good"),
    "optimal": Look("✓", "good"),
    "feasible": Look("≈", ""),
    "unknown": Look("?", "warn"),
    "infeasible": Look("∅", "warn"),
    "refused": Look("✗", "bad"),
    "failed": Look("✗", "bad"),
    "cancelled": Look("–", "muted"),
    "abandoned": Look("–", "muted"),
    "superseded": Look("✗", "bad"),
}
_DESCENTS = {
    "continue": ("continued", "from"),
    "rerun": ("rerun", "of"),
    "replan": ("replan", "of"),
    "trial": ("trial", "of"),
    "other": ("derived", "from"),
}
_BREACHING = {objective.value for objective in Objective if objective.counts_breaches}


def shown_value(value: Any) -> str:
    """That of a setting."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and math.isfinite(value):
        return number(value)
    return "" if value is None else str(value)


def state_name(run: Record) -> str:
    if run.state == "running" and run.is_compiling:
        return "compiling"
    return run.status or run.state


def state_of(run: Record, names_fixed: bool = True) -> tuple[str, str]:
    """Text and tone. A run's plan keeps every binding rule, so what it breaks is no alarm."""
    state = state_name(run)
    mark, tone = STATES.get(state, Look("?", ""))
    if state == "feasible" and run.value and run.objective in _BREACHING:
        broken = f"{run.violations:,} broken" if run.violations else "some broken"
        return f"{mark} {broken}", tone
    return f"{mark} {verdict(state, run.fixed) if names_fixed else state}", tone


def nature_of(run: Record, names_fixed: bool = True, names_source: bool = True) -> str:
    """What sets it apart from a plain run, as in `186 fixed, replan of net-20260105-093000`."""
    if run.kind != "run":
        word = "study" if run.kind == "study" else "trade-off"
        return f"{word} {run.trials_done}/{run.trials}" if run.trials else word
    facts = [f"{run.fixed:,} fixed"] if run.fixed and names_fixed else []
    is_replan, source = run.settings.get("replan"), run.parent or run.settings.get("start")
    if run.repeats or is_replan or run.parent:
        descent = "trial" if run.is_trial else "replan" if is_replan else "other"
        word, link = _DESCENTS[run.repeats or descent]
        facts.append(f"{word} {link} {source}" if source and names_source else word)
    if (run.repeats or run.is_trial) and is_replan:
        facts.append("replan")
    if run.violations and run.objective not in _BREACHING:
        facts.append(f"{run.violations:,} broken")
    return ", ".join(facts)


def seconds_of(run: Record) -> float:
    """A running run's clock moves in whole seconds, which keeps the screen quiet."""
    if run.state != "running" or not run.started:
        return run.seconds
    return int(run.seconds) if run.is_compiling else max(int(time.time() - run.started), 0)


def time_left(run: Record) -> str:
    """Empty before it has begun, and after it has ended."""
    if run.kind == "study":
        return _study_time_left(run)
    if not run.is_active or run.time_limit is None:
        return ""
    left = math.ceil(run.time_limit - seconds_of(run))
    return f"at most {duration(left)} left" if left > 0 else "its time is up"


def _study_time_left(study: Record) -> str:
    """Its `time_limit` is when it expects to end. Without one, its pace so far has to do."""
    if study.state != "running" or not (0 < study.trials_done < study.trials and study.seconds):
        return ""
    whole = study.time_limit or study.seconds * study.trials / study.trials_done
    return f"about {duration(max(math.ceil(whole - seconds_of(study)), 1))} left"
