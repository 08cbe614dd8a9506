"""What a study is made of, and the folder that keeps it.

A trial has a file of its own, named after all that decides its outcome. So a study that is run
again finds the trials that it has, and none can be counted twice.
"""

import hashlib
import json
import os
import shutil
import statistics
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec
from msgspec import Struct, structs

from solver.jobs.files import read_record, write_atomically, write_record

FORMAT_VERSION = 1
DESIGN, TRIALS = "study.json", "trials"
TrialStatus = Literal["optimal", "feasible", "infeasible", "unknown", "failed"]


class StudiedProblem(Struct, frozen=True, kw_only=True):
    name: str
    digest: str
    """Of the problem as it is solved: its rules, its channels and its start."""
    objective: str
    transmitters: int
    settings: dict[str, Any] = {}
    """As in a job file, with paths from `input/`. Empty for a problem that has no file."""
    target: float | None = None
    """The value that counts as success. Without one, that is the best of any trial."""


class Configuration(Struct, frozen=True, kw_only=True):
    name: str
    method: str
    parameters: dict[str, dict[str, Any]] = {}
    digest: str = ""
    """Of the code of any method that was given as a function."""


class Design(Struct, frozen=True, kw_only=True):
    """`study.json`. Each trial has `steps` or `time`, or both."""

    format_version: int = FORMAT_VERSION
    name: str
    problems: list[StudiedProblem]
    configurations: list[Configuration]
    seeds: list[int]
    steps: int | None = None
    time: float | None = None

    def places(self) -> Iterator["TrialPlace"]:
        """Seed by seed, so that a study that is stopped has about as many trials in each cell."""
        for seed in self.seeds:
            for problem in self.problems:
                for configuration in self.configurations:
                    yield self.place(problem, configuration, seed)

    def place(
        self, problem: StudiedProblem, configuration: Configuration, seed: int
    ) -> "TrialPlace":
        method = configuration.method, configuration.parameters, configuration.digest
        key = _key(problem.digest, method, seed, self.steps, self.time)
        return TrialPlace(problem, configuration, seed, key)

    def bound_key(self, problem: StudiedProblem) -> str:
        return "bound-" + _key(problem.digest, self.steps, self.time)

    @property
    def size(self) -> int:
        return len(self.seeds) * len(self.problems) * len(self.configurations)


class TrialPlace(NamedTuple):
    """Where a trial stands in its study. `key` names its files."""

    problem: StudiedProblem
    configuration: Configuration
    seed: int
    key: str


def _key(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:20]


class Improvement(Struct, frozen=True, array_like=True):
    seconds: float
    steps: int
    value: int | float
    found_by: str


class Trial(Struct, frozen=True, kw_only=True):
    """Its names and its seed are those of its place. A trial that has `failed` has a `message`."""

    problem: str = ""
    configuration: str = ""
    seed: int = 0
    key: str = ""
    value: int | float | None = None
    lower_bound: int | float | None = None
    status: TrialStatus = "failed"
    found_by: str | None = None
    seconds: float = 0.0
    steps: int = 0
    stop_reason: str = "error"
    message: str = ""
    version: str = ""
    trace: list[Improvement] = []
    exact_value: str | None = None
    exact_bound: str | None = None
    """These two are fractions. Only they can tell that a value meets a bound."""

    def with_bound(self, bound: "Trial | None") -> "Trial":
        """`bound` is the run that has bounded its problem."""
        if bound is None or self.status not in ("feasible", "unknown"):
            return self
        if bound.status == "infeasible":
            return structs.replace(self, status="infeasible", lower_bound=None, exact_bound=None)
        if bound.exact_bound is None or Fraction(bound.exact_bound) < Fraction(
            self.exact_bound or 0
        ):
            return self
        status = "optimal" if self.exact_value == bound.exact_bound else self.status
        return structs.replace(
            self, status=status, lower_bound=bound.lower_bound, exact_bound=bound.exact_bound
        )


class TrialResult(Struct):
    """What it takes to open a trial as a run."""

    result: dict[str, Any]
    """The content of `result.json`."""
    channels: list[int] | None


@dataclass(frozen=True)
class Sample:
    """The trials of one configuration on one problem that have ended, by seed."""

    trials: list[Trial]

    @property
    def values(self) -> list[int | float]:
        """A trial that has failed, or has found no assignment, has none."""
        return [trial.value for trial in self.trials if trial.value is not None]

    @property
    def best(self) -> int | float | None:
        return min(self.values, default=None)

    @property
    def mean(self) -> float | None:
        return statistics.fmean(self.values) if self.values else None

    @property
    def deviation(self) -> float | None:
        return statistics.stdev(self.values) if len(self.values) > 1 else None


@dataclass(frozen=True)
class Findings:
    """The trials that have ended, by problem, then configuration, then seed."""

    design: Design
    trials: list[Trial]
    bounds: dict[str, Trial]
    """By problem: the run of `auto` that has bounded it, once that has ended."""

    @property
    def is_complete(self) -> bool:
        return len(self.trials) == self.design.size

    @cached_property
    def samples(self) -> dict[tuple[str, str], Sample]:
        """By the names of a problem and a configuration. Every such pair has one."""
        pairs = product(self.design.problems, self.design.configurations)
        found = {(problem.name, entry.name): Sample([]) for problem, entry in pairs}
        for trial in self.trials:
            found[trial.problem, trial.configuration].trials.append(trial)
        return found


def is_study_folder(folder: Path) -> bool:
    return os.path.isfile(folder / DESIGN)


def copy_trials(source: Path, target: Path) -> None:
    """From one study's folder to a new one. A trial that cannot be copied is only run again."""
    with suppress(OSError):
        shutil.copytree(source / TRIALS, target / TRIALS, copy_function=shutil.copyfile)


class StudyFolder:
    """It remembers the trials that it has read, so asking again for the findings is cheap."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._trials: dict[str, Trial] = {}

    def design(self) -> Design | None:
        return read_record(self.path / DESIGN, Design)

    def save_design(self, design: Design) -> None:
        (self.path / TRIALS).mkdir(parents=True, exist_ok=True)
        write_record(self.path / DESIGN, design)

    def trial(self, key: str) -> Trial | None:
        """`None` if it has not ended. A file that a power cut has spoilt counts as none."""
        if key not in self._trials and (found := read_record(self._file(key), Trial)):
            self._trials[key] = found
        return self._trials.get(key)

    def result(self, key: str) -> TrialResult | None:
        return read_record(self._file(f"{key}.result"), TrialResult)

    def save_trial(self, key: str, trial: Trial, result: TrialResult | None) -> None:
        if result:
            write_atomically(self._file(f"{key}.result"), msgspec.json.encode(result), False)
        write_atomically(self._file(key), json.dumps(msgspec.to_builtins(trial)), durable=False)
        self._trials[key] = trial

    def findings(self, design: Design | None = None) -> Findings | None:
        """By its own design, unless another is given. `None` if the folder holds no study."""
        if not (design := design or self.design()):
            return None
        trials, bounds = [], {}
        for problem in design.problems:
            if bound := self.trial(design.bound_key(problem)):
                bounds[problem.name] = bound
            for configuration in design.configurations:
                for seed in design.seeds:
                    if trial := self.trial(key := design.place(problem, configuration, seed).key):
                        names = {"problem": problem.name, "configuration": configuration.name}
                        trial = structs.replace(trial, seed=seed, key=key, **names)
                        trials.append(trial.with_bound(bound))
        return Findings(design, trials, bounds)

    def _file(self, key: str) -> Path:
        return self.path / TRIALS / f"{key}.json"
