"""Which of the files in the inbox make a run together."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from solver.daemon.intake.inbox import Scan
from solver.formats.tables.files import read_plain
from solver.jobs.runs import INPUT, Record, read_run
from solver.jobs.settings import file_settings, is_job_file, line_of, read_settings
from solver.model.errors import InputError, quoted

_START = re.compile(
    r"(.+)\.(?:start|assignment|plan(?=\.xlsx))(?:\.(?:csv|tsv|txt|xlsx))?", re.I | re.DOTALL
)


@dataclass
class Bundle:
    """One run's files: `dropped` are in the inbox, and `borrowed` in the run folder `source`."""

    name: str
    settings: dict[str, Any]
    dropped: list[str] = field(default_factory=list)
    borrowed: list[str] = field(default_factory=list)
    source: str | None = None
    job_file: str | None = None
    continues: bool = False
    follows: str | None = None
    """The latest run of a problem of the same name, whose file this one may complete."""


def base_name(name: str) -> str:
    """The NAME that a problem, its start file and its job file share."""
    if match := _START.fullmatch(name):
        return match[1]
    return Path(re.sub(r"(?i)\.gz$", "", name)).stem


def read_inbox_job(path: Path) -> dict[str, Any]:
    """The settings of a dropped job file, which may name nothing outside the inbox."""
    settings = read_settings(path)
    for key in (*file_settings(settings), "out", "scheduler"):
        name = settings.get(key)
        if name is None:
            continue
        name = settings[key] = name.removeprefix("./").rstrip("/")
        if key in ("out", "scheduler"):
            what = "where its results go" if key == "out" else "where it runs"
            cause, remedy = f"a dropped job cannot choose {what}", f"Remove {key}"
        elif "/" in name or "\0" in name or name[:1] in ("", "."):
            cause = f"{key} = {quoted(name)} is not the name of a file in the inbox"
            remedy = "Drop that file beside the job file, and give its bare name"
        else:
            continue
        raise InputError(cause, remedy, path.name, line_of(read_plain(path), key))
    return settings


class Matcher:
    def __init__(self, inbox: Path, results: Path) -> None:
        self._inbox, self._results = inbox, results
        self._latest: dict[str, str] = {}
        self.waiting: dict[str, str] = {}
        """After `bundles`: the ready files that lack a companion, and which."""

    def remember(self, folder: str, record: Record) -> None:
        """Call for each run, oldest first."""
        if problem := record.settings.get("problem"):
            self._latest[base_name(problem)] = folder

    def bundles(self, scan: Scan) -> Iterator[Bundle]:
        """Claim each bundle before asking for the next: a later one may borrow from it."""
        self.waiting, self._scan, self._free = {}, scan, set(scan.ready)
        self._family: dict[str, list[str]] = {}
        for name in sorted(scan.ready | scan.arriving.keys() | scan.unusable):
            self._family.setdefault(base_name(name), []).append(name)
        jobs = {name: self._peek(name) for name in self._names() if is_job_file(Path(name))}
        self._spoken_for = {
            settings[key]: name
            for name, settings in jobs.items()
            for key in file_settings(settings)
        }
        for name in sorted(scan.ready, key=lambda name: (name not in jobs, _is_start(name), name)):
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
        base = base_name(name)
        family = [other for other in self._family[base] if self._is_here(other)]
        settings = dict(job or {})
        if job is None:
            jobs = [other for other in family if is_job_file(Path(other))]
            for other in (self._spoken_for.get(name), *jobs):
                if other and self._is_here(other):
                    raise _Wait(f"its job, {other}")
            settings["start" if _is_start(name) else "problem"] = name
        others = [other for other in family if other != name and other not in self._spoken_for]
        problems = [other for other in others if not (_is_start(other) or is_job_file(Path(other)))]
        if "problem" not in settings and problems:
            settings["problem"] = problems[0]
        if "problem" in settings:
            base = base_name(settings["problem"])
        starts = [*others, *self._family.get(base, [])]
        starts = [other for other in starts if _is_start(other) and self._is_here(other)]
        if "start" not in settings and starts:
            settings["start"] = starts[0]
        bundle = Bundle(base, settings, job_file=None if job is None else name)
        if not self._is_here(settings.get("problem", "")):
            self._borrow(bundle, is_bad=job == {})
        else:
            bundle.follows = self._latest.get(base)
        self._collect(bundle)
        return bundle

    def _borrow(self, bundle: Bundle, is_bad: bool) -> None:
        """A companion that comes late joins the files of the latest run of that problem."""
        source = self._latest.get(bundle.name)
        record = read_run(self._results / source) if source else None
        wanted = bundle.settings.get("problem")
        if not record or (wanted and wanted != record.settings.get("problem")):
            if is_bad:
                return
            raise _Wait(wanted or f"a problem named {bundle.name}")
        inherited = record.settings
        if bundle.job_file:
            inherited = {key: inherited[key] for key in ("problem", "start") if key in inherited}
        bundle.source, bundle.settings = source, inherited | bundle.settings

    def _collect(self, bundle: Bundle) -> None:
        names = [
            bundle.job_file,
            *(bundle.settings.get(key) for key in file_settings(bundle.settings)),
        ]
        for name in dict.fromkeys(filter(None, names)):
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


def _is_start(name: str) -> bool:
    return bool(_START.fullmatch(name))


def beside(problem: Path) -> tuple[Path | None, Path | None]:
    """The job file and the start file that would join a problem, if all were dropped together."""
    base = problem.resolve().name if problem.is_dir() else base_name(problem.name)
    try:
        family = sorted(path for path in problem.parent.iterdir() if base_name(path.name) == base)
    except OSError:
        return None, None
    # An earlier run's output may lie there too, and is not meant as a start.
    starts = (path for path in family if _is_start(path.name) and ".start" in path.name.lower())
    return next(filter(is_job_file, family), None), next(starts, None)
