"""Compiling kernels: the decorators, their cache on disk, and random numbers inside them.

A kernel allocates nothing, so numba's reference counting is off: passing a named tuple of arrays
to a helper then costs nothing. It releases the interpreter lock, does about `budget` units of
work (a unit is near a nanosecond), and keeps its state in arrays, so that it can be resumed.
"""

import contextlib
import functools
import hashlib
import importlib
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config, event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from solver.model.arrays import Ints
from solver.version import NOT_ON_WINDOWS

if sys.platform == "win32":
    raise ImportError(NOT_ON_WINDOWS)

Function = TypeVar("Function", bound=Callable[..., Any])

SLICE = 10_000_000
"""The work of one slice: long enough to dwarf the call, short enough to stop at once."""

KERNELS: list[Any] = []
"""Those of the modules that have been imported."""

_LONGEST_WAIT = 30.0
_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (solver\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_settings: Any = config


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """numba's passes over each function take a tenth of the time, and those over the whole
        module do it all again.
        """
        module.data_layout = self._codegen._data_layout


class _Pipeline(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Pipeline,
}


def kernel(function: Function) -> Function:
    """Compile on first use, for calls from Python, and keep the code on disk."""
    if _settings.DISABLE_JIT:
        return _interpreted(function)
    root = _cache_root()
    before = _settings.CACHE_DIR
    if root:
        _settings.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        compiled = numba.njit(cache=bool(root), nogil=True, **_OPTIONS)(function)
    finally:
        _settings.CACHE_DIR = before
    KERNELS.append(compiled)
    _forgive_damage(compiled._cache)
    if root:
        _compile_once(compiled, root / f"{function.__module__}.{function.__name__}.lock")
    return cast(Function, compiled)


def _compile_once(compiled: Any, lock: Path) -> None:
    """While one process compiles a kernel, the others wait, off the clock, and then load it."""
    compile_now, load, held = (
        compiled.compile,
        compiled._cache.load_overload,
        contextlib.ExitStack(),
    )

    def load_or_wait(signature: Any, context: Any) -> Any:
        if found := load(signature, context):
            return found
        with contextlib.suppress(OSError):
            news = {"dispatcher": compiled, "args": signature, "return_type": None}
            _wait_for(held.enter_context(lock.open("w")), news)
        return load(signature, context)

    def compile_and_release(signature: Any) -> Any:
        with global_compiler_lock, held:
            return compile_now(signature)

    compiled._cache.load_overload, compiled.compile = load_or_wait, compile_and_release


def _wait_for(lock: IO[str], news: dict[str, Any]) -> None:
    """Not for ever: its holder may have been stopped."""
    import fcntl

    def is_ours() -> bool:
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        return False

    if not is_ours():
        deadline = time.monotonic() + _LONGEST_WAIT
        with event.trigger_event("numba:compile", data=news):
            while not is_ours() and time.monotonic() < deadline:
                time.sleep(0.02)


def _forgive_damage(cache: Any) -> None:
    """A power cut may leave a file short. Its kernel is then compiled again, and replaces it."""

    def guarded(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except Exception:
                with contextlib.suppress(OSError):
                    cache.flush()
                return None

        return call

    cache.load_overload = guarded(cache.load_overload)
    cache.save_overload = guarded(cache.save_overload)


def warm_mark() -> Path | None:
    """The file that exists once every kernel of this very installation has been compiled."""
    digest = hashlib.sha256(f"{numba.__version__} {_settings.BOUNDSCHECK} {_settings.OPT}".encode())
    for path in sorted((_ROOT / "solver").rglob("*.py")):
        digest.update(f"{path} {path.stat().st_mtime_ns}".encode("utf-8", "replace"))
    root = _cache_root()
    return root and root / f"warm-{digest.hexdigest()[:16]}"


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


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of all that a module's kernels may compile in, which numba's cache would miss.

    That is its source, the kernel modules that it imports, and the constants of the others.
    """
    source = _source(module)
    parts = [source, numba.__version__, f"{_settings.BOUNDSCHECK} {_settings.OPT}"]
    for name, listed in _IMPORT.findall(source):
        if (_ROOT / name.replace(".", "/")).is_dir():
            continue
        if "solver.engine.kernels" in _source(name) or "numba" in _source(name):
            parts.append(_fingerprint(name))
        values = vars(importlib.import_module(name))
        constants = (values[word] for word in re.findall(r"\b[A-Z][A-Z_]*\b", listed))
        parts += [repr(value) for value in constants if isinstance(value, int | float | tuple)]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    try:
        return (_ROOT / (module.replace(".", "/") + ".py")).read_text("utf-8")
    except FileNotFoundError as error:
        raise ImportError(f"{module} is missing") from error


@functools.cache
def _cache_root() -> Path | None:
    for folder in _cache_choices():
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that somebody else made will not do.
            if folder.stat().st_uid == os.geteuid():
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _cache_choices() -> Iterator[Path]:
    if chosen := os.environ.get("FASTUI_CACHE"):
        yield Path(chosen)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "fastui"
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir()) / f"fastui-{os.geteuid()}"


class _Compiler(event.Listener):  # type: ignore[misc]
    """Times compilation, which numba does under one lock, so that clocks can leave it out."""

    def __init__(self) -> None:
        self.idle = threading.Event()
        self.idle.set()
        self._depth = self.count = 0
        self._spent: tuple[float, float | None] = (0.0, None)

    def on_start(self, event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._spent = (self.seconds, time.monotonic())
            self.idle.clear()

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent, self.count = (self.seconds, None), self.count + 1
            self.idle.set()

    @property
    def seconds(self) -> float:
        total, since = self._spent
        return total if since is None else total + time.monotonic() - since


compiler = _Compiler()
event.register("numba:compile", compiler)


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
