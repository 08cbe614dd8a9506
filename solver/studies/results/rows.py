"""The tidy rows of the CSV files."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from msgspec.structs import astuple

from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.studies.records import Configuration, Findings, Improvement
from solver.studies.results.comparing import Pair, PairedComparison
from solver.studies.results.measures import Results, TrialSummary

TRIAL_FIELDS = (
    "problem",
    "configuration",
    "seed",
    "value",
    "lower_bound",
    "status",
    "found_by",
    "seconds",
    "steps",
    "stop_reason",
    "message",
    "version",
)


class CsvRows(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def csv(self) -> str:
        label = cache(write_label)
        return write_csv(
            [label(field) if isinstance(field, str) else field for field in row]
            for row in (self.columns, *self.rows)
        )


def parameters(configuration: Configuration) -> dict[str, Any]:
    """By names such as `tabu.frozen`. A value that is a list or a table is given as JSON."""
    return {
        f"{method}.{name}": plain(value)
        for method, settings in configuration.parameters.items()
        for name, value in settings.items()
    }


def plain(value: object) -> object:
    is_nested = isinstance(value, dict | list | tuple)
    return json.dumps(value, ensure_ascii=False, default=str) if is_nested else value


def trials(findings: Findings) -> CsvRows:
    configurations = findings.design.configurations
    settings = {entry.name: parameters(entry) for entry in configurations}
    names = sorted({name for given in settings.values() for name in given})
    described = {
        entry.name: [entry.method, *map(settings[entry.name].get, names)]
        for entry in configurations
    }
    rows = [
        [getattr(trial, field) for field in TRIAL_FIELDS] + described[trial.configuration]
        for trial in findings.trials
    ]
    return CsvRows([*TRIAL_FIELDS, "method", *names], rows)


def traces(findings: Findings) -> CsvRows:
    rows = [
        (trial.problem, trial.configuration, trial.seed, *astuple(improvement))
        for trial in findings.trials
        for improvement in trial.trace
    ]
    return CsvRows(("problem", "configuration", "seed", *Improvement.__struct_fields__), rows)


def summary(results: Results) -> CsvRows:
    rows = [row for problem in results.problems for row in problem.summaries.values()]
    return CsvRows(TrialSummary._fields, rows)


def ranks(results: Results) -> CsvRows:
    rows = [
        (*scope, name, rank)
        for scope, comparison in _comparisons(results)
        for name, rank in comparison.ranks.items()
    ]
    return CsvRows((*_SCOPE, "configuration", "rank"), rows)


def paired_tests(results: Results) -> CsvRows:
    rows = [
        (*scope, *pair, pair.better, comparison.tests, comparison.needed)
        for scope, comparison in _comparisons(results)
        for pair in comparison.pairs
    ]
    return CsvRows((*_SCOPE, *Pair._fields, "better", "tests", "blocks_needed"), rows)


def friedman_tests(results: Results) -> CsvRows:
    rows = [
        (*scope, *comparison.friedman)
        for scope, comparison in _comparisons(results)
        if comparison.friedman
    ]
    return CsvRows((*_SCOPE, "statistic", "p", "concordance"), rows)


_SCOPE = ("problem", "block", "blocks")


def _comparisons(results: Results) -> Iterator[tuple[Iterable[object], PairedComparison]]:
    """Each with the fields of `_SCOPE`. The one over all problems names no problem."""
    named = [(entry.problem.name, entry.comparison) for entry in results.problems]
    for name, comparison in (*named, (None, results.overall)):
        if comparison:
            yield (name, comparison.unit, comparison.blocks), comparison
