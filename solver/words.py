"""How figures are put into words, alike in Python, on the command line and in the dashboard."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` with each character that would steer a terminal or break a line spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def some(items: Iterable[str], most: int = 8, between: str = ", ") -> str:
    """A list that fits in a message."""
    listed = list(items)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return between.join(listed[:most]) + more


def counted(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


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


def verdict(status: str, fixed: int) -> str:
    """A proof holds only for the plans that keep what is fixed."""
    is_proved = status in ("optimal", "infeasible")
    return f"{status} with {fixed:,} fixed" if fixed and is_proved else status


def coverage(figures: Mapping[str, Any]) -> str:
    """From a result or a score."""
    share = math.floor(figures["covered_share"] * 10**4 + 1e-6) / 10**4
    text, lost, never = f"{share:.2%}", figures["uncovered"], figures["uncoverable"]
    text += f"; the uncovered points weigh {number(lost)}" if lost else ""
    return text + (f", and no assignment can cover {number(never)} of that" if never else "")


def certified(result: Mapping[str, Any]) -> str:
    """How much of a result, as `result.json` has it, its certificate bears out."""
    verified = result["certified"]
    if verified["status"] in ("optimal", "infeasible"):
        return str(verified["status"])
    bound = f"a lower bound of {number(verified['bound'])}"
    if result["status"] == "infeasible":
        return f"only {bound}; that no assignment exists has no certificate"
    if (result["lower_bound"] or 0) > verified["bound"]:
        return f"only {bound}; that of {number(result['lower_bound'])} has no certificate"
    return bound


def method_name(method: str) -> str:
    """To follow the word "by": `residues by toulbar2` becomes `toulbar2 (residues)`."""
    *outer, inner = method.split(" by ")
    return f"{inner} ({', '.join(outer)})" if outer else inner
