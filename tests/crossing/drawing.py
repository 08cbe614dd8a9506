"""Random small networks that mix every feature."""

import itertools
import math
import random
from decimal import Context, Decimal

from tests.crossing import domains, footprints, oracle
from tests.crossing.network import (
    STRICT,
    Carrier,
    Cell,
    Interference,
    Network,
    Point,
    Profile,
    Row,
)
from tests.crossing.raster import WIFI, Hertz, Raster

FORMATS = {"matrix": 3, "pairs": 3, "dimacs": 1, "cardiff": 1, "network": 10}
OBJECTIVES = [*STRICT, "errors", "violations", "unplaced", *["penalty"] * 4]
METHODS = [
    "sequential", "backtracking", "forward-checking", "annealing", "tabu", "genetic", "pyramid",
    "hill-climb", "clique", "ordering-genetic", "ordering-annealing", "sequential,tabu",
]  # fmt: skip
FIXED_SHARES = [0, 0.3, 0.5, 0.8]
PRICE_LISTS = [
    "1 2 3 5 40 0.5 0.125 12.5",
    "0.1 0.2 0.3 0.7 1 0.3333333333333333 0.44017195090925",
    "1e-13 2e-13 4e-13 1.6e-12 2.2e-12 2.4e-12",
    "1e12 999999999999 5e11 3e11 1e8 1",
    # Sums of these differ only in their last digits.
    "1000000 1000000.0001 2000000 999999.9999999 0.0001 0.0009",
    # No one scale of 64 bits holds these.
    "1e-13 3e-13 3.3333333333333e-8 0.1 1 1e8 5e11 1e12",
]
MOST_INTERFERENCE = Decimal("5e11")
MOST_PLANS = 1_000_000
"""A few unlimited spectra have more, and would take most of a long run's time."""
# In kHz, beside a step of 200.
SPACINGS = Profile(
    carrier=[150, 200, 200, 300],
    third=[0, 200, 250],
    fifth=[0, 0, 200],
    triple=[0, 100, 400],
    window=[0, 0, 600, 900],
)


def draw(seed):
    return _finished(_Drawing(seed)) or draw(f"{seed} again")


def _finished(drawing):
    """`None` if it is of no use."""
    network = drawing.finished()
    # A Cardiff file has only the transmitters up to the last that it names.
    last = len(network.labels) - 1
    if network.format == "cardiff" and not any(row.b == last for row in network.rows):
        return None
    if oracle.is_contradictory(network):
        return network
    choices = oracle.choices(network, domains.useful_domain)
    if math.prod(map(len, choices)) > MOST_PLANS:
        return None
    return network


def draw_with_few_changes(seed):
    """A replan under a limit on its changes, or of `unplaced`, or both."""
    rng = random.Random(f"{seed} changes")
    network = _finished(_Drawing(seed, rng))
    return network or draw_with_few_changes(f"{seed} again")


class _Drawing:
    def __init__(self, seed, rng_of_changes=None):
        self.rng_of_changes = rng_of_changes
        rng = self.rng = random.Random(seed)
        self.prices = [Decimal(word) for word in rng.choice(PRICE_LISTS).split()]
        (format,) = rng.choices(list(FORMATS), FORMATS.values())
        is_network = format == "network"
        self.is_sheet = is_network and self.chance(0.5)
        self.has_profiles = is_network and self.chance(0.1 if self.is_sheet else 0.35)
        self.has_signals = is_network and self.chance(0.1 if self.is_sheet else 0.3)
        cells = self.cells(format, has_groups=is_network and not self.has_signals)
        first = {"dimacs": 1, "cardiff": 0}.get(format)
        numbers = range(cells[-1].number + 1)
        labels = [f"T{number}" if first is None else str(number + first) for number in numbers]
        raster = self.raster()
        self.network = Network(format, labels, cells, raster, rng.choice(OBJECTIVES))
        self.has_units = raster.has_frequencies and first is None and self.chance(0.7)
        self.has_blocks = raster.kind not in ("table", "gsm") and raster.finest_step == raster.step

    def chance(self, share):
        return self.rng.random() < share

    def price(self):
        return Decimal(0) if self.chance(0.1) else self.rng.choice(self.prices)

    def finished(self):
        network, rng = self.network, self.rng
        network.replan = network.objective == "penalty" and self.chance(0.5)
        if network.replan and self.chance(0.5):
            network.move_cost = rng.choice(self.prices)
        if self.chance(0.25):
            network.method = rng.choice(METHODS)
        if other := self.rng_of_changes:
            network.replan, network.method = True, "auto"
            network.objective = "unplaced" if other.random() < 0.2 else network.objective
            if network.objective != "unplaced" or other.random() < 0.4:
                network.max_changes = other.choice([0, 0, 1, 1, 1, 2, 2, 3])
        self.add_rows()
        self.add_spectrum()
        if network.format == "network":
            self.add_tables()
        if self.is_sheet:
            self.add_sheet()
        if self.has_profiles:
            self.add_profiles()
        if self.has_signals:
            self.add_signals()
        self.add_plans()
        if network.has_groups and self.chance(0.3):
            rng.shuffle(network.cells)
        if network.interference and self.chance(0.5):
            # A value of the table itself, which must be kept.
            row = rng.choice(network.interference)
            network.least_interference = Decimal(row.dbm or rng.choice([row.co, row.adjacent]))
        return network

    def cells(self, format, has_groups):
        rng, cells = self.rng, []
        counts = [1] if format in ("pairs", "cardiff") else [0, 1, 1, 1, 1, 2, 2, 3]
        left, splitting = rng.choice([1, 2, 3, 3, 4, 4, 5, 5]), rng.choice([0, 0.6])
        while left:
            number = cells[-1].number + 1 if cells else 0
            for group in ("bcch", "tch") if has_groups and self.chance(splitting) else ("",):
                cells.append(Cell(number, min(rng.choice(counts), left), group))
                left -= cells[-1].demand
        return cells

    def raster(self):
        rng = self.rng
        if self.is_sheet and not self.has_profiles and self.chance(0.45):
            kind = rng.choice(["wifi-2.4", "wifi-5", "wifi-5", "wifi-6"])
            lowest, channels = WIFI[kind]
            turn = rng.choice([0, 0, -9]) if kind != "wifi-2.4" else 0
            return Raster(kind, lowest * 10**6, 5 * 10**6, (*channels[turn:], *channels[:turn]))
        if self.is_sheet and not (self.has_profiles or self.has_signals) and self.chance(0.4):
            return rng.choice([Raster("ring"), Raster("ring"), Raster("gsm", 925_200_000)])
        kinds = ["table", "ranges", "ranges"]
        if not self.has_profiles:
            kinds += ["numbers", "numbers", "plan", "plan"]
        kind, step = rng.choice(kinds), rng.choice([200_000, 200_000, 100_000, 12_500])
        places, ranges, begin = [], [], 0
        if kind == "table":
            # In another order and with gaps, as E-GSM and Wi-Fi have them.
            places, turn = [0, 1, *sorted(rng.sample(range(2, 16), 10))], rng.randint(2, 10)
            places = places[turn:] + places[:turn]
        if kind == "ranges":
            for _ in range(rng.choice([1, 2, 2, 3])):
                count = rng.randint(2, 4)
                ranges.append((begin, count))
                quarters = rng.choice([2, 3, 5, 6, 8, 10])
                begin += (count - 1) * step + quarters * step // 4
        lowest = rng.choice([900_000_000, 470_125_000])
        return Raster(kind, lowest, step, tuple(places), tuple(ranges))

    def named(self, indices):
        """Channels of the raster, which may have fewer than these."""
        known = list(self.network.raster.hertz)
        return sorted({known[index % len(known)] for index in indices})

    def one_channel(self, low, high):
        return self.named([self.rng.randint(low, high)])[0]

    def some_channels(self):
        low = self.rng.choice([0, 1, 1, 1, 4])
        return self.named(self.rng.sample(range(low, low + 8), self.rng.randint(1, 7)))

    def part_of_a_step(self):
        """Quarters often put a pair just on its limit, and single Hz just beside it."""
        step = self.network.raster.step
        quarters = [step // 4, step // 2, 3 * step // 4]
        return self.rng.choice([*quarters, *quarters, step // 10, 1, step - 1])

    def separation(self, steps):
        if not (steps and self.has_units and self.chance(0.7)):
            return steps
        less = self.part_of_a_step() if self.chance(0.8) else 0
        return Hertz(steps * self.network.raster.step - less)

    def duplex_distance(self):
        raster, steps = self.network.raster, self.rng.randint(0, 3)
        if not (self.has_units and self.chance(0.6)):
            return steps
        if self.chance(0.1):
            return Hertz(steps * raster.step + self.part_of_a_step())
        return Hertz(steps * raster.step + self.rng.choice([0, raster.finest_step]))

    def group_of(self, number):
        groups = [cell.group for cell in self.network.cells if cell.number == number]
        return self.rng.choice(["", *groups])

    def add_rows(self):
        network, rng = self.network, self.rng
        density, widest = rng.uniform(0.3, 1), rng.randint(1, 3)
        if self.has_profiles or self.has_signals or self.is_sheet:
            density *= 0.4
        is_list = network.format in ("pairs", "network")
        has_others = is_list and self.chance(0.5)
        has_prices = (is_list or network.format == "cardiff") and self.chance(0.7)
        unpriced = ["", "hard"] if is_list else [""]
        repeats = [1] if network.format in ("matrix", "dimacs") else [1, 1, 1, 2, 3]
        for a, b in itertools.combinations_with_replacement(range(len(network.labels)), 2):
            if (a == b and network.format in ("pairs", "cardiff")) or not self.chance(density):
                continue
            for _ in range(rng.choice(repeats)):
                separation = self.separation(rng.randint(1, widest))
                row = Row(a, b, separation, groups=(self.group_of(a), self.group_of(b)))
                if has_prices:
                    penalty = self.price() if self.chance(0.8) else rng.choice(unpriced)
                    row = row._replace(penalty=penalty)
                network.rows += self.of_any_relation(row, has_others) if is_list else [row]

    def of_any_relation(self, row, has_others):
        joins_two_groups = set(row.groups) == {"bcch", "tch"}
        if (row.a != row.b or joins_two_groups) and self.chance(0.1):
            return [row._replace(relation="exactly", separation=self.duplex_distance())]
        if self.is_sheet and self.chance(0.5):
            if self.has_blocks and self.chance(0.25):
                return [row._replace(relation="block", separation=self.rng.randint(2, 5))]
            return [
                row._replace(relation=self.rng.choice(["no overlap", "no touch"]), separation=1)
            ]
        if has_others and self.chance(0.3):
            return [row._replace(relation="mod", separation=self.rng.randint(2, 4))]
        if has_others and row.a != row.b and self.chance(0.4):
            count = self.rng.randint(1, 9)
            banned = {(self.one_channel(1, 4), self.one_channel(1, 4)) for _ in range(count)}
            row = row._replace(relation="forbidden", separation=1)
            return [row._replace(channels=pair) for pair in sorted(banned)]
        return [row]

    def add_spectrum(self):
        network, rng = self.network, self.rng
        may_be_open = network.objective in STRICT or network.replan or network.raster.is_band
        if not may_be_open or self.chance(0.5):
            low, count = rng.choice([0, 1, 1, 3]), rng.randint(1, 7)
            if (self.has_profiles or self.has_signals) and self.chance(0.5):
                count = rng.randint(6, 9)
            if self.is_sheet and self.chance(0.8):
                low, count = low if self.chance(0.5) else 0, rng.randint(8, 11)
            in_a_row = self.named(range(low, low + count))
            network.channels = self.some_channels() if self.chance(0.3) else in_a_row
        elif network.raster.is_wifi and len(network.transmitters) > 2:
            network.channels = self.named(range(10))
        elif network.raster.is_band and len(network.transmitters) > 4:
            network.channels = self.named(rng.sample(range(12), 8))
        if network.raster.is_wifi and self.chance(0.8):
            network.channels = self.named(range(9))
        if network.raster.kind in ("ring", "gsm"):
            network.channels = network.channels or self.named(range(rng.randint(6, 10)))
            network.cross_bands = network.raster.kind == "gsm" and self.chance(0.2)
        if self.chance(0.15):
            network.blocked = self.named(rng.sample(range(7), rng.randint(1, 2)))
        if self.chance(0.3):
            for cell in dict.fromkeys(network.transmitters):
                if self.chance(0.4):
                    cell.allowed = self.some_channels()
                if self.chance(0.2):
                    cell.blocked = self.named(rng.sample(range(7), 2))

    def add_tables(self):
        network, rng, settings = self.network, self.rng, self.network.settings
        couples = list(itertools.permutations(range(len(network.labels)), 2))
        settings["cell_separation"] = self.separation(rng.choice([0, 1, 1, 2]))
        if self.chance(0.6):
            for cell in network.cells:
                cell.priority = self.price() if self.chance(0.9) else None
        if self.chance(0.6):
            for cell in network.cells:
                cell.move_cost = self.price() if self.chance(0.75) else None
        if self.chance(0.5 if self.is_sheet else 0.25):
            sites = [rng.choice("NS") for _ in network.labels]
            for cell in network.cells:
                cell.site = sites[cell.number]
            if self.chance(0.5):
                settings["site_separation"] = self.separation(rng.randint(1, 3))
            else:
                settings["site_modulo"] = rng.choice([2, 3, 2, 3, "2,3", "3,4"])
        if couples and self.chance(0.6 if self.is_sheet else 0.35):
            network.neighbours = rng.sample(couples, rng.randint(1, min(3, len(couples))))
            settings["neighbour_separation"] = self.separation(rng.randint(1, 2))
            settings["second_neighbour_separation"] = self.separation(rng.randint(0, 1))
        # Under these two, a price counts as a row, and so it matters how a table is cut into rows.
        if network.objective not in ("errors", "violations") and self.chance(0.4):
            prices = [price for price in self.prices if price <= MOST_INTERFERENCE]
            for a, b in rng.sample(couples, rng.randint(0, len(couples))):
                adjacent, co = sorted([rng.choice(prices), rng.choice([Decimal(0), *prices])])
                network.interference.append(Interference(a, b, co, adjacent))

    def add_sheet(self):
        """What an operator's cell sheet or a Wi-Fi floor has beyond that."""
        network, rng, settings = self.network, self.rng, self.network.settings
        has_layers = self.chance(0.5) and not (self.has_profiles or self.has_signals)
        has_lengths = self.chance(0.5) and not network.raster.is_wifi
        if network.raster.kind in ("ring", "gsm"):
            has_lengths = network.raster.kind == "ring"
            settings |= {"channel_kind": "short-prach-root"} if has_lengths else {}
        for cell in network.cells:
            cell.layer = rng.choice(["1300", "1300", "6300", "L21"]) if has_layers else ""
            cell.length = rng.choice([1, 1, 2, 2, 3]) if has_lengths else 1
            if network.raster.kind in ("wifi-5", "wifi-6"):
                cell.width = rng.choice([*[20, 40] * 6, *[80] * 4, 160])
            if network.raster.kind == "wifi-2.4":
                cell.width = rng.choice([20, 20, 20, 40])
        if "site_modulo" in settings and self.chance(0.5):
            settings["site_modulo_penalty"] = self.price()
        if network.cells[0].site and self.has_blocks and self.chance(0.5):
            settings["site_block"] = rng.choice([2, 3, 3, 4, 16])
        if self.chance(0.3):
            metres = [rng.choice([0, 100, 200, 300, 450]) for _ in network.labels]
            for cell in network.cells:
                cell.metres = metres[cell.number]
            settings["reuse_distance"] = rng.choice(["100 m", "0.2 km", "150 m"])
            settings.setdefault("neighbour_separation", 1)
            settings.setdefault("second_neighbour_separation", rng.randint(0, 1))
        if "neighbour_separation" in settings and self.chance(0.4):
            settings["neighbour_penalty"] = self.price()
            settings |= {"neighbour_separation": 1} if network.has_footprints else {}
        if network.neighbours and self.chance(0.3):
            network.outside = [number for number in range(len(network.labels)) if self.chance(0.7)]
        if self.chance(0.4):
            for index, (a, b, *_) in enumerate(network.interference):
                dbm = rng.randint(-95, -40)
                co = Context(prec=6).plus(10 ** (Decimal(dbm + 82) / 10))
                network.interference[index] = Interference(a, b, co, Decimal(0), dbm)

    def add_profiles(self):
        rng, step = self.rng, self.network.raster.step
        profiles = [
            Profile(*(rng.choice(khz) * step // 200 for khz in SPACINGS))
            for _ in range(rng.choice([1, 1, 2]))
        ]
        for cell in self.network.cells:
            cell.profile, cell.zone = rng.choice(profiles), rng.choice([*"AAAB", "A; B", "A; C"])

    def add_signals(self):
        network, rng, numbers = self.network, self.rng, range(len(self.network.labels))
        # Levels in tens of dB put many points exactly on their threshold.
        network.protection = rng.choice([(10,), (10, -10), (10, 0), (9, -9, -20), (0, 10)])
        for _ in range(rng.randint(1, 6)):
            heard = sorted(rng.sample(numbers, rng.randint(1, len(numbers))))
            levels = {number: rng.choice([-60, -70, -70, -73, -80, -80, -90]) for number in heard}
            server = rng.choice(numbers) if self.chance(0.2) else None
            network.signals.append(Point(self.price(), server, levels))
        for key in ("least_signal", "noise"):
            if self.chance(0.3):
                network.settings[key] = rng.choice([-80, -90, -70])
        may_be_uncovered = network.max_changes is not None or not network.replan
        is_countable = network.objective in ("errors", "violations", "unplaced")
        if is_countable and self.chance(0.6) and may_be_uncovered:
            network.objective = "uncovered"

    def add_plans(self):
        network = self.network
        has_own = network.format == "network" and self.chance(0.55)
        if self.chance(0.25 if has_own else 0.55) or (network.replan and not has_own):
            network.start = self.start()
        if has_own:
            network.own_plan = self.own_plan(is_replaced=bool(network.start))
        if network.replan and not network.own_plan and not network.start:
            network.start = [Carrier(None, self.one_channel(1, 8))]
        if any(carrier.is_fixed for carrier in network.start + network.own_plan):
            network.excuse_fixed = self.chance(0.7)

    def start(self):
        network, rng, carriers = self.network, self.rng, []
        fixing = rng.choice(FIXED_SHARES)
        surpluses = [0, 0, 0, -1, 1, 2] if network.replan else [0, 0, -1]
        for cell in network.cells:
            for index in range(cell.demand + rng.choice(surpluses)):
                is_fixed = self.chance(fixing) and self.may_fix(cell, index + 1)
                carriers.append(self.carrier(cell, is_fixed))
        if network.replan and self.chance(0.2):
            carriers.append(Carrier(None, self.one_channel(1, 8)))
        rng.shuffle(carriers)
        return carriers

    def own_plan(self, is_replaced):
        """The table can fix none of a cell's carriers, the first, or all."""
        rng, carriers = self.rng, []
        fixing = rng.choice(FIXED_SHARES)
        for cell in self.network.cells:
            count = cell.demand + rng.choice([0, 0, 0, -1, 1, 2])
            fixed = rng.choice([1, count]) if self.chance(fixing) else 0
            if is_replaced or not self.may_fix(cell, fixed):
                fixed = min(fixed, cell.demand, 1)
            carriers += [self.carrier(cell, index < fixed, is_replaced) for index in range(count)]
        return carriers

    def may_fix(self, cell, count):
        """More than the demand is refused, and so is kept rare."""
        return count <= cell.demand or (not cell.group and self.chance(0.1))

    def carrier(self, cell, is_fixed, is_replaced=False):
        network, raster = self.network, self.network.raster
        pool = network.channels or self.named(range(self.rng.choice([0, 1, 1]), 7))
        barred = network.blocked + cell.blocked
        usable = [c for c in pool if c in (cell.allowed or pool) and c not in barred]
        usable = [c for c in usable if footprints.fits(raster, cell, c, usable)]
        if usable and self.chance(0.85):
            channel = self.rng.choice(usable)
        else:
            channel = self.one_channel(1, 9)
        straying = 0.6
        if self.has_signals:
            straying = 0 if is_replaced else 0.05
        if not (is_fixed and cell.demand and raster.has_frequencies and self.chance(straying)):
            return Carrier(cell, channel, is_fixed)
        # Where a range begins less than a step above another, this may pass its first channel.
        hertz = raster.hertz[channel] + self.part_of_a_step()
        channel = int(raster.channel_below(hertz))
        return Carrier(cell, channel, True, hertz - raster.hertz[channel])
