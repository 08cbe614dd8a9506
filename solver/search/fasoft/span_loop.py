"""The minimum-span loop of the report's section 2.5, around any search that repairs."""

from collections.abc import Callable
from dataclasses import replace

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import Ints
from solver.search.fasoft import sequential
from solver.search.fitting.narrowing import choose_window
from solver.search.fitting.order import fewer_channels

Repair = Callable[[Spectrum, Ints | None], Slices[None]]
"""Looks for a valid assignment on a spectrum, from channels of which some may lie outside it."""


def sequential_start(context: Context) -> Slices[None]:
    """The loop begins with the best sequential assignment, unless there is an assignment."""
    if context.instance.objective.is_strict and not context.board.best:
        yield from sequential.sequential(
            replace(context, label=""), sequential.SequentialParameters()
        )


def narrow(context: Context, repair: Repair) -> Slices[None]:
    """Drop a channel, repair the damage, and repeat until a repair fails."""
    board = context.board
    if not board.best and (spectrum := board.whole_spectrum()):
        yield from repair(spectrum, context.start)
    while (best := board.best) and not board.closed:
        if context.instance.objective.counts_channels:
            spectrum = fewer_channels(context, best.channels)
        else:
            spectrum = yield from choose_window(context, int(board.value) - 1, best.channels)
        if spectrum:
            yield from repair(spectrum, best.channels)
        if board.best is best:
            return
