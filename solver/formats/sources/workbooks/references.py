"""Where the cells of an `.xlsx` sheet stand, found in its XML without parsing all of it."""

import re

from solver.formats.sources.grid import cell_name, column_name
from solver.formats.sources.workbooks.sheet import MOST_ROWS, column_of

_ATTRIBUTE = re.compile(r"""([\w:]+)\s*=\s*["']([^"']*)""")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?=[^>/]*>)')
_COLUMN = re.compile(rb'<c r="([A-Z]+)')
_CHUNK = 1 << 22


def attributes(tag: bytes) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(tag.decode(errors="replace")))


def regular(xml: bytes) -> bytes:
    """The sheet with no prefixes, and each row and cell naming its place first, as Excel's do."""
    if b"<sheetData" not in xml:
        xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml)
    digits = len(str(_last_line(xml)))
    odd_cell = rb'<c(?! r="[A-Z]{1,3}\d{1,%d}")[\s/>]' % digits
    if not re.search(odd_cell, xml) and xml.count(b"<row ") == xml.count(b'<row r="'):
        return xml
    line, column = 0, -1

    def placed(match: re.Match[bytes]) -> bytes:
        nonlocal line, column
        given, rest = _REFERENCE.search(match[2]), _REFERENCE.sub(b"", match[2])
        if match[1] == b"row":
            line, column = int(given[2]) if given else line + 1, -1
            return b'<row r="%d"%b>' % (line, rest)
        column = column_of(given[1]) if given else column + 1
        name = cell_name(int(given[2]) if given else line, column)
        if not re.fullmatch(r"[A-Z]{1,3}\d{1,7}", name):
            raise ValueError("a cell lies outside the sheet")
        return b'<c r="%b"%b>' % (name.encode(), rest)

    return _ROW_OR_CELL.sub(placed, xml)


def _last_line(xml: bytes) -> int:
    last = re.match(rb'<c r="[A-Z]+(\d{1,7})"', xml[xml.rfind(b'<c r="') :])
    return int(last[1]) if last else MOST_ROWS


def extent(xml: bytes) -> tuple[int, int]:
    """How many rows and columns there may be between A1 and the farthest corner."""
    letters: set[bytes] = set()
    for begin in range(0, len(xml), _CHUNK):
        letters.update(_COLUMN.findall(xml, begin, begin + _CHUNK + 16))
    line = _last_line(xml)
    if re.search(rb'<c r="[A-Z]+\d{%d}' % (len(str(line)) + 1), xml):
        line = 10 * MOST_ROWS
    return line, max(map(column_of, letters), default=0) + 1


def packed(xml: bytes) -> tuple[bytes, list[int], list[int]]:
    """The sheet without its empty rows and columns, and where those that remain stood."""
    found_lines, found_columns = set(), set()
    for match in _FILLED.finditer(xml):
        found_columns.add(match[1])
        found_lines.add(match[2])
    lines, columns = sorted(found_lines, key=int), sorted(found_columns, key=column_of)
    new_line = {old: b"%d" % new for new, old in enumerate(lines, 1)}
    new_column = {old: column_name(new).encode() for new, old in enumerate(columns)}

    def moved(match: re.Match[bytes]) -> bytes:
        return b'<c r="%b%b"' % (new_column[match[1]], new_line[match[2]])

    return _FILLED.sub(moved, xml), list(map(int, lines)), list(map(column_of, columns))


def cell_at(xml: bytes, place: int) -> tuple[int, int, bytes]:
    """The line, column and XML of the cell that holds a place in the text."""
    cell = xml[xml.rfind(b'<c r="', 0, place) : xml.find(b"</c>", place)]
    if not (reference := _FILLED.match(cell)):
        raise ValueError("a value is outside any cell")
    return int(reference[2]), column_of(reference[1]), cell
