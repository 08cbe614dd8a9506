"""Running a trade-off and writing its files, for the command, the daemon and Python alike."""

import math
import shutil
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from msgspec import structs

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.formats.description import doubts
from solver.formats.outputs.files import write_csv
from solver.jobs.direct import keep_inputs
from solver.jobs.files import remove_drafts, write_atomically, write_record
from solver.jobs.inputs import Inputs, load
from solver.jobs.running import JobRun
from solver.jobs.runs import INPUT, Record, fresh_name, read_run, save_run
from solver.jobs.settings import file_settings, make_job, settings_of
from solver.model.assignment import Assignment
from solver.model.checker import score
from solver.model.errors import InputError
from solver.model.problem import Problem
from solver.model.result import StopReason
from solver.model.settings import USUAL_MOVE_COST, Job, available_cores
from solver.strategy.cluster.connection import connect
from solver.strategy.scheduler import Launch
from solver.strategy.stages import Stage
from solver.studies.direct import holding
from solver.studies.records import TRIALS, StudyFolder
from solver.studies.scheduling import Stopped
from solver.studies.tradeoff.curve import CURVE, Curve, Point, read_curve
from solver.studies.tradeoff.problems import Family
from solver.studies.tradeoff.search import CurveSearch, PointTask
from solver.studies.tradeoff.standing import PointStanding, take_in
from solver.studies.trial import proof_in
from solver.studies.workers import Workers

SAVE_EVERY = 0.5
PAGE_SECONDS, READINGS_A_FOLDER, MOST_RESERVED = 1.5, 0.3, 0.25
"""The time that is kept for writing: the page, and each point's folder; at most this share."""
EXPLAINING = 2.0
_OF_TRADEOFF = ("tradeoff", "points", "out", "json", "scheduler", "priority", "parent")


class TradeOffSearch:
    """Making one settles every point, or raises `InputError`."""

    def __init__(self, problem: Problem, start: Assignment | None, job: Job) -> None:
        self._began, self.job = time.monotonic(), job
        if job.certify:
            cause = "a trade-off writes no certificates"
            raise InputError(cause, "Certify a point with its job file").about("certify")
        self.family = Family(problem, start, job.options, job.tradeoff or "", job.points)
        self.points = [PointStanding(*item) for item in self.family.points.items()]
        widest = self.points[-1].variant.problem
        today = score(widest, widest.todays_assignment(), 0) if widest.today else None
        self.curve = Curve(
            name=problem.name,
            over=self.family.over,
            objective=widest.objective.value,
            time=job.options.time,
            points=[point.point() for point in self.points],
            today=today.value if today and today.valid else None,
            warnings=list(widest.warnings),
        )

    def search(
        self, should_stop: Callable[[Curve], bool], used: float = 0.0, reserved: float = 0.0
    ) -> bool:
        """False if it was stopped. `curve` is brought up to date before each `should_stop`."""
        options, notes, warnings = self.job.options, list[str](), self.curve.warnings
        workers = Workers[PointTask](
            options.workers or available_cores(), self.job.scheduler, notes
        )

        def update() -> None:
            sacrifices = sorted(
                search.sacrifices, key=lambda item: (item.value is None, item.value)
            )
            self.curve = structs.replace(
                self.curve,
                seconds=round(search.seconds(), 3),
                points=[point.point() for point in self.points],
                sacrifices=sacrifices,
                warnings=list(dict.fromkeys([*warnings, *notes, *search.failures])),
            )

        def tick() -> bool:
            update()
            return should_stop(self.curve)

        used += time.monotonic() - self._began
        search = CurveSearch(self.family, self.points, workers, tick, used)
        try:
            with closing(workers):
                search.run(options.time - reserved)
        except (Stopped, KeyboardInterrupt):
            return False
        finally:
            update()
        return True


class TradeOffRun:
    """Of a job. Making one reads its files."""

    def __init__(self, job: Job, base: Path) -> None:
        began = time.monotonic()
        # A replan's start may have cells that have since left the network.
        options = replace(job.options, replan=job.options.replan or job.tradeoff == "changes")
        inputs = self._inputs = load(replace(job, options=options), base)
        self._reading = time.monotonic() - began
        self.tradeoff = TradeOffSearch(inputs.problem, inputs.start, job)
        widest = self.tradeoff.points[-1].variant.problem
        widest = widest.warn(*doubts(widest, inputs.reading))
        if job.strict:
            widest.refuse_warnings()
        self.tradeoff.curve = structs.replace(self.tradeoff.curve, warnings=list(widest.warnings))

    def execute(self, folder: Path, record: Record, should_stop: Callable[[Curve], bool]) -> bool:
        """It goes on from what `folder` holds of the same points. False if it was stopped."""
        tradeoff, kept, due = self.tradeoff, StudyFolder(folder), 0.0
        (folder / TRIALS).mkdir(exist_ok=True)
        remove_drafts(folder / TRIALS)
        for index, point in enumerate(tradeoff.points):
            trial, result = kept.trial(point.variant.digest), kept.result(point.variant.digest)
            if trial and result:
                point.seconds = trial.seconds
                take_in(tradeoff.points, index, trial, result)

        def save() -> None:
            for point in tradeoff.points:
                if not point.is_saved:
                    kept.save_trial(point.variant.digest, *point.saved())
                    point.is_saved = True
            curve = tradeoff.curve
            write_record(folder / CURVE, curve, durable=False)
            record.trials_done, record.trials = curve.proved, len(curve.points)
            record.seconds, record.time_limit = curve.seconds, curve.time
            record.objective, record.warnings = curve.objective, curve.warnings
            save_run(folder, record, durable=False)

        def tick(curve: Curve) -> bool:
            nonlocal due
            if time.monotonic() >= due:
                save()
                due = time.monotonic() + SAVE_EVERY
            return should_stop(curve)

        writing = PAGE_SECONDS + READINGS_A_FOLDER * self._reading * len(tradeoff.points)
        reserved = min(writing, MOST_RESERVED * tradeoff.curve.time)
        is_whole = tradeoff.search(tick, record.seconds + self._reading, reserved)
        save()
        return is_whole

    def conclude(self, folder: Path, record: Record, is_cancelled: bool = False) -> None:
        """Write the tables, the page, and a run folder for each point."""
        from solver.studies.tradeoff.page import page

        curve = self.tradeoff.curve
        _write_rows(folder / "tradeoff.csv", [point.row(curve.over) for point in curve.points])
        _write_rows(folder / "channels.csv", [sacrifice.row() for sacrifice in curve.sacrifices])
        write_atomically(folder / "tradeoff.html", page(curve))
        for earlier in folder.glob(f"{curve.over}-[0-9]*"):
            if (run := read_run(earlier)) and run.parent == folder.resolve().name:
                shutil.rmtree(earlier)
        for point in () if is_cancelled else curve.points:
            open_point(folder, point, folder / f"{curve.over}-{point.size}", self._inputs)
        record.state = "cancelled" if is_cancelled else "done"
        save_run(folder, record)


def _write_rows(path: Path, rows: list[dict[str, Any]]) -> None:
    if rows:
        write_atomically(path, write_csv([rows[0].keys(), *(row.values() for row in rows)]))
    else:
        path.unlink(missing_ok=True)


class DirectTradeOff:
    """A trade-off that the command or a Python program runs itself."""

    def __init__(self, job: Job, results: Path) -> None:
        self._job, self.run = job, TradeOffRun(job, Path())
        if job.scheduler:
            connect(job.scheduler)
        name = fresh_name(self.curve.name, lambda name: (results / name).exists())
        self.folder = Path(job.out) if job.out else results / name

    @property
    def curve(self) -> Curve:
        return self.run.tradeoff.curve

    def execute(self, should_stop: Callable[[Curve], bool]) -> bool:
        """False if it was stopped. Its files are written all the same."""
        with holding(self.folder, "tradeoff"):
            now = time.time()
            record = Record(name=self.curve.name, kind="tradeoff", state="running", origin="solve")
            record.submitted = record.started = now
            save_run(self.folder, record)
            with TemporaryDirectory(prefix=".copying-", dir=self.folder) as draft:
                record.settings = keep_inputs(Path(draft), replace(self._job, out=None, json=False))
                shutil.rmtree(self.folder / INPUT, ignore_errors=True)
                (Path(draft) / INPUT).rename(self.folder / INPUT)
            if self._job.options.move_cost is USUAL_MOVE_COST:
                # Once stated, it would stay 1 beside a point's limit on the changes.
                del record.settings["move_cost"]
            is_whole = self.run.execute(self.folder, record, should_stop)
            self.run.conclude(self.folder, record)
        return is_whole


def open_point(folder: Path, point: Point, target: Path, inputs: Inputs | None = None) -> None:
    """Make `target` an ordinary run folder, with what the trade-off has found for the point."""
    whole, kept = read_run(folder), StudyFolder(folder)
    trial, result = kept.trial(point.digest), kept.result(point.digest)
    if not (whole and read_curve(folder)):
        raise InputError("this is not the folder of a trade-off", "Run it again", str(folder))
    settings = {key: value for key, value in whole.settings.items() if key not in _OF_TRADEOFF}
    settings |= {key: str(folder / INPUT / settings[key]) for key in file_settings(settings)}
    job = make_job(settings, point.settings, {"time": EXPLAINING}, base=Path())
    # The folder appears whole or not at all.
    with TemporaryDirectory(prefix=".opening-", dir=target.parent) as hidden:
        (draft := Path(hidden) / "run").mkdir()
        settings = keep_inputs(draft, job)
        run = JobRun(make_job(settings), draft / INPUT, inputs=inputs)
        run.kept = make_job(settings, {"time": max(point.seconds, EXPLAINING)}), draft / INPUT
        run.run.stages = [Stage(_search_no_more, "auto")]
        if trial and result:
            run.run.known_bound, run.run.saved_by = (
                proof_in(trial, result.result),
                trial.found_by or "",
            )
            run.run.saved = (
                None if result.channels is None else Assignment(np.array(result.channels))
            )
        record = Record(name=whole.name, origin="solve", settings=settings_of(run.kept[0]))
        record.submitted, record.parent = math.nextafter(whole.submitted, 0), folder.resolve().name
        ended = run.execute(draft, record)
        if point.value is not None and not (ended.value is not None and ended.value <= point.value):
            raise RuntimeError(f"the point {point.size} has {ended.value}, not {point.value}")
        reason: StopReason = "proved" if ended.stop_reason == "proved" else "time"
        run.conclude(replace(ended, seconds=point.seconds, stop_reason=reason))
        draft.rename(target)


def _search_no_more(context: Context, launch: Launch) -> Slices[None]:
    yield from ()
