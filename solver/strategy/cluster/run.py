"""A run on a dask cluster: rounds of tasks, each starting from the best assignment and bound.

The job's own process keeps the board, so whatever a worker sends passes the plain checker here,
and its bounds pass the verifier if they have certificates.
"""

import pickle
from collections import Counter
from collections.abc import Callable
from typing import Any

from solver.engine.board import Board
from solver.model.result import Event, StopReason
from solver.strategy.certifying.certifier import Certifier
from solver.strategy.cluster.connection import ClusterLost
from solver.strategy.cluster.rounds import ClusterState, Round
from solver.strategy.run import Run

FIRST_ROUND, LONGEST_ROUND, GROWTH = 2.0, 3600.0, 4


class ClusterRun(Run):
    """Its clock is that of its tasks, so waiting for a free worker costs no time. If the cluster
    is lost, it goes on in this process.
    """

    def __init__(self, address: str, *arguments: Any) -> None:
        self._address = address
        self._cluster: ClusterState | None = None
        self._cluster_steps: Counter[int] = Counter()
        super().__init__(*arguments)

    def seconds(self) -> float:
        return self._cluster.now if self._cluster else super().seconds()

    def steps_taken(self) -> int:
        return super().steps_taken() + self._cluster_steps.total()

    def _steps_of_stages(self) -> list[int]:
        here = enumerate(super()._steps_of_stages())
        return [steps + self._cluster_steps[index] for index, steps in here]

    def _warn_of_shortcomings(self, board: Board) -> None:
        """Only the stages that ran here are known well enough."""
        if self._searches:
            super()._warn_of_shortcomings(board)

    def _search(
        self, on_event: Callable[[Event], None], should_stop: Callable[[], bool]
    ) -> StopReason:
        board = self._open_board()
        self.certifier = Certifier(board)
        cluster = ClusterState(self._address, self.given_options, super().seconds(), self.certifier)
        self._cluster, self._cluster_steps = cluster, cluster.steps
        board.details["cluster"] = cluster.facts

        def tick() -> bool:
            self._deliver(on_event)
            return should_stop()

        try:
            return self._rounds(cluster, board, tick)
        except KeyboardInterrupt:
            return "interrupted"
        except ClusterLost as error:
            board.warn(f"the cluster is lost ({error}), so the run goes on here")
        finally:
            self._began += super().seconds() - cluster.now
            self._cluster = None
        return super()._search(on_event, should_stop)

    def _rounds(self, cluster: ClusterState, board: Board, tick: Callable[[], bool]) -> StopReason:
        # A method asked for by name runs to its own end, so it gets one round.
        is_auto = self.options.methods == ["auto"] and self.options.steps is None
        length = min(FIRST_ROUND, self.options.time / 4)
        network = pickle.dumps(self.problem)
        while not board.closed:
            left = max(self.search_time - self.seconds(), 0.05)
            is_last = not is_auto or left < 3 * length
            # Most jobs are proved in the first round, and need no more than one task.
            is_first = is_auto and not is_last and not cluster.facts["rounds"]
            with Round(cluster, board) as round_:
                round_.launch(network, left if is_last else length, is_first)
                reason = round_.follow(tick)
            if not board.closed and (is_last or reason == "interrupted"):
                return reason
            length = min(length * GROWTH, LONGEST_ROUND)
        return "proved"
