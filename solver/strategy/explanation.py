"""Saying why the given channels cannot suffice."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.bounds.nonbinary.differences import widest_group
from solver.bounds.subgraphs import Subgraphs
from solver.engine.context import Context, together
from solver.engine.instance import Instance
from solver.engine.slices import Slices, limited
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Ints
from solver.model.channels.domain import describe
from solver.model.checker import score
from solver.model.objective import Objective
from solver.model.result import Explanation
from solver.model.rules.intermodulation import Intermodulation
from solver.model.settled import SettledProblem
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import DraftModel
from solver.search.nonbinary.steps import FORCED, LOWEST
from solver.strategy.span import FEW, exhaust, first_assignment, quickly
from solver.words import counted, some

TEST_SLICES = 60


def explain(context: Context) -> Slices[None]:
    """For a problem that has been proved to have no assignment, or none that breaks nothing."""
    instance, problem = context.instance, context.instance.problem
    if instance.overfull:
        context.board.explanation = _too_few_residues(context, *instance.overfull)
        return
    if not problem.is_binary:
        yield from _explain_nonbinary(context)
        return
    if context.board.infeasible:
        problem = instance.binding
    if context.board.explanation and context.instance.objective.pays_penalties:
        return
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    yield from Subgraphs(bare).quick()
    if bare.board.bound > instance.highest - instance.lowest:
        context.board.explanation = too_narrow(context, bare)
    else:
        yield from blame(context, problem)


def _explain_nonbinary(context: Context) -> Slices[None]:
    """By counting, if that shows it; else by one that finds no channel, and what is in its way."""
    instance, board, original = context.instance, context.board, context.instance.original
    rule, whole = instance.problem.rule(Intermodulation), instance.whole
    available = whole.highest - whole.lowest + 1
    if rule and (group := widest_group(instance)) and group.spans[-1] >= available:
        labels, step = instance.labels_of(group.members), rule.step / 1e6
        text = f"By their {group.method}, the {len(group.members):,} carriers of {some(labels)} "
        text += (
            f"need at least {group.spans[-1] * step:g} MHz, but have {(available - 1) * step:g}."
        )
        board.explanation = Explanation(text, labels, int(group.spans[-1]) + 1, available)
        return
    draft = Draft(
        DraftModel(instance), ChannelGrid.between(instance.lowest, instance.ample), context.rng
    )
    yield from draft.begin()
    if board.best:
        yield from draft.take(board.best.channels)
    yield from draft.settle(draft.waiting, LOWEST)
    yield from draft.settle(left := draft.waiting[:1], FORCED)
    labels = instance.labels_of(np.arange(instance.problem.size))
    text = f"The {original.size:,} transmitters of {some(labels)} cannot all be assigned."
    channels = instance.plan_of(draft.channel)
    name = original.names(channels)
    if len(left) and draft.channel[left[0]] != NONE:
        for breach in score(original, channels, sample=1).broken:
            text += (
                f" Where {name(instance.origin[left[0]])} fits best, "
                f"{original.describe(breach, name)}."
            )
    board.explanation = Explanation(text, labels, 0, available)


def proof_members(nested: Context) -> Ints:
    """The transmitters behind a side problem's bound, in the numbering of the main one."""
    origin, members = nested.instance.origin, nested.board.proof_members
    return np.sort(origin[members] if len(members) else origin)


def too_narrow(context: Context, bare: Context) -> Explanation:
    return _describe(context, proof_members(bare), int(bare.board.bound) + 1, np.zeros(0, np.int64))


def with_damage(context: Context, reason: Explanation | None) -> Explanation:
    """Adds the errors or violations that the board's proof shows to any `reason` that is known."""
    instance, board, problem = context.instance, context.board, context.instance.problem
    # What the fixed ones force elsewhere is part of the bound.
    members = np.flatnonzero(np.isin(problem.cell_of, board.proof_cells) | problem.fixed.any())
    if reason is None:
        needs = instance.highest - instance.lowest + 2 if _is_plain(instance) else 0
        reason = _describe(context, members, needs, np.arange(problem.cells))
    who = f"the {len(members):,} transmitters of {some(instance.labels_of(members))}"
    damage = counted(int(board.least), instance.objective.removesuffix("s"))
    return replace(reason, text=f"{reason.text} On these channels, {who} have at least {damage}.")


def _is_plain(instance: Instance) -> bool:
    """Whether nothing is fixed or blocked, so that only more channels could help."""
    return instance.is_bounded and instance.can_shift and not instance.graph.kind.any()


def _too_few_residues(context: Context, cells: Ints, modulus: int) -> Explanation:
    labels, raster = context.instance.labels(cells), context.instance.original.frequencies
    modulus //= raster.stride if raster else 1
    text = f"The transmitters of {some(labels)} must all differ modulo {modulus}, "
    text += f"but only {modulus} can."
    if "site" in context.instance.original.attributes:
        text += " For the cells of a site, site_modulo_penalty makes that rule a price."
    whole = context.instance.whole
    return Explanation(text, labels, 0, whole.highest - whole.lowest + 1)


def blame(context: Context, problem: SettledProblem) -> Slices[None]:
    """Shrink the problem, then widen its domains, for as long as it stays impossible."""
    instance, board = context.instance, context.board

    def is_impossible(side: SettledProblem) -> Slices[bool]:
        nested = context.nested(side, Objective.SPAN)
        works = [first_assignment(nested), Subgraphs(nested).quick()]
        if side.size <= FEW and side.is_bounded:
            works.insert(0, exhaust(nested))
        for _ in limited(together(nested, works), TEST_SLICES):
            if nested.board.best:
                break
            yield
        return nested.board.infeasible

    def report(members: Ints, needs: int = 0, narrow: Ints | None = None) -> None:
        needs = max(needs, available + 1) if _is_plain(instance) else needs
        cells = np.unique(problem.cell_of[members]) if narrow is None else narrow
        board.explanation = _describe(context, members, needs, cells)

    available = instance.highest - instance.lowest + 1
    members = np.arange(problem.size)
    suspects = np.isin(problem.cell_of, board.proof_cells)
    members = members[np.argsort(suspects, kind="stable")]
    report(members)
    members = yield from shrink(
        members, lambda kept: is_impossible(problem.subset(np.sort(kept))), report
    )
    members = np.sort(members)
    core = problem.subset(members)
    bare = context.nested(core.bare(), Objective.SPAN)
    yield from quickly(bare, TEST_SLICES)
    needs = 0 if bare.board.infeasible else int(bare.board.bound) + 1
    everything = np.arange(instance.lowest, instance.highest + 1) if instance.is_bounded else None

    def only(narrow: Ints) -> Slices[bool]:
        domains = [core.domain(c) if c in narrow else everything for c in range(core.cells)]
        return is_impossible(core.with_domains(domains))

    narrow = np.zeros(0, np.int64)
    if not (yield from only(narrow)):
        narrow = yield from shrink(np.arange(core.cells), only, lambda _: None)
    elif needs and instance.is_bounded and not (core.fixed.any() or core.other_rules):
        needs = max(needs, available + 1)
    report(members, needs, np.unique(problem.cell_of[members])[narrow])


def shrink(
    items: Ints, still_holds: Callable[[Ints], Slices[bool]], report: Callable[[Ints], None]
) -> Slices[Ints]:
    """Drop ever smaller blocks of `items`, earliest first, down to single ones."""
    block = len(items)
    while block > 1:
        block, place = (block + 1) // 2, 0
        while place < len(items) > 1:
            rest = np.delete(items, slice(place, place + block))
            if len(rest) and (yield from still_holds(rest)):
                items = rest
                report(items)
            else:
                place += block
            yield
    return items


def _describe(context: Context, members: Ints, needs: int, narrow: Ints) -> Explanation:
    instance = context.instance
    problem, original = instance.problem, instance.original
    labels, whole = instance.labels_of(members), instance.whole
    available = whole.highest - whole.lowest + 1

    def given(transmitter: int) -> Ints | None:
        if instance.is_narrowed:
            return original.domain(original.cell_of[instance.origin[transmitter]])
        domain = problem.domain(problem.cell_of[transmitter])
        return None if domain is None else np.sort(instance.names(domain))

    def label(transmitter: int) -> str:
        return original.transmitter_labels[int(instance.origin[transmitter])]

    fixed = [
        (label(t), int(instance.names(problem.pinned[[t]])[0]))
        for t in members[problem.fixed[members]].tolist()
    ]
    domains = {
        label(t): describe(domain)
        for t in members[
            np.isin(problem.cell_of[members], narrow) & ~problem.fixed[members]
        ].tolist()
        if (domain := given(t)) is not None and len(domain) < available
    }
    low, high = instance.names(np.array([whole.lowest, whole.highest])).tolist()
    who = f"The {len(members):,} transmitters of {some(labels)}"
    if needs > available:
        fixed, domains = [], {}
        text = f"{who} need at least {needs:,} consecutive channels, but "
        text += f"there are only {available:,} from {low} to {high}."
    else:
        is_alone = len(members) == 1
        text = f"{labels[0]} cannot be assigned." if is_alone else f"{who} cannot all be assigned."
        if not (needs or fixed or domains) and instance.problem.constraints.exact.any():
            text += " A duplex distance may conflict with their other separations."
        if kinds := [rule.kind for rule in problem.subset(np.sort(members)).other_rules]:
            text += f" Among them are {' and '.join(kinds)} rules."
        if fixed:
            in_the_way = some(f"{name} on {channel}" for name, channel in fixed)
            text += f" These fixed transmitters are in the way: {in_the_way}."
        if domains:
            limits = (f"{name} to {channels}" for name, channels in domains.items())
            text += f" These are limited in their channels: {some(limits, between='; ')}."
    return Explanation(text, labels, needs, available, tuple(fixed), tuple(domains.items()))
