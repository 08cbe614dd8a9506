"""Writing a table of the rules that a plan breaks, for an audit."""

import sys
from collections.abc import Iterator

from solver.formats.outputs.files import write_csv, write_workbook
from solver.formats.tables.labels import write_label
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.checker import score
from solver.model.rules.rule import Spelling
from solver.model.settled import SettledProblem


def write_breaches(problem: SettledProblem, plan: Assignment, as_workbook: bool) -> bytes:
    if as_workbook:
        return write_workbook({"breaches": breach_rows(problem, plan, str)})
    return write_csv(breach_rows(problem, plan, write_label)).encode()


def breach_rows(
    problem: SettledProblem, plan: Assignment, spell: Spelling
) -> Iterator[list[object]]:
    """The breaches that make the plan invalid come first."""
    found, name = score(problem, plan, sys.maxsize), problem.names(plan)
    kept = [key for key in ("site", "layer") if key in problem.attributes]

    def about(transmitter: int) -> list[object]:
        channel, cell = int(plan.channels[transmitter]), problem.cell_of[transmitter]
        places = (spell(value) if (value := problem.attributes[key][cell]) else "" for key in kept)
        return [spell(problem.labels[cell]), "" if channel == NONE else channel, *places]

    ours = ["transmitter", "channel", *kept]
    yield [
        *ours,
        "other",
        *(f"other_{key}" for key in ours[1:]),
        "rule",
        "hard",
        "shortfall",
        "text",
    ]
    for transmitters, rule, text, is_hard in (
        (found.moved_fixed, "fixed", "is fixed, but has been moved", True),
        (found.outside_domain, "domain", "is outside its domain", True),
        (found.unassigned, "demand", "has no channel", not problem.objective.may_leave_out),
    ):
        for t in transmitters:
            reason = (
                f": {problem.why_outside(t, int(plan.channels[t]))}" if rule == "domain" else ""
            )
            sentence = spell(f"{problem.transmitter_labels[t]} {text}{reason}")
            yield [*about(t), *[""] * len(ours), rule, "yes" if is_hard else "no", "", sentence]
    for breach in found.broken:
        figures = spell(breach.sign()), "yes" if breach.binding else "no", breach.shortfall
        yield [
            *about(breach.first),
            *about(breach.second),
            *figures,
            spell(problem.describe(breach, name)),
        ]
