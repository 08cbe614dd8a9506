"""Domain files: `transmitter,allowed,blocked`, the channels of single transmitters or cells."""

from pathlib import Path

from solver.formats.assignments import TRANSMITTER, LabelFinder
from solver.formats.tables.table import Table
from solver.formats.tables.text import read_text
from solver.model import domain
from solver.model.arrays import Ints
from solver.model.channels import parse_channels
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem

_COLUMNS = (TRANSMITTER, ("allowed", "channels"), ("blocked",))


def apply_domains(path: Path, problem: Problem) -> Problem:
    text = read_text(path)
    table = Table.of(text)
    header = table.header(_COLUMNS[0], (*_COLUMNS[1], *_COLUMNS[2]))
    if header is None:
        raise text.error(1, "the header is missing", "Begin with transmitter,allowed,blocked")
    finder = LabelFinder(problem)
    domains = [problem.domain(cell) for cell in range(problem.cells)]
    known: dict[tuple[int, str, str], Ints | None] = {}
    for line, (field, allowed, blocked) in header.records(*_COLUMNS):
        label = finder.find(field)
        if label is None:
            raise text.error(
                line, f"unknown transmitter {quoted(field)}", "Use the problem's labels"
            )
        for cell in set(problem.cell_of[problem.transmitters_by_label[label]].tolist()):
            key = id(domains[cell]), allowed, blocked
            try:
                if key not in known:
                    left = (
                        domain.within(domains[cell], parse_channels(allowed))
                        if allowed
                        else domains[cell]
                    )
                    known[key] = domain.without(left, parse_channels(blocked)) if blocked else left
            except InputError as error:
                raise error.within(text.name, line) from None
            domains[cell] = left = known[key]
            if left is not None and not len(left):
                raise text.error(line, f"no channel is left for {quoted(label)}", "Allow it more")
    return problem.with_domains(domains).warn(*text.warnings)
