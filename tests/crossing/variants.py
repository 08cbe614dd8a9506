"""The same network, told in another way. Each function changes the network that it is given."""

from dataclasses import replace
from decimal import Decimal

from tests.crossing import nonbinary
from tests.crossing.drawing import MOST_INTERFERENCE

NAMES = ["Harbour", "Zoo ", "Église", "mill-", "A", "North_", "b"]


def shuffle_rows(network, rng):
    # Of equally strong cells the first in the table serves a point, so that one is now named.
    network.signals = [
        point._replace(
            server=nonbinary.server_of(network, point),
            levels=dict(rng.sample(list(point.levels.items()), len(point.levels))),
        )
        for point in network.signals
    ]
    network.settings = dict(rng.sample(list(network.settings.items()), len(network.settings)))
    for rows in (
        network.cells,
        network.rows,
        network.neighbours,
        network.interference,
        network.signals,
        network.own_plan,
        network.start,
    ):
        rng.shuffle(rows)


def rename_cells(network, rng):
    """Not for the formats that only number their cells."""
    suffixes = rng.sample(range(10, 99), len(network.labels))
    network.labels = [f"{rng.choice(NAMES)}{suffix}" for suffix in suffixes]


def shift_band(network, rng):
    shift = rng.choice([1, 12_345, 50_000, -400_000_000, 27_000_000_000])
    network.raster = replace(network.raster, lowest=network.raster.lowest + shift)


def scale_costs(network, rng):
    """Returns the factor, which keeps every cost within the limits."""
    for cell in network.cells:
        if cell.priority is None:
            cell.priority = Decimal(1)
    if network.replan and network.move_cost is None:
        network.move_cost = Decimal(1)
    costs = [row.penalty for row in network.rows if row.is_priced]
    costs += [cost for cell in network.cells for cost in (cell.priority, cell.move_cost) if cost]
    costs += [row.co for row in network.interference]
    costs += [point.weight for point in network.signals]
    costs.append(network.settings.get("site_modulo_penalty", 0))
    largest = max([*costs, network.move_cost or 0])
    factors = map(Decimal, ["1e-9", "0.001", "0.3", "7", "1e6", "1e11"])
    factor = rng.choice([each for each in factors if each * largest <= MOST_INTERFERENCE])

    def scaled(cost):
        return cost * factor if isinstance(cost, Decimal) else cost

    network.move_cost = scaled(network.move_cost)
    network.least_interference = scaled(network.least_interference)
    network.settings = {key: scaled(value) for key, value in network.settings.items()}
    network.rows = [row._replace(penalty=scaled(row.penalty)) for row in network.rows]
    network.signals = [point._replace(weight=scaled(point.weight)) for point in network.signals]
    network.interference = [
        row._replace(co=scaled(row.co), adjacent=scaled(row.adjacent))
        for row in network.interference
    ]
    for cell in network.cells:
        cell.priority, cell.move_cost = scaled(cell.priority), scaled(cell.move_cost)
    return factor
