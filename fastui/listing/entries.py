"""Each run as a list shows it: with its note, its standing, and what sets it apart."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fastui.captions import nature_of, shown_value, state_name
from fastui.listing.best import BestKnown, RunStanding, bests_of, standing_of
from fastui.parameters import flattened
from solver.jobs import NO_NOTE, Note, Record

# These change no result, or are shown in another way.
NOT_LISTED = {"problem", "method", "seed", "parameters", "time", "replan", "parent"}
NOT_LISTED |= {"out", "json", "priority", "workbook"}
_USUAL = {"move_cost": 1}


def stated_settings(run: Record) -> dict[str, str]:
    """With parameters as `tabu.runs`. The time allowed is `limit`, as `time` is the time taken."""
    if run.kind != "run":
        return {}
    parameters = run.settings.get("parameters")
    found: dict[str, Any] = flattened(parameters) if isinstance(parameters, dict) else {}
    for key, value in run.settings.items():
        if key not in NOT_LISTED and value is not False and value != _USUAL.get(key):
            found[key] = value
    found["limit"] = run.settings.get("time") or run.time_limit
    return {key: shown_value(value) for key, value in found.items() if value is not None}


@dataclass(frozen=True)
class Entry:
    folder: str
    """The name of the run's folder."""
    record: Record
    standing: RunStanding
    note: Note
    settings: dict[str, str]
    differing: frozenset[str]
    """The settings in which the runs of its problem differ."""

    @cached_property
    def run(self) -> Record:
        return self.standing.run

    @cached_property
    def is_deleted(self) -> bool:
        return self.note.deletes(self.record)

    @property
    def has_search(self) -> bool:
        """A study has no one method or seed, and a folder of `solve --out` keeps no settings."""
        return self.record.kind == "run" and bool(self.record.settings)

    @property
    def method(self) -> str:
        return str(self.record.settings.get("method", "auto")) if self.has_search else ""

    @property
    def seed(self) -> int | None:
        seed = self.record.settings.get("seed", 1)
        return seed if self.has_search and isinstance(seed, int) else None

    @property
    def job(self) -> str:
        """The name of its job file, unless that is the problem's."""
        name = (self.record.job_file or "").rpartition(".")[0].removesuffix(".study")
        return "" if name == self.record.name else name

    @property
    def tags(self) -> str:
        return " ".join(f"#{tag}" for tag in self.note.tags)

    def settings_text(self, keys: Iterable[str]) -> str:
        """A parameter of the run's only method goes without that method's name."""
        prefix = f"{self.method}."
        return " ".join(f"{key.removeprefix(prefix)}={self.settings[key]}" for key in keys)

    @property
    def search(self) -> str:
        """Its job, its method and its seed, and then all its other settings."""
        if not self.has_search:
            return ""
        job = f"job {self.job}" if self.job else ""
        facts = job, self.method, f"seed {self.seed}", self.settings_text(self.settings)
        return ", ".join(filter(None, facts))

    @cached_property
    def differences(self) -> str:
        return self.settings_text(key for key in self.settings if key in self.differing)

    @cached_property
    def details(self) -> str:
        nature = nature_of(self.record, names_source=False)
        return " ".join(filter(None, (self.tags, self.differences, nature, self.note.text)))

    @cached_property
    def words(self) -> str:
        """What a filter's plain words are looked for in."""
        run = self.run
        facts = self.folder, run.name, state_name(run), run.state, run.objective or ""
        return " ".join((*facts, self.job, self.method, self.details)).casefold()


@dataclass(frozen=True, eq=False)
class Listing:
    entries: dict[str, Entry]
    """By the name of the folder. The deleted runs are among them."""
    runs: dict[str, Record]
    """Those that are not deleted, as their folders have them."""
    bests: dict[str, BestKnown]


NO_RUNS = Listing({}, {}, {})


def listing_of(
    records: Mapping[str, Record], notes: Mapping[str, Note], before: Listing = NO_RUNS
) -> Listing:
    """Only the entries that a change bears on are made anew. The others are those of `before`."""
    changed = [entry.record for name, entry in before.entries.items() if name not in records]
    for name, run in records.items():
        known = before.entries.get(name)
        if not known or known.record is not run or known.note != notes.get(name, NO_NOTE):
            changed += [run, known.record] if known else [run]
    problems = {run.name for run in changed}
    digests = {run.rules_digest for run in changed if run.rules_digest}

    runs = dict(records)
    for name, note in notes.items():
        if name in runs and note.deletes(runs[name]):
            del runs[name]
    bests = {digest: best for digest, best in before.bests.items() if digest not in digests}
    bests |= bests_of({name: run for name, run in runs.items() if run.rules_digest in digests})

    settings, of_problem = {}, defaultdict(list)
    for name, run in records.items():
        if run.name in problems or run.rules_digest in digests:
            known = before.entries.get(name)
            settings[name] = (
                known.settings if known and known.record is run else stated_settings(run)
            )
            if name in runs and run.kind == "run" and run.settings:
                of_problem[run.name].append(settings[name])
    differing = {problem: _differing(of_problem[problem]) for problem in problems}

    def entry(name: str, run: Record) -> Entry:
        known = before.entries.get(name)
        keys = known.differing if known and run.name not in problems else differing[run.name]
        made = Entry(
            name, run, standing_of(run, bests), notes.get(name, NO_NOTE), settings[name], keys
        )
        # The earlier one has its texts ready.
        return known if known and known.record is run and known == made else made

    entries = {
        name: entry(name, run) if name in settings else before.entries[name]
        for name, run in records.items()
    }
    return Listing(entries, runs, bests)


def _differing(stated: list[dict[str, str]]) -> frozenset[str]:
    keys = {key for settings in stated for key in settings}
    values = {key: {settings.get(key) for settings in stated} for key in keys}
    # A run that has not begun may not know its limit yet.
    values.get("limit", set()).discard(None)
    return frozenset(key for key in keys if len(values[key]) > 1)
