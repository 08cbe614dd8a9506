"""What today's plan and the start file mean: who is fixed, and what counts as a retuning."""

from collections import Counter
from fractions import Fraction

import numpy as np

from tests.crossing.raster import OFF


def start_of(network):
    """The cells that a start does not speak of keep their own channels."""
    named = {id(carrier.cell) for carrier in network.start}
    return network.start + [row for row in network.own_plan if id(row.cell) not in named]


def fixed_carriers(network, cell):
    """Those of a cell without demand go off the air."""
    if not cell.demand:
        return []
    return [carrier for carrier in start_of(network) if carrier.cell is cell and carrier.is_fixed]


def fixed_hertz(network):
    """For each transmitter, or `None` if it is free. A cell's fixed ones come first."""
    found = []
    for cell in network.cells:
        fixed = [network.hertz(carrier) for carrier in fixed_carriers(network, cell)]
        found += fixed + [None] * (cell.demand - len(fixed))
    return found


def priced_plan(network):
    return start_of(network) if network.replan else network.own_plan


def move_cost(network, cell):
    if cell.move_cost is not None:
        return Fraction(cell.move_cost)
    if not network.replan:
        return Fraction(0)
    usual = 1 if network.max_changes is None else 0
    return Fraction(usual if network.move_cost is None else network.move_cost)


def frequencies(network, carriers, cell):
    return Counter(network.hertz(carrier) for carrier in carriers if carrier.cell is cell)


def retunings(network, carriers, cell, plans):
    """For each plan. A cell keeps as many of the carriers' frequencies as its new ones include."""
    before = frequencies(network, carriers, cell)
    used = plans[:, [owner is cell for owner in network.transmitters]]
    count = np.minimum((used != OFF).sum(axis=1), before.total())
    for hertz, times in before.items():
        count -= np.minimum((used == hertz).sum(axis=1), times)
    return count


def changes(network, plans):
    """For each plan of a replan, its retunings in all."""
    before = start_of(network)
    return sum(retunings(network, before, cell, plans) for cell in network.cells)
