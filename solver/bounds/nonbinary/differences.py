"""Bounds from carrier spacings, and from counting the differences between carriers.

If two differences within a zone are nearly equal, a third-order product falls on a carrier. So
they are all distinct, and that takes room.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.bounds.packing import count_blocks
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import Flags, Ints
from solver.model.checker import score
from solver.model.rules.intermodulation import CARRIER, THIRD, TRIPLE, WINDOW, Intermodulation
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import BROKEN, DraftModel
from solver.search.nonbinary.steps import weigh_slots
from solver.verify.costs.crowds import CrowdArgument
from solver.verify.spans.carriers import CarrierArgument
from solver.verify.spans.clique import CliqueArgument

SPACINGS, DIFFERENCES = "carrier spacings", "distinct differences"


class Group(NamedTuple):
    """Transmitters on the raster, of which any `n` need a span of `spans[n]`."""

    members: Ints
    spans: Ints
    method: str


def least_spans(rule: Intermodulation, cells: Ints, is_one_zone: bool) -> Ints:
    """For 0, 1, 2, ... carriers, one from each of `cells`; in steps."""
    spacings, n = rule.spacings[cells], np.arange(len(cells) + 1)
    carriers = np.sort(-(-spacings[:, CARRIER] // rule.step))
    # Each gap is as wide as the wider of its two carriers asks.
    spans: Ints = np.concatenate([[0], np.cumsum(carriers) - carriers[0]])
    if not is_one_zone:
        return spans
    carrier, third, triple = (
        -(-spacings[:, k].min() // rule.step) for k in (CARRIER, THIRD, TRIPLE)
    )
    # Two gaps in a row must differ.
    found, apart = (n - 1) * carrier + (n - 1) // 2 * third, min(carrier, third, triple)
    for reach in range(1, len(cells) if apart else 0):
        # The differences over at most `reach` gaps cover no gap more than `times` times.
        times = reach * (reach + 1) // 2
        count = (reach * n - times) * (n > reach)
        total = count * carrier + apart * count * (count - 1) // 2
        found = np.maximum.reduce(
            [found, -(-total // times), (carrier + apart * (count - 1)) * (count > 0)]
        )
    return spans.clip(np.minimum(found, spacings[:, WINDOW].min() // rule.step + 1))


def _rule(instance: Instance) -> Intermodulation:
    rule = instance.problem.rule(Intermodulation)
    assert rule
    return rule


def _groups(instance: Instance, members: Ints, is_one_zone: bool) -> Iterator[Group]:
    """All of them; and for each profile, those that are at least as demanding."""
    rule, cells = _rule(instance), instance.problem.cell_of[members]
    spacings = rule.spacings[cells]
    for least in [0, *np.unique(spacings, axis=0)] if len(members) else ():
        inside = (spacings >= least).all(axis=1)
        for counts in {False, is_one_zone}:
            spans = least_spans(rule, cells[inside], counts)
            yield Group(members[inside], spans, DIFFERENCES if counts else SPACINGS)


def _zones(instance: Instance, members: Ints) -> list[Ints]:
    zone = _rule(instance).zone_of[instance.problem.cell_of[members]]
    return [members[zone == number] for number in np.unique(zone)]


def widest_group(instance: Instance) -> Group | None:
    members = np.flatnonzero(_rule(instance).is_regular[instance.problem.cell_of])
    groups = [*_groups(instance, members, False)]
    groups += [
        group for zone in _zones(instance, members) for group in _groups(instance, zone, True)
    ]
    return max(groups, key=lambda group: group.spans[-1], default=None)


def carrier_bounds(context: Context, model: DraftModel) -> Slices[None]:
    instance, board, cell_of = context.instance, context.board, context.instance.problem.cell_of
    objective = instance.objective
    if not objective.may_leave_out and (group := widest_group(instance)):
        span, cells = int(group.spans[-1]), np.unique(cell_of[group.members])
        witness = instance.witness(CarrierArgument, cells)
        if objective.measures_range:
            board.prove_span(span, group.method, cells, witness)
        elif span > instance.highest - instance.lowest:
            board.refute(group.method, cells, witness)
        elif objective.counts_channels:
            original = instance.original
            held = score(original, original.pinned, sample=0).order
            witness = instance.witness(CliqueArgument, np.arange(instance.problem.cells))
            board.prove(held + int((~original.fixed).sum()), SPACINGS, cells, witness)
    draft = Draft(model, ChannelGrid.between(instance.lowest, instance.highest), context.rng)
    yield from draft.begin()
    usable = np.zeros((instance.problem.cells, draft.grid.width), bool)
    for cell, first in zip(*np.unique(cell_of[draft.free], return_index=True), strict=True):
        weigh_slots(draft.state, draft.free[first])
        usable[cell] = draft.state.costs[BROKEN] == 0
        if not objective.may_leave_out and not usable[cell].any():
            board.refute("fixed transmitters", np.array([cell]))
    if objective.may_leave_out:
        yield from _leave_out(context, draft.free, usable)


def _leave_out(context: Context, free: Ints, usable: Flags) -> Slices[None]:
    """Zones share no transmitter, nor do the tuning ranges of one, so their losses add up."""
    instance, problem = context.instance, context.instance.problem
    rule, priority, cell_of = _rule(instance), instance.priorities, problem.cell_of

    def loss(members: Ints, is_one_zone: bool) -> list[tuple[int, Ints]]:
        """That of the group among them which loses most, if any does."""
        losses = []
        for group in _groups(instance, members, is_one_zone):
            cells = np.unique(cell_of[group.members])
            slots = np.flatnonzero(usable[cells].any(axis=0))
            room = count_blocks(slots, -(-int(rule.spacings[cells, CARRIER].min()) // rule.step))
            room = min(room, int((group.spans[1:] <= np.ptp(slots)).sum())) if room else 0
            if lost := int(np.sort(priority[group.members])[::-1][room:].sum()):
                losses.append((lost, group.members))
        return sorted(losses, key=lambda entry: entry[0])[-1:]

    def total(losses: list[tuple[int, Ints]]) -> int:
        return sum(lost for lost, _ in losses)

    is_starved = usable.sum(axis=1)[cell_of[free]] == 0
    starved, by_zone = int(priority[free[is_starved]].sum()), []
    for zone in _zones(instance, free := free[~is_starved]):
        domain = problem.domain_of[cell_of[zone]]
        by_range = [
            range_loss for d in np.unique(domain) for range_loss in loss(zone[domain == d], True)
        ]
        by_zone += max(loss(zone, True), by_range, key=total)
        yield
    for losses, method in ((loss(free, False), SPACINGS), (by_zone, DIFFERENCES)):
        witness = instance.witness_of(CrowdArgument, [members for _, members in losses])
        context.board.prove(starved + total(losses), method, None, witness)
