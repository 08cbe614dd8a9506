"""Where the penalties are on a modulo: choose the residues first, then a channel of each.

The residues make a small problem of K channels, which is a relaxation, so its bounds hold too.
"""

from dataclasses import replace

import numpy as np

from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.problem import Problem
from solver.model.rules.modulo import Modulo
from solver.model.rules.separation import Constraints
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import effort

METHOD = "residues"
FAILURES, ATTEMPTS = 3, 6


def has_residues(instance: Instance) -> bool:
    """One modulus, much smaller than the spectrum, and no other rule with a price."""
    problem = instance.problem
    rules = [rule for rule in problem.other_rules if isinstance(rule, Modulo)]
    if len(problem.other_rules) != 1 or not rules or np.ptp(rules[0].modulus):
        return False
    is_hard = len(instance.binding.constraints) == len(problem.constraints)
    return bool(is_hard and instance.highest - instance.lowest >= 4 * rules[0].modulus[0])


def residue_context(context: Context) -> Context:
    """Its channel `r + 1` stands for the residue `r`."""
    problem = context.instance.problem
    (rule,) = problem.other_rules
    assert isinstance(rule, Modulo)
    modulus, rows = rule.modulus[0], Constraints.build(rule.a, rule.b, 1, False, rule.penalty)
    residues = replace(
        Problem.build(problem.labels, rows, problem.demand),
        present=np.where(problem.present == NONE, NONE, problem.present % modulus + 1),
        move_cost=_worth_of_residue(problem),
    )
    domains = [np.unique(domain % modulus) + 1 for domain in problem.domains]
    residues = residues.with_domains([domains[index] for index in problem.domain_of.tolist()])
    start = (
        None
        if context.start is None
        else np.where(context.start == NONE, NONE, context.start % modulus + 1)
    )
    return replace(context.nested(residues, context.instance.objective, start), lanes=context.lanes)


def _worth_of_residue(problem: Problem) -> Floats:
    """What keeping today's residue may spare each transmitter; never more than its moving cost.

    It is less where rivals share today's channel, and nothing where the domain lacks that.
    """
    rows, today = problem.constraints, problem.present[problem.first[:-1] % problem.size]
    rows = rows.where((today[rows.a] == today[rows.b]) & (rows.a != rows.b))
    rivals = np.bincount(np.concatenate([rows.a, rows.b]), minlength=problem.cells)
    share = (4 // (1 + rivals) / 4)[problem.cell_of]
    share[problem.outside_domain(problem.present)] = 0
    share[np.isin(problem.cell_of, list(problem.spare))] = 0
    worth: Floats = problem.move_cost * np.where(problem.fixed, 1, share)
    return worth


def lift_residues(context: Context, side: Context, spectrum: Spectrum) -> Slices[None]:
    """Follow the best residues with channels. Ends if they keep failing to take any."""
    board, failures, lifted, tries = context.board, 0, None, 0
    while failures < FAILURES:
        if side.board.proof:
            board.prove(side.board.proof.value, f"{METHOD} by {side.board.proof.method}")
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
    problem, rng = context.instance.problem, context.rng
    (rule,) = problem.other_rules
    assert residues is not None and isinstance(rule, Modulo)
    graph, modulus = context.instance.hard_graph, int(rule.modulus[0])
    is_taken = np.zeros((graph.cells, modulus), bool)
    is_taken[graph.cell_of, residues - 1] = True
    allowed = spectrum.allowed & is_taken[:, spectrum.channel % modulus]
    if not allowed[graph.cell_of[~problem.fixed]].any(axis=1).all():
        return False
    slots, pull = spectrum.slots(problem.present), np.zeros(allowed.shape, np.int32)
    home = np.flatnonzero((slots != NONE) & (problem.move_cost > 0))
    pull[graph.cell_of[home], slots[home]] = 2000
    search = Eviction(
        graph, spectrum._replace(allowed=allowed), rng, problem.present, pull=pull * allowed
    )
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
    while _exchange(graph, allowed, problem.present, problem.move_cost, channels, seen, queue):
        pass
    return channels


@kernel
def _exchange(
    graph: Graph,
    allowed: Flags,
    present: Ints,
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
                        int(channels[member] == present[member]) - int(other == present[member])
                    )
                for edge in range(graph.start[cell], graph.start[cell + 1]):
                    for rival in range(
                        graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]
                    ):
                        if not seen[rival] and (
                            channels[rival] == first or channels[rival] == second
                        ):
                            queue[size], seen[rival], size = rival, True, size + 1
            if rise < -1e-12:
                improved = True
                for member in queue[:size]:
                    channels[member] = first + second - channels[member]
    return improved
