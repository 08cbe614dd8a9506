"""Where trials run: on this machine's cores, or on a dask cluster."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from solver.model.settings import MAX_WORKERS
from solver.strategy.cluster.connection import connect, guard
from solver.studies.trial import Order, Outcome, run_trial


class Cores:
    """A future from `submit` has `add_done_callback`, and `outcome` takes it once it is done."""

    def __init__(self, count: int) -> None:
        self._count, self._is_closed = count, threading.Event()
        self._threads = ThreadPoolExecutor(count)

    def size(self) -> int:
        return self._count

    def submit(self, problem: bytes, order: Order) -> Any:
        return self._threads.submit(run_trial, problem, order, self._is_closed.is_set)

    def outcome(self, future: Any) -> Outcome:
        outcome: Outcome = future.result()
        return outcome

    def close(self) -> None:
        """Trials that have not ended are dropped. Each process ends with its thread."""
        self._is_closed.set()
        self._threads.shutdown(cancel_futures=True)


class Cluster:
    """Used as `Cores` is. Its methods raise `ClusterLost` once the scheduler is gone."""

    def __init__(self, address: str) -> None:
        self._client = connect(address)
        self._problems: dict[str, Any] = {}
        self._running: set[Any] = set()

    def size(self) -> int:
        with guard():
            if self._client.status != "running":
                raise OSError("the scheduler has gone")
            return min(int(sum(self._client.nthreads().values())), MAX_WORKERS)

    def submit(self, problem: bytes, order: Order) -> Any:
        from solver.strategy.cluster.worker import keep

        with guard():
            if order.problem not in self._problems:
                self._problems[order.problem] = self._client.submit(keep, problem, pure=False)
            future = self._client.submit(_work, self._problems[order.problem], order, pure=False)
        self._running.add(future)
        return future

    def outcome(self, future: Any) -> Outcome:
        self._running.remove(future)
        with guard():
            outcome: Outcome = future.result()
        return outcome

    def close(self) -> None:
        for future in (*self._running, *self._problems.values()):
            future.release()


def _work(problem: bytes, order: Order) -> Outcome:
    from solver.strategy.cluster.worker import release_watcher

    return run_trial(problem, order, release_watcher())
