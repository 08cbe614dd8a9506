"""A classification in words, for the command and the dashboard alike."""

from typing import TYPE_CHECKING

from solver.words import counted, number

if TYPE_CHECKING:
    from solver import Classification


def group_name(found: "Classification") -> str:
    if found.group and found.ordering in ("LF1", "LF2"):
        return f"{found.group}, by the next best, as {found.ordering} says nothing"
    return found.group or "none"


def measurement(found: "Classification") -> str:
    """Empty if there is none."""
    if found.bound is None:
        return ""
    size = counted(found.bound_transmitters or 0, "transmitter")
    if found.bound_cells != found.bound_transmitters:
        size = f"{counted(found.bound_cells or 0, 'cell')}, {size}"
    # Rounded down, so that 100% means optimal.
    percent = 100 * found.bound // found.span if found.span else 100
    return (
        f"The best near clique ({size}) needs {number(found.bound)}: "
        f"{percent}% of the sequential {number(found.span)}."
    )
