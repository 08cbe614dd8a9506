"""Opening a trial: making an ordinary run folder from what its study has kept."""

import math
import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from solver.engine.board import Board
from solver.engine.instance import Instance
from solver.formats.outputs.plans import write_assignment
from solver.formats.outputs.reports import LOG_HEADER, log_line
from solver.jobs.direct import keep_inputs
from solver.jobs.files import short_name, write_atomically
from solver.jobs.repeating import write_repeating_job
from solver.jobs.running import JobRun
from solver.jobs.runs import INPUT, OutputFiles, Record, read_run
from solver.jobs.settings import file_settings, make_job
from solver.model.arrays import Ints
from solver.model.checker import score
from solver.model.errors import InputError
from solver.model.methods import method_names
from solver.model.result import Event
from solver.model.settings import Options
from solver.strategy.results import build_result, domain_sizes
from solver.studies.records import Design, StudyFolder, Trial, TrialPlace, TrialResult
from solver.studies.trial import proof_in
from solver.words import number

LONGEST_NAME_PART = 80
_MADE_ANEW = ("problem", "status", "lower_bound", "proof")
"""The keys of a trial's result that its file's name and its problem's bound may change."""
_AGAIN = "Run the study again in a new folder"


def open_trial(study: Path, place: TrialPlace, results: Path) -> Path:
    """The run folder of a trial, which is made in `results` unless it is there already."""
    target = results / _folder_name(study, place)
    if read_run(target):
        return target
    folder = StudyFolder(study)
    design, trial, kept = folder.design(), folder.trial(place.key), folder.result(place.key)
    if not (design and trial):
        raise InputError("this trial has not ended", "Choose one that has")
    if trial.status == "failed":
        raise InputError(f"this trial failed: {trial.message}", "Choose one that has a result")
    if not place.problem.settings:
        cause = f"{place.problem.name} was given as a Python object, so the study has no file of it"
        raise InputError(cause, "Give the study its problems as files")
    if not kept:
        raise InputError("the result of this trial is missing or damaged", _AGAIN)
    bound_key = design.bound_key(place.problem)
    bounded = trial.with_bound(folder.trial(bound_key))
    prover = kept if bounded == trial else folder.result(bound_key) or kept

    # The folder appears whole or not at all.
    with TemporaryDirectory(prefix=".opening-", dir=results) as hidden:
        draft = Path(hidden) / "run"
        draft.mkdir()
        settings = keep_inputs(draft, make_job(_settings(study, design, place, kept)))
        # A method that was given as a function has no name by which a job could find it.
        is_named = set(Options(method=settings["method"]).methods) <= set(method_names())
        stand_in = {} if is_named else {"method": "auto", "parameters": {}}
        run = _EndedRun(make_job(settings | stand_in, base=draft / INPUT), draft / INPUT)
        run.write(draft, _record(study, settings), bounded, kept, prover.result)
        try:
            draft.rename(target)
        except OSError:
            # Somebody else may have opened the same trial meanwhile.
            if not read_run(target):
                raise
    return target


def _folder_name(study: Path, place: TrialPlace) -> str:
    names = (short_name(name, LONGEST_NAME_PART) for name in (study.name, place.problem.name))
    return re.sub(r"[^\w-]", "_", f"{'-'.join(names)}-trial-{place.key[:8]}")


def _settings(study: Path, design: Design, place: TrialPlace, kept: TrialResult) -> dict[str, Any]:
    """Those of a job that repeats the trial."""
    settings = place.problem.settings
    files = {key: str(study / INPUT / settings[key]) for key in file_settings(settings)}
    search = {
        "method": place.configuration.method,
        "parameters": place.configuration.parameters,
        "seed": place.seed,
        "steps": design.steps,
        # Under steps alone, a job's usual time would end a long trial early.
        "time": kept.result["options"]["time"],
        "workers": 1,
    }
    return settings | files | search


def _record(study: Path, settings: dict[str, Any]) -> Record:
    """It is dated just before its study, so a list with the newest first has it right below."""
    parent = read_run(study)
    submitted = math.nextafter(parent.submitted if parent else study.stat().st_mtime, 0)
    return Record(
        name="", origin="solve", settings=settings, submitted=submitted, parent=study.name
    )


class _EndedRun(JobRun):
    """A job whose search has been done elsewhere. It writes its files as any other does."""

    def write(
        self, folder: Path, record: Record, trial: Trial, kept: TrialResult, prover: dict[str, Any]
    ) -> None:
        """`prover` is the result of the run that has proved the trial's bound."""
        problem = self.run.problem
        self._files, self._record = OutputFiles(folder, self.problem.name), record
        record.name, record.objective = self.problem.name, problem.objective.value
        record.fixed = int(problem.fixed.sum())

        board, assignment = Board(Instance(problem, narrows=True)), None
        if kept.channels is not None:
            channels = np.array(kept.channels)
            self._check(channels, trial)
            board.offer(board.instance.from_plan(channels), trial.found_by or "")
            assignment = problem.completed(channels)
            write_atomically(self._files.assignment, write_assignment(problem, assignment))
        if proof := proof_in(trial, prover):
            board.adopt(proof)

        events = [event for event in board.events if event.kind in ("bound", "infeasible")]
        events += [
            Event(step.seconds, "assignment", step.value, step.found_by) for step in trial.trace
        ]
        write_atomically(self._files.log, LOG_HEADER + "".join(map(log_line, events)))

        result = build_result(
            problem,
            self.run.options,
            board,
            seconds=trial.seconds,
            compile_seconds=kept.result["compile_seconds"],
            stop_reason=trial.stop_reason,
            warnings=tuple(kept.result["warnings"]),
            domain_sizes=domain_sizes(board, wait=True),
        )
        # In `result.json`, details take the place of the fields that have their names.
        details = {key: value for key, value in kept.result.items() if key not in _MADE_ANEW}
        details |= self._read
        if self.run.options.method == record.settings["method"]:
            details["job_file"] = write_repeating_job(self._files.job, *self.kept).name
        if board.infeasible:
            details["explanation"] = prover["explanation"]
        self.conclude(replace(result, assignment=assignment, details=details))

    def _check(self, channels: Ints, trial: Trial) -> None:
        problem = self.run.problem
        found = score(problem, channels, sample=0) if len(channels) == problem.size else None
        if not (found and found.valid and found.value == trial.value):
            cause = (
                f"the checker does not confirm this trial's value of {number(trial.value)}, "
                "so the study's files have changed"
            )
            raise InputError(cause, _AGAIN)
