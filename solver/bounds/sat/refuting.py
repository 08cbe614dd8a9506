"""Refuting a value by SAT, on a subgraph that grows only as far as it must.

While the subgraph can be assigned, the cells with the smallest reduced domains are added to it.
So it ends either refuted, which raises the bound, or as an assignment of the whole.
"""

from contextlib import closing

import numpy as np

from solver.bounds.sat.cadical import Cadical, RemoteCadical
from solver.bounds.sat.encoding import Encoding, clause_estimate
from solver.engine.consistency import exclude_fixed, free_demand
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.search.fitting.eviction import Eviction

METHOD = "SAT"
MOST_CLAUSES = 2_000_000
MOST_LOCAL_CLAUSES = 20_000
MOST_WINDOWS = 2000
MOST_TABLE = 20_000_000


class FormulaTooLarge(Exception):
    pass


def refute(context: Context) -> Slices[None]:
    """Work upwards from the bound. With no assignment known, first ask whether there is one."""
    with closing(Refuter(context)) as refuter:
        try:
            yield from refuter.run()
        except (FormulaTooLarge, EOFError, OSError):
            # The helper may have been killed for its memory; the other bounds still stand.
            return


class Refuter:
    def __init__(self, context: Context) -> None:
        self.context, self.board, self.instance = context, context.board, context.instance
        self.graph = self.instance.hard_graph
        self._solvers = (Cadical(), RemoteCadical())
        self._core = np.zeros(0, np.int64)

    def close(self) -> None:
        for solver in self._solvers:
            solver.close()

    def run(self) -> Slices[None]:
        board, step = self.board, 1
        if not board.best and (yield from self._decide(None))[0]:
            board.refute(METHOD, self._with_fixed())
        while self.instance.objective.is_strict and board.best and not board.closed:
            if not len(self._core):
                self._core = board.proof_cells
            # Easy refutations are taken in strides, which stay well short of the best value.
            target = int(board.bound) - 1 + min(step, max(int(board.value - board.bound) // 3, 1))
            is_refuted, effort = yield from self._decide(target)
            if is_refuted:
                board.prove(target + 1, METHOD, self._with_fixed())
            step = 2 * step if is_refuted and effort < 2 else max(step // 2, 1)
            yield

    def _with_fixed(self) -> Ints:
        """The subgraph, and the fixed transmitters that narrow its domains."""
        problem, graph = self.instance.problem, self.graph
        fixed = np.unique(graph.cell_of[problem.fixed])
        if not self.instance.objective.counts_channels:
            fixed = np.intersect1d(fixed, graph.other[graph.edges_of(self._core)[1]])
        return np.union1d(self._core, fixed).astype(np.int64)

    def _is_moot(self, target: int | None) -> bool:
        board = self.board
        return bool(board.best) if target is None else not board.bound <= target < board.value

    def _decide(self, target: int | None) -> Slices[tuple[bool, int]]:
        """Whether no assignment has a value of `target` or less, and the slices it took."""
        instance, graph = self.instance, self.graph
        counts_channels = target is not None and instance.objective.counts_channels
        windows = [(instance.lowest, instance.ample)]
        if target is not None and not counts_channels:
            windows = instance.windows(target)
        if not windows or windows[-1][1] < instance.fixed_channels.max(initial=0):
            return True, 0
        channels = instance.channels(windows[0][0], windows[-1][1])
        if len(windows) > MOST_WINDOWS or len(channels) * graph.cells > MOST_TABLE:
            raise FormulaTooLarge
        spectrum = instance.spectrum(windows[0][0], windows[-1][1])
        exclude_fixed(graph, spectrum)
        encoding, at_most = Encoding(graph, spectrum), None
        if len(windows) > 1:
            encoding.within_one_of(windows)
        if target is not None and counts_channels and target < len(channels):
            encoding.count_channels()
            at_most = encoding.at_most(target)
        everything = np.arange(graph.cells)
        is_large = clause_estimate(graph, spectrum, everything) > MOST_LOCAL_CLAUSES
        solver, is_new, slices = self._solvers[is_large], True, 0
        cells = self._core if len(self._core) else np.argsort(-graph.degrees(True))[:1]
        while True:
            self._grow(encoding, cells)
            if is_new and instance.can_shift:
                busiest = int(cells[graph.degrees(True)[cells].argmax()])
                encoding.favour_lower_half(busiest, len(channels))
            answer = solver.ask(is_new, encoding.take(), at_most if is_new else None)
            is_new = False
            while answer is None and not self._is_moot(target):
                slices += 1
                yield
                answer = solver.ask(False, [], None)
            if answer is False or self._is_moot(target):
                return answer is False, slices
            partial = encoding.decode(answer)
            cells = yield from self._extend(partial, self._room(partial, target, windows), encoding)
            if self._is_moot(target):
                return False, slices

    def _room(self, partial: Ints, target: int | None, windows: list[tuple[int, int]]) -> Ints:
        """The channels over which `partial` may be extended without passing `target`."""
        instance, used = self.instance, np.unique(partial[partial != NONE])
        if target is not None and instance.objective.counts_channels:
            return used
        holding = ((low, high) for low, high in windows if low <= used[0] and used[-1] <= high)
        return instance.channels(*next(holding, (used[0], used[-1])))

    def _grow(self, encoding: Encoding, cells: Ints) -> None:
        partners = self.graph.partner[cells]
        self._core = np.union1d(self._core, np.union1d(cells, partners[partners != NONE]))
        if clause_estimate(self.graph, encoding.spectrum, self._core) > MOST_CLAUSES:
            raise FormulaTooLarge
        for cell in self._core[~encoding.included[self._core]].tolist():
            encoding.include(cell)

    def _extend(self, partial: Ints, channels: Ints, encoding: Encoding) -> Slices[Ints]:
        """Try to complete an assignment of the subgraph, and return the cells to add to it."""
        instance, graph = self.instance, self.graph
        if partial.min() != NONE:
            if not self.board.offer(partial, METHOD).valid:
                raise RuntimeError("the checker refused an assignment from the SAT solver")
            return np.zeros(0, np.int64)
        if spectrum := instance.pruned(graph, channels):
            search = Eviction(graph, spectrum, self.context.rng, partial)
            if search.advance(2_000_000):
                self.board.offer(search.channels(), f"{METHOD} and eviction")
        yield
        around = encoding.spectrum
        held = around._replace(
            allowed=around.allowed & np.isin(around.channel, channels), fixed=around.slots(partial)
        )
        return self._tightest(held, ~encoding.included)

    def _tightest(self, held: Spectrum, outside: Ints) -> Ints:
        graph = self.graph
        exclude_fixed(graph, held)
        free = free_demand(graph, held)
        cells = np.flatnonzero(outside & (free > 0))
        slack = held.allowed[cells].sum(axis=1) - free[cells] * np.maximum(graph.cosite[cells], 1)
        ties = graph.row_sums(graph.separation * ~outside[graph.other])[cells]
        return cells[np.lexsort((-ties, slack))[: 1 + len(self._core) // 10]]
