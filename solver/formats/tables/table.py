"""From text to rows of fields, whatever separates them; and back."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from solver.formats.tables.headings import Heading, parse_heading
from solver.formats.tables.text import Text, is_error_cell, number
from solver.model.errors import InputError, quoted

MOST_COLUMNS = 1000
_NO_UNIT = re.compile(r"(?i)|[-\u2013/]|units?:?|einheit|text|name|[(\[].*[)\]]")
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_QUOTED = re.compile(r'"[^"]*"')
_COMMENTS = ("#", '"#', "//", "sep=")
_COMMENT_LINE = re.compile(r'^ *(?:"?#|//).*', re.MULTILINE)
_TRAILING = re.compile(r"(?<=\s)#\s[^\"]*$")
_RULE = re.compile(r"[\s|+:]*[-=]{3}[-=\s|+:]*")
_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
# A comment; or a row, which goes on past the line ends within a quoted field.
_RECORD = re.compile(
    r'^ *(?:#\s|//).*|(?:(?<![^,;\t|\n]) *+"(?:[^"]++|"")*+"(?= *+(?:[,;\t|]|$))|[^,;\t|\n]++|.)++',
    re.MULTILINE,
)
_NEEDS_QUOTES = re.compile(r'[,"\n\r]|\s#').search


@dataclass(frozen=True)
class Table:
    """A delimiter of " " stands for any white space."""

    text: Text
    delimiter: str
    kept: frozenset[int] = frozenset()
    """The lines that begin like a comment, and are rows."""

    @classmethod
    def of(cls, text: Text, labels: Container[str] = ()) -> "Table":
        """`labels` are those that are known from elsewhere, such as `#1`."""
        if not text.delimiter and _has_open_quotes(text.content):
            text.content = _RECORD.sub(_on_one_line, text.content)
        table = cls(text, text.delimiter or _delimiter(text))
        return replace(table, kept=table._rows_among_comments(labels))

    def lines(self) -> Iterator[tuple[int, str]]:
        for line, content in self.text.lines(()):
            if content.lstrip(" ").startswith(_COMMENTS) and line not in self.kept:
                continue
            if ("--" in content and _RULE.fullmatch(content)) or content.startswith("```"):
                continue
            yield line, self._uncommented(content) if "#" in content else content

    def _uncommented(self, content: str) -> str:
        """In `Mast # 1,B,3` the rest of the row is no comment."""
        found = _TRAILING.search(content)
        if not found:
            return content
        before = content[: found.start()].rstrip(" ")
        is_cut = self.delimiter != " " and re.match(r"#\s+\d", found[0])
        return content if is_cut and before[-1:].isalpha() else before

    def split(self, line: int, content: str) -> list[str]:
        if '"' not in content:
            if self.delimiter == " ":
                return content.split()
            return [field.strip() for field in content.split(self.delimiter)]
        if self.delimiter == " ":
            content = content.replace("\t", " ").strip()
        try:
            reader = csv.reader([content + "\n"], delimiter=self.delimiter, skipinitialspace=True)
            fields = next(reader)
        except csv.Error as error:
            raise self.text.error(line, str(error), "Check the quotation marks") from None
        if fields[-1].endswith("\n"):
            remedy = "Close it where its field ends, or remove it"
            raise self.text.error(line, "a quotation mark is not closed", remedy)
        return [field.strip() for field in fields]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold something."""
        for line, content in self.lines():
            if any(fields := self.split(line, content)):
                yield line, fields

    @cached_property
    def comments(self) -> list[tuple[int, list[str]]]:
        """The lines that begin like a comment, split as if they were rows."""
        content, found, line, seen = self.text.content, [], self.text.first_line, 0
        for match in _COMMENT_LINE.finditer(content) if "#" in content or "//" in content else ():
            line, seen = line + content.count("\n", seen, match.start()), match.start()
            try:
                fields = self.split(line, match[0])
            except InputError:
                continue
            found.append((line, fields))
        return found

    @cached_property
    def _sample(self) -> list[list[str]]:
        lines = islice(self.text.lines(_COMMENTS), 40)
        mark = None if self.delimiter == " " else self.delimiter
        return [_QUOTED.sub("x", content).split(mark) for _, content in lines]

    def _is_shaped_like_a_row(self, fields: list[str]) -> bool:
        filled = [field.lstrip("#/ ") for field in fields if field.strip("#/ ")]
        numbers = sum(number(field) is not None for field in filled)
        if len(filled) < 2:
            return False
        widths = Counter(map(len, self._sample)) or Counter([len(fields)])
        if self.delimiter == " ":
            return len(filled) in widths and number(filled[-1]) is not None
        is_prose = not numbers and any(" " in field for field in filled)
        return not is_prose and (len(fields) in widths or numbers * 2 >= len(filled))

    def _rows_among_comments(self, labels: Container[str]) -> frozenset[int]:
        """`#1` is a label if it stands elsewhere too, or cannot be a row's `1` commented out."""
        if not self.comments:
            return frozenset()
        mark = re.escape(self.delimiter) if self.delimiter != " " else r"\s"
        elsewhere = set(re.findall(rf'[{mark}] *"?(#[^{mark}"\n]+)', "x" + self.text.content))
        if self.delimiter == " ":
            elsewhere = set(re.findall(r'\S[ \t]+"?(#[^\s"]+)', self.text.content))
        is_numbered = any(
            number(fields[0].strip()) is not None for fields in self._sample if fields[1:]
        )
        return frozenset(
            line
            for line, fields in self.comments
            if (is_error_cell(first := fields[0]) and first[1] != "#")
            or (first in labels and len(fields) > 1)
            or (
                self._is_shaped_like_a_row(fields)
                and (
                    first in elsewhere
                    or all(re.match(r"#\S", field) for field in fields if field)
                    or (first == "#" and self.delimiter != " ")
                    or (re.match(r"#\d", first) and not is_numbered)
                )
            )
        )

    def account(self, header: int | None = None) -> None:
        """Once the table is read: note its form, and name the rows that were commented out."""
        if not self.text.delimiter:
            self.text.note(f"fields between {_DELIMITERS.get(self.delimiter, 'spaces')}")
        left = [
            (line, fields)
            for line, fields in self.comments
            if line not in self.kept and line != header and self._is_shaped_like_a_row(fields)
        ]
        if left:
            line, fields = left[0]
            more = f" (and {len(left) - 1:,} more)" if len(left) > 1 else ""
            shown = quoted(self.delimiter.join(fields))
            cause = f"{shown}{more} is shaped like a row, but is left out as a comment"
            self.text.warn(line, cause, "If # begins a label, put an apostrophe before it")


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
    mark = max(_DELIMITERS, key=outside.count)
    marks = outside.count(mark)
    are_rows = all(line.count(mark) == marks for line in lines if line)
    if are_rows and (marks > 1 or lines[0].endswith('"')):
        return record[0]
    return joined + "\n" * (len(lines) - 1)


def _delimiter(text: Text) -> str:
    if declared := re.match(r"sep=([\t;,|])", text.content):
        return declared[1]
    lines = list(islice(text.lines(_COMMENTS), 40))
    if not any(re.search(r"[\t;,|]|\d +\d", line) for _, line in lines):
        lines += [item for item in islice(text.lines(()), 40) if re.match(r'"?#\d', item[1])]
    sample = [_QUOTED.sub("x", line[:50_000])[:2000] for _, line in lines]
    # Tabs that only indent or trail a line say nothing.
    share = {mark: sum(mark in line.strip() for line in sample) for mark in _DELIMITERS}
    enough = max(max(share.values()) / 2, 1)
    mark = next((mark for mark in _DELIMITERS if share[mark] >= enough), " ")
    if mark != "," and _is_inside_fields(sample, mark):
        mark = ","
    spaced = sum(bool(re.search(r"[0-9] +[0-9]", line)) for line in sample)
    if mark == "," and spaced > max(len(sample) / 2, share[mark] - 1):
        fields = [word for line in sample[-2:] for word in line.split()[1:]]
        mark = " " if all(number(word) is not None for word in fields) else mark
    # Titles and captions above a small matrix have no delimiter, and say nothing either.
    telling = [line for line in sample if mark in line or re.search(r"\d\s*$", line)]
    return mark if share.get(mark, 0) * 3 >= len(telling) else " "


def _is_inside_fields(sample: list[str], mark: str) -> bool:
    """As in `cell,allowed` above `A,1;6;11`: every line has as many commas, but not `mark`s."""
    commas = {line.count(",") for line in sample}
    return len(commas) == 1 and 0 not in commas and mark not in sample[0]


def csv_field(value: object) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    text = str(value)
    if not _NEEDS_QUOTES(text):
        return text
    return '"' + " ".join(text.replace('"', '""').splitlines()) + '"'


def write_csv(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    # Other separators are quoted as well, for a spreadsheet or a reader that expects them.
    careful = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    risky = re.compile(r"[;|\t#]").search
    for row in rows:
        fields = list(row)
        needs_care = any(isinstance(field, str) and risky(field) for field in fields)
        (careful if needs_care else plain).writerow(fields)
    return out.getvalue()


def row_of_units(table: Table, header: int) -> tuple[int, dict[int, Heading]] | None:
    """The line below the header and its units by place, if it has units where numbers follow."""
    rows = (row for row in table.rows() if row[0] > header)
    line, fields = next(rows, (0, []))
    if not header or len(fields) > MOST_COLUMNS or re.search(r"\d", "".join(fields)):
        return None
    units = {
        place: parse_heading(f"({word})")
        for place, field in enumerate(fields)
        if (word := field.strip("()[] -\u2013/"))
    }
    if fields and not (units or fields[0]):
        return line, {}
    # Words that are no known unit, such as `pcs`, are one only in a row that has no name.
    is_known = any(unit.unit or unit.remark == "channels" for unit in units.values())
    if not units or (0 in units and not is_known):
        return None
    body = [row for _, row in islice(rows, 20)]
    if not is_known and not all(row[0] and number(row[0]) is None for row in body):
        return None
    measured = {}
    for place, unit in units.items():
        below = [row[place] for row in body if place < len(row) and row[place]]
        is_numeric = sum(bool(re.match(r"\W?\d", field)) for field in below) * 2 > len(below)
        is_plain = _NO_UNIT.fullmatch(fields[place])
        if is_numeric or (unit.unit and not below):
            measured[place] = unit
        elif not is_plain:
            return None
    return (line, measured) if measured else None
