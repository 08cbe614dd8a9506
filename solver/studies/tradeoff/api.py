"""`solver.tradeoff`, and what it returns."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from solver.model.assignment import Assignment
from solver.model.problem import Problem
from solver.model.settings import Job, Options
from solver.studies.tradeoff.running import TradeOffSearch
from solver.studies.tradeoff.words import curve_lines


class TradeOff:
    """Each of its tables is a list of dicts, which a data frame takes as it is."""

    def __init__(self, search: TradeOffSearch) -> None:
        curve = self._curve = search.curve
        self.rows: list[dict[str, Any]] = [point.row(curve.over) for point in curve.points]
        """As in `tradeoff.csv`."""
        self.cheapest_channels = [item.row() for item in curve.sacrifices]
        """As in `channels.csv`."""
        self.assignments: dict[int, Assignment] = {
            point.size: point.variant.problem.completed(point.channels)
            for point in search.points
            if point.channels is not None
        }
        self.warnings = tuple(curve.warnings)

    def __repr__(self) -> str:
        """What `fastui tradeoff` prints."""
        return "\n".join(curve_lines(self._curve))


def tradeoff(
    problem: Problem,
    over: str,
    options: Options | None = None,
    *,
    points: Iterable[int] | None = None,
    start: Assignment | None = None,
    today: Assignment | None = None,
    scheduler: str | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> TradeOff:
    """Solve for several numbers of `"channels"` or `"changes"`, in the options' time in all."""
    listed = None if points is None else ",".join(map(str, points))
    job = Job(problem=problem.name, tradeoff=over, points=listed, scheduler=scheduler)
    search = TradeOffSearch(
        problem.on_air(today), start, replace(job, options=options or Options())
    )
    search.search(lambda curve: should_stop())
    return TradeOff(search)
