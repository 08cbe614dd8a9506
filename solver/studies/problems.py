"""Reading a study's problems, naming them, and keeping copies of their files."""

import hashlib
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec import structs

from solver.formats.description import doubts
from solver.jobs.files import TEMPORARY
from solver.jobs.identity import rules_digest
from solver.jobs.inputs import load
from solver.jobs.runs import INPUT
from solver.jobs.settings import (
    file_settings,
    is_job_file,
    make_job,
    problem_settings,
    read_job,
    recipe_of,
)
from solver.jobs.sources import checksums_of, copy_source
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem
from solver.model.settings import OPTION_NAMES
from solver.model.settled import SettledProblem
from solver.settling import settle_for_search
from solver.studies.records import StudiedProblem
from solver.studies.settings import OF_PROBLEM


@dataclass(frozen=True)
class ReadProblem:
    """A problem of a study with what its trials need. Its paths count from the study's base."""

    entry: StudiedProblem
    settled: SettledProblem
    options: dict[str, Any]
    """The settings of `Options` that it was settled with."""


def read_problems(settings: dict[str, Any], base: Path) -> dict[str, ReadProblem]:
    """By their names, which differ."""
    if "problems" not in settings:
        raise InputError("the study names no problems", 'Add problems = ["a.csv", "b.csv"]')
    shared = {key: value for key, value in settings.items() if key in OF_PROBLEM}
    tables = [shared | _with_job_file(table, base) for table in settings["problems"]]
    problems = [_read(table, base) for table in tables]
    named: dict[str, ReadProblem] = {}
    for name, problem in zip(_names(tables, problems), problems, strict=True):
        if name in named:
            remedy = 'List it once, or give each a name, as in { problem = "a.csv", name = "A" }'
            raise InputError(f"two problems are called {quoted(name)}", remedy).about("problems")
        entry = structs.replace(problem.entry, name=name)
        named[name] = ReadProblem(entry, problem.settled, problem.options)
    return named


def _with_job_file(table: dict[str, Any], base: Path) -> dict[str, Any]:
    """A job file stands for its problem. How it would search is the study's to say."""
    source = table["problem"]
    if isinstance(source, Problem) or not is_job_file(Path(source)):
        return table
    job = read_job((base / source).absolute())
    stated = {key: value for key, value in job.items() if key in OF_PROBLEM}
    return {"name": Path(source).stem} | stated | table | {"problem": job["problem"]}


def _read(table: dict[str, Any], base: Path) -> ReadProblem:
    source = table["problem"]
    if isinstance(source, Problem):
        if others := table.keys() - {"problem", "name", "target", *OPTION_NAMES}:
            cause = f"{min(others)} is for a problem in a file, but this one has been read"
            raise InputError(cause, "Give it when reading the problem, or name the file")
        job, kept = make_job(table | {"problem": source.name}), {}
        settled = settle_for_search(source, job.options)
    else:
        job = make_job(table, base=base)
        inputs, kept = load(job, base), problem_settings(job)
        try:
            settled = settle_for_search(inputs.problem, job.options, inputs.start)
        except InputError as error:
            raise error.within(Path(source).name) from None
        settled = settled.warn(*doubts(settled, inputs.reading))
        if job.strict:
            settled.refuse_warnings()
    entry = StudiedProblem(
        name=settled.name,
        digest=digest_of(settled),
        objective=settled.objective.value,
        transmitters=settled.size,
        settings=kept,
        target=table.get("target"),
    )
    options = {key: getattr(job.options, key) for key in OPTION_NAMES if key in OF_PROBLEM}
    return ReadProblem(entry, settled, options)


def digest_of(problem: SettledProblem) -> str:
    """Unlike the digest of its rules, this changes with its start too."""
    facts = rules_digest(problem).encode() + problem.start.channels.astype("<i8").tobytes()
    return hashlib.sha256(facts).hexdigest()[:32]


def _names(tables: list[dict[str, Any]], problems: list[ReadProblem]) -> list[str]:
    """Problems that would have one name are told apart by the settings in which they differ."""
    plain = [problem.entry.name for problem in problems]
    uses, names = Counter(plain), []
    for name, table in zip(plain, tables, strict=True):
        if "name" in table or uses[name] == 1:
            names.append(table.get("name", name))
            continue
        namesakes = [other for other, its in zip(tables, plain, strict=True) if its == name]
        differing = [
            f"{key}={value}"
            for key, value in table.items()
            if not isinstance(value, Problem)
            and key != "target"
            and any(other.get(key) != value for other in namesakes)
        ]
        names.append(" ".join([name, *differing]))
    return names


def with_copies(entry: StudiedProblem, base: Path, folder: Path) -> StudiedProblem:
    """Copy the problem's files into the study's `folder`. Gives the entry that names the copies.

    A copy lies in a folder named after its content, so two files of one name stay apart.
    """
    if not entry.settings:
        return entry
    settings, recipe = dict(entry.settings), recipe_of(make_job(entry.settings), base)
    for key in file_settings(settings):
        source = (base / settings[key]).resolve()
        name = source.name if source.is_dir() else Path(settings[key]).name
        content = repr((name, sorted(checksums_of(source, recipe).items())))
        home = folder / INPUT / hashlib.sha256(content.encode()).hexdigest()[:8]
        if not home.exists():
            shutil.rmtree(draft := folder / INPUT / TEMPORARY, ignore_errors=True)
            draft.mkdir(parents=True)
            copy_source(source, recipe, draft / name)
            draft.rename(home)
        settings[key] = f"{home.name}/{name}"
    return structs.replace(entry, settings=settings)
