"""Building a SAT formula clause by clause, and the arguments that rest on refuting one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solver.model.arrays import Ints
from solver.verify.argument import Argument
from solver.verify.limits import MOST_ENTRIES, Bound, limit
from solver.verify.subgraph import Subgraph

TRUE, FALSE = 1, -1
Meaning = Callable[..., str]
"""What a variable says, given its indices. It is called only for an export."""


class Formula:
    def __init__(self) -> None:
        self.variables, self._size = TRUE, 0
        self.blocks: list[Ints] = [np.array([[TRUE]], np.int32)]
        """Each row is a clause."""
        self._meanings: list[tuple[tuple[int, ...], Meaning]] = []

    def fresh(self, *shape: int, meaning: Meaning) -> Ints:
        """New variables, numbered row by row."""
        self._meanings.append((shape, meaning))
        limit(self.variables + math.prod(shape), MOST_ENTRIES, "variables")
        self.variables += (count := math.prod(shape))
        return np.arange(self.variables - count + 1, self.variables + 1).reshape(shape)

    def ladders(self, count: int, places: int, meaning: Meaning) -> Ints:
        """A row for each of `count` choices among `places`: entry i says that it is i or more."""
        inner = self.fresh(count, max(places - 1, 0), meaning=lambda row, i: meaning(row, i + 1))
        self.add(-inner[:, 1:], inner[:, :-1])
        if not places:
            self.add(FALSE)
        ladders = np.pad(inner, ((0, 0), (1, 1)), constant_values=((0, 0), (TRUE, FALSE)))
        return np.asarray(ladders[:, : places + 1])

    def add(self, *literals: Ints | int) -> None:
        """A clause for each entry of these, once they are broadcast."""
        self._size += len(literals) * math.prod(np.broadcast_shapes(*map(np.shape, literals)))
        limit(self._size, MOST_ENTRIES, "literals")
        columns = [column.ravel() for column in np.broadcast_arrays(*literals)]
        block = np.stack(columns, axis=1).astype(np.int32)
        self.blocks.append(block[(block != TRUE).all(axis=1)])

    def at_most(self, literals: Ints, most: int) -> None:
        """Sinz's counter: `some[i, j]` follows if j or more of the first i are true.

        `literals` are consecutive variables.
        """
        if most < 0:
            self.add(FALSE)
        elif most < len(literals):

            def meaning(i: int, j: int) -> str:
                return f"at least {j + 1} of the variables {literals[0]} to {literals[i]} are true"

            inner = self.fresh(len(literals), most, meaning=meaning)
            some = np.pad(inner, ((1, 0), (1, 1)), constant_values=FALSE)
            some[:, 0] = TRUE
            self.add(-some[:-1], some[1:])
            self.add(-literals[:, None], -some[:-1, :-1], some[1:, 1:])

    def flat(self) -> Ints:
        """All clauses, each with a 0 at its end. FALSE stays only where it is all of a clause."""
        parts = []
        for block in self.blocks:
            is_kept = np.pad(block != FALSE, ((0, 0), (0, 1)), constant_values=True)
            is_kept[:, 0] |= (block == FALSE).all(axis=1)
            parts.append(np.pad(block, ((0, 0), (0, 1)))[is_kept])
        return np.concatenate(parts)

    def meanings(self) -> Iterator[str]:
        """Of each variable in turn, from 1."""
        yield "true"
        for shape, meaning in self._meanings:
            yield from (meaning(*index) for index in np.ndindex(*shape))

    def dimacs(self) -> str:
        clauses = " ".join(map(str, self.flat().tolist())).replace(" 0 ", " 0\n")
        return f"p cnf {self.variables} {sum(map(len, self.blocks))}\n{clauses}\n"


class RefutedArgument(Argument):
    """Its finding counts only together with a refutation of its formula."""

    bound: Bound

    def formula(self, subgraph: Subgraph) -> Formula:
        """One that can be satisfied if a plan has a value below `bound`."""
        raise NotImplementedError
