"""Where the penalties are on a modulo: choose the residues first, then a channel of each.

The residues make a small problem of K channels, which is a relaxation, so its bounds hold too.
"""

import math
from dataclasses import replace

import numpy as np

from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.assignment import Assignment
from solver.model.costs import Costs
from solver.model.rules.modulo import Modulo
from solver.model.rules.rule import Tuning
from solver.model.rules.separation import Constraints
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import effort

METHOD = "residues"
FAILURES, ATTEMPTS = 3, 6


def has_residues(instance: Instance) -> bool:
    """One modulus, much smaller than the spectrum, and no other rule with a price."""
    problem, rule = instance.problem, instance.problem.rule(Modulo)
    if not rule or np.ptp(rule.modulus):
        return False
    others = (other for other in problem.pair_rules if other is not rule)
    is_hard = all(other.binding(instance.objective).all() for other in others)
    return bool(is_hard and instance.highest - instance.lowest >= 4 * rule.period)


def residue_context(context: Context) -> Context:
    """Its channel `r + 1` stands for the residue `r`."""
    instance, problem = context.instance, context.instance.problem
    rule = problem.rule(Modulo)
    assert rule

    def residues(channels: Ints) -> Ints:
        return np.where(channels < 0, channels, channels % rule.period + 1)

    if today := problem.today:
        steps = residues(today.on_air.steps)
        today = replace(today, on_air=Tuning(steps, steps), move_cost=_worth_of_residue(instance))
    domains = [np.unique(residues(domain)) for domain in problem.domains]
    side = replace(
        problem.with_domains([domains[index] for index in problem.domain_of.tolist()]),
        constraints=Constraints.build(rule.a, rule.b, 1, False, rule.penalty),
        other_rules=(),
        start=Assignment(residues(problem.pinned), True),
        today=today,
    )
    start = None if context.start is None else residues(context.start)
    return replace(context.nested(side, instance.objective, start), lanes=context.lanes)


def _worth_of_residue(instance: Instance) -> Costs:
    """What keeping today's residue may spare each cell; never more than its moving cost.

    It is less where rivals share today's channel, and nothing where the domain lacks that.
    """
    problem, first = instance.problem, instance.problem.first[:-1]
    rows, home = problem.constraints, instance.home[first]
    rows = rows.where((home[rows.a] == home[rows.b]) & (rows.a != rows.b))
    rivals = np.bincount(np.concatenate([rows.a, rows.b]), minlength=problem.cells)
    hundredths = 4 // (1 + rivals) * 25
    hundredths[problem.cell_of[problem.outside_domain(instance.home) | problem.fixed]] = 0
    hundredths[list(instance.surplus)] = 0
    return Costs(instance.move_cost[first] * hundredths, 2)


def lift_residues(context: Context, side: Context, spectrum: Spectrum) -> Slices[None]:
    """Follow the best residues with channels. Ends if they keep failing to take any."""
    board, failures, lifted, tries = context.board, 0, None, 0
    while failures < FAILURES:
        if side.board.infeasible:
            board.refute(METHOD)
        elif side.board.proof:
            board.prove(math.ceil(side.board.least), f"{METHOD} by {side.board.proof.method}")
        if (best := side.board.best) and (best is not lifted or tries < ATTEMPTS):
            if best is not lifted:
                side.board.offer(_exchanged(side, best.channels), METHOD)
            lifted, tries = side.board.best, (best is lifted) * tries + 1
            is_lifted = yield from _lift(context, side.board.channels, spectrum)
            failures = 0 if is_lifted else failures + 1
        elif side.board.closed:
            return
        yield


def _lift(context: Context, residues: Ints | None, spectrum: Spectrum) -> Slices[bool]:
    instance, problem, rng = context.instance, context.instance.problem, context.rng
    rule = problem.rule(Modulo)
    assert residues is not None and rule
    graph, modulus = instance.hard_graph, rule.period
    is_taken = np.zeros((graph.cells, modulus), bool)
    is_taken[graph.cell_of, residues - 1] = True
    allowed = spectrum.allowed & is_taken[:, spectrum.channel % modulus]
    if not allowed[graph.cell_of[~problem.fixed]].any(axis=1).all():
        return False
    slots, pull = spectrum.slots(instance.home), np.zeros(allowed.shape, np.int32)
    home = np.flatnonzero((slots != NONE) & (instance.move_cost > 0))
    pull[graph.cell_of[home], slots[home]] = 2000
    start = np.where(slots == NONE, problem.pinned, instance.home)
    search = Eviction(graph, spectrum._replace(allowed=allowed), rng, start, pull=pull * allowed)
    channels = yield from search.run(4 * effort(context), SLICE)
    return channels is not None and context.board.offer(channels, METHOD).valid


def _exchanged(side: Context, channels: Ints) -> Ints:
    """Two residues can trade places within a connected part of theirs, which changes no penalty.

    Do so wherever that spares retunings: annealing would need a barrier as large as the part.
    """
    problem, graph = side.instance.problem, side.instance.graph
    channels, size, top = channels.copy(), problem.size, side.instance.highest
    allowed = np.zeros((problem.cells, top + 1), bool)
    for index, domain in enumerate(problem.domains):
        allowed[np.ix_(problem.domain_of == index, domain)] = True
    seen, queue = np.zeros(size, bool), np.zeros(size, np.int64)
    cost = np.where(problem.fixed, np.inf, side.instance.move_cost)
    while _exchange(graph, allowed, side.instance.home, cost, channels, seen, queue):
        pass
    return channels


@kernel
def _exchange(
    graph: Graph,
    allowed: Flags,
    home: Ints,
    cost: Floats,
    channels: Ints,
    seen: Flags,
    queue: Ints,
) -> bool:
    improved, top = False, allowed.shape[1]
    for pair in range(top * top):
        first, second = pair // top, pair % top
        seen[:] = False
        for root in range(len(channels) if 0 < first < second else 0):
            if seen[root] or (channels[root] != first and channels[root] != second):
                continue
            queue[0], seen[root], done, size, rise = root, True, 0, 1, 0.0
            while done < size:
                member, done = queue[done], done + 1
                cell, other = graph.cell_of[member], first + second - channels[member]
                if not allowed[cell, other] or cost[member] == np.inf:
                    rise = np.inf
                else:
                    rise += cost[member] * (
                        int(channels[member] == home[member]) - int(other == home[member])
                    )
                for edge in range(graph.start[cell], graph.start[cell + 1]):
                    for rival in range(
                        graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]
                    ):
                        if not seen[rival] and (
                            channels[rival] == first or channels[rival] == second
                        ):
                            queue[size], seen[rival], size = rival, True, size + 1
            if rise < 0:
                improved = True
                for member in queue[:size]:
                    channels[member] = first + second - channels[member]
    return improved
