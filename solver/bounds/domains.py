"""A lower bound on the span, from arc consistency on the transmitters' domains.

A span is too small if every range of channels that wide leaves some cell without room.
"""

from solver.engine.board import Board
from solver.engine.slices import Slices

METHOD = "arc consistency"


def window_bound(board: Board) -> Slices[None]:
    """Raise the bound past every value at which arc consistency empties each window."""
    instance = board.instance
    step = 1
    while not board.closed:
        value = int(min(board.bound + step, board.value)) - 1
        for low, high in instance.windows(value):
            if instance.pruned(instance.graph, instance.channels(low, high)):
                if step == 1:
                    return
                step = max(step // 4, 1)
                break
            yield
        else:
            board.prove(value + 1, METHOD)
            step *= 2
        yield
