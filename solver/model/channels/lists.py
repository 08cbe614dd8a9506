"""Sets of channels as people write them: `1-100,120-150`."""

import re

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels.frequencies import GIVE_FREQUENCIES, Raster, parse_ranges
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CHANNEL

_LOWEST_UHF, _HIGHEST_UHF = {6: 14, 8: 21}, 69
"""By the width of a television channel, the one that begins at 470 MHz."""


def parse_channels(text: str, raster: Raster | None = None) -> Ints:
    """With a unit, as in `606-614 MHz`, they are the channels of `raster` at those frequencies."""
    if re.search(r"tv", text, re.IGNORECASE):
        return _with_television(text, raster)
    if re.search(r"hz", text, re.IGNORECASE):
        return _by_frequency(text, raster)
    remedy = f"Write channels from 0 to {MAX_CHANNEL:,} as in 1-100,120-150"
    spans = []
    joined = re.sub(r"\s*(?:-|\u2013|\.\.)\s*", "-", text.strip().strip("[]{}"))
    for part in re.split(r"[\s,;]+", joined.strip(",; ")):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not match:
            raise InputError(f"{quoted(part)} is not a channel or a range of channels", remedy)
        low, high = int(match[1]), int(match[2] or match[1])
        if low > high or high > MAX_CHANNEL:
            raise InputError(f"the range {quoted(part)} runs backwards or too far", remedy)
        spans.append((low, high))
    base = min(low for low, _ in spans)
    chosen = np.zeros(max(high for _, high in spans) - base + 1, bool)
    for low, high in spans:
        chosen[low - base : high - base + 1] = True
    return np.flatnonzero(chosen) + base


def _with_television(text: str, raster: Raster | None) -> Ints:
    """`tv8:21,23-25` up to a semicolon; the parts between semicolons add up."""
    found = []
    for part in filter(str.strip, re.split(r";|,\s*(?=tv)", text, flags=re.IGNORECASE)):
        if "tv" not in part.lower():
            found.append(parse_channels(part, raster))
            continue
        match = re.fullmatch(r"\s*tv([68])\s*:([-\d\s,.\u2013]+)", part, re.IGNORECASE)
        if not match:
            cause = f"{quoted(part.strip())} does not say which television channels are meant"
            remedy = "Write tv8:21,23-25 for 8 MHz ones, or tv6:14-20 for 6 MHz; then ; before more"
            raise InputError(cause, remedy)
        width, numbers = int(match[1]), parse_channels(match[2]).tolist()
        if numbers[0] < (lowest := _LOWEST_UHF[width]) or numbers[-1] > _HIGHEST_UHF:
            cause = f"{quoted(part.strip())} is not in the UHF band"
            raise InputError(cause, f"Use {lowest} to {_HIGHEST_UHF}, or give the range in MHz")
        edges = (470 + width * (number - lowest) for number in numbers)
        found.append(_by_frequency(",".join(f"{low}-{low + width} MHz" for low in edges), raster))
    return np.unique(np.concatenate(found))


def _by_frequency(text: str, raster: Raster | None) -> Ints:
    if raster is None:
        cause = f"{quoted(text.strip())} is in Hz, but no frequencies are given for the channels"
        raise InputError(cause, GIVE_FREQUENCIES)
    found = [raster.between(low, high) for low, high in parse_ranges(text)]
    return np.unique(np.concatenate(found))


def format_channels(channels: Ints) -> str:
    runs = np.split(channels, np.flatnonzero(np.diff(channels) != 1) + 1)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
