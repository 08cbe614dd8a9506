"""Reading a network: joining a planner's tables of cells, rules and settings into one problem."""

from dataclasses import replace

import numpy as np

from solver.formats.assignments import deal_out
from solver.formats.bands import band_of
from solver.formats.headings import DEMAND, LAYER, POSITION
from solver.formats.networks.cell_columns import recognise_cells
from solver.formats.networks.cells import CellTable, read_cells
from solver.formats.networks.places import add_site_rules, find_near_pairs
from solver.formats.networks.profiles import (
    Profiles,
    asks_for_profiles,
    read_profiles,
    read_scan,
    with_profiles,
)
from solver.formats.networks.settings import read_settings
from solver.formats.networks.signals import Points, read_points, read_signals
from solver.formats.networks.tables import Tables
from solver.formats.problems import interference, neighbours, pairs
from solver.formats.problems.adjacency import adjacent_pairs, recognise_adjacency
from solver.formats.problems.arrays import read_arrays, recognise_arrays
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import KnownEnds
from solver.formats.problems.matrix.layout import has_demands, read_matrix
from solver.formats.problems.matrix.recogniser import (
    find_matrix,
    refuse_malformed_matrix,
)
from solver.formats.problems.neighbours import OF_NEIGHBOURS, add_neighbours, read_neighbours
from solver.formats.problems.pair_columns import find_ends, recognise_rules
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.arrays import NamedArrays
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.source import Verbatim, place_of_setting
from solver.formats.tables import quantities
from solver.formats.tables.carriers import carrier_headings
from solver.formats.tables.header import Header, not_known
from solver.model.arrays import NONE, Ints
from solver.model.costs import Costs
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.settings import Topic, names_under


def read_network(tables: Tables, reading: Reading) -> Problem:
    reading.kind, reading.is_network = "a network", True
    if "band" in tables:
        band = band_of(tables["band"](), "band")
        reading.raster = reading.raster or band
    from_table = read_settings(tables["settings"]()) if "settings" in tables else {}
    if asks_for_profiles(reading.settings):
        from_table = {
            key: value for key, value in from_table.items() if key not in ("profile", "spacings")
        }
    reading.settings = from_table | reading.settings
    grid = tables["cells"]()
    return _with_tables(read_cells(grid, grid.follow(recognise_cells(grid))), tables)


def read_cell_sheet(grid: Grid, recipe: Recipe) -> Problem:
    """A table of cells that is a network on its own."""
    grid.reading.kind = "a network"
    return _with_tables(replace(read_cells(grid, recipe), is_alone=True), {})


def _with_tables(cells: CellTable, tables: Tables) -> Problem:
    reading = cells.grid.reading
    settings, reading.cells = reading.settings, cells
    if cells.layer_of is not None:
        _refuse_layers_beside(tables, cells)
    problem = _with_intermodulation(_between_cells(tables, cells), tables, cells)
    problem = _with_coverage(problem, tables, cells)
    scan = read_scan(tables["scan"]()) if "scan" in tables else None
    if (
        problem.cells > 1
        and not any(map(len, problem.other_rules))
        and not (problem.constraints.a != problem.constraints.b).any()
    ):
        remedy = "Add a table pairs, interference or neighbours; or a setting such as --site-modulo"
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
        channel_kind=cells.channel_kind,
    )
    return _with_todays_plan(problem, cells) if cells.carriers else problem


def _with_intermodulation(problem: Problem, tables: Tables, cells: CellTable) -> Problem:
    grid, names = cells.grid, cells.attributes.pop("profile", [])
    zones = cells.attributes.pop("zone", [])
    if "profiles" in tables or any(names) or asks_for_profiles(grid.reading.settings):
        profiles = read_profiles(tables["profiles"]()) if "profiles" in tables else Profiles()
        return with_profiles(problem, grid, profiles, names, zones, cells.lines)
    if any(zones):
        grid.warn(None, "zones are not used without profiles", "Add the column profile")
    return problem


def _with_coverage(problem: Problem, tables: Tables, cells: CellTable) -> Problem:
    reading = cells.grid.reading
    if "signals" not in tables:
        given = {*tables, *reading.settings}
        if names := [name for name in ("points", *names_under(Topic.COVERAGE)) if name in given]:
            cause = f"there is {names[0]}, but no table signals"
            raise InputError(cause, "Add it, as point,cell,dbm")
        return problem
    ends = KnownEnds(cells.labels, cells.groups)
    points = read_points(tables["points"](), ends) if "points" in tables else Points()
    rule = read_signals(tables["signals"](), ends, problem.demand, points)
    return replace(problem, other_rules=(*problem.other_rules, rule), objective=Objective.UNCOVERED)


def _refuse_layers_beside(tables: Tables, cells: CellTable) -> None:
    """Their rules bind more than two cells at a time."""
    has_profiles = any(cells.attributes.get("profile", ())) or "profiles" in tables
    if "signals" in tables or has_profiles or asks_for_profiles(cells.grid.reading.settings):
        cause = f"layers cannot be combined with {'signals' if 'signals' in tables else 'profiles'}"
        raise cells.grid.error(cells.table.line, cause, "Make a network of each layer")


def _between_cells(tables: Tables, cells: CellTable) -> Problem:
    """With all rules that bind two cells."""
    grid, settings = cells.grid, cells.grid.reading.settings
    rules = RuleBuffer(grid.reading.raster, cells.footprints, cells.layer_of)
    skips = settings.get("skip_outside") == "True"
    ends = KnownEnds(cells.labels, cells.groups, "skip" if skips else "offer", cells.left_out)
    within = settings.get("cell_separation", "1")
    labels = np.arange(len(ends.index))
    rules.keep_apart(
        *ends.cells(grid, (), labels, labels)[1:],
        *quantities.separation(
            *place_of_setting(grid.reading, "cell_separation"), within, what="cell_separation"
        ),
    )
    if np.bincount(ends.owners(np.arange(len(cells.labels))), cells.demand).max() < 2:
        cells.note_idle("cell_separation", DEMAND)
    add_site_rules(cells, ends.owners(np.arange(len(cells.labels))), rules)
    if "pairs" in tables:
        _add_pairs(grid := tables["pairs"](), cells, ends, rules)
        ends.warn_of_skipped(grid)
    _add_neighbours(tables, cells, ends, rules)
    if "interference" in tables:
        grid = tables["interference"]().expect(ends.index)
        recipe = grid.follow(
            interference.recognise_measure(Header.require(grid, interference.FORM))
        )
        interference.read_interference(grid, recipe, ends).add_to(rules)
        ends.warn_of_skipped(grid)
    return rules.build(cells.labels, cells.demand).with_domains(cells.domains)


def _add_neighbours(tables: Tables, cells: CellTable, ends: KnownEnds, rules: RuleBuffer) -> None:
    grid, settings = cells.grid, cells.grid.reading.settings
    a = b = np.zeros(0, np.int64)
    if cells.positions:
        # Other layers matter only as the cell between two second neighbours.
        layers = rules.layers(np.arange(len(cells.labels)))
        has_second = settings.get("second_neighbour_separation", "0") != "0"
        find_near_pairs(cells, 0 * layers if has_second else layers, rules.relations)
        if not (len(rules.relations.near) or has_second):
            cells.note_idle("reuse_distance", *POSITION, LAYER)
    if "neighbours" in tables:
        grid = tables["neighbours"]().expect(ends.index)
        a, b = _read_neighbours(grid, ends)
        ends.warn_of_skipped(grid)
    if cells.positions or "neighbours" in tables:
        add_neighbours(grid, a, b, ends, rules)
    elif keys := [key for key in settings if key in OF_NEIGHBOURS and settings[key] != "0"]:
        cause = f"{keys[0]} is set, but there is no table neighbours"
        raise InputError(cause, "Add it, as from,to; or give --reuse-distance")


def _read_neighbours(grid: Grid, ends: KnownEnds) -> tuple[Ints, Ints]:
    is_listed = grid.stated.kind == "adjacency" or not Header.find(grid, neighbours.FORM)
    if is_listed and grid.stated.kind != "neighbours" and (finding := recognise_adjacency(grid)):
        return adjacent_pairs(grid, grid.follow(finding), ends)
    return read_neighbours(grid, grid.follow(Header.require(grid, neighbours.FORM).finding()), ends)


def _recognise_matrix(grid: Grid) -> Finding:
    """The table's name shows that it is one, if its rows make a square."""
    try:
        return find_matrix(grid)
    except InputError:
        refuse_malformed_matrix(grid)
        raise not_known(grid, [pairs.FORM]) from None


def _add_pairs(grid: Grid, cells: CellTable, ends: KnownEnds, rules: RuleBuffer) -> None:
    is_matrix = grid.stated.kind == "matrix" or isinstance(grid, NamedArrays)
    if header := None if is_matrix else find_ends(grid.expect(ends.index)):
        pairs.add_pairs(grid, grid.follow(recognise_rules(header)), ends, rules)
        return
    read, finding = read_arrays, recognise_arrays(grid)
    if not finding:
        read, finding = read_matrix, _recognise_matrix(grid)
    recipe = grid.follow(finding)
    matrix = read(grid, recipe, keeps_diagonal=True)
    names: list[str] = [*map(Verbatim, matrix.labels)]
    if matrix.labels == tuple(
        map(str, range(1, len(ends.index) + 1))
    ) and not ends.index.keys() & set(names):
        grid.note("no labels, so the rows are in the order of the table cells")
        number = np.arange(matrix.cells)
    else:
        number = ends.of(grid, [0] * len(names), names, names)[0]
    if has_demands(recipe):
        demand = np.bincount([ends.index[label] for label in cells.labels], cells.demand)[number]
        if len(wrong := np.flatnonzero((demand != matrix.demand) & (number != NONE))):
            cause = (
                f"the demand of {quoted(matrix.labels[wrong[0]])} is not that in the table cells"
            )
            raise grid.error(None, cause, "Make them agree, or remove this column")
    rows = matrix.constraints
    row, a, b = ends.cells(grid, (), number[rows.a], number[rows.b])
    hertz = 0 if rows.hertz is None else rows.hertz[row]
    rules.separations.extend(a, b, rows.separation[row], hertz=hertz)


def _with_todays_plan(problem: Problem, cells: CellTable) -> Problem:
    """A stated `move_cost` makes the penalty the usual objective."""
    plan = deal_out(cells.grid, cells.carriers, problem, is_outdated=True)
    plan.headings = carrier_headings(cells.table)
    if plan.surplus:
        line = cells.lines[plan.surplus[0][0]]
        cells.grid.note(f"line {line} has more channels than its demand; a replan chooses")
    problem = replace(problem, plan=plan)
    if problem.is_plan_priced and not problem.objective:
        return replace(problem, objective=Objective.PENALTY)
    return problem
