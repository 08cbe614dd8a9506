"""Fingerprints of problems, by which saved explorations are found.

If the fingerprint of a problem changed, its users would lose their explorations. So a new field of
a rule or a band must be dealt with in `_released_fields`. `tests/release` has those of a release.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from solver.model.arrays import NONE
from solver.model.channels.bands import Band
from solver.model.costs import HARD
from solver.model.objective import Objective
from solver.model.rules.overlap import Overlap
from solver.model.settled import SettledProblem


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
        item = list(_released_fields(item).values())
    if isinstance(item, list | tuple):
        yield from (part for element in item for part in _contents(element))
    elif isinstance(item, np.ndarray):
        yield repr(item.tolist()).encode() if item.dtype == object else item.tobytes()
    else:
        yield repr(item).encode()


def _released_fields(item: Any) -> dict[str, Any]:
    """Its fields as format version 2 knew them. A later one counts only where it has an effect."""
    values = {attribute.name: getattr(item, attribute.name) for attribute in fields(item)}
    if isinstance(item, Overlap) and not item.ring.any():
        del values["ring"]
    if isinstance(item, Band):
        # These, and Wi-Fi's newer channels, only shape the domains, which count anyway.
        del values["parts"], values["is_assumed"]
        is_older = ~np.isin(item.channels, item.wifi_facts.newer if item.wifi_facts else ())
        values |= {"channels": item.channels[is_older], "steps_of": item.steps_of[is_older]}
    return values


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
