"""A program written against release 1bc94a2. It uses every public name, and must never change."""

import math
import sys
from pathlib import Path

import solver
from solver import (
    Assignment,
    Bound,
    Classification,
    Event,
    Explanation,
    InputError,
    LowerBound,
    Objective,
    Options,
    Problem,
    Result,
    Score,
    Status,
)

files = Path(sys.argv[1])

problem = Problem.from_matrix(matrix=[[5, 2], [2, 5]], demand=[3, 2], labels=["North", "South"])
assert (problem.name, problem.objective, problem.warnings) == ("problem", None, ())
assert (problem.cells, problem.labels, list(problem.demand)) == (2, ("North", "South"), [3, 2])
assert (problem.size, list(problem.cell_of)) == (5, [0, 0, 0, 1, 1])
assert problem.transmitter_labels[3] == "South" and problem.matrix().tolist() == [[5, 2], [2, 5]]

events = []
options = Options(
    objective="span",
    channels="1-40",
    blocked="40",
    replan=False,
    method="sequential,tabu,auto",
    time=200,
    seed=2,
    workers=1,
    steps=3000,
    parameters={"tabu": {"runs": 2}},
)
start = Assignment(channels=[1, -1, -1, -1, -1], fixed=[True, False, False, False, False])
assert not start.is_whole and list(start.fixed) == [True, False, False, False, False]
result = solver.solve(
    problem=problem, options=options, start=start, on_event=events.append, should_stop=lambda: False
)
assert isinstance(result, Result) and result.assignment.is_whole
assert (result.status, result.objective) == (Status.OPTIMAL, Objective.SPAN) == ("optimal", "span")
assert (result.value, result.lower_bound, result.span, result.largest) == (10, 10, 10, 11)
assert (result.order, result.violations, result.errors, result.penalty) == (5, 0, 0, 0)
assert (result.problem, result.transmitters, result.cells, result.seed) == ("problem", 5, 2, 2)
assert (result.stop_reason, result.explanation, result.options.seed) == ("proved", None, 2)
assert result.seconds >= 0 <= result.compile_seconds and isinstance(result.found_by, str)
assert isinstance(result.warnings, tuple) and result.to_dict()["format_version"] == 1
assert isinstance(result.proof, Bound) and result.proof.value == 10
assert result.proof.method and isinstance(result.proof.subgraph, tuple)
for event in events:
    assert isinstance(event, Event) and event.seconds >= 0
    assert event.kind in ("assignment", "bound", "infeasible", "warning", "compiling")
    assert isinstance(event.method + event.text, str) and isinstance(event.subgraph, tuple)
assert [e.value for e in events if e.assignment][-1] == 10

score = solver.check(problem=problem, assignment=Assignment([1, 2, 11, 4, -1]), options=None)
assert isinstance(score, Score) and not score.valid
assert (score.value, score.span, score.order, score.largest) == (10, 10, 4, 11)
assert (score.errors, score.violations, score.penalty, score.hard_violations) == (4, 1, 0, 1)
assert (score.unassigned, score.outside_domain, score.moved_fixed) == ((4,), (), ())
assert [tuple(item) for item in score.broken] == [(0, 1, 5, False, 4, True)]

bound = solver.lower_bound(problem=problem, options=Options(time=200))
assert isinstance(bound, LowerBound) and bound.proof in bound.bounds
assert (bound.value, bound.best_value, bound.explanation) == (10, 10, None)
bound = solver.lower_bound(problem, Options(objective="span", channels="1-8", time=200))
why = bound.explanation
assert math.isinf(bound.value) and isinstance(why, Explanation) and "11" in why.text
assert (why.transmitters, why.needs, why.available) == (("North",), 11, 8)
assert (why.fixed, why.domains) == ((), ())

found = solver.classify(problem=problem)
assert isinstance(found, Classification) and found.group in ("direct", "clique", "hexagonal")
assert found.spans[found.ordering][found.rule] == found.span and found.advice
assert (found.density, round(found.variance, 2), found.relative_variance > 0) == (1, 2.16, True)

town = solver.read(path=files / "town.csv", format="matrix", drop_demands=False)
assert (town.name, town.size, solver.read(files / "town.csv", drop_demands=True).size) == (
    "town",
    7,
    4,
)
today = solver.read_assignment(path=files / "town.start.csv", problem=town)
assert today.channels.tolist() == [1, 6, 3, 9, -1, 12, 14] and today.fixed.sum() == 1
assert solver.solve(town, Options(replan=True, channels="1-20", time=200), start=today).value == 0

try:
    solver.read(files / "bad.csv")
except InputError as error:
    assert (error.file, error.line) == ("bad.csv", 2) and error.cause and error.remedy
else:
    raise AssertionError

assert {"span", "largest", "order", "errors", "violations", "penalty"} <= set(Objective)
assert {"optimal", "feasible", "infeasible", "unknown"} <= set(Status)
