"""The arithmetic of each kind of edge: for kernels, and for the formulas of SAT.

A new kind needs a branch in `shortfall`, perhaps one in `window`, and an entry in `KINDS`.
`Edges` in `model/rules/pairwise.py` says what an edge's separation and detail hold.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.engine.kernels import helper, inline
from solver.model.arrays import Flags, Ints
from solver.model.channels.footprints import lowest_step
from solver.model.rules.pairwise import APART, BLOCK, EXACT, FORBIDDEN, MODULO, OVERLAP, RING

OFFSET, LOW, HIGH = range(3)
OUR_SIZE, THEIR_SIZE, LOW_ORIGIN, HIGH_ORIGIN = range(4)
RING_SIZE = 2

Clashes = tuple[Ints, Ints, Ints]
"""Some of our slots, each with a range of slots that it rules out at the other end."""


@inline
def shortfall(kind: int, separation: int, detail: Ints, edge: int, ours: int, theirs: int) -> int:
    """By how much two transmitters on these channels miss what an edge asks of them."""
    if kind <= EXACT:
        short: int = separation - abs(theirs - ours)
        return abs(short) if kind == EXACT else max(short, 0)
    if kind == MODULO:
        return int((theirs - ours) % separation == 0)
    if kind == FORBIDDEN:
        is_named = detail[edge, LOW] <= ours <= detail[edge, HIGH]
        return int(theirs - ours == detail[edge, OFFSET] and is_named)
    # Here and in `window`, `+ 0` makes an integer an int64, as `_helper` in kernels.py also does.
    return _rarer_shortfall(kind + 0, separation + 0, detail, edge, ours + 0, theirs + 0)


@helper
def _rarer_shortfall(
    kind: int, separation: int, detail: Ints, edge: int, ours: int, theirs: int
) -> int:
    if kind == BLOCK:
        return int(ours // separation != theirs // separation)
    our_size, their_size = detail[edge, OUR_SIZE], detail[edge, THEIR_SIZE]
    if kind == OVERLAP:
        low, high = detail[edge, LOW_ORIGIN], detail[edge, HIGH_ORIGIN]
        if low:
            ours -= (ours - (high if ours >= high else low)) % our_size
            theirs -= (theirs - (high if theirs >= high else low)) % their_size
        shared = min(our_size - (theirs - ours), their_size + (theirs - ours))
    elif kind == RING:
        above = (theirs - ours) % detail[edge, RING_SIZE]
        below = detail[edge, RING_SIZE] - above
        shared = max(
            min(our_size - above, their_size + above), min(our_size + below, their_size - below)
        )
    else:
        raise NotImplementedError
    short: int = separation - max(our_size, their_size) + shared
    return max(short, 0)


@inline
def window(
    kind: int, separation: int, detail: Ints, edge: int, ours: int, lowest: int, highest: int
) -> tuple[int, int, int]:
    """A range of the channels from `lowest` to `highest` that holds all which clash with `ours`."""
    if kind == FORBIDDEN:
        theirs = ours + detail[edge, OFFSET]
        return theirs, theirs + (detail[edge, LOW] <= ours <= detail[edge, HIGH]), 1
    if kind == MODULO:
        return lowest + (ours - lowest) % separation, highest + 1, separation + 0
    # In an aligned block, a channel lies less than a size above where its footprint begins.
    far = 2 * separation
    if kind == OVERLAP or (
        kind == RING and max(ours - lowest, highest - ours) + far < detail[edge, RING_SIZE]
    ):
        return ours - far, ours + far, 1
    return lowest + 0, highest + 1, 1


def _modulo_clashes(channel: Ints, slots: Ints, modulus: int, detail: Ints) -> Clashes:
    at, low = np.nonzero((channel[slots, None] - channel) % modulus == 0)
    return slots[at], low, low + 1


def _forbidden_clashes(channel: Ints, slots: Ints, separation: int, detail: Ints) -> Clashes:
    ours = slots[(channel[slots] >= detail[LOW]) & (channel[slots] <= detail[HIGH])]
    low, high = np.searchsorted(channel, channel[ours] + detail[OFFSET] + [[0], [1]])
    return ours, low, high


def _overlapping(ours: Ints, theirs: Ints, separation: int, detail: Ints) -> Ints:
    """For footprints that begin at `ours`, the range of those among `theirs` that are too near."""
    gap = separation - max(detail[OUR_SIZE], detail[THEIR_SIZE])
    ends = [ours - detail[THEIR_SIZE] - gap + 1, ours + detail[OUR_SIZE] + gap]
    return np.searchsorted(theirs, ends)


def _overlap_clashes(channel: Ints, slots: Ints, separation: int, detail: Ints) -> Clashes:
    ours = lowest_step(channel[slots], detail[OUR_SIZE], *detail[LOW_ORIGIN:])
    theirs = lowest_step(channel, detail[THEIR_SIZE], *detail[LOW_ORIGIN:])
    low, high = _overlapping(ours, theirs, separation, detail)
    return slots, low, high


def _ring_clashes(channel: Ints, slots: Ints, separation: int, detail: Ints) -> Clashes:
    most = (int(np.ptp(channel)) + separation) // int(detail[RING_SIZE])
    turns = np.arange(-most, most + 1) * detail[RING_SIZE]
    low, high = _overlapping(
        np.add.outer(turns, channel[slots]).ravel(), channel, separation, detail
    )
    return np.tile(slots, len(turns)), low, high


def _block_clashes(channel: Ints, slots: Ints, size: int, detail: Ints) -> Clashes:
    block = channel // size
    begin, end = np.searchsorted(block, [block[slots], block[slots] + 1])
    low, high = np.append(0 * slots, end), np.append(begin, 0 * slots + len(channel))
    return np.tile(slots, 2), low, high


def _forbidden_turned(detail: Ints) -> Ints:
    offset = detail[:, OFFSET]
    return np.column_stack([-offset, detail[:, LOW] + offset, detail[:, HIGH] + offset, 0 * offset])


def _sizes_turned(detail: Ints) -> Ints:
    return detail[:, [THEIR_SIZE, OUR_SIZE, LOW_ORIGIN, HIGH_ORIGIN]]


class EdgeKind(NamedTuple):
    clashes: Callable[[Ints, Ints, int, Ints], Clashes] | None = None
    """From the channels, our slots, the separation and the detail. Distances need none."""
    turned: Callable[[Ints], Ints] | None = None
    """The details as the other end sees them, for a kind that has any."""
    slides: bool = False
    """Whether its cost depends only on the difference of the two channels."""
    repeats: bool = False
    """Whether such a cost comes again and again as the difference grows."""


KINDS = {
    APART: EdgeKind(slides=True),
    EXACT: EdgeKind(),
    MODULO: EdgeKind(_modulo_clashes, slides=True, repeats=True),
    FORBIDDEN: EdgeKind(_forbidden_clashes, _forbidden_turned),
    OVERLAP: EdgeKind(_overlap_clashes, _sizes_turned, slides=True),
    BLOCK: EdgeKind(_block_clashes),
    RING: EdgeKind(_ring_clashes, _sizes_turned, slides=True, repeats=True),
}


def slide(kinds: Ints, detail: Ints, edges: Ints) -> bool:
    """Whether what all these edges cost is a profile that moves along with a channel."""
    is_aligned = detail[edges[kinds[edges] == OVERLAP], LOW_ORIGIN].any()
    return not is_aligned and all(KINDS[kind].slides for kind in np.unique(kinds[edges]))


def repeat(kinds: Ints) -> Flags:
    return np.isin(kinds, [number for number, kind in KINDS.items() if kind.repeats])


def clauses(kinds: Ints, separation: Ints, detail: Ints, edges: Ints, width: int) -> Ints:
    """About how many each edge takes for a pair of transmitters, on `width` channels."""
    kind = kinds[edges]
    moduli = np.maximum(separation[edges], 1).astype(np.int64)
    each = np.where(kind == MODULO, width * width // moduli, width)
    if len(detail):
        runs = detail[edges, HIGH] - detail[edges, LOW] + 1
        each = np.where(kind == FORBIDDEN, np.minimum(runs, width), each)
    return each
