import math
import random

import numpy as np
import pytest

from solver.studies.records import Improvement, Trial
from solver.studies.results.comparing import Significance
from solver.studies.results.measures import measure, time_to_target
from solver.studies.results.significance import blocks_needed, holm, ranks, wilcoxon
from solver.studies.results.verdict import verdict
from solver.studies.results.writing import summary_rows
from tests.studies.findings import FAILED, NOT_ENDED, findings


@pytest.fixture
def stats():
    """At the top, every process that collects the tests would import it."""
    from scipy import stats

    return stats


def compared(**columns):
    return measure(findings({"p": columns})).problems[0].comparison


def said(values):
    return " ".join(verdict(measure(findings(values))))


@pytest.mark.parametrize("size", [1, 6, 25, 80])
def test_without_ties_the_test_is_scipys(stats, size):
    differences = np.random.default_rng(size).normal(0.3, 1, size)
    expected = stats.wilcoxon(differences)
    assert wilcoxon(list(differences))[:2] == pytest.approx((expected.statistic, expected.pvalue))


def test_with_ties_and_zeros_the_test_is_scipys_permutation_test(stats):
    draw = random.Random(1)
    for _ in range(12):
        differences = [1, -1, *(draw.randint(-2, 3) for _ in range(draw.randint(1, 8)))]
        kept = np.array([amount for amount in differences if amount])
        signed = np.sign(kept) * stats.rankdata(abs(kept))
        expected = stats.permutation_test(
            (signed,), np.sum, permutation_type="samples", vectorized=True
        )
        assert wilcoxon(differences).p == pytest.approx(expected.pvalue)


def test_signed_ranks_by_hand():
    # The ranks are 1.5, 1.5, 3 and 4. Three of 16 choices of signs give a sum of 1.5 or less.
    assert wilcoxon([-1, 1, 0, -2, -math.inf]) == (1.5, 6 / 16, 0.7)
    assert wilcoxon([0, 0]) == (0, 1, 0)
    assert ranks([5, 1, 5, 9]) == [2.5, 1, 2.5, 4]


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005], 4) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.01, 0.5], 10) == pytest.approx([0.1, 1])


@pytest.mark.parametrize(("configurations", "needed"), [(2, 6), (3, 7), (6, 10), (64, 17)])
def test_the_seeds_that_are_said_to_be_needed_are_just_enough(configurations, needed):
    assert blocks_needed(math.comb(configurations, 2)) == needed
    for seeds, outcome in ((needed - 1, Significance.TOO_FEW), (needed, Significance.SIGNIFICANT)):
        pairs = compared(**{f"c{value}": [value] * seeds for value in range(configurations)}).pairs
        assert {pair.outcome for pair in pairs} == {outcome}
        assert all((pair.p_holm <= 0.05) == (seeds == needed) for pair in pairs)


def test_of_many_configurations_the_leader_is_tested_with_the_correction_for_all_pairs():
    pairs = compared(**{f"c{value}": [20 - value] * 12 for value in range(10)}).pairs
    assert [pair.first for pair in pairs] == ["c9"] * 9
    assert pairs[0].p_holm == pytest.approx(45 * 2 / 2**12)


def test_friedman_is_scipys(stats):
    columns = np.random.default_rng(0).integers(0, 5, (4, 9)).tolist()
    found = compared(**dict(zip("abcd", columns, strict=True))).friedman
    expected = stats.friedmanchisquare(*columns)
    assert found == pytest.approx((*expected, expected.statistic / 27))
    assert compared(a=[1] * 9, b=[1] * 9, c=[1] * 9).friedman is None


def test_decimal_values_tie_as_they_are_written():
    comparison = compared(a=[0.1, 0.2], b=[0.3, 0.0])
    assert comparison.ranks == {"a": 1.5, "b": 1.5}
    assert comparison.pairs[0].effect == 0


def test_the_summary_by_hand():
    first, second = summary_rows(findings({"p": {"a": [10, 14, 10, 10], "b": [12] * 4}}, bound=10))
    expected = {"best": 10, "median": 10, "mean": 11, "deviation": 2, "gap": 1 / 11, "rank": 1}
    # The trials reach the target at the steps 10, never, 30 and 40.
    expected |= {"target": 10, "reached": 3, "optimal": 3, "median_steps_to_target": 35}
    expected |= {"expected_steps_to_target": 60, "expected_seconds_to_target": 0.6}
    assert {key: first[key] for key in expected} == pytest.approx(expected)
    assert second["reached"] == 0
    assert second["median_steps_to_target"] is second["expected_steps_to_target"] is None


def test_a_given_target_replaces_the_best_value():
    (row,) = summary_rows(findings({"p": {"a": [10, 12, 13]}}, target=12))
    assert (row["target"], row["reached"]) == (12, 2)


def test_a_good_start_that_is_thrown_away_has_not_reached_the_target():
    trace = [Improvement(0, step, value, "tabu") for step, value in ((1, 5), (2, 9), (7, 5))]
    assert time_to_target(Trial(value=5, trace=trace), 5, "steps") == 7
    assert time_to_target(Trial(value=9, trace=trace[:2]), 5, "steps") == math.inf


@pytest.mark.parametrize("lost", [None, FAILED])
def test_trials_without_an_assignment_flatter_nothing(lost):
    study = findings({"p": {"lucky": [1] + [lost] * 11, "steady": [50] * 12}}, bound=1)
    lucky, steady = summary_rows(study)
    assert lucky["mean"] is lucky["median"] is lucky["gap"] is None
    assert (lucky["mean_of_assigned"], lucky["assigned"], lucky["rank"]) == (1, 1, 2)
    assert lucky["expected_steps_to_target"] == (None if lost else 1110)
    assert steady["rank"] == 1
    (pair,) = measure(study).problems[0].comparison.pairs
    assert (pair.better, pair.wins, pair.losses) == ("steady", 11, 1)


def test_two_that_always_fail_are_not_called_equal():
    pairs = compared(a=[1, 2], b=[FAILED] * 2, c=[None] * 2).pairs
    assert pairs[-1].outcome is Significance.NO_VALUES


def test_ranks_use_only_the_seeds_that_all_have_ended():
    comparison = compared(a=[5, 5, 100], b=[6, 6, NOT_ENDED])
    assert (comparison.blocks, comparison.ranks) == (2, {"a": 1, "b": 2})


def test_the_scale_of_a_problem_gives_it_no_weight():
    def overall(scale):
        values = {f"p{index}": {"a": [10], "b": [12 + index]} for index in range(7)}
        values["large"] = {"a": [101 * scale], "b": [100 * scale]}
        values["hopeless"] = {"a": [None], "b": [None]}
        return measure(findings(values)).overall

    assert overall(1).pairs == overall(10**6).pairs
    assert (overall(1).blocks, overall(1).ranks) == (8, {"a": 9 / 8, "b": 15 / 8})
    assert overall(1).pairs[0].p == pytest.approx(4 / 2**8)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"a": [1] * 6, "b": [2] * 6}, "It is significantly better than “b”."),
        ({"a": [1], "b": [2]}, "With only 1 seed, no paired test could be significant; at least 6"),
        ({"a": [1, 3] * 4, "b": [3, 2] * 4}, "No difference was found between it and “b”"),
        ({"a": [1] * 9, "b": [1] * 8 + [2]}, "It ties with “b” on too many seeds to tell."),
        ({"a": [0, 0], "b": [0, 0]}, "All values are equal"),
        ({"a": [1] * 7, "b": [1] * 7, "c": [2] * 7}, "“a” equals “b” on every seed."),
        ({"a": [1] * 6, "b": [2] * 6, "c": [3] * 6}, "they are not all alike"),
        ({"a": [2] * 20, "b": [1] * 19 + [99]}, "it is significantly worse than “b”"),
        ({"a": [1, 2]}, "There is one configuration"),
        ({"a": [None], "b": [FAILED]}, "No trial found an assignment"),
        ({"a": [1], "b": [NOT_ENDED]}, "Too few trials have ended"),
    ],
)
def test_the_verdict_tells_the_cases_apart(columns, words):
    assert words in said({"p": columns})


def test_many_problems_are_counted():
    values = {f"p{index}": {"a": [1, 1], "b": [1, 1 + index]} for index in range(9)}
    text = said(values)
    assert "On 8 problems, no paired test could be significant" in text
    assert "On 1 problem, all values are equal." in text
    assert "Over the 9 problems: “a” has the best mean rank, 1.06. It is significantly" in text
