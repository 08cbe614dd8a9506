"""The interference at each point, on each transmitter of its cell, as transmitters come and go.

It is kept in whole numbers, as a share of what the point can bear, so it never drifts. It is
rounded down: whatever is uncovered here is uncovered for the plain checker too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.kernels import helper, inline
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Floats, Ints, offsets
from solver.model.limits import refuse_large_table
from solver.model.rules.coverage import Coverage

Singles = NDArray[np.float32]
FULL = 1 << 30
WEAK = 0.01
"""When channels are weighed, a link that adds less than this share is taken to tip no point."""
ROUGH = 0.03
FIRST, POINTS, LOAD, SERVED, HEARD = range(5)
VICTIM, SOURCE, BEGIN = range(3)


class SignalLinks(NamedTuple):
    """Only points that some plan could spoil, by cell; and their links in groups, by two cells.

    Row `c` of `cells` says where its transmitters, points, loads and groups begin. The groups that
    it is the source of are `heard[cells[c, HEARD] : cells[c + 1, HEARD]]`.
    """

    cells: Ints
    groups: Ints
    heard: Ints
    peak: Singles
    point: Ints
    ratio: Singles
    gain: Floats
    weight: Floats


class Loads(NamedTuple):
    """`lost` counts each transmitter's uncovered points. `bias` weighs them for the search."""

    load: Ints
    lost: Ints
    bias: Singles
    scratch: Singles


def links_of(problem: CompiledProblem, is_weighed: bool, channels: int = 0) -> SignalLinks:
    """With no groups at all, if the problem has no such rule.

    Given the number of `channels`, it is rough: a weak link counts by its mean over all channels.
    """
    rule, cells = problem.rule(Coverage), problem.cells
    if rule is None:
        none, rows, single = (
            np.zeros(0, np.int64),
            np.zeros((0, 5), np.int64),
            np.zeros(0, np.float32),
        )
        return SignalLinks(
            rows, rows, none, single, none.astype(np.int32), single, np.zeros(0), np.zeros(0)
        )
    served, heard, pair = rule.pairs
    ratio = rule.milliwatts / rule.room[rule.point]
    rivals = (problem.demand[heard] - (heard == served))[pair]
    worst = np.bincount(rule.point, ratio * rivals, len(rule)) * rule.gains.max()
    is_at_risk = rule.coverable(problem.demand) & (worst > 1 - 1e-6)
    is_at_risk &= (rule.weight.units > 0) | (not is_weighed)
    points = np.flatnonzero(is_at_risk)
    points = points[np.argsort(rule.server[points], kind="stable")]
    count = np.bincount(rule.server[points], minlength=cells)
    place = np.zeros(len(rule), np.int32)
    place[points] = np.arange(len(points)) - offsets(count)[rule.server[points]]
    is_kept = is_at_risk[rule.point] & (rivals > 0)
    if channels:
        is_weak = ratio * rule.gains.max() < ROUGH
        mean = np.bincount(rule.point, ratio * rivals * is_weak, len(rule)) / channels
        ratio /= np.maximum(1 - mean * (2 * rule.gains.sum() - rule.gains[0]), 0.1)[rule.point]
        is_kept &= ~is_weak
    links = np.flatnonzero(is_kept)
    links = links[np.argsort(pair[links], kind="stable")]
    used = np.flatnonzero(size := np.bincount(pair[links], minlength=len(served)))
    groups = np.column_stack([[*served[used], 0], [*heard[used], 0], offsets(size[used])])
    sizes = (problem.demand, count, count * problem.demand)
    sizes += tuple(np.bincount(ends[used], minlength=cells) for ends in (served, heard))  # type: ignore[assignment]
    shares = (np.minimum(ratio[links], 1e30) * (1 - 2e-7)).astype(np.float32)
    weight = rule.weight.units[points] / problem.demand[rule.server[points]]
    return SignalLinks(
        np.column_stack([offsets(counts) for counts in sizes]),
        groups.astype(np.int64),
        np.argsort(heard[used], kind="stable"),
        np.maximum.reduceat(shares, groups[:-1, BEGIN]) if len(used) else shares,
        place[rule.point[links]],
        shares,
        rule.gains[:-1].copy(),
        weight if is_weighed else np.ones(len(points)),
    )


def loads_of(links: SignalLinks, grid: ChannelGrid) -> Loads:
    """Coverage knows only grids with a stride of 1."""
    total = links.cells[-1] if len(links.cells) else np.zeros(5, int)
    most, rows = (
        int(np.diff(links.cells[:, POINTS]).max(initial=0)),
        grid.width + 2 * len(links.gain),
    )
    refuse_large_table(most, rows)
    load, lost = np.zeros(total[LOAD], np.int64), np.zeros(total[FIRST], np.int64)
    return Loads(load, lost, links.weight.astype(np.float32), np.zeros(rows * most, np.float32))


@inline
def _load_of(links: SignalLinks, cell: int, transmitter: int) -> slice:
    size = links.cells[cell + 1, POINTS] - links.cells[cell, POINTS]
    begin = links.cells[cell, LOAD] + (transmitter - links.cells[cell, FIRST]) * size
    return slice(begin, begin + size)


@helper
def account_coverage(
    links: SignalLinks, loads: Loads, channel: Ints, cell: int, transmitter: int, at: int, sign: int
) -> tuple[float, int]:
    """Place (1) or lift (-1) one whose `channel` is NONE. Returns the weight lost, and the work."""
    cells, groups, reach, change, work = links.cells, links.groups, len(links.gain), 0.0, 0
    for group in links.heard[cells[cell, HEARD] : cells[cell + 1, HEARD]]:
        served, begin, end = groups[group, VICTIM], groups[group, BEGIN], groups[group + 1, BEGIN]
        for victim in range(cells[served, FIRST], cells[served + 1, FIRST]):
            work += 4
            if channel[victim] == NONE or abs(channel[victim] - at) >= reach:
                continue
            load, gain = (
                loads.load[_load_of(links, served, victim)],
                links.gain[abs(channel[victim] - at)],
            )
            work += 20 + 2 * (end - begin)
            for link in range(np.uint64(begin), np.uint64(end)):
                point = np.uint32(links.point[link])
                before = load[point]
                load[point] = before + sign * _harm(links.ratio[link], gain)
                if (before > FULL) != (load[point] > FULL):
                    change += sign * links.weight[cells[served, POINTS] + point]
                    loads.lost[victim] += sign
    load = loads.load[_load_of(links, cell, transmitter)]
    for group in range(cells[cell, SERVED], cells[cell + (sign > 0), SERVED]):
        source, begin, end = groups[group, SOURCE], groups[group, BEGIN], groups[group + 1, BEGIN]
        for rival in range(cells[source, FIRST], cells[source + 1, FIRST]):
            if channel[rival] != NONE and abs(channel[rival] - at) < reach:
                gain, work = links.gain[abs(channel[rival] - at)], work + 20 + 2 * (end - begin)
                for link in range(np.uint64(begin), np.uint64(end)):
                    load[np.uint32(links.point[link])] += _harm(links.ratio[link], gain)
    for index in range(len(load)):
        if load[index] > FULL:
            change += sign * links.weight[cells[cell, POINTS] + index]
            loads.lost[transmitter] += sign
        load[index] *= sign > 0
    return change, work + len(load)


@inline
def _harm(ratio: float, gain: float) -> int:
    return int(min(ratio * gain, 2.0) * FULL)


@helper
def weigh_coverage(
    links: SignalLinks, loads: Loads, channel: Ints, cell: int, first: int, costs: Floats
) -> int:
    """Add about what a lifted transmitter of `cell` would lose in each slot. Returns the work."""
    cells, groups, reach, width, work = links.cells, links.groups, len(links.gain), len(costs), 0
    for group in links.heard[cells[cell, HEARD] : cells[cell + 1, HEARD]]:
        served, begin, end = groups[group, VICTIM], groups[group, BEGIN], groups[group + 1, BEGIN]
        for offset in range(reach):
            gain = links.gain[offset]
            if links.peak[group] * gain < WEAK:
                continue
            for victim in range(cells[served, FIRST], cells[served + 1, FIRST]):
                if channel[victim] == NONE:
                    continue
                load, bias = (
                    loads.load[_load_of(links, served, victim)],
                    loads.bias[cells[served, POINTS] :],
                )
                tipped, slot, work = 0.0, channel[victim] - first, work + 20 + 2 * (end - begin)
                for link in range(np.uint64(begin), np.uint64(end)):
                    point = np.uint32(links.point[link])
                    if 0 <= FULL - load[point] < links.ratio[link] * gain * FULL:
                        tipped += bias[point]
                if 0 <= slot + offset < width:
                    costs[slot + offset] += tipped
                if offset and 0 <= slot - offset < width:
                    costs[slot - offset] += tipped
    size, rows = cells[cell + 1, POINTS] - cells[cell, POINTS], width + 2 * reach
    heard, bias = loads.scratch[: rows * size], loads.bias[cells[cell, POINTS] :]
    heard[:] = 0
    for group in range(cells[cell, SERVED], cells[cell + 1, SERVED]):
        source, begin, end = groups[group, SOURCE], groups[group, BEGIN], groups[group + 1, BEGIN]
        for rival in range(cells[source, FIRST], cells[source + 1, FIRST]):
            row = channel[rival] - first + reach
            if channel[rival] != NONE and 0 <= row < rows:
                on_channel, work = heard[row * size :], work + 10 + end - begin
                for link in range(np.uint64(begin), np.uint64(end)):
                    on_channel[np.uint32(links.point[link])] += links.ratio[link]
    for slot in range(width):
        for index in range(size):
            at = (slot + reach) * size + index
            total = heard[at] * links.gain[0]
            for offset in range(1, reach):
                total += (heard[at - offset * size] + heard[at + offset * size]) * links.gain[
                    offset
                ]
            costs[slot] += bias[index] * (total > 1)
    return int(work + 2 * rows * size * reach)


@helper
def weigh_more(links: SignalLinks, loads: Loads, cell: int, transmitter: int) -> None:
    """Let the points that a transmitter fails weigh more from now on."""
    load, begin = loads.load[_load_of(links, cell, transmitter)], links.cells[cell, POINTS]
    for point in range(len(load)):
        loads.bias[begin + point] += links.weight[begin + point] * (load[point] > FULL)


@helper
def interferer(links: SignalLinks, cell: int, draw: float) -> int:
    """A cell that the points of `cell` hear, the likelier the louder; `draw` is from 0 to 1."""
    begin, end, total = links.cells[cell, SERVED], links.cells[cell + 1, SERVED], 0.0
    for group in range(begin, end):
        total += min(links.peak[group] * links.gain[0], 1.0)
    total *= draw
    for group in range(begin, end):
        total -= min(links.peak[group] * links.gain[0], 1.0)
        if total <= 0:
            return int(links.groups[group, SOURCE])
    return cell
