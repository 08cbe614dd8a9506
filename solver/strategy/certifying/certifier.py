"""From a run's bounds to the best certificate that can be had in the time."""

import math
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

import msgspec
import numpy as np

from solver.bounds.subgraphs import Subgraphs
from solver.engine.board import Board, Witnesses
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.strategy.certifying.branching import Branching
from solver.strategy.certifying.refuting import channels_argument, refutation
from solver.verify.argument import VerifiedBound
from solver.verify.certificate import AnyArgument, Certificate, derive
from solver.verify.limits import INFEASIBLE, MOST_BYTES, Refusal, Value, limit_json, written
from solver.verify.network import Network, cell_names
from solver.verify.sat.formula import RefutedArgument


class Certifier:
    """`best` is always a certificate that has been verified, and what it proves."""

    def __init__(self, board: Board) -> None:
        self._board, self.network = board, Network(board.instance.original, math.inf)
        self.best: tuple[Certificate, VerifiedBound] | None = None

    @property
    def certified(self) -> Value:
        return self.best[1].value if self.best else -1

    @property
    def _target(self) -> Value:
        return INFEASIBLE if self._board.infeasible else self._board.least

    def offer(self, arguments: list[AnyArgument], log: bytes = b"") -> None:
        """As the verifier will read them. One that it refuses is of no use, and no harm."""
        with suppress(Refusal, msgspec.ValidationError):
            content = msgspec.json.encode(arguments)
            limit_json(content)
            arguments = msgspec.json.decode(content, type=list[AnyArgument])
            found = derive(self.network, arguments, log)
            if (best := self._board.best) and found.value > best.score.exact_value:
                raise RuntimeError(f"a checked value of {best.score.value} contradicts {found}")
            if found.value > self.certified and len(content) < 0.99 * MOST_BYTES:
                self.best = Certificate(written(found.value), arguments, log), found

    def arguments(self, witnesses: Witnesses) -> list[AnyArgument]:
        problem, names = self.network.problem, cell_names(self.network.problem)
        each = zip(problem.cell_of.tolist(), self.network.is_regular.tolist(), strict=True)
        name_of = [names[cell] if is_regular else "" for cell, is_regular in each]
        return [
            witness.argument(witness.groups(name_of))
            for witness in witnesses
            if len(witness.transmitters)
        ]

    def run(self, context: Context, has_time: Callable[[], bool]) -> Slices[None]:
        """What the bounds have left behind is always tried. Searches need time."""
        self.offer([])
        unrefuted = self.take_witnesses(self._board)
        works = [self._refute(unrefuted), self._branch(), self._bound_again(context)]
        with ExitStack() as stack:
            works = [stack.enter_context(closing(work)) for work in works]
            while works and self.certified < self._target and has_time():
                work = works.pop(0)
                with suppress(Refusal, StopIteration):
                    next(work)
                    works.append(work)
                yield

    def take_witnesses(self, board: Board) -> list[RefutedArgument]:
        """Gives those that still need a refutation."""
        unrefuted = list[RefutedArgument]()
        for value, witnesses in sorted(
            board.witnesses.copy().values(), key=lambda entry: -entry[0]
        ):
            if value > self.certified:
                arguments = self.arguments(witnesses)
                if arguments and isinstance(arguments[0], RefutedArgument):
                    unrefuted.append(arguments[0])
                else:
                    self.offer(arguments)
        return unrefuted

    def _refute(self, arguments: list[RefutedArgument]) -> Slices[None]:
        """After these, the subgraph of the run's own proof, and then the whole problem."""
        network, proof, problem = self.network, self._board.proof, self.network.problem
        bound = self._target if network.objective.is_strict else self._target - network.floor
        is_inside = np.isin(problem.labels, proof.subgraph if proof else ())
        parts = [is_inside] if is_inside.any() and not is_inside.all() else []
        for part in (*parts, np.ones(problem.cells, bool)):
            arguments.append(channels_argument(network, np.flatnonzero(part), bound))
        for argument in arguments:
            with suppress(Refusal):
                if (log := (yield from refutation(network, argument))) is not None:
                    self.offer([argument], log)  # type: ignore[list-item]
            yield

    def _branch(self) -> Slices[None]:
        network = self.network
        if network.objective.is_strict or self._target == INFEASIBLE:
            return
        branching = Branching(network, self._target - network.floor)
        try:
            yield from branching.run()
        finally:
            self.offer([branching.argument])

    def _bound_again(self, context: Context) -> Slices[None]:
        """Another method may have closed the run before the subgraphs had their turn."""
        if self.network.objective.is_strict:
            board = Board(context.instance)
            subgraphs = Subgraphs(Context(context.instance, board, context.rng))
            for work in (subgraphs.quick(), subgraphs.thorough()):
                for _ in work:
                    if board.infeasible or board.least >= self._target:
                        break
                    yield
                self.take_witnesses(board)
