import numpy as np

import solver
from solver.engine.slices import finish, limited
from solver.search.fitting.colouring import is_colouring, recolour
from tests import brute


def test_crossover_finds_a_planted_colouring_of_cells_with_demands():
    rng = np.random.default_rng(1)
    group = np.arange(60) % 6
    matrix = np.triu(rng.random((60, 60)) < 0.6, 1) & (group[:, None] != group)
    problem = solver.Problem.from_matrix(matrix + np.eye(60, dtype=int), 1 + (group == 0))
    context = brute.context_for(problem, "span")
    assert is_colouring(context.instance)
    context.board.offer(
        context.instance.from_plan(
            solver.solve(
                problem,
                solver.Options(
                    method="sequential",
                    parameters={"sequential": {"ordering": "LF1", "selection": "S", "rule": "SAF"}},
                ),
            ).assignment.channels
        ),
        "start",
    )
    assert context.board.value > 6
    finish(limited(recolour(context), 200))
    assert context.board.value == 6
