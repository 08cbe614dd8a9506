"""Physical cell identities on AT&T's networks, beside CP-SAT.

The data and its best known values are from C. E. Andrade, L. S. Pessoa and S. Stawiarski, "The
Physical Cell Identity Assignment Problem: a Practical Optimization Approach", IEEE Transactions
on Evolutionary Computation, 2022, DOI 10.1109/TEVC.2022.3185927.
"""

import csv
import re
from argparse import Namespace
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ortools.sat.python import cp_model

from benchmarks.common import DATA, heading, row, solved
from solver.model.settings import available_cores

Pairs = list[tuple[int, int]]


@dataclass
class Network:
    low: int
    high: int
    modulus: int
    top: Pairs
    regular: Pairs
    second: Pairs
    today: list[int]

    @classmethod
    def read(cls, path: Path) -> "Network":
        words = path.read_text().split()

        def after(key: str) -> list[int]:
            rest = words[words.index(key) + 1 :]
            return list(map(int, takewhile(lambda word: word.lstrip("-").isdecimal(), rest)))

        def pairs(kind: str) -> Pairs:
            ends = after(f"num_{kind}_neighbors")[1:]
            return list(zip(ends[::2], ends[1::2], strict=True))

        low, high, k = (after(key)[0] for key in ("min_allowed_pci", "max_allowed_pci", "module_k"))
        kinds = map(pairs, ("top", "regular", "second_level"))
        return cls(low, high, k, *kinds, after("original_pcis"))  # type: ignore[call-arg,arg-type]

    @property
    def price(self) -> int:
        """Of a collision: more than changing every cell."""
        return len(self.today) + 1

    def write(self, folder: Path) -> None:
        folder.mkdir()
        rows = ["from,to,separation,relation,penalty"]
        rows += [f"c{a},c{b},1,,hard" for a, b in self.top + self.regular + self.second]
        rows += [f"c{a},c{b},,mod {self.modulus},hard" for a, b in self.top]
        rows += [f"c{a},c{b},,mod {self.modulus},{self.price}" for a, b in self.regular]
        cells = (
            f"c{cell},{identity if identity >= 0 else ''}"
            for cell, identity in enumerate(self.today)
        )
        (folder / "pairs.csv").write_text("\n".join(rows) + "\n")
        (folder / "cells.csv").write_text("\n".join(["Cell,PCI", *cells]) + "\n")
        (folder / "settings.csv").write_text(f"setting,value\nchannels,{self.low}-{self.high}\n")

    def score(self, plan: list[int]) -> tuple[int, int]:
        """Collisions and changes, counted from the original file."""
        assert all(self.low <= identity <= self.high for identity in plan)
        assert all(plan[a] != plan[b] for a, b in self.top + self.regular + self.second)
        assert all((plan[a] - plan[b]) % self.modulus for a, b in self.top)
        collisions = sum((plan[a] - plan[b]) % self.modulus == 0 for a, b in self.regular)
        return collisions, sum(new != old for new, old in zip(plan, self.today, strict=True))


def by_cpsat(network: Network, seconds: float) -> list[int] | None:
    """Only residues and which cells stay are modelled; the others then take a free identity.

    That is far smaller than a model of identities, and finds better plans in the time.
    """
    model, k, today = cp_model.CpModel(), network.modulus, network.today
    has = [[model.new_bool_var("") for _ in range(k)] for _ in today]
    stays, clashes = [model.new_bool_var("") for _ in today], []
    for residues, stay, old in zip(has, stays, today, strict=True):
        model.add_exactly_one(residues)
        model.add(stay <= residues[old % k] * (network.low <= old <= network.high))
    for pairs, is_hard in ((network.top, True), (network.regular, False)):
        for a, b in pairs:
            excuse = [] if is_hard else [model.new_bool_var("")]
            clashes += excuse
            for ours, theirs in zip(has[a], has[b], strict=True):
                model.add_bool_or(~ours, ~theirs, *excuse)
    rivals: list[set[int]] = [set() for _ in today]
    for a, b in network.top + network.regular + network.second:
        rivals[a].add(b)
        rivals[b].add(a)
        if today[a] == today[b]:
            model.add_bool_or(~stays[a], ~stays[b])
    model.minimize(network.price * sum(clashes) - sum(stays))
    search = cp_model.CpSolver()
    # With fewer than eight workers it leaves out the neighbourhood searches that do best here.
    search.parameters.num_workers = max(available_cores(), 8)
    search.parameters.max_time_in_seconds = seconds
    if search.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    plan = [old if search.value(stay) else -1 for old, stay in zip(today, stays, strict=True)]
    for cell in sorted(range(len(plan)), key=lambda cell: -len(rivals[cell])):
        if plan[cell] < 0:
            residue = [search.value(flag) for flag in has[cell]].index(1)
            fitting = {f for f in range(network.low, network.high + 1) if f % k == residue}
            if not (free := fitting - {plan[rival] for rival in rivals[cell]}):
                return None
            plan[cell] = min(free)
    return plan


def run(folder: Path, arguments: Namespace) -> None:
    columns = ["Network", "Cells", "Published", "fastui", "Bound", "CP-SAT"]
    heading(f"Cell identities: collisions / changes, {arguments.time:g} s", columns)
    with (DATA / "pci/deviation_orig.csv").open() as file:
        published = {fields[0]: f"{fields[1]} / {fields[3]}" for fields in csv.reader(file)}
    for path in sorted((DATA / "pci").glob("pci_*.txt")):
        if not re.search(arguments.only, name := path.stem[:7]):
            continue
        network = Network.read(path)
        network.write(folder / name)
        result = solved(folder / name, "--replan", "--time", arguments.time, "--out", folder)
        with (folder / f"{name}.assignment.csv").open() as file:
            ours = [int(fields["channel"]) for fields in csv.DictReader(file)]
        peer = None if arguments.alone else by_cpsat(network, arguments.time)
        first, second = ("{} / {}".format(*network.score(p)) if p else "-" for p in (ours, peer))
        bound = (
            "optimal" if result["status"] == "optimal" else result["lower_bound"] // network.price
        )
        row(name, len(ours), published[path.stem], first, bound, second)
