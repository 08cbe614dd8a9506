"""The last pass of a run: put back each channel of today's plan that can go back at no cost.

It works on the settled problem with the checker's own tests, and needs no kernel.
"""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.checker import score, spectrum_used
from solver.model.costs import HARD, Costs, Exact
from solver.model.rules.retuning import seated
from solver.model.rules.rule import Cells
from solver.model.settled import SettledProblem


def restored(problem: SettledProblem, channels: Ints, seconds: float) -> Ints:
    """A plan that is no worse. A channel that is kept also keeps its row."""
    assert problem.today
    exchange = Exchange(problem, _shifted(problem, channels))
    exchange.run(time.monotonic() + seconds)
    seats = np.where(problem.fixed, NONE, problem.start.channels)
    return seated(problem.grouping, exchange.channels(), seats, problem.fixed)


def _is_no_worse(problem: SettledProblem, channels: Ints, value: Exact) -> bool:
    found = score(problem, channels, sample=0)
    return found.valid and found.exact_value <= value


def _shifted(problem: SettledProblem, channels: Ints) -> Ints:
    """A plan may be today's, but for where it lies in the spectrum."""
    start = problem.start.channels
    shifts = Counter((start - channels)[(start != NONE) & (channels != NONE)].tolist())
    for shift, count in shifts.most_common(1):
        moved: Ints = channels + shift
        is_worth = count > shifts[0] and 2 * count > problem.size and moved.min() > 0
        if is_worth and _is_no_worse(problem, moved, score(problem, channels, 0).exact_value):
            return moved
    return channels


class Exchange:
    """A *carrier* is a transmitter as the plan has it, or a channel that its cell has lost.

    A lost one comes back in place of one of its cell that is *away* from today's plan.
    """

    def __init__(self, problem: SettledProblem, channels: Ints) -> None:
        today, tuning, size = problem.today, problem.tuned(channels), problem.size
        assert today
        # Of two on one carrier, the fixed one keeps it.
        order = np.lexsort((~problem.fixed, problem.cell_of))
        keepers, kept = today.kept(problem.grouping, tuning[order])
        is_away = ~problem.fixed
        is_away[order[keepers]] = False
        is_lost = np.isin(today.cell, problem.cell_of[is_away])
        is_lost &= today.on_air.hertz == today.on_air.steps * tuning.step
        is_lost &= problem.allows(today.cell, today.on_air.channels)
        is_lost[kept] = False
        lost = today.where(is_lost)
        self._problem, self._carriers = problem, tuning.joined(lost.on_air)
        self._cell_of: list[int] = np.append(problem.cell_of, lost.cell).tolist()
        self._is_on = [True] * size + [False] * len(lost.cell)
        self._holder = list(range(size))
        self._away, self._lost = (
            defaultdict[int, list[int]](list),
            defaultdict[int, list[int]](list),
        )
        for carrier in (*np.flatnonzero(is_away).tolist(), *range(size, len(self._is_on))):
            (self._away if carrier < size else self._lost)[self._cell_of[carrier]].append(carrier)
        self._is_movable = np.append(is_away, np.ones(len(lost.cell), bool))
        self._rivals, self._own = self._prices() if self._lost else ({}, [])
        self._hertz: list[int] = self._carriers.hertz.tolist()
        self._in_use = Counter(self._hertz[:size])

    def _prices(self) -> tuple[dict[int, list[tuple[int, float]]], list[int]]:
        """On one scale: what each pair of carriers would cost, and what each costs by itself."""
        problem, objective, cell_of = self._problem, self._problem.objective, self._cell_of
        order, cells = (
            np.argsort(cell_of, kind="stable"),
            Cells(np.bincount(cell_of, None, self._problem.cells)),
        )
        ends, parts = [np.zeros((2, 0), np.int64)], list[Costs]()
        for rule in problem.pair_rules:
            for rows, first, second, short in rule.broken(cells, self._carriers[order], objective):
                pairs = order[[first, second]]
                matters = self._is_movable[pairs].any(axis=0)
                ends.append(pairs[:, matters])
                parts.append(rows[matters].prices(objective, short[matters]))
        alone, is_unplaced = Costs.of(0, len(cell_of)), self._carriers.steps == NONE
        if objective.may_leave_out:
            alone = problem.priorities[problem.first[cell_of] % problem.size].unless(
                ~is_unplaced, 0
            )
        elif objective.pays_penalties and problem.today:
            alone = problem.today.move_cost[cell_of].unless(
                np.arange(len(alone)) >= problem.size, 0
            )
        prices = Costs.joined([alone, *parts]).units.tolist()
        rivals = defaultdict[int, list[tuple[int, float]]](list)
        for a, b, price in zip(*np.hstack(ends).tolist(), prices[len(alone) :], strict=True):
            rivals[a].append((b, math.inf if price == HARD else price))
            rivals[b].append((a, math.inf if price == HARD else price))
        return rivals, prices[: len(alone)]

    def channels(self, coming: list[int] | None = None, going: list[int] | None = None) -> Ints:
        """The plan as it stands, or as it would after one more exchange."""
        holder = self._holder.copy()
        for old, new in self._paired(going or [], coming or []):
            holder[old] = new
        return np.take(self._carriers.channels, holder)

    def _paired(self, going: list[int], coming: list[int]) -> Iterator[tuple[int, int]]:
        by_cell = (sorted(carriers, key=self._cell_of.__getitem__) for carriers in (going, coming))
        return zip(*by_cell, strict=True)

    def run(self, deadline: float) -> None:
        """Single carriers first. When none can go back, they take their rivals with them."""
        if not self._problem.is_binary:
            self._value = score(self._problem, self.channels(), sample=0).exact_value
        while any(self._sweep(least, deadline) for least in (None, math.inf, 0)):
            pass

    def _sweep(self, least: float | None, deadline: float) -> bool:
        """Rivals that would cost `least` or more go back too. Whether anything has."""
        has_changed = False
        for cell, lost in self._lost.items():
            for carrier in lost.copy():
                for away in self._away[cell][: None if least is None else 1]:
                    if time.monotonic() > deadline:
                        return False
                    if not self._is_on[carrier] and self._try(carrier, away, least):
                        has_changed = True
                        break
        return has_changed

    def _try(self, first: int, away: int, least: float | None) -> bool:
        coming, going = [first], [away]
        taken = {first, away}
        for carrier in coming if least is not None else ():
            for rival, price in self._rivals[carrier]:
                if not self._is_on[rival] or rival in taken or price < (least or 0):
                    continue
                cell = self._cell_of[rival]
                other = next((lost for lost in self._lost.get(cell, ()) if lost not in taken), NONE)
                if other != NONE and self._is_movable[rival]:
                    coming.append(other)
                    going.append(rival)
                    taken |= {other, rival}
                elif price == math.inf:
                    return False
        if not self._is_free_of_charge(coming, going):
            return False
        for old, new in self._paired(going, coming):
            self._holder[old], self._is_on[old], self._is_on[new] = new, False, True
            self._is_movable[new] = False
            self._away[self._cell_of[old]].remove(old)
            self._lost[self._cell_of[new]].remove(new)
            self._in_use.update({self._hertz[old]: -1, self._hertz[new]: 1})
        return True

    def _is_free_of_charge(self, coming: list[int], going: list[int]) -> bool:
        problem, gone = self._problem, set(going)
        if (cost := self._cost(coming, gone)) == math.inf:
            return False
        if not problem.is_binary:
            found = score(problem, self.channels(coming, going), sample=0)
            if is_free := found.valid and found.exact_value <= self._value:
                self._value = found.exact_value
            return is_free
        if not problem.objective.is_strict:
            return cost <= self._cost(going, gone)
        after = self._in_use + Counter(self._hertz[carrier] for carrier in coming)
        after -= Counter(self._hertz[carrier] for carrier in going)
        old, new = (spectrum_used(np.array(list(+in_use)), 1) for in_use in (self._in_use, after))
        return new[problem.objective] <= old[problem.objective]

    def _cost(self, carriers: list[int], gone: set[int]) -> float:
        """What they pay among themselves, and beside all that are on the air but the `gone`."""
        inside, total = set(carriers), sum(self._own[carrier] for carrier in carriers)
        for carrier in carriers:
            for rival, price in self._rivals[carrier]:
                if rival > carrier if rival in inside else self._is_on[rival] and rival not in gone:
                    if price == math.inf:
                        return math.inf
                    total += int(price)
        return total
