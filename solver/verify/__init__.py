"""Deriving a bound from a problem and a certificate alone. docs/certificates.md is the guide.

It shares with the solver only the model: the problem as it was read, and the plain checker.
"""

import importlib
import sys
from types import ModuleType
from typing import Any


class _Package(ModuleType):
    """`solver.verify` is also the name of the public function, which importing this hides."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return importlib.import_module("solver.jobs.verifying").verify(*arguments, **named)


sys.modules[__name__].__class__ = _Package
