"""The units of a scan, and their conversion to MHz and dBm."""

import re
from collections.abc import Iterable

import numpy as np

from solver.formats.sources.grid import Grid
from solver.model.arrays import Floats
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

EXPORT_DBM = "Export the scan in dBm or dBµV"
# Voltages are those across 50 Ω.
_OFFSETS = {"dBm": 0, "dBW": 30, "dBµV": -107, "dBmV": -47, "dBV": 13}
_LINEAR = {"mW": (10, 0), "W": (10, 30), "µV": (20, -107), "mV": (20, -47), "V": (20, 13)}
UNCALIBRATED = ("", "dB", "dBFS")
_SPELLED = {unit.lower(): unit for unit in (*MHZ, *_OFFSETS, *_LINEAR, *UNCALIBRATED)}
_SPELLED |= {"watt": "W", "watts": "W", "volt": "V", "volts": "V", "percent": "%", "pct": "%"}
# Code pages turn the µ of dBµV into all kinds of letters.
_MICRO = re.compile(r"(?:u|[^\x00-\x7f]{1,2})(?=v)")
_UNIT = re.compile(
    r"%|(?:db[^\W\d_]{0,3}|(?<![a-z])(?:[kmg]?hz|m?w|[mµ]?v|watts?|volts?|percent|pct))"
    r"(?:/[a-z]+)?(?![a-z])"
)


def unit_in(words: str) -> str:
    """The last unit that a heading or a setting names, if any."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[kKMG]Hz)", " ", words[:200])
    found = _UNIT.findall(_MICRO.sub("µ", spaced.lower().replace("db(", "db")))
    # In `Level (dBm) at 100 kHz RBW` the level's unit is what matters.
    levels = [unit for unit in found if not unit.endswith("hz") or "/" in unit]
    last: str = (levels or found or [""])[-1]
    return _SPELLED.get(last, last)


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(_MICRO.sub("µ", word.lower())))


def usual_unit(text: Grid, frequencies: Iterable[float]) -> str:
    """Of frequencies that have none. Radio work lies between 20 MHz and 20 GHz."""
    highest, raster = max(frequencies), text.reading.raster
    if highest >= 2e7:
        return "Hz"
    if highest >= 2e4:
        return "kHz"
    return "GHz" if highest < 10 and raster and raster.first > 100 else "MHz"


def in_dbm(text: Grid, line: int | None, levels: Floats, unit: str) -> Floats:
    """Uncalibrated levels stay as they are."""
    if unit in UNCALIBRATED:
        return levels
    if unit in _OFFSETS:
        return levels + _OFFSETS[unit]
    if unit not in _LINEAR:
        cause = f"the levels are in {quoted(unit)}, which cannot be converted to dBm"
        raise text.error(line, cause, EXPORT_DBM)
    if (levels < 0).any():
        raise text.error(line, f"the levels are in {unit}, but some are negative", EXPORT_DBM)
    factor, offset = _LINEAR[unit]
    converted: Floats = factor * np.log10(np.maximum(levels, 1e-30)) + offset
    return converted
