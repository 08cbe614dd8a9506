"""Writing any problem as a network, which loses nothing of it."""

import io
import zipfile
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from solver.formats.outputs.files import write_csv, write_workbook
from solver.formats.outputs.plans import MOST_CARRIER_COLUMNS, carrier_columns
from solver.formats.outputs.problems import pair_rows
from solver.formats.sources.source import number
from solver.formats.tables.labels import write_label
from solver.model.arrays import NONE, Ints
from solver.model.assignment import StartFile
from solver.model.base import BaseProblem
from solver.model.channels import domain
from solver.model.channels.bands import Band, is_band_file
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem
from solver.model.rules.rule import Spelling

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


def tables_of(problem: Problem, spell: Spelling) -> dict[str, Rows]:
    labels, groups = list(map(spell, problem.labels)), list(map(spell, problem.groups))
    tables: dict[str, Rows] = {"cells": _cells(problem, labels, groups, spell)}
    if problem.is_binary or any(map(len, problem.pair_rules)):
        tables["pairs"] = pair_rows(problem, labels, groups)
    tables["settings"] = settings = _settings(problem)
    if isinstance(band := problem.frequencies, Band) and _is_table(band):
        rows: Rows = ([channel, band.mhz(channel)] for channel in band.channels.tolist())
        tables["band"] = [["channel", "mhz"], *rows]
    if scan := problem.scan:
        tables["scan"] = [["mhz", "dbm"], *np.column_stack(scan[:2]).tolist()]
    for rule in problem.other_rules:
        rule_tables = rule.tables(labels, spell)
        settings += rule_tables.pop("settings", ())
        tables |= rule_tables
    return tables


def _is_table(band: Band) -> bool:
    return band.source == "band" or is_band_file(band.source)


def _settings(problem: Problem) -> list[list[object]]:
    """The separations within cells and sites are among the pairs, so no setting adds any."""
    band = problem.frequencies
    settings = {
        "cell_separation": 0,
        "objective": problem.objective and str(problem.objective),
        "band": band.source if isinstance(band, Band) and not _is_table(band) else None,
        "channel_kind": problem.channel_kind.name if problem.channel_kind.last else None,
        "channels": problem.channels,
        "blocked": problem.blocked,
    }
    if scan := problem.scan:
        settings |= {"scan_limit": f"{scan.limit} dBm", "scan_guard": f"{scan.guard:.6f} MHz"}
    rows: Rows = ([key, value] for key, value in settings.items() if value is not None)
    return [["setting", "value"], *rows]


def _cells(problem: Problem, labels: list[str], groups: list[str], spell: Spelling) -> Rows:
    allowed, blocked = zip(*map(domain_fields, (*problem.domains, None)), strict=True)
    index = problem.domain_of.tolist()
    columns: dict[str, list[Any]] = {
        "cell": labels,
        "group": groups,
        "demand": problem.demand.tolist(),
    }
    columns |= problem.footprints.column() if problem.footprints else {}
    for rule in problem.other_rules:
        columns |= rule.cell_columns(spell)
    columns |= {"allowed": [allowed[i] for i in index], "blocked": [blocked[i] for i in index]}
    columns["priority"] = [] if problem.priority is None else problem.priority.written()
    columns |= _todays_plan(problem)
    columns["move_cost"] = [] if problem.move_cost is None else problem.move_cost.written()
    columns = {
        name: column for name, column in columns.items() if any(value != "" for value in column)
    }
    for name, column in problem.attributes.items():
        if any(column):
            spelled = [value if number(value) is not None else spell(value) for value in column]
            columns[f"{name} 2" if name in columns else name] = spelled
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _todays_plan(problem: Problem) -> dict[str, list[Any]]:
    if (plan := problem.plan) is None:
        return {}
    rows: list[list[object]] = [[] for _ in problem.labels]
    fixed = [_fixed(problem, plan, cell) for cell in range(problem.cells)]
    each = zip(problem.cell_of.tolist(), plan.channels.tolist(), plan.offset.tolist(), strict=True)
    for cell, channel, offset in (*each, *((*carrier, NONE) for carrier in plan.surplus)):
        if offset > 0 and problem.frequencies:
            rows[cell].append(f"{problem.frequencies.mhz(channel, offset)} MHz")
        else:
            rows[cell].append("" if channel == NONE else channel)
    most = max(map(len, rows))
    if most > MOST_CARRIER_COLUMNS:
        lists = [", ".join(str(entry) for entry in row if entry != "") for row in rows]
        return {"channel": lists, "fixed": fixed}
    columns: dict[str, list[Any]] = {
        name: [row[place] if place < len(row) else "" for row in rows]
        for place, name in enumerate(carrier_columns(plan.headings, most))
    }
    return columns | {"fixed": fixed}


def _fixed(problem: Problem, plan: StartFile, cell: int) -> str:
    members = slice(problem.first[cell], problem.first[cell + 1])
    is_on, is_fixed = plan.channels[members] != NONE, plan.fixed[members]
    if not is_fixed.any():
        return ""
    if (is_fixed == is_on).all() and cell not in dict(plan.surplus):
        return "yes"
    if is_fixed[1:].any():
        cause = f"the carriers of {quoted(problem.labels[cell])} are not all fixed alike"
        raise InputError(cause, "Keep the start file beside the network")
    return "first"


def write_domains(problem: BaseProblem, cells: Iterable[int]) -> str:
    """Rows for the labels of `cells`. A label has all that any of its groups may use."""
    rows = [("transmitter", "allowed", "blocked")]
    fields = cache(lambda indices: domain_fields(_union([problem.domains[i] for i in indices])))
    for label in dict.fromkeys(problem.labels[cell] for cell in cells):
        domain_ids = frozenset(
            problem.domain_of[problem.cell_of[problem.transmitters_by_label[label]]].tolist()
        )
        if (
            domain_ids
            and NONE not in domain_ids
            and any(len(problem.domains[index]) for index in domain_ids)
        ):
            rows.append((write_label(label), *fields(domain_ids)))
    return write_csv(rows)


def _union(domains: list[Ints]) -> Ints:
    top = max(int(domain.listed(channels).max(initial=0)) for channels in domains)
    return np.unique(
        np.concatenate(
            [*domains, *(domain.within(channels, np.arange(top + 1)) for channels in domains)]
        )
    )


def domain_fields(channels: Ints | None) -> tuple[str, str]:
    """As the fields `allowed` and `blocked`."""
    if channels is None:
        return "", ""
    if not domain.is_open(channels):
        return _as_field(channels), ""
    lacking = np.setdiff1d(np.arange(channels[-2]), channels)
    return "", _as_field(lacking) if len(lacking) else ""


def _as_field(channels: Ints) -> str:
    """A spreadsheet would make a date of `1-5`, and a number of `512,514`."""
    field = format_channels(channels).replace("-", "..")
    return field if number(field) is None else field.replace(",", ", ")
