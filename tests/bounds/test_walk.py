import numpy as np
import pytest

from solver.bounds.walk import walk_bound
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish
from tests import brute


@pytest.mark.parametrize(
    ("name", "cells", "bound"),
    [
        ("Ph6", [2, 3, 8, 9, 10, 16, 17], 426),
        ("Ph1", [2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 20, 21], 179),
    ],
)
def test_philadelphia_subgraphs(name, cells, bound):
    graph = brute.context_for(philadelphia_problem(name)).instance.graph
    cells = np.array(cells) - 1
    assert finish(walk_bound(graph.matrix(cells), graph.demand[cells], 20_000)).value == bound
    assert finish(walk_bound(graph.matrix(cells), graph.demand[cells], 100)) is None
