"""`.xlsx` workbooks, turned into the same text that a CSV file would hold."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from solver.model.errors import InputError, quoted
from solver.model.limits import refuse_large_file


def is_workbook(members: list[str]) -> bool:
    return "xl/workbook.xml" in members


def workbook_text(data: bytes, name: str) -> tuple[str, str]:
    """The first sheet that holds anything, a line a row; and a warning, or ""."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _text(data, name)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # openpyxl lets through whatever its XML and zip readers raise.
        cause = f"the workbook cannot be read ({type(error).__name__})"
        raise InputError(cause, "Save it again as .xlsx or as CSV", name) from None


def _text(data: bytes, name: str) -> tuple[str, str]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True)
    filled = [
        sheet
        for sheet in book.worksheets
        if any(any(c.value is not None for c in row) for row in _rows(sheet))
    ]
    if not filled:
        return "", ""
    title, results, lines, width, size = filled[0].title, None, [], 0, 0
    for number, row in enumerate(_rows(filled[0]), 1):
        values = [cell.value for cell in row]
        if any(cell.data_type == "f" for cell in row):
            if results is None:
                computed = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                results = enumerate(_rows(computed[title]), 1)
            stored = next(cells for line, cells in results if line == number)
            for cell, result in zip(row, stored, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    cause = f"the formula in {cell.coordinate} has no stored value"
                    raise InputError(cause, "Open and save the workbook once", name, number)
            values = [cell.value for cell in stored]
        while values and values[-1] is None:
            values.pop()
        lines.append((",".join(map(_field, values)), len(values)))
        width, size = max(width, len(values)), size + len(lines[-1][0])
        refuse_large_file(size + width * len(lines), name)
    # A triangle's last row may be empty, and a workbook does not store an empty row.
    lines += [("", 0)] * (len(lines) == width - 1)
    content = "".join(text + "," * (width - max(count, 1)) + "\n" for text, count in lines)
    return content, f"only the sheet {quoted(title)} is read" if filled[1:] else ""


def _rows(sheet: Any) -> Iterator[Any]:
    # The size that a sheet declares may be wrong.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _field(value: object) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    return '"' + " ".join(str(value).replace('"', '""').splitlines()) + '"'
