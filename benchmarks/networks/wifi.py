"""500 access points of mixed widths with measured levels, beside CP-SAT and the usual rule."""

import csv
from argparse import Namespace
from itertools import product
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.common import heading, row, solved
from solver.formats.outputs.networks import write_tables
from solver.model.settings import available_cores

RUNS = (range(36, 65, 4), range(100, 145, 4), range(149, 166, 4))
HEARD = -90
Block = frozenset[int]


def blocks(width: int) -> list[Block]:
    count = width // 20
    starts = ((run, at) for run in RUNS for at in range(0, len(run) - count + 1, count))
    return [frozenset(run[at : at + count]) for run, at in starts]


class Building:
    """Five floors of a hundred, about 12 m apart, with walls that shadow at random."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        place = np.array(list(product(range(10), range(10), range(5)))) * [12.0, 12.0, 4.0]
        place[:, :2] += rng.uniform(-4, 4, (500, 2))
        self.widths = rng.choice([20, 40, 80, 160], 500, p=[0.35, 0.35, 0.25, 0.05]).tolist()
        metres = np.linalg.norm(place[:, None] - place, axis=2) + np.eye(500)
        floors = abs(place[:, None, 2] - place[:, 2]) / 4
        level = np.rint(-30 - 35 * np.log10(metres) - 12 * floors + rng.normal(0, 4, metres.shape))
        heard = np.argwhere((level >= HEARD) & ~np.eye(500, dtype=bool)).tolist()
        self.levels = [(a, b, int(level[a, b])) for a, b in heard]
        self.costs = np.zeros((500, 500))
        for a, b, dbm in self.levels:
            self.costs[[a, b], [b, a]] += float(f"{10 ** ((dbm + 82) / 10):.6g}")

    def write(self, folder: Path) -> None:
        tables: dict[str, list[list[object]]] = {
            "cells": [["AP", "Width"], *([f"AP{i}", width] for i, width in enumerate(self.widths))],
            "interference": [["AP", "Neighbour", "RSSI"]],
            "settings": [["setting", "value"], ["band", "wifi-5"]],
        }
        tables["interference"] += [[f"AP{a}", f"AP{b}", dbm] for a, b, dbm in self.levels]
        folder.mkdir()
        for path, content in write_tables(tables, folder).items():
            path.write_bytes(content)

    def cost(self, plan: list[Block]) -> float:
        pairs = np.argwhere(np.triu(self.costs)).tolist()
        return float(sum(self.costs[a, b] for a, b in pairs if plan[a] & plan[b]))


def least_congested(building: Building) -> list[Block]:
    """Each radio in turn takes its cheapest block, round after round, until none moves."""
    plan, before = [Block()] * 500, None
    while plan != before:
        before = list(plan)
        for ours in np.argsort(building.widths)[::-1].tolist():
            rivals = [(plan[at], cost) for at, cost in enumerate(building.costs[ours]) if cost]
            options = [*filter(None, [plan[ours]]), *blocks(building.widths[ours])]
            paid = [sum(cost for other, cost in rivals if other & option) for option in options]
            plan[ours] = options[int(np.argmin(paid))]
    return plan


def by_cpsat(building: Building, start: list[Block], seconds: float) -> list[Block]:
    """A variable for each radio and block, and the usual rule's plan as a hint."""
    model, clashes = cp_model.CpModel(), []
    takes = [
        {option: model.new_bool_var("") for option in blocks(width)} for width in building.widths
    ]
    for options, block in zip(takes, start, strict=True):
        model.add_exactly_one(options.values())
        for option, flag in options.items():
            model.add_hint(flag, option == block)
    for a, b in np.argwhere(np.triu(building.costs)).tolist():
        narrow, wide = sorted((a, b), key=building.widths.__getitem__)
        model.add_hint(clash := model.new_bool_var(""), bool(start[a] & start[b]))
        clashes.append(round(1000 * building.costs[a, b]) * clash)
        for block, flag in takes[wide].items():
            inside = [takes_part for part, takes_part in takes[narrow].items() if part <= block]
            model.add_at_most_one([*inside, ~clash]).only_enforce_if(flag)
    model.minimize(sum(clashes))
    search = cp_model.CpSolver()
    # With fewer than eight workers it leaves out the neighbourhood searches that do best here.
    search.parameters.num_workers = max(available_cores(), 8)
    search.parameters.max_time_in_seconds = seconds
    search.parameters.cp_model_presolve = False
    if search.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    return [
        next(option for option, flag in options.items() if search.value(flag)) for options in takes
    ]


def run(folder: Path, arguments: Namespace) -> None:
    columns = ["Seed", "Levels", "fastui", "Bound", "Least congested", "CP-SAT"]
    heading(f"500 access points, {arguments.time:g} s", columns)
    for seed in (1, 2, 3):
        building, name = Building(seed), f"floors{seed}"
        building.write(folder / name)
        result = solved(folder / name, "--time", arguments.time, "--out", folder)
        with (folder / f"{name}.assignment.csv").open() as file:
            channels = [int(fields["channel"]) for fields in csv.DictReader(file)]
        each = zip(channels, building.widths, strict=True)
        ours = [
            next(option for option in blocks(width) if channel in option) for channel, width in each
        ]
        assert abs(building.cost(ours) - result["value"]) < 1e-6 * result["value"]
        usual = least_congested(building)
        peer = usual if arguments.alone else by_cpsat(building, usual, arguments.time)
        costs = [result["value"], result["lower_bound"], *map(building.cost, (usual, peer))]
        row(seed, f"{len(building.levels):,}", *(f"{cost:,.0f}" for cost in costs))
