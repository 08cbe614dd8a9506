"""From text to rows of fields, whatever separates them; and labels that survive a spreadsheet."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from solver.formats.tables.text import Text, number

_DELIMITERS = "\t;,|"
_QUOTED = re.compile(r'"[^"]*"')
_COMMENTS = ("#", '"#', "//", "sep=")
_COMMENT = re.compile(r"\s+#\s[^\"]*$")
# A spreadsheet would run a field that starts with one of the first four; we would skip the next.
_RISKY = ("=", "+", "-", "@", "#", "//", "sep=", "'")
_TITLE_ROWS = 20


@dataclass(frozen=True)
class Table:
    """A delimiter of " " stands for any white space."""

    text: Text
    delimiter: str

    @classmethod
    def of(cls, text: Text) -> "Table":
        if declared := re.match(r"sep=([\t;,|])", text.content):
            return cls(text, declared[1])
        lines = islice(text.lines(_COMMENTS), 40)
        sample = [_QUOTED.sub("", line[:2000]) for _, line in lines]
        # Tabs that only indent or trail a line say nothing.
        share = {mark: sum(mark in line.strip() for line in sample) for mark in _DELIMITERS}
        enough = max(max(share.values()) / 2, 1)
        mark = next((mark for mark in _DELIMITERS if share[mark] >= enough), " ")
        spaced = sum(bool(re.search(r"[0-9] +[0-9]", line)) for line in sample)
        if mark == "," and spaced > max(len(sample) / 2, share[mark] - 1):
            fields = [word for line in sample[-2:] for word in line.split()[1:]]
            mark = " " if all(number(word) is not None for word in fields) else mark
        return cls(text, mark if share.get(mark, 0) * 3 >= len(sample) else " ")

    def lines(self) -> Iterator[tuple[int, str]]:
        for line, content in self.text.lines(_COMMENTS):
            yield line, _COMMENT.sub("", content) if "#" in content else content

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
            remedy = "Close it, and keep each row on one line"
            raise self.text.error(line, "a quotation mark is not closed", remedy)
        return [field.strip() for field in fields]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold something."""
        for line, content in self.lines():
            if any(fields := self.split(line, content)):
                yield line, fields

    def header(self, *required: Sequence[str]) -> "Header | None":
        """The first row that has, for each of `required`, a column under one of its names."""
        for line, fields in islice(self.rows(), _TITLE_ROWS):
            header = Header(self, line, [_heading(field) for field in fields[:1000]])
            if all(header.find(*names) is not None for names in required):
                return header
        return None


@dataclass(frozen=True)
class Header:
    table: Table
    line: int
    names: list[str]

    def find(self, *names: str) -> int | None:
        return next((self.names.index(name) for name in names if name in self.names), None)

    def records(self, *columns: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """For each row below, the fields of these columns; "" where there is none."""
        for lines, fields in self.columns(*columns):
            for line, *record in zip(lines, *fields, strict=True):
                yield line, [field.strip() for field in record]

    def columns(self, *columns: Sequence[str]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        """The same a block at a time and by column, with the lines; fields may be unstripped."""
        places = [self.find(*names) for names in columns]
        for names, place in zip(columns, places, strict=True):
            if place is not None and self.names.count(self.names[place]) > 1:
                raise self.table.text.error(
                    self.line, f"two columns are headed '{names[0]}'", "Keep one"
                )
        for block in self.table.text.blocks():
            lines, fields = self._regular(block) or self._irregular(block)
            if lines:
                width = len(self.names)
                yield (
                    lines,
                    [[""] * len(lines) if at is None else fields[at::width] for at in places],
                )

    def _regular(self, block: Text) -> tuple[Sequence[int], list[str]] | None:
        """The quick way through a block of full rows with no quotes, comments or blanks."""
        mark, content = self.table.delimiter, block.content
        if block.first_line <= self.line or mark == " " or any(odd in content for odd in '"#/'):
            return None
        count = content.count("\n") + 1
        shape = content.encode().translate(None, bytes(set(range(256)) - {10, ord(mark)})) + b"\n"
        is_even = shape == (mark * (len(self.names) - 1) + "\n").encode() * count
        if not is_even or re.search(rf"\n[ {mark}]", "\n" + content):
            return None
        return range(block.first_line, block.first_line + count), content.replace("\n", mark).split(
            mark
        )

    def _irregular(self, block: Text) -> tuple[Sequence[int], list[str]]:
        width, lines, flat = len(self.names), [], []
        for line, fields in Table(block, self.table.delimiter).rows():
            if line <= self.line:
                continue
            if any(fields[width:]):
                cause = f"the row has {len(fields)} fields, the header {width}"
                raise block.error(line, cause, "Quote a field that holds the separator")
            lines.append(line)
            flat += fields[:width] + [""] * (width - len(fields))
        return lines, flat


def _heading(field: str) -> str:
    return re.sub(r"[\s_-]+", "_", field.casefold())


def read_label(field: str) -> str:
    if field.startswith("'") and field[1:].startswith(_RISKY):
        field = field[1:]
    return field if field.isascii() else unicodedata.normalize("NFC", field)


def write_label(label: str) -> str:
    """An apostrophe in front keeps a label such as `=1+1` from becoming a formula."""
    return "'" + label if label.startswith(_RISKY) else label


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
