"""Which columns of an engineering sheet name a cell, and which layer it is on."""

import re

from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import headings as role
from solver.formats.tables.columns import Column, Columns
from solver.formats.tables.labels import read_label, spelt_alike
from solver.model.errors import quoted
from solver.model.limits import MAX_TRANSMITTERS

_CARRIER = re.compile(
    r"(dl|ssb|nr)*([eu]?arfcn|freq(uency)?|carrier(frequency)?|(channel|ch)(no|number)?)(dl|ssb)*"
)


def find_layer(columns: Columns) -> None:
    """Beside a column of cell identities, the carrier is the layer."""
    keys = {role.parse_heading(heading).key for heading in columns.headings}
    if columns.has(role.LAYER) or keys.isdisjoint(role.IDENTITIES.split()):
        return
    carriers = [own for own in columns.unclaimed() if _CARRIER.fullmatch(own.key)]
    # `Carrier` may also count a site's carriers, so a channel number is surer.
    carriers.sort(key=lambda own: ("arfcn" not in own.key, own.key == "carrier"))
    if carriers and not carriers[0].is_stated:
        columns.give(role.LAYER, carriers[0].place)
        name = quoted(carriers[0].heading)
        columns.text.note(f"{name} is the layer: rules bind only cells on the same carrier")


def read_layers(text: Grid, lines: list[int], fields: list[str]) -> list[str]:
    """`1300` and `1300.0` are one layer, and so are `L800` and `l800`."""
    spelled = {}
    for field in dict.fromkeys(fields):
        line = lines[fields.index(field)] if not field or field[0] in "#E" else 0
        text.refuse_error_cell(line, field)
        if not field:
            remedy = "Fill it in, or remove the row; no rule binds cells of different layers"
            raise text.error(line, "the layer is missing", remedy)
        value = number(field)
        spelled[field] = read_label(field) if value is None else f"{value.normalize():f}"
    return spelt_alike(text, [spelled[field] for field in fields], "layer")


def find_label(columns: Columns) -> bool:
    """Prefer a column that tells all cells apart. True if only the site and a local id do."""
    named, site = columns.all(role.CELL)[0], columns.first(role.SITE)
    others = [own for own in columns.unclaimed() if own.key in role.CELL.keys and not own.is_stated]
    if not (others or site):
        return False
    rows = columns.sample(MAX_TRANSMITTERS)

    def tell_apart(*wanted: Column | None) -> bool:
        places = [own.place for own in (*wanted, columns.first(role.GROUP)) if own]
        return len({tuple(row[place] for place in places) for row in rows}) == len(rows)

    if tell_apart(named):
        return False
    others.sort(key=lambda own: role.CELL.keys.index(own.key))
    for column in others if not named.is_stated else ():
        if tell_apart(column) and all(row[column.place] for row in rows):
            columns.give(role.CELL, column.place)
            columns.text.note(f"{quoted(named.heading)} repeats, so it is not the label")
            return False
    layer = columns.first(role.LAYER)
    if site and not tell_apart(named, layer) and tell_apart(named, site, layer):
        columns.text.note(f"{quoted(named.heading)} repeats, so each label begins with its site")
        return True
    return False
