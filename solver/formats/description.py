"""Saying what was read: one line for `solve`, and all of it for `describe`."""

from typing import Any

import msgspec
import numpy as np

from solver.formats.recipe_files import found_recipe
from solver.formats.sources.reading import Reading
from solver.model.base import BaseProblem
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.costs import HARD
from solver.model.errors import InputWarning
from solver.model.settled import SettledProblem
from solver.words import counted

_SHOWN = 12


def facts(problem: SettledProblem, reading: Reading) -> dict[str, Any]:
    rows = problem.constraints
    soft = rows.penalty[rows.soft].floats()
    used = [problem.domains[index] for index in np.unique(problem.domain_of) if index >= 0]
    return {
        "problem": problem.name,
        "read": summary(problem, reading),
        "files": [
            {key: getattr(record, key) for key in ("name", "kind", "columns", "notes")}
            for record in reading.files
        ],
        "recipe": msgspec.to_builtins(found_recipe(reading)[0]),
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
        "channel_kind": problem.channel_kind.name,
        "hard": int((rows.penalty.units == HARD).sum()),
        "duplex": int(rows.exact.sum()),
        "with_penalty": len(soft),
        "penalties": [float(soft.min()), float(soft.max())] if len(soft) else None,
        "domains": [domain.describe(channels) for channels in used[:_SHOWN]],
        "fixed": int(problem.fixed.sum()),
        "on_air": int((problem.start.channels >= 0).sum()),
        "warnings": [*problem.warnings, *map(str, doubts(problem, reading))],
        **caveats(reading),
        "objective": problem.objective,
    } | {key: value for rule in problem.rules for key, value in rule.facts().items()}


def caveats(reading: Reading) -> dict[str, Any]:
    """What a verdict takes no account of."""
    unused = (heading for record in reading.files for heading in record.unused_columns)
    idle = [{"setting": rule.setting, "columns": list(rule.columns)} for rule in reading.idle_rules]
    return {"unused_columns": list(dict.fromkeys(unused)), "idle_rules": idle}


def doubts(problem: SettledProblem, reading: Reading) -> list[InputWarning]:
    """What only the channels show: that the entries of a matrix may be no separations."""
    matrix = next(
        (file for file in reading.files if file.recipe and file.recipe.kind == "matrix"), None
    )
    rows = problem.constraints
    if not (matrix and len(rows) and problem.domains) or (problem.domain_of < 0).any():
        return []
    if any(map(domain.is_open, problem.domains)):
        return []
    channels = np.concatenate(problem.domains)
    if problem.frequencies:
        channels = problem.frequencies.places(channels)
    width = int(np.ptp(channels)) if len(channels) else 0
    beyond = int(np.count_nonzero(rows.separation > max(width + 1, 3)))
    if beyond * 2 <= len(rows):
        return []
    cause = (
        f"{beyond:,} of the {len(rows):,} entries are read as separations, but exceed the "
        f"{width:,} between the lowest channel and the highest"
    )
    remedy = "If they are weights or penalties, give them in a pair list, headed from,to,penalty"
    return [InputWarning(cause, remedy, matrix.name)]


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
    if left_out := sum(record.rows_left_out for record in reading.files):
        parts.append(f"leaving out {counted(left_out, 'row')} by the recipe")
    for record in reading.files:
        if record.values_left_out:
            values = counted(record.values_left_out, "value")
            parts.append(
                f"leaving out {values} of interference below {record.least_interference:f}"
            )
    if isinstance(problem.frequencies, Band):
        parts.append(f"in the band {problem.frequencies.source}")
    return ", ".join(parts)
