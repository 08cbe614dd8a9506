import itertools
import random

import numpy as np

import solver
from solver.bounds.sat import duplex
from solver.bounds.sat.cadical import Cadical
from solver.engine.slices import finish
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints
from tests import brute

LINKS, GAP = 5, 10


def links(seed):
    """Ends `2i` and `2i + 1` are a link. Also gives the least order, or `None`."""
    rng = random.Random(seed)
    lower = [rng.sample(range(1, 5), rng.choice([1, 2, 4, 4])) for _ in range(LINKS)]
    pairs = [(a, b) for a, b in itertools.combinations(range(2 * LINKS), 2) if a // 2 != b // 2]
    rows = [(a, b, rng.choice([1, 1, 1, 2])) for a, b in pairs if rng.random() < 0.35]
    options = [[way for f in domain for way in ((f, f + GAP), (f + GAP, f))] for domain in lower]
    plans = np.array(list(itertools.product(*options))).reshape(-1, 2 * LINKS)
    for a, b, separation in rows:
        plans = plans[abs(plans[:, a] - plans[:, b]) >= separation]
    first = np.arange(0, 2 * LINKS, 2)
    duplexes = Constraints.build(first, first + 1, GAP, True, HARD)
    constraints = Constraints.build(*zip(*rows, strict=True)).joined(duplexes)
    problem = solver.Problem.build(list(map(str, range(2 * LINKS))), constraints)
    domains = [np.array([*domain, *np.add(domain, GAP)]) for domain in lower for _ in range(2)]
    return problem.with_domains(domains), min((len(set(p)) for p in plans.tolist()), default=None)


def test_the_colouring_never_exceeds_the_order_and_mostly_meets_it(monkeypatch):
    monkeypatch.setattr(duplex, "RemoteCadical", Cadical)
    shortfalls = []
    for seed in range(60):
        problem, least = links(seed)
        if least:
            finish(duplex.duplex_bound(context := brute.context_for(problem, "order")))
            shortfalls.append(least - context.board.least)
    assert min(shortfalls) == 0 and shortfalls.count(0) > 0.7 * len(shortfalls) > 20


def test_channels_with_two_partners_give_no_bound():
    rows = Constraints.build([0, 2], [1, 3], 1, True, HARD)
    problem = solver.Problem.build(list("ABCD"), rows).restricted_to(np.arange(1, 4))
    assert duplex.links_of(brute.context_for(problem, "order").instance) is None
