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
    def measures_range(self) -> bool:
        """Whether its value is how far the channels reach."""
        return self in (Objective.SPAN, Objective.LARGEST)

    @property
    def counts_from_zero(self) -> bool:
        """Whether that range begins at channel 0, rather than at the lowest one in use."""
        return self is Objective.LARGEST

    @property
    def counts_channels(self) -> bool:
        return self is Objective.ORDER

    @property
    def is_strict(self) -> bool:
        """Whether it measures the spectrum used, with all placed and nothing broken."""
        return self.measures_range or self.counts_channels

    @property
    def may_leave_out(self) -> bool:
        """Whether a transmitter may go without a channel, for the price of its priority."""
        return self is Objective.UNPLACED

    @property
    def breaks_nothing(self) -> bool:
        """Whether every rule must be kept, even one that has a penalty."""
        return self.is_strict or self.may_leave_out

    @property
    def counts_breaches(self) -> bool:
        """Whether any separation not marked hard may be broken, whatever its penalty."""
        return self in (Objective.ERRORS, Objective.VIOLATIONS)

    @property
    def counts_shortfall(self) -> bool:
        """Whether a breach counts once for each channel that it lacks."""
        return self is Objective.ERRORS

    @property
    def pays_penalties(self) -> bool:
        """Whether its value has the stated penalties, and the costs of retuning."""
        return self is Objective.PENALTY

    @property
    def needs_coverage(self) -> bool:
        """Whether only uncovered points cost anything."""
        return self is Objective.UNCOVERED

    @property
    def counts_coverage(self) -> bool:
        """Whether a point may go uncovered, and a rule with a penalty be broken, at a price."""
        return self.pays_penalties or self.needs_coverage
