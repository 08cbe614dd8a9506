"""Running a job and writing its files: the one path for `solve` and for the daemon."""

import contextlib
import json
import re
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec

from solver import strategy
from solver.formats.cost259_plans import fits_plan_file, write_cost259_plan
from solver.formats.description import caveats, doubts, summary
from solver.formats.networks.cells import CellTable
from solver.formats.outputs.cell_sheet import with_own_sheets
from solver.formats.outputs.files import write_workbook
from solver.formats.outputs.plans import (
    plan_sheets,
    write_assignment,
    write_changes,
    write_coverage,
    write_list,
    write_wsm,
)
from solver.formats.outputs.reports import (
    LOG_HEADER,
    fault_cause,
    log_line,
    write_domain_sizes,
    write_error,
    write_fault,
)
from solver.formats.reading import read_assignment
from solver.formats.tables.header import NotKnown
from solver.jobs.files import append, write_atomically
from solver.jobs.identity import rules_digest
from solver.jobs.inputs import Inputs, load
from solver.jobs.repeating import write_repeating_job
from solver.jobs.runs import ERROR, RESULT, OutputFiles, Record, save_run
from solver.jobs.settings import problem_settings
from solver.jobs.sources import checksums
from solver.jobs.stored import PROOF_VERSION
from solver.jobs.verifying import ProofFile, certified_status
from solver.model.assignment import Assignment, StartFile
from solver.model.costs import as_number
from solver.model.errors import InputError
from solver.model.result import Event, InternalError, Result
from solver.model.settings import Job
from solver.settling import settle_for_search
from solver.strategy.cluster.connection import require_dask
from solver.verify.argument import VerifiedBound
from solver.verify.certificate import Certificate
from solver.verify.limits import INFEASIBLE

SAVE_EVERY = 0.5
# A run that ends sooner writes each file once.
FIRST_SAVE = 0.1
CLOCK_EVERY = 10.0
# A resumed run gets at least this long, so that it can prove its bounds again.
LEAST_RESUMED = 2.0
# A shorter pause between two kernels still counts as compiling.
COMPILING_PAUSE = 1.0
MOST_WARNINGS = 10


class JobRun:
    """Making one reads the job's files, and raises `InputError` if they or its options are bad."""

    def __init__(
        self,
        job: Job,
        base: Path,
        resume: Path | None = None,
        used: float = 0.0,
        inputs: Inputs | None = None,
    ) -> None:
        """`inputs` are the job's files, if they have been read already."""
        began = time.monotonic()
        if job.tradeoff or job.points:
            cause = "this job is a trade-off" if job.tradeoff else "points are for a trade-off"
            remedy = "Give it to fastui tradeoff" if job.tradeoff else 'Add tradeoff = "channels"'
            raise InputError(cause, remedy).about("tradeoff", "points")
        inputs = inputs or load(job, base)
        self.problem, start, self._wants_workbook = inputs.problem, inputs.start, job.workbook
        self._headings = start.headings if isinstance(start, StartFile) else ()
        self._cells: CellTable | None = inputs.reading.cells if job.workbook else None
        self._resumes, saved = resume is not None, None
        if resume and (path := OutputFiles(resume, self.problem.name).assignment).exists():
            with contextlib.suppress(InputError):
                saved = read_assignment(path, self.problem)
        settled = settle_for_search(self.problem, job.options, start)
        settled = settled.warn(*doubts(settled, inputs.reading))
        used = max(min(used, job.options.time - LEAST_RESUMED), 0)
        elapsed = used + time.monotonic() - began
        self.run: strategy.Run
        if job.scheduler:
            require_dask()
            self.run = strategy.ClusterRun(job.scheduler, settled, job.options, saved, elapsed)
        else:
            self.run = strategy.Run(settled, job.options, saved, elapsed)
        self.run.first_plan_by, self.run.certifies = 2 * elapsed - used, job.certify
        self.kept = job, base
        """The job as its certificate and its job file name it, and the folder of its files."""
        if job.strict:
            self.run.problem.refuse_warnings()
        self._read = {
            "read": summary(self.problem, inputs.reading),
            **caveats(inputs.reading),
            "settings": problem_settings(job),
            "sha256": checksums(job, base),
        }
        if inputs.reading.cells is not None:
            self._read["network_settings"] = inputs.reading.settings

    def execute(
        self,
        folder: Path,
        record: Record | None = None,
        on_event: Callable[[Event], None] = lambda event: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Result:
        """Search, keeping the log, the best assignment and `record` up to date in `folder`."""
        self._files = OutputFiles(folder, self.problem.name)
        self._record, self.run.classifies = record, record is not None
        self._unsaved: Assignment | None = None
        self._changed, self._due, self._saved_at = True, time.monotonic() + FIRST_SAVE, 0.0
        self._has_warned = self._has_saved = False
        self._compiled, self._compiling_until = 0.0, 0.0
        if record:
            record.time_limit, record.warnings = self.run.options.time, []
        for path in (folder / RESULT, folder / ERROR, self._files.proof, self._files.refutation):
            path.unlink(missing_ok=True)
        if not (self._resumes and self._files.log.exists()):
            write_atomically(self._files.log, LOG_HEADER, durable=False)
        job, base = self.kept
        job = replace(job, options=replace(job.options, workers=self.run.workers))
        self._read["job_file"] = write_repeating_job(self._files.job, job, base).name

        def observe(event: Event) -> None:
            self._note(event)
            on_event(event)

        def tick() -> bool:
            if time.monotonic() >= self._due:
                self._save()
            return should_stop()

        try:
            result = self.run.execute(observe, tick)
        except InputError as error:
            if record and record.origin == "solve":
                refuse(folder, error, record)
            raise
        except InternalError as error:
            self._save()
            self._withdraw_bounds()
            fail(folder, error, record)
            self.conclude(error.result)
            raise
        self._save(is_last=True)
        result.details.update(self._read)
        return result

    @cached_property
    def _rules_digest(self) -> str:
        return rules_digest(self.run.problem)

    def _withdraw_bounds(self) -> None:
        lines = self._files.log.read_text("utf-8").splitlines(keepends=True)
        kept = [line for line in lines if not re.match(r"[\d.]+\t(bound|infeasible)\t", line)]
        note = "# The bounds are withdrawn after an internal error.\n"
        write_atomically(self._files.log, "".join(kept) + note)

    def _note(self, event: Event) -> None:
        if event.kind in ("assignment", "bound", "infeasible"):
            append(self._files.log, log_line(event))
        self._unsaved = event.assignment or self._unsaved
        if record := self._record:
            self._changed = True
            record.value = event.value if event.kind == "assignment" else record.value
            record.lower_bound = event.value if event.kind == "bound" else record.lower_bound
            if event.kind == "warning" or not self._has_warned:
                record.message = event.text
            self._has_warned |= event.kind == "warning"
            if event.kind == "warning" and len(record.warnings) < MOST_WARNINGS:
                record.warnings.append(event.text)

    def _note_compiling(self, record: Record, now: float) -> None:
        if (compiled := self.run.compile_seconds) > self._compiled:
            self._compiled, self._compiling_until = compiled, now + COMPILING_PAUSE
        if record.is_compiling != (now < self._compiling_until):
            record.is_compiling, self._changed = not record.is_compiling, True
            # Compiling is off the clock.
            record.started = time.time() - self.run.seconds()

    def _save(self, is_last: bool = False) -> None:
        """After the last, whoever ends the run saves its record."""
        began = time.monotonic()
        if not (self._unsaved or self._has_saved):
            self._unsaved = self.run.fallback
        if self._unsaved:
            write_atomically(
                self._files.assignment, write_assignment(self.run.problem, self._unsaved)
            )
            self._unsaved, self._has_saved = None, True
            # Saving a large assignment must not take more than a small part of the time.
            self._due = began + max(SAVE_EVERY, 20 * (time.monotonic() - began))
        if self._record:
            self._note_compiling(self._record, began)
        if self._record and (self._changed or is_last or began > self._saved_at + CLOCK_EVERY):
            self._record.objective = self.run.objective.value
            self._record.fixed = int(self.run.problem.fixed.sum())
            self._record.rules_digest = self._rules_digest
            self._record.seconds = round(self.run.seconds(), 3)
            if not is_last:
                save_run(self._files.folder, self._record)
            self._changed, self._saved_at = False, began
            self._due = max(self._due, began + SAVE_EVERY / 5)

    def _workbook(self, plan: Assignment, details: dict[str, Any]) -> bytes:
        problem, cells = self.run.problem, self._cells
        sheets = plan_sheets(problem, plan, self._headings, details.get("removed", ()))
        if cells and cells.demand == problem.demand.tolist():
            sheets = with_own_sheets(sheets, cells, self.problem, problem, plan)
        return write_workbook(sheets)

    def _write_proof(self) -> dict[str, Any]:
        """Gives what the result is to say of it. A run that was stopped has had no time for one."""
        board, certifier = self.run.board, self.run.certifier
        nothing = Certificate("0", []), VerifiedBound(0, "No value is below 0.")
        certificate, (bound, text) = certifier.best if certifier and certifier.best else nothing
        if certificate.refutation:
            write_atomically(self._files.refutation, certificate.refutation)
        proof = ProofFile(
            format_version=PROOF_VERSION,
            settings=problem_settings(self.kept[0]),
            sha256=checksums(*self.kept),
            bound=certificate.bound,
            arguments=certificate.arguments,
        )
        write_atomically(self._files.proof, msgspec.json.encode(proof) + b"\n")
        value = board.best.score.exact_value if board and board.best else None
        return {
            "status": certified_status(value, bound),
            "bound": None if bound == INFEASIBLE else as_number(bound),
            "argument": text,
        }

    def conclude(self, result: Result) -> None:
        """Write the remaining files. The result goes last: its presence ends the run."""
        files = self._files
        if result.assignment is None and files.assignment.exists():
            # It is an earlier run's, and must not pass for this one's.
            files.assignment.replace(files.assignment.with_suffix(".previous.csv"))
        problem = self.run.problem
        if result.assignment and problem.today:
            write_atomically(files.changes, write_changes(problem, result.assignment))
        else:
            files.changes.unlink(missing_ok=True)
        if result.assignment and self._wants_workbook:
            write_atomically(files.workbook, self._workbook(result.assignment, result.details))
        elif files.workbook.exists():
            files.workbook.replace(files.workbook.with_suffix(".previous.xlsx"))
        for path, is_wanted, write in (
            (files.coverage, problem.has_points, write_coverage),
            (files.frequencies, problem.is_in_hertz, write_list),
            (files.wsm, problem.is_in_hertz, write_wsm),
        ):
            if result.assignment and is_wanted:
                write_atomically(path, write(problem, result.assignment))
            elif path.exists():
                path.replace(path.with_suffix(".previous" + path.suffix))
        if result.assignment and fits_plan_file(self.problem, result.assignment):
            write_atomically(
                files.cost259_plan, write_cost259_plan(self.problem, result.assignment)
            )
        elif files.cost259_plan.exists():
            files.cost259_plan.replace(files.cost259_plan.with_suffix(".previous.ass"))
        if result.domain_sizes:
            content = write_domain_sizes(self.problem.transmitter_labels, result.domain_sizes)
            write_atomically(files.domain_sizes, content)
        else:
            files.domain_sizes.unlink(missing_ok=True)
        if self.run.certifies and result.stop_reason != "error":
            result.details["certified"] = self._write_proof()
        write_atomically(files.folder / RESULT, json.dumps(result.to_dict(), indent=2) + "\n")
        if record := self._record:
            if record.state != "failed":
                record.state, record.status, record.message = "done", result.status.value, ""
            record.value, record.lower_bound = result.value, result.lower_bound
            record.seconds, record.violations = result.seconds, result.violations
            record.is_compiling, record.warnings = False, []
            record.rules_digest = self._rules_digest
            save_run(files.folder, record)


def refuse(folder: Path, error: InputError, record: Record | None = None) -> None:
    write_atomically(folder / ERROR, write_error(error))
    if record:
        record.state, record.message = "refused", str(error)
        record.is_not_known = isinstance(error, NotKnown)
        save_run(folder, record)


def fail(folder: Path, error: BaseException, record: Record | None = None) -> None:
    """Record a fault of ours, as `refuse` does one of the input."""
    write_atomically(folder / ERROR, write_fault(error))
    if record:
        record.state, record.lower_bound = "failed", None
        record.message = f"internal error, see {ERROR}: {fault_cause(error)}"
        save_run(folder, record)
