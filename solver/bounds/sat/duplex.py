"""A bound on the order, for duplex links whose channels fall into fixed pairs.

A link then uses a whole pair, its first end on the lower channel or on the upper. So the order is
at least twice the number of pairs, which colour the links. SAT refutes a number of colours. Pairs
are alike but for the domains that hold them, so a largest clique can be given the first colours.
"""

from contextlib import closing, suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solver.bounds.sat.cadical import RemoteCadical
from solver.bounds.sat.refuting import MOST_CLAUSES
from solver.cliques.maximum import CliqueSearch
from solver.engine.board import Witnesses
from solver.engine.context import Context
from solver.engine.graph import build_graph
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Flags, Ints
from solver.model.rules.separation import Constraints
from solver.verify.sat.duplex import DuplexArgument

METHOD = "colouring of duplex pairs"


class DuplexLinks(NamedTuple):
    """Links `a[i]` and `b[i]` cannot share a pair the same way round if `bars[i, 0]`, nor the other
    way round if `bars[i, 1]`. `holds[link, kind]` says whether it may use a kind of pair.
    """

    first_ends: Ints
    a: Ints
    b: Ints
    bars: Flags
    holds: Flags
    supply: Ints
    """How many pairs there are of each kind."""


def links_of(instance: Instance) -> DuplexLinks | None:
    """`None` if there are none, or if a channel could be paired in two ways."""
    graph, problem = instance.graph, instance.problem
    first = np.flatnonzero((graph.partner > np.arange(graph.cells)) & (graph.gap > 0))
    if not (len(first) and instance.is_bounded):
        return None
    ends = problem.domain_of[first], problem.domain_of[graph.partner[first]], graph.gap[first]
    alike, sort = np.unique(np.stack(ends, axis=1), axis=0, return_inverse=True)
    usable = []
    for ours, theirs, gap in alike.tolist():
        both = (problem.domains[ours], problem.domains[theirs])
        lower = np.union1d(
            *(np.intersect1d(domain, other - gap) for domain, other in (both, both[::-1]))
        )
        usable.append({(channel, channel + gap) for channel in lower.tolist()})
    pairs = set().union(*usable)
    if not pairs or len({channel for pair in pairs for channel in pair}) < 2 * len(pairs):
        return None
    kinds, supply = np.unique(
        [[p in usable_pairs for usable_pairs in usable] for p in pairs], return_counts=True, axis=0
    )
    link, is_second = np.full(graph.cells, NONE), np.zeros(graph.cells, int)
    link[first] = link[graph.partner[first]] = np.arange(len(first))
    is_second[graph.partner[first]] = 1
    rows = problem.constraints
    rows = rows[(link[rows.a] != NONE) & (link[rows.b] != NONE) & (rows.separation > 0)]
    rows = rows[link[rows.a] != link[rows.b]]
    tied, row = np.unique(
        np.sort([link[rows.a], link[rows.b]], axis=0), axis=1, return_inverse=True
    )
    bars = np.zeros((tied.shape[1], 2), bool)
    bars[row.ravel(), is_second[rows.a] ^ is_second[rows.b]] = True
    return DuplexLinks(first, tied[0], tied[1], bars, kinds.T[sort.ravel()], supply)


def duplex_bound(context: Context) -> Slices[None]:
    instance, board = context.instance, context.board
    if not (links := links_of(instance)):
        return
    first, is_edge = links.first_ends, links.bars.all(axis=1)
    rows = Constraints.build(first[links.a[is_edge]], first[links.b[is_edge]], 1)
    graph = build_graph(instance.problem, rows)[0]
    found = (yield from CliqueSearch(graph, 0, context.rng).run(8)).cells
    clique = np.flatnonzero(np.isin(first, found))
    cells = np.append(first[clique], instance.graph.partner[first[clique]])
    colours = len(clique)

    def witness(ends: Ints) -> Witnesses:
        both = np.stack([ends, instance.graph.partner[ends]], axis=1).ravel()
        return instance.witness(
            partial(DuplexArgument, bound=str(2 * colours), clique=len(clique)), both
        )

    board.prove(2 * colours, METHOD, np.sort(cells), witness(first[clique]))
    # The helper may be killed for its memory; the other tasks go on.
    with closing(RemoteCadical()) as solver, suppress(EOFError, OSError):
        while 2 * colours < board.value and 2 * len(links.a) * colours < MOST_CLAUSES:
            answer = solver.ask(True, colouring(links, clique, colours), None) if colours else False
            while answer is None:
                yield
                answer = solver.ask(False, [], None)
            if answer is not False:
                return
            colours += 1
            ends = np.append(first[clique], np.delete(first, clique))
            board.prove(2 * colours, METHOD, None, witness(ends))
            yield


def colouring(links: DuplexLinks, clique: Ints, colours: int) -> list[Ints]:
    """Blocks of clauses. A variable says that a link has a colour; that it is the other way round;
    or that a colour is a pair of some kind.
    """
    from pysat.card import CardEnc

    count, kinds = links.holds.shape
    has = 1 + np.arange(count * colours).reshape(count, colours)
    is_turned = 1 + has.size + np.arange(count)[:, None]
    is_of = 1 + has.size + count + np.arange(colours * kinds).reshape(colours, kinds)

    def clauses(*literals: Ints) -> Ints:
        return np.stack([column.ravel() for column in np.broadcast_arrays(*literals)], axis=1)

    found = [has, clauses(has[clique, np.arange(len(clique))])]
    found += [clauses(-ours, -theirs) for ours, theirs in combinations(is_of.T, 2)]
    top = int(is_of.max())
    for literals, supply in zip(is_of.T.tolist(), links.supply.tolist(), strict=True):
        counter = CardEnc.atmost(literals, min(supply, colours), top)
        found += [np.array([clause]) for clause in counter.clauses]
        top = max(top, counter.nv)
    for held in np.unique(links.holds, axis=0):
        found.append(clauses(-has[(links.holds == held).all(axis=1)], *is_of.T[held]))
    same, other = links.bars.T
    found.append(clauses(-has[links.a[same & other]], -has[links.b[same & other]]))
    for rows, sign in ((same & ~other, 1), (other & ~same, -1)):
        a, b = links.a[rows], links.b[rows]
        for way in (1, -1):
            found.append(clauses(-has[a], -has[b], way * is_turned[a], way * sign * is_turned[b]))
    return found
