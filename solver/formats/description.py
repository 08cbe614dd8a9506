"""Saying what was read: one line for `solve`, and all of it for `describe`."""

from dataclasses import asdict
from typing import Any

import numpy as np

from solver.formats.tables.reading import Reading
from solver.model.base import BaseProblem
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.costs import HARD
from solver.model.errors import counted
from solver.model.settled import SettledProblem

_SHOWN = 12


def facts(problem: SettledProblem, reading: Reading) -> dict[str, Any]:
    rows = problem.constraints
    soft = rows.penalty[rows.soft].floats()
    used = [problem.domains[index] for index in np.unique(problem.domain_of) if index >= 0]
    return {
        "problem": problem.name,
        "read": summary(problem, reading),
        "files": [asdict(record) for record in reading.files],
        "cells": len(set(problem.labels)),
        "transmitters": problem.size,
        "labels": list(dict.fromkeys(problem.labels))[:_SHOWN],
        "constraints": len(rows),
        "separations": [int(rows.separation.min()), int(rows.separation.max())]
        if len(rows)
        else None,
        "other_rules": {rule.kind: len(rule) for rule in problem.other_rules},
        "profiles": {},
        "band": problem.frequencies.source if isinstance(problem.frequencies, Band) else None,
        "hard": int((rows.penalty.units == HARD).sum()),
        "duplex": int(rows.exact.sum()),
        "with_penalty": len(soft),
        "penalties": [float(soft.min()), float(soft.max())] if len(soft) else None,
        "domains": [domain.describe(channels) for channels in used[:_SHOWN]],
        "fixed": int(problem.fixed.sum()),
        "on_air": int((problem.start.channels >= 0).sum()),
        "warnings": list(problem.warnings),
    } | {key: value for rule in problem.rules for key, value in rule.facts().items()}


def summary(problem: BaseProblem, reading: Reading) -> str:
    rows, labels = problem.constraints, list(dict.fromkeys(problem.labels))
    kind = reading.kind or reading.files[0].kind
    ends = ", ".join(labels) if len(labels) <= 3 else f"{labels[0]}, {labels[1]}, ..., {labels[-1]}"
    size = counted(problem.size, "transmitter")
    if problem.size != len(labels):
        size += f" in {counted(len(labels), 'cell')}"
    parts = [f"{kind} of {size} ({ends})", counted(len(rows), "constraint")]
    if problem.other_rules and not len(rows):
        parts.pop()
    if len(rows):
        low, high = rows.separation.min(), rows.separation.max()
        parts[-1] += f" of {low}" if low == high else f" of {low} to {high}"
    if soft := int(rows.soft.sum()):
        parts.append(f"{soft:,} with a penalty")
    parts += [rule.summary() for rule in problem.other_rules]
    if isinstance(problem.frequencies, Band):
        parts.append(f"in the band {problem.frequencies.source}")
    return ", ".join(parts)
