"""A user's own methods: functions that are given in Python, or installed as entry points."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from numbers import Real
from typing import Any

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.errors import InputError, quoted, unknown_name
from solver.model.methods import installed_methods, method_names
from solver.search.fasoft.span_loop import sequential_start
from solver.search.fasoft.user_search import UserSearch, described, place_of
from solver.strategy.methods import Method
from solver.strategy.parameters import StageParameters, refuse_unknown


@dataclass(frozen=True, kw_only=True)
class UserMethod(Method):
    """Its parameters are the keyword arguments of `function` that have defaults."""

    function: Callable[..., Any]
    defaults: dict[str, Any]

    def parse(self, name: str, given: dict[str, Any]) -> dict[str, Any]:
        refuse_unknown(name, given, self.defaults)
        given = {key.replace("-", "_"): value for key, value in given.items()}
        for key, value in given.items():
            if (kind := _kind_of(self.defaults[key])) and _kind_of(value) != kind:
                cause = f"the parameter {quoted(key)} of {name} is {quoted(str(value))}"
                raise InputError(cause, f"Give {kind}, like its default").about(key)
        return self.defaults | given

    def prepare(self, name: str, context: Context, parameters: Any) -> Slices[list[Slices[None]]]:
        yield from sequential_start(context)
        return [UserSearch(context, name, partial(self.function, **parameters)).run()]


def user_method(name: str, function: Callable[..., Any]) -> UserMethod:
    """Raises `InputError` unless the function can be called with a view alone."""
    try:
        signature = inspect.signature(function)
        signature.bind("the view")
    except (TypeError, ValueError) as error:
        cause = f"the method {name} cannot be called with a view alone ({error})"
        remedy = "Let it take the view first, and give every other argument a default"
        raise InputError(cause, remedy, *place_of(function)) from None
    defaults = {
        item.name: item.default
        for item in list(signature.parameters.values())[1:]
        if item.kind in (item.POSITIONAL_OR_KEYWORD, item.KEYWORD_ONLY)
    }
    if taken := [key for key in StageParameters.__struct_fields__ if key in defaults]:
        cause = f"the method {name} has a parameter {taken[0]}, which every stage has already"
        raise InputError(cause, "Rename it", *place_of(function))
    module = getattr(function, "__module__", "")
    return UserMethod(module, name, parameters="", function=function, defaults=defaults)


@cache
def installed_method(name: str) -> UserMethod:
    """Only an installed package can name code to load. A file can only choose among those."""
    entry = installed_methods().get(name)
    if entry is None:
        raise unknown_name("method", name, method_names())
    try:
        function = entry.load()
    except (Exception, SystemExit) as error:
        cause = f"the method {name} cannot be loaded from {entry.value} ({described(error)})"
        raise InputError(cause, "Correct its package, or install it again").about(name) from error
    return user_method(name, function)


def _kind_of(value: object) -> str | None:
    """In words. A parameter whose default is of no such kind takes any value."""
    if isinstance(value, bool):
        return "true or false"
    if isinstance(value, Real):
        return "a number"
    return "text" if isinstance(value, str) else None
