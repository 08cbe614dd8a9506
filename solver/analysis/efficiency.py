"""Spectrum efficiency (sections 7.2 and 7.3): the least span of an ideal assignment, divided by
the span that is used.
"""

from dataclasses import dataclass
from typing import Literal

# The report asks that no efficiency be "very much less than 1", and names no figure.
GENEROUS = 0.8


@dataclass(frozen=True)
class Efficiency:
    """An interval, which is a point if the least span is proved. `high` may be unknown."""

    low: float
    high: float | None

    @classmethod
    def of(cls, lower_bound: float, best_span: float | None, span: float) -> "Efficiency | None":
        """`None` for a span of 0 where an ideal assignment may need more."""
        if span == 0:
            return cls(1.0, 1.0) if best_span == 0 else None
        return cls(lower_bound / span, None if best_span is None else best_span / span)

    def __str__(self) -> str:
        if self.high is None:
            return f"at least {self.low:.3f}"
        return f"{self.low:.3f}" + (f" to {self.high:.3f}" if self.high > self.low else "")


Fit = Literal["yes", "no", "unknown"]
Verdict = Literal["inadequate", "undecided", "generous", "efficient"]


def judge_allocation(fits: list[Fit], efficiencies: list[Efficiency | None]) -> Verdict:
    """An allocation should hold every problem of a service, and waste little on any."""
    if "no" in fits:
        return "inadequate"
    if "unknown" in fits:
        return "undecided"
    highs = [item.high for item in efficiencies if item and item.high is not None]
    return "generous" if min(highs, default=1) < GENEROUS else "efficient"
