"""The statistical tests. They know nothing of studies.

SciPy takes over half a second to import, so that waits until a test needs it.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

LEVEL = 0.05
MOST_EXACT = 50
"""With more differences than this, SciPy uses the normal approximation."""
LEAST_BLOCKS = 6
"""With fewer, the chi-squared approximation of Friedman's test is too poor to quote."""


class SignedRanks(NamedTuple):
    statistic: float
    p: float
    effect: float
    """The rank-biserial correlation: 1 if all differences are negative, -1 if all are positive."""


class Friedman(NamedTuple):
    statistic: float
    p: float
    concordance: float
    """Kendall's W: 1 if all blocks give the same order."""


def ranks(items: Sequence[Any]) -> list[float]:
    """The least has rank 1, and equals share their mean rank. The items may be tuples."""
    ordered = sorted(items)
    return [(bisect_left(ordered, item) + bisect_right(ordered, item) + 1) / 2 for item in items]


def wilcoxon(differences: Sequence[float]) -> SignedRanks:
    """The two-sided signed-rank test. Zeros are dropped, and a difference may be infinite."""
    kept = [difference for difference in differences if difference]
    signed = map(math.copysign, ranks([abs(difference) for difference in kept]), kept)
    return _test_ranks(tuple(sorted(signed))) if kept else SignedRanks(0.0, 1.0, 0.0)


@lru_cache(maxsize=4096)
def _test_ranks(signed: tuple[float, ...]) -> SignedRanks:
    sizes = [abs(rank) for rank in signed]
    total, positive = sum(sizes), sum(rank for rank in signed if rank > 0)
    statistic = float(min(positive, total - positive))
    has_ties = len(set(sizes)) < len(sizes)
    if has_ties and len(sizes) <= MOST_EXACT:
        p = _p_with_ties(sizes, statistic)
    else:
        from scipy import stats

        p = float(stats.wilcoxon(signed).pvalue)
    return SignedRanks(statistic, p, (total - 2 * positive) / total)


def _p_with_ties(sizes: list[float], statistic: float) -> float:
    """Count the choices of signs that give each sum of ranks. Doubled ranks are whole.

    SciPy's permutation method gives the same, but tries the choices one by one. That takes a
    tenth of a second for ten seeds, and twice as long for each seed more.
    """
    ways = np.zeros(int(2 * statistic) + 1)
    ways[0] = 1
    for size in sizes:
        shift = int(2 * size)
        ways[shift:] = ways[shift:] + ways[:-shift]
    return min(1.0, math.ldexp(2 * ways.sum(), -len(sizes)))


def holm(p_values: Sequence[float], tests: int) -> list[float]:
    """Correct for so many `tests`. Those that are not given count as having p = 1."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for done, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (tests - done) * p_values[index])
        corrected[index] = min(highest, 1.0)
    return corrected


def blocks_needed(tests: int) -> int:
    """The fewest with which one of so many tests can be significant: n give p >= 2 / 2^n."""
    return math.ceil(math.log2(2 * tests / LEVEL))


def friedman(blocks: Sequence[Sequence[Any]]) -> Friedman | None:
    """Each block has a score for each of three or more rivals. `None` where it does not apply."""
    if len(blocks) < LEAST_BLOCKS or len(blocks[0]) < 3:
        return None
    ranked = np.array([ranks(block) for block in blocks])
    if np.ptp(ranked) == 0:
        return None
    from scipy import stats

    statistic, p = map(float, stats.friedmanchisquare(*ranked.T))
    return Friedman(statistic, p, statistic / (len(blocks) * (len(blocks[0]) - 1)))
