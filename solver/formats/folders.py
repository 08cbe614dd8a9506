"""Problems of several files, in a folder or a zip: networks, and those of CELAR and the FCC."""

import re
import shlex
from collections.abc import Callable, Collection, Iterable
from functools import partial
from pathlib import Path, PurePosixPath

from solver.formats.clutter import finished_name, is_clutter, is_unfinished
from solver.formats.kinds import read_single
from solver.formats.networks import fcc
from solver.formats.networks.reader import read_network
from solver.formats.networks.tables import (
    NAMES,
    Sources,
    file_stem,
    pick,
    table_of,
)
from solver.formats.problems import celar
from solver.formats.recipe import BESIDE_A_PROBLEM, NO_RECIPE, Recipe
from solver.formats.sources.archives import member_names, read_member
from solver.formats.sources.files import load, to_grid, unpack
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.text import require_text
from solver.formats.tables.header import NotKnown
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.problem import Problem
from solver.words import some

Files = dict[str, Callable[[], bytes]]

_LOG = ".bounds.log"
_OF_A_RUN = ("result.json", "error.txt")
_OUTPUT = re.compile(
    r"(.+?)\.(?:dsz|bounds\.log|job(?:-\d+)?\.toml|(?:previous\.)?ass|"
    r"(?:assignment|changes|coverage|wsm|plan|mhz)(?:\.previous)?\.(?:csv|xlsx|txt))",
    re.DOTALL,
)


def part_of(name: str, recipe: Recipe = NO_RECIPE) -> str | None:
    """Which table of a network, or which file of CELAR or the FCC, a file is."""
    stem = file_stem(name).casefold()
    if stem in (*celar.PARTS, *fcc.PARTS):
        return stem
    return table if (table := table_of(name, recipe, is_file=True)) in NAMES else None


def names_in(folder: Path) -> list[str]:
    """The files in a folder and one level below it, without clutter and earlier results."""
    try:
        found = [path for path in (*folder.glob("*"), *folder.glob("*/*")) if not path.is_dir()]
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the permissions") from None
    return _meant(str(path.relative_to(folder)) for path in found)


def _meant(names: Iterable[str]) -> list[str]:
    present = {name for name in names if not is_clutter(name) and not name.endswith(".recipe.toml")}
    return sorted(name for name in present if not _is_output(name, present))


def _is_output(name: str, present: set[str]) -> bool:
    """A run writes its log first, so each of its other files has that beside it."""
    if match := _OUTPUT.fullmatch(name):
        return match[1] + _LOG in present
    return PurePosixPath(name).name in _OF_A_RUN


def refuse_unfinished(names: Collection[str]) -> None:
    """An upload may go on only if its name shows that the problem does not need it."""
    for name in filter(is_unfinished, names):
        finished = finished_name(name)
        is_nameless = "." not in finished or finished.startswith(".")
        if is_nameless or part_of(finished) or len(names) == 1:
            cause = f"{name!r} has a temporary name, so its upload has not finished"
            raise InputError(cause, "Wait for it; rename it if it is complete; or delete it")


def files_in(path: Path) -> Files:
    return {name: partial(load, path / name) for name in names_in(path)}


def files_in_zip(data: bytes, name: str) -> Files:
    return {member: partial(read_member, data, name, member) for member in member_names(data, name)}


def sources_in(files: Files, reading: Reading) -> Sources:
    """Those that may be tables of a problem."""
    meant = _meant(files)
    refuse_unfinished(meant)

    def grid(name: str, stated: Recipe) -> Grid:
        return to_grid(unpack(files[name](), name), name, reading, stated)

    return {name: partial(grid, name) for name in meant}


def read_files(sources: Sources, reading: Reading, is_folder: bool) -> Problem:
    files, format = sources.keys(), reading.options.kind or reading.recipe.kind
    format = (
        None if format in BESIDE_A_PROBLEM or (format == "cells" and len(files) > 1) else format
    )

    def grid(name: str) -> Grid:
        return sources[name](Recipe(encoding=reading.options.encoding or reading.recipe.encoding))

    stems = {file_stem(name).casefold(): name for name in files}
    if format == "fcc" or (format is None and set(fcc.PARTS) & stems.keys()):
        if missing := [part for part in fcc.PARTS if part not in stems]:
            cause = f"there is no file {missing[0].title()}.csv"
            raise InputError(cause, "Give both of the FCC's files")
        _warn_of_unused(reading, set(files) - {stems[part] for part in fcc.PARTS})
        return fcc.read_fcc(*(grid(stems[part]) for part in fcc.PARTS))
    has_tables = (
        format is None
        and (is_folder or len(files) > 1)
        and any(table_of(name, reading.recipe, True) for name in files)
    )
    if format == "network" or (has_tables and not set(celar.PARTS) <= stems.keys()):
        return read_network(pick(sources, reading, are_files=True), reading)
    if len(files) == 1 and format != "celar" and not is_folder:
        name = next(iter(files))
        return read_single(sources[name](reading.stated_for(name, is_main=True)))
    if format is None and not set(celar.PARTS) & stems.keys() and "shape" not in stems:
        cause = "this holds neither a network, nor the files of a CELAR or FCC problem"
        remedy = (
            f"Call its table of cells cells.csv; or use fastui import {shlex.quote(reading.path)}"
        )
        raise NotKnown(cause, remedy)
    if {"data.npy", "shape.npy"} <= files:
        raise InputError("this is a sparse matrix of SciPy", "Save it with scipy.io.mmwrite")
    texts, left = [], set(files)
    for part in celar.PARTS:
        pattern = re.compile(rf"{part}(\.txt)?(\.gz)?", re.IGNORECASE)
        names = [
            name for name in files if pattern.fullmatch(PurePosixPath(name.replace("\\", "/")).name)
        ]
        if len(names) != 1:
            cause = f"read as a CELAR problem, it has {len(names) or 'no'} files named {part}.txt"
            raise InputError(cause, "Give one each of var.txt, dom.txt, ctr.txt and cst.txt")
        texts.append(grid(names[0]))
        left.remove(names[0])
    _warn_of_unused(reading, left)
    reading.kind = "a CELAR problem"
    return celar.read_celar(*map(require_text, texts))


def _warn_of_unused(reading: Reading, files: set[str]) -> None:
    if files:
        reading.warnings.append(InputWarning(f"not used: {some(map(quoted, sorted(files)))}"))
