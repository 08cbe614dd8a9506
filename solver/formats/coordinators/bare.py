"""A bare list of frequencies."""

import re
from decimal import Decimal

from solver.formats.coordinators.frequency import LOWEST_MHZ, Frequency, usual_unit
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.sources.text import Text
from solver.formats.tables import quantities
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

_VALUE = r"(?:[0-9]{2,10}(?:\.[0-9]*)?|[0-9]\.[0-9]+e\+?0?[1-9])(?: ?[kmg]?hz)?|[0-9]\.[0-9]+ ?ghz"
_HEADING = r"(?:freq(?:uency|uencies)?)?[ _(\[]*([kmg]?hz)?[)\]]?"
_DECIMAL_COMMA = re.compile(r"(\d{2,4})(?:,(\d{1,4}))?( ?mhz)?")

Lines = list[tuple[int, str]]


def find_bare(text: Grid, is_expected: bool, is_plan: bool) -> list[Frequency] | None:
    rows = (
        text.lines() if isinstance(text, Text) else ((at, " ".join(row)) for at, row in text.rows())
    )
    lines = [(line, own) for line, row in rows if (own := row.strip(' \t,;"').lower())]
    unit, lines = _below_heading([row for row in lines if not row[1].startswith("```")])
    title = None
    if is_expected and len(lines) > 1 and not re.search(r"\d", lines[0][1]):
        title = lines.pop(0)
    if is_expected:
        lines = _with_decimal_points(text, lines)
    # Several numbers in each of several lines are a matrix, unless they are plainly frequencies.
    is_grid = len(lines) > 1 and any(len(_words(content)) > 1 for _, content in lines)
    if is_grid and not is_expected:
        return None
    words = [(line, word) for line, content in lines for word in _words(content)]
    odd = [(line, word) for line, word in words if not re.fullmatch(_VALUE, word)]
    plain = sum(bool(re.fullmatch(r"\d{2,4}\.\d+" if is_plan else _VALUE, own)) for _, own in lines)
    if odd and is_expected and 2 * plain > len(lines):
        line, word = odd[0]
        raise text.error(line, f"{quoted(word)} is not a frequency", "Write it as 606.125")
    if odd or not words:
        return None
    split = [quantities.split_unit(word if word[-1] == "z" else word + unit) for _, word in words]
    values, units = [number(value) or Decimal(0) for value, _ in split], [own for _, own in split]
    is_plain = any(units) or any(value % 1 for value in values) or min(values) >= 100_000
    if not is_plain and not (is_expected and _are_whole_mhz(text, values, is_plan, is_grid)):
        return None
    usual = usual_unit(min(values))
    if title:
        text.warn(title[0], f"{quoted(title[1])} is left out as a title")
    text.note(f"{len(words):,} frequencies, in {units[0] or usual}")
    return [
        Frequency(line, value * MHZ[own or usual])
        for (line, _), value, own in zip(words, values, units, strict=True)
    ]


def _words(content: str) -> list[str]:
    return re.split(r"[\s,;]+(?=\d)", content.partition(" #")[0].strip())


def _below_heading(lines: Lines) -> tuple[str, Lines]:
    """The unit that a heading names, and the lines below it."""
    for index in reversed(range(min(3, len(lines)))):
        if heading := re.fullmatch(_HEADING, lines[index][1]):
            return heading[1] or "", lines[index + 1 :]
    return "", lines


def _with_decimal_points(text: Grid, lines: Lines) -> Lines:
    """`470,125` has a decimal comma. On its own, `5740,5780` is two frequencies."""
    matches = [_DECIMAL_COMMA.fullmatch(content) for _, content in lines]
    if not all(matches):
        return lines
    if len(lines) == 1 and (match := matches[0]) and match[2]:
        first, second = match[1], match[2]
        if abs(int(first) - int(second)) < int(first) / 4:
            if len(second) == 4:
                return lines
            cause = f"{first},{second} is read as one frequency with a decimal comma"
            text.warn(lines[0][0], cause, f"Write {first}.{second}, or {first};{second} for two")
    return [(line, content.replace(",", ".")) for line, content in lines]


def _are_whole_mhz(text: Grid, values: list[Decimal], is_plan: bool, is_grid: bool) -> bool:
    """A plan's whole numbers are channels, unless only frequencies would lie in its band."""
    if is_grid and len(set(values)) < len(values):
        return False
    if not is_plan:
        return min(values) >= (5 * LOWEST_MHZ if is_grid else LOWEST_MHZ)
    raster = text.reading.raster
    if raster is None or all(raster.holds(int(value)) for value in values):
        return False
    return not is_grid and all(raster.channel(value) is not None for value in values)
