"""A scan, with the settings that say what is loud."""

from solver.formats.networks.profiles import hertz
from solver.formats.scans.reader import looks_like_scan as looks_like_scan, read_levels
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.model.channels.frequencies import GIVE_FREQUENCIES
from solver.model.channels.scan import DEFAULT_GUARD, DEFAULT_LIMIT, Scan


def read_scan(text: Grid) -> Scan:
    text.record.kind, settings = "a scan", text.reading.settings
    if text.reading.raster is None:
        raise text.error(None, "a scan needs the channels' frequencies", GIVE_FREQUENCIES)
    stated, guard = None, DEFAULT_GUARD
    if "scan_limit" in settings:
        stated = quantities.decibels(text, 0, settings["scan_limit"], what="scan_limit")
    if "scan_guard" in settings:
        guard = hertz(text, 0, settings["scan_guard"], "", "scan_guard") / 10**6
    mhz, dbm = read_levels(text, stated)
    limit = DEFAULT_LIMIT if stated is None else stated
    text.note(f"{mhz[0]:g} to {mhz[-1]:g} MHz; {(dbm > limit).sum():,} above {limit:g} dBm")
    return Scan(mhz, dbm, limit, guard)
