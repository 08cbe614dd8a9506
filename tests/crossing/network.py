"""A small network, in plain lists as a user thinks of it. Costs are exact decimals."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from tests.crossing.raster import Hertz, Raster

STRICT = ("span", "largest", "order")


class Profile(NamedTuple):
    """In Hz; 0 is none."""

    carrier: int
    third: int
    fifth: int
    triple: int
    window: int


@dataclass(eq=False)
class Cell:
    """A row of the table `cells`. The groups of one cell share its `number`."""

    number: int
    demand: int
    group: str = ""
    site: str = ""
    priority: Decimal | None = None
    move_cost: Decimal | None = None
    allowed: list = field(default_factory=list)
    blocked: list = field(default_factory=list)
    profile: Profile | None = None
    zone: str = ""
    layer: str = ""
    length: int = 1
    width: int = 20
    metres: int | None = None
    """Along a line."""


class Row(NamedTuple):
    """A rule between the cells of two numbers, or between their named groups."""

    a: int
    b: int
    separation: int | Hertz
    relation: str = ""
    penalty: Decimal | str = ""
    """A price, `hard`, or nothing."""
    channels: tuple = ()
    """A forbidden pair, for the relation `forbidden`."""
    groups: tuple = ("", "")

    @property
    def is_priced(self):
        return isinstance(self.penalty, Decimal)


class Interference(NamedTuple):
    a: int
    b: int
    co: Decimal
    adjacent: Decimal
    dbm: int | None = None
    """If that is written in place of `co`."""


class Carrier(NamedTuple):
    """An entry of a start file, or of the network's own plan."""

    cell: Cell | None
    """`None` for one that has left the network."""
    channel: int
    is_fixed: bool = False
    above: int = 0
    """The Hz by which it lies off the raster."""


class Point(NamedTuple):
    weight: Decimal
    server: int | None
    """The number of its cell, unless that is left to be the strongest."""
    levels: dict
    """The dBm of each cell that it hears, by number."""


@dataclass
class Network:
    format: str
    labels: list
    """By number."""
    cells: list
    raster: Raster
    objective: str
    method: str = "auto"
    rows: list = field(default_factory=list)
    channels: list | None = None
    blocked: list = field(default_factory=list)
    own_plan: list = field(default_factory=list)
    start: list = field(default_factory=list)
    replan: bool = False
    move_cost: Decimal | None = None
    max_changes: int | None = None
    excuse_fixed: bool = False
    cross_bands: bool = False
    neighbours: list = field(default_factory=list)
    interference: list = field(default_factory=list)
    least_interference: Decimal | None = None
    """A cost; in a table of levels, the dBm."""
    settings: dict = field(default_factory=dict)
    signals: list = field(default_factory=list)
    protection: tuple = ()
    outside: list = field(default_factory=list)
    """The numbers of the cells that have a neighbour outside the network."""

    @property
    def transmitters(self):
        """The cell of each."""
        return [cell for cell in self.cells for _ in range(cell.demand)]

    @property
    def has_groups(self):
        return any(cell.group for cell in self.cells)

    @property
    def has_footprints(self):
        return self.raster.is_wifi or any(cell.length > 1 for cell in self.cells)

    @property
    def profiles(self):
        return list(dict.fromkeys(cell.profile for cell in self.cells if cell.profile))

    def hertz(self, carrier):
        return self.raster.hertz[carrier.channel] + carrier.above
