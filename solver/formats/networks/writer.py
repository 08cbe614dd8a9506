"""Writing any problem as a network, which loses nothing of it."""

import io
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from solver.formats.domains import domain_fields
from solver.formats.plans import carrier_columns
from solver.formats.problems.pair_rows import pair_rows
from solver.formats.tables.labels import write_label
from solver.formats.tables.table import write_csv
from solver.formats.tables.workbook import write_workbook
from solver.model.arrays import NONE, Ints
from solver.model.channels.bands import Band, is_band_file
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem
from solver.model.rules.coverage import NOTHING, Coverage
from solver.model.rules.intermodulation import NO_WINDOW, ORDERS, Intermodulation

Rows = Iterable[list[object]]


def write_network(problem: Problem, path: Path) -> dict[Path, bytes]:
    return write_tables(tables_of(problem, str if _is_workbook(path) else write_label), path)


def write_tables(tables: Mapping[str, Rows], path: Path) -> dict[Path, bytes]:
    """The content of each file: a workbook or a zip, by the suffix of `path`, or else a folder."""
    if _is_workbook(path):
        return {path: write_workbook(tables)}
    files = {f"{name}.csv": write_csv(rows).encode() for name, rows in tables.items()}
    if path.suffix.lower() != ".zip":
        return {path / name: content for name, content in files.items()}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return {path: stream.getvalue()}


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def tables_of(problem: Problem, spell: Callable[[str], str]) -> dict[str, Rows]:
    labels, seen, groups = list(map(spell, problem.labels)), Counter[str](), []
    times = Counter(labels)
    for label in labels if len(times) < len(labels) else ():
        seen[label] += 1
        groups.append(str(seen[label]) if times[label] > 1 else "")
    tables: dict[str, Rows] = {
        "cells": _cells(problem, labels, groups, spell),
        "pairs": pair_rows(problem.binary_part(), labels, groups),
        "settings": _settings(problem),
    }
    if isinstance(band := problem.frequencies, Band) and _is_table(band):
        rows: Rows = ([channel, band.mhz(channel)] for channel in band.channels.tolist())
        tables["band"] = [["channel", "mhz"], *rows]
    if (
        not len(problem.constraints)
        and not problem.is_binary
        and not problem.binary_part().other_rules
    ):
        del tables["pairs"]
    if mixing := problem.rule(Intermodulation):
        tables["profiles"] = _profiles(mixing, spell)
    if scan := problem.defaults.scan:
        tables["scan"] = [["mhz", "dbm"], *np.column_stack(scan[:2]).tolist()]
    if coverage := problem.rule(Coverage):
        tables |= _coverage(coverage, labels, spell)
    return tables


def _profiles(rule: Intermodulation, spell: Callable[[str], str]) -> Rows:
    yield ["profile", *(f"{name} (kHz)" for name in (*ORDERS, "window"))]
    for name, spacings in rule.profiles:
        yield [spell(name), *("" if hertz == NO_WINDOW else hertz / 1000 for hertz in spacings)]


def _coverage(rule: Coverage, labels: list[str], spell: Callable[[str], str]) -> dict[str, Rows]:
    points = list(map(spell, rule.points))
    servers = ("" if cell == NONE else labels[cell] for cell in rule.server.tolist())
    rows = zip(points, rule.weight.tolist(), servers, *rule.positions.values(), strict=True)
    ends = map(points.__getitem__, rule.point.data), map(labels.__getitem__, rule.cell.data)
    links = zip(*ends, rule.dbm.data, strict=True)
    return {
        "points": chain([["point", "weight", "cell", *rule.positions]], map(list, rows)),
        "signals": chain([["point", "cell", "dbm"]], map(list, links)),
    }


def _is_table(band: Band) -> bool:
    return band.source == "band" or is_band_file(band.source)


def _settings(problem: Problem) -> Rows:
    """The separations within cells and sites are among the pairs, so no setting adds any."""
    band, defaults = problem.frequencies, problem.defaults
    settings = {
        "cell_separation": 0,
        "objective": problem.objective and str(problem.objective),
        "band": band.source if isinstance(band, Band) and not _is_table(band) else None,
        "channels": defaults.channels,
        "blocked": defaults.blocked,
    }
    if scan := defaults.scan:
        settings |= {"scan_limit": f"{scan.limit} dBm", "scan_guard": f"{scan.guard:.6f} MHz"}
    if rule := problem.rule(Coverage):
        settings["protection"] = "; ".join(f"{ratio:.12g} dB" for ratio in rule.protection)
        levels = {"least_signal": rule.least_signal, "noise": rule.noise}
        settings |= {key: f"{level} dBm" for key, level in levels.items() if level > NOTHING}
    rows: Rows = ([key, value] for key, value in settings.items() if value is not None)
    return [["setting", "value"], *rows]


def _cells(
    problem: Problem, labels: list[str], groups: list[str], spell: Callable[[str], str]
) -> Rows:
    allowed, blocked = zip(*map(domain_fields, (*problem.domains, None)), strict=True)
    index = problem.domain_of.tolist()
    columns: dict[str, list[Any]] = {
        "cell": labels,
        "group": groups,
        "demand": problem.demand.tolist(),
    }
    columns |= {
        name: [spell(v) if name == "site" else v for v in own]
        for name, own in problem.attributes.items()
    }
    if rule := problem.rule(Intermodulation):
        columns["profile"] = [spell(rule.profiles[at].name) for at in rule.profile_of.tolist()]
        columns["zone"] = [spell(rule.zones[at]) for at in rule.zone_of.tolist()]
    columns |= {"allowed": [allowed[i] for i in index], "blocked": [blocked[i] for i in index]}
    columns["priority"] = [] if problem.priority is None else problem.priority.tolist()
    columns |= _todays_plan(problem)
    columns = {name: own for name, own in columns.items() if any(value != "" for value in own)}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _todays_plan(problem: Problem) -> dict[str, list[Any]]:
    start, spare = problem.defaults.start, {}
    if start:
        problem, spare = problem.with_start(start), start.spare
    present = np.where(problem.present == NONE, start.channels if start else NONE, problem.present)
    rows, fixed, costs = [], [], []
    for cell in range(problem.cells):
        members = slice(problem.first[cell], problem.first[cell + 1])
        rows.append([*_carriers(problem, present, members), *spare.get(cell, [])])
        is_on, is_fixed = present[members] != NONE, problem.fixed[members]
        cost = set(problem.move_cost[members][is_on & ~is_fixed].tolist())
        fixed.append("" if not is_fixed.any() else "yes" if (is_fixed == is_on).all() else "first")
        if len(cost) > 1 or (fixed[-1] == "first" and is_fixed[1:].any()):
            cause = (
                f"the carriers of {quoted(problem.labels[cell])} are not all fixed or priced alike"
            )
            raise InputError(cause, "Keep the start file beside the network")
        costs.append(max(cost, default=0) or "")
    names = carrier_columns(start.headings if start else (), max(map(len, rows)))
    columns = {
        name: ["".join(map(str, row[i : i + 1])) for row in rows] for i, name in enumerate(names)
    }
    numbers = {name: [int(v) if v.isdecimal() else v for v in own] for name, own in columns.items()}
    return numbers | {"fixed": fixed, "move_cost": costs}


def _carriers(problem: Problem, present: Ints, members: slice) -> Iterator[object]:
    for transmitter, channel in enumerate(present[members].tolist(), members.start):
        mhz = problem.off_raster.get(transmitter)
        yield "" if channel == NONE else channel if mhz is None else f"{mhz:f} MHz"
