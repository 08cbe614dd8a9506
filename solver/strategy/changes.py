"""What a replan changes, for the result."""

from collections import Counter
from typing import Any

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.problem import Problem
from solver.strategy.prepare import channels_in_use


def changes(problem: Problem, today: Assignment, channels: Ints) -> dict[str, Any]:
    before = problem.before(channels)
    removed = list(today.departed) if isinstance(today, StartFile) else []
    for cell, members, had in problem.homes():
        left = Counter(had) - Counter(before[members].tolist())
        removed += [(problem.labels[cell], channel) for channel in left.elements()]
    return {
        "retuned": int(((channels != before) & (before != NONE)).sum()),
        "added": int((before == NONE).sum()),
        "removed": [list(item) for item in removed],
        "new_channels": np.setdiff1d(channels[~problem.fixed], channels_in_use(today)).tolist(),
    }
