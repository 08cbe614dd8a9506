"""JSON and printed nested lists."""

import ast
import json
import re
import warnings
from typing import Any

from solver.formats.headings import DEMAND, parse_heading
from solver.formats.sources.grid import CellGrid, Grid, value_cell
from solver.formats.sources.text import Text
from solver.model.errors import quoted, some

Rows = list[list[Any]]

_OPENING = re.compile(
    r"""\s*(?:\w+\s*=\s*)?(?:(?:np\.|numpy\.)?(?:array|matrix|tensor)\()?\s*"""
    r"""(?=\[\s*[\[{(]|\{\s*["'{]|\[[-+\d\s.,;]*\]\s*;?\s*$)"""
)
_MATRIX = ("matrix", "separations", "separation", "constraints", "data", "compatibility")
_EDGES = ("links", "edges", "pairs")
_LABELS = ("labels", "cells", "transmitters", "names", "columns")
# Python's own parser needs a hundred bytes for each that it reads.
_MOST_LITERAL = 5_000_000
_REMEDY = "Give a list of rows, as in [[0, 3], [3, 0]], or save the table as CSV"


def arrays_in(text: Text) -> Grid | None:
    """`None` for a text that holds no nested lists."""
    if not _OPENING.match(text.content):
        return None
    rows = _rows(text, _parse(text))
    if any(isinstance(item, list | tuple | dict) for row in rows for item in row):
        raise text.error(None, "the lists are nested too deeply to be a table", _REMEDY)
    text.note("nested lists, whose rows are counted as lines")
    return CellGrid(text.origin, enumerate(([*map(_cell, row)] for row in rows), 1))


def _cell(item: Any) -> str:
    return value_cell(int(item) if isinstance(item, bool) else item)


def _parse(text: Text) -> Any:
    opening = _OPENING.match(text.content)
    content = text.content[opening.end() if opening else 0 :].strip().rstrip(";")
    if opening and "(" in opening[0]:
        content = re.sub(r"(,\s*dtype=[\w.]+)?\s*\)$", "", content)
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
    if "..." in content:
        cause = "the printed array is cut short by '...'"
        raise text.error(line, cause, "Save all of it, with numpy.savetxt or numpy.save")
    if not re.search(r"""["':]""", content):
        # As NumPy, MATLAB and Mathematica print it: only the innermost brackets matter.
        inner = re.findall(r"[\[{(]([^\[\]{}()]*)[\]})]", content)
        rest = re.sub(r"[\[{(][^\[\]{}()]*[\]})]|[\s,]", "", content)
        if len(inner) == 1 and not rest:
            inner = [row for row in re.split(r"[;\n]", inner[0]) if row.strip()]
        if inner and rest in ("", "[]", "{}"):
            return [re.split(r"\s*,\s*|\s+", row.strip().rstrip(",")) for row in inner]
    elif len(content) < _MOST_LITERAL:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.literal_eval(content)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            pass
    raise text.error(line, "the brackets or commas of these lists do not match", _REMEDY)


def _rows(text: Text, data: Any) -> Rows:
    if isinstance(data, dict) and data:
        return _from_mapping(text, {str(key): value for key, value in data.items()})
    if not isinstance(data, list | tuple):
        raise text.error(None, "this is not a table", _REMEDY)
    if data and all(isinstance(row, dict) for row in data):
        keys = list({key: None for row in data for key in row})
        return [keys, *([row.get(key) for key in keys] for row in data)]
    if all(isinstance(row, list | tuple) for row in data):
        return [list(row) for row in data]
    return [list(data)]


def _from_mapping(text: Text, data: dict[str, Any]) -> Rows:
    if all(isinstance(column, dict) for column in data.values()):
        index = list({str(key): None for column in data.values() for key in column})
        index = list(data) if set(index) <= set(data) else index
        columns = [{str(key): item for key, item in column.items()} for column in data.values()]
        if any(isinstance(item, dict) for column in columns for item in column.values()):
            raise text.error(None, "the lists are nested too deeply to be a table", _REMEDY)
        return [["", *data], *([key, *(column.get(key) for column in columns)] for key in index)]
    left = dict(data)

    def take(*names: str) -> Any:
        found = (key for key in left if parse_heading(key).key in names)
        key = next((key for key in found if isinstance(left[key], list)), None)
        return None if key is None else left.pop(key)

    if (edges := take(*_EDGES)) is not None:
        rows = _with_nodes(_rows(text, edges), take("nodes") or [])
    elif (matrix := take(*_MATRIX)) is not None:
        rows = _rows(text, matrix)
        labels, index, demand = take(*_LABELS), take("index"), take(*DEMAND.keys)
        if index is not None and len(index) == len(rows):
            rows = [[name, *row] for name, row in zip(index, rows, strict=True)]
            labels = labels and ["", *labels]
        rows = ([["demand", *demand]] if demand else []) + ([labels] if labels else []) + rows
    elif all(isinstance(column, list) for column in data.values()):
        return _from_lists(data)
    else:
        cause = f"none of the keys {some(map(quoted, data))} is known to hold the table"
        raise text.error(None, cause, "Put it under 'matrix', beside 'labels' and 'demand'")
    if unused := [key for key, value in left.items() if value]:
        text.warn(None, f"the keys {some(map(quoted, unused))} are not used")
    return rows


def _from_lists(data: dict[str, list[Any]]) -> Rows:
    """Either each key's neighbours, or else a table's columns."""
    named = [item for items in data.values() for item in items]
    if all(isinstance(item, str) for item in named) and set(named) & set(data):
        pairs = ([key, item] for key, items in data.items() for item in items or [key])
        return [["from", "to"], *pairs]
    longest = max(map(len, data.values()))
    padded = ([*column, *[None] * (longest - len(column))] for column in data.values())
    return [list(data), *map(list, zip(*padded, strict=True))]


def _with_nodes(rows: Rows, nodes: list[Any]) -> Rows:
    """A node that no edge names is introduced by a pair with itself."""
    if not rows or not {"source", "target"} <= set(map(str, rows[0])):
        return rows
    ends = [rows[0].index("source"), rows[0].index("target")]
    linked = {str(row[end]) for row in rows[1:] for end in ends if end < len(row)}
    names = (node.get("id") if isinstance(node, dict) else node for node in nodes)
    alone = (name for name in names if str(name) not in linked)
    return rows + [[name if i in ends else None for i in range(len(rows[0]))] for name in alone]
