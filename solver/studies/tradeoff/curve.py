"""What is known of a trade-off, as `tradeoff.json` keeps it."""

from pathlib import Path
from typing import Any, Literal

from msgspec import Struct

from solver.jobs.files import read_record

FORMAT_VERSION = 1
CURVE = "tradeoff.json"
Over = Literal["channels", "changes"]
Number = int | float


class Point(Struct, frozen=True, kw_only=True):
    size: int
    """The number of channels, or the most changes."""
    digest: str
    """Of its problem. It names the file in `trials/` that keeps its assignment."""
    settings: dict[str, str | int]
    """What its job has beyond that of the trade-off."""
    status: Literal["optimal", "feasible", "infeasible", "unknown"] = "unknown"
    value: Number | None = None
    lower_bound: Number | None = None
    retuned: int | None = None
    seconds: float = 0.0
    """The time of one core that has gone into it."""

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def row(self, over: Over) -> dict[str, Any]:
        """Of `tradeoff.csv`."""
        figures = {"value": self.value, "lower_bound": self.lower_bound, "status": self.status}
        return {over: self.size, **figures}


class Sacrifice(Struct, frozen=True):
    """One channel of the widest point, and the value that a brief repair reached without it."""

    channel: int
    users: int
    value: Number | None

    def row(self) -> dict[str, Any]:
        """Of `channels.csv`."""
        return {"channel": self.channel, "users": self.users, "value_without": self.value}


class Curve(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    name: str
    over: Over
    objective: str
    time: float
    seconds: float = 0.0
    points: list[Point]
    """By rising size."""
    today: Number | None = None
    """The value of today's assignment, if there is one and it is valid."""
    sacrifices: list[Sacrifice] = []
    """The cheapest first."""
    warnings: list[str] = []

    @property
    def proved(self) -> int:
        return sum(point.is_proved for point in self.points)


def read_curve(folder: Path) -> Curve | None:
    return read_record(folder / CURVE, Curve)
