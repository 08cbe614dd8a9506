"""COST 259 scenarios of GSM networks. docs/formats.md states how they are read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import chain, combinations, product
from typing import NamedTuple

import numpy as np

from solver.formats.problems import significance
from solver.formats.problems.buffer import RowBuffer
from solver.formats.sources.text import Text
from solver.formats.tables.labels import warn_of_lookalikes
from solver.model.arrays import Ints
from solver.model.costs import EXACTLY, HARD
from solver.model.errors import quoted
from solver.model.limits import (
    MAX_CHANNEL,
    MAX_DOMAIN_ENTRIES,
    MAX_PENALTY,
    MAX_SEPARATION,
    MAX_SITE_PAIRS,
    MAX_TRANSMITTERS,
    refuse_above,
    refuse_large_table,
)
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.words import some

_TOKEN = re.compile(r"\|[^|]*\||#[^\n]*|[{};\n]|[^\s{};#|(),]+|\|")
_THRESHOLD = "MINIMAL_SIGNIFICANT_INTERFERENCE"
_USED = {
    "FORMAT": "TYPE VERSION",
    "GENERAL_INFORMATION": "SPECTRUM GLOBALLY_BLOCKED_CHANNELS CO_SITE_SEPARATION DEMAND_MODEL "
    f"DEFAULT_CO_CELL_SEPARATION HANDOVER_SEPARATION {_THRESHOLD}",
    "CELLS": "LBC CCS",
    "CELL_RELATIONS": "H S DA",
}
_DESCRIPTIVE = ("SCENARIO_ID", "ANNOTATION", "NETWORK_TYPE", "SITE_LOCATIONS", "LOC")


class Price(NamedTuple):
    """What two carriers pay on the same channel, and on adjacent ones."""

    same: Decimal = Decimal(0)
    adjacent: Decimal = Decimal(0)

    def plus(self, other: "Price") -> "Price":
        return Price(*map(EXACTLY.add, self, other))

    def without_below(self, least: Decimal) -> "Price":
        return Price(*(value if value >= least else Decimal(0) for value in self))


class PairInterference(NamedTuple):
    """Between two cells, both ways together."""

    significant: Price = Price()
    written: Price = Price()
    line: int = 0


@dataclass
class ScenarioBlock:
    """`head { field; field; block block }`; a field is its line and its words."""

    line: int
    head: list[str]
    fields: list[tuple[int, list[str]]] = field(default_factory=list)
    blocks: list["ScenarioBlock"] = field(default_factory=list)

    def get(self, key: str) -> tuple[int, list[str]] | None:
        found = ((line, words[1:]) for line, words in self.fields if words[0] == key)
        return next(found, None)


def parse_sections(text: Text) -> dict[str, ScenarioBlock]:
    stack, line = [ScenarioBlock(1, [])], 1
    words: list[str] = []
    for token in (match[0] for match in _TOKEN.finditer(text.content)):
        if token == "{":
            stack[-1].blocks.append(block := ScenarioBlock(line, words))
            stack.append(block)
            words = []
        elif token in (";", "}"):
            stack[-1].fields += [(line, words)] if words else []
            words = []
            if token == "}":
                stack.pop()
        elif token[0] not in "#\n":
            words.append(token)
        if not 0 < len(stack) < 4 or token == "|":
            raise text.error(line, f"this {token} has no partner", "Check the braces and bars")
        line += token.count("\n")
    if len(stack) > 1:
        raise text.error(
            stack[-1].line, "this block is never closed", "Check that the file is whole"
        )
    sections: dict[str, ScenarioBlock] = {}
    for block in stack[0].blocks:
        if sections.setdefault(name := " ".join(block.head).upper(), block) is not block:
            raise text.error(
                block.line, f"the section {quoted(name)} appears twice", "Join the two"
            )
    for at, stray in [*stack[0].fields, (line, words)]:
        if stray:
            text.warn(at, f"{quoted(' '.join(stray))} is outside every section, and is not used")
    return sections


def is_plan(sections: dict[str, ScenarioBlock]) -> bool:
    """By its TYPE, or by the mark that follows a channel."""
    if "CELL_RELATIONS" in sections:
        return False
    _, stated = sections.get("FORMAT", ScenarioBlock(1, [])).get("TYPE") or (0, [])
    if stated == ["ASSIGNMENT"]:
        return True
    cells = sections.get("CELLS", ScenarioBlock(1, [])).blocks
    return any(words[1:2] == ["+"] for cell in cells for _, words in cell.fields[:1])


def scenario_id(general: ScenarioBlock) -> str:
    """As it is written, with any bars; or nothing."""
    _, words = general.get("SCENARIO_ID") or (0, [])
    return " ".join(words)


def _account(text: Text, sections: dict[str, ScenarioBlock]) -> None:
    """Name each field that has no bearing on the problem as it is read."""
    unused: dict[str, int] = {}
    for name, section in sections.items():
        known, has_blocks = _USED.get(name, "").split(), name.startswith("CELL")
        if not known:
            unused[name] = section.line
            continue
        for line, words in section.fields if has_blocks else ():
            unused.setdefault(words[0], line)
        for block in () if has_blocks else section.blocks:
            unused.setdefault(" ".join(block.head), block.line)
        for block in section.blocks if has_blocks else [section]:
            seen = set()
            for line, (key, *_) in block.fields[3 * (name == "CELLS") :]:
                if key not in known:
                    unused.setdefault(key, line)
                elif key in seen and key != _THRESHOLD:
                    raise text.error(
                        line, f"{key} appears twice", "Give it once, with all its values"
                    )
                seen.add(key)
    if described := [key for key in _DESCRIPTIVE if unused.pop(key, None)]:
        text.note(f"only descriptive: {', '.join(described)}")
    if unused:
        cause = f"not used: {some(unused, 20)}. The cost counts only DA"
        text.warn(min(unused.values()), cause)
    line, model = sections["GENERAL_INFORMATION"].get("DEMAND_MODEL") or (0, ["ABSOLUTE"])
    if model != ["ABSOLUTE"]:
        cause = f"DEMAND_MODEL is {quoted(' '.join(model))}, but demands are read as carriers"
        text.warn(line, cause, "Convert the demands, and write ABSOLUTE")


class Scenario:
    def __init__(self, text: Text) -> None:
        self.text, sections = text, parse_sections(text)
        if is_plan(sections):
            cause = "this is a COST 259 plan, which has channels but no rules"
            remedy = (
                "Name its scenario as the problem, as in fastui check NAME.scen NAME.ass; "
                "solve takes the plan with --start"
            )
            raise text.error(1, cause, remedy)
        for name in ("GENERAL_INFORMATION", "CELLS"):
            if name not in sections:
                raise text.error(1, f"the section {name} is missing", "Give a scenario file")
        _account(text, sections)
        self.general, self.cells = sections["GENERAL_INFORMATION"], sections["CELLS"].blocks
        self.relations = sections.get("CELL_RELATIONS", ScenarioBlock(1, [])).blocks
        self.index: dict[str, int] = {}
        for cell in self.cells:
            if len(cell.head) != 1 or len(cell.fields) < 3 or cell.head[0] in self.index:
                raise text.error(
                    cell.line,
                    "this cell is repeated or incomplete",
                    "Write: id { site; sector; demand; }",
                )
            self.index[cell.head[0]] = len(self.index)

    def numbers(
        self, block: ScenarioBlock, key: str, count: int = 0, limit: int = MAX_SEPARATION
    ) -> list[int]:
        """The values of a field, or none; `count` of them, unless that is 0."""
        line, words = block.get(key) or (0, [])
        if line and count and len(words) != count:
            raise self.text.error(line, f"{key} has {len(words)} values", f"Give {count}")
        return [self.text.whole(line, word, key, limit) for word in words]

    def required(self, key: str, count: int, limit: int = MAX_SEPARATION) -> list[int]:
        if values := self.numbers(self.general, key, count, limit):
            return values
        raise self.text.error(self.general.line, f"{key} is missing", "Add it to this section")

    def domains(self) -> Iterator[Ints]:
        low, high = self.required("SPECTRUM", 2, MAX_CHANNEL)
        blocked = self.numbers(self.general, "GLOBALLY_BLOCKED_CHANNELS", limit=MAX_CHANNEL)
        refuse_large_table(len(self.cells), high - low + 1)
        local = [frozenset(self.numbers(cell, "LBC", limit=MAX_CHANNEL)) for cell in self.cells]
        entries = len(set(local)) * (high - low + 1)
        refuse_above(entries, MAX_DOMAIN_ENTRIES, "channels in the domains")
        every = np.arange(low, high + 1)
        known = {barred: every[~np.isin(every, [*barred, *blocked])] for barred in set(local)}
        yield from map(known.__getitem__, local)

    def pair(self, relation: ScenarioBlock) -> tuple[int, int]:
        ends = [self.index.get(name, -1) for name in relation.head]
        if len(ends) != 2 or -1 in ends or ends[0] == ends[1]:
            cause = f"{quoted(' '.join(relation.head))} does not name two cells"
            raise self.text.error(relation.line, cause, "Use the ids of the section CELLS")
        return ends[0], ends[1]

    def separations(self) -> dict[tuple[int, int], Ints]:
        """For each pair of cells: by the kind of carrier, BCCH or TCH, at either end."""
        sites: dict[str, list[int]] = {}
        for number, cell in enumerate(self.cells):
            sites.setdefault(" ".join(cell.fields[0][1]), []).append(number)
        count = sum(len(cells) * (len(cells) - 1) // 2 for cells in sites.values())
        refuse_above(count, MAX_SITE_PAIRS, "pairs of cells on one site")
        cosite = np.full((2, 2), self.required("CO_SITE_SEPARATION", 1)[0])
        found = {pair: cosite for cells in sites.values() for pair in combinations(cells, 2)}
        stated = []
        for relation in self.relations:
            a, b = self.pair(relation)
            if separation := self.numbers(relation, "S", 1):
                found.pop((min(a, b), max(a, b)), None)
                stated.append((a, b, np.full((2, 2), separation[0])))
            elif any(self.numbers(relation, "H", 1)):
                stated.append((a, b, np.reshape(self.required("HANDOVER_SEPARATION", 4), (2, 2))))
        for a, b, wanted in stated:
            pair = min(a, b), max(a, b)
            found[pair] = np.maximum(found.get(pair, 0), wanted if a < b else wanted.T)
        return found

    def threshold(self) -> tuple[Decimal, str]:
        """The least value that counts, and what sets it. The scenario's own may be overridden."""
        in_file = [
            (line, words[1:]) for line, words in self.general.fields if words[0] == _THRESHOLD
        ]
        if stated := significance.stated_threshold(self.text.reading):
            significance.require_unit(self.text, stated, (), "Give a bare number, as DA has")
            instead = f", in place of {_THRESHOLD}," if in_file else ""
            return stated.value, f"{significance.SETTING} = {stated}{instead}"
        if not in_file:
            return Decimal(0), f"a scenario without {_THRESHOLD}"
        line, words = in_file[-1]
        if len(in_file) > 1 or len(words) != 1:
            cause = f"{_THRESHOLD} does not have just one value"
            raise self.text.error(line, cause, "Give it once, as in 0.001")
        return self.text.decimal(line, words[0], _THRESHOLD, MAX_PENALTY), _THRESHOLD

    def interference(self) -> dict[tuple[int, int], PairInterference]:
        """For each pair. A value is compared with the threshold before any other is added to it."""
        found: dict[tuple[int, int], PairInterference] = {}
        least, origin = self.threshold()
        total = left_out = 0
        for relation in self.relations:
            line, words = relation.get("DA") or (0, ["0"])
            if len(words) not in (1, 2):
                raise self.text.error(line, f"DA has {len(words)} values", "Give one or two")
            price = Price(*(self.text.decimal(line, word, "DA", MAX_PENALTY) for word in words))
            total += sum(value > 0 for value in price)
            left_out += sum(0 < value < least for value in price)
            a, b = sorted(self.pair(relation))
            significant, written, earlier = found.get((a, b), PairInterference())
            found[a, b] = PairInterference(
                significant.plus(price.without_below(least)), written.plus(price), line or earlier
            )
        significance.tell_left_out(self.text, least, origin, left_out, total)
        return found


def is_cost259(text: Text) -> bool:
    """A scenario or a plan."""
    return bool(
        re.match(r"(FORMAT|GENERAL_INFORMATION|CELLS) ?\{", " ".join(chain(*text.first_words())))
    )


def read_cost259(text: Text) -> Problem:
    scenario, text.record.kind = Scenario(text), "a COST 259 scenario"
    separations, (cocell,) = (
        scenario.separations(),
        scenario.required("DEFAULT_CO_CELL_SEPARATION", 1),
    )
    # A cell whose first carrier has separations of its own falls into two groups.
    split = {a for (a, _), wanted in separations.items() if (wanted[0] != wanted[1]).any()}
    split |= {b for (_, b), wanted in separations.items() if (wanted[:, 0] != wanted[:, 1]).any()}
    labels, groups = list[str](), list[str]()
    demand, domains, rows = [], [], RowBuffer()
    parts: list[range] = []
    for number, (cell, domain) in enumerate(zip(scenario.cells, scenario.domains(), strict=True)):
        line, words = cell.fields[2]
        carriers = text.whole(line, " ".join(words), "the demand", MAX_TRANSMITTERS)
        sizes = [1, carriers - 1] if number in split and carriers > 1 else [carriers]
        parts.append(range(len(labels), len(labels) + len(sizes)))
        labels += cell.head * len(sizes)
        groups += ["bcch", "tch"] if sizes[1:] else [""]
        demand += sizes
        domains += [domain] * len(sizes)
        (within,) = scenario.numbers(cell, "CCS", 1) or [cocell]
        for part in parts[-1]:
            rows.add(part, parts[-1][-1], within, penalty=HARD)
    costs, nothing = scenario.interference(), np.zeros((2, 2), int)
    raised: dict[tuple[int, int], int] = {}
    for a, b in separations.keys() | costs.keys():
        (same, adjacent), written, line = costs.get((a, b), PairInterference())
        for (i, first), (j, second) in product(enumerate(parts[a]), enumerate(parts[b])):
            hard = int(separations.get((a, b), nothing)[i, j])
            rows.add(first, second, hard, penalty=HARD)
            if hard == 0 and same < adjacent:
                if written.same < written.adjacent:
                    cause = "adjacent channels cost more than the same channel"
                    raise text.error(line, cause, "Correct DA, or forbid the same channel with S 1")
                raised[a, b] = line
            if hard == 0 and same > adjacent:
                rows.add(first, second, 1, penalty=EXACTLY.subtract(same, adjacent))
            if hard < 2 and adjacent:
                rows.add(first, second, 2, penalty=adjacent)
    if raised:
        significance.warn_of_raised(text, min(raised.values()), len(raised))
    warn_of_lookalikes(text, labels)
    problem = Problem.build(labels, rows.build(), demand).with_domains(domains)
    return replace(
        problem,
        objective=Objective.PENALTY,
        groups=tuple(groups) if any(groups) else (),
        scenario=scenario_id(scenario.general),
    )
