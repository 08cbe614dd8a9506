"""From a network's tables to one problem."""

from dataclasses import replace

import numpy as np

from solver.formats.assignments import deal_out
from solver.formats.bands import band_of
from solver.formats.networks.cells import CellTable, read_cells
from solver.formats.networks.profiles import (
    Profiles,
    asks_for_profiles,
    read_profiles,
    with_profiles,
)
from solver.formats.networks.scan import read_scan
from solver.formats.networks.settings import OF_COVERAGE, read_settings
from solver.formats.networks.signals import Points, read_points, read_signals
from solver.formats.networks.tables import Tables
from solver.formats.problems import pairs
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import KnownEnds
from solver.formats.problems.interference import read_interference
from solver.formats.problems.matrix.reader import read_matrix
from solver.formats.problems.neighbours import add_neighbours
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import FROM, TO
from solver.formats.tables.labels import write_label
from solver.formats.tables.reading import Reading
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.arrays import Ints, offsets, ranges
from solver.model.costs import HARD, Costs
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_SITE_PAIRS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.modulo import Modulo


def read_network(tables: Tables, reading: Reading) -> Problem:
    reading.kind = "a network"
    if "band" in tables:
        band = band_of(tables["band"](), "band")
        reading.raster = reading.raster or band
    own = read_settings(tables["settings"]()) if "settings" in tables else {}
    if asks_for_profiles(reading.settings):
        own = {key: value for key, value in own.items() if key not in ("profile", "spacings")}
    settings = reading.settings = own | reading.settings
    cells, rules = read_cells(tables["cells"]()), RuleBuffer()
    ends = KnownEnds(cells.labels, cells.groups)
    _within_cells_and_sites(cells, ends, rules)
    if "pairs" in tables:
        _add_pairs(tables["pairs"](), cells, ends, rules)
    if "neighbours" in tables:
        table = Table.of(tables["neighbours"](), ends.index)
        add_neighbours(Columns.require(table, (FROM, TO), (FROM, TO), "from,to"), ends, rules)
    else:
        for key in (key for key in settings if "neighbour" in key and settings[key] != "0"):
            raise InputError(
                f"{key} is set, but there is no table neighbours", "Add it, as from,to"
            )
    if "interference" in tables:
        read_interference(tables["interference"](), ends).add_to(rules)
    problem = rules.build(cells.labels, cells.demand).with_domains(cells.domains)
    problem = _with_coverage(_with_intermodulation(problem, tables, cells), tables, ends, reading)
    scan = read_scan(tables["scan"]()) if "scan" in tables else None
    if (
        problem.cells > 1
        and not any(map(len, problem.other_rules))
        and not (problem.constraints.a != problem.constraints.b).any()
    ):
        remedy = "Add a table pairs, interference or neighbours"
        reading.warnings.append(InputWarning("no rule binds any two cells of the network", remedy))
    problem = replace(
        problem,
        objective=Objective(settings["objective"])
        if "objective" in settings
        else problem.objective,
        priority=Costs.of(cells.priority) if set(cells.priority) != {1} else None,
        attributes={name: tuple(column) for name, column in cells.attributes.items()},
        groups=tuple(cells.groups) if any(cells.groups) else (),
        move_cost=Costs.of(cells.move_cost) if max(cells.move_cost) >= 0 else None,
        channels=settings.get("channels"),
        blocked=settings.get("blocked"),
        scan=scan,
    )
    return _with_todays_plan(problem, cells) if cells.carriers else problem


def _with_intermodulation(problem: Problem, tables: Tables, cells: CellTable) -> Problem:
    text, names = cells.text, cells.attributes.pop("profile", [])
    zones = cells.attributes.pop("zone", [])
    if "profiles" in tables or any(names) or asks_for_profiles(text.reading.settings):
        profiles = read_profiles(tables["profiles"]()) if "profiles" in tables else Profiles()
        return with_profiles(problem, text, profiles, names, zones, cells.lines)
    if any(zones):
        text.warn(None, "zones are not used without profiles", "Add the column profile")
    return problem


def _with_coverage(problem: Problem, tables: Tables, ends: KnownEnds, reading: Reading) -> Problem:
    if "signals" not in tables:
        for name in (
            name for name in ("points", *OF_COVERAGE) if name in {*tables, *reading.settings}
        ):
            raise InputError(f"there is {name}, but no table signals", "Add it, as point,cell,dbm")
        return problem
    points = read_points(tables["points"](), ends) if "points" in tables else Points()
    rule = read_signals(tables["signals"](), ends, problem.demand, points)
    return replace(problem, other_rules=(*problem.other_rules, rule), objective=Objective.UNCOVERED)


def _within_cells_and_sites(cells: CellTable, ends: KnownEnds, rules: RuleBuffer) -> None:
    text, settings = cells.text, cells.text.reading.settings
    within, hertz = quantities.separation(
        text, 0, settings.get("cell_separation", "1"), what="cell_separation"
    )
    labels = np.arange(len(ends.index))
    rules.separations.extend(*ends.cells(text, (), labels, labels)[1:], within, False, HARD, hertz)
    if not (keys := [key for key in ("site_separation", "site_modulo") if key in settings]):
        return
    if "site" not in cells.attributes:
        raise text.error(None, f"{keys[0]} is set, but the cells have no site", "Add that column")
    a, b = _on_one_site(cells.attributes["site"])
    owner = np.array([ends.index[label] for label in cells.labels])
    a, b = a[owner[a] != owner[b]], b[owner[a] != owner[b]]
    if "site_separation" in settings:
        separation, hertz = quantities.separation(
            text, 0, settings["site_separation"], what="site_separation"
        )
        rules.separations.extend(a, b, separation, False, HARD, hertz)
    if "site_modulo" in settings:
        rules.extend(Modulo, a, b, HARD, pairs.read_modulus(text, 0, settings["site_modulo"]))


def _on_one_site(sites: list[str]) -> tuple[Ints, Ints]:
    named = np.flatnonzero([bool(site) for site in sites])
    site = np.unique(np.array(sites)[named], return_inverse=True)[1]
    order = np.argsort(site, kind="stable")
    later = offsets(np.bincount(site))[site[order] + 1] - np.arange(len(order)) - 1
    refuse_above(int(later.sum()), MAX_SITE_PAIRS, "pairs of cells on one site")
    ours, theirs = ranges(np.arange(len(order)) + 1, later)
    return named[order[ours]], named[order[theirs]]


def _add_pairs(text: Text, cells: CellTable, ends: KnownEnds, rules: RuleBuffer) -> None:
    if columns := pairs.find_pairs(text, ends.index):
        pairs.read_rows(columns, ends, rules)
        return
    matrix = read_matrix(text, has_diagonal=True)
    names = [write_label(label) for label in matrix.labels]
    if matrix.labels == tuple(
        map(str, range(1, len(ends.index) + 1))
    ) and not ends.index.keys() & set(names):
        text.note("no labels, so the rows are in the order of the table cells")
        number = np.arange(matrix.cells)
    else:
        number = ends.of(text, [0] * len(names), names, names)[0]
    if text.record.kind == "a cell matrix":
        demand = np.bincount([ends.index[label] for label in cells.labels], cells.demand)[number]
        for cell in np.flatnonzero(demand != matrix.demand)[:1].tolist():
            cause = f"the demand of {quoted(matrix.labels[cell])} is not that in the table cells"
            raise text.error(None, cause, "Make them agree, or remove this column")
    rows = matrix.constraints
    row, a, b = ends.cells(text, (), number[rows.a], number[rows.b])
    hertz = 0 if rows.hertz is None else rows.hertz[row]
    rules.separations.extend(a, b, rows.separation[row], hertz=hertz)


def _with_todays_plan(problem: Problem, cells: CellTable) -> Problem:
    """A stated `move_cost` makes the penalty the usual objective."""
    plan = deal_out(cells.text, cells.carriers, problem, is_outdated=True)
    plan.headings = cells.headings
    if plan.surplus:
        line = cells.lines[plan.surplus[0][0]]
        cells.text.note(f"line {line} has more channels than its demand; a replan chooses")
    problem = replace(problem, plan=plan)
    if problem.is_plan_priced and not problem.objective:
        return replace(problem, objective=Objective.PENALTY)
    return problem
