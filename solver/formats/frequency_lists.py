"""What microphone coordinators exchange: lists of MHz, WSM's table, a Workbench report."""

import re
from collections.abc import Iterator
from decimal import Decimal

from solver.formats.coordinators import wsm
from solver.formats.coordinators.bare import find_bare
from solver.formats.coordinators.frequency import Frequency as Frequency
from solver.formats.coordinators.named import find_named
from solver.formats.coordinators.workbench import is_report, read_report
from solver.formats.sources.grid import Grid
from solver.formats.tables.labels import write_label
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.settled import SettledProblem

_LONGEST, _MOST_LINES = 1 << 20, 200_000


def find_frequencies(
    text: Grid, is_expected: bool = False, are_fixed: bool = False
) -> list[Frequency] | None:
    """`None` for any other file.

    Where they are expected, they may be whole MHz, have names, or have decimal commas. The
    names and channel numbers of a text that is recorded as a plan are left to its own reader.
    """
    if text.height > _MOST_LINES or len(getattr(text, "content", "")) > _LONGEST:
        return None
    is_plan = text.record.kind == "an assignment"
    if is_report(text):
        text.record.kind = "a Workbench report"
        return list(read_report(text))
    if wsm.is_wsm(text):
        text.record.kind = "a table of WSM"
        return list(wsm.read_wsm(text, is_plan))
    found = find_bare(text, is_expected, is_plan)
    if found is None and is_expected and not is_plan:
        found = find_named(text, are_fixed)
    if found:
        text.record.kind = "a list of frequencies"
    return found


def _placed(problem: SettledProblem, assignment: Assignment) -> Iterator[tuple[str, Decimal]]:
    tuning = problem.tuned(assignment)
    for transmitter, channel in enumerate(assignment.channels.tolist()):
        if channel != NONE:
            yield problem.transmitter_labels[transmitter], Decimal(problem.mhz(tuning, transmitter))


def write_list(problem: SettledProblem, assignment: Assignment) -> str:
    """In the order of the transmitters, with at least three decimals."""
    values = (mhz for _, mhz in _placed(problem, assignment))
    return "".join(f"{mhz:.3f}\n" if mhz == round(mhz, 3) else f"{mhz:f}\n" for mhz in values)


def write_wsm(problem: SettledProblem, assignment: Assignment) -> str:
    """WSM knows no quotation marks, so a label loses its semicolons."""
    rows = [";".join(wsm.HEADER)]
    for label, mhz in _placed(problem, assignment):
        name, khz = write_label(re.sub(r'[;"\s]', " ", label).strip()), (mhz * 1000).normalize()
        rows.append(f"{name};0;{khz:f};0;{khz:f};{khz:f};2;5")
    return "\n".join(rows) + "\n"
