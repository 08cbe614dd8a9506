"""Compiling kernels: the decorators, and random numbers inside them.

A kernel allocates nothing, so numba's reference counting is off. It releases the interpreter lock,
does about `budget` units of work (a unit is near a nanosecond), and keeps its state in arrays, so
that it can be resumed. Passing a named tuple of arrays to an `@inline` function costs nothing. A
call of a `@helper` may copy the tuple's fields.

In a kernel, `x + 0` widens an integer: numba reads an entry of an int32 array as an int32, but
gives a sum 64 bits. So a variable or a result has the same type on every branch. The arguments of
`@inline` and `@helper` functions are widened anyway.
"""

import contextlib
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config

from solver.engine.jit.cache import cached
from solver.model.arrays import Ints
from solver.version import NOT_ON_WINDOWS

if sys.platform == "win32":
    raise ImportError(NOT_ON_WINDOWS)

Function = TypeVar("Function", bound=Callable[..., Any])

SLICE = 10_000_000
"""The work of one slice: long enough to dwarf the call, short enough to stop at once."""

KERNELS: list[Any] = []
"""Those of the modules that have been imported."""

_settings: Any = config


_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# The pipeline extends private classes of numba. Without them, numba's own pipeline compiles.
with contextlib.suppress(ImportError):
    from solver.engine.jit.pipeline import Pipeline

    _OPTIONS["pipeline_class"] = Pipeline


def kernel(function: Function) -> Function:
    """Compile on first use, for calls from Python, and keep the code on disk."""
    if _settings.DISABLE_JIT:
        return _interpreted(function)
    compiled = cached(function, nogil=True, **_OPTIONS)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """A small helper that only kernels can call."""
    return _helper(function, forceinline=True)


def helper(function: Function) -> Function:
    """Like `inline`, for a helper that is too large to copy into each caller."""
    return _helper(function, forceinline=False)


def _interpreted(function: Function) -> Function:
    """For a debugger, under `NUMBA_DISABLE_JIT=1`. Whole numbers are widened, as numba does."""

    def widened(value: Any) -> Any:
        return np.int64(value) if type(value) in (int, np.int32, np.uint32, np.int8) else value

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):
            return function(*map(widened, arguments))

    return cast(Function, call)


def _helper(function: Function, forceinline: bool) -> Function:
    if _settings.DISABLE_JIT:
        return _interpreted(function)
    compiled = numba.njit(forceinline=forceinline, no_cpython_wrapper=True, **_OPTIONS)(function)
    resolve = compiled.get_call_template

    def resolve_widened(arguments: Any, keywords: Any) -> Any:
        """Compile once for all kinds of whole number, not once for each width and constant."""
        wide = [numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments]
        return resolve(tuple(map(numba.types.unliteral, wide)), keywords)

    compiled.get_call_template = resolve_widened
    return cast(Function, compiled)


def random_state(rng: np.random.Generator) -> Ints:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def random_bits(state: Ints) -> int:
    """32 random bits, by xorshift64*."""
    x = state[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    state[0] = x
    return np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def below(state: Ints, limit: int) -> int:
    """A random whole number from 0 to `limit - 1`."""
    return (random_bits(state) * limit) >> 32


@inline
def uniform(state: Ints) -> float:
    """A random number strictly between 0 and 1."""
    return (random_bits(state) + 0.5) / 4294967296.0


@inline
def copy_into(target: Ints, source: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]
