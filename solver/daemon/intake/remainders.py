"""Files that come in two parts, because their writer opened the name again after a pause.

The daemon has taken the first part by then, so the second arrives as a new file of the same name.
"""

import tempfile
from pathlib import Path
from typing import NamedTuple

from solver.formats.reading import read_problem
from solver.formats.tables.reading import Reading
from solver.jobs.files import copy_plain, write_atomically
from solver.jobs.runs import INPUT, Record, read_run, supersede
from solver.model.errors import InputError

REST, WHOLE = 600, 120
"""For so many seconds, a new file may be the rest of a run's; or all of it, sent again."""
MARK = ".second-part"


class Form(NamedTuple):
    kind: str
    has_header: bool


def _form(name: str, content: bytes) -> Form | None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_bytes(content)
        try:
            read_problem(path, reading := Reading())
        except InputError:
            return None
    first = reading.files[0]
    return Form(reading.kind or first.kind, any("header in line" in note for note in first.notes))


def _is_rest(name: str, first: bytes, second: bytes) -> bool | None:
    """`None` if it could be, but is as good a problem on its own."""
    alone, lines = _form(name, second), set(second.splitlines())
    is_version = len(lines & set(first.splitlines())) * 3 > len(lines)
    if alone and (alone.has_header or is_version or b"\0" in second):
        return False
    joined, begun = _form(name, first + second), _form(name, first)
    if not joined or (begun and begun.kind != joined.kind):
        return False
    return True if not (alone and begun) or begun.has_header else None


def rejoin(folder: Path, record: Record) -> str:
    """If the run's problem completes an earlier run's, void that one. Returns a warning, or ""."""
    name, inputs = record.settings.get("problem", ""), folder / INPUT
    path, part = inputs / name, inputs / MARK
    before = folder.with_name(record.follows or folder.name)
    earlier, doubt = read_run(before) if record.follows else None, ""
    if earlier and path.is_file() and (before / INPUT / name).is_file():
        age, first = record.submitted - earlier.submitted, (before / INPUT / name).read_bytes()
        second = (part if part.exists() else path).read_bytes()
        if second.startswith(first):
            if first != second and age < WHOLE:
                supersede(before, f"its file came again, longer, and {folder.name} has all of it")
        elif first and age < REST:
            # A resumed upload leaves zeros where the first part was.
            rest = second.removeprefix(bytes(len(first)))
            is_rest = rest != second or _is_rest(name, first, second)
            if is_rest is None:
                doubt = f"{name} is read on its own, but might be the rest of that in {before.name}"
            elif is_rest:
                write_atomically(part, second)
                write_atomically(path, first + rest)
                _inherit(before, earlier, folder, record)
                supersede(before, f"the rest of its file came later, and {folder.name} has it all")
    record.follows = None
    remedy = f"If it was meant alone, drop it under another name; it is kept as {INPUT}/{MARK}"
    return f"{name} came in two parts, which are joined. {remedy}" * part.exists() or doubt


def _inherit(before: Path, earlier: Record, folder: Path, record: Record) -> None:
    """The start and job files came with the first part."""
    for item in (before / INPUT).iterdir():
        if not (folder / INPUT / item.name).exists():
            copy_plain(item, folder / INPUT / item.name)
    record.settings = earlier.settings | record.settings
    record.job_file = record.job_file or earlier.job_file
