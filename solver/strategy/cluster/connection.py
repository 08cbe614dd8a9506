"""Reaching a dask scheduler, and noticing that it is lost."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from solver.model.errors import InputError, quoted

PATIENCE = 10


class ClusterLost(Exception):
    pass


@functools.cache
def _connection(address: str) -> Any:
    # It is an extra, and slow to import.
    import dask
    import distributed

    usual = dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return distributed.Client(address, set_as_default=False, timeout=min(usual, PATIENCE))


def require_dask() -> None:
    if find_spec("distributed") is None:
        remedy = "Install fastui with its extra, as in pip install '.[cluster]'"
        raise InputError("--scheduler needs dask.distributed", remedy)


def connect(address: str) -> Any:
    """A client of the scheduler at `address`, kept for this process's later jobs."""
    require_dask()
    try:
        if _connection(address).status != "running":
            _connection.cache_clear()
        return _connection(address)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        cause = f"no scheduler answers at {quoted(address)} ({str(error)[:80]})"
        raise InputError(cause, "Start one with dask scheduler, and give its address") from None


@contextlib.contextmanager
def guard() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # dask advises against large arguments, which is what keeps a problem recoverable.
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        raise ClusterLost(str(error).partition("\n")[0][:200] or type(error).__name__) from None
