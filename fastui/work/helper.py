"""A process that computes for the dashboard, so that no key ever waits for it."""

import asyncio
import contextlib
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar, overload

from solver import InputError
from solver.engine import Child

T = TypeVar("T")
# A helper that has not heeded a cancellation by then is inside one long call, and is killed.
PATIENCE = 0.5


class Failure(Exception):
    """What went wrong in a helper, as a sentence."""


class _News(NamedTuple):
    item: Any


class Helper:
    """Runs one function at a time. A generator function can be cancelled between its slices.

    `news` is the latest thing other than `None` that the present one has yielded.
    """

    def __init__(self) -> None:
        self._child: Child | None = None
        self._turn = asyncio.Lock()
        self.news: Any = None

    @overload
    async def call(
        self, function: Callable[..., Generator[Any, None, T]], *arguments: Any
    ) -> T: ...

    @overload
    async def call(self, function: Callable[..., T], *arguments: Any) -> T: ...

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        async with self._turn:
            child = self._child = self._child or Child(__name__)
            asking = asyncio.to_thread(self._ask, child, (function, arguments))
            exchange = asyncio.ensure_future(asking)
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

    def _ask(self, child: Child, request: object) -> tuple[bool | None, Any]:
        try:
            child.link.send(request)
            while isinstance(received := child.link.recv(), _News):
                self.news = received.item
        except (EOFError, OSError, TypeError):
            return None, "The computation ended unexpectedly; it may have run out of memory."
        finally:
            self.news = None
        answer: tuple[bool, Any] = received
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
                if (item := next(work)) is not None:
                    link.send(_News(item))
        return False, "Cancelled."
    except StopIteration as end:
        return True, end.value
    except InputError as error:
        return False, str(error)
    except Exception as error:
        return False, f"{type(error).__name__}: {error}"
