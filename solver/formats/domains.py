"""Domain files: `transmitter,allowed,blocked`, the channels of single transmitters or cells."""

import re

from solver.formats.headings import ALLOWED, BLOCKED, LABEL
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total
from solver.formats.tables import quantities
from solver.formats.tables.columns import Table
from solver.formats.tables.header import Form, Header
from solver.formats.tables.labels import LabelFinder
from solver.model.arrays import Ints
from solver.model.channels import domain
from solver.model.errors import quoted
from solver.model.limits import MAX_DOMAIN_ENTRIES, refuse_above
from solver.model.problem import Problem

FORM = Form("domains", (LABEL, ALLOWED, BLOCKED), (LABEL, (ALLOWED, BLOCKED)))


def apply_domains(grid: Grid, problem: Problem) -> Problem:
    finder = LabelFinder(problem.transmitters_by_label)
    grid.record.kind = "a table of domains"
    table = Header.require(grid.expect(finder.labels), FORM, finder).table()
    narrowing = Narrowing(table)
    domains = [problem.domain(cell) for cell in range(problem.cells)]
    for line, (field, allowed, blocked) in table.records(*FORM.roles):
        grid.refuse_error_cell(line, field)
        label = finder.resolve(field)
        if label is None and is_total(field):
            grid.warn(line, f"the row {quoted(field)} is left out as totals")
            continue
        if label is None:
            remedy = f"{finder.nearest(field)}Use the problem's labels"
            raise grid.error(line, f"unknown transmitter {quoted(field)}", remedy)
        for cell in set(problem.cell_of[problem.transmitters_by_label[label]].tolist()):
            domains[cell] = narrowing.apply(line, label, domains[cell], allowed, blocked)
    finder.account(grid)
    return problem.with_domains(domains)


class Narrowing:
    """Applies the columns `allowed` and `blocked`. Equal rows share their result."""

    def __init__(self, table: Table) -> None:
        self._grid = table.grid
        self._units = [table.unit(role, quantities.HERTZ) for role in (ALLOWED, BLOCKED)]
        self._entries = 0
        self._known: dict[tuple[int, str, str], tuple[Ints | None, Ints | None]] = {}

    def apply(
        self, line: int, label: str, before: Ints | None, allowed: str, blocked: str
    ) -> Ints | None:
        key = id(before), allowed, blocked
        if key not in self._known:
            left = before
            if any(self._units) or re.search(r"(?i)hz|tv", allowed + blocked):
                self._grid.reading.has_hertz = True
            if allowed:
                left = domain.within(
                    left, quantities.channels_in(self._grid, line, allowed, self._units[0])
                )
            if blocked and len(
                channels := quantities.channels_in(
                    self._grid, line, blocked, self._units[1], are_blocked=True
                )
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
            raise self._grid.error(line, cause, "Allow it more")
        return left
