"""Comparing what an output says with the assignment that has been checked.

Each `check_` function raises `Refusal` at the first difference. It returns the parts of its file
that it has not checked.
"""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from pathlib import Path

from solver.formats.assignments import deal_out
from solver.formats.cost259_plans import PlanFile, id_in_plans
from solver.formats.frequencies import WSM_HEADER
from solver.formats.outputs.plans import write_coverage
from solver.formats.sources.files import load, read_grid, read_plain
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables.labels import read_label, write_label
from solver.jobs.inputs import Inputs
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.errors import quoted
from solver.model.rules.rule import Tuning
from solver.model.settled import SettledProblem
from solver.verify.limits import Refusal, require

Row = dict[str, str]
"""A field for each heading, as `as_name` or `as_figure` spells it."""
_FIGURES = {"channel", "mhz", "old", "new", "old_mhz", "new_mhz", "dbm", "margin_db"}
_FIGURES.update(WSM_HEADER[1:])


def as_name(field: str) -> str:
    return " ".join(read_label(write_label(read_label(field))).split())


@lru_cache(maxsize=1 << 12)
def as_figure(field: str) -> str:
    """`606.1` and `606.100` are spelt alike."""
    value = number(field)
    return field if value is None else f"{value:.15f}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class ScoredAssignment:
    """The assignment that has been scored. Every output must agree with it."""

    inputs: Inputs
    problem: SettledProblem
    assignment: Assignment

    @cached_property
    def tuning(self) -> Tuning:
        return self.problem.tuned(self.assignment)

    @cached_property
    def rows(self) -> list[Row]:
        """One for each transmitter. What is fixed is taken from the problem."""
        fixed = set(self.problem.holders(self.assignment).tolist())
        return [
            self._named(cell)
            | self._tuned(self.tuning, transmitter, "channel", "mhz")
            | {"fixed": "yes" if transmitter in fixed else "no"}
            for transmitter, cell in enumerate(self.problem.cell_of.tolist())
        ]

    @cached_property
    def placed(self) -> list[Row]:
        return [row for row in self.rows if row["channel"]]

    @cached_property
    def changes(self) -> list[Row]:
        """The carriers that are retuned, added, unplaced or removed."""
        if not (today := self.problem.today):
            return []
        carriers = today.predecessors(self.problem.grouping, self.tuning).tolist()
        before, after, changes = today.on_air.hertz, self.tuning.hertz, []
        for transmitter, (row, carrier) in enumerate(zip(self.rows, carriers, strict=True)):
            change = {"transmitter": row["transmitter"], "group": row["group"]}
            change |= {"new": row["channel"], "new_mhz": row["mhz"]}
            if carrier == NONE and row["channel"]:
                changes.append(change | {"change": "added"})
            elif carrier != NONE and before[carrier] != after[transmitter]:
                change |= self._tuned(today.on_air, carrier, "old", "old_mhz")
                changes.append(change | {"change": "retuned" if row["channel"] else "unplaced"})
        gone = sorted(set(range(len(today.cell))) - set(carriers))
        left = [(self.problem.labels[today.cell[at]], today.on_air.channels[at]) for at in gone]
        return changes + [
            {"transmitter": as_name(label), "change": "removed", "old": str(channel)}
            for label, channel in (*today.departed, *left)
        ]

    def _named(self, cell: int) -> Row:
        group = self.problem.groups[cell] if self.problem.groups else ""
        return {"transmitter": as_name(self.problem.labels[cell]), "group": as_name(group)}

    def _tuned(self, tuning: Tuning, index: int, channel: str, mhz: str) -> Row:
        value = int(tuning.channels[index])
        frequency = as_figure(self.problem.mhz(tuning, index))
        return {channel: "" if value == NONE else str(value), mhz: frequency}


@dataclass
class OutputTable:
    headings: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, lines: Iterable[Sequence[str]]) -> "OutputTable":
        header, *body = [fields for fields in lines if any(fields)] or [[]]
        headings = [heading.casefold() for heading in header]
        named = list(filter(None, headings))
        require(len(set(named)) == len(named), "two columns have the same heading")
        spellings = [as_figure if heading in _FIGURES else as_name for heading in headings]
        each = (zip(headings, spellings, fields, strict=False) for fields in body)
        return cls(named, [{key: spell(field) for key, spell, field in row} for row in each])

    @classmethod
    def in_grid(cls, grid: Grid) -> "OutputTable":
        return cls.of(fields for _, fields in grid.every_row())

    def compare(self, wanted: list[Row], needed: list[str], optional: Iterable[str] = ()) -> None:
        """Its rows may be in any order, and it may lack the `optional` columns."""
        for heading in needed:
            require(heading in self.headings, f"it has no column {heading}")
        columns = [*needed, *(heading for heading in optional if heading in self.headings)]
        ours, theirs = (
            Counter(tuple(row.get(heading, "") for heading in columns) for row in rows)
            for rows in (self.rows, wanted)
        )

        def told(row: tuple[str, ...]) -> str:
            return ", ".join(
                f"{key} {quoted(entry)}" for key, entry in zip(columns, row, strict=True) if entry
            )

        wrong, missing = next(iter(ours - theirs), None), list(theirs - ours)
        if wrong is not None:
            right = next((row for row in missing if row[0] == wrong[0]), None)
            verdict = f"it should have {told(right)}" if right else "the assignment has no such row"
            raise Refusal(f"it has {told(wrong)}; {verdict}")
        if missing:
            raise Refusal(f"it lacks {told(missing[0])}")

    def columns_beyond(self, checked: Iterable[str]) -> list[str]:
        known = set(checked)
        return columns_named(heading for heading in self.headings if heading not in known)


def columns_named(headings: Iterable[str]) -> list[str]:
    """One phrase for them all, or none if there are none."""
    names = [quoted(heading) for heading in headings if heading]
    return [f"column{'s' if names[1:] else ''} {', '.join(names)}"] if names else []


def check_assignment(path: Path, plan: ScoredAssignment) -> list[str]:
    table = OutputTable.in_grid(read_grid(path))
    needed, optional = ["transmitter", "channel"], ["mhz", "fixed", "group"]
    table.compare(plan.rows, needed, optional)
    return table.columns_beyond(needed + optional)


def check_changes(path: Path, plan: ScoredAssignment) -> list[str]:
    """Unlike the workbook, this file does not list what is removed."""
    wanted = [row for row in plan.changes if row["change"] != "removed"]
    return compare_changes(OutputTable.in_grid(read_grid(path)), wanted)


def compare_changes(table: OutputTable, wanted: list[Row]) -> list[str]:
    """It does not matter which of a cell's new carriers is said to replace which old one."""
    for side in ("new", "old"):
        table.compare(wanted, ["transmitter", "change", side], [f"{side}_mhz", "group"])
    known = ["transmitter", "change", "group", "old", "new", "old_mhz", "new_mhz"]
    return table.columns_beyond(known)


def check_frequencies(path: Path, plan: ScoredAssignment) -> list[str]:
    """The list has no labels, so its order says whose frequency each is."""
    listed = map(as_figure, _text(path).split())
    for place, (mhz, row) in enumerate(zip_longest(listed, plan.placed), 1):
        require(row, "it has more frequencies than the assignment")
        require(mhz, "it has fewer frequencies than the assignment")
        whose = f"{quoted(row['transmitter'])} is on {row['mhz']} MHz"
        require(mhz == row["mhz"], f"frequency {place:,} is {quoted(mhz)}, but {whose}")
    return []


def check_wsm(path: Path, plan: ScoredAssignment) -> list[str]:
    """Type 0 is a single frequency, in kHz. A name has no semicolons or quotation marks."""
    table, wanted = OutputTable.of(line.split(";") for line in _text(path).splitlines()), []
    tuned = ["frequency", "minfrequency", "maxfrequency"]
    for row in plan.placed:
        name = as_name(row["transmitter"].replace(";", " ").replace('"', " "))
        khz = as_figure(f"{(number(row['mhz']) or 0) * 1000:f}")
        wanted.append({"name": name, "type": "0", "tolerance": "0"} | dict.fromkeys(tuned, khz))
    checked = ["name", *tuned, "type", "tolerance"]
    table.compare(wanted, checked)
    return table.columns_beyond(checked)


def check_coverage(path: Path, plan: ScoredAssignment) -> list[str]:
    """The points are surveyed again."""
    require(plan.problem.has_points, "the problem has no reception points")
    table = OutputTable.in_grid(read_grid(path))
    wanted = OutputTable.of(csv.reader(io.StringIO(write_coverage(plan.problem, plan.assignment))))
    table.compare(wanted.rows, wanted.headings[:1], wanted.headings[1:])
    return table.columns_beyond(wanted.headings)


def check_cost259_plan(path: Path, plan: ScoredAssignment) -> list[str]:
    """The order of a cell's carriers counts only where its BCCH has rules of its own."""
    problem, text = plan.inputs.problem, read_plain(path)
    require(problem.scenario is not None, "the problem is not a COST 259 scenario")
    file, wanted = PlanFile(text), id_in_plans(problem)
    require(file.is_for(wanted), f"its SCENARIO_ID is not {quoted(wanted)}")
    channels = deal_out(text, file.carriers(problem), problem, is_outdated=False).channels.tolist()
    rows = [
        row | {"channel": "" if channel == NONE else str(channel)}
        for row, channel in zip(plan.rows, channels, strict=True)
    ]
    headings = ["transmitter", "group", "channel"]
    OutputTable(headings, rows).compare(plan.rows, headings)
    return file.unread()


def _text(path: Path) -> str:
    return load(path).decode("utf-8-sig", "replace")
