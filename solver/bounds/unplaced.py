"""Lower bounds on what must be left unplaced when the spectrum is too small.

A clique has room for only so many transmitters, and the losses of cliques that share no cell add
up. The other bound here is an exhaustive search.
"""

from typing import NamedTuple

import numpy as np

from solver.bounds.packing import count_blocks
from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.engine.clashes import add_clashes
from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.kernels import SLICE, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Floats, Ints
from solver.verify.costs.crowds import Crowds

MOST_CLIQUES = 300
PAUSED, FOUND, EXHAUSTED = range(3)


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
        witness = instance.witness_of(Crowds, [*crowds, *lone])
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


class Tree(NamedTuple):
    """By depth: the cell, its priority, its slot (the width for none), and the loss so far."""

    cell: Ints
    priority: Ints
    slot: Ints
    lost: Floats
    in_way: Ints
    depth: Ints


def exhaust_unplaced(context: Context, spectrum: Spectrum) -> Slices[None]:
    board, graph, priority = (
        context.board,
        context.instance.graph,
        context.instance.priorities,
    )
    free = np.flatnonzero(spectrum.fixed == NONE)
    order = free[np.lexsort((-graph.degrees(True)[graph.cell_of[free]], -priority[free]))]
    slots, width = np.full(len(order) + 1, NONE), len(spectrum.channel)
    in_way = np.where(spectrum.allowed, 0, 1)
    tree = Tree(
        graph.cell_of[order], priority[order], slots, np.zeros(len(slots)), in_way, np.zeros(1, int)
    )
    while (state := _descend(graph, spectrum, tree, float(board.value), SLICE)) != EXHAUSTED:
        if state == FOUND:
            chosen = spectrum.fixed.copy()
            chosen[order] = np.where(slots[:-1] == width, NONE, slots[:-1])
            board.offer(spectrum.channels(chosen), "exhaustion")
        yield
    board.exhausted("exhaustion")


@kernel
def _descend(graph: Graph, spectrum: Spectrum, tree: Tree, limit: float, budget: int) -> int:
    width = len(spectrum.channel)
    while budget > 0:
        depth = tree.depth[0]
        if depth < 0:
            return EXHAUSTED
        if depth == len(tree.cell):
            tree.depth[0] -= 1
            if tree.lost[depth] < limit:
                return FOUND
            continue
        cell, slot = tree.cell[depth], tree.slot[depth] + 1
        if 0 < slot <= width:
            add_clashes(graph, spectrum, tree.in_way, cell, slot - 1, -1, NONE)
        elif slot == 0 and depth and tree.cell[depth - 1] == cell:
            # Twins are interchangeable, so only one order of their channels need be tried.
            slot = tree.slot[depth - 1]
        while slot < width and tree.in_way[cell, slot]:
            slot += 1
        budget -= 30 + width + 10 * (graph.start[cell + 1] - graph.start[cell])
        if slot > width:
            tree.slot[depth], tree.depth[0] = NONE, depth - 1
            continue
        tree.slot[depth] = slot
        least = tree.lost[depth + 1] = tree.lost[depth] + tree.priority[depth] * (slot == width)
        if slot < width:
            add_clashes(graph, spectrum, tree.in_way, cell, slot, 1, NONE)
        for later in range(depth + 1, len(tree.cell)):
            room = 0
            while room < width and tree.in_way[tree.cell[later], room]:
                room += 1
            least, budget = least + tree.priority[later] * (room == width), budget - room
        tree.depth[0] += least < limit
    return PAUSED
