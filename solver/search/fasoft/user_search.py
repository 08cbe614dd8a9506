"""Running a user's own method, and blaming its faults on it."""

import inspect
import math
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import Ints
from solver.model.errors import InputError
from solver.search.cost.model import build_model
from solver.search.fasoft.span_loop import narrow
from solver.search.fasoft.view import NoAssignment, View, checked, exact_cost

_WHAT_TO_YIELD = "Yield a whole number for each transmitter t, from view.domains[t]"
_LONGEST_MESSAGE = 300
_ENDED = object()


def place_of(function: Callable[..., Any]) -> tuple[str | None, int | None]:
    """The file and the line where it is defined, as far as it has any."""
    while isinstance(function, partial):
        function = function.func
    for candidate in (inspect.unwrap(function), type(function).__call__):
        if code := getattr(candidate, "__code__", None):
            return code.co_filename, code.co_firstlineno
    return None, None


def described(error: BaseException) -> str:
    """An exception of the user's, in one line."""
    text = " ".join(str(error).split())[:_LONGEST_MESSAGE].rstrip(".")
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


class UserSearch:
    """`function` is called once on a fixed spectrum, and once for each repair of a span."""

    def __init__(self, context: Context, name: str, function: Callable[[View], Any]) -> None:
        self._context, self._name, self._function = context, name, function

    def run(self) -> Slices[None]:
        context = self._context
        if context.instance.objective.is_strict:
            yield from narrow(context, self._search)
        elif spectrum := context.board.whole_spectrum():
            yield from self._search(spectrum, context.start)

    def _search(self, spectrum: Spectrum, start: Ints | None) -> Slices[None]:
        context, before = self._context, self._context.board.best
        view = View(context, build_model(context.instance, spectrum), start)
        to_beat = 1 if view.is_repair else math.inf
        with closing(self._assignments(view)) as assignments:
            for channels in assignments:
                if (cost := exact_cost(view, channels)) < to_beat:
                    to_beat = cost
                    context.board.offer(channels, self._name)
                yield
                if view.is_repair and context.board.best is not before:
                    return

    def _assignments(self, view: View) -> Generator[Ints, None, None]:
        with self._blamed():
            generator = self._function(view)
        if not inspect.isgenerator(generator):
            cause = f"the method {self._name} is not a generator"
            remedy = "Give each assignment with yield, not with return"
            raise InputError(cause, remedy, *place_of(self._function))
        try:
            while True:
                with self._blamed():
                    yielded = next(generator, _ENDED)
                if yielded is _ENDED:
                    return
                yield self._checked(view, yielded, generator)
        finally:
            # Its work is over, so a fault in its cleaning up does not matter.
            with suppress(Exception):
                generator.close()

    def _checked(self, view: View, yielded: object, generator: Any) -> Ints:
        try:
            return checked(view, yielded)
        except NoAssignment as error:
            while inspect.isgenerator(generator.gi_yieldfrom):
                generator = generator.gi_yieldfrom
            place = generator.gi_code.co_filename, generator.gi_frame.f_lineno
            cause = f"the method {self._name} yielded {error}"
            raise InputError(cause, _WHAT_TO_YIELD, *place) from None

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Whatever is raised meanwhile is placed at the last line reached in the user's file."""
        try:
            yield
        except GeneratorExit:
            raise
        except BaseException as error:
            file, line = place_of(self._function)
            for frame, reached in traceback.walk_tb(error.__traceback__):
                line = reached if frame.f_code.co_filename == file else line
            if isinstance(error, NoAssignment):
                cause = f"the method {self._name} asked for the cost of {error}"
            else:
                cause = f"the method {self._name} raised {described(error)}"
            raise InputError(cause, "Correct the method", file, line) from error
