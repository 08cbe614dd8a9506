import numpy as np

import solver
from solver import Options
from tests import brute


def textbook_domains(problem):
    domains = [
        {fixed} if fixed >= 0 else set(problem.domain(cell).tolist())
        for fixed, cell in zip(brute.pinned(problem).tolist(), problem.cell_of, strict=True)
    ]
    arcs = [arc for row, t, u in brute.pairs(problem) for arc in ((row, t, u), (row, u, t))]
    while True:
        before = sum(map(len, domains))
        for row, t, u in arcs:
            domains[t] = {
                f for f in domains[t] if any(not brute.shortfall(row, f, g) for g in domains[u])
            }
        if sum(map(len, domains)) == before:
            return domains


def test_domain_sizes_are_those_of_textbook_arc_consistency():
    compared = 0
    for seed in range(150):
        problem = brute.varied_problem(seed, domains=True)
        expected = list(map(len, textbook_domains(problem)))
        result = solver.solve(problem, Options(steps=3, workers=1))
        # Two rows of one pair may contradict each other, which no single arc shows.
        if min(expected) and not (result.proof and result.proof.method == "duplex distance"):
            compared += 1
            assert result.domain_sizes.sizes.tolist() == expected, seed
        else:
            assert result.assignment is None
    assert compared > 80


def test_pruning_keeps_every_valid_assignment():
    for seed in range(400):
        problem = brute.varied_problem(seed, domains=True)
        plans = brute.valid_plans(problem, "span", 8)
        instance = brute.context_for(problem).instance
        spectrum = instance.pruned(instance.graph, instance.channels(1, 8))
        for t in np.flatnonzero(~instance.problem.fixed) if len(plans) else ():
            slots = spectrum.slots(plans[:, instance.origin[t]])
            assert spectrum.allowed[instance.problem.cell_of[t], slots].all(), seed
