"""Honest arguments for drawn networks, and false ones made from them."""

import math
import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import msgspec

from solver.bounds.cost.adjacency import adjacency_bound, suits_adjacency
from solver.bounds.cost.correlation.bound import span_by_correlations
from solver.bounds.cost.partition import partition_bound
from solver.bounds.packing import packing_bound
from solver.bounds.subgraphs import Subgraphs
from solver.bounds.unplaced import crowded_cliques
from solver.engine.board import Board
from solver.engine.slices import finish, limited
from solver.strategy.auto.shortage import shortage
from solver.strategy.certifying.branching import Branching
from solver.strategy.certifying.certifier import Certifier
from solver.verify.certificate import AnyArgument, derive
from solver.verify.limits import Refusal
from solver.verify.network import Network
from tests import brute
from tests.bounds.test_costs import correlated


def witnessed(problem):
    """For each method of each bound: the value that it claims, and its arguments."""
    objective, works = problem.objective, []
    if objective.is_strict:
        works += [lambda c: Subgraphs(c, True).quick(), lambda c: Subgraphs(c, True).of_the_whole()]
        works = works[:1] if objective.counts_channels else [*works, _span_by_correlations]
    elif objective.may_leave_out:
        works.append(lambda c: crowded_cliques(c, c.instance.spectrum(0, c.instance.highest)))
    elif not objective.needs_coverage:
        works += [
            packing_bound,
            _correlations,
            lambda c: limited(partition_bound(c), 4),
            _adjacency,
        ]
        works += [lambda c: shortage(c, 1)] if objective.counts_breaches else []
    for work in works:
        context = brute.context_of(problem)
        if not context.board.infeasible:
            finish(work(context))
        certifier = Certifier(context.board)
        for value, witnesses in context.board.witnesses.values():
            yield value, certifier.arguments(witnesses)


def _correlations(context):
    yield correlated(context)


def _span_by_correlations(context):
    finish(Subgraphs(context).quick())
    board = context.board
    board.witnesses.clear()
    # It begins one below what is known, so that it has something to prove.
    if not board.infeasible and board.span_bound > 1:
        fresh = replace(context, board=Board(context.instance))
        fresh.board.prove_span(board.span_bound - 1, "given")
        yield from limited(span_by_correlations(fresh), 2)
        board.witnesses.update(fresh.board.witnesses)


def _adjacency(context):
    if suits_adjacency(context.instance):
        yield from limited(adjacency_bound(context), 25)


def branched(problem, value):
    """The best that branching can do towards this value; `None` where it does not apply."""
    network = Network(problem)
    if problem.objective.is_strict or not network.floor < value < math.inf:
        return None
    with suppress(Refusal):
        branching = Branching(network, value - network.floor)
        finish(limited(branching.run(), 200))
        return [branching.argument]


def certified(network, arguments):
    """What follows from arguments as a file would hold them; `None` if they are refused."""
    with suppress(Refusal, msgspec.ValidationError):
        listed = msgspec.convert(msgspec.to_builtins(arguments), list[AnyArgument])
        return derive(network, listed).value


def mutants(arguments, seed, count):
    """Each has one number changed."""
    rng, content = random.Random(seed), msgspec.json.encode(arguments)
    for _ in range(count):
        mutant = msgspec.json.decode(content)
        by_key = {}
        for key, place in _numbers(mutant):
            by_key.setdefault(key, []).append(place)
        if not by_key:
            return
        holder, at = rng.choice(by_key[rng.choice(sorted(by_key))])
        old = holder[at]
        if isinstance(old, str):
            holder[at] = str(Fraction(old) * rng.choice([2, 1000, Fraction(1, 2), Fraction(9, 8)]))
        else:
            holder[at] = rng.choice([old + 1, old - 1, 2 * old, -old, 0, 1 << 20, 1 << 40])
        yield mutant


def _numbers(node, key=""):
    for at, value in node.items() if isinstance(node, dict) else enumerate(node):
        name = at if isinstance(at, str) and key != "groups" else key
        if isinstance(value, dict | list):
            yield from _numbers(value, name)
        elif type(value) is int or name == "unit":
            yield name, (node, at)
