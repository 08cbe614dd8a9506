"""Reading a problem: telling its format by its content, and handing it to that reader."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from solver.formats.problems import celar
from solver.formats.problems.cardiff import read_cardiff
from solver.formats.problems.cost259 import read_cost259
from solver.formats.problems.dimacs import COMMENTS, read_dimacs
from solver.formats.problems.matrix.layout import read_matrix
from solver.formats.problems.pairs import find_header, read_pairs
from solver.formats.tables.archives import is_zip, member_names, read_member
from solver.formats.tables.text import Text, load, to_text, unpack
from solver.formats.tables.workbook import is_workbook
from solver.model.errors import InputError, unknown_name
from solver.model.problem import Problem

READERS: dict[str, Callable[[Text], Problem]] = {
    "matrix": read_matrix,
    "pairs": read_pairs,
    "cardiff": read_cardiff,
    "dimacs": read_dimacs,
    "cost259": read_cost259,
}
FORMATS = (*READERS, "celar")
Files = dict[str, Callable[[], bytes]]


def read(
    path: str | os.PathLike[str], *, format: str | None = None, drop_demands: bool = False
) -> Problem:
    """Read the problem in a file, archive or CELAR folder. Raises `InputError` if it holds none.

    `format` overrides what the content suggests. `drop_demands` leaves one transmitter a cell.
    """
    path = Path(path)
    if format not in (None, *FORMATS):
        raise unknown_name("format", format or "", FORMATS)
    try:
        problem = _read(path, format)
    except InputError as error:
        raise error.within(path.name) from None
    if drop_demands:
        problem = problem.subset(problem.first[:-1][problem.demand > 0]).warn(*problem.warnings)
    return replace(problem, name=stem(path))


def _read(path: Path, format: str | None) -> Problem:
    if os.path.isdir(path):
        return _from_files(_folder(path), "celar")
    data = load(path)
    if is_zip(data) and not is_workbook(names := member_names(data, path.name)):
        return _from_files(
            {name: partial(read_member, data, path.name, name) for name in names}, format
        )
    return _from_text(to_text(data, path.name), format)


def _folder(path: Path) -> Files:
    try:
        found = [*path.glob("[!.]*"), *path.glob("[!.]*/[!.]*")]
        return {
            str(item.relative_to(path)): partial(load, item) for item in found if item.is_file()
        }
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the permissions") from None


def _from_files(files: Files, format: str | None) -> Problem:
    if len(files) == 1 and format != "celar":
        ((name, content),) = files.items()
        return _from_text(to_text(content(), name), format)
    texts = []
    for part in celar.PARTS:
        pattern = re.compile(rf"{part}(\.txt)?(\.gz)?", re.IGNORECASE)
        names = [
            name for name in files if pattern.fullmatch(PurePosixPath(name.replace("\\", "/")).name)
        ]
        if len(names) != 1:
            cause = f"read as a CELAR problem, it has {len(names) or 'no'} files named {part}.txt"
            raise InputError(cause, "Give one each of var.txt, dom.txt, ctr.txt and cst.txt")
        texts.append(to_text(unpack(files[names[0]](), names[0]), names[0]))
    return celar.read_celar(*texts).warn(*(warning for text in texts for warning in text.warnings))


def _from_text(text: Text, format: str | None) -> Problem:
    if format == "celar":
        raise InputError("a CELAR problem is four files", "Name their folder, or a zip of them")
    return READERS[format or _detect(text)](text).warn(*text.warnings)


def _detect(text: Text) -> str:
    head = [content[:200].split() for _, content in islice(text.lines(), 5)]
    if any(words[3:4] in ([">"], ["="]) and words[0].isdigit() for words in head):
        return "cardiff"
    if re.match(
        r"(FORMAT|GENERAL_INFORMATION) ?\{", " ".join(" ".join(words) for words in head).strip()
    ):
        return "cost259"
    first = next((content for _, content in islice(text.lines(COMMENTS), 1)), "")
    if re.match(r"\s*p\s+[a-z]+\s+\d+\s+\d+\s*$", first[:200], re.IGNORECASE):
        return "dimacs"
    return "pairs" if find_header(text) else "matrix"


def stem(path: Path) -> str:
    """The NAME of a problem's output files."""
    if os.path.isdir(path):
        return path.resolve().name or "problem"
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
