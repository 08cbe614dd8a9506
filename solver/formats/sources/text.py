"""Text as a grid: the one tokeniser, whatever separates the cells. Also lines of words."""

import contextlib
import csv
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import (
    BOTH_MARKS,
    RULED_LINE,
    SAMPLE_ROWS,
    EvenRows,
    Grid,
    Row,
)
from solver.formats.sources.source import Origin, number
from solver.model.arrays import Ints
from solver.model.errors import InputError
from solver.model.limits import MAX_LINE

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "，": "wide commas",
    "；": "wide semicolons",
}

_QUOTED = re.compile(r'"[^"]*"')
_COMMENTS = ("#", '"#', "//", "sep=")
_COMMENT_LINE = re.compile(r'^ *(?:"?#|//).*', re.MULTILINE)
_TRAILING = re.compile(r"(?<=\s)#\s[^\"]*$")
_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
# A comment; or a row, which goes on past the line ends within a quoted field.
_RECORD = re.compile(
    r'^ *(?:#\s|//).*|(?:(?<![^,;\t|\n]) *+"(?:[^"]++|"")*+"(?= *+(?:[,;\t|]|$))|[^,;\t|\n]++|.)++',
    re.MULTILINE,
)
# An edge as networkx writes it ends in its attributes: A B {'weight': 3}.
_NETWORKX = re.compile(r" \{(?:'\w+': ([^,{}]+))?\}$", re.MULTILINE)
# The first passage is short, so that a look at the beginning is cheap.
_FIRST_PASSAGE, _PASSAGE = 1 << 14, 1 << 20
# NumPy repays its overhead from about this many characters in a row.
_LONG_ROW = 64


class Passage(NamedTuple):
    """Whole lines of a text."""

    first_line: int
    content: str


class Text(Grid):
    def __init__(self, origin: Origin, content: str) -> None:
        super().__init__(origin)
        self.content = content

    def passages(self, content: str | None = None) -> Iterator[Passage]:
        content, line, begin = self.content if content is None else content, 1, 0
        while begin < len(content):
            end = content.find("\n", begin + (_PASSAGE if begin else _FIRST_PASSAGE))
            end = len(content) if end < 0 else end
            part = content[begin:end]
            yield Passage(line, part.removesuffix("\n"))
            line, begin = line + part.count("\n") + 1, end + 1

    def lines(
        self, comments: tuple[str, ...] = ("#",), passages: Iterable[Passage] | None = None
    ) -> Iterator[tuple[int, str]]:
        """The number and text of each line that is neither blank nor a comment."""
        for first_line, content in self.passages() if passages is None else passages:
            if content.strip(" \n"):
                for place, line in enumerate(content.split("\n"), first_line):
                    if len(line) > MAX_LINE:
                        raise self.error(place, "the line is too long", "Check the line ends")
                    if (bare := line.lstrip(" ")) and not bare.startswith(comments):
                        yield place, line

    def words(
        self, comments: tuple[str, ...] = ("#",), passages: Iterable[Passage] | None = None
    ) -> Iterator[Row]:
        """Like `lines`, split at white space. For the field's own formats, which are no tables."""
        for place, line in self.lines(comments, passages):
            if words := line.partition("#")[0].split():
                yield place, words

    def first_words(self, comments: tuple[str, ...] = ("#",)) -> list[list[str]]:
        """Enough of the first lines to show their format."""
        return [content[:200].split() for _, content in islice(self.lines(comments), 5)]

    @cached_property
    def _table(self) -> str:
        """The content with each row on one line."""
        content = self.content
        if _NETWORKX.search(content[:1000]):
            content = _NETWORKX.sub(lambda match: f" {match[1] or 1}", content)
        return _RECORD.sub(_on_one_line, content) if _has_open_quotes(content) else content

    def _first_lines(self, comments: tuple[str, ...]) -> list[str]:
        lines = islice(self.lines(comments, self.passages(self._table)), SAMPLE_ROWS)
        return [content for _, content in lines]

    @cached_property
    def separator(self) -> str:  # type: ignore[override]
        if self.stated.separator:
            return self.stated.separator
        if declared := re.match(r"sep=([\t;,|])", self.content):
            return declared[1]
        lines = self._first_lines(_COMMENTS)
        if not any(re.search(r"[\t;,|]|\d +\d", line) for line in lines):
            lines += [line for line in self._first_lines(()) if re.match(r'"?#\d', line)]
        return _likeliest_separator([_QUOTED.sub("x", line[:50_000])[:2000] for line in lines])

    def follow(self, finding: Finding) -> Recipe:
        recipe = super().follow(finding)
        if recipe.separator and recipe.separator != vars(self).get("separator"):
            for name in ("comments", "kept_lines", "_sample"):
                vars(self).pop(name, None)
            self.separator = recipe.separator
        return recipe

    def records(self, passages: Iterable[Passage] | None = None) -> Iterator[tuple[int, str]]:
        for line, content in self.lines((), passages or self.passages(self._table)):
            if content.lstrip(" ").startswith(_COMMENTS) and line not in self.kept_lines:
                continue
            if ("--" in content and RULED_LINE.fullmatch(content)) or content.startswith("```"):
                continue
            yield line, _uncommented(content, self.separator) if "#" in content else content

    def cells(self, line: int, record: str) -> list[str]:
        try:
            cells = _split(record, self.separator)
        except csv.Error as error:
            raise self.error(line, str(error), "Check the quotation marks") from None
        if cells is None:
            remedy = "Close it where its field ends, or remove it"
            raise self.error(line, "a quotation mark is not closed", remedy)
        return cells

    def cell(self, line: int, record: str, column: int) -> str:
        if '"' in record or self.separator == " ":
            return super().cell(line, record, column)
        cells = record.split(self.separator, column + 1)
        return cells[column].strip() if column < len(cells) else ""

    def every_row(self, separator: str = "") -> Iterator[Row]:
        separator = separator or self.separator
        for line, content in self.lines(()):
            bare = _uncommented(content, separator) if content.lstrip()[:1] != "#" else content
            try:
                cells = _split(bare, separator)
            except csv.Error:
                cells = None
            yield line, cells or _split(bare.replace('"', ""), separator) or []

    def batches(self, width: int) -> Iterator[EvenRows | list[Row]]:
        for passage in self.passages(self._table):
            if even := _even_rows(passage, self.separator, width):
                yield even
            else:
                rows = ((line, self.cells(line, text)) for line, text in self.records([passage]))
                yield [row for row in rows if any(row[1])]

    def headings(self, cells: list[str]) -> list[str]:
        # A header may have been typed with another separator than the rows have.
        if self.separator == " " or len(cells) == 1:
            joined = " ".join(cells)
            for mark in (mark for mark in SEPARATORS if mark in joined):
                if {len(row) for row in self._sample[-2:]} == {joined.count(mark) + 1}:
                    return _split(joined, mark) or cells
        return cells

    def plain_entries(self, record: str) -> tuple[str, Ints] | None:
        head, _, rest = record.partition(self.separator)
        if head[:1] == head[-1:] == '"' and head.count('"') == 2:
            head = head[1:-1]
        if '"' in head or (self.separator == " " and len(head.split()) != 1):
            return None
        values = _plain_numbers(rest, self.separator)
        return None if values is None else (head.strip(), values)

    @property
    def height(self) -> int:
        return self.content.count("\n") + 1

    @cached_property
    def comments(self) -> list[Row]:
        content, found, line, seen = self._table, [], 1, 0
        for match in _COMMENT_LINE.finditer(content) if "#" in content or "//" in content else ():
            line, seen = line + content.count("\n", seen, match.start()), match.start()
            with contextlib.suppress(InputError):
                found.append((line, self.cells(line, match[0])))
        return found

    def _usual_rows(self) -> list[list[str]]:
        lines = (_QUOTED.sub("x", line).replace('"', "") for line in self._first_lines(_COMMENTS))
        return [_split(line, self.separator) or [] for line in lines]

    def _marked_cells(self) -> set[str]:
        if self.separator == " ":
            return set(re.findall(r'\S[ \t]+"?(#[^\s"]+)', self._table))
        mark = re.escape(self.separator)
        return set(re.findall(rf'[{mark}] *"?(#[^{mark}"\n]+)', self._table))

    def account(self, header: int | None = None) -> None:
        self.note(f"fields between {SEPARATORS.get(self.separator, 'spaces')}")
        super().account(header)

    @cached_property
    def thousands_mark(self) -> str:
        head = self.content[:_PASSAGE]
        fields = {mark: rf'(?m)[;\t"] *{form} *([;\t"]|$)' for mark, form in BOTH_MARKS.items()}
        marks = [mark for mark, pattern in fields.items() if re.search(pattern, head)]
        return marks[0] if len(marks) == 1 else ""

    @cached_property
    def has_decimal_commas(self) -> bool:
        is_shown = re.search(r"[;\t] *[0-9]+,[0-9]", self.content[: 16 * _PASSAGE])
        return bool(is_shown) or self.thousands_mark == "."

    @property
    def has_semicolons(self) -> bool:
        return ";" in self.content[:_FIRST_PASSAGE]


def _split(content: str, separator: str) -> list[str] | None:
    """`None` if a quotation mark is not closed."""
    if '"' not in content:
        if separator == " ":
            return content.split()
        return [cell.strip() for cell in content.split(separator)]
    if separator == " ":
        content = content.replace("\t", " ").strip()
    cells = next(csv.reader([content + "\n"], delimiter=separator, skipinitialspace=True))
    return None if cells[-1].endswith("\n") else [cell.strip() for cell in cells]


def _uncommented(content: str, separator: str) -> str:
    """In `Mast # 1,B,3` the rest of the row is no comment."""
    found = _TRAILING.search(content)
    if not found:
        return content
    before = content[: found.start()].rstrip(" ")
    is_cut = separator != " " and re.match(r"#\s+\d", found[0])
    return content if is_cut and before[-1:].isalpha() else before


def _even_rows(passage: Passage, mark: str, width: int) -> EvenRows | None:
    """The quick way through full rows with no quotes, comments or blanks."""
    first_line, content = passage
    if mark == " " or not mark.isascii() or any(odd in content for odd in ('"', "#", "`", "//")):
        return None
    count = content.count("\n") + 1
    shape = content.encode().translate(None, bytes(set(range(256)) - {10, ord(mark)})) + b"\n"
    is_even = shape == (mark * (width - 1) + "\n").encode() * count
    if not is_even or re.search(rf"\n[ {mark}\n]|---|sep=", "\n" + content + "\n"):
        return None
    joined = content.replace("\n", mark)
    gaps = (" " + mark, mark + " ", "\t" if mark != "\t" else " \t")
    is_bare = joined.isascii() and joined[-1] != " " and not any(gap in joined for gap in gaps)
    cells = joined.split(mark)
    return EvenRows(
        range(first_line, first_line + count), cells if is_bare else [*map(str.strip, cells)]
    )


def _plain_numbers(content: str, separator: str) -> Ints | None:
    """The quick way through a long row of nothing but digits and separators."""
    if len(content) < _LONG_ROW or not (content + separator).isascii():
        return None
    data, mark = content.encode(), separator.encode()
    if data.translate(None, b"0123456789" + mark):
        return None
    if len(data) % 2 and not data[1::2].strip(mark) and mark not in data[::2]:
        return np.frombuffer(data, np.int8)[::2] - np.int8(ord("0"))
    if separator != " ":
        data = (mark + data + mark).replace(mark * 2, mark + b"-1" + mark)
        data = data.replace(mark * 2, mark + b"-1" + mark)[1:-1]
    elif not data.strip():
        return None
    return np.fromstring(data, np.int64, sep=separator)


def _has_open_quotes(content: str) -> bool:
    """Whether some line has an odd number of quotation marks."""
    if '"' not in content:
        return False
    return b'"' in content.encode().translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")


def _on_one_line(record: re.Match[str]) -> str:
    """Line breaks within fields become spaces. Empty lines follow, so later rows keep their number.

    Two stray quotation marks would swallow the rows between them; those stay, to be refused.
    """
    lines = record[0].split("\n")
    if len(lines) == 1:
        return record[0]
    joined = " ".join(filter(None, map(str.strip, lines[1:-1])))
    joined = " ".join(filter(None, [lines[0].rstrip(" "), joined, lines[-1].lstrip(" ")]))
    outside = _QUOTED.sub("", joined)
    mark = max(SEPARATORS, key=outside.count)
    marks = outside.count(mark)
    are_rows = all(line.count(mark) == marks for line in lines if line)
    if are_rows and (marks > 1 or lines[0].endswith('"')):
        return record[0]
    return joined + "\n" * (len(lines) - 1)


def _likeliest_separator(sample: list[str]) -> str:
    """The first that stands in at least half as many lines as the commonest does."""
    # Tabs that only indent or trail a line say nothing.
    share = {mark: sum(mark in line.strip() for line in sample) for mark in SEPARATORS}
    enough = max(max(share.values()) / 2, 1)
    mark = next((mark for mark in SEPARATORS if share[mark] >= enough), " ")
    if mark != "," and _is_inside_fields(sample, mark):
        mark = ","
    spaced = sum(bool(re.search(r"[0-9] +[0-9]", line)) for line in sample)
    if mark == "," and spaced > max(len(sample) / 2, share[mark] - 1):
        fields = [word for line in sample[-2:] for word in line.split()[1:]]
        mark = " " if all(number(word) is not None for word in fields) else mark
    # A header may have been typed with commas above rows that have spaces.
    widths = {len(line.split()) for line in sample[1:]}
    if share.get(mark) == 1 and widths == {sample[0].count(mark) + 1} != {1}:
        return " "
    # Titles and captions above a small matrix have no separator, and say nothing either.
    telling = [line for line in sample if mark in line or re.search(r"\d\s*$", line)]
    return mark if share.get(mark, 0) * 3 >= len(telling) else " "


def _is_inside_fields(sample: list[str], mark: str) -> bool:
    """As in `cell,allowed` above `A,1;6;11`: every line has as many commas, but not `mark`s."""
    header = next((at for at, line in enumerate(sample[1:]) if mark in line), 0)
    # Titles may stand above a header that is too wide to be one of them.
    if (
        header
        and sample[header].count(",") > 1
        and not any(mark in line for line in sample[:header])
    ):
        sample = sample[header:]
    commas = {line.count(",") for line in sample}
    return len(commas) == 1 and 0 not in commas and mark not in sample[0]


def require_text(grid: Grid) -> Text:
    if (text := as_text(grid)) is None:
        raise grid.error(None, "this format is one of lines, not of columns", "Save it as text")
    return text


def as_text(grid: Grid) -> Text | None:
    """For a format of lines and words, which may also have been pasted into a sheet's column."""
    if isinstance(grid, Text):
        return grid
    if any(len(cells) > 1 for _, cells in islice(grid.every_row(), SAMPLE_ROWS)):
        return None
    lines = {line: cells[0] for line, cells in grid.every_row()}
    content = "".join(f"{lines.get(line, '')}\n" for line in range(1, max(lines, default=0) + 1))
    return Text(grid.origin, content)
