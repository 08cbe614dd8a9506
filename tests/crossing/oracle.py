"""The answer to a drawn network, by enumeration. Nothing here uses the solver."""

import itertools
import math
from collections import Counter

import numpy as np

from tests.crossing import nonbinary
from tests.crossing.drawing import STRICT, Row


def domains(network):
    """The channels of each cell; an unlimited spectrum is cut where no best plan can reach."""
    channels = network.channels
    is_bounded = all(c in network.allowed for c, n in enumerate(network.demand) if n)
    if channels is None and network.band:
        channels = range(len(network.band))
    if channels is None and network.replan and not is_bounded:
        used = [channel for _, channel, _ in network.start]
        channels = range(min(used), max(used) + 1)
    named = [*itertools.chain(*network.allowed.values(), *network.barred.values())]
    named += [*network.blocked, *(channel for _, channel, fixed in network.start if fixed), 0]
    named += [channel for row in network.rows for channel in row.channels]
    widest = max((row.separation for row in rows_of(network)), default=0)
    widest = max(widest, len(network.protection))
    top = max(named) + 1 + widest * (sum(network.demand) - 1)
    top += 2 * any(row.relation == "mod" for row in rows_of(network))
    found = []
    for cell in range(len(network.labels)):
        own = network.allowed.get(cell, channels or range(1, top + 1))
        own = set(own) - {*network.blocked, *network.barred.get(cell, ())}
        found.append(sorted(own if channels is None else own & set(channels)))
    return found


def fixed_channels(network):
    """For each cell."""
    rows = [(cell, channel) for cell, channel, fixed in network.start if fixed]
    return [
        [f for c, f in rows if c == cell and count] for cell, count in enumerate(network.demand)
    ]


def _distinct(rows):
    """Of the rows of a pair that have no price and are alike in kind, the widest says it all."""
    kept = {}
    for index, row in enumerate(rows):
        is_priced = row.penalty not in ("", "hard")
        kind = (row.relation, row.separation, row.channels) if row.relation else row.penalty
        key = index if is_priced else (row.a, row.b, kind)
        kept[key] = max(kept.get(key, row), row, key=lambda item: item.separation)
    return list(kept.values())


def rows_of(network):
    """With those that a network's other tables stand for."""
    settings, cells = network.settings, range(len(network.labels))
    near = {frozenset(couple) for couple in network.neighbours}
    hard = [(cell, cell, settings.get("cell_separation"), "") for cell in cells]
    for a, b in itertools.combinations(cells, 2):
        if network.sites and network.sites[a] == network.sites[b]:
            hard += [(a, b, settings.get("site_separation"), "")]
            hard += [(a, b, settings.get("site_modulo"), "mod")]
        if {a, b} in near:
            hard += [(a, b, settings["neighbour_separation"], "")]
        if any({a, c} in near and {b, c} in near for c in cells):
            hard += [(a, b, settings["second_neighbour_separation"], "")]
    rows = network.rows + [Row(*rule, "hard") for rule in hard if rule[2]]
    for *couple, co, adjacent in network.interference:
        rows.append(Row(*sorted(couple), 1, "", co))
        rows += [Row(*sorted(couple), 2, "adjacent", adjacent)] * bool(adjacent)
    return rows


def pairs(network):
    cell_of = network.cell_of
    for row in _distinct(rows_of(network)):
        for t, u in itertools.combinations(range(len(cell_of)), 2):
            if (cell_of[t], cell_of[u]) == (row.a, row.b):
                yield row, t, u


def places(network, channels):
    return np.array(network.band)[channels] if network.band else np.asarray(channels)


def shortfall(network, row, f, g):
    """An unplaced transmitter has the channel -1."""
    distance = abs(places(network, f) - places(network, g))
    if row.relation == "forbidden":
        missed = (f == row.channels[0]) & (g == row.channels[1])
    elif row.relation == "mod":
        missed = distance % row.separation == 0
    elif row.relation == "adjacent":
        missed = distance == 1
    else:
        missed = row.separation - distance
        missed = abs(missed) if row.relation == "exactly" else np.maximum(missed, 0)
    return missed * (np.minimum(f, g) >= 0)


def is_binding(row, objective):
    if objective in ("errors", "violations"):
        is_unpriced = row.relation and row.penalty == ""
        return row.relation == "exactly" or row.penalty == "hard" or is_unpriced
    return objective in (*STRICT, "unplaced") or row.penalty in ("", "hard")


def options(network):
    """For each transmitter; a cell's fixed ones come first."""
    each = zip(network.demand, fixed_channels(network), domains(network), strict=True)
    none = [-1] * (network.objective == "unplaced")
    return [
        own
        for count, fixed, domain in each
        for own in [[f] for f in fixed] + [none + domain] * (count - len(fixed))
    ]


def is_refused(network):
    """Whether the input contradicts itself, so that it should end with status 2."""
    cells = list(zip(network.demand, fixed_channels(network), domains(network), strict=True))
    for cell, (count, fixed, domain) in enumerate(cells):
        is_limited = network.channels or network.band or network.blocked or network.replan
        is_limited = is_limited or cell in network.allowed or cell in network.barred
        if len(fixed) > count or (is_limited and set(fixed) - set(domain)):
            return True
    if any(count and not domain for count, _, domain in cells):
        return True
    pinned = [f for count, fixed, _ in cells for f in fixed + [None] * (count - len(fixed))]
    if not _keeps_nonbinary(network, np.array([[-1 if f is None else f for f in pinned]]))[0]:
        return True
    return any(
        None not in (pinned[t], pinned[u]) and shortfall(network, row, pinned[t], pinned[u])
        for row, t, u in pairs(network)
        if is_binding(row, network.objective)
    )


def valid_plans(network, choices=None):
    binding = [pair for pair in pairs(network) if is_binding(pair[0], network.objective)]
    plans = np.zeros((1, 0), np.int16)
    for u, own in enumerate(choices or options(network)):
        column = np.tile(own, len(plans)).astype(np.int16)
        plans = np.column_stack([np.repeat(plans, len(own), axis=0), column])
        for row, t, _ in (pair for pair in binding if pair[2] == u):
            plans = plans[shortfall(network, row, plans[:, t], plans[:, u]) == 0]
    return plans[_keeps_nonbinary(network, plans)]


def _keeps_nonbinary(network, plans):
    at, is_on = places(network, plans).T.astype(int), plans.T >= 0
    is_good = nonbinary.is_free_of_products(network, at, is_on)
    if network.objective not in ("penalty", "uncovered"):
        is_good &= ~nonbinary.coverage(network, at, is_on)[1]
    return is_good


def values(network, plans):
    objective = network.objective
    if objective == "order":
        return 1 + (np.diff(np.sort(plans), axis=1) > 0).sum(axis=1)
    if objective == "unplaced":
        return (plans < 0) @ np.array(network.priority or [1] * len(network.labels))[
            network.cell_of
        ]
    if objective in STRICT:
        plans = places(network, plans)
        return plans.max(axis=1) - plans.min(axis=1) * (objective == "span")
    total = np.zeros(len(plans))
    if objective in ("penalty", "uncovered"):
        total += nonbinary.coverage(network, places(network, plans).T, plans.T >= 0)[0]
    for row, t, u in pairs(network) if objective != "uncovered" else ():
        short = shortfall(network, row, plans[:, t], plans[:, u])
        if objective == "penalty":
            total += (short > 0) * (0 if row.penalty in ("", "hard") else row.penalty)
        else:
            total += short if objective == "errors" else short > 0
    return total + network.move_cost * retunings(network, plans) if network.replan else total


def retunings(network, plans):
    """A cell keeps as many of today's channels as its new ones include."""
    total, cell_of = np.zeros(len(plans)), np.array(network.cell_of)
    for cell, count in enumerate(network.demand):
        today = Counter(channel for own, channel, _ in network.start if own == cell)
        used = plans[:, cell_of == cell]
        kept = sum(np.minimum((used == f).sum(axis=1), n) for f, n in today.items())
        total += min(count, today.total()) - kept
    return total


def optimum(network):
    """Infinite if there is no assignment."""
    plans = valid_plans(network)
    return float(values(network, plans).min()) if len(plans) else math.inf
