"""Weighting search: fitting given channels by mending an assignment that breaks a little.

A step takes a transmitter that breaks something to its cheapest other channel. If none is cheaper,
it trades places with a rival: each goes to the best channel near the other's. If that gains
nothing either, the constraints that it breaks grow heavier, until breaking others is cheaper.
Weights fade, so that they describe the present difficulty and not all past ones.

Each constraint has a weight and a profile of its own, so this does not share `add_clashes`.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, below, inline, kernel, random_state
from solver.engine.spectrum import Spectrum
from solver.engine.vectors import (
    LANES,
    add_scaled,
    at_most,
    copy_lanes,
    least,
    lowest_bit,
    whole_vectors,
)
from solver.model.arrays import NONE, Flags, Ints, offsets

LIGHTEST, TENURE, RARELY = 2, 15, 300
BREAKING = 2
"""What breaking a constraint costs on top of the shortfall."""
MEAN_EXCESS, KEPT = 40, 0.85
"""When the raised weights average the first above the lightest, the second share is kept."""
FORBIDDEN = 1 << 29
LEEWAY, CENTRE = 3, LANES // 2
"""In a trade, each may go so far from the other's channel; which has this lane of a vector."""
_FENCE = np.where(abs(np.arange(LANES) - CENTRE) > LEEWAY, FORBIDDEN, 0).astype(np.int32)
WIDEST, MOST_EDGES = 64, 10_000_000
OTHER, SEPARATION, REVERSE, WEIGHT, TARGET, PROFILE = range(6)
SUSPECTS, STEP, RAISED, EXCESS = range(4)


class WeightingState(NamedTuple):
    """`rows[row[c] + x]` is what a transmitter of cell `c` would pay at position `x`.

    A position is a channel less the lowest one.
    """

    first: Ints
    cell_of: Ints
    start: Ints
    edges: Ints
    cosite_edge: Ints
    """Each cell's co-site edge, or NONE."""
    profiles: Ints
    """For each separation, the cost at each distance at which it is broken."""
    centred: Ints
    """The same for the distances from `-CENTRE` on, in one vector; and at last `_FENCE`."""
    row: Ints
    rows: Ints
    width: int
    heaviest: int
    position: Ints
    """Far away for a fixed transmitter, which the domains already account for."""
    suspects: Ints
    is_suspect: Flags
    left: Ints
    """The position that each transmitter last left, and the step until which it may not return."""
    raised: Ints
    scratch: Ints
    window: Ints
    """Room for two vectors."""
    counts: Ints
    random: Ints


def suits_weighting(instance: Instance) -> bool:
    """It knows only separations, and its tables are too large for wide separations or gaps."""
    graph = instance.graph
    rivals = graph.most_rivals()
    is_narrow = 0 < graph.separation.max(initial=0) <= WIDEST and rivals < 50_000
    band = instance.highest - instance.lowest
    is_dense = not instance.is_bounded or band < 64 + 4 * len(
        instance.channels(0, instance.highest)
    )
    return bool(is_narrow and is_dense and len(graph.other) <= MOST_EDGES and not graph.kind.any())


class Weighting:
    """A resumable search, like `Eviction`. `spectrum` must be arc consistent."""

    def __init__(
        self, graph: Graph, spectrum: Spectrum, rng: np.random.Generator, start: Ints | None = None
    ) -> None:
        self._graph, self._spectrum = graph, spectrum
        places = spectrum.channel - spectrum.channel[0]
        widest, width = int(graph.separation.max()), int(whole_vectors(places[-1] + 1))
        margin = max(widest, CENTRE)
        row = margin + np.arange(graph.cells + 1) * (width + margin)
        rows = np.full(row[-1] + 2 * widest + LANES, FORBIDDEN, np.int32)
        table = rows[margin : row[-1]].reshape(graph.cells, -1)
        table[:, places] = np.where(spectrum.allowed, np.int32(0), np.int32(FORBIDDEN))
        separations = np.arange(widest + 1)
        begins = offsets(whole_vectors(2 * separations))
        profiles = np.zeros(begins[-1], np.int32)
        for separation, begin in enumerate(begins[:-1].tolist()):
            distance = np.arange(1 - separation, separation)
            profiles[begin : begin + len(distance)] = BREAKING + separation - abs(distance)
        short = separations[:, None] - abs(np.arange(LANES) - CENTRE)
        centred = np.append(np.where(short > 0, BREAKING + short, 0), _FENCE).astype(np.int32)
        edges = np.empty((len(graph.other), 6), np.int32)
        edges[:, OTHER], edges[:, SEPARATION] = graph.other, graph.separation
        edges[:, WEIGHT], edges[:, PROFILE] = LIGHTEST, begins[graph.separation]
        edges[:, TARGET] = row[graph.other] + 1 - graph.separation
        size, rivals = len(graph.cell_of), graph.most_rivals()
        slots = np.full(size, NONE) if start is None else spectrum.slots(start)
        is_given = (slots != NONE) & spectrum.allowed[graph.cell_of, slots]
        position = np.where(is_given, places[slots], NONE)
        self.state = WeightingState(
            first=graph.first,
            cell_of=graph.cell_of,
            start=graph.start,
            edges=edges,
            cosite_edge=np.full(graph.cells, NONE, np.int32),
            profiles=profiles,
            centred=centred,
            row=row,
            rows=rows,
            width=width,
            heaviest=FORBIDDEN // (2 * (rivals + 1) * (BREAKING + widest)),
            position=np.where(spectrum.fixed == NONE, position, -FORBIDDEN).astype(np.int32),
            suspects=np.zeros(size, np.int32),
            is_suspect=np.zeros(size, bool),
            left=np.zeros((size, 2), np.int64),
            raised=np.zeros(len(edges), np.int32),
            scratch=np.zeros(max(width, rivals) + LANES, np.int32),
            window=np.zeros(2 * LANES, np.int32),
            counts=np.zeros(4, np.int64),
            random=random_state(rng),
        )
        _load(self.state, rng.permutation(size), graph.start[:-1].copy())

    @property
    def weight(self) -> Ints:
        """For each cell, how hard it is to place."""
        return self._graph.row_sums(self.state.edges[:, WEIGHT] - LIGHTEST)

    def channels(self) -> Ints:
        spectrum = self._spectrum
        free = self.state.position.astype(np.int64) + spectrum.channel[0]
        return np.where(spectrum.fixed == NONE, free, spectrum.channels(spectrum.fixed))

    def advance(self, budget: int = SLICE) -> bool:
        """Search on. True once nothing is broken."""
        _search(self.state, budget)
        return bool(self.state.counts[SUSPECTS] == 0)


@kernel
def _load(state: WeightingState, order: Ints, cursor: Ints) -> None:
    """Transmitters without a position take the cheapest, once the others are in place."""
    for cell in range(len(state.cosite_edge)):
        for edge in range(state.start[cell], state.start[cell + 1]):
            other = state.edges[edge, OTHER]
            # Each cell's edges are in rising order, so it is met in the order of its own list.
            state.edges[edge, REVERSE] = cursor[other]
            cursor[other] += 1
            if other == cell:
                state.cosite_edge[cell] = edge
    for turn in range(2 * len(order)):
        transmitter = order[turn % len(order)]
        position, cell = state.position[transmitter], state.cell_of[transmitter]
        is_due = position >= 0 if turn < len(order) else position == NONE
        if is_due:
            if position == NONE:
                position = state.position[transmitter] = _any_at(state, cell, _lowest(state, cell))
            _spread_all(state, cell, position, 1)
            _suspect(state, transmitter)


@kernel
def _search(state: WeightingState, budget: int) -> None:
    counts = state.counts
    while counts[SUSPECTS] and budget > 0:
        index = below(state.random, counts[SUSPECTS])
        mover = state.suspects[index]
        if _paid(state, mover) == 0:
            counts[SUSPECTS] -= 1
            state.suspects[index], state.is_suspect[mover] = state.suspects[counts[SUSPECTS]], False
            budget -= 10
        else:
            counts[STEP] += 1
            budget -= _step(state, mover)


@inline
def _step(state: WeightingState, mover: int) -> int:
    """Returns the work."""
    cell = state.cell_of[mover]
    there, is_gain = _cheapest_other(state, mover)
    work = 60 + (state.width >> 3) + 2 * (state.start[cell + 1] - state.start[cell])
    rival = NONE
    if not is_gain:
        # A trade that gains nothing must not crowd out such a move, as it may go round in circles.
        most = 0 if there == state.position[mover] else -1
        rival, ours, theirs, change, tried = _best_trade(state, mover, most)
        work += 5 * tried
        if rival != NONE:
            there, is_gain = ours, change < 0
            work += _move(state, rival, theirs)
    if there != state.position[mover]:
        work += _move(state, mover, there)
    if rival != NONE:
        _suspect(state, rival)
        _accuse(state, rival)
    broken = _accuse(state, mover)
    for edge in state.scratch[: 0 if is_gain else broken]:
        work += _raise(state, edge)
    return int(work)


@inline
def _paid(state: WeightingState, mover: int) -> int:
    cell = state.cell_of[mover]
    price: int = state.rows[state.row[cell] + state.position[mover]]
    return price - _cost(state, state.cosite_edge[cell], 0)


@inline
def _cheapest_other(state: WeightingState, mover: int) -> tuple[int, bool]:
    """Its own position if all others are dearer; and whether one is cheaper."""
    cell, here, paid = state.cell_of[mover], state.position[mover], _paid(state, mover)
    rows, row, cosite = state.rows, state.row[cell], state.cosite_edge[cell]
    barred = state.left[mover, 0] if state.left[mover, 1] > state.counts[STEP] else here
    if cosite != NONE:
        _spread(state, cosite, here, -state.edges[cosite, WEIGHT])
    held = rows[row + here], rows[row + barred]
    rows[row + here] = rows[row + barred] = FORBIDDEN
    lowest = _lowest(state, cell)
    # Twins share their weights, so only chance gets them out of each other's way.
    limit = paid + (paid >> 1) if below(state.random, RARELY) == 0 else min(lowest, paid)
    there = _any_at(state, cell, limit) if lowest <= limit else here
    rows[row + here], rows[row + barred] = held
    if cosite != NONE:
        _spread(state, cosite, here, state.edges[cosite, WEIGHT])
    return there, lowest < paid


@inline
def _best_trade(state: WeightingState, mover: int, most: int) -> tuple[int, int, int, int, int]:
    """The rival, the two new positions, the change and the work. NONE if all add over `most`.

    Two that lie close just swap, since leeway would bring them into each other's reach.
    """
    cell, here, paid = state.cell_of[mover], state.position[mover], _paid(state, mover)
    rows, row, cosite, edges = state.rows, state.row[cell], state.cosite_edge[cell], state.edges
    chosen, ours, theirs, best, ties, tried = NONE, here, here, most, 0, 0
    for edge in range(state.start[cell], state.start[cell + 1]):
        other = edges[edge, OTHER]
        if other == cell:
            continue
        their_row, their_cosite = state.row[other], state.cosite_edge[other]
        close = 2 * LEEWAY + max(
            edges[edge, SEPARATION], _separation(state, cosite), _separation(state, their_cosite)
        )
        # The rival's side of the trade is the same for all transmitters of its cell.
        copy_lanes(state.window, 0, state.centred, len(state.centred) - LANES)
        profile = LANES * edges[edge, SEPARATION]
        add_scaled(state.window, 0, state.centred, profile, -edges[edge, WEIGHT])
        their_price, their_best = _best_near(state, their_row, here)
        tried += 2 + state.first[other + 1] - state.first[other]
        for rival in range(state.first[other], state.first[other + 1]):
            there = state.position[rival]
            if there < 0 or there == here:
                continue
            change = _cost(state, their_cosite, 0) - rows[their_row + there] - paid
            if abs(there - here) < close:
                our_best, back = there, here
                change += rows[row + there] + rows[their_row + here]
                change += 2 * (_cost(state, edge, abs(there - here)) - _cost(state, edge, 0))
                change -= _cost(state, cosite, abs(there - here))
                change -= _cost(state, their_cosite, abs(there - here))
            elif change + their_price <= best:
                our_price, our_best = _best_near(state, row, there)
                change, back = change + our_price + their_price, their_best
            else:
                continue
            if change <= best and not (
                _is_tabu(state, mover, there) or _is_tabu(state, rival, here)
            ):
                ties = ties + 1 if change == best else 1
                best = change
                if below(state.random, ties) == 0:
                    chosen, ours, theirs = rival, our_best, back
    return chosen, ours, theirs, best, tried


@inline
def _best_near(state: WeightingState, row: int, position: int) -> tuple[int, int]:
    """The price and the place, once the rival at `position` has left: `window` takes it out."""
    window = state.window
    copy_lanes(window, LANES, window, 0)
    add_scaled(window, LANES, state.rows, row + position - CENTRE, 1)
    price = least(window, LANES)
    return price, position - CENTRE + lowest_bit(at_most(window, LANES, price))


@inline
def _is_tabu(state: WeightingState, mover: int, position: int) -> bool:
    is_recent: bool = state.left[mover, 1] > state.counts[STEP]
    return is_recent and abs(state.left[mover, 0] - position) <= LEEWAY


@inline
def _move(state: WeightingState, mover: int, there: int) -> int:
    """Returns the work."""
    cell, here = state.cell_of[mover], state.position[mover]
    _spread_all(state, cell, here, -1)
    _spread_all(state, cell, there, 1)
    state.position[mover], state.left[mover, 0] = there, here
    state.left[mover, 1] = state.counts[STEP] + 1 + below(state.random, TENURE)
    return int(6 * (state.start[cell + 1] - state.start[cell]))


@inline
def _lowest(state: WeightingState, cell: int) -> int:
    lowest = FORBIDDEN
    for at in range(state.row[cell], state.row[cell] + state.width, LANES):
        lowest = min(lowest, least(state.rows, at))
    return lowest


@inline
def _any_at(state: WeightingState, cell: int, price: int) -> int:
    found = 0
    for position in range(0, state.width, LANES):
        bits = at_most(state.rows, state.row[cell] + position, price)
        while bits:
            state.scratch[found] = position + lowest_bit(bits)
            found, bits = found + 1, bits & (bits - 1)
    return int(state.scratch[below(state.random, found)])


@inline
def _separation(state: WeightingState, edge: int) -> int:
    return 0 if edge == NONE else int(state.edges[edge, SEPARATION])


@inline
def _cost(state: WeightingState, edge: int, distance: int) -> int:
    short = _separation(state, edge) - distance
    return int(state.edges[edge, WEIGHT] * (BREAKING + short)) if short > 0 else 0


@inline
def _suspect(state: WeightingState, transmitter: int) -> None:
    if not state.is_suspect[transmitter]:
        state.is_suspect[transmitter] = True
        state.suspects[state.counts[SUSPECTS]] = transmitter
        state.counts[SUSPECTS] += 1


@inline
def _accuse(state: WeightingState, mover: int) -> int:
    """Suspect those that `mover` clashes with. Returns how many; `scratch` has the edges."""
    cell, paid, found = state.cell_of[mover], _paid(state, mover), 0
    for edge in range(state.start[cell], state.start[cell + 1]):
        if paid <= 0:
            break
        other, separation = state.edges[edge, OTHER], state.edges[edge, SEPARATION]
        for rival in range(state.first[other], state.first[other + 1]):
            distance = abs(state.position[rival] - state.position[mover])
            if distance < separation and rival != mover:
                _suspect(state, rival)
                paid -= _cost(state, edge, distance)
                state.scratch[found] = edge
                found += 1
    return found


@inline
def _raise(state: WeightingState, edge: int) -> int:
    """Returns the work."""
    counts, edges = state.counts, state.edges
    edge = min(edge, edges[edge, REVERSE])
    if edges[edge, WEIGHT] >= state.heaviest:
        return 0
    if edges[edge, WEIGHT] == LIGHTEST:
        state.raised[counts[RAISED]] = edge
        counts[RAISED] += 1
    work = _reweigh(state, edge, 1)
    if counts[EXCESS] > MEAN_EXCESS * (counts[RAISED] + 20):
        kept = 0
        for edge in state.raised[: counts[RAISED]]:
            excess = edges[edge, WEIGHT] - LIGHTEST
            work += _reweigh(state, edge, int(excess * KEPT) - excess)
            state.raised[kept] = edge
            kept += edges[edge, WEIGHT] > LIGHTEST
        counts[RAISED] = kept
    return work


@inline
def _reweigh(state: WeightingState, edge: int, change: int) -> int:
    state.counts[EXCESS] += change
    work, reverse = 10, state.edges[edge, REVERSE]
    for _ in range(1 + (reverse != edge)):
        cell = state.edges[reverse, OTHER]
        for transmitter in range(state.first[cell], state.first[cell + 1]):
            if state.position[transmitter] >= 0:
                _spread(state, edge, state.position[transmitter], change)
            work += 4
        state.edges[edge, WEIGHT] += change
        edge, reverse = reverse, edge
    return work


@inline
def _spread(state: WeightingState, edge: int, position: int, factor: int) -> None:
    edges = state.edges
    target, profile = edges[edge, TARGET] + position, edges[edge, PROFILE]
    add_scaled(state.rows, target, state.profiles, profile, factor)
    for lane in range(LANES, 2 * edges[edge, SEPARATION], LANES):
        add_scaled(state.rows, target + lane, state.profiles, profile + lane, factor)


@inline
def _spread_all(state: WeightingState, cell: int, position: int, sign: int) -> None:
    for edge in range(np.uint64(state.start[cell]), np.uint64(state.start[cell + 1])):
        _spread(state, edge, position, sign * state.edges[edge, WEIGHT])
