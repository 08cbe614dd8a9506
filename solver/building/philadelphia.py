"""The Philadelphia problems (Anderson, 1973, and later variants), built from their geometry."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.model.errors import unknown_name
from solver.model.problem import Problem

# The 21 hexagonal cells in axial coordinates, row by row.
_ROWS = ((0, 4), (-2, 4), (-3, 2), (-1, 1))
AXIAL = np.array([(q, r) for r, (low, high) in enumerate(_ROWS) for q in range(low, high + 1)])

M1 = np.full(21, 20)
M2 = np.array([5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25])
M3 = np.array([8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8])

# Demand; the squared distance from which a channel may be reused; and that from which an
# adjacent channel may be.
VARIANTS = {
    "Ph1": (M1, 7, 3),
    "Ph2": (M1, 12, 3),
    "Ph3": (M2, 7, 3),
    "Ph4": (M2, 12, 3),
    "Ph5": (M3, 7, 3),
    "Ph6": (M3, 12, 3),
    **{f"Ph6{tenths}": (np.rint(M3 * tenths / 10).astype(int), 12, 3) for tenths in (2, 4, 6, 8)},
    "Ph6x2": (2 * M3, 12, 3),
    "Ph6x4": (4 * M3, 12, 3),
    "P8": (M3, 12, 4),
}


def on_geometry(demand: ArrayLike, reuse: int = 12, adjacent: int = 3, cosite: int = 5) -> Problem:
    q, r = (AXIAL[:, None] - AXIAL[None]).transpose(2, 0, 1)
    squared = q * q + r * r + q * r
    matrix = np.select([squared == 0, squared < adjacent, squared < reuse], [cosite, 2, 1])
    return Problem.from_matrix(matrix, demand)


def philadelphia_problem(name: str, cosite: int = 5) -> Problem:
    for known, variant in VARIANTS.items():
        if known.lower() == name.lower():
            return replace(on_geometry(*variant, cosite), name=known)
    raise unknown_name("example", name, VARIANTS)
