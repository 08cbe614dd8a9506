"""COST 259 plans, `.ass`: `id { (channel, +) ...; }` for each cell, with its BCCH first."""

import re
from collections.abc import Iterator

from solver.formats.problems.cost259 import ScenarioBlock, is_plan, parse_sections, scenario_id
from solver.formats.sources.source import Verbatim
from solver.formats.sources.text import Text
from solver.formats.tables.carriers import Carrier
from solver.model.assignment import Assignment
from solver.model.base import BaseProblem
from solver.model.errors import quoted
from solver.model.limits import MAX_CHANNEL
from solver.model.problem import Problem
from solver.words import some

_MARK = "+"
"""It follows each channel of the published plans. No other is known to us."""
_SECTIONS = ("FORMAT", "GENERAL_INFORMATION", "CELLS")
_FORM = "Write: id { (channel, +) (channel, +); }"


class PlanFile:
    def __init__(self, text: Text) -> None:
        self._text, self._sections = text, parse_sections(text)
        text.record.kind = "a COST 259 plan"
        if "CELLS" not in self._sections:
            raise text.error(1, "the section CELLS is missing", "Check that the file is whole")
        if not is_plan(self._sections):
            cause = "this is a COST 259 scenario, not a plan"
            raise text.error(1, cause, "Name it as the problem, and give a .ass file here")
        self._general = self._sections.get("GENERAL_INFORMATION", ScenarioBlock(1, []))
        self.scenario = scenario_id(self._general)

    def carriers(self, problem: BaseProblem) -> Iterator[Carrier]:
        """Where the problem gives a cell the group `bcch`, the first carrier names it."""
        self._account(problem)
        groups = zip(problem.labels, problem.groups, strict=False)
        with_bcch = {label for label, group in groups if group.casefold() == "bcch"}
        seen: dict[str, int] = {}
        for cell in self._sections["CELLS"].blocks:
            if len(cell.head) != 1:
                cause = f"{quoted(' '.join(cell.head))} is not the id of one cell"
                raise self._text.error(cell.line, cause, _FORM)
            if (label := cell.head[0]) in seen:
                cause = f"the cell {quoted(label)} is already in line {seen[label]}"
                raise self._text.error(cell.line, cause, "Give all its carriers in one block")
            seen[label] = cell.line
            for place, (line, channel) in enumerate(self._channels(cell)):
                group = "bcch" if place == 0 and label in with_bcch else None
                yield Carrier(line, Verbatim(label), channel, False, group=group)

    def _channels(self, cell: ScenarioBlock) -> Iterator[tuple[int, int]]:
        for line, words in cell.fields:
            for word, mark in zip(words[::2], [*words[1::2], ""], strict=False):
                channel = self._text.whole(line, word, "the channel", MAX_CHANNEL)
                if mark != _MARK:
                    found = f"{quoted(mark)} in place of" if mark else "no"
                    cause = f"channel {channel} is followed by {found} {_MARK}"
                    remedy = f"{_FORM}. To fix a channel, use a start file with a column fixed"
                    raise self._text.error(line, cause, remedy)
                yield line, channel

    def _account(self, problem: BaseProblem) -> None:
        if strays := self._sections["CELLS"].fields:
            line, words = strays[0]
            raise self._text.error(line, f"{quoted(' '.join(words))} is in no cell", _FORM)
        if unused := [name for name in self._sections if name not in _SECTIONS]:
            self._text.warn(self._sections[unused[0]].line, f"not used: {some(unused)}")
        wanted = problem.scenario if isinstance(problem, Problem) else None
        if wanted and self.scenario and not self.is_for(wanted):
            line, _ = self._general.get("SCENARIO_ID") or (0, [])
            cause = f"the plan is for the scenario {quoted(self.scenario)}, not {quoted(wanted)}"
            self._text.warn(line, cause, "Check that the two files belong together")

    def unread(self) -> list[str]:
        """The fields and sections that say nothing of the channels, such as ANNOTATION."""
        fields = [words[0] for _, words in self._general.fields if words[0] != "SCENARIO_ID"]
        return fields + [name for name in self._sections if name not in _SECTIONS]

    def is_for(self, scenario: str) -> bool:
        return self.scenario.strip("|") == scenario.strip("|")


def id_in_plans(problem: Problem) -> str:
    """A scenario that states no SCENARIO_ID goes by the name of its file."""
    return problem.scenario or re.sub(r"[^\w.-]", "_", problem.name)


def fits_plan_file(problem: Problem, assignment: Assignment) -> bool:
    """The format has no place for a carrier without a channel, or for one between two."""
    is_on_channels = assignment.is_whole and not (assignment.offset > 0).any()
    return problem.scenario is not None and is_on_channels


def write_cost259_plan(problem: Problem, assignment: Assignment) -> str:
    """A scenario numbers each cell's BCCH before its other carriers."""
    channels = assignment.channels.tolist()
    lines = [
        "FORMAT {",
        "  TYPE ASSIGNMENT;",
        "  VERSION 1.0;",
        "}",
        "GENERAL_INFORMATION {",
        f"  SCENARIO_ID {id_in_plans(problem)};",
        "  NAME |fastui|;",
        "  ANNOTATION |Written by fastui|;",
        "}",
        "CELLS {",
    ]
    for label, members in problem.transmitters_by_label.items():
        if members:
            carriers = " ".join(f"({channels[member]}, {_MARK})" for member in members)
            lines.append(f"  {label} {{ {carriers}; }}")
    return "\n".join([*lines, "}", ""])
