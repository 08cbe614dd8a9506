"""Why two cells of a network are bound to each other, in a planner's words."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.model.arrays import Floats, Ints

_NO_PAIRS = np.zeros(0, np.int64)


def pair_keys(a: Ints, b: Ints) -> Ints:
    keys: Ints = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


@dataclass(eq=False)
class Relations:
    """The rules themselves are merged and keep no reason, so this is kept beside them."""

    separations: dict[str, int] = field(default_factory=dict)
    """What the settings for sites, neighbours and second neighbours ask for, by their names."""
    listed: Ints = field(default_factory=lambda: _NO_PAIRS)
    """The `pair_keys` of the cells that a table lists as neighbours, in order."""
    near: Ints = field(default_factory=lambda: _NO_PAIRS)
    """The same for those within the reuse distance."""
    distances: Floats = field(default_factory=lambda: np.zeros(0))
    """Those of `near`, in `unit`."""
    unit: str = ""
    reuse_distance: str = ""
    are_hard: bool = False
    """Whether there are neighbours, and they have no penalty."""

    @cached_property
    def _both_ways(self) -> Ints:
        keys = np.append(self.listed, self.near)
        return np.unique(np.append(keys, (keys & 0xFFFFFFFF) << 32 | keys >> 32))

    def neighbours_of(self, cell: int) -> list[int]:
        begin, end = np.searchsorted(self._both_ways, [cell << 32, (cell + 1) << 32])
        return (self._both_ways[begin:end] & 0xFFFFFFFF).tolist()  # type: ignore[no-any-return]

    def reasons(
        self, a: int, b: int, apart: float, labels: tuple[str, ...], are_identities: bool
    ) -> list[str]:
        """Those of neighbours for which the cells `a` and `b` are too few channels `apart`."""
        key, found = min(a, b) << 32 | max(a, b), []
        if apart < self.separations.get("neighbour_separation", -math.inf):
            if _place_of(key, self.listed) is not None:
                found.append("they are neighbours")
            elif (at := _place_of(key, self.near)) is not None:
                distance = f"{float(f'{self.distances[at]:.3g}'):g} {self.unit}"
                found.append(
                    f"they are {distance} apart, within the reuse distance of {self.reuse_distance}"
                )
            found = [
                f"a collision, as {text}" if are_identities and not apart else text
                for text in found
            ]
        if apart < self.separations.get("second_neighbour_separation", -math.inf):
            ours = {labels[cell] for cell in self.neighbours_of(a)}
            between = (labels[cell] for cell in self.neighbours_of(b) if labels[cell] in ours)
            if (label := next(between, None)) is not None:
                text = f"both are neighbours of {label}"
                found.append(f"a confusion, as {text}" if are_identities and not apart else text)
        return found


def _place_of(key: int, keys: Ints) -> int | None:
    at = int(np.searchsorted(keys, key))
    return at if at < len(keys) and keys[at] == key else None
