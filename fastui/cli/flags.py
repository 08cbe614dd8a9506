"""Flags for the settings of a job, made from the one table of them."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

from typer import Option

from solver.model import SETTINGS, TYPES, Topic, names_under

Flags = dict[str, Any]
"""Their values, as the settings of a job. One that was not given is `None`."""
Command = Callable[..., None]

OF_TABLES = [
    name for name in names_under(Topic.READING) if name not in ("format", "drop_demands", "labels")
]
OF_READING = [
    *names_under(Topic.READING, Topic.NETWORK, Topic.IDENTITIES, Topic.MICROPHONES, Topic.COVERAGE),
    "band",
    "plan",
]
"""Those that every command takes which reads a problem."""
OF_PROBLEM = [
    *OF_READING,
    "objective",
    "channels",
    "blocked",
    "domains",
    "start",
    "excuse_fixed",
    "cross_bands",
]
OF_REPLANNING = [*OF_PROBLEM, "replan", "move_cost", "max_changes"]


def flag(name: str) -> Any:
    """The annotation from which typer makes a setting's flag."""
    setting, kinds = SETTINGS[name], get_args(TYPES[name]) or (TYPES[name],)
    spellings = [f"--{word}".replace("_", "-") for word in (setting.flag, name) if word]
    if bool in kinds:
        return Annotated[bool, Option(*spellings, help=setting.help)]
    option = Option(
        *spellings,
        metavar=setting.metavar,
        help=f"{setting.help} Default: {setting.usual}." if setting.usual else setting.help,
        autocompletion=(lambda: list(setting.choices)) if setting.choices else None,
    )
    if setting.joiner:
        return Annotated[list[str] | None, option]
    return Annotated[(str if str in kinds else kinds[0]) | None, option]


def takes(*names: str) -> Callable[[Command], Command]:
    """Give a command the flags of these settings. It gets their values in its parameter `flags`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            values = {name: given.pop(name) for name in names}
            # A switch that is off was not given, and so leaves a job file's setting alone.
            flags = {name: None if value is False else value for name, value in values.items()}
            for name in (name for name in names if SETTINGS[name].joiner):
                flags[name] = SETTINGS[name].joiner.join(flags[name] or ()) or None
            command(flags=flags, **given)

        declared = inspect.signature(command).parameters.values()
        parameters = [parameter for parameter in declared if parameter.name != "flags"]
        for name in (name for name in SETTINGS if name in names):
            default = False if TYPES[name] is bool else None
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=flag(name)
                )
            )
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {item.name: item.annotation for item in parameters}
        return run

    return decorate
