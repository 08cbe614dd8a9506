"""A sheet as every kind of workbook gives it: the values, and what else bears on them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from solver.formats.sources.grid import cell_name

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
PERCENT, GROUPED, SCIENTIFIC = "0%", "#,##0", "0E+0"
RECALCULATE = "Open the workbook, recalculate all of it (Ctrl-Shift-F9), and save it"

ValueRow = tuple[int, list[Any]]
"""Its line, from 1, and its values from column A on; "" where there is none."""


class Area(NamedTuple):
    """Lines count from 1 and columns from 0; both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


class Remark(NamedTuple):
    line: int | None
    cause: str
    remedy: str


@dataclass
class Sheet:
    rows: Callable[[], Iterable[ValueRow]] = list
    """In order. Empty ones may be left out."""
    merged: list[Area] = field(default_factory=list)
    hidden_lines: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    """By column and line: one of the three formats above, or zeros such as `000`."""
    fault: Remark | None = None
    doubts: list[Remark] = field(default_factory=list)


class Sheets(Protocol):
    is_hidden: dict[str, bool]
    """For each title of a sheet that holds anything."""

    def load(self, title: str) -> Sheet: ...


def error_in(line: int, column: int, error: str) -> Remark:
    cause = f"the cell {cell_name(line, column)} holds the error {error}".rstrip()
    return Remark(line, cause, "Correct its formula, and save the workbook again")


def no_value_in(line: int, column: int) -> Remark:
    cause = f"the formula in {cell_name(line, column)} has no stored value"
    return Remark(line, cause, RECALCULATE)


@lru_cache(maxsize=MOST_COLUMNS)
def column_of(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def telling_format(code: str) -> str | None:
    """What a number format says about the value. In `0.0"%"` and `0.0_%` the sign is only dress."""
    bare = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code).partition(";")[0].strip()
    if "%" in bare:
        return PERCENT
    if re.fullmatch("0{2,20}", bare):
        return bare
    if "E+" in bare.upper():
        return SCIENTIFIC
    return GROUPED if "#,#" in bare else None
