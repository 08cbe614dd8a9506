"""Classifying a problem by the ordering that gives its best sequential span (section 6)."""

import math
import time
from dataclasses import dataclass

import numpy as np

from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import compiler
from solver.engine.ordering import DEGREE_ORDERINGS, order_transmitters
from solver.engine.slices import Slices, finish
from solver.model.result import Classification
from solver.model.settled import SettledProblem
from solver.search.fasoft.sequential import RULES, Builder

GROUPS = {"GLF1": "direct", "GSL": "hexagonal", "SL": "hexagonal", "GLF2": "clique"}
ADVICE = {
    "clique": "A small, busy part of the network probably sets the span: assign its clique first, "
    "then extend that to the rest.",
    "hexagonal": "The difficulty is spread evenly, as on a regular grid, so cliques are unlikely "
    "to help: search the whole problem.",
    "direct": "The least span is probably easy to find: a direct search, or even the best "
    "sequential assignment, should come close to it.",
}


@dataclass(frozen=True)
class Features:
    density: float
    variance: float
    relative_variance: float


def features(graph: Graph) -> Features:
    size = len(graph.cell_of)
    degree = graph.degrees(generalised=True).astype(float)
    mean = float(degree @ graph.demand) / size
    variance = float((degree - mean) ** 2 @ graph.demand) / size
    ends = int(graph.degrees(generalised=False) @ graph.demand)
    return Features(ends / max(size * (size - 1), 1), variance, variance / mean**2 if mean else 0.0)


def estimated_seconds(graph: Graph) -> float:
    return 24 * 2e-8 * float(graph.demand @ np.diff(graph.start) + 20 * len(graph.cell_of))


def classify_problem(problem: SettledProblem, seconds: float = math.inf) -> Slices[Classification]:
    own = problem.bare() if problem.is_binary else problem.separations_only()
    return classify(Instance(own), seconds)


def classification_of(problem: SettledProblem, seconds: float = math.inf) -> Classification:
    return finish(classify_problem(problem, seconds))


def _fill_table(instance: Instance, spans: dict[str, dict[str, int | None]]) -> Slices[None]:
    if instance.problem.domains or instance.problem.fixed.any():
        instance = Instance(instance.original.bare())
    builder = Builder(instance)
    for ordering in DEGREE_ORDERINGS:
        yield
        order = order_transmitters(instance, instance.graph, ordering)
        for rule in RULES:
            channels = yield from builder.assign(order, rule)
            span = None if channels is None else int(np.ptp(channels))
            spans.setdefault(ordering, {})[str(rule)] = span
            yield


def classify(instance: Instance, seconds: float = math.inf) -> Slices[Classification]:
    """Domains and fixed transmitters are left out: the class is that of the constraint matrix.

    A table that is not whole after so many seconds gives no group.
    """
    end, measured = time.monotonic() - compiler.seconds + seconds, features(instance.graph)
    spans: dict[str, dict[str, int | None]] = {}
    for _ in _fill_table(instance, spans) if seconds else ():
        if time.monotonic() - compiler.seconds > end:
            break
        yield
    is_whole = sum(map(len, spans.values())) == len(DEGREE_ORDERINGS) * len(RULES)
    found = [
        (span, ordering, rule)
        for ordering, row in spans.items()
        for rule, span in row.items()
        if span is not None
    ]
    # The sort is stable, so of equal spans the one tried first decides.
    found.sort(key=lambda entry: entry[0])
    telling = next((ordering for _, ordering, _ in found if ordering in GROUPS), None)
    group = GROUPS.get(telling or "") if is_whole else None
    advice = ADVICE.get(group or "", "No whole sequential table was made, so there is no group.")
    if group and found[0][1] != telling:
        advice = f"{found[0][1]} won, which says nothing; this is the group of {telling}. {advice}"
    return Classification(
        group=group,
        ordering=found[0][1] if found else None,
        rule=found[0][2] if found else None,
        span=found[0][0] if found else None,
        advice=advice,
        density=measured.density,
        variance=measured.variance,
        relative_variance=measured.relative_variance,
        spans=spans,
    )
