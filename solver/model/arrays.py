"""Array types, and the array helpers that several modules share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NONE = -1
"""No channel, no domain, no partner: real ones are never negative."""


def offsets(counts: Ints) -> Ints:
    """Where each of a row of blocks begins, with the total at the end."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def ranges(begin: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Every index of the ranges `begin[i]` to `begin[i] + count[i]`, after the `i` of each."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (begin - offsets(count)[:-1])[owner]


def ranks(keys: Ints) -> Ints:
    """For each key, how many equal ones come before it."""
    order = np.argsort(keys, kind="stable")
    rank = np.empty(len(keys), np.int64)
    rank[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return rank


def matching(ours: tuple[Ints, Ints], theirs: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """The entries that two multisets of (cell, value) have in common: their places in each."""
    cells, values = map(np.concatenate, zip(ours, theirs, strict=True))
    distinct, value = np.unique(values, return_inverse=True)
    key = np.unique(cells.astype(np.int64) * len(distinct) + value, return_inverse=True)[1]
    first, second = (own * len(key) + ranks(own) for own in np.split(key, [len(ours[0])]))
    _, here, there = np.intersect1d(first, second, assume_unique=True, return_indices=True)
    return here, there
