"""The one grammar of numbers, units, ranges and lists, wherever they are written.

A comma may end an item, mark decimals or group thousands, so a list can have several readings.
They are all found here. The caller knows which values make sense, and says so if it is in doubt.
"""

import re
from collections.abc import Iterator
from decimal import Context, Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from solver.model.errors import InputError, quoted

MHZ = {"Hz": Decimal("1e-6"), "kHz": Decimal("1e-3"), "MHz": Decimal(1), "GHz": Decimal(1000)}
KM = {"m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
DECIBELS = {"": 0.0, "dB": 0.0, "dBm": 0.0, "dBW": 30.0}
MILLIWATTS = {"mW": 1.0, "W": 1e3, "kW": 1e6}
DASH = r"\s*(?:[-\u2010-\u2014\u2212\u2026]|\.\.|to\b)\s*"

HALF_WIDTH = str.maketrans(
    "０１２３４５６７８９．，；＋－\u2212［］＝\u3000", "0123456789.,;+--[]= "
)
"""For numbers as Chinese and Japanese text has them, and the typographic minus sign."""

_SPELLED = {unit.lower(): unit for unit in (*MHZ, *KM, *DECIBELS, *MILLIWATTS, "%", "°")}
_UNIT = "(?a:" + "|".join(filter(None, _SPELLED)) + ")"
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([A-Za-z%°]{1,3})")
_UNGROUPED = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:[.,][0-9]{0,40})?|[.,][0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?"
)
_DOUBTFUL = re.compile(r"[+\u2212-]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_PADDED_GROUP = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2}[, ]0[0-9]{2}(?![0-9])")
_ALWAYS_GROUPING = "'\u2019\u02bc\u00a0\u2007\u2009\u202f"
_FAR = 10**13
_WIDE = Context(prec=100)


class Item(NamedTuple):
    """A range, or a single value at both ends. Each end has the unit written after it, or none."""

    low: Decimal
    high: Decimal
    low_unit: str = ""
    unit: str = ""

    def __str__(self) -> str:
        ends = f"{self.low:f}" if self.low == self.high else f"{self.low:f}-{self.high:f}"
        return f"{ends} {self.unit}".rstrip()


Items = list[Item]


class _Style:
    """One way to write numbers: its decimal mark, and what else may stand between thousands."""

    def __init__(self, mark: str, grouping: str = "") -> None:
        self._mark, marks = mark, _ALWAYS_GROUPING + grouping
        self._plain = str.maketrans(mark + "\u2212", ".-", marks)
        groups = "|".join(f"(?:[{separator}][0-9]{{3}}){{1,12}}" for separator in marks)
        fraction = r"\.(?!\.)[0-9]{0,40}" if mark == "." else ",[0-9]{1,40}"
        whole = f"[1-9][0-9]{{0,2}}(?:{groups})|[0-9]{{1,40}}"
        self._unsigned = f"(?:(?:{whole})(?:{fraction})?|\\.[0-9]{{1,40}})(?:e[+-]?[0-9]{{1,3}})?"
        self._signed = f"[+\u2212-]?{self._unsigned}"

    @cached_property
    def _number(self) -> re.Pattern[str]:
        return re.compile(self._signed, re.IGNORECASE)

    @cached_property
    def _value(self) -> re.Pattern[str]:
        return self._item(rf"({self._signed})(?:\s*({_UNIT}))?()()", r"\s;|/")

    @cached_property
    def _range(self) -> re.Pattern[str]:
        end = rf"({self._unsigned})(?:\s*({_UNIT}))?"
        return self._item(f"{end}(?:{DASH}{end})?", r"\s;|")

    def _item(self, body: str, separators: str) -> re.Pattern[str]:
        comma = "," if self._mark == "." else ",(?![0-9])"
        return re.compile(f"{body}(?:(?:[{separators}]|{comma})+|$)", re.IGNORECASE)

    def number(self, word: str) -> Decimal | None:
        return Decimal(word.translate(self._plain)) if self._number.fullmatch(word) else None

    def items(self, text: str, has_ranges: bool) -> Items:
        """None at all, unless the whole text is in this style."""
        pattern, found, place = self._range if has_ranges else self._value, [], 0
        while place < len(text):
            if not (match := pattern.match(text, place)):
                return []
            first, first_unit, last, last_unit = match.groups("")
            low = self._exact(first)
            high, unit = (self._exact(last), last_unit) if last else (low, first_unit)
            if not -_FAR < low < _FAR or high > _FAR:
                return []
            found.append(Item(low, high, _SPELLED[first_unit.lower()], _SPELLED[unit.lower()]))
            place = match.end()
        return found

    def _exact(self, word: str) -> Decimal:
        if word.isdigit():
            return Decimal(word)
        return without_noise(Decimal(word.translate(self._plain)))


_POINT, _COMMA = _Style("."), _Style(",")
_GROUPED_POINT, _GROUPED_COMMA = _Style(".", " ,"), _Style(",", " .")


# A list is read again to ask whether it `is_plain`.
_items = lru_cache(maxsize=8)(_Style.items)


def number(word: str) -> Decimal | None:
    """`2`, `2,0`, `2e0`, `1 200` or `1,200.75`, exactly; `None` for anything else.

    A lone comma or point marks decimals, even where `is_doubtful`.
    """
    if not word.isascii():
        word = word.translate(HALF_WIDTH)
    if word[:1] > "9":
        return None
    if _UNGROUPED.fullmatch(word):
        return Decimal(word.replace(",", "."))
    return _GROUPED_POINT.number(word) or _GROUPED_COMMA.number(word)


def is_doubtful(word: str) -> bool:
    """As `1,200` is, which may also be a thousand times what `number` gives."""
    return bool(_DOUBTFUL.fullmatch(word))


def without_noise(value: Decimal) -> Decimal:
    """470.02500000000003 is what a spreadsheet's arithmetic makes of 470.025. A third stays."""
    if len(str(value)) < 14 or len(value.as_tuple().digits) < 13 or abs(value) > _FAR:
        return value
    places = min(max(11 - value.adjusted(), 3), 9)
    fine, coarse = (
        value.quantize(Decimal(10) ** -digits, context=_WIDE) for digits in (places, places - 2)
    )
    return coarse.normalize() + 0 if fine == coarse else value


def split_unit(word: str, unit: str = "") -> tuple[str, str]:
    """`350 kHz` as its number and unit; a bare number has `unit`."""
    match = _WITH_UNIT.fullmatch(word)
    if match and match[2].lower() in _SPELLED:
        return match[1], _SPELLED[match[2].lower()]
    return word, unit


def readings(
    text: str, has_ranges: bool = False, prefers_decimals: bool = False
) -> Iterator[Items]:
    """Each different way to read a list, the likeliest first. Only one without ranges has signs."""
    text = _bare(text)
    if "," not in text:
        styles = [_POINT, _GROUPED_POINT]
    elif prefers_decimals:
        styles = [_COMMA, _POINT, _GROUPED_POINT, _GROUPED_COMMA]
    else:
        styles = [_POINT, _COMMA, _GROUPED_POINT, _GROUPED_COMMA]
    # Nobody who lists 1 and 12 writes `1 012`.
    if _PADDED_GROUP.search(text) and not prefers_decimals:
        styles = [_GROUPED_POINT, *styles[1:], _POINT]
    seen: list[Items] = [[]]
    for style in styles:
        if (items := _items(style, text, has_ranges)) not in seen:
            seen.append(items)
            yield items


def is_plain(text: str, items: Items) -> bool:
    """Whether every comma and space of `text` ends an item in this reading of it."""
    return items == _items(_POINT, _bare(text), True)


def _bare(text: str) -> str:
    text = text if text.isascii() else text.translate(HALF_WIDTH)
    return text.strip().strip("[](){}").strip().strip(",; ")


def in_mhz(items: Items, unit: str = "MHz") -> Items:
    """A number without a unit has the next one's, or else `unit`. Empty if one is no frequency."""
    found = []
    for item in reversed(items):
        unit = item.unit or item.low_unit or unit
        if unit not in MHZ or item.low_unit not in ("", *MHZ):
            return []
        low, high = item.low * MHZ[item.low_unit or unit], item.high * MHZ[unit]
        if low > high:
            return []
        found.append(Item(low, high, "MHz", "MHz"))
    return found[::-1]


def shown(items: Items) -> str:
    """In a form that has no second reading."""
    return quoted("; ".join(map(str, items)))


def quantities(text: str, what: str, units: tuple[str, ...] = ()) -> Items:
    """A list such as `9,-9 dB`. Commas part its items, unless semicolons or strokes do."""
    has_others = bool(re.search(r"[;/|]", text))
    found = [
        items
        for items in readings(text, prefers_decimals=has_others)
        if all(item.unit in ("", *units) for item in items)
    ]
    if not found:
        remedy = f"Write numbers, as in 400,12.5{' ' + units[0] if units else ''}"
        raise InputError(f"{what} is {quoted(text)}, which is not a list of numbers", remedy)
    if has_others or _PADDED_GROUP.search(text):
        for part in re.split(r"[;/|]|,?\s+", text):
            if "," in part and is_doubtful(split_unit(part)[0]):
                raise _doubtful(what, part)
    return found[0]


def parse_numbers(text: str, what: str, unit: str = "") -> list[float]:
    """Each may be followed by `unit`."""
    return [float(item.low) for item in quantities(text, what, (unit,) if unit else ())]


def parse_number(text: str, what: str) -> Decimal:
    """One that is typed on its own, with no file to show its style."""
    value = number(text.strip())
    if value is None or abs(value) >= 2**63:
        raise InputError(f"{what} is {quoted(text)}", "Give a number")
    if "," in text and is_doubtful(text.strip()):
        raise _doubtful(what, text)
    return value


def _doubtful(what: str, word: str) -> InputError:
    cause = f"{what} has {quoted(word)}, where the comma may mark decimals or thousands"
    return InputError(cause, "Write all numbers with a decimal point and no grouping")
