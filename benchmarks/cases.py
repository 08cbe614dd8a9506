"""The benchmark problems, each with its objective, time limit and reference value."""

import csv
import re
from dataclasses import dataclass

import solver
from benchmarks.common import DATA
from benchmarks.families import FAMILIES
from solver import Objective, Options
from solver.building.philadelphia import philadelphia_problem
from solver.model.settled import SettledProblem
from solver.settling import settle_for_search

PHILADELPHIA = {
    "Ph1": 179,
    "Ph2": 239,
    "Ph3": 252,
    "Ph4": 257,
    "Ph5": 426,
    "Ph6": 426,
    "Ph62": 82,
    "Ph64": 169,
    "Ph66": 254,
    "Ph68": 341,
    "Ph6x2": 855,
    "Ph6x4": 1713,
    "P8": 524,
}
GENERATED = "Generated"
SEEDS = (*range(1, 9), *range(101, 113))
"""Those below 100 are for tuning."""
# The reference is the best of 600 million plain annealing moves.
FIXED_SPECTRUM = [
    ("cardiff/Test95.ctr", 40, "errors", 15),
    ("cardiff/Test95.ctr", 25, "errors", 83),
    ("Ph6", 400, "errors", 27),
    ("Ph6", 200, "errors", 601),
    ("cardiff/Test282.ctr", 50, "violations", 100),
]


@dataclass(frozen=True)
class Case:
    group: str
    source: str
    objective: str
    reference: float
    seconds: float
    channels: int | None = None
    drop_demands: bool = False

    @property
    def name(self) -> str:
        stem = self.source.rpartition("/")[2].partition(".")[0]
        return (
            stem
            + ("-plain" if self.drop_demands else "")
            + (f"/{self.channels}" if self.channels else "")
        )

    def load(self) -> tuple[SettledProblem, Objective]:
        """The problem with its final domains, as every solver gets it."""
        if self.source in PHILADELPHIA:
            problem = philadelphia_problem(self.source)
        elif self.group == GENERATED:
            family, seed = self.source.split("-")
            problem = FAMILIES[family][0](int(seed))
        else:
            problem = solver.read(DATA / self.source, drop_demands=self.drop_demands)
        channels = f"1-{self.channels}" if self.channels else None
        settled = settle_for_search(problem, Options(objective=self.objective, channels=channels))
        return settled, settled.objective


def all_cases() -> list[Case]:
    cases = [Case("Philadelphia", name, "span", span, 30) for name, span in PHILADELPHIA.items()]
    for family, (_, objective) in FAMILIES.items():
        cases += [Case(GENERATED, f"{family}-{seed}", objective, 0, 30) for seed in SEEDS]
    if not DATA.is_dir():
        return cases
    for source, channels, objective, value in FIXED_SPECTRUM:
        cases.append(Case("Fixed spectrum", source, objective, value, 30, channels))
    cases.append(Case("Colouring", "dimacs/DSJC250.5.col", "span", 27, 30))
    with (DATA / "best_known.csv").open() as table:
        for row in csv.DictReader(table):
            if row["objective"] in list(Objective):
                cases.append(_case(row["file"], row["variant"], row["objective"], row["value"]))
    return cases


def _case(source: str, variant: str, objective: str, value: str) -> Case:
    is_plain = variant == "demands dropped"
    channels = int(variant.split()[0]) if variant.endswith("channels") else None
    if source.startswith("geom"):
        group, seconds = "GEOM without demands" if is_plain else "GEOM with demands", 60
    elif objective != "penalty":
        group, seconds = "CELAR and Cardiff, no penalties", 30
    elif source.startswith("celar"):
        group, seconds = "CELAR penalties", 60
    else:
        group, seconds = "GSM networks", 300
    return Case(group, source, objective, float(value), seconds, channels, is_plain)


def matching(pattern: str) -> list[Case]:
    """The cases whose whole name or group matches a regular expression."""
    matches = re.compile(pattern).fullmatch
    return [case for case in all_cases() if matches(case.name) or matches(case.group)]
