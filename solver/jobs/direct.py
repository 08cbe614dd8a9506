"""A run folder for a job that `solve` runs itself, so that the dashboard shows it too."""

import contextlib
import time
from pathlib import Path

from solver.formats.jobs import FILE_SETTINGS, Job, settings_of
from solver.jobs.files import copy_plain, lock
from solver.jobs.runs import INPUT, Record, fresh_name, save_run


def new_run_folder(results: Path, name: str, job: Job, base: Path) -> tuple[Path, Record]:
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
    for key in FILE_SETTINGS:
        if key in settings:
            source = (base / settings[key]).resolve()
            kept = source.name if source.is_dir() else Path(settings[key]).name
            settings[key] = f"{key}-{kept}" if (folder / INPUT / kept).exists() else kept
            copy_plain(source, folder / INPUT / settings[key])
    now = time.time()
    record = Record(
        name=name, state="running", origin="solve", settings=settings, submitted=now, started=now
    )
    save_run(folder, record)
    return folder, record
