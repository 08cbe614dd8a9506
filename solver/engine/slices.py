"""Long computations as generators, which yield after each short slice of work.

Between two slices, a search or a bound can be paused or stopped, or give its core to another.
"""

from collections.abc import Callable, Generator, Iterable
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
    return for_turns(work, range(slices))


def as_long_as(work: Slices[T], is_wanted: Callable[[], bool]) -> Slices[T | None]:
    """Do `work`, but give up once it is no longer wanted."""
    return for_turns(work, iter(is_wanted, False))


def for_turns(work: Slices[T], turns: Iterable[object]) -> Slices[T | None]:
    """Do a slice of `work` for each of `turns`, and give up when those run out."""
    try:
        for _ in turns:
            try:
                next(work)
            except StopIteration as end:
                result: T = end.value
                return result
            yield
        return None
    finally:
        work.close()
