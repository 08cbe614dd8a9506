"""Recipes that are kept beside the results, for later tables with the same headings."""

import contextlib
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from solver.formats.reading import Contents, open_tables, stem
from solver.formats.recipe import Recipe
from solver.formats.recipe_files import SUFFIX, read_recipe, write_recipe
from solver.formats.sources.reading import Reading
from solver.formats.tables.columns import possible_headers
from solver.jobs.files import short_name, write_atomically
from solver.jobs.runs import INPUT, Record
from solver.model.errors import InputError

FOLDER = ".recipes"
_TITLE_ROWS = 100
"""A later table's header is looked for among so many rows."""


def _digest(headings: Iterable[str]) -> str:
    """The order and the case of the headings do not count."""
    names = sorted({heading.casefold() for heading in headings if heading})
    return hashlib.sha256("\n".join(names).encode("utf-8", "replace")).hexdigest()[:16]


def remember(results: Path, name: str, recipe: Recipe, headings: list[str]) -> Path:
    """`headings` are those of the problem's table, or of a network's table `cells`.

    It takes the place of any recipe for the same headings.
    """
    folder, ending = results / FOLDER, f".{_digest(headings)}{SUFFIX}"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / (short_name(name).lstrip(".") + ending)
    earlier = set(folder.glob(f"*{ending}")) - {path}
    # Without a network, the tables are companions, which the next file brings under other names.
    tables = recipe.tables if recipe.kind in (None, "network") else {}
    tables = {title: _for_later_files(table) for title, table in tables.items()}
    write_atomically(path, write_recipe(_for_later_files(recipe).but(tables=tables)), shared=True)
    for other in earlier:
        other.unlink(missing_ok=True)
    return path


def _for_later_files(recipe: Recipe) -> Recipe:
    """Without what goes by the lines of one file: the next may have other titles and totals."""
    if recipe.header == 0:
        return recipe
    return recipe.but(header=None, skip=None, demand_line=None, size=None, labels=None, corner=None)


def remembered(results: Path) -> dict[str, Recipe]:
    """By the names of their files. One that cannot be read is passed over."""
    found = {}
    for path in sorted((results / FOLDER).glob(f"[!.]*{SUFFIX}")):
        # Others may write here, and a link or a pipe is not theirs to have the daemon open.
        if path.is_symlink() or not path.is_file():
            continue
        with contextlib.suppress(InputError):
            found[path.name] = read_recipe(path)
    return found


def use_remembered(folder: Path, record: Record) -> None:
    """Give a run without a recipe a copy of the one that was saved for its table's headings."""
    settings = record.settings
    if settings.get("recipe") or settings.get("format") or not settings.get("problem"):
        return
    if not (recipes := remembered(folder.parent)):
        return
    problem = folder / INPUT / settings["problem"]
    try:
        tables = open_tables(problem, Reading())
    except InputError:
        return

    @cache
    def headers(title: str, encoding: str | None, separator: Any) -> dict[str, int]:
        with contextlib.suppress(InputError):
            grid = tables.sources[title](Recipe(encoding=encoding, separator=separator))
            rows = [*possible_headers(grid, _TITLE_ROWS)]
            return {_digest(cells): line for line, cells in reversed(rows)}
        return {}

    for name, recipe in recipes.items():
        digest = name.removesuffix(SUFFIX).rpartition(".")[2]
        for title, table in _candidates(recipe, tables, settings.get("sheet")):
            if line := headers(title, table.encoding, table.separator).get(digest):
                table = table.but(header=None if table.kind == "matrix" else line)
                if recipe.tables:
                    recipe = recipe.but(tables=recipe.tables | {title: table})
                else:
                    recipe = table.but(sheet=title if tables.is_workbook else None)
                settings["recipe"], record.remembered_recipe = (
                    short_name(stem(problem)) + SUFFIX,
                    name,
                )
                write_atomically(folder / INPUT / settings["recipe"], write_recipe(recipe))
                return


def _candidates(recipe: Recipe, tables: Contents, sheet: str | None) -> list[tuple[str, Recipe]]:
    """The tables that may have the headings, each with its part of the recipe."""
    if recipe.tables:
        is_whole = all(title in tables.sources for title in recipe.tables)
        return [item for item in recipe.tables.items() if is_whole and item[1].kind == "cells"]
    titles = [] if tables.is_network else tables.sources
    return [(title, recipe) for title in titles if title.casefold() == (sheet or title).casefold()]
