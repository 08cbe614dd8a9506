"""Where the problem on show comes from: a run's input, or a file that the user named."""

import json
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import solver
import solver.jobs
import solver.model
import solver.settling
import solver.strategy
from solver.jobs import INPUT, Record, file_settings, make_job


@dataclass(frozen=True)
class ProblemSource:
    name: str
    encoded: str
    """Job settings with absolute paths, as JSON, which makes a source a key for a cache."""

    @classmethod
    def of(cls, name: str, settings: dict[str, Any], base: Path) -> "ProblemSource":
        files = {key: str((base / settings[key]).absolute()) for key in file_settings(settings)}
        kept = {key: value for key, value in settings.items() if key not in ("out", "json")}
        return cls(name, json.dumps(kept | files, default=str))

    @classmethod
    def of_run(cls, folder: Path, record: Record) -> "ProblemSource | None":
        """`None` for a folder that `solve --out` wrote: it keeps no input."""
        if "problem" not in record.settings:
            return None
        return cls.of(record.name, record.settings, folder / INPUT)

    @property
    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = json.loads(self.encoded)
        return settings


@lru_cache(maxsize=2)
def loaded(source: ProblemSource) -> tuple["solver.jobs.Inputs", "solver.model.SettledProblem"]:
    """The files as they were read, and the settled problem. For helper processes."""
    job = make_job(source.settings, base=Path())
    inputs = solver.jobs.load(job, Path())
    return inputs, solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)


def settled(source: ProblemSource) -> "solver.model.SettledProblem":
    return loaded(source)[1]


@lru_cache(maxsize=1)
def settled_as_before(source: ProblemSource) -> "solver.model.SettledProblem":
    """As releases read it before they knew the facts of radio, or left out weak interference."""
    given = {key: value for key, value in source.settings.items() if value is not None}
    job = make_job(solver.jobs.of_record(1, given, Path()), base=Path())
    reading = replace(solver.jobs.reading_of(job, Path()), knows_radio=False)
    inputs = solver.jobs.load(job, Path(), reading=reading)
    return solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)


def check_methods(settings: dict[str, Any]) -> None:
    """Refuse a job's wrong parameters. For helper processes, since it loads the methods."""
    solver.strategy.check_methods(make_job(settings, base=Path()).options)
