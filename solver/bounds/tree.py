"""The spanning-tree bound: transmitters in channel order form a path, and a path is a tree."""

import numpy as np

from solver.model.arrays import Ints


def tree_bound(matrix: Ints, demand: Ints) -> int:
    """The weight of a least spanning tree over the transmitters of these cells (Prim)."""
    matrix = matrix.copy()
    single = np.flatnonzero(demand == 1)
    far = int(matrix.max()) + 1
    matrix[single, single] = far
    # One transmitter of each cell spans the cells; each other hangs on by its cheapest edge.
    total = int(((demand - 1) * matrix.min(axis=1)).sum())
    distance, outside = matrix[0].copy(), np.arange(len(matrix)) > 0
    for _ in range(len(matrix) - 1):
        nearest = int(np.where(outside, distance, far).argmin())
        total += int(distance[nearest])
        outside[nearest] = False
        np.minimum(distance, matrix[nearest], out=distance)
    return total
