"""Witnesses: the transmitters that a lower bound rests on, kept for writing its certificate."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solver.model.arrays import Ints, offsets


class Witness(NamedTuple):
    """`argument` makes the verifier's argument from its groups, which costs nothing until then.

    The groups take `sizes` of the `transmitters` in turn.
    """

    argument: Callable[..., Any]
    transmitters: Ints
    sizes: Ints

    def within(self, numbers: Ints) -> "Witness":
        """For a larger problem, in which its transmitters have these numbers."""
        return self._replace(transmitters=numbers[self.transmitters])

    def groups(self, name_of: list[str]) -> list[dict[str, int]]:
        """`name_of` has the cell of each transmitter, or nothing for one that is to be left out."""
        each = np.split(self.transmitters, offsets(self.sizes)[1:-1])
        return [dict(Counter(name_of[t] for t in group.tolist() if name_of[t])) for group in each]
