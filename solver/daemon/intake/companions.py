"""Grouping the inbox's files into runs: each problem with its start file, job file and the like."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from solver.daemon.intake.folders import Folder, Sequel, missing_parts, sequel
from solver.daemon.intake.inbox import Arrival, InboxScan
from solver.formats.recipe_files import SUFFIX, line_of, read_recipe
from solver.formats.sources.files import read_plain
from solver.jobs.remembering import remembered
from solver.jobs.runs import INPUT, Kind, Record, Repeat, read_run
from solver.jobs.settings import (
    STUDY_SUFFIX,
    file_settings,
    is_job_file,
    named_files,
    read_settings,
)
from solver.model.errors import InputError, quoted
from solver.studies.settings import is_study_file, read_study
from solver.words import some

_WORKBOOK = "xlsx|xlsm|xlsb|xls|ods"
_COMPANION = re.compile(
    rf"(.+)\.(start|assignment|plan(?=\.(?:{_WORKBOOK}))|scan|domains)"
    rf"(?:\.(?:csv|tsv|txt|sdb2|ass|{_WORKBOOK}))?(?:\.gz)?",
    re.IGNORECASE | re.DOTALL,
)
_COST259_PLAN = re.compile(r"(.+)\.(ass)(?:\.gz)?", re.IGNORECASE | re.DOTALL)
_ROLES = ("start", "scan", "domains", "recipe")
"""The settings that a companion can give."""


@dataclass
class Bundle:
    """One run's files: `dropped` are in the inbox, and `borrowed` in the run folder `source`."""

    name: str
    settings: dict[str, Any]
    dropped: list[str] = field(default_factory=list)
    borrowed: list[str] = field(default_factory=list)
    source: str | None = None
    job_file: str | None = None
    repeats: Repeat | None = None
    follows: str | None = None
    """The latest run of a problem of the same name, whose file this one may complete."""
    tables_from: list[str] = field(default_factory=list)
    """As in a run's record, without this run."""
    voids: str | None = None
    """The run that took only a part of this one's folder."""
    warning: str = ""
    kind: Kind = "run"
    trials_from: str | None = None
    """For a study: an earlier one, whose trials it need not repeat."""


@lru_cache(maxsize=1 << 14)
def _identify(name: str, is_folder: bool) -> tuple[str, str]:
    """The NAME that a problem and its companions share, and this one's role among them."""
    if is_folder:
        return name, "problem"
    if name.lower().endswith(SUFFIX):
        return name[: -len(SUFFIX)], "recipe"
    if name.lower().endswith(STUDY_SUFFIX):
        # It has no companions, so it shares its NAME with none.
        return name, "job"
    if match := _COMPANION.fullmatch(name) or _COST259_PLAN.fullmatch(name):
        word = match[2].lower()
        return match[1], word if word in _ROLES else "start"
    base = Path(re.sub(r"(?i)\.gz$", "", name)).stem
    return base, "job" if is_job_file(Path(name)) else "problem"


def count_jobs(inbox: Path, names: Iterable[str]) -> int:
    """How many runs these files will make, as far as their names tell."""
    known = (_identify(name, os.path.isdir(inbox / name)) for name in names)
    return len({base for base, role in known if role in ("problem", "job")})


def read_inbox_job(path: Path) -> dict[str, Any]:
    """The settings of a dropped job or study file, which may name nothing outside the inbox."""
    settings = read_study(path) if is_study_file(path) else read_settings(path)
    for table in (settings, *settings.get("problems", ())):
        for key in (*file_settings(table), "out", "scheduler"):
            if table.get(key) is not None:
                table[key] = _name_in_inbox(path, key, table[key])
    return settings


def _name_in_inbox(job: Path, key: str, written: str) -> str:
    name = written.removeprefix("./").rstrip("/")
    if key in ("out", "scheduler"):
        what = "where its results go" if key == "out" else "where it runs"
        cause, remedy = f"a dropped job cannot choose {what}", f"Remove {key}"
    elif "/" in name or "\0" in name or name[:1] in ("", "."):
        cause = f"{key} = {quoted(name)} is not the name of a file in the inbox"
        remedy = "Drop that file beside the job file, and give its bare name"
    elif is_study_file(job) and is_job_file(Path(name)):
        cause = f"a dropped study cannot name the job file {quoted(name)}"
        remedy = 'List its settings, as in { problem = "a.csv", channels = "1-40" }'
    else:
        return name
    text = read_plain(job)
    raise InputError(cause, remedy, job.name, line_of(text, key) or line_of(text, written))


class Matcher:
    def __init__(self, inbox: Path, results: Path) -> None:
        self._inbox, self._results = inbox, results
        self._latest: dict[str, str] = {}
        self.latest_of_folder: dict[str, str] = {}
        self._latest_with: dict[str, str] = {}
        """For the name of a file, the latest run that has it among its inputs."""
        self.waiting: dict[str, str] = {}
        """After `bundles`: the ready files that lack a companion, and which."""

    def remember(self, folder: str, record: Record) -> None:
        """Call for each run, oldest first."""
        self._latest_with |= dict.fromkeys(named_files(record.settings), folder)
        if record.kind == "study" and record.job_file:
            self._latest[record.job_file] = folder
        if problem := record.settings.get("problem"):
            is_folder = os.path.isdir(self._results / folder / INPUT / problem)
            self._latest[_identify(problem, is_folder)[0]] = folder
            if is_folder:
                self.latest_of_folder[problem] = folder

    def bundles(self, scan: InboxScan) -> Iterator[Bundle]:
        """Claim each bundle before asking for the next: a later one may borrow from it."""
        self.waiting, self._scan, self._free = {}, scan, set(scan.ready)
        self._family: dict[str, list[str]] = {}
        for name in sorted(scan.ready.keys() | scan.arriving.keys() | scan.unusable):
            self._family.setdefault(self._base(name), []).append(name)
        jobs = {name: self._peek(name) for name in self._names() if self._role(name) == "job"}
        self._spoken_for = {
            file: name for name, settings in jobs.items() for file in named_files(settings)
        }
        for name in self._by_arrival(jobs):
            if name not in self._free:
                continue
            try:
                bundle = self._bundle(name, jobs.get(name))
            except _Wait as wait:
                self.waiting[name] = f"waiting for {wait}"
                continue
            self._free -= set(bundle.dropped)
            yield bundle
        self.waiting = {name: why for name, why in self.waiting.items() if name in self._free}

    @property
    def unclaimed(self) -> set[str]:
        """The ready files that are in none of the bundles so far."""
        return self._free

    def _by_arrival(self, jobs: dict[str, dict[str, Any]]) -> list[str]:
        """The ready names. A run arrives with its last file, and its job or problem comes first."""
        ready, order = self._scan.ready, ("job", "problem", *_ROLES)
        of_family = {self._base(name): ready[name] for name in sorted(ready, key=ready.__getitem__)}
        of_job: dict[str, Arrival] = {}
        raised = dict(of_family)
        for job in jobs.keys() & ready.keys():
            names = [job, *named_files(jobs[job])]
            bases = set(map(self._base, names)) & of_family.keys()
            of_job[job] = max(of_family[base] for base in bases)
            raised |= {base: max(raised[base], of_job[job]) for base in bases}

        def place(name: str) -> tuple[Arrival, int, str]:
            return of_job.get(name, raised[self._base(name)]), order.index(self._role(name)), name

        return sorted(ready, key=place)

    def _is_folder(self, name: str) -> bool:
        if name in self._scan.ready or name in self._scan.arriving:
            return name in self._scan.folders
        return name in self.latest_of_folder or os.path.isdir(self._inbox / name)

    def _base(self, name: str) -> str:
        return _identify(name, self._is_folder(name))[0]

    def _role(self, name: str) -> str:
        return _identify(name, self._is_folder(name))[1]

    def _names(self) -> Iterator[str]:
        return (name for names in self._family.values() for name in names)

    def _peek(self, name: str) -> dict[str, Any]:
        """A bad job file still makes a run, which its worker refuses with the reason."""
        with contextlib.suppress(InputError):
            return read_inbox_job(self._inbox / name)
        return {}

    def _is_here(self, name: str) -> bool:
        return name in self._free or name in self._scan.arriving or name in self._scan.unusable

    def _bundle(self, name: str, job: dict[str, Any] | None) -> Bundle:
        if job is not None and is_study_file(Path(name)):
            return self._study(name, job)
        base = self._base(name)
        family = [other for other in self._family[base] if self._is_here(other)]
        settings = dict(job or {})
        if job is None:
            jobs = [other for other in family if self._role(other) == "job"]
            for other in (self._spoken_for.get(name), *jobs):
                if other and self._is_here(other):
                    raise _Wait(f"its job, {other}")
            settings[self._role(name)] = name
        others = [other for other in family if other != name and other not in self._spoken_for]
        problems = [other for other in others if self._role(other) == "problem"]
        if "problem" not in settings and problems:
            # What a broken upload has left must not hold up a problem that is there.
            settings["problem"] = min(problems, key=lambda other: other in self._scan.unusable)
        if "problem" in settings:
            base = self._base(settings["problem"])
        for other in (*others, *self._family.get(base, [])):
            is_named = other in (settings[key] for key in file_settings(settings))
            if self._role(other) in _ROLES and self._is_here(other) and not is_named:
                settings.setdefault(self._role(other), other)
        bundle = Bundle(base, settings, job_file=None if job is None else name)
        problem = settings.get("problem", "")
        if not self._is_here(problem):
            self._borrow(bundle, is_bad=job == {})
        elif problem in self._free and problem in self._scan.folders:
            self._follow(bundle, self._scan.folders[problem])
        else:
            bundle.follows = self._latest.get(base)
        self._collect(bundle)
        return bundle

    def _study(self, name: str, settings: dict[str, Any]) -> Bundle:
        """Files that are not in the inbox come from the latest run that has them all."""
        bundle = Bundle(name[: -len(STUDY_SUFFIX)], settings, job_file=name, kind="study")
        bundle.trials_from = self._latest.get(name)
        if absent := [file for file in named_files(settings) if not self._is_here(file)]:
            sources = {self._latest_with.get(file) for file in absent}
            bundle.source = sources.pop() if len(sources) == 1 else bundle.trials_from
            bundle.warning = f"these files are those of the run {bundle.source}: {some(absent)}"
        self._collect(bundle)
        for folder in bundle.dropped:
            if folder in self._scan.folders and missing_parts(self._scan.folders[folder].names):
                raise _Wait(f"more files in {folder}")
        return bundle

    def _follow(self, bundle: Bundle, folder: Folder) -> None:
        """Tables that come late join the files of the latest run of their folder."""
        name = folder.path.name
        source = self.latest_of_folder.get(name, "")
        record = read_run(self._results / source) if source else None
        try:
            found = sequel(folder, self._results / source, record) if record else Sequel()
        except (OSError, InputError):
            raise _Wait(f"{name} to be still") from None
        if not found.is_late and (missing := self._missing(bundle, folder)):
            advice = "; it cannot join an earlier run, so copy all of it" if source else ""
            raise _Wait(f"more files: the folder lacks {', '.join(missing)}{advice}")
        bundle.warning = found.warning
        if record and found.voids:
            bundle.voids = (record.tables_from or [source])[0]
        if record and found.is_late:
            _inherit(bundle, source, record)
            bundle.tables_from = record.tables_from or [source]
            bundle.borrowed += [f"{name}/{kept}" for kept in found.kept]
            bundle.follows = source if found.replaces else None

    def _missing(self, bundle: Bundle, folder: Folder) -> list[str]:
        """A recipe may give the files of a folder other names."""
        if not (missing := missing_parts(folder.names)):
            return []
        try:
            name = bundle.settings.get("recipe")
            recipes = (
                [read_recipe(self._inbox / name)] if name else remembered(self._results).values()
            )
        except InputError:
            # The run will say what is wrong with it.
            return []
        return missing if all(missing_parts(folder.names, recipe) for recipe in recipes) else []

    def _borrow(self, bundle: Bundle, is_bad: bool) -> None:
        """A companion that comes late joins the files of the latest run of that problem."""
        source = self._latest.get(bundle.name, "")
        record = read_run(self._results / source) if source else None
        wanted = bundle.settings.get("problem")
        if not record or (wanted and wanted != record.settings.get("problem")):
            if is_bad:
                return
            raise _Wait(wanted or f"a problem named {bundle.name}")
        _inherit(bundle, source, record)

    def _collect(self, bundle: Bundle) -> None:
        for name in dict.fromkeys(filter(None, [bundle.job_file, *named_files(bundle.settings)])):
            if name in self._free:
                bundle.dropped.append(name)
            elif self._is_here(name) or not bundle.source:
                raise _Wait(name)
            elif (self._results / bundle.source / INPUT / name).exists():
                bundle.borrowed.append(name)
            else:
                raise _Wait(name)


class _Wait(Exception):
    pass


def _inherit(bundle: Bundle, source: str, record: Record) -> None:
    """A new job file replaces the options of the run `source`, but not its companions."""
    if record.tables_from and record.follows and record.is_active:
        raise _Wait(f"{source} to start, as one of its tables may be the rest of an earlier one")
    inherited = record.settings
    if bundle.job_file:
        inherited = {key: inherited[key] for key in ("problem", *_ROLES) if key in inherited}
    if "start" in bundle.settings:
        # The new start is today's plan, unless the job says otherwise.
        inherited = {key: value for key, value in inherited.items() if key != "today"}
    bundle.source, bundle.settings = source, inherited | bundle.settings
    bundle.tables_from = record.tables_from


def companions_beside(problem: Path) -> dict[str, Path]:
    """By their roles, the files that would join a problem if all were dropped together."""
    if is_folder := problem.is_dir():
        problem = problem.resolve() if problem.name in ("", "..") else problem
    base = _identify(problem.name, is_folder)[0]
    try:
        paths = sorted(problem.parent.iterdir())
    except OSError:
        return {}
    found: dict[str, Path] = {}
    for path in paths:
        stem, role = _identify(path.name, os.path.isdir(path))
        # An earlier run's output may lie there too, and is not meant as a start.
        is_output = role == "start" and ".start" not in path.name[len(stem) :].lower()
        if stem == base and role != "problem" and path != problem and not is_output:
            found.setdefault(role, path)
    return found
