import os
import subprocess
import sys

from solver.engine import kernels
from solver.model.rules import intermodulation


def test_the_cache_key_follows_the_constants_that_kernels_compile_in(monkeypatch):
    def key():
        kernels._fingerprint.cache_clear()
        return kernels._fingerprint("solver.search.nonbinary.steps")

    before = key()
    with monkeypatch.context() as patch:
        patch.setattr(intermodulation, "TRIPLE", 7)
        assert key() != before
    assert key() == before


def test_kernels_run_as_plain_python_for_a_debugger(write):
    matrix = write("cell,demand,A,B\nA,3,5,2\nB,2,2,5\n")
    done = subprocess.run(
        [sys.executable, "-m", "fastui", "solve", matrix, "--out", matrix.parent / "out"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "optimal" in done.stdout, done.stderr
