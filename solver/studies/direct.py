"""A study that the command or a Python program runs itself, in a folder that it may have used."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from solver.jobs.files import lock, short_name
from solver.jobs.runs import Kind, Record, read_run, save_run
from solver.jobs.settings import STUDY_SUFFIX, file_settings
from solver.model.errors import InputError
from solver.model.settings import as_plain_data
from solver.strategy.cluster.connection import connect
from solver.studies.records import Findings
from solver.studies.running import Study, conclude
from solver.studies.scheduling import StudyProgress
from solver.studies.settings import OF_STUDY, checked_study, place_in_study, read_study

FOLDER_SUFFIX = ".study"


class DirectStudy:
    """Making one reads and checks everything; only `execute` makes its folder."""

    def __init__(self, file: Path | None, given: dict[str, Any], results: Path) -> None:
        """`given` overrides the settings of the `file`, but adds to its table `set`."""
        stated, given = read_study(file) if file else {}, checked_study(given)
        base = file.parent if file else Path()
        settings = stated | _from_here(given, base)
        settings["set"] = stated.get("set", {}) | given.get("set", {})
        name = file.name[: -len(STUDY_SUFFIX)] if file else ""
        with _blaming(file):
            self.study = study = Study(name, settings, base)
        if settings.get("scheduler"):
            connect(settings["scheduler"])
        if "out" in settings:
            self.folder = Path(given["out"]) if "out" in given else base / settings["out"]
            name = name or self.folder.resolve().name
        else:
            name = name or _name_by_content(study)
            self.folder = results / (short_name(name).lstrip(".") + FOLDER_SUFFIX)
        study.design = msgspec.structs.replace(study.design, name=name)
        self._settings = settings

    def execute(
        self, should_stop: Callable[[StudyProgress], bool], has_files: bool = True
    ) -> tuple[Findings, bool]:
        """As `Study.execute`. With `has_files`, it ends by writing the tables and the page."""
        with holding(self.folder, "study"):
            now, name = time.time(), self.study.design.name
            record = Record(name=name, kind="study", state="running", origin="solve")
            record.submitted = record.started = now
            save_run(self.folder, record)
            self.study.keep_inputs(self.folder)
            record.settings = self._repeating_settings()
            findings, is_whole = self.study.execute(self.folder, record, should_stop)
            if has_files:
                conclude(self.folder, findings, record, is_whole)
        return findings, is_whole

    def _repeating_settings(self) -> dict[str, Any]:
        """With which the daemon could run it again, from the copies of its files."""
        problems = [
            entry.settings
            | {"name": entry.name}
            | ({"target": entry.target} if entry.target else {})
            for entry in self.study.design.problems
        ]
        keys = *OF_STUDY, "steps", "time"
        settings = {key: self._settings[key] for key in keys if key in self._settings}
        return {**as_plain_data(settings), "problems": problems}


def _from_here(given: dict[str, Any], base: Path) -> dict[str, Any]:
    """Files that flags name count from the current folder, and not from the study file's."""
    if base == Path():
        return given

    def absolute(table: dict[str, Any]) -> dict[str, Any]:
        keys = [key for key in file_settings(table) if isinstance(table[key], str)]
        return table | {key: os.path.abspath(table[key]) for key in keys}

    problems = {"problems": list(map(absolute, given["problems"]))} if "problems" in given else {}
    return absolute(given) | problems


def _name_by_content(study: Study) -> str:
    """The same command finds the same folder again, also with more seeds."""
    design = study.design
    digests = [problem.digest for problem in design.problems]
    facts = msgspec.json.encode([digests, design.configurations, design.steps, design.time])
    first = "".join(
        letter for letter in design.problems[0].name.partition(" ")[0] if letter.isalnum()
    )
    return f"{first}-{hashlib.sha256(facts).hexdigest()[:6]}"


@contextmanager
def _blaming(file: Path | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise place_in_study(error, file) if file else error from None


@contextmanager
def holding(folder: Path, kind: Kind) -> Iterator[None]:
    """The lock shows the dashboard that the work is alive, and keeps a second one out."""
    folder.mkdir(parents=True, exist_ok=True)
    earlier = read_run(folder)
    if not (earlier and earlier.kind == kind) and any(folder.glob("[!.]*")):
        cause = f"this folder holds files, and they are not those of a {kind}"
        raise InputError(cause, "Give a new or an empty folder as --out", str(folder))
    descriptor = lock(folder, patience=1)
    if descriptor is None:
        cause = f"another {kind} is running in this folder"
        raise InputError(cause, "Wait for it, or give another --out", str(folder))
    try:
        yield
    finally:
        os.close(descriptor)
