"""Reading a study for its view and its preview, and opening a trial. For helper processes."""

import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from msgspec import structs

import solver.studies
from solver import InputError
from solver.jobs import Record, read_run
from solver.studies import Design, Findings, Sample, StudyFolder, Trial
from solver.words import counted, duration, some

REPORT = "report.html"
# A chart has no room for more, and drawing them would hold up a key.
MOST_IMPROVEMENTS = 40


class TrialGroup(NamedTuple):
    """The trials of one configuration on one problem that have ended."""

    mean: float | None
    best: float | None
    deviation: float | None
    ended: int
    failed: int
    unassigned: int
    """Those that have ended without an assignment, but have not failed."""
    is_best: bool
    """Whether no configuration has a lower mean on this problem."""


@dataclass(frozen=True)
class Overview:
    """`cells` is by problem and then by configuration, in the order of the design."""

    design: Design
    cells: list[list[TrialGroup]]
    bounds: list[float | None]
    """A problem's bound is infinite if it has no assignment."""
    report: Path | None


@lru_cache(maxsize=2)
def _remembering(folder: Path, submitted: float) -> StudyFolder:
    """`submitted` tells a study from an earlier one in the same folder."""
    return StudyFolder(folder)


def read_overview(folder: Path, record: Record) -> Overview | None:
    """`None` until the study has begun."""
    if not (findings := _remembering(folder, record.submitted).findings()):
        return None
    design, cells, bounds = findings.design, [], []
    for problem in design.problems:
        samples = [findings.samples[problem.name, entry.name] for entry in design.configurations]
        means = [mean for sample in samples if (mean := sample.mean) is not None]
        cells.append([_cell(sample, min(means, default=None)) for sample in samples])
        bounds.append(_bound(findings, problem.name, samples))
    return Overview(design, cells, bounds, _report(folder))


def _cell(sample: Sample, least_mean: float | None) -> TrialGroup:
    failed = sum(trial.status == "failed" for trial in sample.trials)
    return TrialGroup(
        mean=sample.mean,
        best=sample.best,
        deviation=sample.deviation,
        ended=len(sample.trials),
        failed=failed,
        unassigned=sum(trial.value is None for trial in sample.trials) - failed,
        is_best=least_mean is not None and sample.mean == least_mean,
    )


def _bound(findings: Findings, problem: str, samples: list[Sample]) -> float | None:
    """An exact method may have proved more in a trial than the run that bounded the problem."""
    runs = [trial for sample in samples for trial in sample.trials]
    runs += [findings.bounds[problem]] if problem in findings.bounds else []
    if any(run.status == "infeasible" for run in runs):
        return float("inf")
    return max((run.lower_bound for run in runs if run.lower_bound is not None), default=None)


def _report(folder: Path) -> Path | None:
    return folder / REPORT if os.path.isfile(folder / REPORT) else None


def read_trials(folder: Path, record: Record, design: Design) -> list[Trial]:
    """Those that have ended, of a `design` that is a part of the study's. Traces are thinned."""
    findings = _remembering(folder, record.submitted).findings(design)
    return [_thinned(trial) for trial in findings.trials] if findings else []


def _thinned(trial: Trial) -> Trial:
    stride = len(trial.trace) // MOST_IMPROVEMENTS + 1
    # Counting from the end keeps the last improvement, which is the trial's value.
    return structs.replace(trial, trace=trial.trace[::-stride][::-1])


def size_of(design: Design) -> str:
    counts = {
        "problem": len(design.problems),
        "configuration": len(design.configurations),
        "seed": len(design.seeds),
    }
    limits = [counted(design.steps, "step")] if design.steps else []
    limits += [duration(design.time)] if design.time else []
    size = " × ".join(counted(count, noun) for noun, count in counts.items())
    return f"{size}, {' or '.join(limits)} a trial"


def describe_study(folder: Path) -> list[str]:
    """For the preview."""
    if not (design := StudyFolder(folder).design()):
        return []
    sentences = [
        f"{size_of(design)}.",
        f"Problems: {some([problem.name for problem in design.problems])}.",
        f"Configurations: {some([entry.name for entry in design.configurations], between='; ')}.",
    ]
    report = _report(folder)
    return sentences + ([f"Report: {report}"] if report else [])


def open_as_run(folder: Path, design: Design, seed: int, results: Path) -> tuple[Path, Record]:
    """`design` has one problem and one configuration."""
    place = design.place(design.problems[0], design.configurations[0], seed)
    run_folder = solver.studies.open_trial(folder, place, results)
    if not (record := read_run(run_folder)):
        raise InputError("the run's record cannot be read", "Delete the folder", str(run_folder))
    return run_folder, record
