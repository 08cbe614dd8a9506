"""TSPLIB export, for an outside solver to find the Hamiltonian path bound."""

import numpy as np

from solver.model.base import BaseProblem
from solver.words import printable


def write_tsplib(problem: BaseProblem) -> str:
    """A last city at distance 0 from all makes the shortest tour the shortest path."""
    matrix = problem.matrix()[np.ix_(problem.cell_of, problem.cell_of)]
    np.fill_diagonal(matrix, 0)
    head = {
        "NAME": printable(problem.name),
        "TYPE": "TSP",
        "COMMENT": "transmitters in order, and a last city that opens the tour into a path",
        "DIMENSION": problem.size + 1,
        "EDGE_WEIGHT_TYPE": "EXPLICIT",
        "EDGE_WEIGHT_FORMAT": "FULL_MATRIX",
    }
    lines = [f"{key}: {value}" for key, value in head.items()] + ["EDGE_WEIGHT_SECTION"]
    lines += [" ".join(map(str, row)) for row in np.pad(matrix, (0, 1)).tolist()]
    return "\n".join([*lines, "EOF", ""])
