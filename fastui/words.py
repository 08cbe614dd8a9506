"""How figures are put into words, alike on the command line and in the dashboard."""

import math
from collections.abc import Mapping, Sequence
from typing import Any


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return str(int(value)) if value == int(value) else f"{value:.10g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}" if share else "0%"


def duration(seconds: float) -> str:
    if seconds < 60:
        return (
            f"{seconds:.2f} s"
            if seconds < 10 and not isinstance(seconds, int)
            else f"{seconds:.0f} s"
        )
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes}m {rest:02}s" if minutes < 60 else f"{minutes // 60}h {minutes % 60:02}m"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def some(labels: Sequence[str], most: int = 12) -> str:
    """A list that fits on a line."""
    shown = ", ".join(labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


def channel_text(channel: int) -> str:
    return str(channel) if channel >= 0 else "none"


def coverage(figures: Mapping[str, Any]) -> str:
    """From a result or a score."""
    share = math.floor(figures["covered_share"] * 10**4 + 1e-6) / 10**4
    text = f"{share:.2%}; a weight of {number(figures['uncovered'])} is not"
    return text + f", of which no plan can cover {number(figures['uncoverable'])}" * bool(
        figures["uncoverable"]
    )
