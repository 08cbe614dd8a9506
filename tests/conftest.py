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

WITHOUT_KERNELS = ("test_import.py", "test_readings.py", "test_keys.py")


def pytest_collection_modifyitems(items):
    """Tests that need no kernel come first, while those are compiled. After them, tests that
    mostly wait for other processes are spread evenly among those that compute.
    """
    first, waiting, computing = [], [], []
    for item in items:
        folder = item.nodeid.split("/")[1]
        is_of_files = folder in ("formats", "model") and item.path.name != "test_frames.py"
        if is_of_files or item.path.name in WITHOUT_KERNELS:
            first.append(item)
        else:
            (waiting if folder in ("daemon", "dashboard") else computing).append(item)
    # Daemons would compile kernels again at the start, and leave a core idle at the end.
    place = {item: 0.15 + 0.75 * index / len(waiting) for index, item in enumerate(waiting)}
    place |= {item: index / len(computing) for index, item in enumerate(computing)}
    items[:] = first + sorted(place, key=place.get)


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
