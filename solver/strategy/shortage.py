"""When the given channels cannot suffice: proving it, bounding the damage, and saying why."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from solver.bounds.subgraphs import Subgraphs
from solver.model.arrays import Ints
from solver.model.board import Context, Slices, limited
from solver.model.domain import describe
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.result import Explanation
from solver.strategy.span import FEW, exhaust, first_assignment, quickly, together

TEST_SLICES = 60
SHOWN = 8


def shortage(context: Context, slices: int) -> Slices[None]:
    """For `errors` and `violations`: find an assignment that breaks nothing, or bound the damage.

    Pushing everything above a broken pair up by its shortfall mends that pair and harms no other.
    So the least span is at most the given span plus the errors.
    """
    instance, board = context.instance, context.board
    problem = instance.problem
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    widest = (
        1 if instance.objective is Objective.ERRORS else instance.graph.separation.max(initial=1)
    )
    subgraphs = Subgraphs(bare)

    def stretch(work: Slices[None]) -> Slices[None]:
        for _ in work:
            excess = bare.board.bound - (instance.highest - instance.lowest)
            if bare.board.proof and (least := math.ceil(excess / widest)) > board.bound:
                cells = problem.cell_of[_members(bare)]
                board.prove(least, f"excess span by {bare.board.proof.method}", cells)
                board.explanation = _too_narrow(context, bare)
            yield

    yield from stretch(subgraphs.quick())
    if not board.explanation:
        strict = context.nested(problem, Objective.SPAN, context.start)
        yield from limited(first_assignment(strict), slices)
        if (channels := strict.board.channels) is not None:
            board.offer(channels, strict.board.best.method if strict.board.best else "")
        elif strict.board.infeasible and strict.board.proof:
            board.prove(1, strict.board.proof.method, problem.cell_of[_members(strict)])
            yield from _blame(context, problem)
    yield from stretch(subgraphs.thorough())


def impossibility(context: Context) -> Slices[None]:
    """Until there is an assignment: try to prove that the hard constraints need a wider span."""
    instance, board = context.instance, context.board
    problem = replace(instance.problem, constraints=instance.binding)
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    subgraphs = Subgraphs(bare)
    for _ in chain(subgraphs.quick(), subgraphs.thorough(), [None]):
        if bare.board.proof and bare.board.bound > instance.highest - instance.lowest:
            board.explanation = _too_narrow(context, bare)
            board.refute(bare.board.proof.method, problem.cell_of[_members(bare)])
        if board.best or board.infeasible:
            return
        yield


def explain(context: Context) -> Slices[None]:
    """For a problem that has been proved to have no assignment, or none that breaks nothing."""
    instance, problem = context.instance, context.instance.problem
    if context.board.infeasible:
        problem = replace(problem, constraints=instance.binding)
    if context.board.explanation and context.instance.objective is Objective.PENALTY:
        return
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    yield from Subgraphs(bare).quick()
    if bare.board.bound > instance.highest - instance.lowest:
        context.board.explanation = _too_narrow(context, bare)
    else:
        yield from _blame(context, problem)


def _members(nested: Context) -> Ints:
    """The transmitters behind a side problem's bound, in the numbering of the main one."""
    inside = np.isin(nested.instance.problem.cell_of, nested.board.proof_cells)
    return np.sort(nested.instance.origin[inside | ~inside.any()])


def _too_narrow(context: Context, bare: Context) -> Explanation:
    return _describe(context, _members(bare), int(bare.board.bound) + 1, np.zeros(0, np.int64))


def _blame(context: Context, problem: Problem) -> Slices[None]:
    """Shrink the problem, then widen its domains, for as long as it stays impossible."""
    instance, board = context.instance, context.board

    def is_impossible(side: Problem) -> Slices[bool]:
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
        needs = max(needs, (available + 1) * is_plain)
        cells = np.unique(problem.cell_of[members]) if narrow is None else narrow
        board.explanation = _describe(context, members, needs, cells)

    # With nothing fixed or blocked, that no assignment exists says that more channels are needed.
    available = instance.highest - instance.lowest + 1
    is_plain = instance.is_bounded and instance.can_shift and not problem.constraints.exact.any()
    members = np.arange(problem.size)
    suspects = np.isin(problem.cell_of, board.proof_cells)
    members = members[np.argsort(suspects, kind="stable")]
    report(members)
    members = yield from _shrink(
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
        narrow = yield from _shrink(np.arange(core.cells), only, lambda _: None)
    elif needs and instance.is_bounded and not core.fixed.any():
        needs = max(needs, available + 1)
    report(members, needs, np.unique(problem.cell_of[members])[narrow])


def _shrink(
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
    labels = instance.labels_of(members)
    available = instance.highest - instance.lowest + 1

    def label(transmitter: int) -> str:
        return original.transmitter_labels[int(instance.origin[transmitter])]

    fixed = [(label(t), int(problem.present[t])) for t in members[problem.fixed[members]].tolist()]
    domains = {
        label(t): describe(domain)
        for t in members[
            np.isin(problem.cell_of[members], narrow) & ~problem.fixed[members]
        ].tolist()
        if (domain := problem.domain(problem.cell_of[t])) is not None and len(domain) < available
    }
    who = f"The {len(members):,} transmitters of {_some(labels)}"
    if needs > available:
        fixed, domains = [], {}
        text = f"{who} need at least {needs:,} consecutive channels, but "
        text += f"{instance.lowest}-{instance.highest} is only {available:,}."
    else:
        text = f"{who} cannot all be assigned."
        if not (needs or fixed or domains) and instance.problem.constraints.exact.any():
            text += " A duplex distance may conflict with their other separations."
        if fixed:
            text += f" Fixed in the way: {_some([f'{name} on {f}' for name, f in fixed])}."
        if domains:
            text += (
                f" Limited: {_some([f'{name} to {some}' for name, some in domains.items()], '; ')}."
            )
    return Explanation(text, labels, needs, available, tuple(fixed), tuple(domains.items()))


def _some(items: list[str] | tuple[str, ...], between: str = ", ") -> str:
    more = f" and {len(items) - SHOWN:,} more" if len(items) > SHOWN else ""
    return between.join(items[:SHOWN]) + more
