import importlib
import inspect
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
