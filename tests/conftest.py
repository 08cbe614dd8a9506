import os
from pathlib import Path

import pytest

from solver.startup import prepare_process

ROOT = Path(__file__).parent.parent

# Kernels check no index in normal use. Under test they check all, in child processes too.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
# Compiling is most of a first test run, and the problems here are too small to repay its polish.
os.environ.setdefault("NUMBA_OPT", "1")
os.environ.setdefault("NUMBA_LOOP_VECTORIZE", "0")
os.environ.setdefault("FASTUI_CACHE", str(ROOT / ".kernel_cache"))
prepare_process()


def pytest_collection_modifyitems(items):
    """Tests that wait for child processes come once the kernels are ready."""
    with_children = ("daemon", "dashboard", "release", "cli/test_solve", "cli/test_cliques")
    items.sort(key=lambda item: item.nodeid.removeprefix("tests/").startswith(with_children))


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
