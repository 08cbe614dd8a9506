"""Regions of strongly linked cells, for crossing two assignments and for dividing a network."""

import numpy as np

from solver.engine.kernels import below, kernel, random_state
from solver.model.arrays import NONE, Flags, Ints
from solver.search.cost.tables import OTHER, CostTables


def region(tables: CostTables, size: int, rng: np.random.Generator) -> Ints:
    """So many groups around a random one, with a ragged edge."""
    order, is_taken = np.empty(size, np.int64), np.zeros(len(tables.self_link), bool)
    centre = int(rng.integers(len(is_taken)))
    _grow(tables.rivals, tables.links, centre, True, order, is_taken, random_state(rng))
    return order


def crossed(tables: CostTables, ours: Ints, theirs: Ints, rng: np.random.Generator) -> Ints:
    """Our positions, but theirs in a region of up to half of the groups."""
    if len(tables.turned) and rng.random() < 0.5:
        # A plan with all its duplex pairs turned is about as good, and may fit ours better.
        theirs = tables.turned[tables.group_of, theirs].astype(ours.dtype)
    is_theirs = np.zeros(len(tables.self_link), bool)
    is_theirs[region(tables, 1 + int(rng.integers(len(is_theirs))) // 2, rng)] = True
    return np.where(is_theirs[tables.group_of], theirs, ours)


def compact_parts(tables: CostTables, most: int) -> list[Ints]:
    """All groups, in parts of at most so many. Each cut halves a part across its length."""
    waiting, parts = [np.arange(len(tables.self_link))], []
    while waiting:
        part = waiting.pop()
        part = _outwards(tables, part, int(_outwards(tables, part, int(part[0]))[-1]))
        if len(part) > most:
            waiting += np.array_split(part, 2)
        else:
            parts.append(part)
    return parts


def _outwards(tables: CostTables, groups: Ints, centre: int) -> Ints:
    order, is_taken = np.empty(len(groups), np.int64), np.ones(len(tables.self_link), bool)
    is_taken[groups] = False
    _grow(tables.rivals, tables.links, centre, False, order, is_taken, np.ones(1, np.uint64))
    return order


@kernel
def _grow(
    rivals: Ints,
    links: Ints,
    centre: int,
    is_ragged: bool,
    order: Ints,
    is_taken: Flags,
    random: Ints,
) -> None:
    """Fill `order` breadth first. Where no link leads further, go on at the next free group."""
    found = 0
    for index in range(len(order)):
        if index == found:
            while is_taken[centre]:
                centre = (centre + 1) % len(is_taken)
            order[found], is_taken[centre] = centre, True
            found += 1
        followed = 2 + below(random, rivals.shape[1]) if is_ragged else rivals.shape[1]
        for link in rivals[order[index], :followed]:
            if link != NONE and not is_taken[links[link, OTHER]] and found < len(order):
                order[found], is_taken[links[link, OTHER]] = links[link, OTHER], True
                found += 1
