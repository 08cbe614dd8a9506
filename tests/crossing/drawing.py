"""Random small networks that mix every feature, in plain lists as a user thinks of them."""

import itertools
import random
from dataclasses import dataclass, field
from typing import NamedTuple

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
    channels: tuple = ()
    """A forbidden pair, for the relation `forbidden`."""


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
    move_cost: float = 1
    priority: list | None = None
    band: list | None = None
    """The place of each channel along the spectrum, in steps."""
    sites: list | None = None
    neighbours: list = field(default_factory=list)
    interference: list = field(default_factory=list)
    """Rows of two cells, and what the same and adjacent channels cost them."""
    settings: dict = field(default_factory=dict)
    profiles: list | None = None
    """For each cell: its carrier, 2t3o, 2t5o and 3t3o spacings and its window, in kHz."""
    zones: list | None = None
    signals: list = field(default_factory=list)
    """For each point: its weight, its cell or `None`, and the dBm of each cell that it hears."""
    protection: tuple = ()

    @property
    def cell_of(self):
        return [cell for cell, count in enumerate(self.demand) for _ in range(count)]


def draw(seed):
    rng = random.Random(seed)
    format = rng.choice(
        ["matrix", "matrix", "pairs", "pairs", "dimacs", "cardiff", *["network"] * 3]
    )
    size, demand = rng.randint(1, 5), []
    while sum(demand) < size:
        counts = [0, 1, 1, 1, 2, 3] if format in ("matrix", "dimacs", "network") else [1]
        demand.append(min(rng.choice(counts), size - sum(demand)))
    first = {"dimacs": 1, "cardiff": 0}.get(format)
    labels = [f"T{i}" if first is None else str(i + first) for i in range(len(demand))]
    network = Network(format, labels, demand, _rows(rng, format, len(demand)))
    if format == "cardiff" and not any(row.b == size - 1 for row in network.rows):
        return draw(f"{seed} again")
    network.objective = rng.choice(
        [*STRICT, "errors", "violations", "penalty", "penalty", "unplaced"]
    )
    network.replan = network.objective == "penalty" and rng.random() < 0.6
    network.method = rng.choice(METHODS) if rng.random() < 0.3 else "auto"
    if network.replan and rng.random() < 0.4:
        network.move_cost = rng.choice([0.25, 2, 50, 0.3])
    if format == "network":
        _tables(rng, network)
    _spectrum(rng, network)
    if rng.random() < 0.2:
        _band(rng, network)
    if network.replan or rng.random() < 0.5:
        _start(rng, network)
    if format == "network" and rng.random() < 0.6:
        _nonbinary(rng, network)
    return network


def _rows(rng, format, cells):
    density, widest, rows = rng.uniform(0.3, 1), rng.randint(1, 3), []
    is_list = format in ("pairs", "network")
    has_others = is_list and rng.random() < 0.6
    has_penalties = (is_list or format == "cardiff") and rng.random() < 0.6
    for a, b in itertools.combinations_with_replacement(range(cells), 2):
        if (a == b and format in ("pairs", "cardiff")) or rng.random() > density:
            continue
        for _ in range(1 if format in ("matrix", "dimacs") else rng.choice([1, 1, 1, 2, 3])):
            penalty = rng.choice(["", *["hard"] * is_list, *PENALTIES])
            row = Row(a, b, rng.randint(1, widest), "", penalty if has_penalties else "")
            if is_list and a != b and rng.random() < 0.1:
                row = row._replace(relation="exactly", separation=rng.randint(0, 3))
            elif has_others and rng.random() < 0.3:
                row = row._replace(relation="mod", separation=rng.randint(2, 4))
            elif has_others and a != b and rng.random() < 0.4:
                banned = {(rng.randint(1, 4), rng.randint(1, 4)) for _ in range(rng.randint(1, 9))}
                rows += [Row(a, b, 1, "forbidden", row.penalty, pair) for pair in sorted(banned)]
                continue
            rows.append(row)
    return rows


def _tables(rng, network):
    cells = range(len(network.labels))
    couples = list(itertools.permutations(cells, 2))
    network.settings["cell_separation"] = rng.choice([0, 1, 1, 2])
    if rng.random() < 0.6:
        network.priority = [rng.choice([1, 2, 5, 0.5, 0]) for _ in cells]
    if rng.random() < 0.3:
        network.sites = [rng.choice("NS") for _ in cells]
        network.settings[rng.choice(["site_separation", "site_modulo"])] = rng.randint(2, 3)
    if couples and rng.random() < 0.4:
        network.neighbours = rng.sample(couples, rng.randint(1, min(3, len(couples))))
        network.settings["neighbour_separation"] = rng.randint(1, 2)
        network.settings["second_neighbour_separation"] = rng.randint(0, 1)
    # Under these two, a price counts as a row, and so it matters how a table is cut into rows.
    if network.objective not in ("errors", "violations") and rng.random() < 0.4:
        for couple in rng.sample(couples, rng.randint(0, len(couples))):
            network.interference.append((*couple, rng.choice([2, 12.5]), rng.choice([0, 0.25, 2])))


def _nonbinary(rng, network):
    cells, kinds = range(len(network.labels)), rng.choice(["i", "i", "c", "c", "ic"])
    network.rows = [row for row in network.rows if rng.random() < 0.4]
    if network.channels and rng.random() < 0.5:
        network.channels = list(range(rng.choice([0, 1]), rng.randint(6, 11)))
    if "i" in kinds:
        if not network.band:
            _band(rng, network)
        options = [
            [150, 200, 200, 300],
            [0, 200, 250],
            [0, 0, 200],
            [0, 100, 400],
            [0, 0, 600, 900],
        ]
        own = [tuple(map(rng.choice, options)) for _ in range(rng.choice([1, 1, 2]))]
        network.profiles = [rng.choice(own) for _ in cells]
        network.zones = [rng.choice("AAAB") for _ in cells]
    if "c" in kinds:
        # Levels in tens of dB put many points exactly on their threshold.
        network.protection = rng.choice([(10,), (10, -10), (10, 0), (9, -9, -20), (0, 10)])
        for _ in range(rng.randint(1, 6)):
            heard = rng.sample(cells, rng.randint(1, len(cells)))
            levels = {cell: rng.choice([-60, -70, -70, -73, -80, -80, -90]) for cell in heard}
            cell = rng.choice(cells) if rng.random() < 0.2 else None
            network.signals.append((rng.choice([1, 1, 2, 0.3, 0]), cell, levels))
        for key in ("least_signal", "noise"):
            if rng.random() < 0.3:
                network.settings[key] = rng.choice([-80, -90, -70])
        if network.objective in ("errors", "violations", "unplaced") and rng.random() < 0.6:
            network.objective = "uncovered"


def _band(rng, network):
    """Channels 0 to 11, in another order and with gaps, as E-GSM and Wi-Fi have them."""
    places, turn = [1, 2, *sorted(rng.sample(range(3, 17), 10))], rng.randint(2, 10)
    network.band = places[turn:] + places[:turn]
    if network.channels is None and sum(network.demand) > 4:
        network.channels = sorted(rng.sample(range(12), 8))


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
