"""A network from tables in memory. Each is read as a sheet of a workbook would be."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from solver.formats.networks.reader import read_network
from solver.formats.problems.significance import refuse_idle_threshold
from solver.formats.sources.grid import CellGrid, Grid, value_cell
from solver.formats.sources.reading import Reading, stated_options
from solver.formats.sources.source import Origin, Verbatim
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem

Frame = Any
"""A data frame, a dict of columns, or a list of dicts."""


def from_tables(
    *,
    cells: Frame,
    pairs: Frame | None = None,
    interference: Frame | None = None,
    neighbours: Frame | None = None,
    settings: Frame | None = None,
    band: Frame | None = None,
    profiles: Frame | None = None,
    scan: Frame | None = None,
    signals: Frame | None = None,
    points: Frame | None = None,
    name: str = "network",
    columns: str | None = None,
    strict: bool = False,
) -> Problem:
    """A network from data frames, dicts of columns or lists of dicts, headed as its files are.

    `settings` may be a plain dict. An error names the table, and counts its header as line 1.
    """
    if isinstance(settings, Mapping) and "value" not in settings:
        settings = [{"setting": key, "value": value} for key, value in settings.items()] or None
    given = {"cells": cells, "pairs": pairs, "interference": interference}
    given |= {"neighbours": neighbours, "settings": settings, "band": band, "profiles": profiles}
    given |= {"scan": scan, "signals": signals, "points": points}
    reading = Reading(options=stated_options(columns=columns))
    tables = {
        title: partial(_grid, title, table, reading)
        for title, table in given.items()
        if table is not None or title == "cells"
    }
    problem = read_network(dict(tables), reading).warn(*reading.finish())
    refuse_idle_threshold(reading)
    if strict:
        problem.refuse_warnings()
    return replace(
        problem, name=name, frequencies=reading.raster, was_read_in_hertz=reading.has_hertz
    )


def from_graph(graph: Any, separation: str = "weight", demand: str = "demand") -> Problem:
    """A cell for each node of a networkx graph, and a separation for each edge.

    The two keywords name attributes; 1 stands in for one that is missing. A loop is a co-site rule.
    """
    nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    for name, usual, items in ((separation, "weight", edges), (demand, "demand", nodes)):
        if name != usual and items and not any(name in item[-1] for item in items):
            raise InputError(f"the graph has no attribute {quoted(name)}", "Check its spelling")
    cells = [
        {"cell": Verbatim(node), "demand": attributes.get(demand, 1)} for node, attributes in nodes
    ]
    pairs = [
        {"from": Verbatim(a), "to": Verbatim(b), "separation": attributes.get(separation, 1)}
        for a, b, attributes in edges
    ]
    return from_tables(cells=cells, pairs=pairs or None, name=str(graph.name or "graph"))


def _grid(title: str, table: Frame, reading: Reading) -> Grid:
    columns = _columns(title, table)
    if len({len(values) for _, values in columns}) > 1:
        raise InputError("its columns differ in length", "Fill the short ones with None", title)
    rows = zip(*([*map(_cell, (heading, *values))] for heading, values in columns), strict=True)
    return CellGrid(
        Origin.of(title, reading, reading.stated_for(title)), enumerate(map(list, rows), 1)
    )


def _columns(title: str, table: Frame) -> list[tuple[Any, list[Any]]]:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _columns_of_frame(table)
    if hasattr(table, "columns"):
        table = {heading: table[heading] for heading in table.columns}
    if isinstance(table, Mapping) and all(map(_is_several, table.values())):
        return [(heading, list(values)) for heading, values in table.items()]
    if _is_several(table) and not isinstance(table, Mapping):
        rows = list(table)
        if all(isinstance(row, Mapping) for row in rows):
            headings = dict.fromkeys(heading for row in rows for heading in row)
            return [(heading, [row.get(heading) for row in rows]) for heading in headings]
    remedy = "Give a data frame, a dict of columns, or a list of dicts"
    raise InputError(f"this {type(table).__name__} is not a table", remedy, title)


def _columns_of_frame(frame: Any) -> list[tuple[Any, list[Any]]]:
    """Its index comes first, unless that only numbers the rows."""
    columns = [(heading, list(values.to_numpy())) for heading, values in frame.items()]
    index = frame.index
    is_numbering = index.names == [None] and index.dtype.kind in "iu"
    if is_numbering and list(index) != list(frame.columns):
        return columns
    levels = [(name, list(index.get_level_values(at))) for at, name in enumerate(index.names)]
    return [level for level in levels if level[0] not in frame.columns] + columns


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _cell(value: Any) -> str:
    if _is_several(value):
        return "; ".join(map(_cell, value))
    if isinstance(value, np.floating | float | Fraction):
        # A float32 of 0.1 means 0.1.
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
        return "" if np.isnan(number) else value_cell(number)
    return "" if type(value).__name__ in ("NAType", "NaTType") else value_cell(value)
