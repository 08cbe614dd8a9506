"""Writing a matrix."""

from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.model.base import BaseProblem


def write_matrix(problem: BaseProblem) -> str:
    """A labelled matrix, with a column of demands unless all are 1. Separations only."""
    grid = problem.matrix()
    labels = [write_label(label) for label in problem.labels]
    is_plain = (problem.demand == 1).all() and "demand" not in map(str.casefold, labels)
    lead = [[] if is_plain else [demand] for demand in problem.demand.tolist()]
    header = ["transmitter"] if is_plain else ["cell", "demand"]
    body = ([label, *lead[i], *grid[i].tolist()] for i, label in enumerate(labels))
    return write_csv([header + labels]) + write_csv(body)
