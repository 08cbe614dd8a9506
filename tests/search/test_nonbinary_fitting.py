"""The search that takes spectrum from an assignment, under rules on many transmitters."""

import itertools

import numpy as np

import solver
from solver import Options
from solver.search.nonbinary import fitting
from solver.search.nonbinary.state import DraftModel
from solver.settling import settle_for_search
from tests import brute


def test_distant_cells_come_to_share_their_channels():
    """Only A and B disturb each other, and so do C and D."""
    problem = solver.from_tables(
        cells={"cell": list("ABCD")},
        signals={"point": list("PPQQ"), "cell": list("ABCD"), "dbm": [-60, -62, -60, -62]},
        settings={"protection": 9, "channels": "1-9"},
    )
    context = brute.context_of(settle_for_search(problem, Options(objective="order")))
    board = context.board
    assert board.offer(context.instance.from_plan(np.array([1, 3, 6, 9])), "start").valid
    search = fitting.narrow(context, DraftModel(context.instance), fitting.Rasters(context))
    for _ in itertools.islice(search, 200):
        if board.value == 2:
            break
    assert board.best.score.order == 2
