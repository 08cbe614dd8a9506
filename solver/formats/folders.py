"""Problems of several files, in a folder or a zip: networks, and those of CELAR and the FCC."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from pathlib import Path, PurePosixPath

from solver.formats.clutter import finished_name, is_clutter, is_unfinished
from solver.formats.detection import from_text
from solver.formats.networks import fcc
from solver.formats.networks.reader import read_network
from solver.formats.networks.tables import Tables, file_stem, pick, table_name
from solver.formats.problems import celar
from solver.formats.sources.files import load, to_grid, unpack
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.text import require_text
from solver.model.errors import InputError, InputWarning, quoted, some
from solver.model.problem import Problem

Files = dict[str, Callable[[], bytes]]

_LOG = ".bounds.log"
_OF_A_RUN = ("result.json", "error.txt")
_OUTPUT = re.compile(
    r"(.+)\.(?:dsz|bounds\.log|"
    r"(?:assignment|changes|coverage|wsm|plan|mhz)(?:\.previous)?\.(?:csv|xlsx|txt))",
    re.DOTALL,
)


def part_of(name: str) -> str | None:
    """Which table of a network, or which file of CELAR or the FCC, a file is by its name."""
    stem = file_stem(name).casefold()
    return stem if stem in (*celar.PARTS, *fcc.PARTS) else table_name(stem)


def names_in(folder: Path) -> list[str]:
    """The files in a folder and one level below it, without clutter and earlier results."""
    try:
        found = [path for path in (*folder.glob("*"), *folder.glob("*/*")) if not path.is_dir()]
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the permissions") from None
    return _meant(str(path.relative_to(folder)) for path in found)


def _meant(names: Iterable[str]) -> list[str]:
    present = {name for name in names if not is_clutter(name)}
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


def from_files(
    files: Files, reading: Reading, format: str | None, is_folder: bool = False
) -> Problem:
    files = {name: files[name] for name in _meant(files)}
    refuse_unfinished(files)

    def text(name: str) -> Grid:
        return to_grid(unpack(files[name](), name), name, reading)

    stems = {file_stem(name).casefold(): name for name in files}
    if format == "fcc" or (format is None and set(fcc.PARTS) & stems.keys()):
        if missing := [part for part in fcc.PARTS if part not in stems]:
            cause = f"there is no file {missing[0].title()}.csv"
            raise InputError(cause, "Give both of the FCC's files")
        _warn_of_unused(reading, set(files) - {stems[part] for part in fcc.PARTS})
        return fcc.read_fcc(*(text(stems[part]) for part in fcc.PARTS))
    has_tables = format is None and (is_folder or len(files) > 1) and any(map(table_name, stems))
    if format == "network" or (has_tables and not set(celar.PARTS) <= stems.keys()):
        sources: Tables = {name: partial(text, name) for name in sorted(files)}
        return read_network(pick(sources, "file", reading, file_stem), reading)
    if len(files) == 1 and format != "celar" and not is_folder:
        return from_text(text(next(iter(files))), format)
    if format is None and not set(celar.PARTS) & stems.keys() and "shape" not in stems:
        cause = "this holds neither a network, nor the files of a CELAR or FCC problem"
        raise InputError(cause, "A network has cells.csv, beside pairs, interference or neighbours")
    if {"data.npy", "shape.npy"} <= files.keys():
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
        texts.append(text(names[0]))
        left.remove(names[0])
    _warn_of_unused(reading, left)
    reading.kind = "a CELAR problem"
    return celar.read_celar(*map(require_text, texts))


def _warn_of_unused(reading: Reading, files: set[str]) -> None:
    if files:
        reading.warnings.append(InputWarning(f"not used: {some(map(quoted, sorted(files)))}"))
