import numpy as np
import pytest

import solver
from solver.bounds.cost.adjacency import adjacency_bound, suits_adjacency
from solver.bounds.cost.exact import search_exactly
from solver.bounds.cost.messages import Messages
from solver.bounds.cost.neighbourhoods import search_neighbourhoods
from solver.bounds.cost.network import CostNetwork
from solver.bounds.cost.partition import partition_bound, suits_partition
from solver.engine.slices import finish, limited
from solver.jobs import load, make_job
from solver.model.costs import HARD
from solver.search.cost.minimising import lay_out
from solver.search.cost.population import Population
from solver.settling import settle_for_search
from tests import brute
from tests.crossing import drawing, oracle
from tests.crossing.network import STRICT
from tests.crossing.saving import save


def passed(context):
    """The context and its messages after message passing; `None` if nothing is left to do."""
    spectrum = context.board.whole_spectrum()
    if not (layout := spectrum and lay_out(context, spectrum)):
        return None
    messages = Messages(context, CostNetwork(layout), Population())
    finish(messages.run(context))
    return context, messages


def drawn(folder, seeds):
    for seed in seeds:
        network = drawing.draw(seed)
        if network.objective in (*STRICT, "unplaced") or oracle.is_refused(network):
            continue
        if network.profiles or network.signals:
            continue
        (name, *shared), own = save(network, folder, seed)
        switches = {"--replan": "replan", "--excuse-fixed": "excuse_fixed"}
        words = [word for word in shared + own if word not in switches]
        settings = {
            key[2:].replace("-", "_"): v for key, v in zip(words[::2], words[1::2], strict=True)
        }
        settings["move_cost"] = float(settings.get("move_cost", 1))
        job = make_job(
            settings | {"problem": name},
            {key: flag in shared + own for flag, key in switches.items()},
        )
        inputs = load(job, folder)
        problem = settle_for_search(inputs.problem, job.options, inputs.start)
        if found := passed(brute.context_of(problem)):
            yield seed, *found, oracle.optimum(network)


def test_messages_never_exceed_the_optimum_and_often_meet_it(tmp_path):
    tight = 0
    for seed, context, _, least in drawn(tmp_path, range(400)):
        assert context.board.least <= least, seed
        tight += 0 < context.board.least == least
    assert tight > 20


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_exact_search_closes_what_messages_leave(objective):
    searched = 0
    for seed in range(14):
        problem = brute.varied_problem(seed, size=7, channels=3 + seed % 2, domains=True, soft=True)
        if (found := passed(brute.context_for(problem, objective))) and found[0].board.best:
            context, messages = found
            if not context.board.closed:
                finish(search_exactly(context, messages))
                searched += 1
            assert context.board.closed, seed
            assert context.board.best.score.value == pytest.approx(
                brute.optimum(problem, objective)
            ), seed
    assert searched


def test_the_semidefinite_bound_holds_and_is_close():
    shares = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        a, b = np.triu_indices(7, 1)
        rows = brute.Constraints.build(
            a, b, 1 + (rng.random(21) < 0.1), False, rng.integers(1, 900, 21) / 8
        )
        problem = solver.Problem.build(list("ABCDEFG"), rows).restricted_to(np.arange(1, 4))
        context, messages = passed(brute.context_for(problem, "penalty"))
        if suits_partition(messages.network):
            finish(limited(partition_bound(context, messages.network), 200))
            shares.append(context.board.least / brute.optimum(problem, "penalty"))
    assert max(shares) <= 1 and np.median(shares) > 0.6


def test_the_bound_on_adjacent_channels_holds_and_is_close():
    shares = []
    for seed in range(8):
        rng, (a, b) = np.random.default_rng(seed), np.triu_indices(5, 1)
        rows = brute.Constraints.build(a, b, 1 + (rng.random(10) < 0.1), False, HARD).joined(
            brute.Constraints.build(a, b, 2, False, rng.integers(1, 900, 10) / 8),
            brute.Constraints.build([0], [0], 1 + seed % 2, False, HARD),
        )
        problem = solver.Problem.build(list("ABCDE"), rows, [2, 1, 1, 1, 1])
        problem = problem.restricted_to(np.arange(1, 8))
        context = brute.context_for(problem, "penalty")
        assert suits_adjacency(context.instance)
        finish(limited(adjacency_bound(context), 25))
        shares.append(context.board.least / brute.optimum(problem, "penalty"))
    assert max(shares) <= 1 and np.median(shares) > 0.6


def banded(size, seed):
    """Each transmitter is bound to the next three, so dynamic programming finds the optimum."""
    rng = np.random.default_rng(seed)
    cost, cell = rng.integers(1, 50, (size, 3)), np.repeat(np.arange(size), 3)
    other = cell - np.tile([1, 2, 3], size)
    rows = brute.Constraints.build(
        *(c[other >= 0] for c in (cell, other)), 1, False, cost.ravel()[other >= 0]
    )
    least = {(): 0}
    for prices in cost:
        paid = [
            ((f, *last[:2]), total + sum(p for p, g in zip(prices, last, strict=False) if f == g))
            for last, total in least.items()
            for f in range(3)
        ]
        least = dict(sorted(paid, key=lambda item: -item[1]))
    problem = solver.Problem.build(list(map(str, range(size))), rows)
    return problem.restricted_to(np.arange(1, 4)), min(least.values())


def test_search_along_a_tree_and_on_neighbourhoods_reach_the_optimum():
    problem, least = banded(45, 1)
    context, messages = passed(brute.context_for(problem, "penalty"))
    assert context.board.value > least
    work = search_neighbourhoods(context, messages)
    while context.board.value > least:
        next(work)
    work.close()
    assert context.board.best.method == "toulbar2 on a neighbourhood"
    context, messages = passed(brute.context_for(problem, "penalty"))
    finish(search_exactly(context, messages))
    assert context.board.bound == context.board.value == least
