import math

import numpy as np

from solver import Problem
from solver.engine.slices import finish
from solver.model.checker import score
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints
from solver.search.cost import guided
from solver.search.cost.annealer import Annealer
from solver.search.cost.minimising import lay_out
from solver.search.cost.model import channels_of
from tests.brute import context_for, optimum


def links(seed):
    """The first two are a duplex pair. Odd seeds need tables of 64 bits."""
    rng, (a, b) = np.random.default_rng(seed), np.triu_indices(6, 1)
    penalty = rng.choice([HARD, 1, 10, 100, 1e8 if seed % 2 else 7], len(a))
    rows = Constraints.build(a, b, rng.integers(0, 5, len(a)), False, penalty)[1:]
    rows = rows.joined(Constraints.build([0], [1], 4, True, HARD))
    domains = [np.sort(rng.choice(8, 4, False)) + 1 for _ in range(4)]
    return Problem.build(list("abcdef"), rows).with_domains([np.array([1, 3, 5, 7])] * 2 + domains)


def test_it_keeps_count_stays_in_the_domains_and_mostly_finds_the_optimum(monkeypatch):
    def briefly(tables, state, _, search=guided._search):
        search(tables, state, 500_000)
        states.append(state)

    monkeypatch.setattr(guided, "_search", briefly)
    states, sizes, optimal = [], [], 0
    for seed in range(40):
        if (best := optimum(problem := links(seed), "penalty")) == math.inf:
            continue
        context = context_for(problem, "penalty", seed)
        layout = lay_out(context, context.board.whole_spectrum())
        assert guided.suits_guidance(layout.tables)
        annealer = Annealer(context, layout)
        solution = finish(guided.guide(annealer, start := annealer.solution(), 2))
        assert solution.cost == start.cost + states[-1].counts[guided.BEST], seed
        channels = channels_of(layout.model, layout.choice(solution.best_position()))
        found = score(context.instance.original, context.instance.split(channels))
        assert not found.outside_domain, seed
        optimal += found.valid and found.value == best
        sizes.append(layout.tables.data.itemsize)
    assert optimal > 0.6 * len(sizes) > 12 and set(sizes) == {4, 8}
