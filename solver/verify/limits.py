"""A certificate is outside input. These keep its numbers within 64 bits, and its cost bounded."""

from fractions import Fraction
from typing import Annotated

from msgspec import Meta

SECONDS = 120.0
MOST_BYTES = 100_000_000
"""Of the certificate, and of its refutation."""
MOST_LISTS, MOST_TEXTS, MOST_ITEMS = 2_000_000, 4_000_000, 12_000_000
"""Of a JSON file. Decoded, each takes up to 25 times its bytes."""
MOST_STEPS = 5_000_000
"""Of a refutation."""
MOST_CELLS = 3000
MOST_ENTRIES = 30_000_000
"""Of any one table."""
LARGEST = 1 << 40

Whole = Annotated[int, Meta(ge=-LARGEST, le=LARGEST)]
Natural = Annotated[int, Meta(ge=0, le=LARGEST)]
Positive = Annotated[int, Meta(ge=1, le=LARGEST)]
Ratio = Annotated[str, Meta(pattern=r"\A[0-9]{1,200}(/[1-9][0-9]{0,200})?\Z")]
Bound = Annotated[str, Meta(pattern=r"\A([0-9]{1,200}(/[1-9][0-9]{0,200})?|infeasible)\Z")]
INFEASIBLE = float("inf")

Value = Fraction | int | float
"""Exact, or INFEASIBLE."""


class Refusal(Exception):
    """The certificate does not hold, or checking it would pass a limit."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Refusal(cause)


def limit(count: int, most: int, what: str) -> None:
    require(count <= most, f"it takes more than the limit of {most:,} {what}")


def limit_json(content: bytes) -> None:
    """Before it is decoded. Marks within a text count too, which errs on the safe side."""
    limit(content.count(b"[") + content.count(b"{"), MOST_LISTS, "lists and objects")
    limit(content.count(b'"') // 2, MOST_TEXTS, "texts")
    limit(content.count(b","), MOST_ITEMS, "items")


def value_of(bound: str) -> Value:
    return INFEASIBLE if bound == "infeasible" else Fraction(bound)


def written(value: Value) -> str:
    return "infeasible" if value == INFEASIBLE else str(value)
