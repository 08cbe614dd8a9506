import itertools
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np

from solver.engine.compiling.scale import Scale
from solver.model.costs import Costs

SIZES = ["1e-13", "3e-13", "0.0009", "0.3333333333333333", "1", "40", "1000000.0001", "1e12"]
SIZES += ["0.4444444444444444", "0.7"]


def totals(seed, room):
    """The scale of a few costs, and for some choices of them its level and its exact sum."""
    given = [Decimal(size) for size in random.Random(seed).choices(SIZES, k=5)]
    scale = Scale.fitting(Costs.of(given), np.ones(5, np.int64), 1, room)
    levels = scale.whole(Costs.of(given))
    assert levels.sum() < room
    choices = list(itertools.product([0, 1], repeat=5))[1::5]
    sums = [sum(Fraction(cost) for cost in itertools.compress(given, choice)) for choice in choices]
    return scale, zip((np.array(choices) @ levels).tolist(), sums, strict=True)


def test_a_level_never_overstates_a_value_and_is_exact_where_it_says_so():
    kinds = set()
    for seed in range(60):
        scale, each = totals(seed, 1 << (52, 30, 8)[seed % 3])
        kinds.add((len(scale.tiers) > 1, scale.is_exact))
        for level, value in each:
            assert scale.value(level) <= value and level <= scale.level(value), seed
            if scale.is_exact:
                assert (scale.value(level), scale.level(value)) == (value, level), seed
    assert len(kinds) == 4


def test_the_smallest_costs_still_count_beside_the_largest():
    costs = Costs.of([Decimal("1e12"), Decimal("1e-13"), Decimal("2e-13")])
    scale = Scale.fitting(costs, np.ones(3, np.int64), 1, 1 << 52)
    assert scale.is_exact and scale.whole(costs).tolist() == [4, 1, 2]
