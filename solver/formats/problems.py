"""Reading a problem: telling its format by its content, and handing it to that reader."""

import os
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from solver.formats.cardiff import read_cardiff
from solver.formats.dimacs import read_dimacs
from solver.formats.matrix import read_matrix
from solver.formats.text import Text, read_text
from solver.model.errors import InputError
from solver.model.problem import Problem

READERS: dict[str, Callable[[Text], Problem]] = {
    "matrix": read_matrix,
    "cardiff": read_cardiff,
    "dimacs": read_dimacs,
}


def read(path: str | os.PathLike[str]) -> Problem:
    """Read the problem in a file. Raises `InputError` if it holds none."""
    path = Path(path)
    try:
        text = read_text(path)
        problem = READERS[_detect(text)](text)
    except InputError as error:
        raise error.within(path.name) from None
    return replace(problem, name=stem(path)).warn(*text.warnings)


def _detect(text: Text) -> str:
    head = [words for _, words in islice(text.words(), 5)]
    if any(words[3:4] in ([">"], ["="]) and words[0].isdigit() for words in head):
        return "cardiff"
    first = next(text.words(("#", "c", "C", "%")), (0, []))[1]
    if len(first) == 4 and first[0].lower() == "p" and first[1].isalpha() and first[2].isdigit():
        return "dimacs"
    return "matrix"


def stem(path: Path) -> str:
    """The NAME of a problem's output files."""
    if path.is_dir():
        return path.resolve().name
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
