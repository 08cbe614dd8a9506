"""A program that reads a workbook from standard input, and writes its sheets as a pickle.

calamine aborts its process where a stray cell or a damaged size claims more memory than there
is. Those cannot be found beforehand in a binary workbook, so it runs here, under a limit.
"""

import contextlib
import io
import pickle
import resource
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED = 3


def _sheets(data: bytes) -> dict[str, Any]:
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None:
            continue
        margin: list[Any] = [""] * sheet.start[1]
        lines = enumerate(sheet.iter_rows(), 1)
        rows = [(line, margin + row) for line, row in lines if row.count("") < len(row)]
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets[about.name] = is_hidden, rows, sheet.merged_cell_ranges or []
    return sheets


def main() -> None:
    most_bytes = int(sys.argv[1])
    # macOS refuses a limit on memory.
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    try:
        pickle.dump(_sheets(sys.stdin.buffer.read()), sys.stdout.buffer)
    except PasswordError:
        sys.exit(LOCKED)


if __name__ == "__main__":
    main()
