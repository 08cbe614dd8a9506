"""Which method found a value or a bound in the clique procedure, and on which subgraph."""

import math
from enum import Enum
from typing import NamedTuple

from solver.engine.board import Board
from solver.model.costs import Exact

Least = Exact | float
"""A lower bound; infinite if there is no assignment."""


class Where(Enum):
    """What a search or a bound worked on. The names are saved; the values are shown."""

    UNKNOWN = ""
    CLIQUE = "on a clique"
    NEAR_CLIQUE = "on a near clique"
    SUBGRAPH = "on C"
    AROUND = "around C"
    WHOLE = "on the whole problem"
    BEST = "(from the best assignment)"
    RUN = "in the run"


class Credit(NamedTuple):
    method: str = ""
    where: Where = Where.UNKNOWN

    def __str__(self) -> str:
        if not self.method or (self.where is Where.CLIQUE and self.method.endswith("clique")):
            return self.method
        return f"{self.method} {self.where.value}"


class Shown(NamedTuple):
    """A lower bound, and what showed it."""

    bound: Least = 0
    credit: Credit = Credit()

    @classmethod
    def on(cls, board: Board, where: Where) -> "Shown":
        bound = math.inf if board.infeasible else board.least
        return cls(bound, Credit(board.proof.method, where) if board.proof else Credit())


def highest(*bounds: Shown) -> Shown:
    """The highest bound. In a tie, the first one wins."""
    return max(bounds, key=lambda shown: shown.bound)
