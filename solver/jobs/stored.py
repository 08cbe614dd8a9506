"""Settings that an earlier release stored, brought to what means the same today.

A run keeps its settings in `run.json` and in its certificate. Both are loaded through here.
"""

import os
from pathlib import Path
from typing import Any

RECORD_VERSION = 2
"""Of `run.json`. Version 1 has the same form, but left out no interference."""
PROOF_VERSION = 3
"""Of certificates. Earlier ones have the same form, but left out no interference. Version 1 was
also read without the facts of radio."""


def of_record(version: int, settings: dict[str, Any], base: Path) -> dict[str, Any]:
    """`base` is the folder of the files that they name."""
    return _with_plain_sum(settings, base) if version < 2 else settings


def of_proof(version: int, settings: dict[str, Any], base: Path) -> dict[str, Any]:
    return _with_plain_sum(settings, base) if version < 3 else settings


def _with_plain_sum(settings: dict[str, Any], base: Path) -> dict[str, Any]:
    """A scenario's own threshold is overridden. Only its content shows that a file is a scenario,
    so every file gets the 0, which changes no other problem.

    A folder is never a scenario, and a table `settings` that joins it later may set a threshold.
    """
    problem = settings.get("problem")
    if not isinstance(problem, str) or os.path.isdir(base / problem):
        return settings
    return settings | {"least_interference": settings.get("least_interference", 0)}
