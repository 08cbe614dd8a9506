"""What to try on a problem, from its best near clique's bound and its best sequential span."""

from dataclasses import replace

import numpy as np

from solver.bounds.subgraphs import PATH
from solver.engine.board import Board
from solver.engine.instance import Instance
from solver.model.result import Classification
from solver.model.settled import SettledProblem

# docs/analysis.md has the ratios of the families that this divides.
NEARLY = 0.7
SUBGRAPH_BOUNDS = ("co-site", "spanning tree", "walk", PATH)

ADVICE = {
    "sequential": "The best sequential span is already optimal.",
    "cliques": "A near clique nearly sets the span: explore cliques.",
    "whole": "No near clique found comes close: search the whole problem.",
}
NO_TABLE = "No advice: no whole table of sequential spans was made."
NO_SPAN = "No advice: no sequential assignment keeps all the rules."
NO_BOUND = "No advice: no near clique was measured."
OUT_OF_TIME = "No advice: the time ran out."
DOMAINS = "No advice: the table ignores the domains, which may set the span here."


def why_inapplicable(problem: SettledProblem) -> str:
    """A sentence, if a span of the separations alone says nothing of this problem."""
    if ignored := [
        rule.kind for rule in problem.other_rules if not (rule.is_binary and rule.survives_shifting)
    ]:
        return f"No advice: its {ignored[0]} rules are beyond what the table and cliques measure."
    if not problem.objective.measures_range:
        return f"No advice: the objective is {problem.objective}, and the table measures spans."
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


def advised(found: Classification, is_attainable: bool = True) -> Classification:
    """`is_attainable` if the problem's domains allow the best sequential span."""
    if found.ratio is None:
        return replace(found, advice=NO_BOUND)
    if found.bound == found.span and is_attainable:
        return replace(found, approach="sequential", advice=ADVICE["sequential"])
    if found.ratio >= NEARLY:
        return replace(found, approach="cliques", advice=ADVICE["cliques"])
    return replace(found, approach="whole", advice=ADVICE["whole"])


def advised_by_run(found: Classification, board: Board) -> Classification:
    """From the bounds that a run has proved anyway."""
    if reason := why_inapplicable(board.instance.original):
        return replace(found, advice=reason)
    if found.group is None or found.span is None:
        return found
    if not leaves_room(board.instance, found.span):
        return replace(found, advice=DOMAINS)
    return advised(with_bound(found, board))
