"""Values with units, in a field or in its heading, converted to what the model counts in."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables.columns import Column
from solver.model.arrays import NONE, Ints
from solver.model.channels import grammar
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import GIVE_FREQUENCIES, Raster
from solver.model.channels.grammar import (
    DECIBELS,
    KM as KM,
    MHZ,
    MILLIWATTS,
    Item,
    split_unit as split_unit,
    without_noise,
)
from solver.model.channels.lists import ONE_READING, are_channels, parse_channels
from solver.model.errors import InputError, InputWarning, quoted, some
from solver.model.limits import MAX_CHANNEL, MAX_PENALTY, MAX_SEPARATION

_COUNTED = re.compile(r"|ch|chs|chans?|channels?|steps?|arfcns?|no\.?|number|min\.?|old|new|today")
_DATE = re.compile(r"\d{4}-\d\d-\d\d( [\d:]+)?|\d\d?[-. ]+[A-Z][a-z]{2}|[A-Z][a-z]{2}[-. ]\d\d")
_LOWEST_VHF = 30
FAR = 1e12
HERTZ = tuple(MHZ)


def unit_of(text: Grid, line: int, column: Column | None, known: tuple[str, ...]) -> str:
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


def separation(text: Grid, line: int, word: str, unit: str = "", what: str = "") -> Separation:
    if not unit and len(word) < 3 and word.isascii() and word.isdigit():
        return Separation(int(word))
    value, unit = split_unit(word, unit)
    what, hertz = what or "the separation", 0
    if unit in MHZ and (mhz := size_in_mhz(text, line, value, unit, what)):
        raster = _raster(text, line, f"{what} is in {unit}")
        value, hertz = str(raster.steps(mhz)), math.ceil(mhz * 10**6)
        # No transmitter may lie off such a raster, so its steps say it all.
        hertz = hertz if raster.is_in_whole_hertz else 0
    remedy = (
        "A separation counts channels. If it is in MHz, write the unit (as in 0.35 MHz, or in "
        "the heading) and give --band or --raster. If it is a probability or a cost, it belongs "
        "in the column penalty of a pair list"
    )
    steps = text.whole(line, value if unit in MHZ else word, what, MAX_SEPARATION, remedy)
    band = text.reading.raster
    if steps >= 100 and not unit and isinstance(band, Band) and steps > np.ptp(band.steps_of):
        doubt = "channels, which is wider than the band and looks like kHz"
        text.warn_once(doubt, line, f"{what} is {steps} {doubt}", f"If so, write {steps} kHz")
    return Separation(steps, hertz)


def size_in_mhz(text: Grid, line: int, word: str, unit: str, what: str) -> Decimal:
    return without_noise(text.decimal(line, word, what, FAR)) * MHZ[unit]


def require_on_raster(text: Grid, line: int, word: str, unit: str) -> None:
    """For a duplex distance, which is never rounded."""
    value, unit = split_unit(word, unit)
    if unit in MHZ and (raster := text.reading.raster):
        mhz = size_in_mhz(text, line, value, unit, "the duplex distance")
        if mhz % raster.spacing:
            cause = f"the duplex distance {mhz:f} MHz is no multiple of the raster's step"
            remedy = "Correct it, or give a band whose channels lie that far apart"
            raise text.error(line, f"{cause}, {raster.spacing:f} MHz", remedy)


def channel(text: Grid, line: int, word: str, unit: str = "") -> int:
    band = text.reading.raster
    if isinstance(band, Band) and band.named and number(split_unit(word)[0]) is None:
        return _named_channel(text, line, word, band)
    value, unit = split_unit(word, unit)
    if unit not in MHZ:
        remedy = "If it is in MHz, head its column mhz and give --band or --raster"
        return text.whole(line, word, "the channel", MAX_CHANNEL, remedy)
    mhz = frequency(text, line, value, unit)
    raster = _raster(text, line, f"the channel is in {unit}")
    found = raster.channel(mhz)
    if found is None:
        raise raster.off_raster(mhz).within(text.name, line)
    return found


def _named_channel(text: Grid, line: int, word: str, band: Band) -> int:
    named, rest = names_in(text, line, word)
    if len(named) != 1 or rest:
        cause = f"{quoted(word)} is not a channel of the band"
        raise text.error(line, cause, f"Use one of its names: {some(band.named)}")
    return named[0]


def names_in(text: Grid, line: int, field: str) -> tuple[list[int], str]:
    """The channels that a field calls by the band's names, and the rest of it."""
    try:
        return text.reading.raster.take_names(field) if text.reading.raster else ([], field)
    except InputError as error:
        raise error.within(text.name, line) from None


def place(text: Grid, line: int, word: str, unit: str, is_fixed: bool) -> tuple[int, int]:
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


def channels_in(text: Grid, line: int, field: str, unit: str) -> Ints:
    """A list such as `1-20,40` or `606-614 MHz`."""
    text.refuse_error_cell(line, field)
    if _DATE.fullmatch(field):
        cause = f"a spreadsheet has turned a range of channels into the date {quoted(field)}"
        raise text.error(line, cause, "Format the column as text, or write 1..5 for 1-5")

    def warn(doubt: InputWarning) -> None:
        text.warn_once("a list of channels", line, doubt.cause, doubt.remedy)

    try:
        channels = parse_channels(field, text.reading.raster, warn, unit)
    except InputError as error:
        raise error.within(text.name, line) from None
    if not unit and number(field) is not None:
        _doubt_list(text, line, field, channels.tolist())
    return channels


def _doubt_list(text: Grid, line: int, field: str, channels: list[int]) -> None:
    """A spreadsheet shows the number 1200 as `1,200`, and stores the list `512,514` as 512514."""
    raster = text.reading.raster
    band = raster if isinstance(raster, Band) else None
    if len(channels) > 1:
        others = [own for own in grammar.readings(field) if len(own) == 1 and are_channels(own)]
        alone = [int(own[0].low) for own in others]
        if any(band.holds(own) if band else own < 10_000 for own in alone):
            doubt = "is read as a list, though it may be one channel"
            text.warn_once(doubt, line, f"{quoted(field)} {doubt}", ONE_READING)
        return
    high, low = divmod(channels[0], 1000)
    if band:
        is_list = not band.holds(channels[0]) and band.holds(high) and band.holds(low)
    else:
        is_list = 100 <= high < low
    if high and is_list:
        doubt = "which a spreadsheet has turned into a number"
        cause = f"channel {channels[0]} looks like the list {high},{low:03}, {doubt}"
        text.warn_once(doubt, line, cause, f"If so, write {high}; {low}")


def share(text: Grid, line: int, word: str, what: str) -> Decimal:
    """`12.5%` is 12.5."""
    return text.decimal(line, word.removesuffix("%").rstrip() if word else "0", what, MAX_PENALTY)


def frequency(text: Grid, line: int, word: str, unit: str) -> Decimal:
    """In MHz. Whether `606,125` has decimals or thousands shows in which is a likely frequency."""
    raster, written = text.reading.raster, number(word)
    if written is not None and text.may_be_thousands(word):
        small, large = written * MHZ[unit], written.scaleb(3) * MHZ[unit]
        near = [mhz for mhz in (small, large) if raster and raster.is_near([Item(mhz, mhz)])]
        if len(near) == 1:
            return near[0]
        if small >= _LOWEST_VHF:
            return small
    value = text.decimal(line, word, "the frequency", FAR, signed=unit in ("MHz", "GHz"))
    return without_noise(value) * MHZ[unit]


def _raster(text: Grid, line: int, cause: str) -> Raster:
    if text.reading.raster is None:
        raise text.error(
            line, f"{cause}, but no frequencies are given for the channels", GIVE_FREQUENCIES
        )
    text.reading.has_hertz = True
    return text.reading.raster


POWER_UNITS = (*DECIBELS, *MILLIWATTS)


def decibels(text: Grid, line: int, word: str, unit: str = "", what: str = "the power") -> float:
    """In dBm, unless there is no unit at all."""
    value, unit = split_unit(word, unit)
    if unit not in MILLIWATTS:
        level = text.real(line, value if unit in DECIBELS else word, what, 300, signed=True)
        return level + DECIBELS[unit]
    if not (milliwatts := text.real(line, value, what, FAR) * MILLIWATTS[unit]):
        raise text.error(line, f"{what} is 0 {unit}", "Remove what is off the air")
    return 10 * math.log10(milliwatts)


def length(text: Grid, line: int, word: str, what: str, unit: str, wanted: str) -> float:
    """In the unit `wanted`; without a unit of its own, it is taken to be in that."""
    value, unit = split_unit(word, unit)
    if unit not in ("", *KM):
        value = word
    size = text.real(line, value, what, FAR, signed=True)
    return size * KM[unit] / KM[wanted] if unit and wanted and unit != wanted else size
