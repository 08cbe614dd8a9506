"""Putting the report together, from a run's folder alone."""

import csv
from html import escape
from importlib.resources import files
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

import solver
import solver.analysis
import solver.formats
import solver.jobs
from fastui.listing.best import RunStanding
from fastui.report import charts
from fastui.report.making import setting_rows, stage_rows
from fastui.report.verdict import reason, verdict
from fastui.words import channel_text
from fastui.work import editing
from fastui.work.details import Details, read_details
from fastui.work.source import ProblemSource, loaded
from solver.summary import variants_table, variants_title
from solver.words import duration, number, printable, some

MOST_ROWS, MOST_BYTES = 1000, 3_400_000
"""A longer plan is plain text, and even that is cut short at some length."""


def page(folder: Path, standing: RunStanding | None = None) -> str:
    record = solver.jobs.read_run(folder)
    details = read_details(folder, record.name) if record else Details()
    if not (record and "status" in details.result):
        cause = (
            f"the run is {record.state}, with no result" if record else "this is not a run folder"
        )
        raise solver.InputError(cause, "Name a folder that has a result.json", str(folder))
    result, outputs = details.result, solver.jobs.OutputFiles(folder, record.name)
    standing = standing or RunStanding(record)
    headline, sentences = verdict(standing.applied_to(result))
    sentences += standing.sentences()
    facts: dict[str, Any] = {"files": [], "broken": [], "spectrum": None, "area": None}
    facts["checksums"] = result.get("sha256", {})
    if source := ProblemSource.of_run(folder, record):
        inputs = loaded(source)[0]
        facts["files"] = inputs.reading.files
        facts["checksums"] = facts["checksums"] or solver.jobs.checksums(
            solver.jobs.make_job(source.settings), Path()
        )
    if source and details.labels:
        found = editing.examine(folder, record, ())
        facts["broken"] = [(fault.sentence, fault.fields[-1]) for fault in found.broken[:25]]
        facts["spectrum"] = charts.spectrum(found.occupancy)
        facts["area"] = found.ground and charts.area(found.ground)
    elif details.labels:
        facts["spectrum"] = charts.spectrum(solver.analysis.occupancy(details.channels))
    changes = _rows(outputs.changes)
    changes += [[label, "removed", channel] for label, channel in result.get("removed", ())]
    plan, proof = _plan(details, _rows(outputs.assignment)), result.get("proof")
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"number": number, "duration": duration, "some": some}
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        result=result,
        version=solver.__version__,
        stages=stage_rows(result),
        settings=setting_rows(result),
        variants=[
            (name, variants_title(variants, result["objective"]), variants_table(variants))
            for name, variants in result.get("variants", {}).items()
        ],
        headline=headline,
        sentences=sentences,
        proof=proof and proof | {"reason": reason(proof["method"])},
        progress=charts.progress(details.events, result["seconds"], result["objective"]),
        changes=changes[: MOST_ROWS + 1],
        more_changes=len(changes) - MOST_ROWS - 1,
        plan=plan if len(plan) <= MOST_ROWS else [],
        plan_lines=(lines := _lines(plan) if len(plan) > MOST_ROWS else []),
        more_cells=len(plan) - len(lines) if lines else 0,
        outputs=outputs,
        **facts,
    )


def _rows(path: Path) -> list[list[Any]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return [[solver.formats.read_label(row[0]), *row[1:]] for row in csv.reader(file) if row]


def _plan(details: Details, rows: list[list[Any]]) -> list[tuple[str, str, str]]:
    """For each cell: its label, its channels, and their MHz."""
    channels, fixed = details.channels.tolist(), details.fixed.tolist()
    marked = [
        channel_text(channel) + ("*" if is_fixed else "")
        for channel, is_fixed in zip(channels, fixed, strict=True)
    ]
    has_mhz = bool(rows) and "mhz" in rows[0]
    mhz = ["".join(row[3:4]) if has_mhz else "" for row in islice(rows, 1, None)]
    return [
        (details.labels[a], " ".join(marked[a:b]), " ".join(filter(None, mhz[a:b])))
        for a, b in pairwise(details.cells.tolist())
        if a < b
    ]


def _lines(plan: list[tuple[str, str, str]]) -> list[str]:
    lines, size = [], 0
    for row in plan:
        lines.append("  ".join(row).rstrip())
        if (size := size + len(escape(printable(lines[-1])).encode()) + 1) > MOST_BYTES:
            return lines[:-1] or [row[0]]
    return lines
