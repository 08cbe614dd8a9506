"""What a run minimises."""

from enum import StrEnum


class Objective(StrEnum):
    SPAN = "span"
    LARGEST = "largest"
    ORDER = "order"
    ERRORS = "errors"
    VIOLATIONS = "violations"
    PENALTY = "penalty"
    UNPLACED = "unplaced"
    UNCOVERED = "uncovered"

    @property
    def is_strict(self) -> bool:
        """Whether it measures the spectrum used, with all placed and nothing broken."""
        return self in (Objective.SPAN, Objective.LARGEST, Objective.ORDER)

    @property
    def breaks_nothing(self) -> bool:
        """Whether every rule must be kept, even one that has a penalty."""
        return self.is_strict or self is Objective.UNPLACED

    @property
    def counts_coverage(self) -> bool:
        """Whether a point may go uncovered, and a rule with a penalty be broken, at a price."""
        return self in (Objective.PENALTY, Objective.UNCOVERED)
