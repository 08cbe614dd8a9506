"""A lower bound on what must be left unplaced when the spectrum is too small.

A clique has room for only so many transmitters, and the losses of cliques that share no cell add
up.
"""

import numpy as np

from solver.bounds.packing import count_blocks
from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.verify.costs.crowds import CrowdArgument

MOST_CLIQUES = 300


def crowded_cliques(context: Context, spectrum: Spectrum) -> Slices[None]:
    """A level-p clique has room for one transmitter in each block of p + 1 channels.

    `spectrum` must leave out what clashes with fixed transmitters.
    """
    instance, graph = context.instance, context.instance.separations
    free = np.bincount(graph.cell_of[spectrum.fixed == NONE], minlength=graph.cells)
    priority = instance.priorities[graph.first[:-1]]

    def loss(clique: Clique) -> int:
        counts = np.minimum(clique.counts, free[clique.cells])
        usable = spectrum.channel[spectrum.allowed[clique.cells[counts > 0]].any(axis=0)]
        excess = counts.sum() - count_blocks(usable, clique.level + 1)
        return int(np.sort(np.repeat(priority[clique.cells], counts))[: max(excess, 0)].sum())

    alone = np.where(spectrum.allowed.any(axis=1), 0, free * priority)
    for cell in np.flatnonzero((free > 1) & (graph.cosite > 0)).tolist():
        alone[cell] = loss(
            Clique(int(graph.cosite[cell]) - 1, np.array([cell]), free[[cell]], True)
        )
    total, is_used, owner = int(alone.sum()), np.zeros(graph.cells, bool), graph.owners()
    crowds: list[Ints] = []

    def free_members(cell: int) -> Ints:
        begin, end = graph.first[cell : cell + 2]
        return np.asarray(begin + np.flatnonzero(spectrum.fixed[begin:end] == NONE))

    def prove(method: str) -> None:
        lone = map(free_members, np.flatnonzero((alone > 0) & ~is_used).tolist())
        witness = instance.witness_of(CrowdArgument, [*crowds, *lone])
        context.board.prove(total, method, np.flatnonzero(is_used | (alone > 0)), witness)

    prove("co-site")
    for _ in range(MOST_CLIQUES):
        is_open = ~(is_used[owner] | is_used[graph.other])
        rest = graph._replace(separation=graph.separation * is_open, cosite=graph.cosite * ~is_used)
        gain, best = 0, None
        for level in levels(rest):
            clique = yield from CliqueSearch(rest, level, context.rng).run(2)
            if (
                not is_used[clique.cells].any()
                and (more := loss(clique) - alone[clique.cells].sum()) > gain
            ):
                gain, best = more, clique
        if not best:
            return
        total += gain
        is_used[best.cells] = True
        each = zip(best.cells.tolist(), best.counts.tolist(), strict=True)
        crowds.append(np.concatenate([free_members(cell)[:count] for cell, count in each]))
        prove("disjoint cliques")
