"""Reading the frequency lists that wireless microphone coordinators exchange.

These are plain lists of MHz, the table of Sennheiser's WSM, and reports of Wireless Workbench.
"""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from solver.formats import headings
from solver.formats.headings import FREQUENCY, LABEL, ZONE
from solver.formats.recipe import Evidence, Finding, Recipe, columns_option
from solver.formats.sources.grid import SAMPLE_ROWS, Grid, Row
from solver.formats.sources.source import Real, is_total, number
from solver.formats.sources.text import Text
from solver.formats.tables import quantities
from solver.formats.tables.columns import MOST_HEADINGS, Table
from solver.formats.tables.header import Form, Header
from solver.formats.tables.labels import read_label
from solver.model.channels.frequencies import MHZ
from solver.model.channels.grammar import split_unit
from solver.model.errors import quoted
from solver.words import counted

FORM = Form("frequencies", (LABEL, FREQUENCY, ZONE), (FREQUENCY,))
WSM_HEADER = ["name", "type", "frequency", "tolerance", "minfrequency", "maxfrequency"]
WSM_HEADER += ["priority", "squelchlevel"]
_SINGLE, _EXCLUDED = 0, 3
_LOWEST_MHZ = 20
"""No radio microphone works below this, so a smaller number is something else."""
_SURELY_MHZ = 100
"""Separations and counts stay below this. Whole numbers need it, where nothing else shows MHz."""
_SURELY_KHZ = 100_000
_MOST_LINES = 200_000
_SECTION = re.compile(r"(Primary|Backup) frequencies \((\d+)\)")
_VALUE = r"(?:[0-9]{2,10}(?:\.[0-9]*)?|[0-9]\.[0-9]+e\+?0?[1-9])(?: ?[kmg]?hz)?|[0-9]\.[0-9]+ ?ghz"
_HEADING = r"(?:freq(?:uency|uencies)?)?[ _(\[]*([kmg]?hz)?[)\]]?"
_DECIMAL_COMMA = re.compile(r"(\d{2,4})(?:,(\d{1,4}))?( ?mhz)?")
_OF_CELLS = (headings.PROFILE, headings.ALLOWED, headings.BLOCKED, headings.FIXED, headings.DEMAND)
_NAME_THEN_VALUE = re.compile(r"(.*?[^\s:=])[\s:=]+([\d.,]+(?: ?[kmg]?hz)?)", re.IGNORECASE)

Lines = list[tuple[int, str]]


class Frequency(NamedTuple):
    line: int
    mhz: Decimal
    label: str = ""
    zone: str = ""
    is_spare: bool = False
    tuning_band: str = ""
    """Its maker's name for the range that the equipment can tune to."""


def recognise_frequencies(
    grid: Grid, is_expected: bool = False, is_plan: bool = False, are_fixed: bool = False
) -> Finding | None:
    """Where they are expected, they may be whole MHz, have names, or have decimal commas.

    The names and channel numbers of a plan are left to the reader of assignments.
    """
    if grid.height > _MOST_LINES:
        return None
    if any(_SECTION.match(cells[0]) for _, cells in islice(grid.every_row(","), 200) if cells):
        return Finding(Recipe(kind="workbench"))
    heads = (",".join(cells[:20]) for _, cells in islice(grid.every_row(), SAMPLE_ROWS))
    if any(re.match(r"(?i)\W*" + r"\W+".join(WSM_HEADER[:5]), head) for head in heads):
        return Finding(Recipe(kind="wsm"))
    is_expected |= grid.stated.kind == "frequencies"
    found = _recognise_bare(grid, is_expected, is_plan)
    return found or (_recognise_named(grid, are_fixed) if is_expected and not is_plan else None)


def read_frequencies(grid: Grid, recipe: Recipe, is_plan: bool = False) -> list[Frequency]:
    if recipe.kind == "workbench":
        grid.record.kind = "a Workbench report"
        return list(_read_report(grid))
    if recipe.kind == "wsm":
        grid.record.kind = "a table of WSM"
        return list(_read_wsm(grid, is_plan))
    grid.record.kind = "a list of frequencies"
    found = []
    for line, (name, cell, zone) in _entries(grid, recipe):
        word, unit = split_unit(cell, recipe.unit or "MHz")
        if not cell:
            grid.warn(line, f"{quoted(name)} has no frequency, and is left out")
        elif is_total(name):
            grid.warn(line, f"the row {quoted(name)} is left out as totals")
        elif unit not in MHZ:
            raise grid.error(line, f"{quoted(cell)} is not a frequency", "Write it as 606.125")
        else:
            found.append(
                Frequency(
                    line, quantities.frequency(grid, line, word, unit), read_label(name), zone
                )
            )
    grid.note(f"{counted(len(found), 'frequency', 'frequencies')}, in {recipe.unit or 'MHz'}")
    return found


def _entries(grid: Grid, recipe: Recipe) -> Iterator[Row]:
    """A name, a frequency and a zone for each."""
    if recipe.header:
        table = Table(grid, recipe, FORM.roles)
        table.unit(FREQUENCY, quantities.HERTZ)
        yield from table.records(*FORM.roles)
    elif recipe.labels == "side":
        for line, cells in (row for row in grid.rows() if row[0] not in (recipe.skip or ())):
            if not (pair := _name_and_value(grid, cells)):
                cause = f"{grid.shown(cells)} is not a name and a frequency"
                raise grid.error(line, cause, "Write it as Lectern,606.125")
            yield line, [*pair, ""]
        grid.account()
    else:
        lines = [row for row in _lines(grid) if row[0] not in (recipe.skip or ())]
        for line, word in _words(lines, has_decimal_commas=recipe.separator == ";"):
            yield line, ["", Real(word), ""]


def _usual_unit(least: Decimal) -> Any:
    """Of a list that names none, by its least value. Radios work between 10 MHz and 10 GHz."""
    return "Hz" if least >= 10**7 else "kHz" if least >= 10**4 else "MHz"


def _value(cell: str) -> Decimal | None:
    return number(split_unit(cell)[0])


def _lines(grid: Grid) -> Lines:
    rows = (
        grid.lines() if isinstance(grid, Text) else ((at, " ".join(row)) for at, row in grid.rows())
    )
    lines = ((line, content.strip(' \t,;"').lower()) for line, content in rows)
    return [(line, content) for line, content in lines if content and not content.startswith("```")]


def _words(lines: Lines, has_decimal_commas: bool = False) -> Lines:
    return [
        (line, word)
        for line, content in lines
        for word in re.split(
            r"[\s,;]+(?=\d)",
            (content.replace(",", ".") if has_decimal_commas else content)
            .partition(" #")[0]
            .strip(),
        )
    ]


def _recognise_bare(grid: Grid, is_expected: bool, is_plan: bool) -> Finding | None:
    """Nothing but frequencies, perhaps below a heading or a title."""
    if any(len(cells) > MOST_HEADINGS for _, cells in islice(grid.every_row(), 1, 2)):
        return None
    every, unit, evidence = _lines(grid), "", Evidence()
    lines = every
    for index, (_, content) in enumerate(every[:3]):
        if heading := re.fullmatch(_HEADING, content):
            unit, lines = heading[1] or "", every[index + 1 :]
    if is_expected and lines[1:] and not re.search(r"\d", lines[0][1]):
        evidence.doubt(lines[0][0], f"{quoted(lines[0][1])} is left out as a title")
        lines = lines[1:]
    has_commas = is_expected and _has_decimal_commas(lines, evidence)
    words = _words(lines, has_commas)
    # Several numbers in each of several lines are a matrix, unless they are plainly frequencies.
    is_grid = len(words) > len(lines) > 1
    odd = [(line, word) for line, word in words if not re.fullmatch(_VALUE, word)]
    plain = sum(
        bool(re.fullmatch(r"\d{2,4}\.\d+" if is_plan else _VALUE, text)) for _, text in lines
    )
    if odd and is_expected and 2 * plain > len(lines):
        line, word = odd[0]
        raise grid.error(line, f"{quoted(word)} is not a frequency", "Write it as 606.125")
    if odd or not words or (is_grid and not is_expected):
        return None
    values = [_value(word) or Decimal(0) for _, word in words]
    has_units = unit or any(word.endswith("z") for _, word in words)
    is_plain = has_units or any(value % 1 for value in values) or min(values) >= _SURELY_KHZ
    if not is_plain and not (is_expected and _are_whole_mhz(grid, values, is_plan, is_grid)):
        return None
    recipe = Recipe(
        kind="frequencies",
        header=0,
        separator=";" if has_commas else None,
        skip=tuple(line for line, _ in every[: len(every) - len(lines)]) or None,
        unit=grid.stated.unit or split_unit(f"1 {unit}")[1] or _usual_unit(min(values)),  # type: ignore[arg-type]
    )
    return Finding(recipe, evidence)


def _has_decimal_commas(lines: Lines, evidence: Evidence) -> bool:
    """`470,125` has one. On its own, `5740,5780` is two frequencies, as they are alike."""
    matches = [_DECIMAL_COMMA.fullmatch(content) for _, content in lines]
    if len(lines) == 1 and (match := matches[0]) and match[2]:
        first, second = match[1], match[2]
        if abs(int(first) - int(second)) < int(first) / 4:
            if len(second) == 4:
                return False
            cause = f"{first},{second} is read as one frequency with a decimal comma"
            evidence.doubt(
                lines[0][0], cause, f"Write {first}.{second}, or {first};{second} for two"
            )
    return all(matches)


def _are_whole_mhz(grid: Grid, values: list[Decimal], is_plan: bool, is_grid: bool) -> bool:
    """A plan's whole numbers are channels, unless only frequencies would lie in its band."""
    if is_grid and len(set(values)) < len(values):
        return False
    if not is_plan:
        return min(values) >= (_SURELY_MHZ if is_grid else _LOWEST_MHZ)
    raster = grid.reading.raster
    if raster is None or all(raster.holds(int(value)) for value in values):
        return False
    return not is_grid and all(raster.channel(value) is not None for value in values)


def _recognise_named(grid: Grid, are_fixed: bool) -> Finding | None:
    header = Header.find(grid, FORM)
    if not (header and (values := _listed_values(header))):
        return _recognise_unheaded_names(grid)
    cells = Header(
        grid, header.line, header.headings, FORM._replace(roles=(LABEL, FREQUENCY, *_OF_CELLS))
    )
    for column in (column for role in _OF_CELLS for column in cells.all(role) if not are_fixed):
        # As a list, it would be solved without what this column asks for.
        cause = f"with its column {quoted(column.heading)}, this is a show's table of cells"
        raise grid.error(
            header.line,
            cause,
            f"Give --format network; or {columns_option((column.heading, 'ignore'))}",
        )
    # Under a heading such as Talent, the names are the first column of text.
    for column in header.unclaimed():
        if not header.has(LABEL) and any(
            cell and _value(cell) is None for cell in header.values(column)
        ):
            header.give(LABEL, column)
    unit = header.unit(header.all(FREQUENCY)[0])
    header.recipe = header.recipe.but(unit=unit if unit in MHZ else _usual_unit(min(values)))
    header.set_unit(header.all(FREQUENCY)[0], unit or header.recipe.unit or "")
    return header.finding()


def _listed_values(header: Header) -> list[Decimal]:
    """None for a matrix with a cell named Centre, a pair list with a column of kHz, or a scan."""
    column, rows = header.all(FREQUENCY)[0], header.sample(_MOST_LINES)
    ends = Header(
        header.grid,
        header.line,
        header.headings,
        Form("", (headings.FROM, headings.TO), (headings.FROM, headings.TO)),
    )
    if not ends.lacking() or {row[0] for row in rows if row[0]} & set(header.headings[1:]):
        return []
    has_names = header.has(LABEL) or any(
        cell and _value(cell) is None for row in rows[-3:] for cell in row[:1]
    )
    if not has_names and any((_value(cell) or 0) < 0 for row in rows for cell in row):
        return []
    values = [value for row in rows if (value := _value(row[column.place])) is not None]
    return values if values and max(values) * MHZ.get(header.unit(column), 1) >= _LOWEST_MHZ else []


def _recognise_unheaded_names(grid: Grid) -> Finding | None:
    """Most lines have just a name and a frequency. Those above them may be titles."""
    rows = list(grid.rows())
    pairs = [(line, pair) for line, cells in rows if (pair := _name_and_value(grid, cells))]
    if 2 * len(pairs) <= len(rows):
        return None
    evidence, titles = Evidence(), []
    for line, cells in rows:
        if line < pairs[0][0] and not re.search(r"\d{3}", "".join(cells)):
            evidence.doubt(line, f"{grid.shown(cells)} is left out as a title")
            titles.append(line)
    unit = grid.stated.unit or _usual_unit(
        min(_value(cell) or Decimal(0) for _, (_, cell) in pairs)
    )
    return Finding(
        Recipe(kind="frequencies", header=0, labels="side", skip=tuple(titles) or None, unit=unit),
        evidence,
    )


def _name_and_value(grid: Grid, cells: list[str]) -> tuple[str, str] | None:
    filled = list(filter(None, cells))
    if grid.separator == " ":
        # `p edge 200 900` and the rows of a matrix have further numbers.
        match = _NAME_THEN_VALUE.fullmatch(" ".join(filled)[:200])
        has_decimals = match and re.search(r"[.,z]", match[2], re.IGNORECASE)
        filled = list(match.groups()) if match and has_decimals else filled
    if len(filled) != 2:
        return None
    for name, cell in (filled, filled[::-1]):
        mhz = (_value(cell) or 0) * MHZ.get(split_unit(cell, "MHz")[1], 0)
        if mhz >= _SURELY_MHZ and re.search(r"[^\W\d]", name) and _value(name) is None:
            return name, cell
    return None


def _read_report(grid: Grid) -> Iterator[Frequency]:
    """Channel names repeat, so each gets a number."""
    zone, section, seen = "", None, Counter[str]()
    stated, found, is_appendix = dict[int, int](), Counter[int](), False
    for line, fields in grid.rows():
        values = [field for field in fields if re.fullmatch(r"[\d.,]+ ?MHz", field)]
        if fields[0].startswith("RF zone:"):
            zone, section = fields[0].removeprefix("RF zone:").strip(), None
        elif re.fullmatch(r"(In|Ex)clusions", fields[0]):
            is_appendix, section = True, None
        elif re.match(r"(Active TV channels|Other exclusions) \([1-9]", fields[0]):
            grid.warn(line, f"{quoted(fields[0])} are not read", "Give them with --blocked")
        elif title := _SECTION.match(fields[0]):
            section, stated[line] = (line, title[1] == "Backup"), int(title[2])
        elif values and section and found[section[0]] < stated[section[0]]:
            name = "Backup" if section[1] else read_label("".join(fields[2:3])) or "Channel"
            seen[name] += 1
            found[section[0]] += 1
            mhz = quantities.frequency(grid, line, *split_unit(values[0]))
            band = fields[1] if fields.index(values[0]) > 1 else ""
            yield Frequency(line, mhz, f"{name} {seen[name]}", zone, section[1], band)
        elif values and not is_appendix:
            grid.warn(line, f"{values[0]} is neither a primary nor a backup, and is left out")
    for line, count in stated.items():
        if found[line] < count:
            cause = f"{count} frequencies are announced, but only {found[line]} follow"
            grid.warn(line, cause, "Export the report again, if any are missing")
    grid.note("only frequencies and zones are taken; backups are spares")


def _read_wsm(grid: Grid, is_plan: bool) -> Iterator[Frequency]:
    for line, row in _wsm_rows(grid):
        kind, name = number(row["type"]), row["name"]
        if kind == _SINGLE:
            mhz = quantities.frequency(grid, line, row["frequency"], "kHz")
            yield Frequency(line, mhz, read_label(name))
        elif kind != _EXCLUDED:
            cause = f"{quoted(name)} is left out: it is not a single frequency or excluded range"
            grid.warn(line, cause, "Give a range with --blocked or --channels")
        elif is_plan:
            cause = f"{quoted(name)} is left out, as an assignment excludes no range"
            grid.warn(line, cause, "Give it with --blocked")


def excluded_ranges(grid: Grid) -> list[tuple[Decimal, Decimal]]:
    """In MHz. Any other file has none."""
    ranges = []
    for line, row in (
        _wsm_rows(grid) if grid.record.recipe and grid.record.recipe.kind == "wsm" else ()
    ):
        if number(row["type"]) == _EXCLUDED:
            low = quantities.frequency(grid, line, row["minfrequency"], "kHz")
            high = quantities.frequency(grid, line, row["maxfrequency"], "kHz")
            if not 0 < low <= high:
                cause = f"the range of {quoted(row['name'])} begins at 0 or runs backwards"
                raise grid.error(line, cause, "Give its minfrequency and maxfrequency in kHz")
            ranges.append((low, high))
    return ranges


def _wsm_rows(grid: Grid) -> Iterator[tuple[int, dict[str, str]]]:
    margin = 0
    for line, fields in grid.rows():
        if WSM_HEADER[4] in (names := [field.lower() for field in fields]):
            margin = max(names.index(WSM_HEADER[4]) - 4, 0)
            continue
        row = dict.fromkeys(WSM_HEADER, "") | dict(zip(WSM_HEADER, fields[margin:], strict=False))
        if row["type"] or row["frequency"]:
            yield line, row
