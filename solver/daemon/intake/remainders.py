"""Files that come in two parts, because their writer opened the name again after a pause.

The daemon has taken the first part by then, so the second arrives as a new file of the same name.
"""

import contextlib
import tempfile
from pathlib import Path
from typing import NamedTuple

from solver.daemon.intake.folders import REST, WHOLE
from solver.formats.reading import read_problem
from solver.formats.recipe import NO_RECIPE, Recipe
from solver.formats.recipe_files import read_recipe
from solver.formats.sources.reading import Reading
from solver.formats.tables.header import NotKnown
from solver.jobs.files import copy_plain, write_atomically
from solver.jobs.runs import INPUT, Record, read_run, supersede
from solver.jobs.sources import parts_in
from solver.model.errors import InputError
from solver.words import some

MARK = ".second-part"
"""Keeps the second part as it came. For a problem that is a folder, it is a folder too."""


class Shape(NamedTuple):
    kind: str | None
    has_header: bool


def _shape(name: str, content: bytes, recipe: Recipe) -> Shape | None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_bytes(content)
        try:
            read_problem(path, reading := Reading(recipe))
        except InputError:
            return None
    found = reading.files[0].recipe or NO_RECIPE
    return Shape(found.kind, bool(found.header))


def _is_version(first: bytes, second: bytes) -> bool:
    lines = set(second.splitlines())
    return len(lines & set(first.splitlines())) * 3 > len(lines) or b"\0" in second


def _is_rest(name: str, first: bytes, second: bytes, recipe: Recipe) -> bool | None:
    """`None` if it could be, but is as good a problem on its own."""
    alone = _shape(name, second, recipe)
    if alone and (alone.has_header or _is_version(first, second)):
        return False
    joined, begun = _shape(name, first + second, recipe), _shape(name, first, recipe)
    if not joined or (begun and begun.kind != joined.kind):
        return False
    return True if not (alone and begun) or begun.has_header else None


def _try_table(network: Path, name: str, content: bytes, recipe: Recipe) -> tuple[bool, bool]:
    """With `content` as one of its tables: whether the network reads, and that has a header."""
    reading, is_read = Reading(recipe), True
    with tempfile.TemporaryDirectory() as folder:
        for other in parts_in(network, recipe):
            (path := Path(folder) / other).parent.mkdir(exist_ok=True)
            if other == name:
                path.write_bytes(content)
            else:
                path.symlink_to((network / other).resolve())
        try:
            read_problem(Path(folder), reading)
        except InputError as error:
            is_read = False
            if isinstance(error, NotKnown) and error.file == name:
                return False, False
    # Only known headings count: a matrix takes any first row for its labels.
    recipes = [file.recipe for file in reading.files if file.name == name and file.recipe]
    return is_read, any(found.header and found.kind != "matrix" for found in recipes)


def _is_rest_of_table(
    network: Path, name: str, first: bytes, second: bytes, recipe: Recipe
) -> bool | None:
    """`None` if it could be, but is as good a table on its own."""
    if first.splitlines()[:1] == second.splitlines()[:1] or _is_version(first, second):
        return False
    reads_alone, has_header = _try_table(network, name, second, recipe)
    if has_header:
        return False
    reads_joined, has_header = _try_table(network, name, first + second, recipe)
    if not reads_joined:
        return False
    return True if has_header or not reads_alone else None


def _recipe_in(folder: Path, record: Record) -> Recipe:
    with contextlib.suppress(InputError, KeyError):
        return read_recipe(folder / INPUT / record.settings["recipe"])
    return NO_RECIPE


def _rejoin_tables(folder: Path, record: Record) -> str:
    """A late table replaces the earlier one of its name, unless it is the rest of that."""
    network, marks = folder / INPUT / record.settings["problem"], folder / INPUT / MARK
    before = folder.with_name(record.follows or folder.name) / INPUT / network.name
    doubtful, recipe = [], _recipe_in(folder, record)
    for name in parts_in(network, recipe) if record.follows else []:
        first = (before / name).read_bytes() if (before / name).is_file() else b""
        part = marks / Path(name).name
        second = (part if part.exists() else network / name).read_bytes()
        if not first or first == second:
            continue
        # A resumed upload leaves zeros where the first part was.
        rest = second.removeprefix(bytes(len(first)))
        is_rest = rest != second or _is_rest_of_table(network, name, first, second, recipe)
        if is_rest is None:
            doubtful.append(name)
        elif is_rest:
            marks.mkdir(exist_ok=True)
            write_atomically(part, second)
            write_atomically(network / name, first + rest)
    record.follows = None
    if doubtful:
        return f"{some(doubtful)} replaces the earlier table, but might be the rest of it"
    if not marks.exists():
        return ""
    joined = some(sorted(path.name for path in marks.glob("[!.]*")))
    return (
        f"{joined} came in two parts, which are joined. If the second was meant alone, "
        f"drop it with a header; it is kept in {INPUT}/{MARK}"
    )


def rejoin(folder: Path, record: Record) -> str:
    """If the run's problem completes an earlier run's, void that one. Returns a warning, or ""."""
    name, inputs = record.settings.get("problem", ""), folder / INPUT
    path, part = inputs / name, inputs / MARK
    if name and path.is_dir():
        return _rejoin_tables(folder, record)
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
            recipe = _recipe_in(before, earlier)
            is_rest = rest != second or _is_rest(name, first, second, recipe)
            if is_rest is None:
                doubt = f"{name} is read on its own, but might be the rest of that in {before.name}"
            elif is_rest:
                write_atomically(part, second)
                write_atomically(path, first + rest)
                _inherit(before, earlier, folder, record)
                supersede(before, f"the rest of its file came later, and {folder.name} has it all")
    record.follows = None
    remedy = f"If it was meant alone, drop it under another name; it is kept as {INPUT}/{MARK}"
    return f"{name} came in two parts, which are joined. {remedy}" if part.exists() else doubt


def _inherit(before: Path, earlier: Record, folder: Path, record: Record) -> None:
    """The start and job files came with the first part."""
    for item in (before / INPUT).iterdir():
        if not (folder / INPUT / item.name).exists():
            copy_plain(item, folder / INPUT / item.name)
    record.settings = earlier.settings | record.settings
    record.job_file = record.job_file or earlier.job_file
