"""What the clique procedure does next."""

import math
from collections.abc import Callable
from typing import Literal

from solver.strategy.exploration.credit import Least
from solver.strategy.exploration.steps import (
    AGAIN,
    ASSIGN,
    EXTEND,
    FOUND,
    IMPROVE,
    SEARCH,
    UNFIX,
    Step,
)

Move = Literal["choose", "assign", "fix", "extend", "grow", "search", "unfix", "improve", "done"]
PATIENCE = 2
"""C grows for as long as a quarter of the gap closes within so many rounds."""


def advise(history: list[Step], bound: Least, threshold: int, can_grow: Callable[[], bool]) -> Move:
    """The loop of the report's Figure 4. When it gains too little, a near clique is searched for,
    and one that is found gets a round. Last, C is unfixed, and the best assignment is improved
    for as long as that gains.
    """
    step, actions = history[-1], {step.action for step in history}
    if min(step.most for step in history) <= bound:
        return "done"
    has_searched = bool(actions & {SEARCH, FOUND})
    if step.action == IMPROVE:
        if not step.note:
            return "improve"
        return "done" if has_searched else "search"
    if step.action in (SEARCH, UNFIX):
        return "unfix" if step.is_fixed else "improve"
    if step.note and step.action in (ASSIGN, AGAIN):
        return "improve" if has_searched else "search"
    if not step.is_assigned:
        return "assign" if len(step.members) else "choose"
    if not step.is_fixed:
        return "fix"
    if step.whole is None and not step.note:
        return "extend"
    if has_searched:
        return "unfix"
    if step.sigma is not None and step.sigma <= threshold:
        # The rest adds nothing, so only a better assignment of C can help.
        return "search" if AGAIN in actions else "assign"
    return "grow" if _is_gaining(history) and can_grow() else "search"


def _is_gaining(history: list[Step]) -> bool:
    most: Least = math.inf
    least: Least = 0
    gaps = []
    for step in history:
        most, least = min(most, step.most), max(least, step.bound)
        if step.action == EXTEND:
            gaps.append(most - least)
        elif step.action.startswith(("choose", AGAIN)):
            gaps.clear()
    return len(gaps) <= PATIENCE or 4 * gaps[-1] < 3 * gaps[-1 - PATIENCE]
