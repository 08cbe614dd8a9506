"""The methods by name: one interface for `--method`, job files and the API."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from msgspec import Struct

from solver.bounds.packing import packing_bound
from solver.bounds.subgraphs import Subgraphs
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.model.errors import InputError, unknown_name
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.model.rules.overlap import Overlap
from solver.model.rules.separation import Constraints
from solver.model.settings import METHOD_NAMES, Options
from solver.model.settled import SettledProblem
from solver.search.fasoft.heuristic import prepare_runs
from solver.search.fasoft.overflow import folded
from solver.strategy.auto.tasks import auto
from solver.strategy.parameters import parse_parameters
from solver.strategy.scheduler import Launch, Task


@dataclass(frozen=True)
class Stage:
    """A part of a run. `begin` is its first task, which may launch others."""

    begin: Callable[[Context, Launch], Slices[None]]
    is_named: bool = False
    """Whether it is a method other than `auto`. Its first task then only makes its start."""


class NoParameters(Struct):
    pass


@dataclass(frozen=True)
class Method:
    """Named by module, so that a run imports only the kernels of the methods it uses."""

    module: str
    entry: str
    parameters: str = "Parameters"
    start: str = ""
    handles: tuple[str, ...] = tuple(
        rule.kind for rule in (Constraints, Modulo, Forbidden, Overlap, SameBlock)
    )
    """The kinds of rule that its assignments keep."""

    def load(self, name: str) -> Any:
        return getattr(import_module(f"solver.{self.module}"), name)

    def prepare(self, name: str, context: Context, parameters: Any) -> Slices[list[Slices[None]]]:
        """Makes the method's start, which is off its budget. Returns the method's own work."""
        if self.start:
            yield from self.load(self.start)(context)
        return [self.work(name, context, parameters)]

    def work(self, name: str, context: Context, parameters: Any) -> Slices[None]:
        work: Slices[None] = self.load(self.entry)(context, parameters)
        return work


class Heuristic(Method):
    """Improves whole assignments, in several runs that the cores share."""

    def prepare(self, name: str, context: Context, parameters: Any) -> Slices[list[Slices[None]]]:
        return prepare_runs(context, name, partial(self.load(self.entry), parameters), parameters)


class Builder(Method):
    """Makes only assignments that break nothing."""

    def work(self, name: str, context: Context, parameters: Any) -> Slices[None]:
        return folded(context, partial(self.load(self.entry), parameters=parameters), name)


METHODS = {
    "sequential": Builder("search.fasoft.sequential", "sequential"),
    "backtracking": Method("search.fasoft.exhaustive", "backtrack", start="greedy_start"),
    "forward-checking": Method("search.fasoft.exhaustive", "check_forward", start="greedy_start"),
    "annealing": Heuristic("search.fasoft.annealing", "anneal"),
    "tabu": Heuristic("search.fasoft.tabu", "tabu"),
    "genetic": Heuristic("search.fasoft.genetic", "genetic"),
    "pyramid": Heuristic("search.fasoft.genetic", "pyramid", "PyramidParameters"),
    "hill-climb": Heuristic("search.fasoft.hill_climb", "hill_climb"),
    "clique": Method("strategy.exploration.method", "clique_method"),
    "ordering-genetic": Builder("search.fasoft.orderings", "breed_orderings", "GeneticParameters"),
    "ordering-annealing": Builder(
        "search.fasoft.orderings", "anneal_orderings", "AnnealingParameters"
    ),
}


def parameter_type(name: str) -> type[Struct]:
    if name == "auto":
        return NoParameters
    if name not in METHODS:
        raise unknown_name("method", name, METHOD_NAMES)
    kind: type[Struct] = METHODS[name].load(METHODS[name].parameters)
    return kind


def stages(options: Options, problem: SettledProblem) -> list[Stage]:
    """A stage for each method of the list. Raises `InputError` for anything unknown."""
    parameters = {
        name: parse_parameters(name, parameter_type(name), options.parameters.get(name, {}))
        for name in [*options.methods, *options.parameters]
    }
    for name in (name for name in options.methods if name != "auto"):
        if problem.objective.may_leave_out:
            cause = f"the method {name} leaves none unplaced"
            raise InputError(cause, "Leave --method out, or give auto").about("method")
        if kinds := [rule.kind for rule in problem.rules if rule.kind not in METHODS[name].handles]:
            cause = f"the method {name} does not handle the problem's {kinds[0]} rules"
            raise InputError(cause, "Leave --method out, or give auto").about("method")
    return [
        Stage(auto) if name == "auto" else Stage(partial(_begin, name, parameters[name]), True)
        for name in options.methods
    ]


def unused_parameters(options: Options) -> list[str]:
    """A warning for each method that has parameters, but is not run."""
    return [
        f"the method {name} is not run, so its parameters are not used: {', '.join(given)}. "
        f"Give --method {name}, or leave them out"
        for name, given in options.parameters.items()
        if given and name not in options.methods
    ]


def _begin(name: str, parameters: Struct, context: Context, launch: Launch) -> Slices[None]:
    # Forked in any case, so that the method's random numbers do not depend on the bounds.
    beside = context.fork()
    if context.proves and not context.board.bounds:
        launch([Task(quick_bounds(beside), takes_steps=False)])
    with context.off_clock():
        works = yield from METHODS[name].prepare(name, context, parameters)
    launch(map(Task, works))


def quick_bounds(context: Context) -> Slices[None]:
    """What runs beside a method that was asked for by name."""
    objective = context.instance.objective
    if objective.is_strict:
        yield from Subgraphs(context).quick()
    elif objective.counts_breaches or objective.pays_penalties:
        yield from limited(packing_bound(context), 40)
