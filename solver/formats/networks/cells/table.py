"""The table `cells` of a network."""

from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from solver.formats.domains import Narrowing
from solver.formats.networks.cells.footprints import FootprintReader
from solver.formats.networks.cells.identities import find_label, find_layer, read_layers
from solver.formats.sites import POSITION, Positions
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Verbatim
from solver.formats.tables import headings as role
from solver.formats.tables.carriers import Carrier, CarrierReader
from solver.formats.tables.columns import Columns
from solver.formats.tables.labels import (
    find_totals,
    read_label,
    spelt_alike,
    warn_of_lookalikes,
)
from solver.model.arrays import NONE, Ints
from solver.model.channels.footprints import Footprints
from solver.model.costs import PLAIN
from solver.model.errors import quoted
from solver.model.limits import MAX_PENALTY, MAX_TRANSMITTERS, refuse_above

_OWN = (
    role.CELL,
    role.GROUP,
    role.DEMAND,
    role.ALLOWED,
    role.BLOCKED,
    role.PRIORITY,
    role.MOVE_COST,
)
_KEPT = (role.SITE, role.LAYER, role.PROFILE, role.ZONE, *POSITION)
_ROLES = (*_OWN, *_KEPT, role.CHANNEL, role.FIXED, role.MHZ, role.LENGTH, role.WIDTH)


@dataclass
class CellPositions:
    reader: Positions
    rows: list[tuple[float, float]]


@dataclass
class CellTable:
    """An entry a row, but for `carriers`."""

    columns: Columns
    lines: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    demand: list[int] = field(default_factory=list)
    domains: list[Ints | None] = field(default_factory=list)
    priority: list[Decimal] = field(default_factory=list)
    move_cost: list[Decimal | int] = field(default_factory=list)
    attributes: dict[str, list[str]] = field(default_factory=dict)
    carriers: list[Carrier] = field(default_factory=list)
    footprints: Footprints | None = None
    positions: CellPositions | None = None
    """Only where a rule needs them."""
    is_alone: bool = False
    """Whether it is a file or sheet by itself, under any name."""

    @property
    def text(self) -> Grid:
        return self.columns.text

    @property
    def layer_of(self) -> Ints | None:
        names, layer_of = np.unique(self.attributes.get("layer", []), return_inverse=True)
        return layer_of if len(names) > 1 else None


def is_cell_sheet(table: Grid) -> bool:
    """Whether a table on its own is a network, by its columns or by the settings that are given.

    Labels and channels alone are a plan, and labels and positions are sites.
    """
    columns = Columns.find(table, _ROLES, [(role.CELL, role.SITE)])
    if not columns or {row[0] for row in columns.sample()} & set(columns.headings):
        return False
    if any(key.startswith(("site", "reuse")) for key in table.reading.settings):
        return True
    if not (channel := columns.first(role.CHANNEL)):
        return False
    marks = (role.LAYER, role.LENGTH, role.WIDTH, role.LATITUDE, role.X)
    has_sites = columns.has(role.CELL) and columns.has(role.SITE)
    return has_sites or channel.key in role.IDENTITIES.split() or any(map(columns.has, marks))


def read_cells(text: Grid) -> CellTable:
    text.record.kind = "the cells of a network"
    refuse_above(text.height // 2 - 100, MAX_TRANSMITTERS, "cells")
    columns = _header(text)
    is_local, positions = find_label(columns), _positions(columns)
    reader, narrowing, sizes = CarrierReader(columns), Narrowing(columns), FootprintReader(columns)
    kept = [own for own in _KEPT if columns.has(own)]
    records = list(columns.records(*_OWN, sizes.wanted, *kept, *reader.wanted))
    names, demands = ([fields[place] for _, fields in records] for place in (0, 2))
    totals = find_totals(text, [line for line, _ in records], names, demands, demands)
    if not (records := [record for record in records if record[0] not in totals]):
        raise text.error(columns.line, "there are no cells", "Add a row for each")
    refuse_above(len(records), MAX_TRANSMITTERS, "cells")
    cells = CellTable(columns, lines=[line for line, _ in records])
    for place, own in enumerate(kept, len(_OWN) + 1):
        cells.attributes[own.name] = _attribute(cells, own, [row[place] for _, row in records])
    _name(cells, [row[0] for _, row in records], [row[1] for _, row in records], is_local)
    for (line, fields), label, group in zip(records, cells.labels, cells.groups, strict=True):
        _, _, demand, allowed, blocked, priority, move_cost, size, *rest = fields
        carriers = reader.read(line, Verbatim(label), rest[len(kept) :], group)
        count = len(carriers)
        if columns.has(role.DEMAND):
            count = text.whole(line, demand, "the demand", MAX_TRANSMITTERS)
        sizes.read(line, size, carriers)
        cells.demand.append(count)
        cells.domains.append(narrowing.apply(line, label, None, allowed, blocked))
        cells.priority.append(text.decimal(line, priority or "1", "the priority", MAX_PENALTY))
        cells.move_cost.append(
            text.decimal(line, move_cost, "the move cost", MAX_PENALTY) if move_cost else PLAIN
        )
        if any(carrier.channel != NONE for carrier in carriers):
            cells.carriers += carriers
    cells.footprints = sizes.footprints()
    if positions:
        places = (cells.attributes[own.name] for own in positions.roles)
        cells.positions = CellPositions(positions, list(map(positions.read, cells.lines, *places)))
    return cells


def _attribute(cells: CellTable, own: role.Role, fields: list[str]) -> list[str]:
    if own is role.LAYER:
        return read_layers(cells.text, cells.lines, fields)
    names = list(map(read_label, fields))
    if own is role.PROFILE:
        warn_of_lookalikes(cells.text, dict.fromkeys(names), own.name)
    return spelt_alike(cells.text, names, own.name) if own in (role.SITE, role.ZONE) else names


def _name(cells: CellTable, names: list[str], groups: list[str], is_local: bool) -> None:
    """A label that stands in several layers has a group for each."""
    text = cells.text
    for line, name in zip(cells.lines, names, strict=True):
        text.refuse_error_cell(line, name)
        if not name:
            raise text.error(line, "the row names no transmitter", "Give each row a label")
    cells.labels, cells.groups = list(map(read_label, names)), list(map(read_label, groups))
    if is_local:
        cells.labels = list(map("{}-{}".format, cells.attributes["site"], cells.labels))
    if "layer" in cells.attributes and not any(groups) and len(set(cells.labels)) < len(names):
        cells.groups = cells.attributes["layer"]
    seen: dict[tuple[str, str], int] = {}
    for line, label, group in zip(cells.lines, cells.labels, cells.groups, strict=True):
        if (first := seen.setdefault((label, group.casefold()), line)) != line:
            cause = f"{quoted(label)} already stands in line {first}"
            raise text.error(line, cause, "Give each cell one row, with its carriers side by side")
    warn_of_lookalikes(text, cells.labels)
    warn_of_lookalikes(text, dict.fromkeys(cells.groups), "group")


def _positions(columns: Columns) -> Positions | None:
    if "reuse_distance" not in columns.text.reading.settings:
        return None
    if not any(all(map(columns.has, pair)) for pair in (POSITION[:2], POSITION[2:])):
        cause = "reuse_distance is set, but the cells have no position"
        raise columns.text.error(columns.line, cause, "Add latitude and longitude, or x and y")
    return Positions(columns)


def _header(text: Grid) -> Columns:
    table = text
    columns = Columns.require(table, _ROLES, [(role.CELL, role.SITE)], "cell,demand,site,channel")
    if not columns.has(role.CELL):
        columns.give(role.CELL, columns.all(role.SITE)[0].place)
    find_layer(columns)
    # `channels` may be a cell's demand, its plan or its domain.
    for column in columns.all(role.ALLOWED):
        if column.key == "channels" and not column.is_stated:
            cause = f"{quoted(column.heading)} could be the demand, the assignment or the domain"
            remedy = "Head it demand, channel or allowed; or say which, with --columns"
            raise text.error(columns.line, cause, remedy)
    return columns
