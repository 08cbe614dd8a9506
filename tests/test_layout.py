import importlib
import inspect
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    "stub", sorted(ROOT.glob("solver/**/__init__.pyi")), ids=lambda path: path.parent.name
)
def test_entry_points_resolve_and_no_module_hides_one(stub):
    package = importlib.import_module(".".join(stub.parent.relative_to(ROOT).parts))
    for name in package.__all__:
        found = getattr(package, name)
        assert callable(found) or not inspect.ismodule(found)
        assert not (stub.parent / f"{name}.py").exists()


def test_no_folder_is_a_heap():
    modules = [*ROOT.glob("solver/**/[!_]*.py"), *ROOT.glob("fastui/**/[!_]*.py")]
    assert [item for item in Counter(path.parent for path in modules).items() if item[1] > 13] == []
