"""Turning a `TableLayout` into the arrays that a cooling works on."""

import numpy as np

from solver.engine.vectors import STRIP
from solver.model.arrays import NONE, Ints, Singles, offsets, ranges
from solver.search.cost.cooling.prices import CoolingNetwork, Strips
from solver.search.cost.layout import TableLayout
from solver.search.cost.tables import LENGTH, OTHER, SOURCE, TARGET, CostTables

BARRED, BINDING = 1e30, 1e25
"""The price of a position outside the domain, and of a broken hard rule. No heat comes near."""


def network_of(layout: TableLayout) -> CoolingNetwork:
    tables = layout.tables
    costs = tables.data.astype(np.float32)
    costs[tables.data >= layout.model.hard] = BINDING
    owner = np.repeat(np.arange(len(tables.self_link), dtype=np.int32), np.diff(tables.start))
    rival_links = _rival_links(tables)
    rivals = np.full_like(rival_links, NONE)
    rivals[rival_links != NONE] = tables.links[rival_links[rival_links != NONE], OTHER]
    return CoolingNetwork(
        first=tables.first,
        row=tables.row,
        width=tables.width,
        is_tabled=tables.is_tabled,
        links=tables.links,
        costs=costs,
        owner=owner,
        reverse=tables.reverse,
        peak=np.maximum.reduceat(costs, tables.links[:, SOURCE]),
        own_link=tables.self_link,
        rival_links=rival_links,
        rivals=rivals,
        base=_base_rows(layout),
        strips=_strips(tables, owner),
    )


def _base_rows(layout: TableLayout) -> Singles:
    """A channel that is on the air today is cheaper for all the carriers of its cell."""
    tables = layout.tables
    places = tables.row[:-1, None] + np.arange(tables.width)
    prices = layout.base[places].astype(np.int64)
    is_barred, saving = prices == layout.barred, np.zeros_like(prices)
    np.maximum.at(saving, (tables.group_of, tables.home), tables.move_cost)
    prices -= saving
    # Single precision is finest near 0, so put the channel there that a cell needs last.
    last = np.minimum(np.diff(tables.first), (~is_barred).sum(axis=1)) - 1
    prices -= np.take_along_axis(np.sort(prices, axis=1), last[:, None], axis=1)
    base = np.full(len(layout.base), BARRED, np.float32)
    base[places] = np.where(is_barred, BARRED, prices)
    return base


def _strips(tables: CostTables, owner: Ints) -> Strips:
    links = tables.links
    pieces = (links[:, LENGTH] + (STRIP - 1)) // STRIP * (links[:, OTHER] != owner)
    first = offsets(pieces)
    link = np.repeat(np.arange(len(links), dtype=np.int32), pieces)
    offset = STRIP * (np.arange(len(link), dtype=np.uint32) - first.astype(np.uint32)[link])
    return Strips(
        start=first[tables.start],
        target=links[link, TARGET] + offset,
        link=link,
        offset=offset.view(np.int32),
        depth=len(tables.data) // (len(links) * tables.width) if tables.is_tabled else 1,
    )


def _rival_links(tables: CostTables) -> Ints:
    """`tables.rivals` without a cell's link to itself. A short list is repeated."""
    kept = np.where(tables.rivals == tables.self_link[:, None], NONE, tables.rivals)
    order = np.argsort(kept == NONE, axis=1, kind="stable")
    turn = np.arange(kept.shape[1]) % np.maximum((kept != NONE).sum(axis=1, keepdims=True), 1)
    return np.take_along_axis(np.take_along_axis(kept, order, axis=1), turn, axis=1)


def spacings(network: CoolingNetwork, dear: float) -> Ints:
    """For each cell whose own rule is just a separation that costs `dear` or more: that one."""
    spacing = np.zeros(len(network.own_link), np.int32)
    cells = np.flatnonzero((network.own_link != NONE) & (not network.is_tabled))
    links = network.links[network.own_link[cells]].astype(np.int64)
    which, place = ranges(links[:, SOURCE], links[:, LENGTH])
    distance = abs(place - (links[:, SOURCE] + links[:, LENGTH] // 2)[which])
    costs = network.costs[place]
    np.maximum.at(spacing, cells[which], (distance + 1) * (costs > 0))
    spacing[cells[which[(distance < spacing[cells[which]]) & (costs < dear)]]] = 0
    return spacing
