"""What `describe` and `check` have found, in words: for the command line and the import view."""

from typing import TYPE_CHECKING, Any

from solver.summary import caveat
from solver.words import counted, coverage, number, some

if TYPE_CHECKING:
    from solver import Assignment
    from solver.model import Score, SettledProblem

_MOST_SHOWN = 10
_FAULTS = {
    "unassigned": "unassigned",
    "outside_domain": "outside domain",
    "moved_fixed": "fixed but moved",
}


def problem_facts(found: dict[str, Any]) -> dict[str, str]:
    """Each of those that the problem has, by its name."""
    more = ", ..." if found["cells"] > len(found["labels"]) else ""
    rows = {
        "cells": f"{found['cells']:,}: {', '.join(found['labels'])}{more}",
        "transmitters": f"{found['transmitters']:,}",
        "constraints": f"{found['constraints']:,}",
        "separations": _range(found["separations"]),
        "penalties": found["penalties"]
        and f"{_range(found['penalties'])}, on {found['with_penalty']:,}",
        "marked hard": found["hard"] and f"{found['hard']:,}",
        "duplex pairs": found["duplex"] and f"{found['duplex']:,}",
        **{kind: f"{count:,}" for kind, count in found["other_rules"].items()},
        **{
            f"{name}, kHz": ", ".join(f"{order} {number(khz)}" for order, khz in spacings.items())
            for name, spacings in found["profiles"].items()
        },
        "band": found["band"],
        "channels": "; ".join(found["domains"])[:200] or "any from 1 up",
        "fixed": found["fixed"] and f"{found['fixed']:,}",
        "objective": found["objective"],
    }
    return {name: text for name, text in rows.items() if text}


def _range(ends: list[float] | None) -> str:
    return " to ".join(dict.fromkeys(map(number, ends or ())))


def faults(score: "Score", network: "SettledProblem") -> dict[str, list[str]]:
    """The labels of the transmitters that are at fault by themselves."""
    labels = network.transmitter_labels
    return {key: [labels[transmitter] for transmitter in getattr(score, key)] for key in _FAULTS}


def audit(
    score: "Score", network: "SettledProblem", plan: "Assignment", caveats: dict[str, Any]
) -> list[str]:
    """The verdict, and then what is broken."""
    measures = ["span", "largest", "order", "violations", "errors"]
    measures += ["penalty"] if score.objective.pays_penalties or score.penalty else []
    measures += ["unplaced"] if score.objective.may_leave_out else []
    shown = ", ".join(f"{key} {number(getattr(score, key))}" for key in measures)
    details = [
        f"{counted(len(found), 'transmitter')} {_FAULTS[key]}: {some(found)}"
        for key, found in faults(score, network).items()
        if found
    ]
    if score.excess_changes:
        retuned = counted(score.retuned, "retuning")
        details.append(f"it makes {retuned}, but the limit is {network.max_changes:,}")
    elif score.moving_cost:
        parts = (
            f"interference {number(score.interference)}, moving cost {number(score.moving_cost)}"
        )
        details.append(f"{parts} for {counted(score.retuned, 'retuning')}")
    name = network.names(plan)
    for stray in score.outside_domain[:_MOST_SHOWN]:
        details.append(f"{name(stray)}: {network.why_outside(stray, int(plan.channels[stray]))}")
    if score.covered_share is not None:
        details.append(f"covered {coverage(vars(score))}")
    details += [network.describe(breach, name) for breach in score.broken[:_MOST_SHOWN]]
    if score.violations > _MOST_SHOWN:
        details.append(f"and {score.violations - _MOST_SHOWN:,} more; --out FILE lists all")
    if score.valid and score.violations:
        shown = f"all hard rules are kept; {shown}"
    return [f"{'valid' if score.valid else 'NOT valid'}: {shown}{caveat(caveats)}", *details]
