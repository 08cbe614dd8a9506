"""Recognising the table `cells`: which columns name a cell, its site, its layer and its width."""

import re

from solver.formats import headings as role
from solver.formats.networks.footprints import width_in
from solver.formats.recipe import Finding, columns_option
from solver.formats.sites import choose_position
from solver.formats.sources.grid import Grid
from solver.formats.tables.carriers import holds_identities, recognise_channels
from solver.formats.tables.channel_kinds import kind_by_headings
from solver.formats.tables.columns import TITLES, Column
from solver.formats.tables.header import Form, Header, not_known
from solver.formats.tables.labels import loosely
from solver.model.channels.footprints import WIFI_WIDTHS
from solver.model.errors import quoted
from solver.model.limits import MAX_TRANSMITTERS, refuse_above
from solver.model.settings import SETTINGS

OWN = (
    role.CELL,
    role.GROUP,
    role.DEMAND,
    role.ALLOWED,
    role.BLOCKED,
    role.PRIORITY,
    role.MOVE_COST,
)
ATTRIBUTES = (role.SITE, role.LAYER, role.PROFILE, role.ZONE, *role.POSITION)
FORM = Form(
    "cells",
    (*OWN, role.LOCAL_ID, *ATTRIBUTES, role.CHANNEL, role.FIXED, role.MHZ, role.LENGTH, role.WIDTH),
    ((role.CELL, role.SITE),),
)
_MARKS = (role.LAYER, role.LENGTH, role.WIDTH, role.PROFILE, role.LATITUDE, role.X)
ON_ITS_OWN = FORM._replace(
    needed=(
        (role.CELL, role.LOCAL_ID),
        role.CHANNEL,
        (role.SITE, role.LAYER, role.LATITUDE, role.X),
    )
)
"""What makes a table a network although no rule is set."""
OF_SITES = [name for name in SETTINGS if name.startswith("site_")]
_LONGEST_LOCAL_ID = 2
_CARRIER = re.compile(
    r"(dl|ssb|nr)*([eu]?arfcn|freq(uency)?|carrier(frequency)?|(channel|ch)(no|number)?)(dl|ssb)*|gscn"
)


def recognise_cell_sheet(grid: Grid) -> Finding | None:
    """A table on its own is a network by its columns, or by the settings that are given.

    Labels and channels alone are an assignment, and labels and positions are sites.
    """
    if grid.stated.kind:
        return recognise_cells(grid)
    header = None if grid.stated.labels else Header.find(grid, FORM)
    if not header or {row[0] for row in header.sample()} & set(header.headings):
        return None
    has_rules = any(key in grid.reading.settings for key in (*OF_SITES, "reuse_distance"))
    channel = header.first(role.CHANNEL)
    has_sites = header.has(role.SITE) and (header.has(role.CELL) or header.has(role.LOCAL_ID))
    is_marked = has_sites or holds_identities(header) or any(map(header.has, _MARKS))
    return _completed(header) if has_rules or (channel and is_marked) else None


def recognise_cells(grid: Grid) -> Finding:
    return _completed(Header.require(grid, FORM))


def _completed(header: Header) -> Finding:
    grid, settings = header.grid, header.grid.reading.settings
    refuse_above(grid.height // 2 - TITLES, MAX_TRANSMITTERS, "cells")
    # `channels` may be a cell's demand, its plan or its domain.
    for column in header.all(role.ALLOWED):
        if column.key == "channels" and not column.is_stated:
            cause = f"{quoted(column.heading)} could be the demand, the assignment or the domain"
            raise not_known(grid, [FORM], cause, header.line)
    _find_layer(header)
    _find_label(header)
    lacks_site = not header.has(role.SITE) and [key for key in OF_SITES if key in settings]
    if lacks_site and choose_position(header):
        cause = "no column is the site, so cells at the same position are taken for one site"
        header.evidence.doubt(
            header.line, cause, f"If one is, say which with {grid.import_command}"
        )
    elif lacks_site:
        cause = f"{lacks_site[0]} is set, but the cells have no site"
        raise not_known(grid, [FORM._replace(needed=(role.SITE,))], cause, header.line)
    if "reuse_distance" in settings and not choose_position(header):
        form = FORM._replace(needed=((role.LATITUDE, role.X), (role.LONGITUDE, role.Y)))
        raise not_known(
            grid, [form], "reuse_distance is set, but the cells have no position", header.line
        )
    recognise_channels(header)
    _find_size(header)
    return header.finding()


def _find_layer(header: Header) -> None:
    """Beside a column of cell identities, the carrier is the layer."""
    keys = {role.parse_heading(heading).key for heading in header.headings}
    if header.has(role.LAYER) or keys.isdisjoint(role.IDENTITIES.split()):
        return
    carriers = [column for column in header.unclaimed() if _CARRIER.fullmatch(column.key)]
    # NR cells collide where their synchronisation signals (SSB) share a frequency.
    # `Carrier` may also count a site's carriers, so a channel number is surer.
    carriers.sort(
        key=lambda column: (
            not re.search("ssb|gscn", column.key),
            "arfcn" not in column.key,
            column.key == "carrier",
        )
    )
    if carriers and not carriers[0].is_stated:
        header.give(role.LAYER, carriers[0])
        name = quoted(carriers[0].heading)
        header.evidence.note(f"{name} is the layer: rules bind only cells on the same carrier")


def _find_label(header: Header) -> None:
    """Prefer a column that tells all cells apart; else the site and a local id together may."""
    if header.has(role.LOCAL_ID):
        header.drop(role.CELL)
        if not header.has(role.SITE):
            raise not_known(header.grid, [FORM._replace(needed=(role.SITE,))], line=header.line)
        return
    if not header.has(role.CELL):
        if _are_sectors(header):
            return
        header.give(role.CELL, header.all(role.SITE)[0])
    named, site = header.all(role.CELL)[0], header.first(role.SITE)
    others = [c for c in header.unclaimed() if c.key in role.CELL.keys and not c.is_stated]
    if not (others or site):
        return
    rows = header.sample(MAX_TRANSMITTERS)

    def tell_apart(*wanted: Column | None) -> bool:
        places = [column.place for column in (*wanted, header.first(role.GROUP)) if column]
        return len({tuple(row[place] for place in places) for row in rows}) == len(rows)

    if tell_apart(named):
        return
    repeats = f"{quoted(named.heading)} repeats"
    others.sort(key=lambda column: role.CELL.keys.index(column.key))
    for column in others if not named.is_stated else ():
        if tell_apart(column) and all(row[column.place] for row in rows):
            header.give(role.CELL, column)
            header.evidence.note(f"{repeats}, so it is not the label")
            return
    layer = header.first(role.LAYER)
    if (
        site
        and not (named.is_stated or site.is_stated)
        and tell_apart(site)
        and _are_swapped(rows, named, site)
    ):
        header.give(role.CELL, site)
        header.give(role.SITE, named)
        cause = (
            f"{repeats}, and is part of each {quoted(site.heading)}: so that is the cell, "
            f"and this its site"
        )
        stated = [(named.heading, "cell"), (site.heading, "site")]
        header.evidence.doubt(
            header.line, cause, f"{columns_option(*stated)} forces the other reading"
        )
    elif site and not tell_apart(named, layer) and tell_apart(named, site, layer):
        header.give(role.LOCAL_ID, named)
        header.evidence.note(f"{repeats}, so each label begins with its site")


def _are_swapped(rows: list[list[str]], named: Column, site: Column) -> bool:
    """A cell is often named after its site, as Mill-A is. A short local id is in many a name."""
    pairs = [(loosely(row[named.place]), loosely(row[site.place])) for row in rows]
    return all(len(name) > _LONGEST_LOCAL_ID and name in other for name, other in pairs)


def _are_sectors(header: Header) -> bool:
    """Whether the rows of a table with sites and no cells are several cells of each site."""
    site, settings = header.all(role.SITE)[0], header.grid.reading.settings
    places = [column.place for column in (site, *header.all(role.GROUP))]
    rows = header.sample(MAX_TRANSMITTERS)
    has_site_rule = any(key in settings for key in OF_SITES)
    if not has_site_rule:
        # Without one, a label may stand once in each layer.
        places += [column.place for column in header.all(role.LAYER)]
    repeats = len({tuple(row[place] for place in places) for row in rows}) < len(rows)
    if not (repeats and (has_site_rule or holds_identities(header))):
        return False
    cause = (
        f"{quoted(site.heading)} repeats and no column is the cell, so each site's rows are "
        f"its cells 1, 2, ..."
    )
    header.evidence.doubt(
        header.line, cause, f"If a column names them, say which with {header.grid.import_command}"
    )
    return True


def _find_size(header: Header) -> None:
    """Under a Wi-Fi band a cell has a width, and elsewhere a length."""
    grid, band = header.grid, header.grid.reading.raster
    is_wifi = bool(band and band.wifi)
    length, width = header.first(role.LENGTH), header.first(role.WIDTH)
    kind = kind_by_headings([column.heading for column in header.all(role.CHANNEL)])
    # Beside a PCI, a count of roots belongs to the RSI, which is not being planned.
    if length and (length.unit or (kind and kind.is_identity and not length.is_stated)):
        header.drop(role.LENGTH)
    elif length and is_wifi:
        cause = f"{quoted(length.heading)} counts channels, but Wi-Fi radios have a width"
        raise grid.error(header.line, cause, "Give the column width instead, in MHz")
    if width and not is_wifi:
        widths = set(map(width_in, header.values(width, 1000)))
        if width.is_stated or ("band" not in width.key and widths & set(WIFI_WIDTHS[1:])):
            cause = f"{quoted(width.heading)} has widths of Wi-Fi, but there is no such band"
            remedy = f"Give --band wifi-5 or wifi-6; or {columns_option((width.heading, 'ignore'))}"
            raise grid.error(header.line, cause, remedy)
        header.drop(role.WIDTH)
