"""Collecting constraints, line by line or a block at a time, in a few bytes each."""

import io
from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Ints
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.model.rules.pairwise import PairRule
from solver.model.rules.separation import HARD, PLAIN, Constraints


class RowBuffer:
    def __init__(self) -> None:
        self._a, self._b, self._separation = array("i"), array("i"), array("i")
        self._exact, self._penalty = array("b"), array("d")

    def __len__(self) -> int:
        return len(self._a)

    def add(
        self, a: int, b: int, separation: int, exact: bool = False, penalty: float = PLAIN
    ) -> None:
        self._a.append(a)
        self._b.append(b)
        self._separation.append(separation)
        self._exact.append(exact)
        self._penalty.append(penalty)
        if len(self._a) > MAX_CONSTRAINTS:
            refuse_above(len(self._a), MAX_CONSTRAINTS, "constraints")

    def extend(
        self,
        a: Ints,
        b: Ints,
        separation: ArrayLike,
        exact: ArrayLike = 0,
        penalty: ArrayLike = PLAIN,
    ) -> None:
        refuse_above(len(self) + len(a), MAX_CONSTRAINTS, "constraints")
        stores: tuple[array[Any], ...] = (
            self._a,
            self._b,
            self._separation,
            self._exact,
            self._penalty,
        )
        for store, column in zip(stores, (a, b, separation, exact, penalty), strict=True):
            store.frombytes(np.broadcast_to(column, len(a)).astype(store.typecode).tobytes())

    def build(self) -> Constraints:
        return Constraints.build(self._a, self._b, self._separation, self._exact, self._penalty)


class RuleBuffer:
    """Rules of every kind between two cells."""

    def __init__(self) -> None:
        self.separations = RowBuffer()
        self._blocks: dict[type[PairRule], list[Any]] = {Modulo: [], Forbidden: []}
        self._count = 0

    def extend(self, kind: type[PairRule], a: ArrayLike, *columns: ArrayLike) -> None:
        """The columns are those of the kind's `build`."""
        self._count += np.size(a)
        refuse_above(self._count, MAX_CONSTRAINTS, "constraints")
        if np.size(a):
            self._blocks[kind].append(np.broadcast_arrays(a, *columns))

    def build(self, labels: Sequence[str], demand: ArrayLike = 1) -> Problem:
        """With the objective `penalty` if any rule has one."""
        rules = [
            kind.build(*map(np.concatenate, zip(*blocks, strict=True)))
            for kind, blocks in self._blocks.items()
            if blocks
        ]
        problem = Problem.build(labels, self.separations.build(), demand)
        problem = problem.with_rules(
            rule[(rule.a != rule.b) | (problem.demand > 1)[rule.a]] for rule in rules
        )
        is_soft = problem.constraints.soft.any() or any(
            (rule.penalty < HARD).any() for rule in rules
        )
        return replace(problem, objective=Objective.PENALTY) if is_soft else problem


def plain_numbers(block: str, words: dict[int, str]) -> Ints | None:
    """The quick way through lines that are all alike: `words` in their columns, and digits in
    the others, which are returned as columns. `None` leaves the block to be read line by line.
    """
    lines, width = block.count("\n") + 1, len(block.partition("\n")[0].split())
    if not block.isascii() or width <= max(words):
        return None
    rest = block.encode().translate(None, b"0123456789 \t\n")
    if rest != "".join(words.values()).encode() * lines:
        return None
    kinds = [(str(column), "U2" if column in words else "i8") for column in range(width)]
    try:
        table = np.loadtxt(io.StringIO(block), kinds, ndmin=1)
    except (ValueError, OverflowError):
        return None
    if any((table[str(column)] != word).any() for column, word in words.items()):
        return None
    return np.array([table[str(column)] for column in range(width) if column not in words])
