"""The job file in a run's folder, which repeats the run."""

import hashlib
import os
from itertools import count
from pathlib import Path

from solver.jobs.files import write_atomically
from solver.jobs.settings import file_settings, settings_of, usual_settings, write_job
from solver.model.settings import Job
from solver.version import __version__

_OF_ONE_RUN = ("out", "json", "priority", "scheduler", "parent")
_ALWAYS_STATED = ("method", "time", "seed", "workers")
_SEAL = "# A later run in this folder replaces this file, unless you have changed it. Checksum: "


def write_repeating_job(path: Path, job: Job, base: Path) -> Path:
    """`base` is the folder that the job's files are named from. Returns where it is written.

    That is `path`, or a numbered name beside it if a user's file is there.
    """
    usual = usual_settings(job)
    settings = {
        key: value
        for key, value in settings_of(job).items()
        if key in _ALWAYS_STATED or (value != usual[key] and key not in _OF_ONE_RUN)
    }
    for key in file_settings(settings):
        settings[key] = os.path.relpath(_located(base / settings[key]), path.parent.resolve())
    content = f"# To repeat this run of fastui {__version__}, give this file to fastui solve.\n"
    content += write_job(settings)
    target, numbers = path, count(2)
    while os.path.lexists(target) and not is_unchanged(target):
        target = path.with_stem(f"{path.stem}-{next(numbers)}")
    write_atomically(target, content + _seal(content), durable=False)
    return target


def is_unchanged(path: Path) -> bool:
    """Whether it is a job file that a run has written, and nobody has edited."""
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return False
    text = path.read_text("utf-8", "replace")
    content = text.rpartition(_SEAL)[0]
    return text == content + _seal(content)


def _seal(content: str) -> str:
    digest = hashlib.sha256(content.encode("utf-8", "backslashreplace")).hexdigest()
    return f"{_SEAL}{digest[:12]}\n"


def _located(path: Path) -> Path:
    """A link to a file keeps its own name, since the problem is named after it."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name
