"""A program written against release caeb99a. It uses every public name, and must never change."""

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
    InternalError,
    LowerBound,
    Objective,
    Options,
    Problem,
    Result,
    Score,
    Status,
)

files = Path(sys.argv[1])

problem = Problem.from_matrix([[5, 2], [2, 5]], demand=[3, 2], labels=["North", "South"])
assert (problem.name, problem.objective, problem.warnings) == ("problem", None, ())
assert (problem.cells, problem.labels, list(problem.demand)) == (2, ("North", "South"), [3, 2])
assert (problem.size, list(problem.cell_of)) == (5, [0, 0, 0, 1, 1])
assert problem.transmitter_labels[3] == "South" and problem.matrix().tolist() == [[5, 2], [2, 5]]
assert Problem.from_matrix(matrix=[[0, 1], [1, 0]]).size == 2

events = []
options = Options(
    objective="span",
    channels="1-40",
    blocked="40",
    band="470-471/0.025",
    replan=False,
    move_cost=1,
    method="sequential,auto",
    time=100,
    seed=2,
    workers=1,
    steps=3000,
    parameters={"sequential": {"rule": "SAF"}},
)
start = Assignment(channels=[1, -1, -1, -1, -1], fixed=[True, False, False, False, False])
assert not start.is_whole and start.fixed.tolist() == [True, False, False, False, False]
result = solver.solve(
    problem=problem, options=options, start=start, on_event=events.append, should_stop=lambda: False
)
assert isinstance(result, Result) and result.assignment.is_whole
assert solver.check(problem, result.assignment).valid and result.assignment.channels[0] == 1
assert (result.status, result.objective) == (Status.OPTIMAL, Objective.SPAN) == ("optimal", "span")
assert (result.value, result.lower_bound, result.span, result.largest) == (10, 10, 10, 11)
assert (result.order, result.violations, result.errors, result.penalty) == (5, 0, 0, 0)
assert (result.problem, result.transmitters, result.cells, result.seed) == ("problem", 5, 2, 2)
assert (result.stop_reason, result.explanation, result.options.seed) == ("proved", None, 2)
assert result.seconds >= 0 <= result.compile_seconds and isinstance(result.found_by, str)
assert isinstance(result.warnings, tuple) and result.to_dict()["format_version"] == 1
assert isinstance(result.proof, Bound) and result.proof.value == 10
assert result.proof.method and set(result.proof.subgraph) <= {"North", "South"}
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
assert (score.unplaced, score.uncovered, score.uncoverable, len(score.broken)) == (1, 0, 0, 1)

bound = solver.lower_bound(problem=problem, options=Options(time=100))
assert isinstance(bound, LowerBound) and bound.proof in bound.bounds
assert (bound.value, bound.best_value, bound.explanation) == (10, 10, None)
narrow = Options(objective="span", channels="1-8", time=100)
bound = solver.lower_bound(problem, narrow)
why = bound.explanation
assert math.isinf(bound.value) and isinstance(why, Explanation) and why.text
assert "North" in why.transmitters and why.needs > why.available == 8
assert (why.fixed, why.domains) == ((), ())
result = solver.solve(problem, narrow)
assert (result.status, result.assignment, result.value) == (Status.INFEASIBLE, None, None)

found = solver.classify(problem=problem)
assert isinstance(found, Classification) and found.group in ("direct", "clique", "hexagonal")
assert found.spans[found.ordering][found.rule] == found.span and found.advice
assert (found.density, round(found.variance, 2), found.relative_variance > 0) == (1, 2.16, True)

assert solver.read(path=files / "city.csv", format="matrix", drop_demands=True).size == 4
assert solver.read(files / "sheets.xlsx", sheet="second", labels="both").labels == ("7", "8")
polish = solver.read(
    files / "polish.csv", columns="Ile=demand,Uwagi=ignore", encoding="cp1250", strict=True
)
assert (polish.labels, polish.size) == (("Łódź", "Kraków"), 3)
hertz = solver.read(files / "hertz.csv", band="150-151/0.025")
assert hertz.matrix()[1].tolist() == [2, 0, 1]
plan = solver.read_assignment(
    path=files / "renamed.csv",
    problem=hertz,
    columns="Wer=transmitter,Wo=channel",
    encoding="utf-8",
)
assert plan.channels.tolist() == [11, 21, 22] and not plan.fixed.any()

gsm = solver.read(files / "gsm.xlsx")
assert solver.solve(gsm, Options(replan=True, move_cost=5, time=100)).value == 5

crowd = solver.read(files / "crowd")
result = solver.solve(crowd, Options(time=100))
assert (crowd.objective, result.value, result.to_dict()["unplaced"]) == ("unplaced", 1, ["C"])
assert result.assignment.channels[-1] == -1 and solver.check(crowd, result.assignment).valid

score = solver.check(solver.read(files / "area"), Assignment([1, 2, 2]))
assert (score.value, score.uncovered, score.uncoverable) == (4, 4, 1)
assert math.isclose(score.covered_share, 7 / 11)

try:
    solver.solve(solver.read(files / "wrong.csv"))
except InputError as error:
    assert (error.file, error.line) == ("wrong.csv", 2) and error.cause and error.remedy
except InternalError as error:
    raise AssertionError(error.result) from error
else:
    raise AssertionError

assert {"span", "largest", "order", "errors", "violations", "penalty"} <= set(Objective)
assert (Objective.UNPLACED, Objective.UNCOVERED) == ("unplaced", "uncovered")
assert {"optimal", "feasible", "infeasible", "unknown"} <= set(Status)
