"""From a file's bytes to lines of text, however it was saved."""

import codecs
import gzip
import io
import re
import stat
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import IO

from solver.formats.tables.archives import is_zip, member_names
from solver.formats.tables.workbook import is_workbook, workbook_text
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_LINE, refuse_large_file

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}(?:[.,][0-9]{0,40})?|[.,][0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")
_CHUNK = 1 << 22


@dataclass
class Text:
    """A decoded file, with `\\n` for every line end. Readers add to `warnings`."""

    name: str
    content: str
    warnings: list[str] = field(default_factory=list)
    first_line: int = 1

    def blocks(self) -> Iterator["Text"]:
        """The text in pieces of whole lines. The first is short, so that a look at it is cheap."""
        line, begin = self.first_line, 0
        while begin < len(self.content):
            end = self.content.find("\n", begin + (_CHUNK // 4 if begin else 1 << 14))
            end = len(self.content) if end < 0 else end
            block = self.content[begin:end]
            yield Text(self.name, block.removesuffix("\n"), self.warnings, line)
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

    def warn(self, line: int | None, message: str) -> None:
        self.warnings.append(f"{self.name}{f', line {line}' if line else ''}: {message}")

    def whole(self, line: int, word: str, what: str, limit: int) -> int:
        """`word` as a whole number from 0 to `limit`."""
        if word.isascii() and word.isdigit() and len(word) < 19 and int(word) <= limit:
            return int(word)
        value = self._number(line, word, what, limit)
        if value != int(value):
            cause = f"{what} is {quoted(word)}, which is not a whole number"
            raise self.error(line, cause, "Round it to a whole number")
        return int(value)

    def real(self, line: int, word: str, what: str, limit: float, signed: bool = False) -> float:
        """`word` as a number of at most `limit`, and no less than 0 unless `signed`."""
        return float(self._number(line, word, what, limit, signed))

    @cached_property
    def _has_decimal_commas(self) -> bool:
        return bool(re.search(r"[;\t] *[0-9]+,[0-9]", self.content))

    def _number(
        self, line: int, word: str, what: str, limit: float, signed: bool = False
    ) -> Decimal:
        value = number(word)
        if value is None:
            cause = f"{what} is {quoted(word)}, which is not a number"
            raise self.error(line, cause if word else f"{what} is missing", "Write a number there")
        if _GROUPED.fullmatch(word) and not signed and ("," in word or self._has_decimal_commas):
            mark = "comma" if "," in word else "point"
            cause = f"{what} is {quoted(word)}, where the {mark} may mark decimals or thousands"
            raise self.error(line, cause, "Write all numbers with a decimal point and no grouping")
        if value < 0 and not signed:
            raise self.error(line, f"{what} is negative ({word})", "Use 0 or more")
        if abs(value) > limit:
            cause = f"{what} is {quoted(word)}, above the limit of {limit:,}"
            raise self.error(line, cause, "Check the value and its unit")
        return value


def number(word: str) -> Decimal | None:
    """`2`, `2.0`, `2,0` or `2e0`, exactly; `None` for anything else."""
    word = word.replace("\u2212", "-")
    return Decimal(word.replace(",", ".")) if _NUMBER.fullmatch(word) else None


def load(path: Path) -> bytes:
    """The bytes of a file, unpacked if it is gzipped."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is not a plain file", "Name a file", path.name or str(path))
        refuse_large_file(status.st_size, path.name)
        return unpack(path.read_bytes(), path.name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError(cause, "Check the name and the permissions", str(path)) from None


def unpack(data: bytes, name: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # A first pass only counts, so that a small file cannot claim gigabytes of memory.
        _count(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})", "Pack it again", name) from None


def _count(stream: IO[bytes] | gzip.GzipFile, name: str) -> None:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        refuse_large_file(size, name)


def decode(data: bytes, name: str) -> Text:
    text = Text(name, "")
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data[:4000].rstrip(b"\0"))
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            cause = f"the text is not valid {encoding} ({error.reason})"
            raise text.error(None, cause, "Save it again as UTF-8") from None
        encoding = _code_page(data)
        content = data.decode(encoding, "replace")
        line = data.count(b"\n", 0, error.start) + 1
        text.warn(line, f"not UTF-8, so read as {encoding}; save as UTF-8 if a label looks wrong")
    content = content.rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text.content = content.replace("\r", "\n").replace("\ufeff", "").replace("\u200b", "")
    if (place := text.content.find("\0")) >= 0:
        line = text.content.count("\n", 0, place) + 1
        raise text.error(line, "this is binary data, not text", "Save it as CSV or as .xlsx")
    return text


def _unmarked_utf16(head: bytes) -> str | None:
    for offset, codec in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) // 4:
            return codec
    return None


def _code_page(data: bytes) -> str:
    """Windows Western unless its reading is gibberish: a few labels are too little to go by."""
    from charset_normalizer import from_bytes

    sample = b" ".join(re.findall(rb"[A-Za-z ]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*", data[:_CHUNK]))
    pages = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "shift_jis", "gb18030"]
    matches = from_bytes(sample[:20_000], cp_isolation=pages)
    best = matches.best()
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if best is None or (western and western[0].chaos <= best.chaos + 0.1):
        return "cp1252"
    return best.encoding


def to_text(data: bytes, name: str) -> Text:
    """A workbook is read as the CSV text of its sheet."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or locked workbook", "Save it as .xlsx or CSV", name)
    if not is_zip(data):
        return decode(data, name)
    if not is_workbook(member_names(data, name)):
        raise InputError("this is an archive, not a table", "Unpack it first", name)
    content, warning = workbook_text(data, name)
    return Text(name, content, [f"{name}: {warning}"] if warning else [])


def read_text(path: Path) -> Text:
    return to_text(load(path), path.name)
