"""Compiled kernels on disk: where they are kept, when they are stale, and who compiles them."""

import contextlib
import functools
import hashlib
import importlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import llvmlite.binding as llvm
import numba
from numba.core import config, event
from numba.core.compiler_lock import global_compiler_lock

_LONGEST_WAIT = 30.0
_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (solver\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_settings: Any = config


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit`, with a cache if any folder can hold one."""
    root = _cache_root()
    before = _settings.CACHE_DIR
    if root:
        _settings.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        compiled = numba.njit(cache=bool(root), **options)(function)
    finally:
        _settings.CACHE_DIR = before
    if root and hasattr(getattr(compiled, "_cache", None), "_load_overload"):
        # The public method first imports all of numba's compiler, which a kernel does not call.
        compiled._cache.load_overload = compiled._cache._load_overload
        _forgive_damage(compiled._cache)
        _compile_once(compiled, root / f"{function.__module__}.{function.__name__}.lock")
    return compiled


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
    """The file that exists once every kernel of this installation is compiled for this CPU."""
    digest = hashlib.sha256(f"{numba.__version__} {_settings.BOUNDSCHECK} {_settings.OPT}".encode())
    digest.update(f"{llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}".encode())
    for path in sorted((_ROOT / "solver").rglob("*.py")):
        digest.update(f"{path} {path.stat().st_mtime_ns}".encode("utf-8", "replace"))
    root = _cache_root()
    return root and root / f"warm-{digest.hexdigest()[:16]}"


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of all that a module's kernels may compile in, which numba's cache would miss.

    That is its source, the kernel modules that it imports, and the constants and the named
    tuples that it takes from other modules.
    """
    source = _source(module)
    parts = [source, numba.__version__, f"{_settings.BOUNDSCHECK} {_settings.OPT}"]
    for name, listed in _IMPORT.findall(source):
        if (_ROOT / name.replace(".", "/")).is_dir():
            continue
        if "solver.engine.kernels" in _source(name) or "numba" in _source(name):
            parts.append(_fingerprint(name))
        values = vars(importlib.import_module(name))
        for value in map(values.get, re.findall(r"\w+", listed)):
            parts += [repr(value)] if isinstance(value, int | float | tuple) else _fields(value)
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _fields(kind: Any) -> list[str]:
    """Those of a named tuple, and of the named tuples in it. A kernel reads them by position."""
    if not (isinstance(kind, type) and hasattr(kind, "_fields")):
        return []
    nested = (name for field in kind.__annotations__.values() for name in _fields(field))
    return [*kind._fields, *nested]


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
