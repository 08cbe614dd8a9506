"""Window inequalities for the correlation bound: finding broken ones, and keeping to them.

A window gives whole weights to groups at a few offsets. The weight y that it sees at a place on
the ring is whole, so (y - q)(y - q - 1) >= 0 for every whole q. Summed over the places, this is
linear in the unknowns. Clique and triangle inequalities are windows with weights of 1 and -1.

The unknowns do not tell a distance from its opposite, so an inequality is the mean of those of a
window and of its mirror image.
"""

from typing import NamedTuple

import numpy as np

from solver.bounds.cost.correlation.ring import Ring
from solver.engine.kernels import SLICE, inline, kernel, random_state, uniform
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Ints, offsets

WIDEST = 6
"""The offsets of a window. Wider ones gained nothing, even for separations of 5."""
MOVES, TENURE, NOISE = 50, 8, 0.3
"""Of one tabu search for a broken window."""
FEWEST_SEARCHES, MOST_SEARCHES = 60, 600
FROM_KEPT, FROM_CLIQUE = 0.4, 0.3
"""The shares of searches that start from a window in force, and from a clique."""
SIGNED = 0.3
"""The share that may use negative weights."""
LEAST_BREACH = 0.02


class Inequality(NamedTuple):
    """`coefficients @ unknowns[columns] >= least`. `floors` has a row for each mirror image."""

    weights: Ints
    floors: Ints
    columns: Ints
    coefficients: Floats
    least: float


class _WindowRows(NamedTuple):
    """Row `i` has the entries from `start[i]` on. Raising its price by 1 moves the unknowns by
    `direction`, and that raises its own sum by at most `gain[i]`.
    """

    start: Ints
    column: Ints
    coefficient: Floats
    direction: Floats
    least: Floats
    gain: Floats


class Windows:
    """The inequalities that are in force, and their prices."""

    def __init__(self, ring: Ring, reach: Ints, rng: np.random.Generator) -> None:
        """`reach` has the least distance at which two groups pay nothing."""
        self._ring, self._reach, self._rng = ring, reach, rng
        self._width = min(ring.length - ring.steps + 2, WIDEST, ring.distances)
        self._inequalities: list[Inequality] = []
        self.prices = np.zeros(0)
        self._rows: _WindowRows | None = None

    def enforce(self, unknowns: Floats) -> None:
        """Move the unknowns towards the nearest point that keeps all inequalities and limits."""
        if self._rows:
            _sweep(self._rows, self.prices, self._ring.most, unknowns)
        np.clip(unknowns, 0, self._ring.most, out=unknowns)

    def renew(self, unknowns: Floats, budget: int) -> Slices[None]:
        """Drop the inequalities without a price, and spend `budget` on finding broken ones."""
        priced = np.flatnonzero(self.prices > 0)
        kept = [self._inequalities[index] for index in priced.tolist()]
        pairs, steps = self._ring.split(unknowns * self._ring.scale)
        known, added = {_name(each) for each in kept}, []
        for weights in (yield from self._broken(pairs, steps, kept, budget)):
            inequality = _inequality(self._ring, weights, steps)
            if len(inequality.columns) and _name(inequality) not in known:
                known.add(_name(inequality))
                added.append(inequality)
        self._inequalities = kept + added
        self.prices = np.append(self.prices[priced], np.zeros(len(added)))
        self._rows = _as_rows(self._ring, self._inequalities) if self._inequalities else None

    def priced(self) -> tuple[Ints, Ints, Floats]:
        """The weights, floors and prices of the windows in force, each followed by its image."""
        kept = [self._inequalities[index] for index in np.flatnonzero(self.prices > 0)]
        weights = [image for each in kept for image in (each.weights, each.weights[::-1])]
        return (
            np.array(weights, np.int8).reshape(-1, self._width, self._ring.groups),
            np.array([each.floors for each in kept], np.int32).reshape(-1, self._ring.length),
            np.repeat(self.prices[self.prices > 0], 2) / 2,
        )

    def _broken(
        self, pairs: Floats, steps: Floats, kept: list[Inequality], budget: int
    ) -> Slices[list[Ints]]:
        ring, rng, found, work = self._ring, self._rng, [], 0
        search = _search_over(ring, pairs, steps, self._width, rng)
        each = MOVES * (search.mean.size // 3 + 300)
        for _ in range(np.clip(budget // each, FEWEST_SEARCHES, MOST_SEARCHES)):
            window, offsets_used, noisy = self._start(kept)
            is_signed = bool((window < 0).any() or rng.random() < SIGNED)
            terms = offsets_used * ring.groups
            if _most_broken(search, window.ravel(), terms, is_signed, noisy) > LEAST_BREACH:
                found.append(window)
            work += each
            if work > SLICE:
                work = 0
                yield
        return found

    def _start(self, kept: list[Inequality]) -> tuple[Ints, int, int]:
        """A window, how many offsets its search may use, and how many of its moves are noisy."""
        rng, width, kind = self._rng, self._width, self._rng.random()
        if kept and kind < FROM_KEPT:
            weights = kept[rng.integers(len(kept))].weights
            room = width + 1 - _extent(weights)
            return np.roll(weights, rng.integers(room), axis=0), width, int(rng.integers(1, 6))
        window, group = (
            np.zeros((width, self._ring.groups), np.int8),
            rng.integers(self._ring.groups),
        )
        if kind < 1 - FROM_CLIQUE:
            window[rng.integers(used := int(rng.integers(1, width + 1))), group] = 1
            return window, used, int(rng.integers(1, MOVES // 3))
        # A clique whose pairs all pay within so many steps.
        length = int(rng.integers(1, np.clip(self._reach[group].max(), 1, width) + 1))
        begin = (width - length) // 2
        candidates = np.arange(self._ring.groups)
        while len(candidates):
            window[begin : begin + length, group] = 1
            candidates = candidates[
                (self._reach[group, candidates] >= length) & (candidates != group)
            ]
            group = candidates[int(rng.random() * len(candidates))] if len(candidates) else group
        return window, width, int(rng.integers(0, 4))


def _extent(weights: Ints) -> int:
    return int(np.flatnonzero(weights.any(axis=1))[-1]) + 1


def _name(inequality: Inequality) -> bytes:
    return inequality.weights.tobytes() + inequality.floors.tobytes()


def _inequality(ring: Ring, weights: Ints, steps: Floats) -> Inequality:
    """With the floors that suit these numbers of transmitters on each step."""
    weights = np.roll(weights, -int(weights.any(axis=1).argmax()), axis=0)
    offset, group = np.nonzero(weights)
    weight = weights[offset, group].astype(float)
    distance = np.abs(offset[:, None] - offset)
    pair_columns = distance * ring.pairs + ring.pair_of[group[:, None], group]
    least = -float(weight**2 @ ring.counts[group])
    floors, slopes = [], np.zeros((len(group), ring.steps))
    for shift in (offset, len(weights) - 1 - offset):
        places = (shift[:, None] + np.arange(ring.steps)) % ring.length
        seen = np.bincount(places.ravel(), (weight[:, None] * steps.T[group]).ravel(), ring.length)
        floors.append(floor := np.floor(seen))
        slopes -= weight[:, None] * (floor[places] + 0.5)
        least -= float(floor @ (floor + 1)) / 2
    # A group's count is known, so its slope in the middle of the band moves to the other side.
    middle = slopes[:, ring.steps // 2].copy()
    least -= float(middle @ ring.counts[group])
    step_columns = (
        ring.distances * ring.pairs + np.arange(ring.steps) * ring.groups + group[:, None]
    )
    slopes -= middle[:, None]
    columns, where = np.unique(
        np.append(pair_columns, step_columns[slopes != 0]), return_inverse=True
    )
    coefficients = np.bincount(where, np.append(np.outer(weight, weight), slopes[slopes != 0]))
    is_used = (coefficients != 0) & (ring.most[columns] > 0)
    columns, coefficients = columns[is_used], coefficients[is_used] * ring.scale[columns[is_used]]
    return Inequality(
        weights,
        np.array(floors, np.int64),
        columns.astype(np.uint32),
        coefficients.astype(np.float32),
        least,
    )


def _as_rows(ring: Ring, inequalities: list[Inequality]) -> _WindowRows:
    start = offsets(np.array([len(each.columns) for each in inequalities]))
    column = np.concatenate([each.columns for each in inequalities])
    coefficient = np.concatenate([each.coefficients for each in inequalities])
    direction = coefficient / ring.weight[column]
    least = np.array([each.least for each in inequalities])
    gain = np.add.reduceat(coefficient * direction, start[:-1])
    return _WindowRows(start, column, coefficient, direction, least, gain)


@kernel
def _sweep(rows: _WindowRows, prices: Floats, most: Floats, unknowns: Floats) -> None:
    """One pass of Hildreth's method, from the last prices. The unknowns are left unclipped."""
    for row in range(len(prices)):
        _shift(rows, row, prices[row], unknowns)
    for row in range(len(prices)):
        lack = rows.least[row]
        for entry in range(np.uint64(rows.start[row]), np.uint64(rows.start[row + 1])):
            column = rows.column[entry]
            lack -= rows.coefficient[entry] * min(
                max(unknowns[column], np.float32(0)), most[column]
            )
        change = max(lack / rows.gain[row], -prices[row])
        prices[row] += change
        _shift(rows, row, change, unknowns)


@inline
def _shift(rows: _WindowRows, row: int, price: float, unknowns: Floats) -> None:
    if price != 0:
        for entry in range(np.uint64(rows.start[row]), np.uint64(rows.start[row + 1])):
            unknowns[rows.column[entry]] += np.float32(price) * rows.direction[entry]


class _Search(NamedTuple):
    """A term is a group at an offset. A window is broken by as much as its variance, summed over
    the ring, falls short of the least that whole numbers with the same means can have.
    """

    covariance: Floats
    """For each two terms."""
    mean: Floats
    """What each term sees at each place on the ring."""
    weights: Ints
    pull: Floats
    """`covariance @ weights`."""
    seen: Floats
    """`mean @ weights`."""
    least_variance: Floats
    """If each term's weight were one higher, and if it were one lower."""
    free_from: Ints
    random: Ints


def _search_over(
    ring: Ring, pairs: Floats, steps: Floats, width: int, rng: np.random.Generator
) -> _Search:
    # With the band mirrored too, no window seems more broken than it is.
    on_ring = np.zeros((ring.length, ring.groups), np.float32)
    on_ring[: ring.steps] = (steps + steps[::-1]) / 2
    mean = np.hstack([np.roll(on_ring, offset, axis=0) for offset in range(width)])
    squares = [pairs[distance][ring.pair_of] for distance in range(width)]
    squares[0] += np.diag(ring.counts)
    moments = np.block([[squares[abs(a - b)] for a in range(width)] for b in range(width)])
    terms = len(moments)
    return _Search(
        covariance=moments - mean.T @ mean,
        mean=mean,
        weights=np.zeros(terms, np.int8),
        pull=np.zeros(terms, np.float32),
        seen=np.zeros(ring.length, np.float32),
        least_variance=np.zeros((2, terms), np.float32),
        free_from=np.zeros(terms, np.int64),
        random=random_state(rng),
    )


@kernel
def _most_broken(search: _Search, window: Ints, terms: int, is_signed: bool, noisy: int) -> float:
    """Tabu search from `window`, which it overwrites with the best. Returns that one's breach.

    It changes the first `terms` weights only. Its first `noisy` moves are partly random.
    """
    weights, variance, size = search.weights, 0.0, 0
    for term in range(len(weights)):
        weights[term], search.pull[term], search.free_from[term] = 0, 0, 0
    for place in range(len(search.seen)):
        search.seen[place] = 0
    for term in range(len(weights)):
        if window[term]:
            variance += _change(search, term, window[term])
            size += abs(window[term])
    best_merit, best_breach = 0.0, 0.0
    for move in range(MOVES):
        _weigh_moves(search, terms)
        chosen, sign, highest = -1, 0, -np.inf
        for side in range(2):
            step = 1 - 2 * side
            for term in range(terms):
                breach = search.least_variance[side, term] - search.covariance[term, term]
                breach -= 2 * step * search.pull[term]
                if move < noisy:
                    breach += NOISE * uniform(search.random)
                is_allowed = step > 0 or is_signed or weights[term] > 0
                is_allowed = is_allowed and (size > 1 or weights[term] * step >= 0)
                if breach > highest and is_allowed and search.free_from[term] <= move:
                    chosen, sign, highest = term, step, breach
        if chosen < 0:
            break
        size += abs(weights[chosen] + sign) - abs(weights[chosen])
        variance += _change(search, chosen, sign)
        search.free_from[chosen] = move + TENURE
        breach = search.least_variance[(1 - sign) // 2, chosen] - variance
        # A small window that is broken as much as a large one moves the bound further.
        if breach / np.sqrt(size) > best_merit:
            best_merit, best_breach = breach / np.sqrt(size), breach
            for term in range(len(weights)):
                window[term] = weights[term]
    return best_breach


@inline
def _change(search: _Search, term: int, by: int) -> float:
    """Returns the change of the variance."""
    change: float = 2 * by * search.pull[term] + by * by * search.covariance[term, term]
    search.weights[term] += by
    row, factor = search.covariance[term], np.float32(by)
    for other in range(len(row)):
        search.pull[other] += factor * row[other]
    for place in range(len(search.seen)):
        search.seen[place] += factor * search.mean[place, term]
    return change


@inline
def _weigh_moves(search: _Search, terms: int) -> None:
    """A whole number whose mean has the fraction r has a variance of at least r (1 - r)."""
    higher, lower = search.least_variance[0], search.least_variance[1]
    for term in range(terms):
        higher[term] = lower[term] = 0
    for place in range(len(search.seen)):
        seen, mean = search.seen[place], search.mean[place]
        for term in range(terms):
            above, below = seen + mean[term], seen - mean[term]
            above, below = above - np.floor(above), below - np.floor(below)
            higher[term] += above - above * above
            lower[term] += below - below * below
