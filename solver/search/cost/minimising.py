"""The search of `auto` for the objectives that may break constraints.

It anneals a network of cells (`cooling/`) where that suits, and otherwise breeds a population
(`links.py`). Any time left goes to large-neighbourhood search on the best assignment.
"""

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.search.cost.annealer import Annealer
from solver.search.cost.cooling.search import CellSearch, suits_cooling
from solver.search.cost.layout import TableLayout
from solver.search.cost.links import breed_links
from solver.search.cost.model import build_model, channels_of, choices
from solver.search.cost.neighbourhoods import improve
from solver.search.cost.population import Population

POLISHING = 20
"""The slices for which the best assignment borrows from one other."""


def lay_out(context: Context, spectrum: Spectrum) -> TableLayout | None:
    """`None` if nothing can move. Raises `TooLarge` if the tables would not fit in memory."""
    model = build_model(context.instance, spectrum)
    if not len(model.movers):
        context.board.offer(channels_of(model, choices(model, context.rng)), "fixed transmitters")
        return None
    return TableLayout(model, context.memory)


class CostSearch:
    """One search, of which each lane runs `minimise`."""

    def __init__(self, context: Context, layout: TableLayout) -> None:
        self.layout, self.population = layout, Population(layout.tables, context.progress)
        self.cells = (
            CellSearch(layout, self.population) if suits_cooling(layout, context.lanes) else None
        )

    def minimise(self, context: Context) -> Slices[None]:
        annealer = Annealer(context, self.layout)
        solution = annealer.solution()
        yield from annealer.quench(solution)
        self.population.add(solution)
        if self.cells:
            yield from self.cells.run(annealer)
        else:
            yield from breed_links(annealer, self.population)
        while True:
            solution = annealer.solution(self.population.best().position)
            donor = self.population.parents(context.rng)[1]
            yield from improve(annealer, solution, POLISHING, donor, lenient=False)
            self.population.add(solution)
