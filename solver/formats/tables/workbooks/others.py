"""`.ods`, `.xls` and `.xlsb`, which calamine reads in a process of its own."""

import pickle
import subprocess
import sys

from solver.formats.tables.workbooks import isolated
from solver.formats.tables.workbooks.sheet import Area, Remark, Sheet
from solver.model.errors import InputError

_LEAST_MEMORY, _MEMORY_PER_BYTE = 700 << 20, 300
_UNSEEN = {
    ".xls": "hidden rows and columns",
    ".xlsb": "merged cells, hidden rows and columns",
}


class OtherSheets:
    def __init__(self, data: bytes, suffix: str) -> None:
        most_bytes = _LEAST_MEMORY + _MEMORY_PER_BYTE * len(data)
        command = [sys.executable, "-P", isolated.__file__, str(most_bytes)]
        done = subprocess.run(command, input=data, capture_output=True, check=False)
        if done.returncode == isolated.LOCKED:
            raise InputError("the workbook is locked", "Save it without a password")
        if done.returncode:
            why = "it is damaged, no workbook, or has a stray cell far beyond its table"
            cause = f"this cannot be read as {suffix}: {why}"
            raise InputError(cause, "Save it as .xlsx or as CSV")
        self._sheets = pickle.loads(done.stdout)
        self.is_hidden = {title: own[0] for title, own in self._sheets.items() if own[1]}

    def load(self, title: str) -> Sheet:
        _, rows, merged = self._sheets[title]
        sheet = Sheet(rows=lambda: ((line, list(row)) for line, row in rows))
        for (top, left), (bottom, right) in merged:
            sheet.merged.append(Area(top + 1, left, bottom + 1, right))
        return sheet


def blind_spots(suffix: str) -> Remark | None:
    if suffix not in _UNSEEN:
        return None
    cause = (
        f"in {suffix}, an error such as #N/A is read as empty and 12.5% as 0.125; "
        f"{_UNSEEN[suffix]} and formulas that were never computed cannot be seen"
    )
    return Remark(None, cause, "If it has any of these, save it as .xlsx")
