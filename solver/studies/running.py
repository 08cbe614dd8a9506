"""Running a study and writing its files: the one path for the command, the daemon and Python."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from msgspec import structs

from solver.jobs.files import remove_drafts, write_atomically
from solver.jobs.runs import Record, save_run
from solver.model.errors import InputError, quoted, unknown_name
from solver.model.settings import Options, available_cores
from solver.strategy.stages import stages
from solver.studies import tuning
from solver.studies.configurations import Candidate, multiplied, stated_candidates
from solver.studies.problems import read_problems, with_copies
from solver.studies.records import TRIALS, Design, Findings, StudyFolder
from solver.studies.scheduling import Stopped, StudyProgress, TrialScheduler, Wanted
from solver.studies.settings import MOST_TRIALS

DEFAULT_SEEDS, DEFAULT_TIME = 10, 5.0
SLOWEST_STEP, LEAST_PATIENCE = 1.0, 30.0
"""Seconds. A trial under steps alone ends by the clock only if its method hangs."""
BOUND_FACTOR, LEAST_BOUND_STEPS, LEAST_BOUND_TIME = 3, 300, 2.0
"""A problem is bounded with so many times a trial's budget, and no less than these."""
SAVE_EVERY = 0.5


class Study:
    """Making one reads the problems and checks each configuration, or raises `InputError`."""

    def __init__(self, name: str, settings: dict[str, Any], base: Path) -> None:
        """`settings` have been checked, and their files are named from `base`."""
        self._settings, self._base = settings, base
        stated, lists = stated_candidates(settings), settings.get("set", {})
        self._tuning = (
            tuning.ParameterTuning(settings["tune"], stated, lists) if "tune" in settings else None
        )
        if not self._tuning:
            _refuse_tuning_settings(settings)
        self._candidates = [self._tuning.defaults] if self._tuning else multiplied(stated, lists)
        self.problems = read_problems(settings, base)
        found = (text for problem in self.problems.values() for text in problem.settled.warnings)
        self.warnings = list(dict.fromkeys(found))
        for candidate in (*self._candidates, *(self._tuning.extremes() if self._tuning else ())):
            self._check(candidate)
        for tuned_on in settings.get("tune_on", ()):
            if tuned_on not in self.problems:
                raise unknown_name("problem", tuned_on, self.problems)
        seeds = settings.get("seeds", DEFAULT_SEEDS)
        self.design = Design(
            name=name,
            problems=[problem.entry for problem in self.problems.values()],
            configurations=[candidate.entry for candidate in self._candidates],
            seeds=list(range(1, seeds + 1)) if isinstance(seeds, int) else seeds,
            steps=settings.get("steps"),
            time=settings.get("time", None if "steps" in settings else DEFAULT_TIME),
        )
        if self._tuning and set(self.design.seeds) & set(tuning.SEEDS):
            cause = f"tuning keeps the seeds {tuning.SEEDS[0]} to {tuning.SEEDS[-1]} for itself"
            raise InputError(cause, "List other seeds").about("seeds")
        if self.size > MOST_TRIALS:
            cause = f"the study has {self.size:,} trials, and {MOST_TRIALS:,} is the most"
            raise InputError(cause, "Give fewer seeds, values or problems").about("seeds")

    @property
    def size(self) -> int:
        """Its trials, with those of the tuning."""
        if not self._tuning:
            return self.design.size
        return 2 * self.design.size + (self._tuning.rounds + 1) * self._tuning_design().size

    def _check(self, candidate: Candidate) -> None:
        options = candidate.options
        for problem in self.problems.values():
            stages(options, problem.settled)

    def keep_inputs(self, folder: Path) -> None:
        """For a study whose files do not already lie in the `input/` of its folder."""
        problems = [with_copies(entry, self._base, folder) for entry in self.design.problems]
        self.design = structs.replace(self.design, problems=problems)

    def execute(
        self,
        folder: Path,
        record: Record,
        should_stop: Callable[[StudyProgress], bool] = lambda progress: False,
    ) -> tuple[Findings, bool]:
        """Run the trials that `folder` lacks. Also gives whether that ended without a stop.

        The caller has locked the folder. `should_stop` is asked several times a second.
        """
        kept, progress = StudyFolder(folder), StudyProgress(self.size)
        kept.save_design(self.design)
        remove_drafts(folder / TRIALS)
        earlier, due = record.seconds, 0.0

        def note_progress() -> None:
            record.trials_done, record.trials = progress.done, progress.total
            record.seconds = round(earlier + progress.seconds, 3)
            record.time_limit = (left := progress.seconds_left) and record.seconds + left
            record.warnings = [*self.warnings, *progress.notes]

        def tick() -> bool:
            nonlocal due
            if time.monotonic() >= due:
                note_progress()
                save_run(folder, record, durable=False)
                due = time.monotonic() + SAVE_EVERY
            return should_stop(progress)

        cores = self._settings.get("workers") or available_cores()
        scheduler = TrialScheduler(kept, progress, cores, self._settings.get("scheduler"), tick)
        is_whole = True
        try:
            with closing(scheduler):
                self._tune(kept, scheduler)
                scheduler.complete([*self._bounds(), *self._trials(self.design, self._candidates)])
        except (Stopped, KeyboardInterrupt):
            is_whole = False
        note_progress()
        findings = kept.findings(self.design)
        assert findings
        _require_consistency(findings)
        return findings, is_whole

    def _options(self, problem: str, candidate: Candidate, seed: int) -> Options:
        steps, seconds = self.design.steps, self.design.time
        options = replace(candidate.options, **self.problems[problem].options)
        seconds = seconds or _patience(steps or 0)
        return replace(options, steps=steps, time=seconds, seed=seed, workers=1)

    def _trials(self, design: Design, candidates: list[Candidate]) -> Iterator[Wanted]:
        named = {candidate.name: candidate for candidate in candidates}
        for problem, configuration, seed, key in design.places():
            options = partial(self._options, problem.name, named[configuration.name], seed)
            yield Wanted(key, self.problems[problem.name], options)

    def _bounds(self) -> Iterator[Wanted]:
        """Under steps, the bounds repeat exactly too."""
        steps, seconds = self.design.steps, self.design.time
        steps = steps and max(BOUND_FACTOR * steps, LEAST_BOUND_STEPS)
        seconds = (
            max(BOUND_FACTOR * seconds, LEAST_BOUND_TIME) if seconds else _patience(steps or 0)
        )
        for problem in self.problems.values() if self._settings.get("bounds", True) else ():
            options = partial(Options, **problem.options, steps=steps, time=seconds, workers=1)
            yield Wanted(self.design.bound_key(problem.entry), problem, options, is_bound=True)

    def _tuning_design(self) -> Design:
        names = self._settings.get("tune_on", self.problems)
        problems = [entry for entry in self.design.problems if entry.name in names]
        return structs.replace(self.design, problems=problems, seeds=tuning.SEEDS)

    def _tune(self, kept: StudyFolder, scheduler: TrialScheduler) -> None:
        """Add the winner to the design."""
        if not self._tuning:
            return

        def measure(candidate: Candidate) -> tuning.Values:
            design = structs.replace(self._tuning_design(), configurations=[candidate.entry])
            try:
                self._check(candidate)
            except InputError:
                scheduler.progress.total -= design.size
                raise
            scheduler.complete(self._trials(design, [candidate]))
            findings = kept.findings(design)
            assert findings
            return [[trial.value for trial in item.trials] for item in findings.samples.values()]

        try:
            self._candidates.append(self._tuning.winner(measure))
        finally:
            write_atomically(kept.path / "tuning.csv", self._tuning.table(), durable=False)
        entries = [candidate.entry for candidate in self._candidates]
        self.design = structs.replace(self.design, configurations=entries)
        kept.save_design(self.design)


def _patience(steps: int) -> float:
    return max(SLOWEST_STEP * steps, LEAST_PATIENCE)


def _refuse_tuning_settings(settings: dict[str, Any]) -> None:
    lists = settings.get("set", {})
    ranges = [name for name, values in lists.items() if tuning.range_in(name, values)]
    if ranges:
        cause = f"{quoted(ranges[0])} has a range, which only tuning searches"
        raise InputError(cause, "Give --tune 30, or list the values").about(ranges[0])
    if "tune_on" in settings:
        raise InputError("tune_on is set, but nothing is tuned", "Give --tune 30").about("tune_on")


def _require_consistency(findings: Findings) -> None:
    """A bound and a trial come from two runs, so no board has compared them."""
    for trial in findings.trials:
        is_below = Fraction(trial.exact_value or 0) < Fraction(trial.exact_bound or 0)
        if trial.exact_value and (is_below or trial.status == "infeasible"):
            raise RuntimeError(f"a checked value of {trial.problem} contradicts its bound")


def conclude(folder: Path, findings: Findings, record: Record, is_whole: bool) -> None:
    """Write the tables and the page, also of a study that was stopped."""
    from solver.studies.results.writing import write_page, write_tables

    write_tables(findings, folder)
    write_page(findings, folder)
    record.state = "done" if is_whole else "cancelled"
    save_run(folder, record)
