"""A file of any size as numbered lines, or as rows of bytes. Only what is asked for is read."""

import codecs
import os
import re
import stat
import weakref
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from solver import InputError

BLOCK = 1 << 16
"""Lines are counted for each block of so many bytes."""
SLICE = 16 * BLOCK
"""So much is counted or searched at a time, which takes a few milliseconds."""


class PagedFile:
    """It keeps to the file that it opened, even when another takes that name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # Opening a pipe would otherwise wait for a writer.
        self._descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        weakref.finalize(self, os.close, self._descriptor)
        if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            raise InputError(f"{path.name} is not a plain file", "Choose another")
        self.size = 0
        """Of the part that has been counted."""
        self.lines = 0
        self._breaks_before = [0]
        """For each block and for the end, the number of line breaks before it."""
        self._line_starts = lru_cache(maxsize=8)(self._read_line_starts)
        head = self.read(0, BLOCK)
        self.is_binary, self.encoding = b"\0" in head, _encoding(head)
        self.count_on()

    def read(self, offset: int, length: int) -> bytes:
        return os.pread(self._descriptor, max(length, 0), offset)

    def is_replaced(self) -> bool:
        """Whether its name now stands for another file, or it has been cut short."""
        opened = os.fstat(self._descriptor)
        try:
            return opened.st_size < self.size or not os.path.samestat(opened, self.path.stat())
        except OSError:
            return False

    def count_on(self) -> bool:
        """Count the lines of one more slice. False if the file has no more, for now."""
        if os.fstat(self._descriptor).st_size <= self.size:
            return False
        first = self.size // BLOCK
        content = self.read(first * BLOCK, SLICE)
        del self._breaks_before[first + 1 :]
        for start in range(0, len(content), BLOCK):
            breaks = content.count(b"\n", start, start + BLOCK)
            self._breaks_before.append(self._breaks_before[-1] + breaks)
        self.size = first * BLOCK + len(content)
        self.lines = self._breaks_before[-1] + (0 if content.endswith(b"\n") else 1)
        self._line_starts.cache_clear()
        return True

    def _read_line_starts(self, block: int) -> list[int]:
        content = self.read(block * BLOCK, BLOCK)
        return [block * BLOCK + found.end() for found in re.finditer(b"\n", content)]

    def start_of(self, line: int) -> int:
        """The offset of a line, counted from 0. After the last one, that of the end."""
        if line == 0:
            return 0
        block = bisect_left(self._breaks_before, line) - 1
        starts, index = self._line_starts(block), line - self._breaks_before[block] - 1
        return min(starts[index], self.size) if index < len(starts) else self.size

    def line_at(self, offset: int) -> int:
        block = offset // BLOCK
        return self._breaks_before[block] + self.read(block * BLOCK, offset % BLOCK).count(b"\n")

    def text(self, line: int, skipped: int, length: int) -> str:
        """Up to `length` bytes of a line, after its first `skipped`."""
        start = self.start_of(line) + skipped
        content = self.read(start, min(length, self.start_of(line + 1) - start))
        if skipped and self.encoding == "utf-8":
            # The rest of a character that has been cut.
            content = content.lstrip(bytes(range(0x80, 0xC0)))
        text = content.decode(self.encoding, "replace")
        return text.removeprefix("\ufeff").rstrip("\r\n")

    def search(self, word: str, origin: int, backward: bool) -> Iterator[int | None]:
        """Yields `None` for each slice without `word`, and ends with its offset if it is found.

        It begins at `origin`, or just before it when going backward, and goes round once.
        Capitals do not matter.
        """
        pattern = re.compile(b"".join(map(self._either_case, word)))
        overlap = 4 * len(word)
        slices = [
            (start, min(start + SLICE, end))
            for begin, end in ((origin, self.size), (0, origin))
            for start in range(begin, end, SLICE)
        ]
        for start, end in reversed(slices) if backward else slices:
            content = self.read(start, min(end + overlap, self.size) - start).lower()
            places = (start + match.start() for match in pattern.finditer(content))
            within = (place for place in places if place < end)
            found = max(within, default=None) if backward else next(within, None)
            yield found
            if found is not None:
                return

    def _either_case(self, letter: str) -> bytes:
        """A pattern for bytes whose ASCII letters have been made small."""
        forms = {form.encode(self.encoding, "ignore") for form in (letter.lower(), letter.upper())}
        patterns = {re.escape(form.lower()) for form in forms if form}
        return b"(?:%b)" % b"|".join(patterns) if patterns else b"(?!)"


def _encoding(head: bytes) -> str:
    """What is not UTF-8 is most often an export from Windows."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
