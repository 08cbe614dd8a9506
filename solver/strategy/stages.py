"""The stages of a run: one for each method of `--method`, with its parameters and its share."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import msgspec

from solver.bounds.packing import packing_bound
from solver.bounds.subgraphs import Subgraphs
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.model.errors import InputError, about, quoted
from solver.model.methods import METHOD_NAMES, MethodFunction, name_of
from solver.model.result import StopReason
from solver.model.settings import Options, as_plain_data
from solver.model.settled import SettledProblem
from solver.search.fasoft.user_search import place_of
from solver.strategy.auto.tasks import auto
from solver.strategy.methods import METHODS, Heuristic, Method
from solver.strategy.parameters import StageParameters, parse_parameters, refuse_unknown
from solver.strategy.scheduler import Launch, Task
from solver.strategy.user_methods import UserMethod, installed_method, user_method

_LABEL = re.compile(r"[\w-]+")


@dataclass(frozen=True)
class Stage:
    """A part of a run. `begin` is its first task, which may launch others."""

    begin: Callable[[Context, Launch], Slices[None]]
    name: str = ""
    """With its label. A stage that is no method has none."""
    method: Method | None = None
    """For a method other than `auto`. Its first task only makes its start."""
    parameters: Any = None
    share: float = 1
    """Its weight in the time or the steps."""

    def record(self, steps: int) -> dict[str, Any]:
        """What a result says of it."""
        record = {"name": self.name, "method": self.name.partition(":")[0]}
        if isinstance(self.method, UserMethod):
            record["function"] = f"{self.method.module}:{name_of(self.method.function)}"
            parameters = self.parameters
        else:
            parameters = msgspec.to_builtins(self.parameters) or {}
        return record | {
            "share": self.share,
            "steps": steps,
            "parameters": as_plain_data(parameters),
        }

    def shortcoming(self, steps: int, reason: StopReason | None, board: Board) -> str | None:
        """A warning, if the result says little about a named method that has taken these steps."""
        if self.method and not steps:
            if board.closed:
                return f"the method {self.name} did no work: the run was proved before it began"
            return f"the method {self.name} did no work: the run was stopped before it began"
        is_cut_short = not board.closed and reason != "finished"
        if (
            isinstance(self.method, Heuristic)
            and is_cut_short
            and not board.finished_runs[self.name]
        ):
            return f"the method {self.name} finished none of its runs. Give it more time or steps"
        return None


def check_methods(options: Options) -> None:
    """Raises `InputError` for an unknown method or parameter, or a label that is not allowed."""
    _stages_by_name(options)


def stages(options: Options, problem: SettledProblem) -> list[Stage]:
    """Raises `InputError` like `check_methods`, and for a method that does not suit the problem."""
    by_name = _stages_by_name(options)
    listed = [by_name[name] for name in options.stage_names]
    for stage in listed:
        if stage.method:
            _require_suitable(stage.name, stage.method, problem)
    return listed


def user_functions(options: Options) -> list[MethodFunction]:
    """Those of the stages whose method is a user's, whether given or installed."""
    methods = (stage.method for stage in _stages_by_name(options).values())
    return [method.function for method in methods if isinstance(method, UserMethod)]


def unused_parameters(options: Options) -> list[str]:
    """A warning for each method or stage that has parameters, but is not run."""
    used = {*options.methods, *options.stage_names}
    return [
        f"the method {name} is not run, so its parameters are not used: {', '.join(given)}. "
        f"Give --method {name}, or leave them out"
        for name, given in options.parameters.items()
        if given and name not in used
    ]


def _stages_by_name(options: Options) -> dict[str, Stage]:
    """Also those that only have parameters, so that these are checked too."""
    names = dict.fromkeys([*options.stage_names, *options.parameters])
    return {name: _stage(name, options) for name in names}


def _stage(name: str, options: Options) -> Stage:
    method_name, has_label, label = name.partition(":")
    method = _method(method_name, options)
    if has_label and not _LABEL.fullmatch(label):
        cause = f"the label of {quoted(name)} is not understood"
        raise InputError(cause, "Use letters, digits, - and _, as in tabu:long").about(name)
    given = options.parameters.get(method_name, {}) | options.parameters.get(name, {})
    of_stage = {key: given.pop(key) for key in StageParameters.__struct_fields__ if key in given}
    with about(name):
        share = parse_parameters(name, StageParameters, of_stage).share
        if method is None:
            refuse_unknown(name, given, ())
            return Stage(auto, name, share=share)
        parameters = method.parse(name, given)
    return Stage(partial(_begin, name, method, parameters), name, method, parameters, share)


def _method(name: str, options: Options) -> Method | None:
    """`None` for `auto`."""
    functions = [function for function in options.functions if name_of(function) == name]
    if not functions:
        return METHODS.get(name) if name in METHOD_NAMES else installed_method(name)
    if name in METHOD_NAMES or any(function != functions[0] for function in functions):
        cause = f"two methods have the name {quoted(name)}"
        raise InputError(cause, "Rename your function", *place_of(functions[-1]))
    return user_method(name, functions[0])


def _require_suitable(name: str, method: Method, problem: SettledProblem) -> None:
    if problem.objective.may_leave_out:
        cause = f"the method {name} cannot leave transmitters unplaced"
    elif problem.max_changes is not None:
        cause = f"the method {name} does not handle the problem's limit on the changes"
    elif kinds := [rule.kind for rule in problem.rules if rule.kind not in method.handles]:
        cause = f"the method {name} does not handle the problem's {kinds[0]} rules"
    else:
        return
    raise InputError(cause, "Leave --method out, or give auto").about("method")


def _begin(
    name: str, method: Method, parameters: Any, context: Context, launch: Launch
) -> Slices[None]:
    # Forked in any case, so that the method's random numbers do not depend on the bounds.
    beside = context.fork()
    if context.proves and not (context.is_trial or context.board.bounds):
        launch([Task(quick_bounds(beside), takes_steps=False)])
    context = replace(context, label=name.partition(":")[2])
    with context.off_clock():
        works = yield from method.prepare(name, context, parameters)
    launch(Task(work, may_hang=isinstance(method, UserMethod)) for work in works)


def quick_bounds(context: Context) -> Slices[None]:
    """What runs beside a method that was asked for by name."""
    objective = context.instance.objective
    if objective.is_strict:
        yield from Subgraphs(context).quick()
    elif objective.counts_breaches or objective.pays_penalties:
        yield from limited(packing_bound(context), 40)
