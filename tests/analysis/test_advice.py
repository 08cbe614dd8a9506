from dataclasses import replace

import numpy as np
import pytest

import solver
from solver import Options, Problem
from solver.analysis import advice, classification_of, rule
from solver.building.families import at_random
from solver.settling import settle
from solver.strategy import Run

TRIANGLE = Problem.from_matrix([[0, 2, 2], [2, 0, 2], [2, 2, 0]])


@pytest.fixture(scope="module")
def triangle_class():
    return solver.classify(TRIANGLE)


def test_a_sparse_random_problem_is_searched_whole_and_repeatably():
    problem = at_random(20, 0.5, np.random.default_rng(0))
    found = solver.classify(problem)
    assert (found.approach, found.method) == ("whole", "tabu")
    assert found.bound <= found.expected_span[0] <= found.expected_span[1] < found.span
    assert found == solver.classify(problem)


@pytest.mark.parametrize("group", ["clique", "hexagonal", "direct"])
@pytest.mark.parametrize(("relative_variance", "method"), [(0.01, "clique"), (0.1, "tabu")])
def test_advice_against_the_group_says_why(triangle_class, group, relative_variance, method):
    found = replace(triangle_class, group=group, relative_variance=relative_variance, bound=3)
    found = advice.for_span(found)
    assert (found.method, found.approach) == (method, "cliques" if method == "clique" else "whole")
    assert ("The group" in found.advice) == ((group == "clique") != (method == "clique"))


@pytest.mark.parametrize(
    ("available", "method", "outlook"),
    [
        (79, "annealing", "impossible"),
        (80, "annealing", "open"),
        (97, "clique", "likely"),
        (100, "sequential", "certain"),
    ],
)
def test_the_advice_for_a_fixed_spectrum_follows_its_room(available, method, outlook):
    assert rule.method_for_spectrum(span=100, bound=80, available=available) == method
    assert rule.outlook(span=100, bound=80, available=available) == outlook


@pytest.mark.parametrize(
    ("channels", "method", "words"),
    [
        ("11-15", "sequential", "Expect no errors"),
        ("11-14", "annealing", "cannot be avoided"),
        ("1,2,9", None, "domains"),
    ],
)
def test_what_is_said_to_be_certain_on_a_fixed_spectrum(channels, method, words):
    found = classification_of(settle(TRIANGLE, Options(channels=channels)))
    assert found.method == method and words in found.advice + found.expectation


@pytest.mark.parametrize(
    ("options", "approach", "words"),
    [
        ({}, "sequential", "already optimal"),
        ({"objective": "largest", "channels": "11-20"}, "sequential", "already optimal"),
        ({"objective": "span", "channels": "1,10,20"}, None, "domains"),
        ({"objective": "span", "channels": "1-4"}, None, "domains"),
        ({"objective": "order"}, None, "the objective is order"),
    ],
)
def test_advice_is_given_only_where_it_applies(options, approach, words):
    options = Options(workers=1, **options)
    problem = settle(TRIANGLE, options)
    run = Run(problem, options)
    run.classifies = True
    for found in (vars(classification_of(problem)), run.execute().details["classification"]):
        assert (found["group"], found["span"], found["approach"]) == ("direct", 4, approach)
        assert found["bound"] == (4 if approach else None)
        assert words in found["advice"]
