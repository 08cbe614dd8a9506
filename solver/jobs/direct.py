"""A job that `solve` runs itself. It gets a run folder, so that the dashboard shows it too."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from solver.jobs.files import copy_plain, lock
from solver.jobs.running import JobRun
from solver.jobs.runs import INPUT, Record, fresh_name, save_run
from solver.jobs.settings import Job, file_settings, settings_of
from solver.jobs.sources import copy_files, parts_in
from solver.model.result import Event, Result
from solver.strategy.cluster.connection import connect


class DirectRun:
    """Making one reads the job's files; only then is its folder made."""

    def __init__(self, job: Job, results: Path) -> None:
        if job.scheduler:
            connect(job.scheduler)
        self._job = JobRun(job, Path())
        self.objective = self._job.run.objective
        self._record: Record | None = None
        if job.out is None:
            self.folder, self._record = _new_folder(results, self._job.problem.name, job, Path())
        else:
            self.folder = Path(job.out)
            self.folder.mkdir(parents=True, exist_ok=True)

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


def _new_folder(results: Path, name: str, job: Job, base: Path) -> tuple[Path, Record]:
    """The folder stays locked while this process lives, which shows that the run is alive."""
    while True:
        folder = results / fresh_name(name, lambda name: (results / name).exists())
        with contextlib.suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
        if not results.is_dir():
            raise NotADirectoryError(20, "Not a directory", str(results))
    lock(folder, patience=1)
    (folder / INPUT).mkdir()
    settings = {key: value for key, value in settings_of(job).items() if value is not None}
    for key in file_settings(settings):
        source = (base / settings[key]).resolve()
        kept = source.name if source.is_dir() else Path(settings[key]).name
        settings[key] = f"{key}-{kept}" if (folder / INPUT / kept).exists() else kept
        if source.is_dir():
            copy_files(source, parts_in(source), folder / INPUT / settings[key])
        else:
            copy_plain(source, folder / INPUT / settings[key])
    now = time.time()
    record = Record(
        name=name, state="running", origin="solve", settings=settings, submitted=now, started=now
    )
    record.parent = record.settings.pop("parent", None)
    save_run(folder, record)
    return folder, record
