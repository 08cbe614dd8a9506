"""Saying what was read: one line for `solve`, and all of it for `describe`."""

from dataclasses import asdict
from typing import Any

import numpy as np

from solver.formats.tables.reading import Reading
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.problem import Problem
from solver.model.rules.coverage import Coverage
from solver.model.rules.intermodulation import NO_WINDOW, ORDERS, Intermodulation
from solver.model.rules.rule import Rule
from solver.model.rules.separation import HARD

_SHOWN = 12


def facts(problem: Problem, reading: Reading) -> dict[str, Any]:
    rows = problem.constraints
    soft, mixing = rows.penalty[rows.soft], problem.rule(Intermodulation)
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
        "profiles": {
            name: dict(
                zip((*ORDERS, "window"), (hz / 1000 for hz in own if hz < NO_WINDOW), strict=False)
            )
            for name, own in (mixing.profiles if mixing else ())
        },
        "band": problem.frequencies.source if isinstance(problem.frequencies, Band) else None,
        "hard": int((rows.penalty == HARD).sum()),
        "duplex": int(rows.exact.sum()),
        "with_penalty": len(soft),
        "penalties": [float(soft.min()), float(soft.max())] if len(soft) else None,
        "domains": [domain.describe(channels) for channels in used[:_SHOWN]],
        "fixed": int(problem.fixed.sum()),
        "on_air": int((problem.present >= 0).sum()),
        "warnings": list(problem.warnings),
    }


def summary(problem: Problem, reading: Reading) -> str:
    rows, labels = problem.constraints, list(dict.fromkeys(problem.labels))
    kind = reading.kind or reading.files[0].kind
    ends = ", ".join(labels) if len(labels) <= 3 else f"{labels[0]}, {labels[1]}, ..., {labels[-1]}"
    size = _count(problem.size, "transmitter")
    if problem.size != len(labels):
        size += f" in {_count(len(labels), 'cell')}"
    parts = [f"{kind} of {size} ({ends})", _count(len(rows), "constraint")]
    if problem.other_rules and not len(rows):
        parts.pop()
    if len(rows):
        low, high = rows.separation.min(), rows.separation.max()
        parts[-1] += f" of {low}" + f" to {high}" * bool(low != high)
    if soft := int(rows.soft.sum()):
        parts.append(f"{soft:,} with a penalty")
    parts += map(_rule, problem.other_rules)
    if isinstance(problem.frequencies, Band):
        parts.append(f"in the band {problem.frequencies.source}")
    return ", ".join(parts)


def _rule(rule: Rule) -> str:
    if isinstance(rule, Intermodulation):
        return f"{_count(len(rule.profiles), 'profile')} in {_count(len(rule.zones), 'zone')}"
    if isinstance(rule, Coverage):
        return f"{_count(len(rule.dbm), 'signal')} at {_count(len(rule), 'point')}"
    return _count(len(rule), f"{rule.kind} rule")


def _count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
