"""The rule of thumb behind the advice: which method to try, and what result to expect.

`benchmarks/classification.py` derives these figures and tests them; docs/analysis.md has the
results. `span` is the best sequential span, and `bound` the span that the best near clique needs.
"""

import math
from typing import Any, Literal

from solver.model.result import AdvisedMethod

Outlook = Literal["certain", "likely", "open", "unlikely", "impossible"]

EVEN_CONSTRAINTS = 0.02
"""Below this relative variance, all transmitters are constrained about alike."""
TIGHT_SPECTRUM = 1.08
"""A spectrum is tight if it spans less than so many times the bound."""
GAINS = ((0.9, (0.0, 0.08)), (0.7, (0.05, 0.22)), (0.0, (0.14, 0.28)))
"""From each ratio of bound to span: the least and the most that a search takes off the span."""
ERRORS_LEFT = 0.18, 0.54
"""Where errors cannot be avoided: the least and the most of the sequential errors that remain."""
PARAMETERS = {"tabu": {"runs": 1000}, "annealing": {"runs": 1000}, "clique": {"effort": 10}}
"""With the usual 10 runs, a search may end long before its time. With the usual effort, the
clique method may spend all of a short run on its first assignment."""


def search_for_span(relative_variance: float) -> AdvisedMethod:
    return "clique" if relative_variance < EVEN_CONSTRAINTS else "tabu"


def method_for_span(span: int, bound: int, relative_variance: float) -> AdvisedMethod:
    return "sequential" if bound == span else search_for_span(relative_variance)


def method_for_spectrum(span: int, bound: int, available: int) -> AdvisedMethod:
    """`available` is the span of the channels on offer."""
    if available >= span:
        return "sequential"
    return "annealing" if available < TIGHT_SPECTRUM * bound else "clique"


def expected_span(span: int, bound: int) -> tuple[int, int]:
    """The range that held what a short search reached on about four problems in five."""
    least, most = next(gains for ratio, gains in GAINS if bound >= ratio * span)
    return max(math.floor(span * (1 - most)), bound), max(math.ceil(span * (1 - least)), bound)


def outlook(span: int, bound: int, available: int) -> Outlook:
    """Of an assignment that breaks nothing. The two extremes are proved."""
    if available >= span:
        return "certain"
    if available < bound:
        return "impossible"
    low, high = expected_span(span, bound)
    return "likely" if available >= high else "open" if available >= low else "unlikely"


def parameters_of(method: str) -> dict[str, dict[str, Any]]:
    """Those with which an advised method was measured."""
    return {method: dict(PARAMETERS[method])} if method in PARAMETERS else {}
