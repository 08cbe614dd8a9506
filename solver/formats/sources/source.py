"""A file or table that is being read: what is said about it, and the numbers in its cells.

A cell is a `str`. Where its source knows more than its spelling, it has one of the types here.
"""

import re
import shlex
from collections.abc import Hashable
from decimal import Decimal
from typing import NamedTuple

from solver.formats.recipe import Recipe
from solver.formats.sources.reading import FileRecord, Reading
from solver.model.channels.grammar import is_doubtful, number as number, without_noise
from solver.model.errors import InputError, InputWarning, quoted

_ERROR_CELL = re.compile(
    r"#(N/A|NV|N/D|N/B|NAME\?|NOM\?|DIV/0!|GETTING_DATA|##+"
    r"|(REF|VALUE|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|VALEUR|¡REF|¡VALOR)!)|Err:5\d\d"
)
_TOTAL = re.compile(
    r"(grand |sub|row |col(umn)? )?(totals?|sums?)|all|σ|∑|summe|gesamt(ergebnis|summe)?|ergebnis"
    r"|total g[eé]n[eé]ral|totale( complessivo)?|(eind)?totaal|somme|suma|summa|razem|celkem"
    r"|итого|合计|总计|合計"
)


class Real(str):
    """A stored number that has decimals or an exponent. Its point never marks thousands."""

    __slots__ = ()


class Grouped(str):
    """A stored whole number that a spreadsheet shows with commas, as it would a list."""

    __slots__ = ()


class Date(str):
    """A stored date or time."""

    __slots__ = ()


class Verbatim(str):
    """A name that is just what it says: no error, total or label with an apostrophe before it."""

    __slots__ = ()


def is_error_cell(cell: str) -> bool:
    return type(cell) is str and bool(_ERROR_CELL.fullmatch(cell))


def is_total(label: str) -> bool:
    """Whether this is what a spreadsheet calls its row or column of sums."""
    if isinstance(label, Verbatim):
        return False
    return bool(_TOTAL.fullmatch(label.casefold().rstrip(":").replace("_", " ")))


class Origin(NamedTuple):
    """What a source is read for."""

    reading: Reading
    record: FileRecord
    stated: Recipe
    """What the user has said about it."""

    @classmethod
    def of(
        cls, name: str, reading: Reading, stated: Recipe | None = None, title: str = ""
    ) -> "Origin":
        return cls(reading, reading.begin(name, title), stated or Recipe())


class Source:
    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.reading, self.record, self.stated = origin
        self.name, self._path = self.record.name, self.reading.path
        self._doubts: set[Hashable] = set()

    @property
    def import_command(self) -> str:
        """What lets the user say how this is to be read."""
        return f"fastui import {shlex.quote(self._path)}" if self._path else "the argument columns"

    @property
    def thousands_mark(self) -> str:
        """Known only where a number such as `1,200.75` shows it."""
        return ""

    @property
    def has_decimal_commas(self) -> bool:
        return self.thousands_mark == "."

    @property
    def has_semicolons(self) -> bool:
        return False

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.name, line)

    def warn(self, line: int | None, cause: str, remedy: str = "") -> None:
        self.reading.warnings.append(InputWarning(cause, remedy, self.name, line))

    def warn_once(self, doubt: Hashable, line: int | None, cause: str, remedy: str = "") -> None:
        """For a `doubt` that may recur in every row."""
        if doubt not in self._doubts:
            self._doubts.add(doubt)
            self.warn(line, cause, remedy)

    def note(self, fact: str) -> None:
        """Something for `describe` to tell, which is in no doubt."""
        self.record.notes.append(fact)

    def refuse_error_cell(self, line: int, field: str) -> None:
        if is_error_cell(field):
            cause = f"{quoted(field)} is a spreadsheet's error, not a value"
            raise self.error(line, cause, "Correct the formula behind it, and save the file again")

    def whole(self, line: int, word: str, what: str, limit: int, remedy: str = "") -> int:
        """`word` as a whole number from 0 to `limit`. `remedy` is for one that is not whole."""
        if word.isascii() and word.isdigit() and len(word) < 19 and int(word) <= limit:
            return int(word)
        value = without_noise(self.decimal(line, word, what, limit))
        if value != int(value):
            cause = f"{what} is {quoted(word)}, which is not a whole number"
            raise self.error(line, cause, remedy or "Give a whole number")
        return int(value)

    def real(self, line: int, word: str, what: str, limit: float, signed: bool = False) -> float:
        """`word` as a number of at most `limit`, and no less than 0 unless `signed`."""
        return float(self.decimal(line, word, what, limit, signed))

    def may_be_thousands(self, word: str) -> bool:
        is_typed = isinstance(word, Real)
        return not is_typed and is_doubtful(word) and ("," in word or self.has_decimal_commas)

    def decimal(
        self, line: int, word: str, what: str, limit: float, signed: bool = False
    ) -> Decimal:
        value = number(word)
        if value is None:
            self.refuse_error_cell(line, word)
            cause = f"{what} is {quoted(word)}, which is not a number"
            raise self.error(line, cause if word else f"{what} is missing", "Write a number there")
        if word[-4:-3] in (",", ".") and self.may_be_thousands(word):
            value = self._settled(line, word, what, value, limit, signed)
        if value < 0 and not signed:
            raise self.error(line, f"{what} is negative ({word})", "Use 0 or more")
        if abs(value) > limit:
            cause = f"{what} is {quoted(word)}, above the limit of {limit:,}"
            raise self.error(line, cause, "Check the value and its unit")
        return value

    def _settled(
        self, line: int, word: str, what: str, value: Decimal, limit: float, signed: bool
    ) -> Decimal:
        """`1,200`. Levels and positions often have three decimals, so they are not refused."""
        mark = word[-4]
        if signed and abs(value) * 1000 > limit:
            return value
        if self.thousands_mark:
            return value.scaleb(3) if mark == self.thousands_mark else value
        doubt = f"where the {'comma' if mark == ',' else 'point'} may mark decimals or thousands"
        cause = f"{what} is {quoted(word)}, {doubt}"
        remedy = "Write all numbers with a decimal point and no grouping"
        if not signed:
            raise self.error(line, cause, remedy)
        # Semicolons part the cells just where commas mark decimals.
        if mark == "." or not self.has_semicolons:
            self.warn_once(doubt, line, f"{cause}; it is read as {value}", remedy)
        return value


def place_of_setting(reading: Reading, key: str) -> tuple[Source, int]:
    """The source and the line by which a setting's value is read.

    How the table `cells` writes its decimals says nothing about an option, or about another table.
    """
    return reading.setting_places.get(key) or (Source(Origin(reading, FileRecord(""), Recipe())), 0)
