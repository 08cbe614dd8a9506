"""The methods by name."""

from collections.abc import Callable

from solver.model.assignment import Assignment
from solver.model.board import Context, Slices
from solver.model.errors import unknown_name
from solver.model.options import Options
from solver.model.problem import Problem
from solver.strategy.auto import Launch, auto

Stage = Callable[[Context, Launch], Slices[None]]


def stages(options: Options, problem: Problem, start: Assignment | None) -> list[Stage]:
    for name in [*options.methods, *options.parameters]:
        if name != "auto":
            raise unknown_name("method", name, ["auto"])
    return [auto for _ in options.methods]
