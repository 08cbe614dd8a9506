"""What to try on a problem, from its best near clique's bound and its best sequential span."""

from dataclasses import replace

import numpy as np

from solver.analysis import rule
from solver.bounds.subgraphs import PATH
from solver.engine.board import Board
from solver.engine.instance import Instance
from solver.model.objective import Objective
from solver.model.result import AdvisedMethod, Classification
from solver.model.settled import SettledProblem

SUBGRAPH_BOUNDS = ("co-site", "spanning tree", "walk", PATH)

MEASURED_OBJECTIVES = (Objective.SPAN, Objective.LARGEST, Objective.ERRORS)

# On held-out problems, the clique method was not clearly better than the usual method. So the
# advice names both.
FOR_SPAN: dict[AdvisedMethod, str] = {
    "sequential": "The best sequential span is already optimal, so no search is needed.",
    "tabu": "Use tabu search: it most often finds the least span.",
    "clique": "Try the clique method or tabu search: the constraints are evenly spread.",
}
FOR_SPECTRUM: dict[AdvisedMethod, str] = {
    "sequential": "The best sequential assignment fits these channels, so no search is needed.",
    "clique": "Try the clique method or annealing: the near clique leaves room.",
    "annealing": "Use annealing: these channels are tight for the near clique.",
}
DESPITE_CLIQUE_GROUP = " The group suggests the clique method, but it seldom won on such problems."
DESPITE_OTHER_GROUP = " The group speaks against cliques, but they often won on such problems."
OUTLOOKS: dict[rule.Outlook, str] = {
    "certain": "Expect no errors.",
    "likely": "An assignment without errors is likely.",
    "open": "An assignment without errors may be found.",
    "unlikely": "A short search is unlikely to avoid all errors.",
    "impossible": "Errors cannot be avoided.",
}
NO_TABLE = "No advice: no whole table of sequential spans was made."
NO_SPAN = "No advice: no sequential assignment keeps all the rules."
ONLY_SPANS = "No advice: a run measures near cliques only for the span. Use fastui classify."
NO_BOUND = "No advice: no near clique was measured."
OUT_OF_TIME = "No advice: the time ran out."
DOMAINS = "No advice: the table ignores the domains, which may set the span here."


def why_inapplicable(problem: SettledProblem) -> str:
    """A sentence, if a span of the separations alone says nothing of this problem."""
    if ignored := [
        other.kind
        for other in problem.other_rules
        if not (other.is_binary and other.survives_shifting)
    ]:
        return f"No advice: its {ignored[0]} rules are beyond what the table and cliques measure."
    if problem.objective not in MEASURED_OBJECTIVES:
        return f"No advice: the objective is {problem.objective}, which was not studied. Use auto."
    if problem.fixed.any():
        return "No advice: the table ignores the fixed transmitters, which may set the span here."
    return ""


def leaves_room(instance: Instance, span: int) -> bool:
    """Whether the domains allow every assignment of that span, once it is shifted."""
    if not instance.problem.domains:
        return True
    return instance.can_shift and span <= instance.highest - instance.lowest


def with_bound(found: Classification, board: Board) -> Classification:
    """With the best bound on the board that a subgraph's separations prove."""
    proofs = [
        proof
        for method, proof in board.bounds.items()
        if proof.subgraph and (method in SUBGRAPH_BOUNDS or method.startswith("level-"))
    ]
    if not proofs or found.span is None:
        return found
    instance, best = board.instance, max(proofs, key=lambda proof: proof.value)
    bound = instance.span_of_level(instance.scale.level(int(best.value)))
    members = set(best.subgraph)
    is_member = np.array([label in members for label in instance.original.labels])
    return replace(
        found,
        bound=bound,
        bound_method=best.method,
        bound_cells=int(is_member.sum()),
        bound_transmitters=int(instance.original.demand[is_member].sum()),
        ratio=bound / found.span if found.span else 1.0,
    )


def for_span(found: Classification, is_attainable: bool = True) -> Classification:
    """`is_attainable` if the problem's domains allow the best sequential span."""
    span, bound = found.span, found.bound
    if span is None or bound is None:
        return replace(found, advice=NO_BOUND)
    if not is_attainable:
        # The expected spans were measured without domains.
        return _advising(found, rule.search_for_span(found.relative_variance), FOR_SPAN)
    found = _advising(found, rule.method_for_span(span, bound, found.relative_variance), FOR_SPAN)
    low, high = rule.expected_span(span, bound)
    expectation = f"Expect a span of {_range(low, high)}"
    if low < span:
        gain = _range(round(100 * (span - high) / span), round(100 * (span - low) / span))
        expectation += f", which is {gain}% below the sequential one"
    return replace(found, expected_span=(low, high), expectation=expectation + ".")


def for_spectrum(found: Classification, available: int) -> Classification:
    """`available` is the span of the channels on offer."""
    span, bound = found.span, found.bound
    if span is None or bound is None:
        return replace(found, advice=NO_BOUND)
    found = _advising(found, rule.method_for_spectrum(span, bound, available), FOR_SPECTRUM)
    expected, outlook = rule.expected_span(span, bound), rule.outlook(span, bound, available)
    expectation = f"The channels span {available}. {OUTLOOKS[outlook]}"
    if outlook == "impossible":
        least, most = rule.ERRORS_LEFT
        expectation += f" Expect {least:.0%} to {most:.0%} as many as a sequential run leaves."
    elif outlook != "certain":
        expectation += f" Expect to need a span of {_range(*expected)} for that."
    return replace(found, expected_span=expected, available_span=available, expectation=expectation)


def _advising(
    found: Classification, method: AdvisedMethod, words: dict[AdvisedMethod, str]
) -> Classification:
    if method == "sequential":
        return replace(found, approach="sequential", method=method, advice=words[method])
    if method == "clique":
        advice = words[method] + ("" if found.group == "clique" else DESPITE_OTHER_GROUP)
        return replace(found, approach="cliques", method=method, advice=advice)
    advice = words[method] + (DESPITE_CLIQUE_GROUP if found.group == "clique" else "")
    return replace(found, approach="whole", method=method, advice=advice)


def _range(low: int, high: int) -> str:
    return str(low) if low == high else f"{low} to {high}"


def advised_by_run(found: Classification, board: Board) -> Classification:
    """From the bounds that a run has proved anyway."""
    if reason := why_inapplicable(board.instance.original):
        return replace(found, advice=reason)
    if not board.instance.objective.measures_range:
        return replace(found, advice=ONLY_SPANS)
    if found.group is None or found.span is None:
        return found
    if not leaves_room(board.instance, found.span):
        return replace(found, advice=DOMAINS)
    return for_span(with_bound(found, board))
