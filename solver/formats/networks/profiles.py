"""Reading the tables for wireless microphones: equipment `profiles`, and a spectrum `scan`.

The spacings of the profiles make the intermodulation rule.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.formats.domains import Narrowing
from solver.formats.headings import ALLOWED, BLOCKED, LABEL, PROFILE, SPACINGS
from solver.formats.scans.reader import read_levels, recognise_scan
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Source, place_of_setting
from solver.formats.tables import quantities
from solver.formats.tables.header import Form, Header
from solver.formats.tables.labels import loosely, read_label, spelt_alike
from solver.model.arrays import Ints
from solver.model.channels import domain, grammar
from solver.model.channels.frequencies import GIVE_FREQUENCIES
from solver.model.channels.scan import DEFAULT_GUARD, DEFAULT_LIMIT, Scan
from solver.model.errors import InputError, quoted, unknown_name
from solver.model.problem import Problem
from solver.model.rules.intermodulation import (
    BETWEEN_ZONES,
    NO_WINDOW,
    ORDERS,
    WINDOW,
    Intermodulation,
    Profile,
)

GENERIC = {
    "analogue": "400,200,100",
    "analogue-dense": "350,150,25",
    "in-ear": "400,250,100,50",
    "digital": "350,75",
    "digital-linear": "400",
}
"""Made up to be typical. As for `--spacings`: carrier, 2t3o, 3t3o and 2t5o, in kHz."""
FORM = Form(
    "profiles", (PROFILE, *SPACINGS, ALLOWED, BLOCKED, LABEL), ((PROFILE, LABEL), SPACINGS[0])
)
# In Hz: no spacing is wider, and no raster is finer. A microwave radio's spacing is above the last.
_WIDEST, _FINEST, _NARROW = 50 * 10**6, 5000, 100_000
_MICROWAVE_MHZ = 2000
_NAMES = (*ORDERS, "window")


@dataclass
class Profiles:
    """The profiles of the table and their tuning ranges, by their names in lower case."""

    by_name: dict[str, Profile] = field(default_factory=dict)
    tuning: dict[str, Ints] = field(default_factory=dict)


def read_profiles(grid: Grid) -> Profiles:
    grid.record.kind, found = "profiles of equipment", Profiles()
    header = Header.require(grid, FORM)
    if not header.has(PROFILE):
        header.give(PROFILE, header.all(LABEL)[0])
    header.drop(LABEL)
    table = header.table()
    narrowing, units = Narrowing(table), [table.unit(role, quantities.HERTZ) for role in SPACINGS]
    for line, (name, *words, allowed, blocked) in table.records(*FORM.roles[:-1]):
        grid.refuse_error_cell(line, name)
        if not name or (key := read_label(name).casefold()) in found.by_name:
            cause = f"the profile {quoted(name)} is unnamed or appears twice"
            raise grid.error(line, cause, "Give each a name of its own")
        found.by_name[key] = _profile(grid, line, read_label(name), words, units)
        if (tuning := narrowing.apply(line, name, None, allowed, blocked)) is not None:
            found.tuning[key] = tuning
    if not found.by_name:
        raise grid.error(table.line, "there are no profiles", "Add a row, or remove the table")
    return found


def parse_spacings(source: Source, line: int, given: str, name: str = "given") -> Profile:
    # A spacing may be left out, as in `400,,100`.
    filled = re.sub(r"(?<![^,/;])\s*-?\s*(?![^,/;])", "0", given)
    try:
        items = grammar.quantities(filled, "spacings", ("kHz", *quantities.HERTZ))
    except InputError as error:
        raise error.within(source.name, line) from None
    words = list(map(str, items))
    if len(items) == 2 and items[0].low < items[1].low and re.fullmatch(r"\d+,\d+\D*", given):
        cause = f"the spacings {quoted(given)} are read as two, though the second is the wider"
        source.warn_once(cause, line, cause, "For one spacing, write a decimal point")
    if len(words) > len(_NAMES):
        remedy = "Give carrier, 2t3o, 3t3o, 2t5o and window in kHz, as in 400,200,100"
        raise source.error(line, f"the spacings {quoted(given)} are too many", remedy)
    carrier, third, triple, fifth, window = [*words, *[""] * 4][:5]
    unit = items[-1].unit if len(words) < len(_NAMES) else ""
    return _profile(source, line, name, [carrier, third, fifth, triple, window], [unit] * 5)


def _profile(source: Source, line: int, name: str, words: list[str], units: list[str]) -> Profile:
    each = zip(words, units, _NAMES, strict=True)
    carrier, third, fifth, triple, window = (hertz(source, line, *item) for item in each)
    if not carrier:
        raise source.error(line, "the carrier spacing is missing or 0", "Give it in kHz, as in 400")
    if 0 < window < carrier:
        cause = f"the window of {window / 1000:g} kHz is narrower than the carrier spacing"
        raise source.error(line, cause, "If it is in MHz, write that, as in 40 MHz")
    return Profile(name, (carrier, third, fifth, triple, min(window or NO_WINDOW, NO_WINDOW)))


def hertz(source: Source, line: int, word: str, unit: str, what: str) -> int:
    """A bare number is in kHz. Rounded up, but for a window."""
    value, unit = quantities.split_unit(word if word not in ("", "-") else "0", unit)
    if unit not in ("", *quantities.HERTZ):
        raise source.error(line, f"{what} is {quoted(word)}", "Give it in kHz, or write its unit")
    exact = quantities.size_in_mhz(source, line, value, unit or "kHz", what) * 10**6
    raster = source.reading.raster
    step = raster.spacing * 10**6 if raster else _FINEST
    if not unit and 0 < exact < min(step, _FINEST):
        cause = f"{what} is {value} kHz, which looks like MHz"
        raise source.error(line, cause, f"Give kHz, or write the unit, as in {value} MHz")
    # So narrow a spacing says nothing on a wider raster, and no microwave radio has one.
    is_odd = raster and (exact < step or raster.extent[0] >= _MICROWAVE_MHZ)
    if is_odd and not unit and what == _NAMES[0] and 0 < exact < _NARROW:
        cause = f"the carrier spacing is {value} kHz, which looks like MHz"
        source.warn_once(cause, line, cause, f"Write the unit, as in {value} MHz or {value} kHz")
    if exact > _WIDEST and what != _NAMES[WINDOW]:
        cause = f"{what} is {value} {unit or 'kHz'}, far more than any receiver needs"
        raise source.error(line, cause, "Check the unit: a bare number is in kHz")
    return int(exact) + (exact % 1 > 0 and what != _NAMES[WINDOW])


def with_profiles(
    problem: Problem,
    grid: Grid,
    profiles: Profiles,
    names: Sequence[str] = (),
    zones: Sequence[str] = (),
    lines: Sequence[int] = (),
) -> Problem:
    """`names`, `zones` and `lines` each have an entry for every cell, or are empty."""
    settings = grid.reading.settings
    known = {name: parse_spacings(grid, 0, spacings, name) for name, spacings in GENERIC.items()}
    known |= profiles.by_name
    usual = settings.get(
        "profile", next(iter(profiles.by_name)) if len(profiles.by_name) == 1 else ""
    )
    if "spacings" in settings:
        usual, known["given"] = (
            "given",
            parse_spacings(*place_of_setting(grid.reading, "spacings"), settings["spacings"]),
        )
    elif usual and usual.casefold() not in known:
        raise unknown_name("profile", usual, (profile.name for profile in known.values()))
    keys, domains = [], []
    for cell, label in enumerate(problem.labels):
        line, name = lines[cell] if lines else 0, (names[cell] if names else "") or usual
        if not name:
            remedy = "Name one in the column profile, or for all with --profile or --spacings"
            raise grid.error(line, f"{quoted(label)} has no profile", remedy)
        if (key := name.casefold()) not in known:
            valid = (profile.name for profile in known.values())
            raise unknown_name("profile", name, valid).within(grid.name, line)
        keys.append(key)
        domains.append(_tuned(problem.domain(cell), profiles.tuning.get(key)))
        if (tunable := domains[-1]) is not None and not len(tunable):
            cause = f"{quoted(label)} is allowed nothing in the tuning range of {quoted(name)}"
            raise grid.error(line, cause, "Correct one of the two")
    for key, profile in profiles.by_name.items():
        if key not in keys:
            grid.note(f"no cell has the profile {quoted(profile.name)}")
    used, profile_of = np.unique(keys, return_inverse=True)
    listed, zone_of = np.unique(
        _zone_lists(grid, zones or [""] * problem.cells), return_inverse=True
    )
    if len(listed) > 1 and not listed[0]:
        cause = "a cell without a zone is in a zone of its own, and mixes with none of the others"
        grid.warn(lines[int(zone_of.argmin())] if lines else None, cause, "Give it its zone")
    rule = Intermodulation(
        tuple(known[key] for key in used), tuple(listed.tolist()), profile_of, zone_of
    )
    rule.refuse_crowds(problem.demand)
    problem = problem.with_domains(domains) if profiles.tuning else problem
    return replace(problem, other_rules=(*problem.other_rules, rule))


def _zone_lists(grid: Grid, cells: Sequence[str]) -> list[str]:
    """Each cell's zones, in one spelling. `Hall, Bar` is two if both are zones by themselves."""
    alone = {loosely(cell) for cell in cells}
    lists = []
    for cell in cells:
        names = re.split(r"\s*[;|]\s*", cell)
        if len(names) == 1:
            parts = re.split(r"\s*[,/+&]\s*| and ", cell)
            if parts[1:] and all(loosely(part) in alone for part in parts):
                names = parts
            elif parts[1:] and any(loosely(part) in alone for part in parts):
                cause = f"{quoted(cell)} is read as the name of one zone"
                grid.warn_once(cell, None, cause, f"For several, write {'; '.join(parts)}")
        lists.append([" ".join(name.split()) for name in names if name])
    every = [name for names in lists for name in names]
    spelling = dict(zip(every, spelt_alike(grid, every, "zone"), strict=True))
    return [BETWEEN_ZONES.join(sorted({spelling[name] for name in names})) for names in lists]


def _tuned(allowed: Ints | None, tuning: Ints | None) -> Ints | None:
    if allowed is None or tuning is None:
        return tuning if allowed is None else allowed
    if not domain.is_open(tuning):
        return domain.within(allowed, tuning)
    lacking = np.setdiff1d(np.arange(tuning[-2]), tuning)
    return domain.without(allowed, lacking) if len(lacking) else allowed


def asks_for_profiles(settings: dict[str, str]) -> bool:
    return "profile" in settings or "spacings" in settings


def read_scan(grid: Grid) -> Scan:
    grid.record.kind, settings = "a scan", grid.reading.settings
    if grid.reading.raster is None:
        raise grid.error(None, "a scan needs the channels' frequencies", GIVE_FREQUENCIES)
    stated, guard = None, DEFAULT_GUARD
    if "scan_limit" in settings:
        stated = quantities.decibels(
            *place_of_setting(grid.reading, "scan_limit"), settings["scan_limit"], what="scan_limit"
        )
    if "scan_guard" in settings:
        guard = (
            hertz(
                *place_of_setting(grid.reading, "scan_guard"),
                settings["scan_guard"],
                "",
                "scan_guard",
            )
            / 10**6
        )
    mhz, dbm = read_levels(grid, grid.follow(recognise_scan(grid)), stated)
    limit = DEFAULT_LIMIT if stated is None else stated
    grid.note(f"{mhz[0]:g} to {mhz[-1]:g} MHz; {(dbm > limit).sum():,} above {limit:g} dBm")
    return Scan(mhz, dbm, limit, guard)
