"""Bands: fixed sets of channels with their frequencies."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.channels import grammar
from solver.model.channels.frequencies import HIGHEST_MHZ, Raster, doubt_of_units
from solver.model.channels.grammar import Items
from solver.model.errors import InputError, InputWarning, quoted, unknown_name

# Runs of channels: the first, the last, the stride, and the MHz of the first; then the MHz that
# one channel number stands for. GSM bands are the downlinks of 3GPP TS 45.005. Wi-Fi has the
# 20 MHz channels of IEEE 802.11. The television rasters give centre frequencies below the
# 700 MHz band (ITU Region 1) and the 600 MHz band (North America).
_STANDARD = {
    "egsm900": ([(975, 1023, 1, "925.2"), (0, 124, 1, "935.0")], "0.2"),
    "gsm900": ([(1, 124, 1, "935.2")], "0.2"),
    "gsm850": ([(128, 251, 1, "869.2")], "0.2"),
    "dcs1800": ([(512, 885, 1, "1805.2")], "0.2"),
    "pcs1900": ([(512, 810, 1, "1930.2")], "0.2"),
    "wifi-2.4": ([(1, 13, 1, "2412")], "5"),
    "wifi-5": ([(36, 64, 4, "5180"), (100, 144, 4, "5500"), (149, 177, 4, "5745")], "5"),
    "wifi-6": ([(1, 233, 4, "5955")], "5"),
    "uhf-8mhz": ([(21, 48, 1, "474")], "8"),
    "uhf-6mhz": ([(14, 36, 1, "473")], "6"),
}


class WifiFacts(NamedTuple):
    origins: tuple[int, int]
    """The two channels from which its aligned blocks count, or 0 where it has none."""
    widths: tuple[int, ...]
    """In MHz."""
    newer: tuple[int, ...] = ()
    """Channels that few countries and radios have. They are not given out unasked."""


_WIFI = {
    "wifi-2.4": WifiFacts((0, 0), (20, 40)),
    "wifi-5": WifiFacts((36, 149), (20, 40, 80, 160), (169, 173, 177)),
    "wifi-6": WifiFacts((1, 1), (20, 40, 80, 160, 320)),
}
_HALF_A_WIFI_CHANNEL = 10
"""In MHz."""
BAND_NAMES = tuple(_STANDARD)
MOST_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Band(Raster):
    """`channels[i]` lies at `first + (steps_of[i] - 1) * spacing` MHz, in rising order."""

    channels: Ints
    steps_of: Ints
    source: str
    """As it was given: a name, ranges, or that of a file."""
    named: Mapping[str, int] = field(default_factory=dict)
    """The channels that its table calls by names such as `R1`, in the order of the table."""
    parts: tuple["Band", ...] = ()
    """The standard bands, if it is a list of them."""
    is_assumed: bool = False
    """Whether it follows from the channels alone, so that nobody has said that all may be used."""

    @classmethod
    def of(
        cls, table: Iterable[tuple[int, Decimal]], source: str, step: Decimal | None = None
    ) -> "Band":
        """Without `step`, it is the widest that puts every frequency on a raster."""
        rows = sorted(table, key=lambda row: row[1])
        lowest, channels = rows[0][1], np.array([channel for channel, _ in rows])
        hertz = [int((mhz - lowest) * 10**6) for _, mhz in rows]
        step = step or _own_step(channels, hertz)
        if (rows[-1][1] - lowest) / step > MOST_STEPS:
            cause = f"the frequencies lie on no raster wider than {step * 1000:f} kHz"
            raise InputError(cause, "Round them to their raster")
        steps = np.array([int((mhz - lowest) / step) + 1 for _, mhz in rows])
        # Where the numbers already follow the frequencies, they serve as steps themselves.
        shift = int(channels[0] - 1) if (channels - steps == channels[0] - 1).all() else 0
        first, doubt = lowest - shift * step, doubt_of_units(lowest)
        return cls(first, step, channels, steps + shift, source, doubt=doubt)

    @cached_property
    def extent(self) -> tuple[Decimal, Decimal]:
        return self.frequency(int(self.channels[0])), self.frequency(int(self.channels[-1]))

    @property
    def wifi(self) -> tuple[int, int] | None:
        return self.wifi_facts.origins if self.wifi_facts else None

    @property
    def wifi_facts(self) -> WifiFacts | None:
        return _WIFI.get(self.source) if self.is_in_order else None

    def take_names(self, text: str) -> tuple[list[int], str]:
        """A range of names, as `R1-R4`, has the rows of the table between them."""
        if not self.named:
            return [], text
        found, channels = [], list(self.named.values())
        for match in self._name_or_range.finditer(text):
            ends = [self._row_of.get(name_key(name)) for name in (match[1], match[2] or match[1])]
            if ends[0] is None or ends[1] is None or ends[0] > ends[1]:
                cause = f"the range {quoted(match[0])} runs backwards"
                raise InputError(cause, "Name its ends in the order of the band's table")
            found += channels[ends[0] : ends[1] + 1]
        return found, self._name_or_range.sub(";", text).strip(" ,;/|[](){}")

    @cached_property
    def _row_of(self) -> dict[str, int]:
        return {name_key(name): row for row, name in enumerate(self.named)}

    @cached_property
    def _name_or_range(self) -> re.Pattern[str]:
        keys = sorted(self._row_of, key=len, reverse=True)
        name = "(" + "|".join(r"\s*".join(map(re.escape, key)) for key in keys) + ")"
        return re.compile(rf"(?<!\w){name}(?:{grammar.DASH}{name})?(?!\w)", re.IGNORECASE)

    @cached_property
    def is_in_order(self) -> bool:
        return bool((self.channels == self.steps_of).all())

    def is_in_order_among(self, channels: Iterable[int]) -> bool:
        """Whether these are as far apart as their numbers say."""
        return len({self._step_of[channel] - channel for channel in channels}) == 1

    @cached_property
    def _by_name(self) -> Ints:
        return np.argsort(self.channels)

    def names_alike(self, other: Raster) -> bool:
        """Whether its channels have the same frequencies there."""
        is_alike = all(
            self.frequency(channel) == other.frequency(channel) for channel in self._step_of
        )
        return is_alike and (self.spacing, self.stride) == (other.spacing, other.stride)

    def holds(self, channel: int) -> bool:
        return channel in self._step_of

    @cached_property
    def _step_of(self) -> dict[int, int]:
        return dict(zip(self.channels.tolist(), self.steps_of.tolist(), strict=True))

    def places(self, channels: Ints) -> Ints:
        """A channel that the band lacks is put far above it."""
        if self.is_in_order:
            return channels
        at = np.searchsorted(self.channels, channels, sorter=self._by_name)
        at = self._by_name[np.minimum(at, len(self.channels) - 1)]
        steps = np.where(
            self.channels[at] == channels, self.steps_of[at], 2 * MOST_STEPS + channels
        )
        return np.where(channels == NONE, NONE, steps)

    def names(self, places: Ints) -> Ints:
        if self.is_in_order:
            return places
        at = np.minimum(np.searchsorted(self.steps_of, places), len(self.channels) - 1)
        return np.where(places == NONE, NONE, self.channels[at])

    def frequency(self, channel: int) -> Decimal:
        return super().frequency(self._step_of.get(channel, channel))

    def mhz(self, channel: int, offset: int = 0) -> str:
        return super().mhz(channel, offset) if self.holds(channel) else ""

    def channel(self, mhz: Decimal) -> int | None:
        step = super().channel(mhz)
        found = None if step is None else int(self.names(np.array([step]))[0])
        return found if found is not None and self._step_of.get(found) == step else None

    def between(self, low: Decimal, high: Decimal) -> Ints:
        first, last = ((mhz - self.first) / self.spacing + 1 for mhz in (low, high))
        if low == high and self.channel(low) is None and self.below(low) is not None:
            raise self.off_raster(low)
        return self.channels[
            (self.steps_of >= math.ceil(first)) & (self.steps_of <= math.floor(last))
        ]

    def touching(self, low: Decimal, high: Decimal) -> Ints:
        """A Wi-Fi radio fills its width. One that only borders on the range does not touch it."""
        if not self.wifi:
            return self.between(low, high)
        reach = _HALF_A_WIFI_CHANNEL - Decimal("1e-9")
        return self.between(low - reach, high + reach)

    def widened(self, frequencies: list[Decimal]) -> "Band":
        """Every step of its raster, as far as it and these frequencies reach."""
        steps = [math.floor((mhz - self.first) / self.spacing) + 1 for mhz in frequencies]
        low, high = min([*steps, int(self.steps_of[0])]), max([*steps, int(self.steps_of[-1])])
        if high - low > MOST_STEPS:
            cause = f"a frequency lies more than {MOST_STEPS:,} steps from the band"
            raise InputError(cause, "Check its unit")
        every = np.arange(1, high - low + 2)
        return Band(self.first + (low - 1) * self.spacing, self.spacing, every, every, self.source)

    def off_raster(self, mhz: Decimal) -> InputError:
        low, high = (self.mhz(int(channel)) for channel in self.channels[[0, -1]])
        if (below := self.below(mhz)) is None or mhz > Decimal(high):
            cause = f"{mhz:f} MHz is outside the band {quoted(self.source)}, {low} to {high} MHz"
            return InputError(cause, "Correct the frequency or its unit, or the band")
        cause = f"{mhz:f} MHz is off the raster; the channel below it is {self.mhz(below)} MHz"
        return InputError(cause, "Use a frequency of the band, or mark this one as fixed")


def name_key(name: str) -> str:
    """Case and spacing do not tell the names of channels apart."""
    return "".join(name.lower().split())


def _own_step(channels: Ints, hertz: list[int]) -> Decimal:
    """Numbers that rise evenly with the frequency, as Wi-Fi's 1, 6 and 11 do, show the step."""
    rise = (channels - channels[0]).tolist()
    unit = hertz[-1] // rise[-1] if rise[-1] > 0 else 0
    is_even = unit and all(
        number * unit == offset for number, offset in zip(rise, hertz, strict=True)
    )
    return (Decimal(unit if is_even else math.gcd(*hertz) or 10**6) / 10**6).normalize() + 0


def _standard_name(text: str) -> str | None:
    key = re.sub(r"[^a-z0-9]|[mg]hz", "", text.lower())
    return next((name for name in _STANDARD if re.sub(r"[^a-z0-9]|mhz", "", name) == key), None)


def _are_ranges(text: str) -> bool:
    ranges, _, step = text.partition("/")
    return any(grammar.readings(ranges, has_ranges=True)) and (
        not step.strip() or any(grammar.readings(step))
    )


def is_band_file(text: str) -> bool:
    """Whether this is the name of a table, rather than of a band, or ranges."""
    has_suffix = re.search(r"\.[a-z]{2,4}$", text, re.IGNORECASE)
    return bool(has_suffix and not _are_ranges(text) and not _standard_name(text))


def _standard_bands(names: list[str]) -> Band:
    table: dict[int, Decimal] = {}
    source, steps = ",".join(names), {_STANDARD[name][1] for name in names}
    for name in names:
        runs, step = _STANDARD[name]
        for first, last, stride, mhz in runs:
            for number in range(first, last + 1, stride):
                if number in table or len(steps) > 1 or (names[1:] and name in _WIFI):
                    cause = f"the bands {source} do not number their channels as one series"
                    raise InputError(cause, "Plan one of them at a time")
                table[number] = Decimal(mhz) + (number - first) * Decimal(step)
    parts = tuple(_standard_bands([name]) for name in names) if names[1:] else ()
    return replace(Band.of(table.items(), source, Decimal(step)), parts=parts)


def gsm_bands_of(channels: set[int]) -> Band | None:
    """The bands that these ARFCNs lie in, if those are of one region of the world."""
    for region in (("egsm900", "dcs1800"), ("gsm850", "pcs1900")):
        used = [name for name in region if any(map(_standard_bands([name]).holds, channels))]
        if used and all(map((band := _standard_bands(used)).holds, channels)):
            return band
    return None


def parse_band(text: str) -> Band:
    """One or more standard names; or `470-608,614-698/0.025`, whose channel 1 is the lowest."""
    names = [_standard_name(word) for word in re.split(r"[,;+](?!\d)", text)]
    if all(names):
        return _standard_bands(list(dict.fromkeys(filter(None, names))))
    if not _are_ranges(text):
        error = unknown_name("band", text, BAND_NAMES)
        raise InputError(error.cause, f"{error.remedy}; ranges as 470-608/0.025; or a .csv table")
    listed, _, given = text.partition("/")
    value, unit = grammar.split_unit(given.strip())
    size = grammar.without_noise(grammar.number(value) or Decimal(0))
    width = size * grammar.MHZ.get(unit or "MHz", 0)
    ranges, doubt = _ranges(listed, has_decimal_commas="," in value)
    lowest, highest = min(item.low for item in ranges), max(item.high for item in ranges)
    if not Decimal("1e-15") <= width < 10**9 or (highest - lowest) / width > MOST_STEPS:
        cause = f"the band {quoted(text)} has no step, or more than {MOST_STEPS:,} of them"
        raise InputError(cause, "Give MHz and a step in MHz, as in 470-608/0.025")
    doubt = doubt_of_units(lowest, None if unit else width) or doubt
    if doubt and not unit and 0 < highest - lowest < width:
        raise InputError(f"{doubt.cause}, and leaves the band one channel", doubt.remedy)
    ends = sorted((item.low, item.high) for item in ranges)
    if any((low - lowest) % width for low, _ in ends):
        return replace(_on_several_rasters(ends, width, text.strip()), doubt=doubt)
    raster = Raster(lowest, width)
    channels = np.unique(np.concatenate([raster.between(low, high) for low, high in ends]))
    return Band(lowest, width, channels, channels, text.strip(), doubt=doubt)


def _ranges(text: str, has_decimal_commas: bool) -> tuple[Items, InputWarning | None]:
    """In MHz. `470,5-480,5` is one range, rather than three that go up and down."""

    def oddities(ranges: Items) -> tuple[bool, bool]:
        lowest, highest = min(item.low for item in ranges), max(item.high for item in ranges)
        return highest >= HIGHEST_MHZ, ranges != sorted(ranges) and highest > 3 * lowest

    written = grammar.readings(text, has_ranges=True, prefers_decimals=has_decimal_commas)
    found = [items for items in written if grammar.in_mhz(items)]
    if not found:
        cause = f"{quoted(text)} is not a frequency or a rising range of them"
        raise InputError(cause, "Write them as in 470-608,614.5 MHz, with a decimal point")
    items = min(found, key=lambda items: oddities(grammar.in_mhz(items)))
    is_clear = has_decimal_commas or (len(found) == 1 and "," not in text)
    if is_clear or grammar.is_plain(text, items):
        return grammar.in_mhz(items), None
    cause = f"the band {quoted(text)} is read as {grammar.shown(items)}"
    return grammar.in_mhz(items), InputWarning(cause, "Write decimal points, and no grouping")


def _on_several_rasters(ranges: list[tuple[Decimal, Decimal]], width: Decimal, text: str) -> Band:
    """Each range starts its own. Its steps are the widest that all have in common."""
    lowest, table = ranges[0][0], [(0, ranges[0][0] - width)]
    for low, high in ranges:
        if low <= table[-1][1]:
            cause = f"the ranges of the band {quoted(text)} overlap, on different rasters"
            raise InputError(cause, "Let each begin above the one before")
        first = max(math.ceil((low - lowest) / width), table[-1][0]) + 1
        table += [(first + i, low + i * width) for i in range(int((high - low) / width) + 1)]
    parts = [width, *(low - lowest for low, _ in ranges)]
    step = (Decimal(math.gcd(*(int(part * 10**15) for part in parts))) / 10**15).normalize() + 0
    return replace(Band.of(table[1:], text, step), stride=int(width / step))
