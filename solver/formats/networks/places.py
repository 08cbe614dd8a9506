"""The rules that follow from where cells stand: on one site, or within the reuse distance."""

from decimal import Decimal

import numpy as np

from solver.formats import headings as role
from solver.formats.networks.cell_columns import OF_SITES
from solver.formats.networks.cells import CellTable
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.pairs import read_block, read_moduli
from solver.formats.sources.source import Source, place_of_setting
from solver.formats.tables import quantities
from solver.model.arrays import Ints, pairs_alike
from solver.model.costs import HARD
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, MAX_SITE_PAIRS, refuse_above
from solver.model.relations import Relations, pair_keys
from solver.model.rules.block import SameBlock
from solver.model.rules.modulo import Modulo
from solver.model.sites import near_pairs

_NOISE = 1e-9
"""Cells that are just the reuse distance apart must not become neighbours by rounding."""


def add_site_rules(cells: CellTable, owner: Ints, rules: RuleBuffer) -> None:
    """`owner` numbers the labels; the groups of one label are no different cells."""
    grid, settings = cells.grid, cells.grid.reading.settings
    if not any(key in settings for key in OF_SITES):
        return
    rules.relations.separations["site_separation"] = 0
    named = np.flatnonzero([bool(site) for site in cells.attributes["site"]])
    site = np.unique(np.array(cells.attributes["site"])[named], return_inverse=True)[1]
    key = site * len(owner) + rules.layers(named)
    a, b = (named[end] for end in pairs_alike(key, MAX_SITE_PAIRS, "pairs of cells on one site"))
    if "site_block" in settings:
        size = read_block(*place_of_setting(grid.reading, "site_block"), settings["site_block"])
        rules.extend(SameBlock, np.append(a, named), np.append(b, named), HARD, size)
    a, b = a[owner[a] != owner[b]], b[owner[a] != owner[b]]
    if not len(a):
        _note_lone_cells(cells)
    if "site_separation" in settings:
        wanted = quantities.separation(
            *place_of_setting(grid.reading, "site_separation"),
            settings["site_separation"],
            what="site_separation",
        )
        rules.keep_apart(a, b, *wanted)
        rules.relations.separations["site_separation"] = wanted.steps
    price = settings.get("site_modulo_penalty")
    if "site_modulo" in settings:
        source, line = place_of_setting(grid.reading, "site_modulo_penalty")
        penalty = source.decimal(line, price, "site_modulo_penalty", MAX_PENALTY) if price else HARD
        for modulus in read_moduli(
            *place_of_setting(grid.reading, "site_modulo"), settings["site_modulo"]
        ):
            rules.extend(Modulo, a, b, penalty, modulus)
    elif price:
        cause = "site_modulo_penalty is set, but site_modulo is not"
        raise grid.error(None, cause, "Give that too, as in --site-modulo 3")


def _note_lone_cells(cells: CellTable) -> None:
    """Where each cell is its own site, the column of sites is most likely another one."""
    by = (role.SITE,) if cells.table.has(role.SITE) else role.POSITION
    for setting in ("site_separation", "site_modulo", "site_block"):
        cells.note_idle(setting, *by, role.LAYER)
    site, names = cells.table.first(role.SITE), cells.attributes["site"]
    if site and len(set(names)) == len(names) > 1 and cells.grid.reading.idle_rules:
        cause = f"no two cells have the same {quoted(site.heading)}, so no rule of a site binds any"
        cells.grid.warn(
            cells.table.line,
            cause,
            f"If another column is the site, use {cells.grid.import_command}",
        )


def read_distance(source: Source, line: int, word: str) -> tuple[Decimal, str]:
    """With its unit."""
    value, unit = quantities.split_unit(word)
    if unit not in quantities.KM:
        cause = f"reuse_distance is {quoted(word)}, which has no unit of length"
        raise source.error(line, cause, "Write it as 5 km or 800 m")
    return source.decimal(line, value, "reuse_distance", quantities.FAR), unit


def find_near_pairs(cells: CellTable, groups: Ints, relations: Relations) -> None:
    """Those of cells that are within the reuse distance, and are of one of the `groups`."""
    assert cells.positions
    grid, positions, unit = cells.grid, cells.positions.reader, cells.positions.reader.unit
    stated, own_unit = read_distance(
        *place_of_setting(grid.reading, "reuse_distance"), grid.reading.settings["reuse_distance"]
    )
    if not unit:
        cause = f"x and y have no unit, and are taken to be in {own_unit}, as reuse_distance is"
        grid.warn(None, cause, f"Head them with their unit, as in x ({own_unit})")
    reach = float(stated) * quantities.KM[own_unit] / quantities.KM[unit or own_unit]
    position, count = positions.in_space(np.array(cells.positions.rows)), 0
    keys, distances = [relations.near], [relations.distances]
    for members in (np.flatnonzero(groups == group) for group in np.unique(groups)):
        for a, b, distance in near_pairs(position[members], reach, positions.on_globe):
            is_near = distance < reach * (1 - _NOISE)
            keys.append(pair_keys(members[a[is_near]], members[b[is_near]]))
            distances.append(distance[is_near])
            count += len(keys[-1])
            refuse_above(count, MAX_CONSTRAINTS, "pairs of cells within the reuse distance")
    relations.near, first = np.unique(np.concatenate(keys), return_index=True)
    scale = quantities.KM[unit or own_unit] / quantities.KM[own_unit]
    relations.distances, relations.unit = np.concatenate(distances)[first] * scale, own_unit
    relations.reuse_distance = f"{stated:f} {own_unit}"
