"""Array types, and the array helpers that several modules share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.model.limits import refuse_above

Ints = NDArray[Any]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]

NONE = -1
"""No channel, no domain, no partner: real ones are never negative."""
BATCH = 1 << 16
"""Work on so many pairs at once, to bound the memory. Larger batches are hardly quicker."""


def offsets(counts: Ints) -> Ints:
    """Where each of a row of blocks begins, with the total at the end."""
    begins = np.zeros(len(counts) + 1, np.int64)
    begins[1:] = counts
    return np.cumsum(begins, out=begins)


def ranges(begin: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Every index of the ranges `begin[i]` to `begin[i] + count[i]`, after the `i` of each."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (begin - offsets(count)[:-1])[owner]


def batches(sizes: Ints) -> Iterator[slice]:
    """Runs of entries whose `sizes` add up to about BATCH."""
    total = np.cumsum(sizes)
    begin = 0
    while begin < len(sizes):
        end = int(np.searchsorted(total, total[begin] + BATCH, side="right"))
        yield slice(begin, end)
        begin = end


def pairs_alike(keys: Ints, limit: int, what: str) -> tuple[Ints, Ints]:
    """The places of each two equal keys. More than `limit` pairs are refused, as `what`."""
    order, after = np.argsort(keys, kind="stable"), np.arange(len(keys)) + 1
    later = np.searchsorted(keys[order], keys[order], side="right") - after
    refuse_above(int(later.sum()), limit, what)
    ours, theirs = ranges(after, later)
    return order[ours], order[theirs]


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
    first, second = (side * len(key) + ranks(side) for side in np.split(key, [len(ours[0])]))
    _, here, there = np.intersect1d(first, second, assume_unique=True, return_indices=True)
    return here, there
