"""From a study's methods and its lists of values to one configuration for each combination."""

import hashlib
import inspect
import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import cloudpickle

from solver.model.errors import InputError, quoted
from solver.model.settings import Options, as_plain_data
from solver.strategy.stages import user_functions
from solver.studies.records import Configuration
from solver.words import some

MOST_CONFIGURATIONS = 10_000


@dataclass(frozen=True)
class Candidate:
    """A configuration as it is run. Unlike its `entry`, it can hold a user's function."""

    name: str
    method: Any
    values: dict[str, Any]
    """By dotted names, such as `tabu.frozen`."""

    @property
    def options(self) -> Options:
        parameters: dict[str, Any] = {}
        for name, value in self.values.items():
            *path, last = name.split(".")
            table = parameters
            for part in path:
                table = table.setdefault(part, {})
                if not isinstance(table, dict):
                    cause = f"{quoted(name)} is part of a parameter that is also set as a whole"
                    raise InputError(cause, "Set it in one way only").about(name)
            table[last] = dict(value) if isinstance(value, dict) else value
        return Options(method=self.method, parameters=parameters)

    @property
    def entry(self) -> Configuration:
        options = self.options
        return Configuration(
            name=self.name,
            method=",".join(options.stage_names),
            parameters=as_plain_data(options.parameters),
            digest=_digest_of_code(options),
        )

    def takes(self, name: str) -> bool:
        """Whether the parameter of this dotted name belongs to one of its stages."""
        options = Options(method=self.method)
        return name.partition(".")[0] in (*options.methods, *options.stage_names)


def stated_candidates(settings: dict[str, Any]) -> list[Candidate]:
    """Those of `methods` and `configurations`, before `set` is applied."""
    stated = settings.get("configurations", [])
    methods = settings.get("methods", [] if stated else ["auto"])
    candidates = [
        *(Candidate(",".join(Options(method=item).stage_names), item, {}) for item in methods),
        *(Candidate(table["name"], table["method"], table["set"]) for table in stated),
    ]
    for candidate in candidates:
        for name in candidate.values:
            _require_taker(name, [candidate])
    for name in settings.get("set", {}):
        _require_taker(name, candidates)
    return candidates


def _require_taker(name: str, candidates: list[Candidate]) -> None:
    if not any(candidate.takes(name) for candidate in candidates):
        stage, methods = name.partition(".")[0], some(item.name for item in candidates)
        cause = f"{quoted(name)} is set, but {quoted(stage)} is not a method of {methods}"
        raise InputError(cause, "Add that method, or correct the name").about(name, stage)


def multiplied(stated: list[Candidate], lists: dict[str, list[Any]]) -> list[Candidate]:
    """A list multiplies the candidates that have its parameter, and do not set it themselves."""
    candidates: list[Candidate] = []
    for candidate in stated:
        names = [name for name in lists if candidate.takes(name) and name not in candidate.values]
        if len(candidates) + math.prod(len(lists[name]) for name in names) > MOST_CONFIGURATIONS:
            cause = f"the lists make more than {MOST_CONFIGURATIONS:,} configurations"
            raise InputError(cause, "Shorten them, or search them with --tune").about("set")
        for combination in product(*(lists[name] for name in names)):
            chosen = dict(zip(names, combination, strict=True))
            varied = {name: value for name, value in chosen.items() if len(lists[name]) > 1}
            name = " ".join([candidate.name, *described(candidate, varied)])
            candidates.append(Candidate(name, candidate.method, chosen | candidate.values))
    name, uses = Counter(candidate.name for candidate in candidates).most_common(1)[0]
    if uses > 1:
        cause = f"two configurations are called {quoted(name)}"
        raise InputError(cause, "Give each a name of its own").about(name, "methods")
    return candidates


def described(candidate: Candidate, values: dict[str, Any]) -> list[str]:
    """Such as `frozen=4000`. Only in a hybrid does a parameter need the name of its stage."""
    is_hybrid = len(Options(method=candidate.method).methods) > 1
    return [
        f"{name if is_hybrid else name.partition('.')[2]}={_written(value)}"
        for name, value in values.items()
    ]


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + " ".join(f"{name}={_written(item)}" for name, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _digest_of_code(options: Options) -> str:
    """It changes when a user's method is edited, so that the old trials no longer count."""
    texts = [_text_of(function) for function in user_functions(options)]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16] if texts else ""


def _text_of(function: Any) -> object:
    """Its source, with the values that are bound to it."""
    if isinstance(function, partial):
        return _text_of(function.func), as_plain_data([function.args, function.keywords])
    closure = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    try:
        return inspect.getsource(function), as_plain_data(closure)
    except (OSError, TypeError):
        # It was typed at a prompt, or is an object that can be called.
        return cloudpickle.dumps(function)
