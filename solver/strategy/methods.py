"""The methods by name: one interface for `--method`, job files and the API."""

from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.model.rules.overlap import Overlap
from solver.model.rules.separation import Constraints
from solver.search.fasoft.heuristic import prepare_runs
from solver.search.fasoft.overflow import folded
from solver.search.fasoft.sequential import SequentialVariant, sequential
from solver.strategy.parameters import parse_parameters


@dataclass(frozen=True)
class Method:
    """Named by module, so that a run imports only the kernels of the methods it uses."""

    module: str
    entry: str
    parameters: str
    start: str = ""
    handles: tuple[str, ...] = tuple(
        rule.kind for rule in (Constraints, Modulo, Forbidden, Overlap, SameBlock)
    )
    """The kinds of rule that its assignments keep."""

    def load(self, name: str) -> Any:
        return getattr(import_module(f"solver.{self.module}"), name)

    def parse(self, name: str, given: dict[str, Any]) -> Any:
        """Its parameters, with the defaults. Raises `InputError` for a wrong one."""
        return parse_parameters(name, self.load(self.parameters), given)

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


class ConstructiveMethod(Method):
    """Makes only assignments that break nothing."""

    def work(self, name: str, context: Context, parameters: Any) -> Slices[None]:
        return folded(context, partial(self.load(self.entry), parameters=parameters), name)


class Sequential(Method):
    """A builder that keeps the value of each of its variants."""

    def work(self, name: str, context: Context, parameters: Any) -> Slices[None]:
        note = None if context.is_trial else partial(_note_variant, context.board, name)
        return folded(context, partial(sequential, parameters=parameters, note=note), name)


def _note_variant(board: Board, name: str, measure: str, variant: SequentialVariant) -> None:
    tables = board.details.get("variants", {})
    rows = [*tables[name]["rows"], variant._asdict()] if name in tables else [variant._asdict()]
    board.details["variants"] = tables | {name: {"measure": str(measure), "rows": rows}}


METHODS = {
    "sequential": Sequential("search.fasoft.sequential", "sequential", "SequentialParameters"),
    "backtracking": Method(
        "search.fasoft.exhaustive", "backtrack", "ExhaustiveParameters", start="greedy_start"
    ),
    "forward-checking": Method(
        "search.fasoft.exhaustive", "check_forward", "ExhaustiveParameters", start="greedy_start"
    ),
    "annealing": Heuristic("search.fasoft.annealing", "anneal", "AnnealingParameters"),
    "tabu": Heuristic("search.fasoft.tabu", "tabu", "TabuParameters"),
    "genetic": Heuristic("search.fasoft.genetic", "genetic", "GeneticParameters"),
    "pyramid": Heuristic("search.fasoft.genetic", "pyramid", "PyramidParameters"),
    "hill-climb": Heuristic("search.fasoft.hill_climb", "hill_climb", "HillClimbParameters"),
    "clique": Method("strategy.exploration.method", "clique_method", "CliqueParameters"),
    "ordering-genetic": ConstructiveMethod(
        "search.fasoft.orderings", "breed_orderings", "OrderingGeneticParameters"
    ),
    "ordering-annealing": ConstructiveMethod(
        "search.fasoft.orderings", "anneal_orderings", "OrderingAnnealingParameters"
    ),
}
