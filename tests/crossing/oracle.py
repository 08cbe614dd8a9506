"""The answer to a drawn network, by enumeration. Nothing here uses the solver.

A plan is a row of whole Hz, one for each transmitter, with a cell's fixed ones first. Values are
fractions, summed as Python's integers on one scale.
"""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from tests.crossing import domains, footprints, nonbinary, pairwise, today
from tests.crossing.raster import OFF


def is_contradictory(network):
    """Whether the input should be refused, whatever is excused."""
    raster = network.raster
    for row in network.rows:
        if row.relation == "exactly" and raster.width(row.separation) % raster.finest_step:
            return True
    for carrier in network.own_plan if raster.is_wifi else ():
        if not footprints.block_of(raster.kind, carrier.cell.width, carrier.channel):
            return True
    for cell in network.cells:
        fixed = today.fixed_carriers(network, cell)
        if cell.allowed and set(cell.allowed) <= set(cell.blocked):
            return True
        if len(fixed) > cell.demand or domains.has_lost_its_band(network, cell):
            return True
        if not all(domains.may_be_fixed_on(network, cell, carrier.channel) for carrier in fixed):
            return True
        if network.signals and any(carrier.above for carrier in fixed):
            return True
    has_none = [not domains.useful_domain(network, cell) for cell in network.transmitters]
    return all(has_none) if network.objective == "unplaced" else any(has_none)


def is_refused(network):
    return is_contradictory(network) or (has_fixed_conflict(network) and not network.excuse_fixed)


def has_fixed_conflict(network):
    alone = _keeping_nonbinary(network, _fixed_alone(network), excused=set())
    return not len(alone) or bool(pairs_fixed_in_conflict(network))


def pairs_fixed_in_conflict(network):
    alone = _fixed_alone(network)
    return [
        pair
        for pair in pairwise.pairs_of(network)
        if pairwise.is_binding(pair.row, network.objective)
        and pairwise.shortfall(network.raster, pair, alone)[0]
    ]


def _fixed_alone(network):
    return np.array([[hertz or OFF for hertz in today.fixed_hertz(network)]])


def _excused(network):
    fixed = {t for t, hertz in enumerate(today.fixed_hertz(network)) if hertz}
    return fixed if network.excuse_fixed else set()


def _enforced_pairs(network):
    excused = _excused(network)
    return [
        pair
        for pair in pairwise.pairs_of(network)
        if pairwise.is_binding(pair.row, network.objective)
        and not {pair.first, pair.second} <= excused
    ]


def _keeping_nonbinary(network, plans, excused):
    plans = nonbinary.without_intermodulation(network, plans, excused)
    if network.objective in ("penalty", "uncovered"):
        return plans
    return nonbinary.without_spoilt_points(network, plans, excused)


def choices(network, domain=domains.domain):
    """The frequencies that each transmitter may take."""
    off = [OFF] if network.objective == "unplaced" else []
    return [
        [fixed] if fixed else off + [network.raster.hertz[c] for c in domain(network, cell)]
        for cell, fixed in zip(network.transmitters, today.fixed_hertz(network), strict=True)
    ]


def valid_plans(network, each=None):
    """Among the choices of `each` transmitter; by default, all that differ and could be best."""
    cells, fixed, pairs = network.transmitters, today.fixed_hertz(network), _enforced_pairs(network)
    plans = np.zeros((1, 0), np.int64)
    for t, allowed in enumerate(each or choices(network, domains.useful_domain)):
        column = np.tile(np.array(allowed, np.int64), len(plans))
        plans = np.column_stack([np.repeat(plans, len(allowed), axis=0), column])
        # The free transmitters of a cell are interchangeable, so one order of them is enough.
        if not each and t and cells[t - 1] is cells[t] and not fixed[t - 1]:
            plans = plans[plans[:, t - 1] <= plans[:, t]]
        for pair in pairs:
            if max(pair.first, pair.second) == t:
                plans = plans[pairwise.shortfall(network.raster, pair, plans) == 0]
    if network.max_changes is not None:
        plans = plans[today.changes(network, plans) <= network.max_changes]
    return _keeping_nonbinary(network, plans, _excused(network))


def is_valid(network, plan):
    if not all(hertz in allowed for hertz, allowed in zip(plan, choices(network), strict=True)):
        return False
    return len(valid_plans(network, [[hertz] for hertz in plan])) == 1


def moves(network, plan, transmitter, frequencies):
    """The valid plans that have one transmitter of a valid `plan` on one of the frequencies."""
    each, allowed = [[hertz] for hertz in plan], choices(network)[transmitter]
    each[transmitter] = [hertz for hertz in frequencies if hertz in allowed]
    return valid_plans(network, each)


def _charges(network, plans, with_moves):
    """Prices, each with how often each plan pays it."""
    objective, raster = network.objective, network.raster
    if objective == "span":
        yield Fraction(1, raster.finest_step), plans.max(axis=1) - plans.min(axis=1)
    elif objective == "largest":
        origin = raster.lowest - raster.finest_step
        yield Fraction(1, raster.finest_step), plans.max(axis=1) - origin
    elif objective == "order":
        yield Fraction(1), 1 + (np.diff(np.sort(plans), axis=1) > 0).sum(axis=1)
    elif objective == "unplaced":
        for t, cell in enumerate(network.transmitters):
            yield Fraction(1 if cell.priority is None else cell.priority), plans[:, t] == OFF
    elif objective == "uncovered":
        yield from nonbinary.uncovered(network, plans)
    else:
        yield from _breaches(network, plans)
    if objective == "penalty":
        yield from nonbinary.uncovered(network, plans)
        for cell in network.cells if with_moves else ():
            if price := today.move_cost(network, cell):
                yield price, today.retunings(network, today.priced_plan(network), cell, plans)


def _breaches(network, plans):
    """In a valid plan, a binding rule is kept or excused, and so costs nothing."""
    for pair in pairwise.pairs_of(network):
        if pairwise.is_binding(pair.row, network.objective):
            continue
        short = pairwise.shortfall(network.raster, pair, plans)
        if network.objective == "errors":
            yield Fraction(1), short
        elif network.objective == "violations":
            yield Fraction(1), short > 0
        else:
            yield Fraction(pair.row.penalty), short > 0


def _scaled_values(network, plans, with_moves=True):
    times = defaultdict(lambda: np.zeros(len(plans), np.int64))
    for price, count in _charges(network, plans, with_moves):
        times[price] += count
    scale = math.lcm(*(price.denominator for price in times))
    total = np.zeros(len(plans), object)
    for price, count in times.items():
        total += int(price * scale) * count.astype(object)
    return total, scale


def values(network, plans, with_moves=True):
    """Of valid plans."""
    total, scale = _scaled_values(network, np.asarray(plans), with_moves)
    return [Fraction(units, scale) for units in total]


def value(network, plan):
    return values(network, [plan])[0]


def optimum(network):
    """Infinite if there is no assignment."""
    total, scale = _scaled_values(network, valid_plans(network))
    return Fraction(total.min(), scale) if len(total) else math.inf
