"""Planning by summed interference, beside a worst-case matrix, pairwise penalties and CP-SAT."""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import solver
from benchmarks.common import DATA, fastui, heading, row, run_parts, solved, timed
from solver import Assignment, Options, Problem
from solver.formats import read_log
from solver.model.arrays import Floats, Ints
from solver.model.rules.coverage import Coverage
from solver.model.rules.separation import Constraints


def write_family(folder: Path, seed: int, side: int, points: int, hears: int) -> Path:
    """A hexagonal grid of unit spacing with each site moved a little, and random points."""
    rng, (line, column) = np.random.default_rng(seed), np.divmod(np.arange(side * side), side)
    sites = column + line % 2 / 2 + 1j * line * 3**0.5 / 2
    sites += rng.normal(0, 0.25, len(sites)) + 1j * rng.normal(0, 0.25, len(sites))
    places = rng.uniform(0, side - 0.5, points) + 1j * rng.uniform(
        0, (side - 1) * 3**0.5 / 2, points
    )
    folder.mkdir()
    (folder / "cells.csv").write_text("cell\n" + "".join(f"C{i}\n" for i in range(len(sites))))
    (folder / "settings.csv").write_text('setting,value\nprotection,"9,-9"\n')
    with (folder / "signals.csv").open("w") as file:
        file.write("point,cell,dbm\n")
        for first in range(0, points, 1000):
            distance = abs(places[first : first + 1000, None] - sites)
            cells = np.argpartition(distance, hears - 1)[:, :hears]
            dbm = -70 - 35 * np.log10(np.take_along_axis(distance, cells, 1) + 0.05)
            each = enumerate(zip(cells.ravel().tolist(), dbm.ravel().tolist(), strict=True))
            file.writelines(f"P{first + i // hears},C{c},{level:.2f}\n" for i, (c, level) in each)
    return folder


def _harms(rule: Coverage) -> tuple[Ints, Floats]:
    """The links of interferers, and at each offset the share of the point's room that they take."""
    links = np.flatnonzero(rule.cell != rule.server[rule.point])
    return links, (rule.milliwatts / rule.room[rule.point])[links, None] * rule.gains[:-1]


def pairwise(problem: Problem, rule: Coverage, is_priced: bool) -> Problem:
    """The worst-case matrix; or, as a penalty, the number of points that a pair spoils alone."""
    links, harm = _harms(rule)
    row_, offset = np.nonzero(harm > 1)
    ends = np.sort([rule.server[rule.point[links[row_]]], rule.cell[links[row_]]], axis=0)
    is_widest = (harm[row_] > 1).sum(axis=1) == offset + 1
    keys, counts = np.unique(
        np.vstack([ends, offset + 1])[:, is_widest], axis=1, return_counts=True
    )
    rows = Constraints.build(*keys, False, counts if is_priced else -1)
    return replace(problem, constraints=rows, other_rules=(), objective=None)


def cp_sat(rule: Coverage, channels: int, hint: Ints, seconds: float) -> Ints:
    """Sums over each point's twelve loudest interferers; it starts from the penalties' plan."""
    from ortools.sat.python import cp_model

    model, (links, harm), began = cp_model.CpModel(), _harms(rule), time.monotonic()
    x = [model.new_int_var(1, channels, "") for _ in hint]
    near, failures = {}, []
    for variable, channel in zip(x, hint.tolist(), strict=True):
        model.add_hint(variable, channel)
    for heard in np.split(np.arange(len(links)), np.flatnonzero(np.diff(rule.point[links])) + 1):
        a, terms, total = int(rule.server[rule.point[links[heard[0]]]]), [], 0
        for i in heard[np.argsort(-harm[heard, 0])[:12]] if harm[heard, 0].sum() > 1 else ():
            b, steps = int(rule.cell[links[i]]), -np.diff(np.minimum(harm[i], 1.01), append=0)
            for offset in np.flatnonzero(steps > 0.005).tolist():
                is_near = bool(abs(hint[a] - hint[b]) <= offset)
                if (key := (min(a, b), max(a, b), offset)) not in near:
                    near[key] = model.new_bool_var("")
                    apart = cp_model.Domain(-offset, offset).complement()
                    model.add_linear_expression_in_domain(x[a] - x[b], apart).only_enforce_if(
                        ~near[key]
                    )
                    model.add_hint(near[key], is_near)
                terms.append((price := round(1000 * steps[offset])) * near[key])
                total += price * is_near
        if terms:
            failures.append(failed := model.new_bool_var(""))
            model.add(sum(terms) <= 1000).only_enforce_if(~failed)
            model.add_hint(failed, total > 1000)
    model.minimize(sum(failures))
    search = cp_model.CpSolver()
    search.parameters.num_workers = 8
    search.parameters.max_time_in_seconds = max(seconds - (time.monotonic() - began), 1)
    has_plan = search.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return np.array([search.value(variable) for variable in x]) if has_plan else hint


def compare(name: str, network: Path, counts: list[int], given: argparse.Namespace) -> None:
    problem = solver.read(network)
    rule = problem.rule(Coverage)
    assert rule

    def share(channels: Ints) -> str:
        return f"{1 - (solver.check(problem, Assignment(channels)).covered_share or 0):.2%}"

    for count in counts:
        flags = ["--channels", f"1-{count}", "--time", given.time, "--out", network.parent / "out"]
        result, peers = solved(network, *flags), []
        for objective in () if given.alone else ("errors", "penalty"):
            options = Options(channels=f"1-{count}", objective=objective, time=given.time / 6)
            found = solver.solve(pairwise(problem, rule, objective == "penalty"), options)
            assert found.assignment
            peers.append(found.assignment.channels)
        peers += [cp_sat(rule, count, peers[-1], given.time)] if peers else []
        figures = (f"{result[key] / len(rule):.2%}" for key in ("value", "lower_bound"))
        row(name, count, *figures, *map(share, peers))


COLUMNS = ["Network", "Channels", "fastui", "Bound", "Matrix", "Penalties", "CP-SAT"]


def family(folder: Path, given: argparse.Namespace) -> None:
    heading("Uncovered points", COLUMNS)
    for seed in range(given.seed, given.seed + given.seeds):
        network = write_family(folder / str(seed), seed, 15, 9000, 225)
        compare(f"seed {seed}", network, given.channels or [6, 8, 10], given)


def sites(folder: Path, given: argparse.Namespace) -> None:
    table, network = DATA / "sites/site-optus-melbCBD.csv", folder / "city"
    flags = ["--protection", "9,-9", "--model", "hata", "--mhz", 1800, "--hears", 125]
    fastui("build", table, "--coverage", *flags, "--grid", 0.02, "--out", network, json=False)
    heading("Real sites", COLUMNS)
    compare("Melbourne", network, given.channels or [10, 16], given)
    result = solved(network, "--objective", "span", "--time", given.time, "--out", folder / "out")
    print(
        f"\nAll is covered on {result['value'] + 1} channels; at least {result['lower_bound'] + 1}."
    )


def large(folder: Path, given: argparse.Namespace) -> None:
    heading("2,025 cells", ["Points", "First plan, s", "Uncovered at the end", "MB"])
    for points in (20_000, 200_000):
        network = write_family(folder / str(points), given.seed, 45, points, 30)
        _, megabytes = timed(
            "solve", network, "--channels", "1-10", "--time", given.time, "--out", folder
        )
        plans = [
            e
            for e in read_log((folder / f"{points}.bounds.log").read_text())
            if e.kind == "assignment"
        ]
        row(f"{points:,}", plans[0].seconds, f"{(plans[-1].value or 0) / points:.3%}", megabytes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, nargs="*")
    run_parts(parser, family, sites, large)
