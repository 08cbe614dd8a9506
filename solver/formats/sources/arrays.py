"""Nested lists and named arrays as grids."""

from typing import Any

from solver.formats.headings import DEMAND, LABELS, MATRIX, parse_heading, parse_role
from solver.formats.sources.grid import CellGrid, Grid, value_cell
from solver.formats.sources.literals import REMEDY, Program, lone_literal, program_in
from solver.formats.sources.source import Origin
from solver.formats.sources.text import Text
from solver.model.errors import quoted
from solver.words import counted, some

Rows = list[list[Any]]

_EDGE_NAMES = ("links", "edges", "pairs")


class NamedArrays(CellGrid):
    """Its header has the names, and its one row says what each holds."""

    def __init__(self, text: Text, arrays: dict[str, Any], changed: dict[str, int]) -> None:
        self.arrays = {name: _flat(value) for name, value in arrays.items()}
        self.changed = changed
        """The line of any code that changes one."""
        shapes = [_shape(value) for value in self.arrays.values()]
        super().__init__(text.origin, [(1, [*map(value_cell, arrays)]), (2, shapes)])


def arrays_in(text: Text) -> Grid | None:
    """`None` for a text that holds no nested lists."""
    program = Program()
    if (data := lone_literal(text)) is None:
        if (found := program_in(text)) is None:
            return None
        program, data = found, found.values
        if program.code:
            cause = (
                f"code is never run, so what {counted(len(program.code), 'statement')} "
                f"would compute is not read"
            )
            text.warn(
                program.code[0], cause, "Write any matrix or demand that it computes as a literal"
            )
        if (
            len(data) == 1
            and isinstance(only := next(iter(data.values())), dict)
            and not program.changed
        ):
            data = only
    if isinstance(data, dict):
        data = {str(key): value for key, value in data.items()}
        if program.changed or _needs_naming(text, data):
            return NamedArrays(text, data, program.changed)
        if len(data) == 1 and _is_nested(only := next(iter(data.values()))):
            data = only
    rows = _rows(text, data)
    if any(isinstance(item, list | tuple | dict) for row in rows for item in row):
        raise text.error(None, "the lists are nested too deeply to be a table", REMEDY)
    text.note("nested lists, whose rows are counted as lines")
    return grid_of(text.origin, rows)


def grid_of(origin: Origin, rows: Rows) -> CellGrid:
    return CellGrid(origin, enumerate(([*map(_cell, row)] for row in rows), 1))


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(
        isinstance(row, list | tuple | dict) for row in value
    )


def is_square(value: Any) -> bool:
    """Or a triangle that includes the diagonal."""
    if not (_is_nested(value) and all(isinstance(row, list | tuple) for row in value)):
        return False
    lengths = sorted(map(len, value))
    return len(value) > 1 and lengths in ([len(value)] * len(value), [*range(1, len(value) + 1)])


def _needs_naming(text: Text, data: dict[str, Any]) -> bool:
    """Whether it is arrays with names, as opposed to the columns of a table, a graph or a frame."""
    keys = {parse_heading(name).key for name, value in data.items() if _is_nested(value)}
    if any(parse_role(role).key == "matrix" for role in text.stated.columns.values()):
        return True
    if keys & set(_EDGE_NAMES) or {"columns", "data"} <= data.keys() or (len(data) == 1 and keys):
        return False
    if any(map(is_square, data.values())):
        return True
    are_alike = any(
        all(isinstance(value, kind) for value in data.values()) for kind in (list, dict)
    )
    return not keys & set(MATRIX.keys) and (bool(keys) or not are_alike)


def _flat(value: Any) -> Any:
    """MATLAB has no lists, only matrices of one column or one row."""
    if (
        _is_nested(value)
        and all(isinstance(row, list | tuple) for row in value)
        and (len(value) == 1 or {*map(len, value)} == {1})
    ):
        return [item for row in value for item in row]
    return value


def _shape(value: Any) -> str:
    if isinstance(value, dict):
        return f"{len(value)} named values"
    if not isinstance(value, list | tuple):
        return _cell(value)
    if _is_nested(value):
        return (
            f"{len(value)} rows of "
            f"{max(len(row) for row in value if isinstance(row, list | tuple | dict))}"
        )
    return f"a list of {len(value)}: {some(map(_cell, value), 3)}"


def _cell(item: Any) -> str:
    return value_cell(int(item) if isinstance(item, bool) else item)


def _rows(text: Text, data: Any) -> Rows:
    if isinstance(data, dict) and data:
        return _from_mapping(text, {str(key): value for key, value in data.items()})
    if not isinstance(data, list | tuple):
        raise text.error(None, "this is not a table", REMEDY)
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
            raise text.error(None, "the lists are nested too deeply to be a table", REMEDY)
        return [["", *data], *([key, *(column.get(key) for column in columns)] for key in index)]
    left = dict(data)

    def take(*names: str) -> Any:
        found = (key for key in left if parse_heading(key).key in names)
        key = next((key for key in found if isinstance(left[key], list)), None)
        return None if key is None else left.pop(key)

    if (edges := take(*_EDGE_NAMES)) is not None:
        rows = _with_nodes(_rows(text, edges), take("nodes") or [])
    elif any(map(_is_nested, data.values())) and (matrix := take(*MATRIX.keys)) is not None:
        rows = _rows(text, matrix)
        labels, index, demand = take(*LABELS.keys), take("index"), take(*DEMAND.keys)
        if index is not None and len(index) == len(rows):
            rows = [[name, *row] for name, row in zip(index, rows, strict=True)]
            labels = labels and ["", *labels]
        rows = ([["demand", *demand]] if demand else []) + ([labels] if labels else []) + rows
    else:
        return _from_lists(text, data)
    if unused := [key for key, value in left.items() if value]:
        text.warn(None, f"the keys {some(map(quoted, unused))} are not used")
    return rows


def _from_lists(text: Text, data: dict[str, Any]) -> Rows:
    """Either each key's neighbours, or else a table's columns."""
    if not all(isinstance(column, list) for column in data.values()):
        raise text.error(None, "this is not a table", REMEDY)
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
