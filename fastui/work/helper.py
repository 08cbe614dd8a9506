"""A process that computes for the dashboard, so that no key ever waits for it."""

import asyncio
import contextlib
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection
from typing import Any, TypeVar, overload

from solver import InputError
from solver.engine import Child

T = TypeVar("T")
# A helper that has not heeded a cancellation by then is inside one long call, and is killed.
PATIENCE = 0.5


class Failure(Exception):
    """What went wrong in a helper, as a sentence."""


class Helper:
    """Runs one function at a time. A generator function can be cancelled between its slices."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._turn = asyncio.Lock()

    @overload
    async def call(
        self, function: Callable[..., Generator[None, None, T]], *arguments: Any
    ) -> T: ...

    @overload
    async def call(self, function: Callable[..., T], *arguments: Any) -> T: ...

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        async with self._turn:
            child = self._child = self._child or Child(__name__)
            exchange = asyncio.ensure_future(asyncio.to_thread(_ask, child, (function, arguments)))
            try:
                is_good, answer = await asyncio.shield(exchange)
            except asyncio.CancelledError:
                await self._cancel(child, exchange)
                raise
            if is_good is None:
                self.close()
            if not is_good:
                raise Failure(answer)
            return answer

    async def _cancel(self, child: Child, exchange: "asyncio.Future[Any]") -> None:
        try:
            with contextlib.suppress(OSError):
                child.link.send(None)
            await asyncio.wait([exchange], timeout=PATIENCE)
        finally:
            if not exchange.done():
                self.close()

    def close(self) -> None:
        if self._child:
            self._child.kill()
        self._child = None


def _ask(child: Child, request: object) -> tuple[bool | None, Any]:
    try:
        child.link.send(request)
        answer: tuple[bool, Any] = child.link.recv()
    except (EOFError, OSError, TypeError):
        return None, "The computation ended unexpectedly; it may have run out of memory."
    return answer


def serve(link: Connection) -> None:
    while True:
        if request := link.recv():
            link.send(_answer(link, *request))


def _answer(link: Connection, function: Callable[..., Any], arguments: Any) -> tuple[bool, Any]:
    try:
        work = function(*arguments)
        if not isinstance(work, Generator):
            return True, work
        with contextlib.closing(work):
            while not link.poll():
                next(work)
        return False, "Cancelled."
    except StopIteration as end:
        return True, end.value
    except InputError as error:
        return False, str(error)
    except Exception as error:
        return False, f"{type(error).__name__}: {error}"
