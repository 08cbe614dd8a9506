import fcntl
import gc
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

# Kernels check no index in normal use. Under test they check all, in child processes too.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
# Compiling is most of a first test run, and the problems here are too small to repay its polish.
os.environ.setdefault("NUMBA_OPT", "1")
os.environ.setdefault("NUMBA_LOOP_VECTORIZE", "0")
os.environ.setdefault("FASTUI_CACHE", str(ROOT / ".kernel_cache"))
# As the command has them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    """Child processes take no lock to compile, so their tests come once the kernels are ready."""
    with_children = ("daemon", "dashboard", "release", "cli/test_solve", "cli/test_cliques")
    items.sort(key=lambda item: item.nodeid.removeprefix("tests/").startswith(with_children))


@pytest.fixture(scope="session", autouse=True)
def one_process_compiles_each_kernel():
    """The others wait, off the clock, and then load it."""
    from numba.core import dispatcher, event
    from numba.core.compiler_lock import global_compiler_lock

    from solver.engine.kernels import KERNELS

    def compile_(self, signature, original=dispatcher.Dispatcher.compile):
        if not any(self is kernel for kernel in KERNELS):
            return original(self, signature)
        path = Path(os.environ["FASTUI_CACHE"]) / f"{self.__module__}.{self.__name__}.lock"
        with global_compiler_lock, path.open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                with event.trigger_event("numba:compile"):
                    fcntl.flock(lock, fcntl.LOCK_EX)
            return original(self, signature)

    dispatcher.Dispatcher.compile = compile_


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("FASTUI_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no benchmark data in {folder}; set FASTUI_DATA")
    return folder


@pytest.fixture
def write(tmp_path):
    def write(content, name="problem.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def site(tmp_path):
    from tests.processes import Site

    site = Site(tmp_path)
    yield site
    site.close()
