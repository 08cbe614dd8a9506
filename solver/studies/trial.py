"""One trial, in a worker process.

A user's method may crash or never return. Its process is then replaced, and no other trial is
harmed. The same code serves a local thread and a thread of a dask worker.
"""

import math
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from solver import strategy
from solver.engine.board import Proof
from solver.engine.processes import Child
from solver.model.assignment import Assignment
from solver.model.errors import InputError
from solver.model.result import Event
from solver.model.settled import SettledProblem
from solver.studies.records import Improvement, Trial, TrialResult
from solver.version import __version__

HEARTBEAT, SILENCE = 1.0, 120.0
"""Seconds between a process's signs of life, and without one until it is killed."""
POLL = 0.1
START = "an earlier assignment"
LAST_SLICE = 0.5
"""Seconds that a thread may outlast its trial. After that, its process is not used again."""
ATTEMPTS = 2
"""A process may also be killed from outside, which is no fault of the trial."""


@dataclass(frozen=True)
class TrialOrder:
    problem: str
    """Its digest."""
    options: bytes
    """By cloudpickle, since they may hold a function."""
    import_path: list[str]
    start: Assignment | None = None
    """The best assignment of a problem much like this one."""
    bound: Proof | None = None
    proves: bool = True
    search_share: float = 1.0
    version: str = __version__


class TrialOutcome(NamedTuple):
    trial: Trial
    result: TrialResult | None = None


def proof_in(trial: Trial, result: dict[str, Any]) -> Proof | None:
    """The trial's bound, with the method that `result` gives for it."""
    if not (told := result.get("proof")):
        return None
    value = math.inf if trial.status == "infeasible" else Fraction(trial.exact_bound or 0)
    return Proof(value, told["method"], tuple(told["subgraph"]))


class Dropped(Exception):
    """Nobody waits for the trial any more."""


class _Process(threading.local):
    """Each thread has one, which holds the problem of its latest trial."""

    child: Child | None = None
    problem = ""

    def attempt(
        self, problem: bytes, order: TrialOrder, is_dropped: Callable[[], bool]
    ) -> TrialOutcome:
        child = self.child = self.child or Child(__name__)
        child.link.send((order, None if order.problem == self.problem else problem))
        self.problem, heard = order.problem, time.monotonic()
        while time.monotonic() < heard + SILENCE:
            if is_dropped():
                self.end()
                raise Dropped
            if child.link.poll(POLL):
                if answer := child.link.recv():
                    outcome: TrialOutcome = answer[0]
                    if not answer[1]:
                        self.end()
                    return outcome
                heard = time.monotonic()
        self.end()
        return TrialOutcome(Trial(message=f"its process did not answer for {SILENCE:.0f} s"))

    def end(self) -> int:
        child, self.child, self.problem = self.child, None, ""
        return child.kill() if child else 0


_process = _Process()


def run_trial(problem: bytes, order: TrialOrder, is_dropped: Callable[[], bool]) -> TrialOutcome:
    if order.version != __version__:
        raise RuntimeError(f"a worker has fastui {__version__}, not {order.version}")
    for _ in range(ATTEMPTS):
        try:
            return _process.attempt(problem, order, is_dropped)
        except (EOFError, OSError):
            status = _process.end()
    how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return TrialOutcome(Trial(message=f"its process ended ({how})"))


def serve(link: Connection) -> None:
    while True:
        order, sent = link.recv()
        if sent:
            problem = pickle.loads(sent)
        sys.path += [folder for folder in order.import_path if folder not in sys.path]
        try:
            outcome = _solve(problem, order, link)
        except Exception as error:
            cause = str(error) if isinstance(error, InputError) else repr(error)
            outcome = TrialOutcome(Trial(message=cause, version=__version__))
        link.send((outcome, _have_threads_ended()))


def _have_threads_ended() -> bool:
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join(LAST_SLICE)
    return threading.active_count() == 1


def _solve(problem: SettledProblem, order: TrialOrder, link: Connection) -> TrialOutcome:
    run = strategy.Run(problem, pickle.loads(order.options), order.start)
    run.is_start_good, run.saved_by = order.start is not None, START
    run.known_bound, run.proves, run.search_share = order.bound, order.proves, order.search_share
    run.is_trial, trace, due = True, [], time.monotonic() + HEARTBEAT

    def note(event: Event) -> None:
        if event.kind == "assignment" and event.value is not None:
            trace.append(Improvement(event.seconds, event.steps, event.value, event.method))

    def show_life() -> bool:
        nonlocal due
        if time.monotonic() > due:
            link.send(None)
            due = time.monotonic() + HEARTBEAT
        return False

    result, board = run.execute(note, show_life), run.board
    has_bound = result.lower_bound is not None and (result.proof or result.status == "optimal")
    trial = Trial(
        value=result.value,
        lower_bound=result.lower_bound if has_bound else None,
        status=result.status.value,
        found_by=result.found_by,
        seconds=result.seconds,
        steps=result.steps,
        stop_reason=result.stop_reason,
        message="; ".join(result.warnings[len(problem.warnings) :]),
        version=__version__,
        trace=trace,
        exact_value=str(Fraction(board.best.score.exact_value)) if board and board.best else None,
        exact_bound=str(Fraction(board.least)) if board and has_bound else None,
    )
    channels = result.assignment.channels.tolist() if result.assignment else None
    return TrialOutcome(trial, TrialResult(result.to_dict(), channels))
