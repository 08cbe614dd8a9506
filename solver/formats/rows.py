"""Collecting constraints line by line, in a few bytes each."""

from array import array

from solver.model.constraints import PLAIN, Constraints
from solver.model.limits import MAX_CONSTRAINTS, refuse_above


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

    def build(self) -> Constraints:
        return Constraints.build(self._a, self._b, self._separation, self._exact, self._penalty)
