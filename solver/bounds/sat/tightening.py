"""SAT on the whole problem, asked for one channel less than the best assignment has.

One formula serves throughout, so what was learnt at one span speeds up the next. Each answer is
a better assignment, or the proof that the best one is optimal.
"""

from contextlib import closing, suppress

import numpy as np

from solver.bounds.sat.cadical import RemoteCadical
from solver.bounds.sat.encoding import Encoding, clause_estimate
from solver.bounds.sat.refuting import METHOD, MOST_CLAUSES
from solver.engine.consistency import exclude_fixed
from solver.engine.context import Context
from solver.engine.slices import Slices

MOST_DEMAND = 2.0
"""Twins make the formula grow with the square of the demand, and SAT weak."""


def suits_tightening(context: Context) -> bool:
    """The question must be about one range of channels: given, or shrinking from the top."""
    instance, graph = context.instance, context.instance.graph
    is_anchored = instance.is_bounded if instance.objective.counts_channels else instance.can_shift
    return (is_anchored or instance.objective.counts_from_zero) and len(
        graph.cell_of
    ) <= MOST_DEMAND * graph.cells


def tighten(context: Context) -> Slices[None]:
    # The helper may be killed for its memory; the other tasks go on.
    with closing(RemoteCadical()) as solver, suppress(EOFError, OSError):
        yield from _tighten(context, solver)


def _tighten(context: Context, solver: RemoteCadical) -> Slices[None]:
    instance, board, graph = context.instance, context.board, context.instance.graph
    counts_channels = instance.objective.counts_channels
    low, high = instance.lowest, instance.highest
    if not counts_channels:
        ((low, high),) = instance.windows(int(board.value) - 1)
    cells = np.arange(graph.cells)
    is_too_wide = len(instance.channels(low, high)) * graph.cells > MOST_CLAUSES
    if is_too_wide or high < instance.fixed_channels.max(initial=low):
        return
    spectrum = instance.spectrum(low, high)
    if clause_estimate(graph, spectrum, cells) > MOST_CLAUSES:
        return
    exclude_fixed(graph, spectrum)
    encoding, is_new, asked = Encoding(graph, spectrum), True, None
    if counts_channels:
        encoding.count_channels()
    for cell in cells.tolist():
        encoding.include(cell)
    while not board.closed:
        target, at_most = int(board.value) - 1, None
        if asked != target and counts_channels:
            at_most = encoding.at_most(target)
        elif asked != target:
            ((_, high),) = instance.windows(target)
            width = int(np.searchsorted(spectrum.channel, high, "right"))
            encoding.keep_below(width)
            if instance.can_shift:
                encoding.favour_lower_half(int(graph.degrees(True).argmax()), width)
        answer = solver.ask(is_new, encoding.take(), at_most)
        is_new, asked = False, target
        if answer is False:
            board.prove(target + 1, METHOD)
        elif answer and not board.offer(encoding.decode(answer), METHOD).valid:
            raise RuntimeError("the checker refused an assignment from the SAT solver")
        yield
