"""The base class and helpers of arguments: the parts of a certificate that each prove a bound."""

from typing import NamedTuple

import numpy as np
from msgspec import Struct

from solver.model.arrays import Ints
from solver.model.costs import as_number
from solver.verify.limits import Value, require
from solver.verify.subgraph import Group, Subgraph


class VerifiedBound(NamedTuple):
    """A bound, and why it holds. A cost is what the subgraph adds to the floor."""

    value: Value
    text: str


class Argument(Struct, tag_field="argument", forbid_unknown_fields=True, omit_defaults=True):
    groups: list[Group]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        raise NotImplementedError


def figure(value: Value) -> str:
    return f"{as_number(value):,.12g}"


def indices(listed: list[int], count: int) -> Ints:
    """Distinct numbers below `count`."""
    is_distinct = len(set(listed)) == len(listed)
    require(listed and is_distinct and max(listed) < count, "it lists what is not there, or twice")
    return np.array(listed)


def one_each(listed: list[int], count: int) -> Ints:
    require(len(listed) == count, f"it has {len(listed):,} numbers where {count:,} are needed")
    return np.array(listed, np.int64)


def weighted_sum(values: Ints, times: Ints) -> int:
    """In whole numbers of any size. No entry of `times` is negative."""
    return sum(map(int.__mul__, values[times > 0].tolist(), times[times > 0].tolist()))


def require_costs(subgraph: Subgraph) -> None:
    objective = subgraph.network.objective
    require(not objective.breaks_nothing, f"it says nothing under the objective {objective}")


def count_blocks(steps: Ints, width: int) -> int:
    """How many stretches of `width` it takes to cover these steps, which are in rising order."""
    count = place = 0
    while place < len(steps):
        count, place = count + 1, int(np.searchsorted(steps, steps[place] + width))
    return count
