"""A scan: `mhz,dbm`, with or without that header."""

from collections.abc import Iterator

import numpy as np

from solver.formats.networks.profiles import hertz
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns, missing_header
from solver.formats.tables.headings import FREQUENCY, LEVEL
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
from solver.model.channels.frequencies import GIVE_FREQUENCIES
from solver.model.channels.scan import DEFAULT_GUARD, DEFAULT_LIMIT, Scan

_ROLES = (FREQUENCY, LEVEL)


def read_scan(text: Text) -> Scan:
    text.record.kind, settings = "a scan", text.reading.settings
    if text.reading.raster is None:
        raise text.error(None, "a scan needs the channels' frequencies", GIVE_FREQUENCIES)
    rows = sorted(_readings(text))
    if not rows:
        raise text.error(None, "the scan has no readings", "Give rows of MHz and dBm")
    mhz, dbm = np.array(rows).T
    if mhz[0] > 10**5:
        raise text.error(None, f"the scan begins at {mhz[0]:,.0f} MHz", "Head it khz,dbm or hz,dbm")
    if dbm.min() >= 0:
        cause = "no level of the scan is below 0, so they are not dBm"
        raise text.error(None, cause, "Export dBm; dBµV at 50 Ω is dBm + 107")
    limit, guard = DEFAULT_LIMIT, DEFAULT_GUARD
    if "scan_limit" in settings:
        limit = quantities.decibels(text, 0, settings["scan_limit"], what="scan_limit")
    if "scan_guard" in settings:
        guard = hertz(text, 0, settings["scan_guard"], "", "scan_guard") / 10**6
    text.note(f"{mhz[0]:g} to {mhz[-1]:g} MHz; {(dbm > limit).sum():,} above {limit:g} dBm")
    return Scan(mhz, dbm, limit, guard)


def _readings(text: Text) -> Iterator[tuple[float, float]]:
    table, units = Table.of(text), ["", ""]
    if columns := Columns.find(table, _ROLES, _ROLES):
        known = quantities.HERTZ, quantities.POWER_UNITS
        units = [
            quantities.unit_of(text, columns.line, columns.first(role), own)
            for role, own in zip(_ROLES, known, strict=True)
        ]
        records = list(columns.records(*_ROLES))
    else:
        records = [(line, list(filter(None, fields))) for line, fields in table.rows()]
        while records and len(records[0][1]) == 1 and number(records[0][1][0]) is None:
            del records[0]
        if any(len(fields) != 2 for _, fields in records) or any(
            number(quantities.split_unit(fields[0])[0]) is None for _, fields in records[:1]
        ):
            raise missing_header(table, _ROLES, _ROLES, "mhz,dbm")
        table.account()
    for line, (frequency, level) in records:
        value, unit = quantities.split_unit(frequency, units[0] or "MHz")
        if unit not in quantities.HERTZ:
            raise text.error(line, f"the frequency is in {unit}", "Give MHz first, and then dBm")
        mhz = float(quantities.frequency(text, line, value, unit))
        yield mhz, quantities.decibels(text, line, level, units[1], "the level")
