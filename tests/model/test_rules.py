"""The seam for rules, tried with a kind that exists only here."""

from dataclasses import dataclass

import numpy as np
import pytest

import solver
from solver import Assignment, InputError, Options, Problem
from solver.engine.instance import Instance
from solver.model.rules.rule import Breaches, Rule
from solver.model.settled import SettledProblem


@dataclass(frozen=True)
class Even(Rule):
    cells: tuple
    kind = "even"
    survives_merging = survives_shifting = False

    def __len__(self):
        return len(self.cells)

    def check(self, cells, plan, objective, sample):
        odd = np.ones((np.isin(cells.cell_of, self.cells) & (plan.channels % 2 == 1)).sum(), int)
        yield Breaches(odd, odd > 0, 0, [])

    def renumbered(self, number):
        return Even(tuple(int(number[cell]) for cell in self.cells if number[cell] >= 0))

    def divided(self, parts, demand):
        return Even(tuple(np.flatnonzero(np.isin(parts.cell_of, self.cells))))

    def beyond_fixed(self, cells, fixed, objective):
        return self

    def obstacles(self, trial):
        return iter(())


TWINS = Problem.from_matrix([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
RULED = TWINS.with_rules([Even((2,))])


def test_the_checker_asks_every_rule():
    assert solver.check(RULED, Assignment([1, 3, 2])).valid
    assert solver.check(RULED, Assignment([1, 2, 3])).hard_violations == 1
    assert not solver.check(RULED.subset(np.array([0, 2])), Assignment([2, 3])).valid
    assert not RULED.subset(np.array([0, 1])).other_rules


def test_a_rule_can_forbid_merging_and_shifting():
    plain, ruled = (Instance(SettledProblem.of(problem)) for problem in (TWINS, RULED))
    assert (plain.problem.cells, plain.can_shift) == (1, True)
    assert (ruled.problem.cells, ruled.can_shift) == (3, False)


def test_a_method_that_does_not_handle_it_is_refused():
    with pytest.raises(InputError, match="tabu does not handle the problem's even rules"):
        solver.solve(RULED, Options(method="tabu"))
