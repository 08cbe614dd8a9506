"""The runs and the inbox as they are now, found by reading as little as possible."""

import contextlib
import os
import time
from dataclasses import dataclass, field
from pathlib import Path

from fastui.listing.entries import NO_RUNS, Listing, listing_of
from solver import InputError
from solver.daemon import Control, DaemonStatus, unattended
from solver.jobs import Note, Record, as_it_stands, notes_path, read_notes, read_run, run_folders

# A finished run does not change, unless somebody solves into its folder again.
FULL_LOOK_EVERY = 60.0
# Matches no stamp, so whatever has it is read again.
UNSURE = -1


@dataclass(frozen=True)
class Snapshot:
    listing: Listing = NO_RUNS
    daemon: DaemonStatus | None = None
    waiting: dict[str, str] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)
    is_loaded: bool = False

    @property
    def runs(self) -> dict[str, Record]:
        return self.listing.runs


class Store:
    def __init__(self, inbox: Path, results: Path) -> None:
        self._inbox, self._results = inbox, results
        self._stamps: dict[str, int] = {}
        self._open: set[str] = set()
        self._listed, self._looked = UNSURE, time.monotonic()
        self._records: dict[str, Record] = {}
        self._notes: dict[str, Note] = {}
        self._notes_stamp = UNSURE
        self._notes_trouble: dict[str, str] = {}
        self._snapshot = Snapshot()

    def look(self) -> Snapshot:
        """The same object as before if nothing has changed; likewise its `listing`."""
        listing = self._snapshot.listing
        records, notes = self._runs(self._records), self._read_notes()
        if records is not self._records or notes is not self._notes:
            listing = listing_of(records, notes, listing)
            self._records, self._notes = records, notes
        daemon = Control(self._results).status()
        waiting, ignored = (daemon.waiting, daemon.ignored) if daemon else unattended(self._inbox)
        now = Snapshot(listing, daemon, waiting, ignored | self._notes_trouble, is_loaded=True)
        if now != self._snapshot:
            self._snapshot = now
        return self._snapshot

    def _read_notes(self) -> dict[str, Note]:
        """The same object as before if they have not changed, or cannot be read."""
        path = notes_path(self._results)
        if (stamp := _stamp(path)) == self._notes_stamp:
            return self._notes
        try:
            notes = read_notes(self._results)
        except InputError as error:
            self._notes_trouble = {f"{path.parent.name}/{path.name}": error.cause}
            return self._notes
        self._notes_stamp, self._notes_trouble = _trusted(stamp), {}
        return self._notes if notes == self._notes else notes

    def _runs(self, before: dict[str, Record]) -> dict[str, Record]:
        stamp, names = _stamp(self._results), set(self._open)
        is_due = time.monotonic() > self._looked + FULL_LOOK_EVERY
        if stamp != self._listed or is_due:
            self._listed = _trusted(stamp)
            present = {folder.name for folder in run_folders(self._results)}
            names |= present | self._stamps.keys() if is_due else present ^ self._stamps.keys()
            self._looked = time.monotonic() if is_due else self._looked
        changes: dict[str, Record | None] = {}
        for name in names:
            folder, known = self._results / name, before.get(name)
            stamp = _stamp(folder)
            # A run can die without touching its folder.
            is_begun = known and known.is_active and known.state != "queued"
            if stamp == self._stamps.get(name) and not is_begun:
                continue
            self._stamps[name] = _trusted(stamp)
            record = read_run(folder)
            record = record and as_it_stands(folder, record)
            self._open.discard(name)
            if not stamp:
                del self._stamps[name]
            elif record is None or record.is_active or record.kind != "run":
                # A study that has ended goes on in the same folder when it gets more seeds.
                self._open.add(name)
            if record != known:
                changes[name] = record
        if not changes:
            return before
        return {name: record for name, record in (before | changes).items() if record}


def _stamp(folder: Path) -> int:
    with contextlib.suppress(OSError):
        return os.stat(folder).st_mtime_ns
    return 0


def _trusted(stamp: int) -> int:
    """A coarse clock can give two changes the same time, so a fresh stamp proves nothing."""
    return UNSURE if abs(time.time_ns() - stamp) < 2_000_000_000 else stamp
