"""Turning files in the inbox into a run folder, exactly once, wherever a crash may fall.

1. A hidden claim folder in the inbox gets a note of the intent, and the files are renamed into it.
2. They are copied to a hidden folder under the results, which is renamed to the run's name.
3. The claim folder is removed. If a file in it may still be open for writing, it is kept as a
   `.taken-` folder instead, and watched.

Each step can be repeated, and only renames within one file system must be atomic.

A folder is emptied and left standing, since more may be on its way into it. One that the daemon
may not change can only be renamed where it stands, so it goes beside the claim, and is made anew.
"""

import contextlib
import hashlib
import os
import shutil
import stat
import time
from dataclasses import replace
from pathlib import Path

from msgspec import Struct

from solver.daemon.intake.companions import Bundle
from solver.daemon.intake.folders import WATCHED
from solver.daemon.intake.inbox import CLAIM, TAKEN
from solver.daemon.intake.leases import is_being_written
from solver.daemon.room import require_room
from solver.formats.clutter import is_unfinished
from solver.jobs.files import TEMPORARY, copy_plain, read_record, sync, write_record
from solver.jobs.runs import (
    INPUT,
    SUPERSEDED,
    OutputFiles,
    Record,
    fresh_name,
    save_run,
    supersede_with_borrowers,
)
from solver.studies.records import copy_trials

_INTENT, _SEEN = ".plan.json", ".seen.json"
STAGING = ".staging-"


class Intent(Struct):
    bundle: Bundle
    submitted: float


def claim(inbox: Path, results: Path, bundle: Bundle) -> Path | None:
    """The new run folder, or `None` if the files were taken away meanwhile."""
    require_room(results, [*(inbox / name for name in bundle.dropped), *_borrowed(results, bundle)])
    name = unused_name(inbox, results, bundle.name)
    folder = inbox / (CLAIM + name)
    folder.mkdir()
    try:
        items = [item for dropped in bundle.dropped for item in _items(inbox, dropped)]
        write_record(folder / _INTENT, Intent(replace(bundle, dropped=items), time.time()))
        for item in items:
            target = folder / item if _is_ours(inbox / item) else _beside(folder, item)
            target.parent.mkdir(exist_ok=True)
            (inbox / item).rename(target)
    except OSError as error:
        _release(inbox, folder)
        if isinstance(error, FileNotFoundError):
            return None
        raise
    for parent in {Path(), *(Path(item).parent for item in items)}:
        sync(folder / parent)
        with contextlib.suppress(FileNotFoundError):
            sync(inbox / parent)
    return complete(inbox, results, folder)


def _borrowed(results: Path, bundle: Bundle) -> list[Path]:
    return [results / bundle.source / INPUT / name for name in bundle.borrowed if bundle.source]


def _is_ours(path: Path) -> bool:
    return all(os.access(top, os.W_OK) for top, _, _ in os.walk(path))


def _items(inbox: Path, name: str) -> list[str]:
    """What is moved to take a file or folder. An upload that has just begun stays."""
    path = inbox / name
    if not _is_folder(path) or not _is_ours(path):
        return [name]
    items = [f"{name}/{item}" for item in sorted(os.listdir(path)) if not is_unfinished(item)]
    if not items:
        raise FileNotFoundError(name)
    return items


def unused_name(inbox: Path, results: Path, problem: str) -> str:
    return fresh_name(
        problem, lambda name: (results / name).exists() or (inbox / (CLAIM + name)).exists()
    )


def own_folders(inbox: Path, prefix: str) -> list[Path]:
    """The open claims, or the taken folders."""
    return [path for path in sorted(inbox.glob(prefix + "*")) if _is_own_folder(path)]


def _is_own_folder(path: Path) -> bool:
    return _is_folder(path) and path.stat().st_uid == os.geteuid()


def _run_name(folder: Path) -> str:
    return folder.name.removeprefix(CLAIM if folder.name.startswith(CLAIM) else TAKEN)


def _beside(folder: Path, name: str) -> Path:
    mark = hashlib.sha256(os.fsencode(name)).hexdigest()[:6]
    return folder.with_name(f"{TAKEN}{_run_name(folder)}.{mark}")


def _held(folder: Path, intent: Intent | None) -> dict[str, Path]:
    """Where each of the claimed files is."""
    names = intent.bundle.dropped if intent else []
    places = ((name, path) for name in names for path in (folder / name, _beside(folder, name)))
    return {name: path for name, path in places if os.path.lexists(path)}


def _files(held: dict[str, Path]) -> list[Path]:
    return [
        path
        for top in held.values()
        for path in (top, *sorted(top.rglob("*")))
        if os.path.isfile(path)
    ]


def _stamps(held: dict[str, Path]) -> list[tuple[int, int]]:
    return [(status.st_size, status.st_mtime_ns) for status in map(os.stat, _files(held))]


def complete(inbox: Path, results: Path, folder: Path) -> Path | None:
    """Finish a claim, or undo it if it was cut off before it held all its files."""
    target, intent = results / _run_name(folder), read_record(folder / _INTENT, Intent)
    is_new, held = not target.exists(), _held(folder, intent)
    if is_new:
        if not intent or len(held) < len(intent.bundle.dropped) or _has_lost(results, intent):
            _release(inbox, folder)
            return None
        for name, path in held.items():
            if "/" not in name and path.is_dir():
                _stand_in(inbox / name)
        if intent.bundle.voids:
            cause = f"more of its folder came later, and {target.name} has that too"
            supersede_with_borrowers(results / intent.bundle.voids, cause)
        write_record(folder / _SEEN, _stamps(held), durable=False)
        create_run(target, intent.bundle, held, intent.submitted)
    if intent and len(held) == len(intent.bundle.dropped) and _may_change(folder, held):
        folder.rename(inbox / (TAKEN + target.name))
    else:
        _discard(folder)
    return target if is_new else None


def _has_lost(results: Path, intent: Intent) -> bool:
    """Whether the tables that late ones were to join have been deleted meanwhile."""
    return bool(intent.bundle.voids) and not all(
        map(Path.exists, _borrowed(results, intent.bundle))
    )


def _stand_in(path: Path) -> None:
    with contextlib.suppress(FileExistsError):
        path.mkdir()
        path.chmod(stat.S_IMODE(path.parent.stat().st_mode))


def _has_changed(folder: Path, held: dict[str, Path]) -> bool:
    """Files that their owner has deleted are no change."""
    seen, now = read_record(folder / _SEEN, list[tuple[int, int]]), _stamps(held)
    return seen is not None and now != seen and len(now) >= len(seen)


def _may_change(folder: Path, held: dict[str, Path]) -> bool:
    is_closed = all(is_being_written(path) is False for path in _files(held))
    return not is_closed or _has_changed(folder, held)


def _discard(folder: Path) -> None:
    """The intent goes first, so that what is left of the files is never taken for a change."""
    (folder / _INTENT).unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)


def watch_taken(inbox: Path, results: Path, folder: Path) -> Path | None:
    """Hand back its files if they have changed since they were taken. Gives the run this voids."""
    intent = read_record(folder / _INTENT, Intent)
    held, run = _held(folder, intent), results / _run_name(folder)
    is_half_back = intent and len(held) < len(intent.bundle.dropped) and (run / SUPERSEDED).exists()
    if is_half_back or (intent and _has_changed(folder, held)):
        supersede_with_borrowers(run, "its file went on growing after it was taken")
        _release(inbox, folder)
        return run
    if not intent or time.time() > intent.submitted + WATCHED or not _may_change(folder, held):
        _discard(folder)
    return None


def _release(inbox: Path, folder: Path) -> None:
    bookkeeping = [
        item for item in folder.iterdir() if item.name.startswith((_INTENT, _SEEN, TEMPORARY))
    ]
    for name, item in _held(folder, read_record(folder / _INTENT, Intent)).items():
        if item == _beside(folder, name):
            _hand_back(item, inbox / name)
    for item in set(folder.iterdir()) - set(bookkeeping):
        _hand_back(item, inbox / item.name)
    for item in bookkeeping:
        item.unlink()
    folder.rmdir()


def _hand_back(item: Path, target: Path) -> None:
    """Nothing that has arrived since is overwritten."""
    if _is_folder(item) and _is_folder(target) and os.access(item, os.W_OK):
        for inner in list(item.iterdir()):
            _hand_back(inner, target / inner.name)
        item.rmdir()
        return
    if _is_folder(item):
        with contextlib.suppress(OSError):
            target.rmdir()
    while os.path.lexists(target):
        target = target.with_name(f"earlier-{target.name}")
    item.rename(target)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def create_run(target: Path, bundle: Bundle, dropped: dict[str, Path], submitted: float) -> None:
    staging = target.with_name(STAGING + target.name)
    shutil.rmtree(staging, ignore_errors=True)
    require_room(target.parent, [*dropped.values(), *_borrowed(target.parent, bundle)])
    try:
        (staging / INPUT).mkdir(parents=True)
        for name, path in dropped.items():
            _copy(path, staging / INPUT / name)
        source = target.with_name(bundle.source or target.name)
        for name in bundle.borrowed:
            # A worker will say so if the earlier run has been deleted by now.
            with contextlib.suppress(FileNotFoundError):
                _copy(source / INPUT / name, staging / INPUT / name)
        best = OutputFiles(source, bundle.name).assignment
        if bundle.repeats == "continue" and best.exists():
            copy_plain(best, staging / best.name)
        if bundle.trials_from:
            copy_trials(target.with_name(bundle.trials_from), staging)
        sync(staging / INPUT)
        problem = bundle.settings.get("problem", "")
        is_dropped = any(Path(name).parts[0] == problem for name in dropped)
        takes_tables = is_dropped and (staging / INPUT / problem).is_dir()
        # Kept out of the settings, which later runs inherit.
        settings = dict(bundle.settings)
        parent = settings.pop("parent", None)
        record = Record(
            name=bundle.name,
            kind="tradeoff" if settings.get("tradeoff") else bundle.kind,
            settings=settings,
            parent=parent,
            repeats=bundle.repeats,
            job_file=bundle.job_file,
            submitted=submitted,
            follows=bundle.follows,
            tables_from=[*bundle.tables_from, target.name] if takes_tables else bundle.tables_from,
            warning=bundle.warning,
        )
        save_run(staging, record)
        staging.rename(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    sync(target.parent)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    copy_plain(source, target)
    sync(target.parent)
