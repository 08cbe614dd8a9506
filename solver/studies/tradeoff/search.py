"""Sharing out the time among the points of a trade-off.

The points are solved in passes, from narrow to wide, each from its narrower neighbour's assignment.
After a glance at all points, one pass proves bounds. The next only searches, and gives most
time to the widest gaps.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from msgspec import structs

from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.errors import InputError
from solver.studies.scheduling import Stopped
from solver.studies.tradeoff.curve import Sacrifice
from solver.studies.tradeoff.problems import Family, ProblemVariant
from solver.studies.tradeoff.standing import PointStanding, take_in
from solver.studies.trial import START, TrialOutcome
from solver.studies.workers import Workers

GLANCE, PROVING, REPAIRING = 0.02, 0.2, 0.04
"""Shares of the time: for a first curve, for the bounds, and for trying to do without channels."""
SHORTEST, SHORTEST_PROOF = 0.15, 2.0
"""Seconds of one task. Where the time is too short to bound every point, some rely on the next."""
GAP_WEIGHTS = (0.5, 2.0)
"""A point's time follows its gap, but stays within these multiples of the median."""
LEFT_OVER = 0.05
"""If proofs leave more of the time than this, it goes into further passes."""


class PassAim(NamedTuple):
    """Of a pass. One that is `by_gap` gives most time to the widest gaps."""

    proves: bool
    search_share: float
    by_gap: bool


BOTH, BOUNDS = PassAim(True, 1.0, by_gap=False), PassAim(True, 0.1, by_gap=False)
VALUES = PassAim(False, 1.0, by_gap=True)


class PointTask(NamedTuple):
    """For the point of this index; or for the widest one without a `channel`."""

    point: int
    channel: int = NONE


class CurveSearch:
    def __init__(
        self,
        family: Family,
        points: list[PointStanding],
        workers: Workers[PointTask],
        should_stop: Callable[[], bool],
        used: float = 0.0,
    ) -> None:
        self._family, self._points, self._workers = family, points, workers
        self._should_stop, self._began, self._tasks = should_stop, time.monotonic() - used, 0
        self.sacrifices: list[Sacrifice] = []
        self.failures: list[str] = []

    def seconds(self) -> float:
        """Compiling is off the clock, and so is waiting for a cluster's first worker."""
        return time.monotonic() - self._began

    def run(self, end: float) -> None:
        """Raises `Stopped` if it is told to stop."""
        while not self._workers.size():
            waiting = time.monotonic()
            self._wait()
            self._began += time.monotonic() - waiting
        began = self.seconds()
        length = end - began
        searching_end = end - (REPAIRING * length if self._family.over == "channels" else 0)
        self._pass(self._open(), began + GLANCE * length, BOTH)
        proving_end = min(self.seconds() + PROVING * length, searching_end)
        self._pass(self._to_bound(proving_end), proving_end, BOUNDS)
        aim = VALUES
        while self._open() and searching_end - self.seconds() > max(LEFT_OVER * length, SHORTEST):
            self._pass(self._open(), searching_end, aim)
            aim = BOTH._replace(by_gap=True)
        if self._family.over == "channels":
            self._try_without_channels(self.seconds() + REPAIRING * length)

    def _open(self) -> list[int]:
        return [index for index, point in enumerate(self._points) if not point.is_proved]

    def _to_bound(self, end: float) -> list[int]:
        """Evenly spread, and with the widest, since a bound holds for the narrower points too."""
        size, points = self._workers.size(), self._open()
        count = size * max(int((end - self.seconds()) / SHORTEST_PROOF), 1)
        chosen = {math.ceil(len(points) * (part + 1) / count) - 1 for part in range(count)}
        return [points[place] for place in sorted(chosen)] if count < len(points) else points

    def _pass(self, waiting: list[int], end: float, aim: PassAim) -> None:
        weights = self._weights(waiting) if aim.by_gap else dict.fromkeys(waiting, 1.0)
        done: set[int] = set()
        ends: dict[int, float] = {}
        while waiting or self._workers.running:
            size, now = self._workers.size(), self.seconds()
            running = [task.point for task in self._workers.running]
            done |= ends.keys() - running
            waiting = [index for index in waiting if not self._points[index].is_proved]
            if not waiting or len(running) >= size:
                self._wait()
                continue
            waiting.remove(index := _next_of(waiting, running))
            left = size * (end - now) - sum(max(ends[other] - now, 0) for other in running)
            share = weights[index] / (weights[index] + sum(weights[other] for other in waiting))
            seconds = min(left * share, end - now)
            if seconds >= SHORTEST or not aim.by_gap:
                ends[index] = now + max(seconds, SHORTEST)
                self._solve(index, max(seconds, SHORTEST), aim, index - 1 in done)

    def _weights(self, indices: list[int]) -> dict[int, float]:
        """A point without an assignment counts as having the widest gap."""
        gaps = np.array([float(self._points[i].value - self._points[i].bound) for i in indices])
        usual = np.median(gaps[gaps < math.inf]) if (gaps < math.inf).any() else 1.0
        return dict(zip(indices, np.clip(gaps / usual, *GAP_WEIGHTS).tolist(), strict=True))

    def _solve(self, index: int, seconds: float, aim: PassAim, follows_neighbour: bool) -> None:
        point = self._points[index]
        source = self._points[index - 1] if follows_neighbour else point
        # A bound prunes by the best value; and over changes, neighbours differ little.
        is_own = source.channels is None or aim is BOUNDS or self._family.over == "changes"
        channels = point.channels if is_own else source.channels
        start = None if channels is None else Assignment(channels)
        order = {"bound": point.proof, "proves": aim.proves, "search_share": aim.search_share}
        self._hand_out(PointTask(index), point.variant, seconds, start=start, **order)

    def _hand_out(
        self, task: PointTask, variant: ProblemVariant, seconds: float, **more: object
    ) -> None:
        self._tasks += 1
        seed = (variant.options.seed + 1_000_003 * self._tasks) % 2**63
        options = replace(variant.options, time=seconds, seed=seed, workers=1)
        self._workers.hand_out(task, variant.digest, variant.problem, options, **more)

    def _wait(self) -> None:
        if self._should_stop():
            raise Stopped
        if ended := self._workers.wait():
            self._take(*ended)

    def _take(self, task: PointTask, outcome: TrialOutcome) -> None:
        trial, result = outcome
        point = self._points[task.point]
        if not result:
            self.failures.append(f"a search of the point {point.size} has failed: {trial.message}")
            return
        self._began += result.result["compile_seconds"] / max(self._workers.size(), 1)
        if task.channel != NONE:
            users = int(np.count_nonzero(point.channels == task.channel))
            self.sacrifices.append(Sacrifice(task.channel, users, trial.value))
            return
        point.seconds += trial.seconds
        if trial.found_by == START:
            trial = structs.replace(trial, found_by=self._points[max(task.point - 1, 0)].found_by)
        take_in(self._points, task.point, trial, result)

    def _try_without_channels(self, end: float) -> None:
        """Repair the widest point's assignment without each channel, the least used first."""
        index, point = len(self._points) - 1, self._points[-1]
        if point.channels is None or point.size == 1:
            return
        offered, plan = self._family.channels[: point.size], point.channels
        users = np.bincount(plan[plan != NONE], minlength=offered.max() + 1)[offered]
        waiting = offered[np.argsort(users, kind="stable")].tolist()
        least = min(len(waiting), 2 * self._workers.size())
        while waiting and (self.seconds() < end or len(offered) - len(waiting) < least):
            if len(self._workers.running) >= self._workers.size():
                self._wait()
                continue
            channel = waiting.pop(0)
            # A channel that a fixed transmitter has, or that is some cell's last, cannot go.
            with suppress(InputError):
                variant = self._family.on(offered[offered != channel])
                problem = variant.problem
                start = problem.completed(np.where(problem.outside_domain(plan), NONE, plan))
                if channel not in plan[problem.fixed]:
                    variant = variant._replace(problem=replace(problem, start=start))
                    self._hand_out(PointTask(index, channel), variant, SHORTEST, proves=False)
        while self._workers.running:
            self._wait()


def _next_of(waiting: list[int], running: list[int]) -> int:
    """The narrowest whose neighbour is done. Else one in the middle, to begin another chain."""
    ready = [index for index in waiting if index - 1 not in (*waiting, *running)]
    if ready:
        return ready[0]
    chains = np.split(waiting, np.flatnonzero(np.diff(waiting) > 1) + 1)
    longest = max(chains, key=len)
    return int(longest[len(longest) // 2])
