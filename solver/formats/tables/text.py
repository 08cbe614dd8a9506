"""Decoded text: its lines, and the numbers in them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from solver.formats.tables.reading import FileRecord, Reading
from solver.model.channels.grammar import is_doubtful, number as number, without_noise
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_LINE

_BOTH_MARKS = {
    ",": re.compile(r'[;\t"] *[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]+%? *([;\t"]|$)', re.MULTILINE),
    ".": re.compile(r'[;\t"] *[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+%? *([;\t"]|$)', re.MULTILINE),
}
_ERROR_CELL = re.compile(
    r"#(N/A|NV|N/D|N/B|NAME\?|NOM\?|DIV/0!|GETTING_DATA|##+"
    r"|(REF|VALUE|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|VALEUR|¡REF|¡VALOR)!)|Err:5\d\d"
)
_BLOCK = 1 << 20


@dataclass
class Text:
    """A decoded file, with `\\n` for every line end."""

    name: str
    content: str
    reading: Reading
    record: FileRecord
    first_line: int = 1
    delimiter: str | None = None
    """Known where the text was made from a workbook or an array."""

    @classmethod
    def begin(cls, name: str, reading: Reading) -> "Text":
        return cls(name, "", reading, reading.begin(name))

    def blocks(self) -> Iterator["Text"]:
        """The text in pieces of whole lines. The first is short, so that a look at it is cheap."""
        line, begin = self.first_line, 0
        while begin < len(self.content):
            end = self.content.find("\n", begin + (_BLOCK if begin else 1 << 14))
            end = len(self.content) if end < 0 else end
            block = self.content[begin:end]
            yield replace(self, content=block.removesuffix("\n"), first_line=line)
            line, begin = line + block.count("\n") + 1, end + 1

    def lines(self, comments: tuple[str, ...] = ("#",)) -> Iterator[tuple[int, str]]:
        """The number and text of each line that is neither blank nor a comment."""
        for block in self.blocks():
            if block.content.strip(" \n"):
                for place, line in enumerate(block.content.split("\n"), block.first_line):
                    if len(line) > MAX_LINE:
                        raise self.error(place, "the line is too long", "Check the line ends")
                    if (bare := line.lstrip(" ")) and not bare.startswith(comments):
                        yield place, line

    def words(self, comments: tuple[str, ...] = ("#",)) -> Iterator[tuple[int, list[str]]]:
        """Like `lines`, split at white space."""
        for place, line in self.lines(comments):
            if words := line.partition("#")[0].split():
                yield place, words

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.name, line)

    def warn(self, line: int | None, cause: str, remedy: str = "") -> None:
        self.reading.warnings.append(InputWarning(cause, remedy, self.name, line))

    def warn_once(self, kind: str, line: int | None, cause: str, remedy: str = "") -> None:
        """For what may recur in every row. `kind` is a part of each such cause."""
        earlier = self.reading.warnings
        if not any(kind in own.cause and own.file == self.name for own in earlier):
            self.warn(line, cause, remedy)

    def note(self, fact: str) -> None:
        """Something for `describe` to tell, which is in no doubt."""
        self.record.notes.append(fact)

    def refuse_error_cell(self, line: int, field: str) -> None:
        if is_error_cell(field):
            cause = f"{quoted(field)} is a spreadsheet's error, not a value"
            raise self.error(line, cause, "Mend the formula behind it, and save the file again")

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

    @cached_property
    def has_decimal_commas(self) -> bool:
        is_shown = re.search(r"[;\t] *[0-9]+,[0-9]", self.content[: 16 * _BLOCK])
        return bool(is_shown) or self._thousands_mark == "."

    @cached_property
    def _thousands_mark(self) -> str:
        """Known only where a number such as `1,200.75` shows it."""
        head = self.content[:_BLOCK]
        marks = [mark for mark, pattern in _BOTH_MARKS.items() if pattern.search(head)]
        return marks[0] if len(marks) == 1 else ""

    def may_be_thousands(self, word: str) -> bool:
        return is_doubtful(word) and ("," in word or self.has_decimal_commas)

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
        if self._thousands_mark:
            return value.scaleb(3) if mark == self._thousands_mark else value
        doubt = f"where the {'comma' if mark == ',' else 'point'} may mark decimals or thousands"
        cause = f"{what} is {quoted(word)}, {doubt}"
        remedy = "Write all numbers with a decimal point and no grouping"
        if not signed:
            raise self.error(line, cause, remedy)
        # Semicolons part the fields just where commas mark decimals.
        if mark == "." or ";" not in self.content[:10_000]:
            self.warn_once(doubt, line, f"{cause}; it is read as {value}", remedy)
        return value


def is_error_cell(field: str) -> bool:
    return bool(_ERROR_CELL.fullmatch(field))
