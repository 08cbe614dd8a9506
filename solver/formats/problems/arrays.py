"""A matrix among named arrays, with its demands and labels."""

from solver.formats.headings import DEMAND, IGNORE, LABELS, MATRIX, is_known_heading
from solver.formats.problems.matrix.layout import read_matrix
from solver.formats.problems.matrix.recogniser import find_matrix
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.arrays import NamedArrays, grid_of, is_square
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import FileRecord
from solver.formats.sources.source import Origin, number
from solver.formats.tables.columns import Table
from solver.formats.tables.header import Form, Header, not_known
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem

FORM = Form("matrix", (MATRIX, LABELS, DEMAND), (MATRIX,))


def recognise_arrays(grid: Grid) -> Finding | None:
    """One square array needs no naming, and nor does the one list of numbers of its length."""
    if not isinstance(grid, NamedArrays):
        return None
    header, values = Header(grid, 1, grid.stored[0][1], FORM), list(grid.arrays.values())
    for role in FORM.roles:
        header.roles[role] = [
            column for column in header.all(role) if isinstance(values[column.place], list | tuple)
        ]
    squares = [column for column in header.unclaimed() if is_square(values[column.place])]
    is_named = any(
        column.is_stated or is_square(values[column.place]) for column in header.all(MATRIX)
    )
    if not is_named and len(squares) != 1:
        raise _asked(grid, "it is not known which of these arrays is the matrix")
    if not is_named:
        header.give(MATRIX, squares[0])
    size = len(values[header.all(MATRIX)[0].place])
    lists = [
        column
        for column in header.unclaimed()
        if isinstance(value := values[column.place], list | tuple)
        and len(value) == size
        and not is_square(value)
        and not is_known_heading(column.heading)
        and column.key not in ("x", "y", "index")
    ]
    numeric = [
        column
        for column in lists
        if all(number(str(item)) is not None for item in values[column.place])
    ]
    if not header.has(DEMAND) and numeric[1:]:
        raise _asked(grid, "it is not known which of these lists is the demand")
    for role, found in ((DEMAND, numeric), (LABELS, [c for c in lists if c not in numeric])):
        if not header.has(role) and len(found) == 1:
            header.give(role, found[0])
            header.evidence.note(
                f"{quoted(found[0].heading)} has an entry for each row, so it is read "
                f"as {role.name}"
            )
    for column in header.unclaimed():
        if str(values[column.place]) in (str(size), f"1..{size}"):
            header.roles.setdefault(IGNORE, []).append(column)
    return header.finding()


def _asked(grid: Grid, cause: str) -> InputError:
    error = not_known(grid, [FORM], cause, 1)
    error.remedy = (
        f"Give them the roles matrix, demand and labels, with --columns or {grid.import_command}"
    )
    error.line, error.details = None, error.details[1:]
    return error


def read_arrays(grid: Grid, recipe: Recipe, keeps_diagonal: bool = False) -> Problem:
    assert isinstance(grid, NamedArrays)
    table, found = Table(grid, recipe, FORM.roles), {}
    list(table.records(MATRIX))
    for role in filter(table.has, FORM.roles):
        name, found[role] = list(grid.arrays.items())[table.all(role)[0].place]
        if name in grid.changed:
            cause = f"this line changes {quoted(name)}, and code is never run"
            raise grid.error(grid.changed[name], cause, "Write its final value as one literal")
    rows = [list(row) if isinstance(row, list | tuple) else [row] for row in found[MATRIX]]
    above = ([["demand", *found[DEMAND]]] if DEMAND in found else []) + (
        [list(found[LABELS])] if LABELS in found else []
    )
    stated = Recipe(kind="matrix", labels=grid.stated.labels, unit=recipe.unit)
    if above and all(len(found[role]) == len(rows) for role in found):
        header = len(above) if LABELS in found else 0
        stated = stated.but(
            header=header,
            labels="top" if header else "none",
            skip=(),
            size=len(rows),
            demand_line=1 if DEMAND in found else None,
        )
    record = FileRecord(f"{grid.name}, {quoted(table.all(MATRIX)[0].heading)}")
    matrix = grid_of(Origin(grid.reading, record, stated), above + rows)
    problem = read_matrix(matrix, matrix.follow(find_matrix(matrix)), keeps_diagonal)
    grid.record.kind, grid.record.notes[:] = record.kind, ["named arrays", *grid.record.notes[:-1]]
    return problem
