"""What the study view says in its tables, and in the lines around them."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual.content import Content

from fastui.captions import STATES, nature_of, seconds_of, state_of, time_left
from fastui.widgets.charts import short_number
from fastui.widgets.rows import RowsColumn
from fastui.widgets.text import Toned, line, lines, shortened
from fastui.work.studies import Overview, TrialGroup, size_of
from solver.jobs import Record
from solver.studies import Trial
from solver.words import counted, duration, number, printable

LEGEND = "Mean (best), and the trials so far; * marks the least mean"
WIDEST_HEADING = 24
LABEL_SHARE = 0.35
"""Of the screen's width, the most that the names of the rows may take."""
TRIAL_COLUMNS = (
    RowsColumn("seed", 4, right=True, most=6),
    RowsColumn("value", 8, right=True),
    RowsColumn("status", 12),
    RowsColumn("seconds", 7, right=True),
    RowsColumn("steps", 7, right=True),
    RowsColumn("found by", 10, most=18),
    RowsColumn("message", 7, most=200),
)


def heading(run: Record, overview: Overview | None) -> Content:
    clock = duration(seconds) if (seconds := seconds_of(run)) else ""
    facts = ", ".join(filter(None, (nature_of(run), clock, time_left(run))))
    rows = [line((run.name, "strong"), "   ", state_of(run), f"   {facts}")]
    if overview:
        rows.append(line((size_of(overview.design), "muted")))
    if run.message:
        rows.append(line((run.message, "bad" if run.state in ("refused", "failed") else "warn")))
    if overview and overview.report:
        rows.append(line(("report ", "muted"), str(overview.report)))
    return lines(*rows)


class StudyLayout(NamedTuple):
    """The table of a study. Its first `frozen` columns name the rows; the others have cells."""

    columns: tuple[RowsColumn, ...]
    frozen: int
    rows: list[list[Toned]]
    cells_by_column: Sequence[Sequence[TrialGroup]]

    def means(self, column: int) -> list[str] | None:
        """What a column of cells is sorted by."""
        if column < self.frozen:
            return None
        return [number(cell.mean) for cell in self.cells_by_column[column - self.frozen]]


def lay_out(overview: Overview, is_turned: bool, screen_width: int) -> StudyLayout:
    """A row for each problem, with its bound; or, if it `is_turned`, for each configuration."""
    design, widest_label = overview.design, int(screen_width * LABEL_SHARE)
    problems = [problem.name for problem in design.problems]
    configurations = [entry.name for entry in design.configurations]
    cells_by_column: Sequence[Sequence[TrialGroup]]
    if is_turned:
        labels = _abridged(configurations, widest_label)
        columns = [_column("configuration", labels, widest_label)]
        rows: list[list[Toned]] = [[label] for label in labels]
        titles, cells_by_column = problems, overview.cells
    else:
        bounds = [_bound(bound) for bound in overview.bounds]
        columns = [_column("problem", problems, widest_label), _column("bound", bounds, right=True)]
        rows = [[name, (bound, "key")] for name, bound in zip(problems, bounds, strict=True)]
        titles = _abridged(configurations, WIDEST_HEADING)
        cells_by_column = list(zip(*overview.cells, strict=True))
    frozen = len(columns)
    for title, cells in zip(titles, cells_by_column, strict=False):
        texts = _aligned(cells, len(design.seeds))
        columns.append(_column(f"  {shortened(printable(title), WIDEST_HEADING)}", texts))
        for row, text, cell in zip(rows, texts, cells, strict=True):
            row.append((text, _tone(cell)))
    return StudyLayout(tuple(columns), frozen, rows, cells_by_column)


def _abridged(names: list[str], width: int) -> list[str]:
    """Where names are too long, the values of their parameters are what tells them apart."""
    if all(cell_len(name) <= width for name in names):
        return names
    shorter = [re.sub(r"[\w.-]+=", "", name) for name in names]
    return shorter if len(set(shorter)) == len(names) else names


def _column(title: str, texts: list[str], widest: int = 0, right: bool = False) -> RowsColumn:
    width = max(cell_len(printable(text)) for text in (title, *texts))
    return RowsColumn(title, min(width, widest or width), right=right, is_label=bool(widest))


def _aligned(cells: Sequence[TrialGroup], seeds: int) -> list[str]:
    """The same figure of each cell of a column stands below that of the one before."""
    means = ["-" if cell.mean is None else _mean(cell.mean) for cell in cells]
    bests = ["" if cell.best is None else f"({short_number(cell.best)})" for cell in cells]
    mean_width, best_width = (max(map(len, texts), default=0) for texts in (means, bests))
    texts = []
    for cell, mean, best in zip(cells, means, bests, strict=True):
        marked = f"*{mean}" if cell.is_best else mean
        text = f" {marked:>{mean_width + 1}} {best:>{best_width}}"
        text += f" {cell.ended:>{len(str(seeds))}}/{seeds}" if cell.ended < seeds else ""
        text += f" ✗{cell.failed}" if cell.failed else ""
        text += f" ?{cell.unassigned}" if cell.unassigned else ""
        texts.append(text)
    return texts


def _mean(value: float) -> str:
    return f"{value:.1f}" if value >= 100 else f"{value:.3g}" if 0 < value < 0.1 else f"{value:.2f}"


def _bound(value: float | None) -> str:
    return "-" if value is None else "∅" if math.isinf(value) else short_number(value)


def _tone(cell: TrialGroup) -> str:
    if cell.failed:
        return "bad"
    if cell.unassigned:
        return "warn"
    return "good" if cell.is_best else "" if cell.ended else "muted"


def about_cell(overview: Overview, problem: int, configuration: int) -> Content:
    """The names in full, and the figures in words."""
    design, cell = overview.design, overview.cells[problem][configuration]
    studied, bound = design.problems[problem], overview.bounds[problem]
    facts = [f"{cell.ended:,} of {counted(len(design.seeds), 'trial')}"]
    if cell.failed:
        facts.append(f"{cell.failed:,} failed")
    if cell.unassigned:
        facts.append(f"{cell.unassigned:,} with no assignment")
    if cell.mean is not None:
        spread = "" if cell.deviation is None else f" ± {_mean(cell.deviation)}"
        facts += [
            f"mean {studied.objective} {_mean(cell.mean)}{spread}",
            f"best {number(cell.best)}",
        ]
    if bound is not None:
        facts.append("no assignment exists" if math.isinf(bound) else f"bound {number(bound)}")
    names = f"{studied.name} · {design.configurations[configuration].name}"
    return lines(line((names, "strong")), line(", ".join(facts)))


def trial_row(seed: int, trial: Trial | None) -> list[Toned]:
    if trial is None:
        return [str(seed), "", ("· not ended", "muted"), "", "", "", ""]
    mark, tone = STATES[trial.status]
    return [
        str(seed),
        number(trial.value),
        (f"{mark} {trial.status}", tone),
        f"{trial.seconds:.2f}",
        str(trial.steps),
        trial.found_by or "",
        (trial.message, "bad" if trial.status == "failed" else "warn"),
    ]
