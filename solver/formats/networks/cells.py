"""The table `cells` of a network."""

from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from solver.formats import headings as role
from solver.formats.domains import Narrowing
from solver.formats.networks.cell_columns import ATTRIBUTES, FORM, OF_SITES, OWN
from solver.formats.networks.footprints import FootprintReader, width_in
from solver.formats.recipe import Recipe
from solver.formats.sites import Positions
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import IdleRule
from solver.formats.sources.source import Verbatim, number
from solver.formats.tables.carriers import Carrier, CarrierReader
from solver.formats.tables.channel_kinds import assume_gsm_bands, kind_by_headings, stated_kind
from solver.formats.tables.columns import Table
from solver.formats.tables.labels import (
    find_totals,
    numbered_within,
    read_label,
    spelt_alike,
    warn_of_lookalikes,
)
from solver.model.arrays import NONE, Ints
from solver.model.channels import kinds
from solver.model.channels.footprints import WIFI_WIDTHS, Footprints
from solver.model.channels.kinds import ChannelKind
from solver.model.costs import PLAIN
from solver.model.errors import quoted
from solver.model.limits import MAX_PENALTY, MAX_TRANSMITTERS, refuse_above


@dataclass
class CellPositions:
    reader: Positions
    rows: list[tuple[float, float]]


@dataclass
class CellTable:
    """An entry a row, but for `carriers`."""

    table: Table
    lines: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    demand: list[int] = field(default_factory=list)
    domains: list[Ints | None] = field(default_factory=list)
    priority: list[Decimal] = field(default_factory=list)
    move_cost: list[Decimal | int] = field(default_factory=list)
    attributes: dict[str, list[str]] = field(default_factory=dict)
    carriers: list[Carrier] = field(default_factory=list)
    channel_kind: ChannelKind = kinds.PLAIN
    footprints: Footprints | None = None
    positions: CellPositions | None = None
    """Only where a rule needs them."""
    is_alone: bool = False
    """Whether it is a file or sheet by itself, under any name."""

    @property
    def grid(self) -> Grid:
        return self.table.grid

    @property
    def left_out(self) -> set[str]:
        """The labels of the rows that the recipe does not keep."""
        roles = (role.SITE, role.LOCAL_ID) if self.table.has(role.LOCAL_ID) else (role.CELL,)
        places = [column.place for named in roles for column in self.table.all(named)]
        return {"-".join(read_label(row[at]) for at in places) for row in self.table.left_out}

    def note_idle(self, setting: str, *roles: role.ColumnRole) -> None:
        """A rule that binds nothing, if it was asked for. It went by the columns of these roles."""
        if self.grid.reading.settings.get(setting, "0") != "0":
            headings = (column.heading for found in roles for column in self.table.all(found))
            self.grid.reading.idle_rules.append(IdleRule(setting, tuple(headings)))

    @property
    def layer_of(self) -> Ints | None:
        names, layer_of = np.unique(self.attributes.get("layer", []), return_inverse=True)
        return layer_of if len(names) > 1 else None


def read_cells(grid: Grid, recipe: Recipe) -> CellTable:
    grid.record.kind = "the cells of a network"
    table = Table(grid, recipe, FORM.roles)
    positions = Positions(table) if "reuse_distance" in grid.reading.settings else None
    reader, narrowing, sizes = CarrierReader(table), Narrowing(table), FootprintReader(grid)
    kept = [attribute for attribute in ATTRIBUTES if table.has(attribute)]
    name = next(filter(table.has, (role.LOCAL_ID, role.CELL, role.SITE)))
    records = list(table.records(name, *OWN[1:], sizes.wanted, *kept, *reader.wanted))
    names, demands = ([fields[place] for _, fields in records] for place in (0, 2))
    totals = find_totals(grid, [line for line, _ in records], names, demands, demands)
    if not (records := [record for record in records if record[0] not in totals]):
        raise grid.error(table.line, "there are no cells", "Add a row for each")
    refuse_above(len(records), MAX_TRANSMITTERS, "cells")
    cells = CellTable(table, lines=[line for line, _ in records])
    for place, attribute in enumerate(kept, len(OWN) + 1):
        cells.attributes[attribute.name] = _attribute(
            cells, attribute, [row[place] for _, row in records]
        )
    _name(cells, [row[0] for _, row in records], [row[1] for _, row in records])
    for (line, fields), label, group in zip(records, cells.labels, cells.groups, strict=True):
        _, _, demand, allowed, blocked, priority, move_cost, size, *rest = fields
        carriers = reader.read(
            line,
            Verbatim(label),
            rest[len(kept) :],
            group,
            not size or width_in(size) != WIFI_WIDTHS[0],
        )
        count = len(carriers)
        if table.has(role.DEMAND):
            count = grid.whole(line, demand, "the demand", MAX_TRANSMITTERS)
        sizes.read(line, size, carriers)
        cells.demand.append(count)
        cells.domains.append(narrowing.apply(line, label, None, allowed, blocked))
        cells.priority.append(grid.decimal(line, priority or "1", "the priority", MAX_PENALTY))
        cells.move_cost.append(
            grid.decimal(line, move_cost, "the move cost", MAX_PENALTY) if move_cost else PLAIN
        )
        if any(carrier.channel != NONE for carrier in carriers):
            cells.carriers += carriers
    cells.channel_kind = _channel_kind(cells)
    cells.footprints = sizes.footprints(0 if grid.reading.raster else cells.channel_kind.ring)
    if "site" not in cells.attributes and any(key in grid.reading.settings for key in OF_SITES):
        cells.attributes["site"] = _sites_by_position(cells, Positions(table))
    if positions:
        places = (cells.attributes[attribute.name] for attribute in positions.roles)
        cells.positions = CellPositions(positions, list(map(positions.read, cells.lines, *places)))
    return cells


def _channel_kind(cells: CellTable) -> ChannelKind:
    """Where frequencies are given, they alone say what the channels are."""
    table, reading = cells.table, cells.grid.reading
    headings = [column.heading for column in table.all(role.CHANNEL)]
    found = kind_by_headings(headings, table.headings, set(cells.attributes.get("layer", ())))
    kind = stated_kind(reading) or (None if reading.raster else found) or kinds.PLAIN
    if kind is kinds.GSM and not reading.raster:
        on_air = {carrier.channel for carrier in cells.carriers} - {NONE}
        assume_gsm_bands(cells.grid, table.line, on_air)
    if kind.last:
        cells.grid.note(kind.range_in_words())
    return kind


def _sites_by_position(cells: CellTable, positions: Positions) -> list[str]:
    """Each is named after its first cell."""
    columns = (cells.attributes[found.name] for found in positions.roles)
    places = map(positions.read, cells.lines, *columns)
    first: dict[tuple[float, float], str] = {}
    return [
        first.setdefault(place, label) for place, label in zip(places, cells.labels, strict=True)
    ]


def _attribute(cells: CellTable, attribute: role.ColumnRole, fields: list[str]) -> list[str]:
    if attribute is role.LAYER:
        return _layers(cells.grid, cells.lines, fields)
    names = list(map(read_label, fields))
    if attribute is role.PROFILE:
        warn_of_lookalikes(cells.grid, dict.fromkeys(names), attribute.name)
    return spelt_alike(cells.grid, names, attribute.name) if attribute is role.SITE else names


def _name(cells: CellTable, names: list[str], groups: list[str]) -> None:
    """A label that stands in several layers has a group for each."""
    grid = cells.grid
    for line, name in zip(cells.lines, names, strict=True):
        grid.refuse_error_cell(line, name)
        if not name:
            raise grid.error(line, "the row names no transmitter", "Give each row a label")
    cells.labels, cells.groups = list(map(read_label, names)), list(map(read_label, groups))
    if cells.table.has(role.LOCAL_ID):
        cells.labels = list(map("{}-{}".format, cells.attributes["site"], cells.labels))
    elif not cells.table.has(role.CELL):
        cells.labels = numbered_within(cells.attributes["site"])
    if "layer" in cells.attributes and not any(groups) and len(set(cells.labels)) < len(names):
        cells.groups = cells.attributes["layer"]
    seen: dict[tuple[str, str], int] = {}
    for line, label, group in zip(cells.lines, cells.labels, cells.groups, strict=True):
        if (first := seen.setdefault((label, group.casefold()), line)) != line:
            cause = f"{quoted(label)} is already in line {first}"
            raise grid.error(line, cause, "Give each cell one row, with its carriers side by side")
    warn_of_lookalikes(grid, cells.labels)
    warn_of_lookalikes(grid, dict.fromkeys(cells.groups), "group")


def _layers(grid: Grid, lines: list[int], cells: list[str]) -> list[str]:
    """`1300` and `1300.0` are one layer, and so are `L800` and `l800`."""
    spelled = {}
    for cell in dict.fromkeys(cells):
        line = lines[cells.index(cell)] if not cell or cell[0] in "#E" else 0
        grid.refuse_error_cell(line, cell)
        if not cell:
            remedy = "Fill it in, or remove the row; no rule binds cells of different layers"
            raise grid.error(line, "the layer is missing", remedy)
        value = number(cell)
        spelled[cell] = read_label(cell) if value is None else f"{value.normalize():f}"
    return spelt_alike(grid, [spelled[cell] for cell in cells], "layer")
