"""A job that `solve` runs itself. It gets a run folder, so that the dashboard shows it too."""

import contextlib
import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from msgspec import Struct

from solver.formats.recipe import Recipe
from solver.jobs.files import lock, read_record
from solver.jobs.running import JobRun
from solver.jobs.runs import INPUT, PROOF, Record, fresh_name, save_run
from solver.jobs.settings import file_settings, make_job, recipe_of, settings_of
from solver.jobs.sources import checksums_of, copy_source
from solver.model.errors import InputError
from solver.model.result import Event, Result
from solver.model.settings import Job
from solver.strategy.cluster.connection import connect


class _Vouched(Struct):
    sha256: dict[str, str]


class DirectRun:
    """Making one reads the job's files; only then is its folder made."""

    def __init__(self, job: Job, results: Path) -> None:
        if job.scheduler:
            connect(job.scheduler)
        self._job = JobRun(job, Path())
        self.objective = self._job.run.objective
        self._record: Record | None = None
        if job.out is None:
            self.folder, self._record = _new_folder(results, self._job.problem.name, job)
            settings = self._record.settings
        else:
            self.folder = Path(job.out)
            self.folder.mkdir(parents=True, exist_ok=True)
            settings = keep_inputs(self.folder, job) if job.certify else {}
        if settings:
            self._job.kept = make_job(settings), self.folder / INPUT

    def execute(
        self, on_event: Callable[[Event], None], on_tick: Callable[[float], None]
    ) -> Result:
        """`on_tick` is told the run's seconds, many times in each."""

        def tick() -> bool:
            on_tick(self._job.run.seconds())
            return False

        result = self._job.execute(self.folder, self._record, on_event, tick)
        self._job.conclude(result)
        return result


def _new_folder(results: Path, name: str, job: Job) -> tuple[Path, Record]:
    """The folder stays locked while this process lives, which shows that the run is alive."""
    while True:
        folder = results / fresh_name(name, lambda name: (results / name).exists())
        with contextlib.suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
        if not results.is_dir():
            raise NotADirectoryError(20, "Not a directory", str(results))
    lock(folder, patience=1)
    settings = keep_inputs(folder, job)
    now = time.time()
    record = Record(
        name=name, state="running", origin="solve", settings=settings, submitted=now, started=now
    )
    record.parent = record.settings.pop("parent", None)
    save_run(folder, record)
    return folder, record


def keep_inputs(folder: Path, job: Job) -> dict[str, Any]:
    """Copy the job's files to `input/`, and give its settings with their names there."""
    base, names = folder / INPUT, set[str]()
    base.mkdir(exist_ok=True)
    recipe = recipe_of(job, Path())
    settings = {key: value for key, value in settings_of(job).items() if value is not None}
    for key in file_settings(settings):
        source = Path(settings[key]).resolve()
        name = source.name if source.is_dir() else Path(settings[key]).name
        settings[key] = name = f"{key}-{name}" if name in names else name
        names.add(name)
        if os.path.lexists(target := base / name):
            if list(checksums_of(target, recipe).values()) == list(
                checksums_of(source, recipe).values()
            ):
                continue
            _remove_earlier_copy(folder, target, recipe)
        copy_source(source, recipe, target)
    return settings


def _remove_earlier_copy(folder: Path, target: Path, recipe: Recipe) -> None:
    """Remove `target`, but only if an earlier certificate in `folder` shows that it is a copy."""
    checksums = checksums_of(target, recipe).items()
    earlier = (read_record(path, _Vouched) for path in folder.glob(f"*{PROOF}"))
    files = [path for path in (target, *target.rglob("*")) if not path.is_dir()]
    if len(files) != len(checksums) or not any(
        each and checksums <= each.sha256.items() for each in earlier
    ):
        cause = f"a certified run keeps its files in {INPUT}, where another has this name"
        raise InputError(cause, "Move that one, or give another --out", str(target))
    if target.is_dir():
        shutil.rmtree(target)
    else:
        target.unlink()
