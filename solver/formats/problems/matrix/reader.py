"""Reading a matrix: from its lines to its layout."""

import contextlib
from itertools import islice

import numpy as np

from solver.formats.problems.matrix import evidence, margins, totals
from solver.formats.problems.matrix.entries import Layout, to_problem
from solver.formats.problems.matrix.grid import WORD, Row, read_row, take_all, unpadded
from solver.formats.problems.matrix.headed import Headed
from solver.formats.problems.matrix.margins import DemandLine
from solver.formats.problems.matrix.names import require_labels
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total
from solver.formats.tables.labels import read_label
from solver.model.errors import InputError
from solver.model.limits import MAX_MATRIX_ROWS
from solver.model.problem import Problem


def read_matrix(text: Grid, has_diagonal: bool = False, needs_evidence: bool = False) -> Problem:
    """`has_diagonal` keeps the co-site separations although the demands are not known here.

    `needs_evidence` is for a file that nobody has called a matrix.
    """
    table = text
    lines = list(islice(table.records(), MAX_MATRIX_ROWS + 1))
    if len(lines) > MAX_MATRIX_ROWS:
        cause = f"a matrix may have {MAX_MATRIX_ROWS:,} rows"
        raise text.error(lines[-1][0], cause, "Use a pair list, headed from,to,separation")
    everything = [read_row(table, line, content) for line, content in lines]
    rows, demands = margins.take_demand_line(table, everything)
    rows, unit = margins.take_row_of_units(table, margins.without_titles(table, rows))
    if not any(row.used for row in rows):
        raise text.error(1, "the file is empty", "Write a matrix of separations into it")
    layout = _below_any_size(table, rows)
    if demands and layout.demand is not None:
        raise text.error(demands.line, "the demands are given twice", "Keep one of them")
    if demands:
        layout.demand = demands.values(table, len(layout.labels))
    above = [row for row in everything[:100] if row.line < layout.square.rows[0].line]
    titles = [row for row in above if len(row.filled) < 3]
    layout.unit = layout.unit or unit or margins.unit_in(table, titles)
    if needs_evidence:
        _require_evidence(text, layout)
    is_plain = has_diagonal and layout.demand is None
    layout.demand = np.full(len(layout.labels), 2) if is_plain else layout.demand
    problem = to_problem(table, layout)
    text.record.kind = "a matrix" if is_plain else text.record.kind
    table.account()
    everywhere = range(max(len(row.values) for row in rows))
    table.warn_of_conversions(rows[0].line, everywhere, [])
    return problem


def _require_evidence(text: Grid, layout: Layout) -> None:
    """Demands, labels on both sides, symmetry and an even diagonal each show a matrix."""
    square = layout.square
    if layout.demand is not None or layout.order is not None or square.top or square.left.any():
        return
    if evidence.is_any_table(evidence.corner_of(square.rows, 0)):
        cause = (
            f"these {square.size} rows of {square.size} numbers may be any table: they are not "
            "symmetric, their diagonal varies, and no labels match rows to columns"
        )
        remedy = "If they are a matrix, give --format matrix. Head a pair list from,to,separation"
        raise text.error(square.rows[0].line, cause, remedy)


def _below_any_size(table: Grid, rows: list[Row]) -> Layout:
    """The first line may hold the number of transmitters."""
    filled = [row for row in rows if row.used]
    first, margin = filled[0], min(row.begin for row in filled)
    if len(filled) == 1 or first.filled.tolist() != [margin] or first.values[margin] <= 0:
        return _layout(table, rows, None)
    attempt = table.reading.attempt
    try:
        with attempt():
            body = margins.without_titles(table, [row for row in rows if row.line > first.line])
            return _layout(table, body, int(first.values[margin]))
    except InputError:
        # A lone number also begins a lower triangle.
        if [len(row.filled) for row in filled] == list(range(1, len(filled) + 1)):
            return _layout(table, rows, None)
        if len(filled[1].filled) <= 2:
            with contextlib.suppress(InputError), attempt():
                return _layout(table, rows, None)
        raise


def _layout(table: Grid, rows: list[Row], size: int | None) -> Layout:
    text = table
    filled = [row for row in rows if row.used]
    margin = min(row.begin for row in filled)
    first = filled[0]
    side = [read_label(row.field(table, margin)) for row in filled]
    fields = table.cells(first.line, first.record)
    for field in fields:
        text.refuse_error_cell(first.line, field)
    top = list(map(read_label, fields))
    _refuse_other_tables(text, filled)
    is_header = size != len(filled) or first.is_wordy or text.reading.labels
    if not (is_header and evidence.is_header(table, filled, top, side[1:], margin)):
        return _without_header(table, rows, top[margin : first.used], side, size)
    layout = Headed(table, rows, top, margin).layout()
    transmitters = len(layout.labels) if layout.demand is None else layout.demand.sum()
    if size not in (None, len(layout.labels), transmitters):
        cause = f"{size} transmitters are announced, but the matrix has {len(layout.labels)}"
        raise text.error(first.line, cause, "Correct or remove the number above it")
    return layout


def _refuse_other_tables(text: Grid, filled: list[Row]) -> None:
    sample = filled[:50]
    if len(sample) > 1 and not any(
        (row.values >= 0).any() or (row.values < WORD).any() for row in sample
    ):
        cause = "there are only names here, and no separations"
        remedy = "If they are neighbours, put one pair in each row, under the header from,to"
        raise text.error(sample[0].line, cause, remedy)


def _without_header(
    table: Grid, rows: list[Row], top: list[str], side: list[str], size: int | None
) -> Layout:
    """There may yet be labels down the side, or one more row or column of numbers."""
    text, stated = table, table.reading.labels
    filled = [row for row in rows if row.used]
    margin, first = min(row.begin for row in filled), filled[0]
    words = [label for row, label in zip(filled, side, strict=True) if row.at(margin) == WORD]
    words = [word for word in words if not evidence.is_blank(word)]
    role = (
        "labels" if stated == "side" or (len(words) * 2 > len(side) and len(set(side)) > 1) else ""
    )
    if (
        len(filled) > 1
        and (kept := totals.without_totals(table, filled, margin + bool(role))) is not filled
    ):
        rows = filled = kept
        side, top = side[: len(kept)], top[: kept[0].used - margin]
    elif role and is_total(side[-1]) and max(row.used for row in filled) == margin + len(filled):
        text.warn(filled[-1].line, "the last row of totals is left out")
        filled, side = filled[:-1], side[:-1]
    count = len(filled)
    widest, narrowest = max(row.used for row in filled), min(len(row.values) for row in filled)
    if (
        not role
        and count > 1
        and widest == margin + count + 1 <= narrowest
        and size in (None, count)
    ):
        square = evidence.corner_of(filled, margin + 1)
        role = evidence.role_of_numbers(table, side, square, first.line, "column")
    if role:
        body = take_all(filled, np.arange(margin + 1, max(len(row.values) for row in filled)))
        layout = Layout(unpadded(text, body, size or len(body)), side)
        return _with_numbers(table, layout, role, side, [row.line for row in filled])
    if all(top) and len(top) == count - 1 > 1 and size in (None, count - 1):
        is_full = all(row.used <= first.used for row in filled)
        square = evidence.corner_of(filled[1:], margin)
        role = evidence.role_of_numbers(table, top, square, first.line, "row") if is_full else ""
    if role:
        body = [row for row in rows if row.line > first.line]
        layout = Layout(unpadded(text, body, len(top)), top)
        return _with_numbers(table, layout, role, top, [first.line] * len(top))
    whole = unpadded(text, rows, size)
    text.note(f"no labels, so the rows are numbered 1 to {whole.size}")
    return Layout(whole, [str(i + 1) for i in range(whole.size)])


def _with_numbers(
    table: Grid, layout: Layout, role: str, fields: list[str], lines: list[int]
) -> Layout:
    if role == "labels":
        for field, line in zip(fields, lines, strict=True):
            table.refuse_error_cell(line, field)
        require_labels(table, fields, lines)
        table.note(f"labels from the first {'row' if lines[0] == lines[-1] else 'column'}")
    else:
        layout.labels = [str(i + 1) for i in range(len(fields))]
        layout.demand = DemandLine(lines[0], fields).values(table, len(fields))
    return layout
