"""The rules between two transmitters, straight from their definitions."""

import itertools
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tests.crossing import footprints
from tests.crossing.network import STRICT, Row
from tests.crossing.raster import OFF, RING, rounded_up


class Pair(NamedTuple):
    """A row, with a transmitter of its cell `a` and one of its cell `b`."""

    row: Row
    first: int
    second: int
    cells: tuple
    is_on_ring: bool


def rows_of(network):
    """With those that a network's other tables stand for."""
    settings, numbers = network.settings, range(len(network.labels))
    near = {frozenset(couple) for couple in network.neighbours}
    site = {cell.number: cell.site for cell in network.cells}
    hard = [Row(number, number, settings.get("cell_separation")) for number in numbers]
    hard += [
        Row(number, number, settings.get("site_block"), "block") for number in site if site[number]
    ]
    rows, metres = list(network.rows), {cell.number: cell.metres for cell in network.cells}
    if "reuse_distance" in settings:
        amount, unit = settings["reuse_distance"].split()
        reach, couples = (
            Decimal(amount) * {"m": 1, "km": 1000}[unit],
            itertools.combinations(numbers, 2),
        )
        near |= {frozenset((a, b)) for a, b in couples if abs(metres[a] - metres[b]) < reach}
    for a, b in itertools.combinations(numbers, 2):
        if site[a] and site[a] == site[b]:
            hard.append(Row(a, b, settings.get("site_separation")))
            hard.append(Row(a, b, settings.get("site_block"), "block"))
            if "site_modulo" in settings:
                price = settings.get("site_modulo_penalty", "hard")
                moduli = map(int, str(settings["site_modulo"]).split(","))
                rows += [Row(a, b, modulus, "mod", price) for modulus in moduli]
        if {a, b} in near and "neighbour_penalty" in settings:
            relation = "no overlap" if network.has_footprints else ""
            price = settings["neighbour_penalty"]
            rows.append(Row(a, b, settings["neighbour_separation"], relation, price))
        elif {a, b} in near:
            hard.append(Row(a, b, settings["neighbour_separation"]))
        if any({a, c} in near and {b, c} in near for c in numbers):
            hard.append(Row(a, b, settings["second_neighbour_separation"]))
    hard = [row._replace(penalty="hard") for row in hard if row.separation]
    if network.has_footprints:
        hard += [
            row._replace(separation=1, relation="no overlap") for row in hard if not row.relation
        ]
    rows += hard
    least = network.least_interference
    for a, b, co, adjacent, dbm in network.interference:
        if least is not None and (dbm or co) < least:
            co = Decimal(0)
        if least is not None and adjacent < least:
            adjacent = Decimal(0)
        if co:
            rows.append(Row(a, b, 1, "no overlap", co))
        if adjacent:
            rows.append(Row(a, b, 2, "adjacent", adjacent))
    return rows


def pairs_of(network):
    rows, found = rows_of(network), []
    is_on_ring = network.raster.kind == "ring" and network.has_footprints
    for (t, ours), (u, theirs) in itertools.combinations(enumerate(network.transmitters), 2):
        pairs = []
        for row in rows if ours.layer == theirs.layer else ():
            if _joins(row, ours, theirs):
                pairs.append(Pair(row, t, u, (ours, theirs), is_on_ring))
            elif _joins(row, theirs, ours):
                pairs.append(Pair(row, u, t, (theirs, ours), is_on_ring))
        found += _distinct(network.raster, pairs)
    return found


def _joins(row, first, second):
    return (
        (row.a, row.b) == (first.number, second.number)
        and row.groups[0] in ("", first.group)
        and row.groups[1] in ("", second.group)
    )


def _distinct(raster, pairs):
    """Of the rows of a pair that have no price and are alike in kind, the widest says it all."""
    widest = {}
    for pair in sorted(pairs, key=lambda pair: raster.width(pair.row.separation)):
        row = pair.row
        if row.is_priced:
            continue
        if row.relation:
            widest[row.relation, raster.width(row.separation), row.channels] = pair
        else:
            widest[row.penalty] = pair
    return [*widest.values(), *(pair for pair in pairs if pair.row.is_priced)]


def is_binding(row, objective):
    if objective in (*STRICT, "unplaced"):
        return True
    if objective in ("penalty", "uncovered"):
        return not row.is_priced
    if row.relation in ("mod", "forbidden", "block", "no overlap", "no touch"):
        return not row.is_priced
    return row.relation == "exactly" or row.penalty == "hard"


def shortfall(raster, pair, plans):
    """For each plan: 0 where the rule is kept, and 1 where one without a shortfall is broken."""
    row, f, g = pair.row, plans[:, pair.first], plans[:, pair.second]
    distance, width = abs(f - g), raster.width(row.separation)
    if row.relation == "forbidden":
        ours, theirs = row.channels
        missed = (raster.channel_below(f) == ours) & (raster.channel_below(g) == theirs)
    elif row.relation == "mod":
        missed = (raster.hertz_below(f) - raster.hertz_below(g)) % width == 0
    elif row.relation == "block":
        ours, theirs = (raster.channel_below(hertz) // row.separation for hertz in (f, g))
        missed = ours != theirs
    elif row.relation in ("no overlap", "no touch", "adjacent"):
        ours, theirs = map(footprints.edges, [raster] * 2, pair.cells, (f, g))
        gap = np.maximum(theirs[0] - ours[1], ours[0] - theirs[1])
        for turn in (RING * raster.step, -RING * raster.step) if pair.is_on_ring else ():
            gap = np.minimum(
                gap, np.maximum(theirs[0] + turn - ours[1], ours[0] - theirs[1] - turn)
            )
        wanted = raster.step if row.relation == "no touch" else 0
        missed = rounded_up(np.maximum(wanted - gap, 0), raster.finest_step)
        if row.relation == "adjacent":
            missed = (gap >= 0) & (gap < raster.step)
    elif row.relation == "exactly":
        missed = distance != width
    else:
        missed = rounded_up(np.maximum(width - distance, 0), raster.finest_step)
    return np.where((f == OFF) | (g == OFF), 0, missed)
