"""Domain files: `transmitter,allowed,blocked`, the channels of single transmitters or cells."""

import re
from collections.abc import Iterable
from functools import cache

import numpy as np

from solver.formats.outputs.files import write_csv
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total, number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import ALLOWED, BLOCKED, LABEL
from solver.formats.tables.labels import LabelFinder, write_label
from solver.model.arrays import NONE, Ints
from solver.model.base import BaseProblem
from solver.model.channels import domain
from solver.model.channels.lists import format_channels
from solver.model.errors import quoted
from solver.model.limits import MAX_DOMAIN_ENTRIES, refuse_above
from solver.model.problem import Problem

_ROLES = (LABEL, ALLOWED, BLOCKED)


def apply_domains(text: Grid, problem: Problem) -> Problem:
    finder = LabelFinder(problem.transmitters_by_label)
    text.record.kind = "a table of domains"
    table, needed = text.expect(finder.labels), (LABEL, (ALLOWED, BLOCKED))
    columns = Columns.require(table, _ROLES, needed, "transmitter,allowed,blocked", finder)
    narrowing = Narrowing(columns)
    domains = [problem.domain(cell) for cell in range(problem.cells)]
    for line, (field, allowed, blocked) in columns.records(*_ROLES):
        text.refuse_error_cell(line, field)
        label = finder.find(field)
        if label is None and is_total(field):
            text.warn(line, f"the row {quoted(field)} is left out as totals")
            continue
        if label is None:
            remedy = f"{finder.nearest(field)}Use the problem's labels"
            raise text.error(line, f"unknown transmitter {quoted(field)}", remedy)
        for cell in set(problem.cell_of[problem.transmitters_by_label[label]].tolist()):
            domains[cell] = narrowing.apply(line, label, domains[cell], allowed, blocked)
    return problem.with_domains(domains)


class Narrowing:
    """Applies the columns `allowed` and `blocked`. Equal rows share their result."""

    def __init__(self, columns: Columns) -> None:
        self._text = text = columns.text
        units = quantities.HERTZ
        self._units = [
            quantities.unit_of(text, columns.line, columns.first(role), units)
            for role in (ALLOWED, BLOCKED)
        ]
        self._entries = 0
        self._known: dict[tuple[int, str, str], tuple[Ints | None, Ints | None]] = {}

    def apply(
        self, line: int, label: str, before: Ints | None, allowed: str, blocked: str
    ) -> Ints | None:
        key = id(before), allowed, blocked
        if key not in self._known:
            left = before
            if any(self._units) or re.search(r"(?i)hz|tv", allowed + blocked):
                self._text.reading.has_hertz = True
            if allowed:
                left = domain.within(
                    left, quantities.channels_in(self._text, line, allowed, self._units[0])
                )
            if blocked and len(
                channels := quantities.channels_in(self._text, line, blocked, self._units[1])
            ):
                left = domain.without(left, channels)
            self._entries += 0 if left is None else len(left)
            refuse_above(self._entries, MAX_DOMAIN_ENTRIES, "channels in the domains")
            # `before` is kept, so that its id cannot pass to another array.
            self._known[key] = before, left
        left = self._known[key][1]
        if left is not None and not len(left):
            cause = f"no channel is left for {quoted(label)}"
            if self._units[0] or "hz" in allowed.lower():
                cause += f": its tuning range {quoted(allowed)} is outside the band, or blocked"
            raise self._text.error(line, cause, "Allow it more")
        return left


def write_domains(problem: BaseProblem, cells: Iterable[int]) -> str:
    """Rows for the labels of `cells`. A label has all that any of its groups may use."""
    rows = [("transmitter", "allowed", "blocked")]
    fields = cache(lambda indices: domain_fields(_union([problem.domains[i] for i in indices])))
    for label in dict.fromkeys(problem.labels[cell] for cell in cells):
        own = frozenset(
            problem.domain_of[problem.cell_of[problem.transmitters_by_label[label]]].tolist()
        )
        if own and NONE not in own:
            rows.append((write_label(label), *fields(own)))
    return write_csv(rows)


def _union(domains: list[Ints]) -> Ints:
    top = max(int(domain.listed(own)[-1]) for own in domains)
    return np.unique(
        np.concatenate([*domains, *(domain.within(own, np.arange(top + 1)) for own in domains)])
    )


def domain_fields(channels: Ints | None) -> tuple[str, str]:
    """As the fields `allowed` and `blocked`."""
    if channels is None:
        return "", ""
    if not domain.is_open(channels):
        return _as_field(channels), ""
    lacking = np.setdiff1d(np.arange(channels[-2]), channels)
    return "", _as_field(lacking) if len(lacking) else ""


def _as_field(channels: Ints) -> str:
    """A spreadsheet would make a date of `1-5`, and a number of `512,514`."""
    field = format_channels(channels).replace("-", "..")
    return field if number(field) is None else field.replace(",", ", ")
