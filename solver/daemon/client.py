"""What a dashboard or a script does to get work done: start a daemon, and drop files for it."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys
import time
from itertools import count, filterfalse
from pathlib import Path
from typing import Any

from solver.building.philadelphia import philadelphia_problem
from solver.daemon.control import Control
from solver.formats.clutter import is_unfinished
from solver.formats.folders import names_in, refuse_unfinished
from solver.formats.outputs.problems import write_matrix
from solver.formats.reading import stem
from solver.jobs.files import TEMPORARY, copy_plain, share, short_name, write_atomically
from solver.jobs.settings import file_settings, write_job
from solver.jobs.sources import copy_files
from solver.model.errors import InputError

STARTING = 15.0


def start_daemon(command: list[str], inbox: Path, results: Path) -> subprocess.Popen[bytes]:
    """Start `command daemon`, so that it outlives us, and wait until it is alive."""
    folders = ["--inbox", str(inbox.resolve()), "--results", str(results.resolve())]
    control = Control(results)
    control.folder.mkdir(parents=True, exist_ok=True)
    with (errors := control.folder / "stderr.log").open("wb") as stream:
        process = subprocess.Popen(
            [sys.executable, "-P", *command, "daemon", "--quiet", *folders],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=stream,
            start_new_session=True,
        )
    deadline = time.monotonic() + STARTING
    while process.poll() is None and time.monotonic() < deadline:
        if (status := control.status()) and status.pid == process.pid:
            return process
        time.sleep(0.05)
    said = errors.read_text("utf-8", "replace").strip().rpartition("\n")[2].rstrip(".")
    raise InputError(f"the daemon did not start ({said})", "Run fastui daemon to see why")


def drop_example(inbox: Path) -> str:
    """Drop Ph6, and return the file's name."""
    inbox.mkdir(parents=True, exist_ok=True)
    names = (f"Ph6-{number}.csv" if number > 1 else "Ph6.csv" for number in count(1))
    name = next(name for name in names if not os.path.lexists(inbox / name))
    write_atomically(inbox / name, write_matrix(philadelphia_problem("Ph6")), shared=True)
    return name


def submit(inbox: Path, settings: dict[str, Any]) -> None:
    """Drop a job file with `settings`, and copies of the files that they name."""
    files = {key: Path(settings[key]) for key in file_settings(settings)}
    names = {
        key: path.resolve().name if path.is_dir() else path.name for key, path in files.items()
    }
    job = short_name(stem(files["problem"])) + ".toml"
    inbox.mkdir(parents=True, exist_ok=True)
    for name in (job, *names.values()):
        with contextlib.suppress(OSError):
            # A folder stands empty for a while after it has been taken.
            (inbox / name).rmdir()
        if os.path.lexists(inbox / name):
            raise InputError(f"{name} is already in the inbox", "Wait until it has been taken")
    draft = inbox / (TEMPORARY + secrets.token_hex(6))
    draft.mkdir()
    try:
        for key, path in files.items():
            if path.is_dir():
                refuse_unfinished(inside := names_in(path))
                copy_files(path, filterfalse(is_unfinished, inside), draft / names[key])
            else:
                copy_plain(path.resolve(strict=True), draft / names[key])
        share(draft, inbox)
        # The job goes first, so that the problem cannot run without it.
        write_atomically(inbox / job, write_job(settings | names), shared=True)
        for name in names.values():
            (draft / name).rename(inbox / name)
    finally:
        shutil.rmtree(draft)
