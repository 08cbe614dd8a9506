"""The table `cells` of a network."""

from dataclasses import dataclass, field
from decimal import Decimal

from solver.formats.domains import Narrowing
from solver.formats.sites import POSITION
from solver.formats.tables import headings as role
from solver.formats.tables.carriers import Carrier, CarrierReader, carrier_headings
from solver.formats.tables.columns import Columns
from solver.formats.tables.labels import find_totals, read_label, spelt_alike, warn_of_lookalikes
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.arrays import NONE, Ints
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
_KEPT = (role.SITE, role.PROFILE, role.ZONE, *POSITION)
_ROLES = (*_OWN, *_KEPT, role.CHANNEL, role.FIXED, role.MHZ)


@dataclass
class CellTable:
    """An entry a row, but for `carriers`."""

    text: Text
    headings: tuple[str, ...]
    lines: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    demand: list[int] = field(default_factory=list)
    domains: list[Ints | None] = field(default_factory=list)
    priority: list[Decimal] = field(default_factory=list)
    move_cost: list[Decimal | int] = field(default_factory=list)
    attributes: dict[str, list[str]] = field(default_factory=dict)
    carriers: list[Carrier] = field(default_factory=list)


def read_cells(text: Text) -> CellTable:
    text.record.kind = "the cells of a network"
    columns = _header(text)
    reader, narrowing = CarrierReader(columns), Narrowing(columns)
    kept = [own for own in _KEPT if columns.has(own)]
    cells = CellTable(text, carrier_headings(columns))
    cells.attributes = {own.name: [] for own in kept}
    seen: dict[tuple[str, str], int] = {}
    refuse_above(text.content.count("\n") // 2 - 100, MAX_TRANSMITTERS, "cells")
    records = list(columns.records(*_OWN, *kept, *reader.wanted))
    names, demands = ([fields[place] for _, fields in records] for place in (0, 2))
    totals = find_totals(text, [line for line, _ in records], names, demands, demands)
    for line, fields in records:
        name, group, demand, allowed, blocked, priority, move_cost, *rest = fields
        if line in totals:
            continue
        group, label = read_label(group), read_label(name)
        carriers = reader.read(line, name, rest[len(kept) :], group)
        if seen.setdefault((label, group.casefold()), line) != line:
            cause = f"{quoted(label)} already stands in line {seen[label, group.casefold()]}"
            raise text.error(line, cause, "Give each cell one row, with its carriers side by side")
        refuse_above(len(seen), MAX_TRANSMITTERS, "cells")
        count = len(carriers)
        if columns.has(role.DEMAND):
            count = text.whole(line, demand, "the demand", MAX_TRANSMITTERS)
        cells.lines.append(line)
        cells.labels.append(label)
        cells.groups.append(group)
        cells.demand.append(count)
        cells.domains.append(narrowing.apply(line, label, None, allowed, blocked))
        cells.priority.append(text.decimal(line, priority or "1", "the priority", MAX_PENALTY))
        cells.move_cost.append(
            text.decimal(line, move_cost, "the move cost", MAX_PENALTY) if move_cost else PLAIN
        )
        for own, value in zip(kept, rest, strict=False):
            cells.attributes[own.name].append(read_label(value))
        if any(carrier.channel != NONE for carrier in carriers):
            cells.carriers += carriers
    if not cells.labels:
        raise text.error(columns.line, "there are no cells", "Add a row for each")
    warn_of_lookalikes(text, cells.labels)
    warn_of_lookalikes(text, dict.fromkeys(cells.groups), "group")
    warn_of_lookalikes(text, dict.fromkeys(cells.attributes.get("profile", ())), "profile")
    for noun in ("site", "zone"):
        if noun in cells.attributes:
            cells.attributes[noun] = spelt_alike(text, cells.attributes[noun], noun)
    return cells


def _header(text: Text) -> Columns:
    table = Table.of(text)
    columns = Columns.require(table, _ROLES, [(role.CELL, role.SITE)], "cell,demand,site,channel")
    if not columns.has(role.CELL):
        columns.give(role.CELL, columns.all(role.SITE)[0].place)
    # `channels` may be a cell's demand, its plan or its domain.
    for column in columns.all(role.ALLOWED):
        if column.key == "channels" and not column.is_stated:
            cause = f"{quoted(column.heading)} could be the demand, the plan or the domain"
            remedy = "Head it demand, channel or allowed; or say which, with --columns"
            raise text.error(columns.line, cause, remedy)
    return columns
