"""Work that is done a slice at a time."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
Slices = Generator[None, None, T]
"""Work that yields after each slice, so that it can be shared out, paused or dropped."""


def finish(work: Slices[T]) -> T:
    """Do all of `work` now."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result


def limited(work: Slices[T], slices: int) -> Slices[T | None]:
    """Do `work`, but give up after so many slices."""
    try:
        for _ in range(slices):
            try:
                next(work)
            except StopIteration as end:
                result: T = end.value
                return result
            yield
        return None
    finally:
        work.close()
