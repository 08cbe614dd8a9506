"""Turning files in the inbox into a run folder, exactly once, wherever a crash may fall.

1. A hidden claim folder in the inbox gets a note of the plan, and the files are renamed into it.
2. They are copied to a hidden folder under the results, which is renamed to the run's name.
3. The claim folder is removed.

Each step can be repeated, and only renames within one file system must be atomic.
"""

import contextlib
import os
import shutil
import time
from pathlib import Path

from msgspec import Struct

from solver.daemon.companions import Bundle
from solver.daemon.inbox import CLAIM
from solver.jobs.files import TEMPORARY, copy_plain, read_record, sync, write_record
from solver.jobs.runs import INPUT, OutputFiles, Record, fresh_name, save_run

_PLAN = ".plan.json"
STAGING = ".staging-"


class Plan(Struct):
    bundle: Bundle
    submitted: float


def claim(inbox: Path, results: Path, bundle: Bundle) -> Path | None:
    """The new run folder, or `None` if the files were taken away meanwhile."""
    name = unused_name(inbox, results, bundle.name)
    folder = inbox / (CLAIM + name)
    folder.mkdir()
    try:
        write_record(folder / _PLAN, Plan(bundle, time.time()))
        for dropped in bundle.dropped:
            (inbox / dropped).rename(folder / dropped)
    except OSError as error:
        _release(inbox, folder)
        if isinstance(error, FileNotFoundError):
            return None
        raise
    sync(folder)
    sync(inbox)
    return complete(inbox, results, folder)


def unused_name(inbox: Path, results: Path, problem: str) -> str:
    return fresh_name(
        problem, lambda name: (results / name).exists() or (inbox / (CLAIM + name)).exists()
    )


def open_claims(inbox: Path) -> list[Path]:
    return [path for path in sorted(inbox.glob(CLAIM + "*")) if _is_own_folder(path)]


def _is_own_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink() and path.stat().st_uid == os.geteuid()


def complete(inbox: Path, results: Path, folder: Path) -> Path | None:
    """Finish a claim, or undo it if it was cut off before it held all its files."""
    target = results / folder.name.removeprefix(CLAIM)
    is_new = not target.exists()
    if is_new:
        plan = read_record(folder / _PLAN, Plan)
        if not plan or not all(os.path.lexists(folder / name) for name in plan.bundle.dropped):
            _release(inbox, folder)
            return None
        create_run(target, plan.bundle, folder, plan.submitted)
    shutil.rmtree(folder, ignore_errors=True)
    return target if is_new else None


def _release(inbox: Path, folder: Path) -> None:
    for item in list(folder.iterdir()):
        if item.name == _PLAN or item.name.startswith(TEMPORARY):
            item.unlink()
            continue
        name = item.name
        while os.path.lexists(inbox / name):
            name = f"earlier-{name}"
        item.rename(inbox / name)
    folder.rmdir()


def create_run(target: Path, bundle: Bundle, dropped_in: Path, submitted: float) -> None:
    staging = target.with_name(STAGING + target.name)
    shutil.rmtree(staging, ignore_errors=True)
    try:
        (staging / INPUT).mkdir(parents=True)
        for name in bundle.dropped:
            copy_plain(dropped_in / name, staging / INPUT / name)
        source = target.with_name(bundle.source or target.name)
        for name in bundle.borrowed:
            # A worker will say so if the earlier run has been deleted by now.
            with contextlib.suppress(FileNotFoundError):
                copy_plain(source / INPUT / name, staging / INPUT / name)
        if bundle.continues and (best := OutputFiles(source, bundle.name).assignment).exists():
            copy_plain(best, staging / best.name)
        sync(staging / INPUT)
        record = Record(
            name=bundle.name,
            settings=bundle.settings,
            job_file=bundle.job_file,
            submitted=submitted,
        )
        save_run(staging, record)
        staging.rename(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    sync(target.parent)
