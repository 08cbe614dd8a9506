"""Values with units, in a field or in its heading, converted to what the model counts in."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from solver.formats.tables.columns import Column
from solver.formats.tables.text import Text, number
from solver.model.arrays import NONE, Ints
from solver.model.channels.frequencies import GIVE_FREQUENCIES, MHZ, Raster
from solver.model.channels.lists import parse_channels
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CHANNEL, MAX_PENALTY, MAX_SEPARATION

KM = {"m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
_DECIBELS = {"": 0.0, "dB": 0.0, "dBm": 0.0, "dBW": 30.0}
_MILLIWATTS = {"mW": 1.0, "W": 1e3, "kW": 1e6}
_SPELLED = {unit.lower(): unit for unit in (*MHZ, *KM, *_DECIBELS, *_MILLIWATTS, "%", "°")}
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([A-Za-z%°]{1,3})")
_COUNTED = re.compile(r"|ch|chs|chans?|channels?|steps?|arfcns?|no\.?|number|min\.?|old|new|today")
_DATE = re.compile(r"\d{4}-\d\d-\d\d( [\d:]+)?|\d\d?[-. ]+[A-Z][a-z]{2}|[A-Z][a-z]{2}[-. ]\d\d")
FAR = 1e12
HERTZ = tuple(MHZ)


def split_unit(word: str, unit: str = "") -> tuple[str, str]:
    """`350 kHz` as its number and unit; a bare number has `unit`."""
    match = _WITH_UNIT.fullmatch(word)
    if match and match[2].lower() in _SPELLED:
        return match[1], _SPELLED[match[2].lower()]
    return word, unit


def unit_of(text: Text, line: int, column: Column | None, known: tuple[str, ...]) -> str:
    """The unit in a column's heading, which must be one of `known`, or none."""
    if column is None:
        return ""
    if column.unit not in ("", *known) or not _COUNTED.fullmatch(column.remark):
        cause = f"{quoted(column.heading)} has a unit that cannot be converted"
        remedy = f"Use {', '.join(filter(None, known))}; or state its role with --columns"
        raise text.error(line, cause, remedy)
    return column.unit


class Separation(NamedTuple):
    """`steps` is rounded up. `hertz` is 0 unless it was given with a unit."""

    steps: int
    hertz: int = 0


def separation(text: Text, line: int, word: str, unit: str = "", what: str = "") -> Separation:
    value, unit = split_unit(word, unit)
    what, hertz = what or "the separation", 0
    if unit in MHZ and (mhz := text.decimal(line, value, what, FAR) * MHZ[unit]):
        raster = _raster(text, line, f"{what} is in {unit}")
        value, hertz = str(raster.steps(mhz)), math.ceil(mhz * 10**6)
        # No transmitter may lie off such a raster, so its steps say it all.
        hertz = hertz if raster.is_in_whole_hertz else 0
    remedy = (
        "A separation counts channels. If it is in MHz, write the unit (as in 0.35 MHz, or in "
        "the heading) and give --band or --plan. If it is a probability or a cost, it belongs "
        "in the column penalty of a pair list"
    )
    steps = text.whole(line, value if unit in MHZ else word, what, MAX_SEPARATION, remedy)
    return Separation(steps, hertz)


def require_on_raster(text: Text, line: int, word: str, unit: str) -> None:
    """For a duplex distance, which is never rounded."""
    value, unit = split_unit(word, unit)
    if unit in MHZ and (raster := text.reading.raster):
        mhz = text.decimal(line, value, "the duplex distance", FAR) * MHZ[unit]
        if mhz % raster.spacing:
            cause = f"the duplex distance {mhz:f} MHz is no multiple of the raster's step"
            remedy = "Correct it, or give a band whose channels lie that far apart"
            raise text.error(line, f"{cause}, {raster.spacing:f} MHz", remedy)


def channel(text: Text, line: int, word: str, unit: str = "") -> int:
    value, unit = split_unit(word, unit)
    if unit not in MHZ:
        remedy = "If it is in MHz, head its column mhz and give --band or --plan"
        return text.whole(line, word, "the channel", MAX_CHANNEL, remedy)
    mhz = frequency(text, line, value, unit)
    raster = _raster(text, line, f"the channel is in {unit}")
    found = raster.channel(mhz)
    if found is None:
        raise raster.off_raster(mhz).within(text.name, line)
    return found


def place(text: Text, line: int, word: str, unit: str, is_fixed: bool) -> tuple[int, int]:
    """A channel, and the Hz above it if a frequency is given. Only a fixed one may lie above."""
    value, own = split_unit(word, unit)
    if own not in MHZ:
        return channel(text, line, word, unit), NONE
    if not is_fixed:
        return channel(text, line, word, unit), 0
    mhz = frequency(text, line, value, own)
    try:
        return _raster(text, line, f"the channel is in {own}").locate(mhz)
    except InputError as error:
        raise error.within(text.name, line) from None


def channels_in(text: Text, line: int, field: str, unit: str) -> Ints:
    """A list such as `1-20,40` or `606-614 MHz`."""
    text.refuse_error_cell(line, field)
    if _DATE.fullmatch(field):
        cause = f"a spreadsheet has turned a range of channels into the date {quoted(field)}"
        raise text.error(line, cause, "Format the column as text, or write 1..5 for 1-5")
    if (value := number(field)) is not None and "," not in field and not unit and value % 1 == 0:
        field = str(int(value))
    try:
        return parse_channels(f"{field} {unit}", text.reading.raster)
    except InputError as error:
        raise error.within(text.name, line) from None


def share(text: Text, line: int, word: str, what: str) -> Decimal:
    """`12.5%` is 12.5."""
    return text.decimal(line, word.removesuffix("%").rstrip() if word else "0", what, MAX_PENALTY)


def frequency(text: Text, line: int, word: str, unit: str) -> Decimal:
    """In MHz. There, `606,125` has a decimal comma; in kHz it may have either."""
    value = text.decimal(line, word, "the frequency", FAR, signed=unit in ("MHz", "GHz"))
    return value * MHZ[unit]


def _raster(text: Text, line: int, cause: str) -> Raster:
    if text.reading.raster is None:
        raise text.error(
            line, f"{cause}, but no frequencies are given for the channels", GIVE_FREQUENCIES
        )
    text.reading.has_hertz = True
    return text.reading.raster


POWER_UNITS = (*_DECIBELS, *_MILLIWATTS)


def decibels(text: Text, line: int, word: str, unit: str = "", what: str = "the power") -> float:
    """In dBm, unless there is no unit at all."""
    value, unit = split_unit(word, unit)
    if unit not in _MILLIWATTS:
        level = text.real(line, value if unit in _DECIBELS else word, what, 300, signed=True)
        return level + _DECIBELS[unit]
    if not (milliwatts := text.real(line, value, what, FAR) * _MILLIWATTS[unit]):
        raise text.error(line, f"{what} is 0 {unit}", "Remove what is off the air")
    return 10 * math.log10(milliwatts)


def length(text: Text, line: int, word: str, what: str, unit: str, wanted: str) -> float:
    """In the unit `wanted`; without a unit of its own, it is taken to be in that."""
    value, unit = split_unit(word, unit)
    if unit not in ("", *KM):
        value = word
    size = text.real(line, value, what, FAR, signed=True)
    return size * KM[unit] / KM[wanted] if unit and wanted and unit != wanted else size
