"""A run on a dask cluster: rounds of tasks, each starting from the best assignment and bound.

The job's own process keeps the board, so whatever a worker sends passes the plain checker here.
"""

import contextlib
import functools
import pickle
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from solver.engine.board import Board
from solver.model.assignment import Assignment
from solver.model.errors import InputError, quoted
from solver.model.options import MAX_WORKERS
from solver.model.result import Bound, Event, Result, StopReason
from solver.strategy.run import GRACE, Run

SILENCE = 10.0
"""After so many seconds without a word from a task, the cluster is asked whether it has workers."""
FIRST_ROUND, LONGEST_ROUND, GROWTH = 2.0, 3600.0, 4
STRAGGLING = 0.3
TICK = 0.03


class ClusterLost(Exception):
    pass


@functools.cache
def _connection(address: str) -> Any:
    import distributed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return distributed.Client(address, set_as_default=False)


def connect(address: str) -> Any:
    """A client of the scheduler at `address`, kept for this process's later jobs."""
    try:
        if _connection(address).status != "running":
            _connection.cache_clear()
        return _connection(address)
    except ImportError:
        remedy = "Install fastui with its extra, as in pip install '.[cluster]'"
        raise InputError("--scheduler needs dask.distributed", remedy) from None
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        cause = f"no scheduler answers at {quoted(address)} ({str(error)[:80]})"
        raise InputError(cause, "Start one with dask scheduler, and give its address") from None


class ClusterRun(Run):
    """Its clock is that of its tasks, so waiting for a free worker costs no time. If the cluster
    is lost, it goes on in this process.
    """

    def __init__(self, address: str, *arguments: Any) -> None:
        self.address = address
        self.now: float | None = None
        self.hosts: set[str] = set()
        self.facts = {"rounds": 0, "tasks": 0, "workers": 0}
        super().__init__(*arguments)

    def seconds(self) -> float:
        return super().seconds() if self.now is None else self.now

    def _search(
        self, on_event: Callable[[Event], None], should_stop: Callable[[], bool]
    ) -> StopReason:
        board = self._open_board()
        self.now, board.details["cluster"] = super().seconds(), self.facts

        def tick() -> bool:
            self._deliver(on_event)
            return should_stop()

        try:
            return self._rounds(board, tick)
        except KeyboardInterrupt:
            return "interrupted"
        except ClusterLost as error:
            board.warn(f"the cluster is lost ({error}), so the run goes on here")
        finally:
            self._began += super().seconds() - self.now
            self.now = None
        return super()._search(on_event, should_stop)

    def _rounds(self, board: Board, tick: Callable[[], bool]) -> StopReason:
        # A method asked for by name runs to its own end, so it gets one round.
        is_auto = self.options.methods == ["auto"] and self.options.steps is None
        length = min(FIRST_ROUND, self.options.time / 4)
        network = None
        while not board.closed:
            left = max(self.options.time - self.seconds(), 0.05)
            is_last = not is_auto or left < 3 * length
            # Most jobs are proved in the first round, and need no more than one task.
            is_first = is_auto and not is_last and network is None
            with _Round(self, board) as round_:
                network = round_.send((self.given, self.start)) if network is None else network
                round_.launch(network, left if is_last else length, is_first)
                reason = round_.follow(tick)
            if not board.closed and (is_last or reason == "interrupted"):
                return reason
            length = min(length * GROWTH, LONGEST_ROUND)
        return "proved"


class _Round:
    """Whatever dask raises inside it becomes `ClusterLost`."""

    def __init__(self, run: ClusterRun, board: Board) -> None:
        self._run, self._board, self._began = run, board, run.seconds()
        self._tasks: list[Any] = []

    def __enter__(self) -> "_Round":
        with _guard():
            self._client = connect(self._run.address)
            import distributed

            self._queue = distributed.Queue(f"fastui-{secrets.token_hex(8)}", self._client)
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(ClusterLost), _guard():
            for task in self._tasks:
                task.release()
            self._queue.close()

    def send(self, network: object) -> Any:
        from solver.strategy.cluster.worker import keep

        with _guard():
            return self._client.submit(keep, pickle.dumps(network), pure=False)

    def launch(self, network: Any, seconds: float, alone: bool) -> None:
        from solver.strategy.cluster.worker import TaskOrder, work

        run, board = self._run, self._board
        self._end = self._began + seconds
        best = None if board.channels is None else Assignment(board.channels)
        with _guard():
            threads = max(min(sum(self._client.nthreads().values()), MAX_WORKERS), 1)
            for index in range(1 if alone else run.given_options.workers or threads):
                seed = (run.options.seed + run.facts["tasks"] * 1_000_003) % 2**63
                options = replace(run.given_options, time=seconds, seed=seed, workers=1)
                order = TaskOrder(options, best, board.proof, index == 0, self._queue.name)
                self._tasks.append(self._client.submit(work, network, order, pure=False))
                run.facts["tasks"] += 1
        run.facts["rounds"] += 1

    def follow(self, tick: Callable[[], bool]) -> StopReason:
        reason: StopReason = "time"
        heard, ended = time.monotonic(), float("inf")
        while self._tasks and time.monotonic() < ended + STRAGGLING:
            if tick():
                return "interrupted"
            time.sleep(TICK)
            with _guard():
                if self._client.status != "running":
                    raise OSError("the scheduler has gone")
                done = [task for task in self._tasks if task.done()]
                news = [pickle.loads(item) for item in self._queue.get(batch=True)]
                heard = time.monotonic() if news or done else heard
                if time.monotonic() > heard + SILENCE and not self._client.nthreads():
                    raise OSError("it has no workers")
                results = [task.result() for task in done]
            self._tasks = [task for task in self._tasks if task not in done]
            for item in news:
                self._hear(item.worker, item.seconds, item.events)
            for result in results:
                reason = self._take(result)
            # A task that proves the job impossible goes on to say why.
            if self._board.closed and (results or not self._board.infeasible):
                break
            is_due = self._run.seconds() >= self._end + (0 if self._board.best else GRACE)
            ended = min(ended, time.monotonic()) if is_due else ended
        return reason

    def _hear(self, worker: str | None, seconds: float, events: list[Event]) -> None:
        run, board = self._run, self._board
        run.now = max(run.seconds(), self._began + seconds)
        run.hosts |= {worker} if worker else set()
        run.facts["workers"] = len(run.hosts)
        for event in events:
            if event.assignment:
                if event.value is not None and event.value < board.value:
                    board.offer(event.assignment.channels[board.instance.origin], event.method)
            elif event.kind == "compiling":
                board.events.append(replace(event, seconds=run.seconds()))
            elif event.value is not None:
                board.adopt(Bound(event.value, event.method, event.subgraph))

    def _take(self, result: Result) -> StopReason:
        board = self._board
        self._hear(None, result.seconds, [])
        if result.assignment:
            board.offer(result.assignment.channels[board.instance.origin], result.found_by or "")
        board.explanation = board.explanation or result.explanation
        if result.proof:
            board.adopt(result.proof)
        for method, runs in result.details.get("runs", {}).items():
            for index, value in enumerate(runs["values"]):
                board.record_run(method, value, runs["tested"] * (index == 0))
        return result.stop_reason


@contextlib.contextmanager
def _guard() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # dask advises against large arguments, which is what keeps a problem recoverable.
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ClusterLost(str(error).partition("\n")[0][:200] or type(error).__name__) from None
