"""Decoded text: its lines, and the numbers in them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from solver.formats.tables.reading import FileRecord, Reading
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_LINE

_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:[.,][0-9]{0,40})?|[.,][0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")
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
                for number, line in enumerate(block.content.split("\n"), block.first_line):
                    if len(line) > MAX_LINE:
                        raise self.error(number, "the line is too long", "Check the line ends")
                    if (bare := line.lstrip(" ")) and not bare.startswith(comments):
                        yield number, line

    def words(self, comments: tuple[str, ...] = ("#",)) -> Iterator[tuple[int, list[str]]]:
        """Like `lines`, split at white space."""
        for number, line in self.lines(comments):
            if words := line.partition("#")[0].split():
                yield number, words

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.name, line)

    def warn(self, line: int | None, cause: str, remedy: str = "") -> None:
        self.reading.warnings.append(InputWarning(cause, remedy, self.name, line))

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
        value = self.decimal(line, word, what, limit)
        if value != int(value):
            cause = f"{what} is {quoted(word)}, which is not a whole number"
            raise self.error(line, cause, remedy or "Give a whole number")
        return int(value)

    def real(self, line: int, word: str, what: str, limit: float, signed: bool = False) -> float:
        """`word` as a number of at most `limit`, and no less than 0 unless `signed`."""
        return float(self.decimal(line, word, what, limit, signed))

    @cached_property
    def has_decimal_commas(self) -> bool:
        return bool(re.search(r"[;\t] *[0-9]+,[0-9]", self.content[: 16 * _BLOCK]))

    def decimal(
        self, line: int, word: str, what: str, limit: float, signed: bool = False
    ) -> Decimal:
        value = number(word)
        if value is None:
            self.refuse_error_cell(line, word)
            cause = f"{what} is {quoted(word)}, which is not a number"
            raise self.error(line, cause if word else f"{what} is missing", "Write a number there")
        if _GROUPED.fullmatch(word) and not signed and ("," in word or self.has_decimal_commas):
            mark = "comma" if "," in word else "point"
            cause = f"{what} is {quoted(word)}, where the {mark} may mark decimals or thousands"
            raise self.error(line, cause, "Write all numbers with a decimal point and no grouping")
        if value < 0 and not signed:
            raise self.error(line, f"{what} is negative ({word})", "Use 0 or more")
        if abs(value) > limit:
            cause = f"{what} is {quoted(word)}, above the limit of {limit:,}"
            raise self.error(line, cause, "Check the value and its unit")
        return value


def is_error_cell(field: str) -> bool:
    return bool(_ERROR_CELL.fullmatch(field))


def number(word: str) -> Decimal | None:
    """`2`, `2.0`, `2,0` or `2e0`, exactly; `None` for anything else."""
    word = word.replace("\u2212", "-")
    return Decimal(word.replace(",", ".")) if _NUMBER.fullmatch(word) else None
