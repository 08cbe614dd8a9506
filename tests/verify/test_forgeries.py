"""However a certificate or its problem is changed, no more is certified than is true."""

import json
import math
import os
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
from pysat.solvers import Cadical195

import solver
from solver.model.costs import HARD
from solver.verify.costs.crowds import CrowdArgument
from solver.verify.limits import Refusal, written
from solver.verify.network import Network, cell_names
from solver.verify.sat.channels import ChannelArgument
from solver.verify.sat.duplex import DuplexArgument
from solver.verify.spans.carriers import CarrierArgument
from solver.verify.spans.clique import CliqueArgument
from solver.verify.spans.tree import TreeArgument
from solver.verify.subgraph import Subgraph
from tests import brute
from tests.bounds.test_costs import crowded
from tests.crossing import drawing, oracle
from tests.crossing.trial import FIRST_SEED, settled
from tests.verify.forging import branched, certified, mutants, witnessed

SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("FASTUI_PROBLEMS", "100")))


def drawn(folder):
    for seed in SEEDS:
        network = drawing.draw(seed)
        if not (oracle.is_contradictory(network) or oracle.is_refused(network)):
            yield seed, network, settled(network, folder, seed), oracle.optimum(network)


def weakened(network, rng):
    """With one rule dropped, or made narrower or cheaper."""
    rows = list(network.rows)
    row = rows.pop(rng.randrange(len(rows)))
    if row.is_priced and rng.random() < 0.5:
        rows.append(row._replace(penalty=row.penalty // Decimal(2)))
    elif not row.relation and type(row.separation) is int and row.separation > 1:
        rows.append(row._replace(separation=row.separation - 1))
    return replace(network, rows=rows)


def is_satisfiable(formula):
    with Cadical195([row for block in formula.blocks for row in block.tolist()]) as sat:
        return sat.solve()


def test_changed_numbers_and_weakened_rules_in_drawn_networks(tmp_path):
    seen = Counter()
    for seed, network, problem, least in drawn(tmp_path):
        view, binary = Network(problem), problem.is_binary
        honest = [arguments for _, arguments in witnessed(problem) if arguments] if binary else []
        # A prover that aims too high must fall short.
        honest += filter(None, (branched(problem, aim) for aim in (least, least + view.grain)))
        for arguments in honest:
            seen[type(arguments[0]).__name__.removesuffix("Argument")] += 1
            for forged in (arguments, *mutants(arguments, seed, 6)):
                assert (certified(view, forged) or 0) <= least, (seed, forged)
        if honest and network.rows:
            weaker = weakened(network, random.Random(seed))
            with suppress(solver.InputError):
                view = Network(settled(weaker, tmp_path, seed))
                least = oracle.optimum(weaker)
                seen["weakened"] += 1
                assert all((certified(view, claim) or 0) <= least for claim in honest), seed
    assert min(seen[kind] for kind in ("Clique", "Path", "Message", "weakened")) > 3, seen


def test_any_groups_at_all(tmp_path):
    positive = 0
    for seed, _, problem, least in drawn(tmp_path):
        rng, view = random.Random(seed), Network(problem)
        for _ in range(3):
            names = [cell_names(problem)[cell] for cell in problem.cell_of if rng.random() < 0.9]
            rng.shuffle(names)
            parts = rng.randint(1, max(len(names), 1))
            groups = [dict(Counter(names[part::parts])) for part in range(parts)]
            spans = [
                kind(groups, excess=rng.random() < 0.3)
                for kind in (CliqueArgument, TreeArgument, CarrierArgument)
            ]
            for argument in (*spans, CrowdArgument(groups)):
                value = certified(view, [argument]) or 0
                assert value <= least, (seed, argument)
                positive += value > view.floor
    assert positive > len(SEEDS) // 2


def test_a_formula_for_too_high_a_bound_cannot_be_refuted(tmp_path):
    tried = 0
    for seed, _, problem, least in drawn(tmp_path):
        view, names = Network(problem), cell_names(problem)
        groups = [{names[c]: n} for c in range(problem.cells) if (n := len(view.free(c)))]
        if least == math.inf or not groups:
            continue
        above = least + Fraction(1, 10**30) - (0 if problem.objective.is_strict else view.floor)
        for bound in (above, math.inf):
            argument = ChannelArgument(groups, written(bound), seed % len(groups))
            with suppress(Refusal):
                assert is_satisfiable(argument.formula(Subgraph(view, groups))), seed
                tried += 1
    assert tried > len(SEEDS) // 2


def test_the_colouring_of_duplex_links_is_exact_for_ends_that_need_only_differ():
    for seed in range(12):
        rng, (a, b) = np.random.default_rng(seed), np.triu_indices(6, 1)
        is_link = (a % 2 == 0) & (b == a + 1)
        rows = brute.Constraints.build(a, b, np.where(is_link, 10, rng.random(15) < 0.35), is_link)
        problem = solver.Problem.build(list("ABCDEF"), rows)
        kept = [np.array([1, 2, 3])[rng.permutation(3)[: rng.integers(1, 4)]] for _ in range(3)]
        problem = problem.with_domains(
            [np.append(domain, domain + 10) for domain in kept for _ in "ab"]
        )
        view, groups = Network(brute.settled(problem, "order")), [{name: 1} for name in "ABCDEF"]
        least = brute.optimum(problem, "order")
        for bound in range(1, 9):
            formula = DuplexArgument(groups, str(bound), 1).formula(Subgraph(view, groups))
            assert is_satisfiable(formula) == (bound > least), (seed, bound)


def adjacent(seed):
    rng, (a, b) = np.random.default_rng(seed), np.triu_indices(5, 1)
    rows = brute.Constraints.build(a, b, 1, False, HARD).joined(
        brute.Constraints.build(a, b, 2, False, rng.integers(1, 900, 10) / 8),
        brute.Constraints.build([0], [0], 1 + seed % 2, False, HARD),
    )
    problem = solver.Problem.build(list("ABCDE"), rows, [2, 1, 1, 1, 1])
    return problem.restricted_to(np.arange(1, 8))


def cells(seed):
    rng = np.random.default_rng(seed)
    matrix = np.triu(rng.integers(0, 3, (3, 3)), 1)
    return solver.Problem.from_matrix(matrix + matrix.T + 2 * np.eye(3, dtype=int), [2, 2, 1])


def test_each_bound_is_certified_in_full_and_survives_no_forgery():
    seen = Counter()
    cases = [(crowded(seed), "penalty") for seed in (0, 4, 5, 8)]
    cases += [(adjacent(seed), "penalty") for seed in range(2)]
    cases += [(cells(seed), "span") for seed in range(4)]
    cases += [
        (cells(seed).restricted_to(np.arange(1, 4)), objective)
        for seed in range(2)
        for objective in ("errors", "violations", "unplaced")
    ]
    for seed, (problem, objective) in enumerate(cases):
        stated = brute.settled(problem, objective)
        view, cheaper = Network(stated), problem.with_all_rules([problem.constraints[1:]])
        weaker = Network(brute.settled(cheaper, objective))
        least, less = (math.inf, math.inf)
        if objective != "unplaced":
            least, less = (brute.optimum(each, objective) for each in (problem, cheaper))
        for value, arguments in witnessed(stated):
            seen[type(arguments[0]).__name__.removesuffix("Argument")] += 1
            assert value <= certified(view, arguments) <= least, (seed, arguments)
            assert (certified(weaker, arguments) or 0) <= less, (seed, arguments)
            for forged in mutants(arguments, seed, 25):
                assert (certified(view, forged) or 0) <= least, (seed, forged)
    kinds = "Clique Tree Path Walk DisjointCliques Crowd Semidefinite Linear Correlation"
    assert set(seen) == {*kinds.split(), "CorrelatedSpan"}


def test_a_chain_of_sets_from_an_earlier_release_survives_no_forgery():
    folder = Path(__file__).parent / "stored" / "chain-of-sets"
    proof = json.loads((folder / "costs.proof.json").read_text())
    problem = solver.read(folder / "input" / "costs.csv").restricted_to(np.arange(1, 4))
    view, least = Network(brute.settled(problem, "penalty")), brute.optimum(problem, "penalty")
    assert 0 < certified(view, proof["arguments"]) <= least
    for forged in mutants(proof["arguments"], 1, 60):
        assert (certified(view, forged) or 0) <= least, forged
