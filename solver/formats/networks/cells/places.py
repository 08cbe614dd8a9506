"""The rules that follow from where cells stand: on one site, or within the reuse distance."""

from decimal import Decimal

import numpy as np

from solver.formats.networks.cells.table import CellTable
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.pairs import read_block, read_modulus
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.model.arrays import Ints, pairs_alike
from solver.model.costs import HARD
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, MAX_SITE_PAIRS, refuse_above
from solver.model.rules.block import SameBlock
from solver.model.rules.modulo import Modulo
from solver.model.sites import near_pairs

OF_SITES = ("site_separation", "site_modulo", "site_modulo_penalty", "site_block")
_NOISE = 1e-9
"""Cells that are just the reuse distance apart must not become neighbours by rounding."""


def add_site_rules(cells: CellTable, owner: Ints, rules: RuleBuffer) -> None:
    """`owner` numbers the labels; the groups of one label are no different cells."""
    text, settings = cells.text, cells.text.reading.settings
    if not (keys := [key for key in OF_SITES if key in settings]):
        return
    if "site" not in cells.attributes:
        remedy = "Add that column; or say which it is, as in --columns 'Mast=site'"
        raise text.error(None, f"{keys[0]} is set, but the cells have no site", remedy)
    named = np.flatnonzero([bool(site) for site in cells.attributes["site"]])
    site = np.unique(np.array(cells.attributes["site"])[named], return_inverse=True)[1]
    key = site * len(owner) + rules.layers(named)
    a, b = (named[end] for end in pairs_alike(key, MAX_SITE_PAIRS, "pairs of cells on one site"))
    if "site_block" in settings:
        size = read_block(text, 0, settings["site_block"])
        rules.extend(SameBlock, np.append(a, named), np.append(b, named), HARD, size)
    a, b = a[owner[a] != owner[b]], b[owner[a] != owner[b]]
    if "site_separation" in settings:
        wanted = quantities.separation(text, 0, settings["site_separation"], what="site_separation")
        rules.keep_apart(a, b, *wanted)
    price = settings.get("site_modulo_penalty")
    if "site_modulo" in settings:
        penalty = text.decimal(0, price, "site_modulo_penalty", MAX_PENALTY) if price else HARD
        rules.extend(Modulo, a, b, penalty, read_modulus(text, 0, settings["site_modulo"]))
    elif price:
        cause = "site_modulo_penalty is set, but site_modulo is not"
        raise text.error(None, cause, "Give that too, as in --site-modulo 3")


def read_distance(text: Grid, line: int, word: str) -> tuple[Decimal, str]:
    """With its unit."""
    value, unit = quantities.split_unit(word)
    if unit not in quantities.KM:
        cause = f"reuse_distance is {quoted(word)}, which has no unit of length"
        raise text.error(line, cause, "Write it as 5 km or 800 m")
    return text.decimal(line, value, "reuse_distance", quantities.FAR), unit


def within_reuse_distance(cells: CellTable, groups: Ints) -> tuple[Ints, Ints]:
    """The pairs of cells that are nearer than it, and are of one of the `groups`."""
    assert cells.positions
    text, positions, unit = cells.text, cells.positions.reader, cells.positions.reader.unit
    stated, own_unit = read_distance(text, 0, text.reading.settings["reuse_distance"])
    if not unit:
        cause = f"x and y have no unit, and are taken to be in {own_unit}, as reuse_distance is"
        text.warn(None, cause, f"Head them with their unit, as in x ({own_unit})")
    reach = float(stated) * quantities.KM[own_unit] / quantities.KM[unit or own_unit]
    position, found, count = positions.in_space(np.array(cells.positions.rows)), [], 0
    for members in (np.flatnonzero(groups == group) for group in np.unique(groups)):
        for a, b, distance in near_pairs(position[members], reach, positions.on_globe):
            found.append(members[np.stack([a, b])[:, distance < reach * (1 - _NOISE)]])
            count += found[-1].shape[1]
            refuse_above(count, MAX_CONSTRAINTS, "pairs of cells within the reuse distance")
    a, b = np.concatenate(found, axis=1)
    return a, b
