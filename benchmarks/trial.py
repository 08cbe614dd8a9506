"""Running one solver on one case in a process of its own, and re-scoring all that it reports."""

import contextlib
import math
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.cases import Case
from benchmarks.common import ROOT
from solver.model.checker import score


@dataclass
class Trial:
    case: str
    solver: str
    seed: int
    seconds: float
    steps: list[tuple[float, float]] = field(default_factory=list)
    """The time and the checked value of each improvement."""
    bound: float = 0.0
    bound_time: float = 0.0
    megabytes: int = 0

    @property
    def value(self) -> float:
        return self.steps[-1][1] if self.steps else math.inf

    @property
    def time_to_proof(self) -> float:
        return max(self.time_to(self.value), self.bound_time) if self.is_proved else math.inf

    @property
    def is_proved(self) -> bool:
        return self.value <= self.bound + 1e-9

    def time_to(self, value: float) -> float:
        return next((when for when, found in self.steps if found <= value + 1e-9), math.inf)


def run_trial(case: Case, solver: str, seconds: float, seed: int, satisfied: bool) -> Trial | None:
    """`None` if the solver does not take such problems. `satisfied` stops it at the reference."""
    problem, _ = case.load()
    trial = Trial(case.name, solver, seed, seconds)
    command = [
        sys.executable,
        "-m",
        "benchmarks.entrants",
        solver,
        case.name,
        str(seconds),
        str(seed),
    ]
    # As the installed command has it.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(
        command,
        env=environment,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert process.stdout
    if "begin\n" not in process.stdout:
        if process.wait():
            raise RuntimeError(f"{solver} failed on {case.name}")
        return None
    began, lines = time.monotonic(), []
    # Reading is kept apart from checking, which would delay the timing.
    reader = threading.Thread(
        target=lambda: lines.extend(
            (time.monotonic() - began, line) for line in process.stdout or ()
        )
    )
    reader.start()

    def digest() -> None:
        while lines:
            when, line = lines.pop(0)
            kind, *words = line.split()
            if when > seconds or not line.endswith("\n"):
                continue
            if kind == "proved" and float(words[0]) > trial.bound:
                trial.bound, trial.bound_time = float(words[0]), round(when, 3)
            elif kind == "found":
                found = score(problem, np.array(words, np.int64), sample=0)
                # toulbar2's local search and the plain cooling may end on an invalid assignment.
                if not found.valid and solver not in ("toulbar2", "cooling"):
                    raise RuntimeError(f"{solver} gave an invalid assignment for {case.name}")
                if found.valid and found.value < trial.value:
                    trial.steps.append((round(when, 3), found.value))

    family: list[psutil.Process] = []
    try:
        while reader.is_alive() and time.monotonic() - began < seconds:
            with contextlib.suppress(psutil.Error):
                family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                memory = sum(member.memory_info().rss for member in family) >> 20
                trial.megabytes = max(trial.megabytes, memory)
            digest()
            if trial.is_proved or (satisfied and trial.value <= case.reference):
                break
            reader.join(0.25)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    reader.join()
    digest()
    return trial
