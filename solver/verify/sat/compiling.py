"""Compiling the verifier's kernel, and keeping it on disk.

The solver's compiler is not used, so that none of its code has to be trusted.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
_settings: Any = numba.config


def helper(function: Function) -> Function:
    """For a function that only a kernel of the same module calls."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """It is compiled afresh if no folder can hold it."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if not _settings.DISABLE_JIT and (folder := _cache_folder(function)):
        before, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            _settings.CACHE_DIR = before
        # The public method first imports all of numba's compiler, which the kernel does not call.
        cache = compiled._cache
        cache.load_overload = _forgiving(cache._load_overload, cache)
        cache.save_overload = _forgiving(cache.save_overload, cache)
    return cast(Function, compiled)


def _forgiving(method: Callable[..., Any], cache: Any) -> Callable[..., Any]:
    """A damaged file or a full disk only means compiling again."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:
            with suppress(OSError):
                cache.flush()
            return None

    return call


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    """The cache holds code, so its folder must be this user's, and closed to others."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    chosen = os.environ.get("FASTUI_CACHE")
    if not (chosen or home.is_absolute()):
        return None
    root = Path(chosen) if chosen else home / "fastui"
    with suppress(OSError):
        sources = [Path(path).read_bytes() for path in (inspect.getfile(function), __file__)]
        settings = f"{numba.__version__} {_settings.BOUNDSCHECK} {_settings.OPT}".encode()
        folder = root / f"verify-{hashlib.sha256(b''.join([*sources, settings])).hexdigest()[:16]}"
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        is_ours = all(place.stat().st_uid == os.geteuid() for place in (root, folder))
        if is_ours and not folder.stat().st_mode & 0o022:
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
