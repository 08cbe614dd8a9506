"""The formula `channels`, written from docs/certificates.md alone, for plain separations."""

from itertools import combinations, count, groupby, pairwise

import pytest

import solver
from solver.settling import settle_for_search
from solver.verify.network import Network
from solver.verify.sat.channels import ChannelArgument
from solver.verify.subgraph import Subgraph

MATRIX, DEMAND = [[3, 2, 0], [2, 1, 4], [0, 4, 2]], [3, 1, 2]
TRUE, FALSE = 1, -1


def documented(objective, bound):
    numbers, clauses = count(2), [[TRUE]]
    # Without domains N is 0, and P and T are 1.
    top = 1 + sum(DEMAND) * (max(map(max, MATRIX)) + 1)
    m = {"span": bound, "largest": bound - 1, "order": top}[objective]

    def ladder():
        inner = [next(numbers) for _ in range(m - 1)]
        clauses.extend([-higher, lower] for lower, higher in pairwise(inner))
        return [TRUE, *inner, FALSE]

    def bar(a, b, separation):
        for i in range(m):
            for is_barred, run in groupby(range(m), lambda j, i=i: abs(i - j) < separation):
                if is_barred and (run := list(run)):
                    clauses.append([-a[i], a[i + 1], -b[run[0]], b[run[-1] + 1]])

    groups = [[ladder() for _ in range(members)] for members in DEMAND]
    for g, members in enumerate(groups):
        for a, b in pairwise(members):
            clauses.extend([-a[i], b[min(i + MATRIX[g][g], m)]] for i in range(m))
    for g, h in combinations(range(len(groups)), 2):
        barred = sum(abs(i - j) < MATRIX[g][h] for i in range(m) for j in range(m))
        for a, b in ((a, b) for a in groups[g] for b in groups[h]):
            bar(a, b, MATRIX[g][h])
            if 2 * barred > m * m:
                bar(b, a, MATRIX[g][h])
    if objective == "order":
        used, k = [next(numbers) for _ in range(m)], bound - 1
        for a in (a for members in groups for a in members):
            clauses.extend([-a[i], a[i + 1], used[i]] for i in range(m))
        some = [[TRUE, *[FALSE] * (k + 1)]]
        some += [[TRUE, *(next(numbers) for _ in range(k)), FALSE] for _ in used]
        for x, (before, now) in zip(used, pairwise(some), strict=True):
            for j in range(1, k + 2):
                clauses += [[-before[j], now[j]], [-x, -before[j - 1], now[j]]]
    return next(numbers) - 1, clauses


def simplified(clauses):
    return {frozenset(clause) - {FALSE} for clause in clauses if TRUE not in clause}


@pytest.mark.parametrize(("objective", "bound"), [("span", 9), ("largest", 9), ("order", 4)])
def test_a_stranger_gets_the_same_variables_and_clauses(objective, bound):
    problem = solver.Problem.from_matrix(MATRIX, DEMAND, ["A", "B", "C"])
    network = Network(settle_for_search(problem, solver.Options(objective=objective)))
    groups = [{label: members} for label, members in zip("ABC", DEMAND, strict=True)]
    formula = ChannelArgument(groups, str(bound)).formula(Subgraph(network, groups))
    variables, clauses = documented(objective, bound)
    assert formula.variables == variables == len(list(formula.meanings()))
    written = [clause for block in formula.blocks for clause in block.tolist()]
    assert simplified(written) == simplified(clauses)
