"""What a run minimises."""

from enum import StrEnum


class Objective(StrEnum):
    SPAN = "span"
    LARGEST = "largest"
    ORDER = "order"
    ERRORS = "errors"
    VIOLATIONS = "violations"
    PENALTY = "penalty"

    @property
    def is_strict(self) -> bool:
        """Whether every constraint must be kept, even one that has a penalty."""
        return self in (Objective.SPAN, Objective.LARGEST, Objective.ORDER)
