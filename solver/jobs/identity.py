"""Telling whether two runs had the same problem under the same rules."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from solver.model.settled import SettledProblem

# These say what a problem is called, or why its rules and domains are as they are. Any other
# field counts, so a new one keeps problems apart until it is listed here.
_WITHOUT_BEARING = ("name", "attributes", "relations", "offer", "input_warnings")


def rules_digest(problem: SettledProblem) -> str:
    """Where two problems have the same, a plan or a bound of one holds for the other."""
    facts = {item.name: getattr(problem, item.name) for item in fields(problem)}
    for name in _WITHOUT_BEARING:
        del facts[name]
    # The rest of the start is only where a search begins.
    facts["start"] = problem.pinned, problem.start.offset[problem.fixed]
    if problem.objective.is_strict and not problem.counts_changes:
        facts["today"] = None
    digest = hashlib.sha256()
    for part in _parts(facts):
        digest.update(part)
    return digest.hexdigest()[:32]


def _parts(item: object) -> Iterator[bytes]:
    """Each with its type and length, since two kinds of rule can hold the same numbers."""
    yield f"<{type(item).__name__}>".encode()
    if is_dataclass(item):
        item = [getattr(item, field.name) for field in fields(item)]
    elif isinstance(item, Mapping):
        item = list(item.items())
    elif isinstance(item, np.ndarray) and item.dtype.hasobject:
        item = item.tolist()

    if isinstance(item, np.ndarray):
        yield f"{item.dtype}{item.shape}".encode()
        yield item.tobytes()
    elif isinstance(item, list | tuple) and set(map(type, item)) != {str}:
        yield str(len(item)).encode()
        for member in item:
            yield from _parts(member)
    else:
        yield ascii(item).encode()
