"""How figures are put into words, alike on the command line and in the dashboard."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.analysis import Why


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


def verdict(status: str, fixed: int) -> str:
    """A proof holds only for the plans that keep what is fixed."""
    is_proved = status in ("optimal", "infeasible")
    return f"{status} with {fixed:,} fixed" if fixed and is_proved else status


def some(labels: Sequence[str], most: int = 12) -> str:
    """A list that fits on a line."""
    shown = ", ".join(labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"


def channel_text(channel: int) -> str:
    return str(channel) if channel >= 0 else "none"


def coverage(figures: Mapping[str, Any]) -> str:
    """From a result or a score."""
    share = math.floor(figures["covered_share"] * 10**4 + 1e-6) / 10**4
    text, lost, never = f"{share:.2%}", figures["uncovered"], figures["uncoverable"]
    text += f"; the rest weighs {number(lost)}" * bool(lost)
    return text + f", and no plan can cover {number(never)} of that" * bool(never)


def standing(why: "Why") -> str:
    """What follows a transmitter's label."""
    if why.channel is None:
        return " has no channel"
    text = f" is {'locked ' * why.fixed}on channel {why.channel}" + f", {why.mhz} MHz" * bool(
        why.mhz
    )
    return text + f", and pays {number(why.cost)}" * bool(why.cost)


def rival_fields(why: "Why", index: int) -> list[str]:
    own = why.rivals[index]
    apart = number(own.apart) + " kHz" * (why.unit == "kHz" and own.apart is not None)
    cost = number(own.cost) if own.cost else "broken" * own.broken
    return [own.label, str(own.channel), ", ".join(own.needs), apart, cost]


def stretch_fields(why: "Why", index: int) -> list[str]:
    own = why.stretches[index]
    channels = "-".join(map(str, dict.fromkeys([own.first, own.last])))
    return [channels, own.mhz, own.state, f"{own.cost:.4g}" * bool(own.cost), own.reason]


def certified(result: Mapping[str, Any]) -> str:
    """How much of a result, as `result.json` has it, its certificate bears out."""
    own = result["certified"]
    if own["status"] in ("optimal", "infeasible"):
        return str(own["status"])
    bound = f"a lower bound of {number(own['bound'])}"
    if result["status"] == "infeasible":
        return f"only {bound}; that no assignment exists has no certificate"
    if (result["lower_bound"] or 0) > own["bound"]:
        return f"only {bound}; that of {number(result['lower_bound'])} has no certificate"
    return bound
