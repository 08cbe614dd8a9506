"""Finding a network's tables among the sheets of a workbook, or the files of a folder or zip."""

import re
import shlex
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from solver.formats.recipe import SCANS, Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.tables.header import NotKnown
from solver.model.errors import InputError, InputWarning, quoted
from solver.words import some

Sources = dict[str, Callable[[Recipe], Grid]]
"""The files of a folder or the sheets of a workbook. Each is opened with what is stated of it."""
Tables = dict[str, Callable[[], Grid]]
"""A network's, by their proper names. Each is read when it is asked for."""

NAMES = (
    "cells",
    "pairs",
    "interference",
    "neighbours",
    "settings",
    "band",
    "profiles",
    "scan",
    "signals",
    "points",
)
_SPELLINGS = {name: name for name in NAMES} | {
    "cell": "cells",
    "transmitters": "cells",
    "separations": "pairs",
    "interferences": "interference",
    "interferencematrix": "interference",
    "interferencetable": "interference",
    "neighbors": "neighbours",
    "neighbourlist": "neighbours",
    "neighborlist": "neighbours",
    "setting": "settings",
    "profile": "profiles",
    "signal": "signals",
    "point": "points",
}
_TABLE_OF_KIND = {"matrix": "pairs", "adjacency": "neighbours"} | dict.fromkeys(SCANS, "scan")


def file_stem(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name.partition(".")[0]


def table_name(title: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[\W_]", "", title.casefold()))


def table_of(source: str, recipe: Recipe, is_file: bool) -> str | None:
    """Which table a file or sheet is: by the kind that the recipe gives it, or else by its name."""
    title = file_stem(source) if is_file else source
    named, stated = table_name(title), recipe.table_named(source, title)
    if stated and stated.kind and not (named == "pairs" and stated.kind == "neighbours"):
        return _TABLE_OF_KIND.get(stated.kind, stated.kind)
    return (
        "cells" if recipe.tables and source.casefold() == (recipe.sheet or "").casefold() else named
    )


def pick(sources: Sources, reading: Reading, are_files: bool) -> Tables:
    """The tables by their proper names."""
    tables: Tables = {}
    unused, noun = [], "file" if are_files else "sheet"
    for source in sources:
        name = table_of(source, reading.recipe, are_files)
        if name in tables:
            raise InputError(f"{quoted(source)} is a second {noun} for {name}", "Keep one of them")
        if name in NAMES:
            titles = (source, file_stem(source) if are_files else source, name)
            tables[name] = partial(_opened, sources[source], reading, titles)
        elif name != "ignore" and (are_files or source not in ("plan", "changes")):
            unused.append(source)
    remedy = f"Say which table each {noun} is, with fastui import {shlex.quote(reading.path)}"
    if "cells" not in tables:
        raise NotKnown(
            f"the network has no {noun} cells, only {some(map(quoted, sources))}", remedy
        )
    if unused:
        cause = (
            f"not used, because no table has such a name: the {noun} {some(map(quoted, unused))}"
        )
        reading.warnings.append(InputWarning(cause, f"The tables are {', '.join(NAMES)}. {remedy}"))
    return tables


def _opened(source: Callable[[Recipe], Grid], reading: Reading, titles: tuple[str, ...]) -> Grid:
    stated = reading.stated_for(*titles, is_main=titles[-1] == "cells")
    return source(stated.but(sheet=None, kind=None if stated.kind == "network" else stated.kind))
