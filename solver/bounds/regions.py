"""Growing regions of strongly tied cells, so that a large network can be bounded in parts."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats, Ints, offsets


class Ties(NamedTuple):
    """Those of cell `c` are `start[c]` up to `start[c + 1]`, and each has one the other way."""

    start: Ints
    other: Ints
    strength: Floats

    @classmethod
    def of(cls, cells: int, a: Ints, b: Ints, strength: Floats) -> "Ties":
        owner = np.append(a, b)
        order = np.argsort(owner, kind="stable")
        start = offsets(np.bincount(owner, minlength=cells))
        return cls(start, np.append(b, a)[order], np.tile(strength, 2)[order])

    def loads(self) -> Floats:
        """The sum for each cell."""
        return np.diff(np.append(0, np.cumsum(self.strength, dtype=float))[self.start])

    def region(self, seed: int, size: int, is_free: Flags | None = None) -> Ints:
        """From `seed` on, always the free cell that is most strongly tied to those before it."""
        pull = np.zeros(len(self.start) - 1) if is_free is None else np.where(is_free, 0, -np.inf)
        cells = [seed]
        while len(cells) < size:
            ties = slice(self.start[cells[-1]], self.start[cells[-1] + 1])
            np.add.at(pull, self.other[ties], self.strength[ties].astype(float))
            pull[cells[-1]] = -np.inf
            if pull[strongest := int(pull.argmax())] <= 0:
                break
            cells.append(strongest)
        return np.array(cells)
