"""Audits: the figures, channels and broken constraints by which two assignments are compared.

An audit is made from a run, from a network with its own assignment, or from a saved audit.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from solver.formats.assignments import read_rows
from solver.formats.outputs.breaches import breach_rows
from solver.formats.sources.files import read_grid
from solver.formats.tables.labels import read_label
from solver.jobs.inputs import load
from solver.jobs.runs import INPUT, RESULT, OutputFiles, read_run
from solver.jobs.settings import is_job_file, make_job, problem_settings, read_job
from solver.jobs.sources import checksums
from solver.model.assignment import Assignment
from solver.model.checker import score
from solver.model.errors import InputError
from solver.model.settled import SettledProblem
from solver.settling import settle_for_check

FIGURES = (
    *("status", "valid", "objective", "value", "lower_bound", "span", "order", "violations"),
    *(
        "hard_violations",
        "errors",
        "interference",
        "moving_cost",
        "retuned",
        "transmitters",
        "seconds",
    ),
)
MOST_TITLE_ROWS = 10
_OF_SEARCH = ("method", "time", "steps", "seed", "workers")
_OF_LIST = ("transmitter", "other", "rule", "hard", "text")


class Fault(NamedTuple):
    """One broken constraint. `cells` are sorted; a transmitter at fault by itself has one."""

    cells: tuple[str, ...]
    rule: str
    is_hard: bool
    text: str


@dataclass(kw_only=True)
class Audit:
    """`channels` and `faults` are `None` where they cannot be known, and `notes` then says why."""

    name: str
    inputs: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    search: dict[str, Any] = field(default_factory=dict)
    """Of a run: its method, its parameters, its limits and the version."""
    figures: dict[str, Any] = field(default_factory=dict)
    channels: dict[str, list[int]] | None = None
    faults: list[Fault] | None = None
    notes: list[str] = field(default_factory=list)


def audit_of(path: Path, flags: dict[str, Any]) -> Audit:
    """`flags` are the settings under which a network is read. A run has its own."""
    if path.is_dir() and read_run(path):
        return _of_run(path)
    if not path.is_dir() and (faults := _listed_faults(path)) is not None:
        note = f"{path} lists only what is broken, so its cells and channels are not known"
        figures = {"violations": sum(len(fault.cells) > 1 for fault in faults)}
        return Audit(name=str(path), figures=figures, faults=faults, notes=[note])
    job = make_job(
        read_job(path) if is_job_file(path) else {"problem": str(path)}, flags, base=Path()
    )
    inputs = load(job, Path())
    if not inputs.start:
        cause = "this is not a run, and has no assignment of its own"
        raise InputError(cause, "Solve it, and compare the folder of that run", path.name)
    problem = settle_for_check(inputs.problem, job.options, inputs.start)
    found, settings = score(problem, problem.start, sample=0), problem_settings(job)
    del settings["problem"]
    measures = ("valid", "span", "order", "violations", "hard_violations", "errors", "interference")
    return Audit(
        name=str(path),
        inputs=checksums(job, Path()),
        settings=settings,
        figures={key: getattr(found, key) for key in measures} | {"transmitters": problem.size},
        channels=_by_cell(problem.transmitter_labels, problem.start.channels.tolist()),
        faults=_faults(problem, problem.start),
        notes=list(problem.warnings),
    )


def _of_run(folder: Path) -> Audit:
    record = read_run(folder)
    try:
        result = dict(json.loads((folder / RESULT).read_bytes()))
    except (OSError, ValueError, TypeError):
        result = {}
    if not (record and result):
        raise InputError("this folder has no result", "Give runs that have ended", str(folder))
    options = dict(result.get("options", {}))
    parameters = {
        f"{method}.{name}": value
        for method, table in options.pop("parameters", {}).items()
        for name, value in table.items()
    }
    audit = Audit(
        name=str(folder),
        inputs=result.get("sha256", {}),
        settings=dict(result.get("settings", {})),
        search={key: options.get(key) for key in _OF_SEARCH} | parameters,
        figures={key: result[key] for key in FIGURES if key in result},
    )
    audit.settings.pop("problem", None)
    audit.search["version"] = result.get("version")
    plan = OutputFiles(folder, record.name).assignment
    if not plan.exists():
        audit.notes.append(f"{folder} has no assignment")
        return audit
    audit.channels = _by_cell(*read_rows(plan)[:2])
    try:
        has_copies = "problem" in record.settings
        settings = record.settings if has_copies else read_job(folder / result.get("job_file", "?"))
        job, base = make_job(settings), folder / INPUT if has_copies else Path()
        if audit.inputs and sorted(checksums(job, base).values()) != sorted(audit.inputs.values()):
            raise InputError("its files have changed", "")
        inputs = load(job, base, plan)
        assert inputs.plan
        audit.faults = _faults(
            settle_for_check(inputs.problem, job.options, inputs.start), inputs.plan
        )
    except InputError:
        audit.notes.append(
            f"the files of {folder} have changed or gone, so what it breaks is not known"
        )
    return audit


def _by_cell(labels: Sequence[str], channels: list[int]) -> dict[str, list[int]]:
    cells: dict[str, list[int]] = {}
    for label, channel in zip(labels, channels, strict=True):
        cells.setdefault(label, []).extend([channel] if channel >= 0 else [])
    return {label: sorted(used) for label, used in cells.items()}


def _faults(problem: SettledProblem, plan: Assignment) -> list[Fault]:
    header, *rows = breach_rows(problem, plan, str)
    return [_fault(header, list(map(str, row))) for row in rows]


def _listed_faults(path: Path) -> list[Fault] | None:
    """Of a file that `fastui check --out` wrote; `None` for any other."""
    for separator in ",;\t":
        header, rows = _table_in(path, separator)
        faults = []
        for line, cells in rows if header else ():
            if dict(zip(header, cells, strict=False)).get("hard", "").lower() not in ("yes", "no"):
                cause = "this row is not a broken constraint: its column hard must be yes or no"
                raise InputError(cause, "Remove it", path.name, line)
            faults.append(_fault(header, list(map(read_label, cells))))
        if header:
            return faults
    return None


def _table_in(path: Path, separator: str) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The headings of such a list, or none; and the rows below them."""
    with suppress(InputError):
        rows = ((line, cells) for line, cells in read_grid(path).every_row(separator) if any(cells))
        for _, cells in islice(rows, MOST_TITLE_ROWS + 1):
            if set(_OF_LIST) <= set(header := [cell.strip().lower() for cell in cells]):
                return header, rows
    return [], iter(())


def _fault(header: Sequence[object], row: list[str]) -> Fault:
    fields = dict(zip(header, row, strict=False))
    first, other, rule, hard, text = (fields.get(key, "") for key in _OF_LIST)
    return Fault(tuple(sorted(filter(None, (first, other)))), rule, hard.lower() == "yes", text)
