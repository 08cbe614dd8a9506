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
