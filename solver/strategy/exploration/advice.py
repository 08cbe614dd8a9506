"""What the clique procedure does next."""

import math
from typing import Literal

from solver.strategy.exploration.parts import Least
from solver.strategy.exploration.steps import AGAIN, EXTEND, IMPROVE, SEARCH, UNFIX, Step

Move = Literal["choose", "assign", "fix", "extend", "grow", "search", "unfix", "done"]
PATIENCE = 2
"""C grows for as long as a quarter of the gap closes within so many rounds."""


def advise(history: list[Step], bound: Least, threshold: int, can_grow: bool) -> Move:
    """The loop of the report's Figure 4. When it gains too little, a near clique is searched for.
    One that is found gets a round, and is then unfixed for a last improvement.
    """
    step = history[-1]
    if min(own.most for own in history) <= bound:
        return "done"
    has_searched = any(own.action.startswith(SEARCH) for own in history)
    if step.action in (SEARCH, IMPROVE) or (step.note and step.action.startswith("assign")):
        return "done" if has_searched else "search"
    if not step.is_assigned:
        return "assign" if len(step.members) else "choose"
    if not step.is_fixed:
        return "extend" if step.action == UNFIX else "fix"
    if step.whole is None and not step.note:
        return "extend"
    if has_searched:
        return "unfix"
    if step.sigma is not None and step.sigma <= threshold:
        # The rest adds nothing, so only a better assignment of C can help.
        return "search" if any(own.action == AGAIN for own in history) else "assign"
    return "grow" if can_grow and _is_gaining(history) else "search"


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
