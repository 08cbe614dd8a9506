"""Sets of channels as people write them: `1-100,120-150`."""

import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels import grammar
from solver.model.channels.frequencies import GIVE_FREQUENCIES, Raster
from solver.model.channels.grammar import Item, Items
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_CHANNEL
from solver.words import some

Warn = Callable[[InputWarning], object]
ONE_READING = "Write decimal points, no grouping of thousands, and ; between items"
_LOWEST_UHF, _HIGHEST_UHF = {6: 14, 8: 21}, 69
"""By the width of a television channel, the one that begins at 470 MHz."""
_SAID_TO_BE_CHANNELS = re.compile(r"\s*ch(?:annels?)?[\s.:]*(?=\d)", re.IGNORECASE)


def parse_channels(
    text: str,
    raster: Raster | None = None,
    warn: Warn = lambda doubt: None,
    unit: str = "",
    are_blocked: bool = False,
) -> Ints:
    """With a unit, as in `606-614 MHz`, they are the channels of `raster` at those frequencies.

    `unit` is that of a heading. `warn` hears of whatever may have been meant otherwise.
    Each line is a list of its own. Frequencies that `are_blocked` bar all that they touch.
    """
    if len(lists := text.strip().split("\n")) > 1:
        return np.unique(
            np.concatenate([parse_channels(one, raster, warn, unit, are_blocked) for one in lists])
        )
    named, text = raster.take_names(text) if raster else ([], text)
    found = [np.array(named, np.int64)]
    if named and not text:
        return np.unique(found[0])
    has_television = "tv" in text.lower()
    parts = re.split(r"(?i);|,\s*(?=tv)", text) if has_television else [text]
    for part in filter(str.strip, parts) if has_television else parts:
        if "tv" in part.lower():
            found += _at_frequencies(part, _television(part), raster, are_blocked)
        elif unit or "hz" in part.lower():
            found += _at_frequencies(
                part, _frequencies(part, unit, raster, warn), raster, are_blocked
            )
        else:
            found.append(_numbered(part, raster, warn))
    return (
        found[1] if len(found) == 2 and not (named or raster) else np.unique(np.concatenate(found))
    )


def needs_band(text: str) -> bool:
    """Whether it has frequencies, television channels, or what may be names such as `R1`."""
    return bool(re.search(r"(?i)hz|tv|[a-z] ?\d|\d[a-z]", text))


def are_channels(items: Items) -> bool:
    return all(
        not (low_unit or unit)
        and 0 <= low <= high <= MAX_CHANNEL
        and low == int(low)
        and high == int(high)
        for low, high, low_unit, unit in items
    )


def _numbered(text: str, raster: Raster | None, warn: Warn) -> Ints:
    is_stated = _SAID_TO_BE_CHANNELS.match(text)
    listed = text[is_stated.end() :] if is_stated else text
    items = _channel_items(listed, raster, warn)
    if raster and not is_stated:
        _doubt_unit(text, items, raster, warn)
    base = int(min(item.low for item in items))
    chosen = np.zeros(int(max(item.high for item in items)) - base + 1, bool)
    for item in items:
        chosen[int(item.low) - base : int(item.high) - base + 1] = True
    return np.flatnonzero(chosen) + base


def _channel_items(text: str, raster: Raster | None, warn: Warn) -> Items:
    """Commas and spaces part the items, unless only grouped thousands make sense."""
    found = []
    # `1-1,200` reaches to 1200, for no range ends where it begins.
    is_idle = re.search(rf"(?<![\d.])(\d{{1,3}}){grammar.DASH}\1[, ]\d{{3}}", text)
    for items in filter(are_channels, grammar.readings(text, has_ranges=True)):
        found.append(items)
        if is_idle and grammar.is_plain(text, items):
            continue
        if raster is None or all(raster.holds(int(item.low)) for item in items):
            break
    else:
        if not found:
            raise _not_channels(text, raster)
        items = found[0]
    if re.search(r"\d[, ]\d{3}|,0", text) and not grammar.is_plain(text, items):
        warn(InputWarning(f"{quoted(text.strip())} is read as {grammar.shown(items)}", ONE_READING))
    return items


def _not_channels(text: str, raster: Raster | None) -> InputError:
    remedy = f"Write channels from 0 to {MAX_CHANNEL:,} as in 1-100,120-150"
    items = next(grammar.readings(text, has_ranges=True), [])
    for item in items:
        if item.low > item.high or item.high > MAX_CHANNEL:
            return InputError(f"the range {quoted(str(item))} runs backwards or too far", remedy)
    if items:
        remedy += ". Frequencies need their unit, as in 606.5-614 MHz"
    if names := getattr(raster, "named", None):
        remedy = f"Use the band's names: {some(names)}"
    parts = re.split(r"[,;]", text)
    odd = (part for part in parts if not any(map(are_channels, grammar.readings(part, True))))
    cause = f"{quoted(next(odd, text).strip())} is not a channel or a range of channels"
    return InputError(cause, remedy)


def _doubt_unit(text: str, items: Items, raster: Raster, warn: Warn) -> None:
    """Channel numbers that are also the band's frequencies, in some unit."""
    if unit := _likely_unit(items, raster):
        text = text.strip()
        cause = f"{quoted(text)} is read as channel numbers, though it looks like {unit}"
        remedy = f"Write {quoted(f'{text} {unit}')}, or {quoted(f'ch {text}')} for channels"
        warn(InputWarning(cause, remedy))


def _likely_unit(items: Items, raster: Raster) -> str:
    """The unit that puts these numbers in or near the band."""
    low, high = raster.extent
    # Frequencies as low as this look like channel numbers anyway.
    if low < 30 or items[0].low < 30:
        return ""
    for unit, scale in grammar.MHZ.items():
        scaled = [Item(item.low * scale, item.high * scale) for item in items]
        if raster.is_near(scaled) and any(part.low <= high and part.high >= low for part in scaled):
            return unit
    return ""


def _frequencies(text: str, unit: str, raster: Raster | None, warn: Warn) -> Items:
    written = grammar.readings(text, has_ranges=True)
    found = [(items, mhz) for items in written if (mhz := grammar.in_mhz(items, unit or "MHz"))]
    if not found:
        cause = f"{quoted(text.strip())} is not a frequency or a rising range of them"
        raise InputError(cause, "Write them as in 470-608,614.5 MHz, with a decimal point")
    near = [(items, mhz) for items, mhz in found if raster and raster.is_near(mhz)]
    items, mhz = (near or found)[0]
    is_clear = len(found) == 1 and "," not in text
    if len(near) > 1 or not (is_clear or grammar.is_plain(text, items)):
        warn(InputWarning(f"{quoted(text.strip())} is read as {grammar.shown(items)}", ONE_READING))
    if raster and not near and (likely := _likely_unit(items, raster)):
        cause = f"{quoted(text.strip())} lies far outside the band, and looks like {likely}"
        warn(InputWarning(cause, "Check its unit"))
    return mhz


def _television(text: str) -> Items:
    """`tv8:21,23-25`, in MHz."""
    match = re.fullmatch(r"\s*tv([68])\s*:([-\d\s,.\u2013]+)", text, re.IGNORECASE)
    if not match:
        cause = f"{quoted(text.strip())} does not say which television channels are meant"
        remedy = "Write tv8:21,23-25 for 8 MHz ones, or tv6:14-20 for 6 MHz; then ; before more"
        raise InputError(cause, remedy)
    width, numbers = int(match[1]), parse_channels(match[2]).tolist()
    if numbers[0] < (lowest := _LOWEST_UHF[width]) or numbers[-1] > _HIGHEST_UHF:
        cause = f"{quoted(text.strip())} is not in the UHF band"
        raise InputError(cause, f"Use {lowest} to {_HIGHEST_UHF}, or give the range in MHz")
    edges = (Decimal(470 + width * (number - lowest)) for number in numbers)
    return [Item(low, low + width) for low in edges]


def _at_frequencies(
    text: str, ranges: Items, raster: Raster | None, are_blocked: bool
) -> list[Ints]:
    if raster is None:
        cause = f"{quoted(text.strip())} is in Hz, but no frequencies are given for the channels"
        raise InputError(cause, GIVE_FREQUENCIES)
    channels_at = raster.touching if are_blocked else raster.between
    return [channels_at(item.low, item.high) for item in ranges]


def format_channels(channels: Ints) -> str:
    if not len(channels):
        return "none"
    runs = np.split(channels, np.flatnonzero(np.diff(channels) != 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
