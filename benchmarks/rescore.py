"""Score a COST 259 plan without the solver: python -m benchmarks.rescore SCENARIO PLAN

It shares no code with fastui, so it can vouch for a result. It exits with 1 if a rule is broken.
"""

import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations, product
from pathlib import Path

Fields = dict[str, list[str]]
Plan = dict[str, list[int]]


def sections(path: Path) -> dict[str, str]:
    """The text within each section, without comments and annotations."""
    text = re.sub(r"\|[^|]*\||#.*", " ", path.read_text("latin-1"))
    return dict(re.findall(r"(\w+)\s*\{((?:[^{}]++|\{[^{}]*+\})*+)\}", text))


def blocks(section: str) -> Iterator[tuple[list[str], str]]:
    """The head and the body of each."""
    for block in section.split("}")[:-1]:
        head, body = block.split("{")
        yield head.split(), body


def fields(statements: list[str]) -> Fields:
    lines = (re.findall(r"[^\s(),]+", statement) for statement in statements)
    return {words[0]: words[1:] for words in lines if words}


def read_plan(path: Path) -> Plan:
    plan: Plan = {}
    for (cell,), body in blocks(sections(path)["CELLS"]):
        plan.setdefault(cell, []).extend(map(int, re.findall(r"\(\s*(\d+)", body)))
    return plan


class Scenario:
    def __init__(self, path: Path) -> None:
        parts = sections(path)
        self.general = fields(parts["GENERAL_INFORMATION"].split(";"))
        self.sites: dict[str, list[str]] = {}
        self.demands: dict[str, int] = {}
        self.cells: dict[str, Fields] = {}
        for (cell,), body in blocks(parts["CELLS"]):
            site, _, demand, *rest = body.split(";")
            self.sites.setdefault(site.strip(), []).append(cell)
            self.demands[cell], self.cells[cell] = int(demand), fields(rest)
        self.relations = [
            (a, b, fields(body.split(";")))
            for (a, b), body in blocks(parts.get("CELL_RELATIONS", ""))
        ]

    def numbers(self, key: str) -> list[int]:
        return list(map(int, self.general.get(key, ())))


def faults_in_cells(scenario: Scenario, plan: Plan) -> Iterator[str]:
    low, high = scenario.numbers("SPECTRUM")
    for cell in sorted(plan.keys() - scenario.cells.keys()):
        yield f"demand: the scenario has no cell {cell}"
    for cell, fields in scenario.cells.items():
        channels, demand = plan.get(cell, []), scenario.demands[cell]
        if len(channels) != demand:
            yield f"demand: cell {cell} has {len(channels)} carriers, and needs {demand}"
        blocked = {*scenario.numbers("GLOBALLY_BLOCKED_CHANNELS"), *map(int, fields.get("LBC", ()))}
        for channel in channels:
            if not low <= channel <= high:
                yield f"spectrum: cell {cell} is on {channel}"
            if channel in blocked:
                yield f"blocked: cell {cell} is on {channel}"
        (needed,) = fields.get("CCS") or scenario.general["DEFAULT_CO_CELL_SEPARATION"]
        for f, g in combinations(channels, 2):
            if abs(f - g) < int(needed):
                yield f"co-cell: cell {cell} is on {f} and {g}, which must be {needed} apart"


def separations(scenario: Scenario) -> Iterator[tuple[str, str, str, list[int]]]:
    """A rule, two cells, and what it asks for BCCH-BCCH, BCCH-TCH, TCH-BCCH and TCH-TCH."""
    stated = {frozenset((a, b)) for a, b, relation in scenario.relations if "S" in relation}
    for cells in scenario.sites.values():
        for a, b in combinations(cells, 2):
            if frozenset((a, b)) not in stated:
                yield "co-site", a, b, scenario.numbers("CO_SITE_SEPARATION") * 4
    for a, b, relation in scenario.relations:
        if "S" in relation:
            yield "S", a, b, [int(relation["S"][0])] * 4
        elif int(relation.get("H", ["0"])[0]):
            yield "handover", a, b, scenario.numbers("HANDOVER_SEPARATION")


def faults_between_cells(scenario: Scenario, plan: Plan) -> Iterator[str]:
    for rule, a, b, by_kind in separations(scenario):
        for (i, f), (j, g) in product(enumerate(plan.get(a, ())), enumerate(plan.get(b, ()))):
            needed = by_kind[(2 if i else 0) + (1 if j else 0)]
            if abs(f - g) < needed:
                yield f"{rule}: cells {a} and {b} are on {f} and {g}, and must be {needed} apart"


def paid(scenario: Scenario, plan: Plan) -> Iterator[Decimal]:
    """The value of DA for each ordered pair of carriers on the same or on adjacent channels."""
    for a, b, relation in scenario.relations:
        values = relation.get("DA", [])
        for f, g in product(plan.get(a, ()), plan.get(b, ())):
            if abs(f - g) < len(values):
                yield Decimal(values[abs(f - g)])


def main(scenario_file: str, plan_file: str) -> int:
    scenario, plan = Scenario(Path(scenario_file)), read_plan(Path(plan_file))
    faults = [*faults_in_cells(scenario, plan), *faults_between_cells(scenario, plan)]
    (least,) = map(Decimal, scenario.general.get("MINIMAL_SIGNIFICANT_INTERFERENCE", ["0"]))
    values = list(paid(scenario, plan))
    print(*faults, f"NOT valid: {len(faults)} broken" if faults else "valid", sep="\n")
    print(f"published cost {sum(value for value in values if value >= least):.6f}")
    print(f"plain sum {sum(values):.6f}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
