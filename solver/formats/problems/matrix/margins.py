"""What stands around a matrix: titles, a line of demands, and a row of units."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solver.formats.problems.matrix.grid import WORD, Row
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.headings import DEMAND, parse_heading
from solver.formats.tables.labels import counts_up
from solver.model.arrays import Ints
from solver.model.errors import quoted
from solver.model.limits import MAX_TRANSMITTERS

_CAPTION = re.compile(r"""[\s",;|]*([^\W\d][^\d,;|\t:="\[]{0,60})[\s",;|:=\[]*(.*)""")
_UNIT = re.compile(r"(?:(?:separations?|spacings?|values|entries) +in +|[(\[])([kmg]?hz)\b", re.I)


@dataclass(frozen=True)
class DemandLine:
    line: int
    fields: list[str]

    def values(self, table: Grid, cells: int) -> Ints:
        text, fields = table, self.fields
        demand = [text.whole(self.line, word, "a demand", MAX_TRANSMITTERS) for word in fields]
        if len(demand) == cells + 1 and demand[-1] == sum(demand[:-1]):
            demand.pop()
        if len(demand) != cells:
            cause = f"there are {len(demand)} demands for a matrix of {cells} cells"
            raise text.error(self.line, cause, "Give one for each cell, in the matrix's order")
        text.note(f"demands from line {self.line}")
        return np.array(demand)


def is_demand(table: Grid, heading: str) -> bool:
    meaning = table.reading.columns.of(heading) or parse_heading(heading)
    return re.sub(r"(vector|list|percell)$", "", meaning.key) in DEMAND.keys


def take_demand_line(table: Grid, rows: list[Row]) -> tuple[list[Row], DemandLine | None]:
    """Numbers beside or below a word such as `Demand`, before or after the matrix."""
    filled = [row for row in rows if row.used]
    for index in sorted({*range(min(len(filled), 10)), *range(len(filled))[-3:]}):
        row = filled[index]
        match = _CAPTION.match(row.content(table)) if row.values[row.begin] == WORD else None
        if not match or not is_demand(table, caption := match[1].strip()):
            continue
        # It may also be the row of a cell of that name.
        own = row.field(table, row.begin)
        if any(
            own in table.cells(other.line, other.record)[1:] for other in filled[: min(index, 5)]
        ):
            continue
        # `TRX 1` is a label; `TRX: 1` and `TRX,1` are a caption and a demand.
        if match[2] and not re.search(
            rf"[:=\[{table.separator or chr(44)}]",
            row.content(table)[match.end(1) - 1 : match.start(2)],
        ):
            continue
        taken, below = [row], filled[index + 1 : index + 2]
        if not (fields := _numbers(table, row.line, match[2])) and not match[2].strip('",; '):
            taken += below
            fields = _numbers(table, taken[-1].line, taken[-1].content(table))
        elif fields and _is_heading(table, fields, filled, index):
            continue
        if fields:
            table.reading.columns.use(caption)
            lines = [row.line for row in taken]
            return [row for row in rows if row.line not in lines], DemandLine(lines[-1], fields)
    return rows, None


def _numbers(table: Grid, line: int, content: str) -> list[str]:
    content = content.strip().strip("[]")
    is_split = table.separator not in ("", ",", " ") and table.separator in content
    fields = table.cells(line, content) if is_split else re.split(r'[\s,;"]+', content)
    fields = list(filter(None, fields))
    return fields if all(number(field) is not None for field in fields) else []


def _is_heading(table: Grid, fields: list[str], filled: list[Row], index: int) -> bool:
    """Whether `demand,1,2` heads the columns below it."""
    row, above, below = filled[index], filled[:index], filled[index + 1 :]
    if any(len(other.filled) >= len(fields) > 1 for other in above) or ":" in row.content(table):
        return False
    if row.begin and set(fields) <= {other.field(table, row.begin - 1) for other in below}:
        return len(set(fields)) == len(fields)
    is_column = all(other.at(row.begin) >= 0 and len(other.values) >= row.used for other in below)
    if not (is_column and len(set(fields)) == len(fields) == len(below)):
        return False
    stated = table.reading.labels
    if not (stated or counts_up(fields)):
        cause = "the numbers beside the word demand were taken for labels, those below for demands"
        table.warn(row.line, cause, "--labels side forces the other reading")
    return stated != "side"


def without_titles(table: Grid, rows: list[Row]) -> list[Row]:
    filled = [index for index, row in enumerate(rows[:100]) if row.used]
    widest = max((len(row.values) for row in rows[-2:] + rows[len(rows) // 2 :][:1]), default=0)
    begin = 0
    for index, following in pairwise(filled):
        row, below = rows[index], rows[following]
        if row.values[row.begin] != WORD:
            break
        if table.separator == " ":
            prose = (row.values[1:] == WORD).any() and "demand" not in row.content(
                table
            ).lower().split()
            is_title = prose and (below.is_wordy or not 0 <= widest - len(row.values) + 1 <= 2)
        else:
            is_title = len(row.filled) == 2 < len(below.filled) - 1
            is_title = (is_title and row.is_wordy) or "Column Labels" in row.content(table)
        # A lone word may also be the label of a triangle's first row.
        starts_triangle = (
            len(below.filled) == 2 and below.values[0] == WORD != below.at(1) and len(filled) > 2
        )
        if not (is_title or (len(row.filled) == 1 and not starts_triangle)):
            break
        begin = index + 1
    for row in rows[:begin]:
        if row.used:
            title = quoted(row.content(table).strip(",; \t"))
            table.note(f"line {row.line} is a title: {title}")
    return rows[begin:]


def take_row_of_units(table: Grid, rows: list[Row]) -> tuple[list[Row], str]:
    """The second row may repeat the unit of the entries under each heading."""
    filled = [row for row in rows[:20] if row.used]
    if len(filled) < 3 or not filled[1].is_wordy:
        return rows, ""
    row = filled[1]
    fields = list(filter(None, table.cells(row.line, row.record)[1:]))
    units = {parse_heading(field).unit for field in fields}
    has_unit = len(units) == 1 and units <= set(quantities.HERTZ)
    is_dashes = set(fields) == {"-"} and row.begin > 0 and len(filled) > filled[0].used
    if not (has_unit or is_dashes) or re.search(r"\d", row.content(table)):
        return rows, ""
    table.note(f"units from line {row.line}")
    return [other for other in rows if other is not row], units.pop()


def unit_in(table: Grid, titles: list[Row]) -> str:
    """That of the entries, where a title says `Separations in kHz`."""
    found = (_UNIT.search(row.content(table)[:500]) for row in titles)
    return next((quantities.split_unit(f"1 {match[1]}")[1] for match in found if match), "")
