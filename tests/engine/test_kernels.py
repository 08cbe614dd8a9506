import fcntl
import os
import subprocess
import sys
import threading

import pytest

from solver.bounds.cost.network import MessageEdges
from solver.engine.jit import cache
from solver.engine.jit.clock import compiler
from solver.model.objective import Objective
from solver.model.rules import intermodulation
from solver.strategy.ahead import compile_ahead


@pytest.mark.parametrize(
    ("module", "holder", "name", "value"),
    [
        ("solver.search.nonbinary.steps", intermodulation, "TRIPLE", 7),
        ("solver.bounds.cost.messages", MessageEdges, "_fields", MessageEdges._fields[::-1]),
    ],
)
def test_the_cache_key_follows_what_kernels_compile_in(module, holder, name, value, monkeypatch):
    def key():
        cache._fingerprint.cache_clear()
        return cache._fingerprint(module)

    before = key()
    with monkeypatch.context() as patch:
        patch.setattr(holder, name, value)
        assert key() != before
    assert key() == before


def test_a_cache_that_is_warm_for_one_cpu_is_cold_for_another(monkeypatch):
    mark = cache.warm_mark()
    assert cache.warm_mark() == mark
    monkeypatch.setattr(cache.llvm, "get_host_cpu_name", lambda: "another")
    assert cache.warm_mark() != mark


WITHOUT_PRIVATE_PARTS = """
import numba.core.codegen, numba.core.caching
del numba.core.codegen.JITCodeLibrary, numba.core.caching.Cache._load_overload
numba.core.caching.Cache.load_overload = lambda *arguments: None"""
WITH_FAILING_PARTS = """
from solver.engine.jit import pipeline
pipeline._KernelLibrary._optimize_final_module = lambda self: self.gone"""
BUILD_A_GRAPH = """
from solver import Problem
from solver.engine.graph import CompiledProblem, build_graph
problem = CompiledProblem.of(Problem.from_matrix([[0, 1], [1, 0]]))
print(build_graph(problem, problem.constraints)[0].other)"""


@pytest.mark.parametrize(
    "change", [WITHOUT_PRIVATE_PARTS, WITH_FAILING_PARTS], ids=["missing", "failing"]
)
def test_stock_numba_compiles_where_its_private_parts_have_changed(change, tmp_path):
    environment = os.environ | {"FASTUI_CACHE": str(tmp_path)}
    program = [sys.executable, "-c", change + BUILD_A_GRAPH]
    assert subprocess.check_output(program, env=environment) == b"[1 0]\n"
    assert list(tmp_path.rglob("*.nbc"))


def test_kernels_run_as_plain_python_for_a_debugger(write):
    matrix = write("cell,demand,A,B\nA,3,5,2\nB,2,2,5\n")
    done = subprocess.run(
        [sys.executable, "-m", "fastui", "solve", matrix, "--out", matrix.parent / "out"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "optimal" in done.stdout, done.stderr


def test_a_kernel_that_another_process_compiles_is_waited_for_off_the_clock(tmp_path):
    path, began = tmp_path / "kernel.lock", compiler.seconds
    with path.open("w") as theirs, path.open("w") as ours:
        fcntl.flock(theirs, fcntl.LOCK_EX)
        threading.Timer(0.2, theirs.close).start()
        with cache.global_compiler_lock:
            cache._wait_for(ours, {})
        assert theirs.closed and compiler.seconds - began > 0.1


@pytest.mark.thorough
def test_the_helper_of_a_first_run_gets_through_its_kernels():
    for objective in (Objective.SPAN, Objective.PENALTY):
        assert compile_ahead(objective).process.wait(300) == 0
