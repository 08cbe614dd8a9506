"""One thread's simulated annealing of a plan: sweeps over its cells at falling heats.

A heat is a temperature. A hard rule may be broken at a capped price, and the cap rises until the
rule holds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.vectors import STRIP
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.search.cost.cooling.moves import MOST_REDRAWN, Scratch, anneal
from solver.search.cost.cooling.network import spacings
from solver.search.cost.cooling.prices import (
    CoolingNetwork,
    CoolingState,
    apply_caps,
    find_broken,
    load,
    total_price,
)
from solver.search.cost.tables import OTHER

TAIL = 0.08
"""The share of a cooling that goes from cold to frozen."""
DEAR, FORBIDDING = 25, 100
"""A link that can cost so many times the first heat is treated like a hard rule; and a separation
within a cell that costs so many is never broken by a redraw."""
FIRST_CAP, LOWEST_CAP, HIGHEST_CAP = 4, 3, 1000
"""In heats. The lowest follows the present heat, and the others the first."""
RISE, FALL = 150, 5
"""How fast the logarithm of a cap changes, for the whole length of a cooling."""
TOLERATED, STRICT = 0.01, 0.6
"""Caps fall only while at most this share of the hard rules is broken. The share shrinks, and once
a cooling is so far along they only rise."""
SHORTEST_ROUND, LONGEST_ROUND = 1 / 1500, 1 / 200
"""Caps adapt after each round. A longer share of the cooling counts only as the longest."""
ROUND_SWEEPS, CALL_VISITS = 16, 5000
"""The least of a round and of a kernel's call, so that little time goes to caps or to Python."""
RELOADING = 10_000
"""After so many sweeps, the rounding errors in the prices are cleared."""
MENDS, MENDING_RISE, MENDING_SWEEPS = 30, 1.5, 4


class Heats(NamedTuple):
    """A plan sets between `hot` and `cold`. At `frozen`, even the lightest cost counts."""

    hot: float
    cold: float
    frozen: float

    def at(self, share: Floats | float) -> Floats:
        """After this share of a cooling."""
        return np.exp(np.interp(share, (0, 1 - TAIL, 1), np.log(self)))


@dataclass(eq=False)
class CellBlock:
    """Cells that are swept together, and the hard rules that bind any of them."""

    cells: Ints
    hard_links: Ints
    """One for each pair of cells."""
    hard_strips: Ints
    hard_cells: Ints
    highest_cap: float
    round_began: float = 0.0
    """As a share of the cooling."""


def new_prices(network: CoolingNetwork, position: Ints) -> CoolingState:
    """They are all 0 until a `Cooler` sets their caps."""
    strips = network.strips
    return CoolingState(
        position=position.copy(),
        rows=np.zeros_like(network.base),
        cap=np.zeros_like(network.peak),
        values=np.zeros(len(strips.link) * strips.depth * STRIP, np.float32),
        slack=np.zeros(network.rivals.shape, np.float32),
        spacing=np.zeros(len(network.own_link), np.int32),
    )


class Cooler:
    """One thread's work on `prices`."""

    def __init__(
        self, network: CoolingNetwork, prices: CoolingState, rng: np.random.Generator
    ) -> None:
        self.network, self.prices = network, prices
        self._scratch, self._budget = Scratch.of(network.width, rng), SLICE

    def set_caps(self, hot: float, parts: list[Ints], least_cap: float = 0) -> list[CellBlock]:
        """Begin anew, for heats up to `hot`. Returns a block for each of `parts`."""
        network, prices, strips = self.network, self.prices, self.network.strips
        is_hard, highest = network.peak >= DEAR * hot, HIGHEST_CAP * hot
        is_hard[network.own_link[network.own_link != NONE]] = False
        before = np.minimum(prices.cap, network.peak)
        prices.cap[:] = np.where(is_hard, np.clip(least_cap, FIRST_CAP * hot, highest), highest)
        is_changed = np.minimum(prices.cap, network.peak) != before
        apply_caps(network, prices, np.flatnonzero(is_changed[strips.link]), False)
        self._set_slack(slice(None))
        demand = np.diff(network.first)
        is_redrawn = (demand > 1) & (demand <= MOST_REDRAWN)
        prices.spacing[:] = np.where(is_redrawn, spacings(network, FORBIDDING * hot), 0)
        load(network, prices)
        hard = np.flatnonzero(is_hard[strips.link])
        return [self._block(cells, hard, highest) for cells in parts]

    def _block(self, cells: Ints, hard_strips: Ints, highest_cap: float) -> CellBlock:
        network = self.network
        links = network.strips.link[hard_strips]
        ours, theirs = network.owner[links], network.links[links, OTHER]
        is_near = np.isin(ours, cells) | np.isin(theirs, cells)
        return CellBlock(
            cells=cells,
            hard_links=np.unique(links[is_near & (ours < theirs)]),
            hard_strips=hard_strips[is_near],
            hard_cells=np.unique(ours[is_near]),
            highest_cap=highest_cap,
        )

    def _set_slack(self, cells: Ints | slice) -> None:
        """The rows charge each of two rivals for the other on the channel that it is leaving."""
        network, links = self.network, self.network.rival_links[cells]
        self.prices.slack[cells] = 2 * np.minimum(network.peak[links], self.prices.cap[links])

    def start_from(self, position: Ints) -> None:
        self.prices.position[:] = position
        load(self.network, self.prices)

    def sweep(self, cells: Ints, heats: Floats) -> Slices[None]:
        """Visit each cell once at each heat."""
        done = 0
        while done < len(heats) * len(cells):
            done, self._budget = anneal(
                self.network, self.prices, self._scratch, cells, heats, done, self._budget
            )
            if self._budget <= 0:
                self._budget = SLICE
                yield

    def end_round(self, block: CellBlock, heats: Heats, now: float) -> bool:
        """Adapt its caps, unless its round has only just begun. True if all its hard rules hold."""
        if now < block.round_began + SHORTEST_ROUND:
            return False
        step, block.round_began = min(now - block.round_began, LONGEST_ROUND), now
        is_broken = self._broken(block)
        tolerated = TOLERATED * len(is_broken) * (1 - now / STRICT)
        fall = math.exp(-FALL * step) if is_broken.sum() <= tolerated and now < STRICT else 1.0
        factors = np.where(is_broken, math.exp(RISE * step), fall)
        self._scale_caps(block, factors, LOWEST_CAP * float(heats.at(now)))
        return not is_broken.any()

    def _broken(self, block: CellBlock) -> Flags:
        is_broken = np.zeros(len(block.hard_links), bool)
        find_broken(self.network, self.prices, block.hard_links, is_broken)
        return is_broken

    def _scale_caps(self, block: CellBlock, factors: Floats, lowest: float) -> None:
        links, cap = block.hard_links, self.prices.cap
        scaled = np.minimum(np.maximum(cap[links] * factors, lowest), block.highest_cap)
        if (scaled != cap[links]).any():
            cap[links] = cap[self.network.reverse[links]] = scaled
            apply_caps(self.network, self.prices, block.hard_strips, True)
            self._set_slack(block.hard_cells)

    def cool(self, whole: CellBlock, heats: Heats, share: Callable[[int], float]) -> Slices[int]:
        """`share` says how far the cooling should be after so many sweeps. Returns how many."""
        done = checked = loaded = 0
        now, whole.round_began = share(0), 0.0
        best, least = None, math.inf
        while now < 1:
            # Where the time allows few sweeps, the heat must fall after each.
            sweeps = min(int(LONGEST_ROUND * done / now) if now > 0 else 0, ROUND_SWEEPS)
            sweeps = max(sweeps, CALL_VISITS // len(whole.cells), 1)
            done += sweeps
            yield from self.sweep(whole.cells, heats.at(np.linspace(now, share(done), sweeps)))
            now = share(done)
            if done >= checked + ROUND_SWEEPS:
                checked = done
                is_valid = self.end_round(whole, heats, now)
                if is_valid and (price := total_price(self.network, self.prices)) < least:
                    best, least = self.prices.position.copy(), price
            if done > loaded + RELOADING:
                loaded = done
                load(self.network, self.prices)
        is_worse = self._broken(whole).any() or total_price(self.network, self.prices) > least
        if is_worse and best is not None:
            self.start_from(best)
            yield from self.sweep(whole.cells, np.geomspace(heats.cold, heats.frozen, ROUND_SWEEPS))
        yield from self.mend(whole, heats)
        return done

    def mend(self, whole: CellBlock, heats: Heats) -> Slices[None]:
        """Raise the caps of rules that are still broken, and sweep their cells, until they hold."""
        network, block = self.network, whole
        for _ in range(MENDS):
            if not len(broken := block.hard_links[self._broken(block)]):
                break
            cells = np.union1d(network.owner[broken], network.links[broken, OTHER])
            moving = np.union1d(cells, network.rivals[cells])
            block = self._block(moving, whole.hard_strips, whole.highest_cap)
            self._scale_caps(block, np.where(self._broken(block), MENDING_RISE, 1.0), 0)
            yield from self.sweep(cells, np.full(MENDING_SWEEPS, heats.frozen))
