"""Random small networks that mix every feature, and their answers by enumeration.

Nothing here uses the solver: a network is plain lists, as a user would think of it.
"""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

METHODS = [
    "sequential", "backtracking", "forward-checking", "annealing", "tabu", "genetic", "pyramid",
    "hill-climb", "clique", "ordering-genetic", "ordering-annealing", "sequential,tabu",
]  # fmt: skip
STRICT = ("span", "largest", "order")
PENALTIES = [1, 3, 40, 0.5, 0.125, 1 / 3, 0.44017195090925, 0.1, 1e-7 / 3, 1e8, 0]


class Row(NamedTuple):
    a: int
    b: int
    separation: int
    relation: str = ""
    penalty: object = ""
    """A number, `hard`, or nothing."""


@dataclass
class Network:
    format: str
    labels: list
    demand: list
    rows: list
    objective: str = "span"
    method: str = "auto"
    channels: list | None = None
    blocked: list = field(default_factory=list)
    allowed: dict = field(default_factory=dict)
    barred: dict = field(default_factory=dict)
    start: list = field(default_factory=list)
    """Rows of cell, channel and fixed. The cell `None` has left the network."""
    replan: bool = False

    @property
    def cell_of(self):
        return [cell for cell, count in enumerate(self.demand) for _ in range(count)]


def draw(seed):
    rng = random.Random(seed)
    format = rng.choice(["matrix", "matrix", "pairs", "pairs", "pairs", "dimacs", "cardiff"])
    size, demand = rng.randint(1, 5), []
    while sum(demand) < size:
        counts = [0, 1, 1, 1, 2, 3] if format in ("matrix", "dimacs") else [1]
        demand.append(min(rng.choice(counts), size - sum(demand)))
    first = {"dimacs": 1, "cardiff": 0}.get(format)
    labels = [f"T{i}" if first is None else str(i + first) for i in range(len(demand))]
    network = Network(format, labels, demand, _rows(rng, format, len(demand)))
    if format == "cardiff" and not any(row.b == size - 1 for row in network.rows):
        return draw(f"{seed} again")
    network.objective = rng.choice([*STRICT, "errors", "violations", "penalty", "penalty"])
    network.replan = network.objective == "penalty" and rng.random() < 0.6
    network.method = rng.choice(METHODS) if rng.random() < 0.3 else "auto"
    _spectrum(rng, network)
    if network.replan or rng.random() < 0.5:
        _start(rng, network)
    return network


def _rows(rng, format, cells):
    density, widest, rows = rng.uniform(0.3, 1), rng.randint(1, 3), []
    has_penalties = format in ("pairs", "cardiff") and rng.random() < 0.6
    for a, b in itertools.combinations_with_replacement(range(cells), 2):
        if (a == b and format in ("pairs", "cardiff")) or rng.random() > density:
            continue
        for _ in range(1 if format in ("matrix", "dimacs") else rng.choice([1, 1, 1, 2, 3])):
            penalty = rng.choice(["", *["hard"] * (format == "pairs"), *PENALTIES])
            row = Row(a, b, rng.randint(1, widest), "", penalty if has_penalties else "")
            if format == "pairs" and rng.random() < 0.1:
                row = row._replace(relation="exactly", separation=rng.randint(0, 3))
            rows.append(row)
    return rows


def _spectrum(rng, network):
    def some():
        low = rng.choice([0, 1, 1, 1, 4])
        return sorted(rng.sample(range(low, low + 8), rng.randint(1, 7)))

    if rng.random() < (0.5 if network.objective in STRICT or network.replan else 1):
        low = rng.choice([0, 1, 1, 3])
        network.channels = some() if rng.random() < 0.4 else [*range(low, low + rng.randint(1, 7))]
    if rng.random() < 0.2:
        network.blocked = rng.sample(range(7), rng.randint(1, 2))
    for cell in range(len(network.labels)) if rng.random() < 0.35 else ():
        if rng.random() < 0.4:
            network.allowed[cell] = some()
        if rng.random() < 0.2:
            network.barred[cell] = rng.sample(range(7), 2)


def _start(rng, network):
    pool, fixing = network.channels or range(rng.choice([0, 1, 1]), 7), rng.choice([0, 0.2, 0.7])
    for cell, demand in enumerate(network.demand):
        change = rng.choice([0, 0, 0, -1, 1, 2] if network.replan else [0, 0, -1])
        for _ in range(max(demand + change, 0)):
            channel = rng.choice(pool) if rng.random() < 0.9 else rng.randint(1, 9)
            network.start.append((cell, channel, rng.random() < fixing))
    if network.replan and (not network.start or rng.random() < 0.2):
        network.start.append((None, rng.randint(1, 8), False))
    rng.shuffle(network.start)


def domains(network):
    """The channels of each cell; an unlimited spectrum is cut where no best plan can reach."""
    channels = network.channels
    is_bounded = all(c in network.allowed for c, n in enumerate(network.demand) if n)
    if channels is None and network.replan and not is_bounded:
        used = [channel for _, channel, _ in network.start]
        channels = range(min(used), max(used) + 1)
    named = [*itertools.chain(*network.allowed.values(), *network.barred.values())]
    named += [*network.blocked, *(channel for _, channel, fixed in network.start if fixed), 0]
    widest = max((row.separation for row in network.rows), default=0)
    top = max(named) + 1 + widest * (sum(network.demand) - 1)
    found = []
    for cell in range(len(network.labels)):
        # Blocking a channel of an unlimited spectrum leaves the others from 1 up.
        is_open = cell in network.barred or (network.blocked and network.channels is None)
        own = range(1, max(top, 20) + 1 if channels else top + 1)
        own = network.allowed.get(cell, channels if channels and not is_open else own)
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
        kind = (row.relation, row.separation) if row.relation else row.penalty
        key = index if is_priced else (row.a, row.b, kind)
        kept[key] = max(kept.get(key, row), row, key=lambda item: item.separation)
    return list(kept.values())


def pairs(network):
    cell_of = network.cell_of
    for row in _distinct(network.rows):
        for t, u in itertools.combinations(range(len(cell_of)), 2):
            if (cell_of[t], cell_of[u]) == (row.a, row.b):
                yield row, t, u


def shortfall(row, f, g):
    missed = row.separation - abs(f - g)
    return abs(missed) if row.relation == "exactly" else np.maximum(missed, 0)


def is_binding(row, objective):
    if objective in ("errors", "violations"):
        return row.relation == "exactly" or row.penalty == "hard"
    return objective in STRICT or row.penalty in ("", "hard")


def options(network):
    """For each transmitter; a cell's fixed ones come first."""
    each = zip(network.demand, fixed_channels(network), domains(network), strict=True)
    return [
        own
        for count, fixed, domain in each
        for own in [[f] for f in fixed] + [domain] * (count - len(fixed))
    ]


def is_refused(network):
    """Whether the input contradicts itself, so that it should end with status 2."""
    cells = list(zip(network.demand, fixed_channels(network), domains(network), strict=True))
    for cell, (count, fixed, domain) in enumerate(cells):
        is_limited = network.channels or network.blocked or network.replan
        is_limited = is_limited or cell in network.allowed or cell in network.barred
        if len(fixed) > count or (is_limited and set(fixed) - set(domain)):
            return True
    if any(count and not domain for count, _, domain in cells):
        return True
    pinned = [f for count, fixed, _ in cells for f in fixed + [None] * (count - len(fixed))]
    return any(
        None not in (pinned[t], pinned[u]) and shortfall(row, pinned[t], pinned[u])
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
            plans = plans[shortfall(row, plans[:, t], plans[:, u]) == 0]
    return plans


def values(network, plans):
    objective = network.objective
    if objective == "order":
        return 1 + (np.diff(np.sort(plans), axis=1) > 0).sum(axis=1)
    if objective in STRICT:
        return plans.max(axis=1) - plans.min(axis=1) * (objective == "span")
    total = np.zeros(len(plans))
    for row, t, u in pairs(network):
        short = shortfall(row, plans[:, t], plans[:, u])
        if objective == "penalty":
            total += (short > 0) * (0 if row.penalty in ("", "hard") else row.penalty)
        else:
            total += short if objective == "errors" else short > 0
    return total + retunings(network, plans) if network.replan else total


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
