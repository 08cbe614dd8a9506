"""Values with units, in a field or in its heading, converted to what the model counts in."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from solver.formats.sources.source import Source, number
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
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_CHANNEL, MAX_PENALTY, MAX_SEPARATION
from solver.words import some

_DATE = re.compile(r"\d{4}-\d\d-\d\d( [\d:]+)?|\d\d?[-. ]+[A-Z][a-z]{2}|[A-Z][a-z]{2}[-. ]\d\d")
LOWEST_VHF = 30
"""In MHz. A lower number with three decimals is likelier to have thousands."""
_LIKE_KILOHERTZ = 100
"""Separations in channels are smaller than this, and those in kHz are not."""
FAR = 1e12
HERTZ = tuple(MHZ)


class Separation(NamedTuple):
    """`steps` is rounded up. `hertz` is 0 unless it was given with a unit."""

    steps: int
    hertz: int = 0


def separation(source: Source, line: int, word: str, unit: str = "", what: str = "") -> Separation:
    if not unit and len(word) < 3 and word.isascii() and word.isdigit():
        return Separation(int(word))
    value, unit = split_unit(word, unit)
    what, hertz = what or "the separation", 0
    if unit in MHZ and (mhz := size_in_mhz(source, line, value, unit, what)):
        raster = _raster(source, line, f"{what} is in {unit}")
        value, hertz = str(raster.steps(mhz)), math.ceil(mhz * 10**6)
        # No transmitter may lie off such a raster, so its steps say it all.
        hertz = hertz if raster.is_in_whole_hertz else 0
    remedy = (
        "A separation counts channels. If it is in MHz, write the unit (as in 0.35 MHz, or in "
        "the heading) and give --band or --raster. If it is a probability or a cost, it belongs "
        "in the column penalty of a pair list"
    )
    steps = source.whole(line, value if unit in MHZ else word, what, MAX_SEPARATION, remedy)
    band = source.reading.raster
    if (
        steps >= _LIKE_KILOHERTZ
        and not unit
        and isinstance(band, Band)
        and steps > np.ptp(band.steps_of)
    ):
        doubt = "channels, which is wider than the band and looks like kHz"
        source.warn_once(doubt, line, f"{what} is {steps} {doubt}", f"If so, write {steps} kHz")
    return Separation(steps, hertz)


def size_in_mhz(source: Source, line: int, word: str, unit: str, what: str) -> Decimal:
    return without_noise(source.decimal(line, word, what, FAR)) * MHZ[unit]


def require_on_raster(source: Source, line: int, word: str, unit: str) -> None:
    """For a duplex distance, which is never rounded."""
    value, unit = split_unit(word, unit)
    if unit in MHZ and (raster := source.reading.raster):
        mhz = size_in_mhz(source, line, value, unit, "the duplex distance")
        if mhz % raster.spacing:
            cause = f"the duplex distance {mhz:f} MHz is not a multiple of the raster's step"
            remedy = "Correct it, or give a band whose channels lie that far apart"
            raise source.error(line, f"{cause}, {raster.spacing:f} MHz", remedy)


def channel(source: Source, line: int, word: str, unit: str = "") -> int:
    band = source.reading.raster
    if isinstance(band, Band) and band.named and number(split_unit(word)[0]) is None:
        return _named_channel(source, line, word, band)
    value, unit = split_unit(word, unit)
    if unit not in MHZ:
        remedy = "If it is in MHz, head its column mhz and give --band or --raster"
        return source.whole(line, word, "the channel", MAX_CHANNEL, remedy)
    mhz = frequency(source, line, value, unit)
    raster = _raster(source, line, f"the channel is in {unit}")
    found = raster.channel(mhz)
    if found is None:
        raise raster.off_raster(mhz).within(source.name, line)
    return found


def _named_channel(source: Source, line: int, word: str, band: Band) -> int:
    named, rest = names_in(source, line, word)
    if len(named) != 1 or rest:
        cause = f"{quoted(word)} is not a channel of the band"
        raise source.error(line, cause, f"Use one of its names: {some(band.named)}")
    return named[0]


def names_in(source: Source, line: int, field: str) -> tuple[list[int], str]:
    """The channels that a field calls by the band's names, and the rest of it."""
    try:
        return source.reading.raster.take_names(field) if source.reading.raster else ([], field)
    except InputError as error:
        raise error.within(source.name, line) from None


def place(source: Source, line: int, word: str, unit: str, is_fixed: bool) -> tuple[int, int]:
    """A channel, and the Hz above it if a frequency is given. Only a fixed one may lie above."""
    value, word_unit = split_unit(word, unit)
    if word_unit not in MHZ:
        return channel(source, line, word, unit), NONE
    if not is_fixed:
        return channel(source, line, word, unit), 0
    mhz = frequency(source, line, value, word_unit)
    try:
        return _raster(source, line, f"the channel is in {word_unit}").locate(mhz)
    except InputError as error:
        raise error.within(source.name, line) from None


def channels_in(
    source: Source, line: int, field: str, unit: str, are_blocked: bool = False
) -> Ints:
    """A list such as `1-20,40` or `606-614 MHz`."""
    source.refuse_error_cell(line, field)
    if _DATE.fullmatch(field):
        cause = f"a spreadsheet has turned a range of channels into the date {quoted(field)}"
        raise source.error(line, cause, "Format the column as text, or write 1..5 for 1-5")

    def warn(doubt: InputWarning) -> None:
        source.warn_once("a list of channels", line, doubt.cause, doubt.remedy)

    are_blocked &= source.reading.knows_radio
    try:
        channels = parse_channels(field, source.reading.raster, warn, unit, are_blocked)
    except InputError as error:
        raise error.within(source.name, line) from None
    if not unit and number(field) is not None:
        _doubt_list(source, line, field, channels.tolist())
    return channels


def _doubt_list(source: Source, line: int, field: str, channels: list[int]) -> None:
    """A spreadsheet shows the number 1200 as `1,200`, and stores the list `512,514` as 512514."""
    raster = source.reading.raster
    band = raster if isinstance(raster, Band) else None
    if len(channels) > 1:
        others = [
            items for items in grammar.readings(field) if len(items) == 1 and are_channels(items)
        ]
        alone = [int(items[0].low) for items in others]
        if any(band.holds(single) if band else single < 10_000 for single in alone):
            doubt = "is read as a list, though it may be one channel"
            source.warn_once(doubt, line, f"{quoted(field)} {doubt}", ONE_READING)
        return
    high, low = divmod(channels[0], 1000)
    if band:
        is_list = not band.holds(channels[0]) and band.holds(high) and band.holds(low)
    else:
        is_list = 100 <= high < low
    if high and is_list:
        doubt = "which a spreadsheet has turned into a number"
        cause = f"channel {channels[0]} looks like the list {high},{low:03}, {doubt}"
        source.warn_once(doubt, line, cause, f"If so, write {high}; {low}")


def share(source: Source, line: int, word: str, what: str) -> Decimal:
    """`12.5%` is 12.5."""
    return source.decimal(line, word.removesuffix("%").rstrip() if word else "0", what, MAX_PENALTY)


def frequency(source: Source, line: int, word: str, unit: str) -> Decimal:
    """In MHz. Whether `606,125` has decimals or thousands shows in which is a likely frequency."""
    raster, written = source.reading.raster, number(word)
    if written is not None and source.may_be_thousands(word):
        small, large = written * MHZ[unit], written.scaleb(3) * MHZ[unit]
        near = [mhz for mhz in (small, large) if raster and raster.is_near([Item(mhz, mhz)])]
        if len(near) == 1:
            return near[0]
        if small >= LOWEST_VHF:
            return small
    value = source.decimal(line, word, "the frequency", FAR, signed=unit in ("MHz", "GHz"))
    return without_noise(value) * MHZ[unit]


def _raster(source: Source, line: int, cause: str) -> Raster:
    if source.reading.raster is None:
        raise source.error(
            line, f"{cause}, but no frequencies are given for the channels", GIVE_FREQUENCIES
        )
    source.reading.has_hertz = True
    return source.reading.raster


POWER_UNITS = (*DECIBELS, *MILLIWATTS)


def decibels(
    source: Source, line: int, word: str, unit: str = "", what: str = "the power"
) -> float:
    """In dBm, unless there is no unit at all."""
    value, unit = split_unit(word, unit)
    if unit not in MILLIWATTS:
        level = source.real(line, value if unit in DECIBELS else word, what, 300, signed=True)
        return level + DECIBELS[unit]
    if not (milliwatts := source.real(line, value, what, FAR) * MILLIWATTS[unit]):
        raise source.error(line, f"{what} is 0 {unit}", "Remove what is off the air")
    return 10 * math.log10(milliwatts)


def length(source: Source, line: int, word: str, what: str, unit: str, wanted: str) -> float:
    """In the unit `wanted`; without a unit of its own, it is taken to be in that."""
    value, unit = split_unit(word, unit)
    if unit not in ("", *KM):
        value = word
    size = source.real(line, value, what, FAR, signed=True)
    return size * KM[unit] / KM[wanted] if unit and wanted and unit != wanted else size
