"""From a command's arguments to a job."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solver.formats.jobs import (
    FILE_SETTINGS,
    Job,
    is_job_file,
    make_job,
    place_in_job,
    read_settings,
)
from solver.model.errors import InputError


def job_from(path: Path, **flags: Any) -> Job:
    """`path` is a problem or a job file. Flags override a job file's settings."""
    if not is_job_file(path):
        return make_job({"problem": str(path)}, flags)
    settings = read_settings(path)
    if "problem" not in settings:
        raise InputError("the job names no problem", 'Add problem = "file.csv"', path.name, 1)
    for key in (*FILE_SETTINGS, "out"):
        if key in settings:
            settings[key] = str(path.parent / settings[key])
    return make_job(settings, flags)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Place errors about options in the job file, if `path` is one."""
    try:
        yield
    except InputError as error:
        raise (place_in_job(error, path, {}) if is_job_file(path) else error) from None
