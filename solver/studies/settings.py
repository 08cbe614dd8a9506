"""The settings of a study, as its file, its flags or a Python caller give them."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from solver.formats.recipe_files import line_of, read_toml
from solver.formats.sources.files import read_plain
from solver.jobs.settings import STUDY_SUFFIX
from solver.model.errors import InputError, about, quoted, unknown_name
from solver.model.problem import Problem
from solver.model.settings import SETTINGS, Topic, checked_setting, checked_type, names_under

MOST_TRIALS = 1_000_000
OF_PROBLEM = [
    name for name in SETTINGS if name not in ("problem", *names_under(Topic.SEARCH, Topic.OUTPUT))
]
"""The settings of a job that say what its problem is. A study gives them to one problem or all."""
_OF_TRIALS = ("steps", "time", "workers", "scheduler", "priority", "out")
OF_STUDY = ("problems", "methods", "set", "configurations", "seeds", "bounds", "tune", "tune_on")
_BY_FLAG = {setting.flag: name for name, setting in SETTINGS.items() if setting.flag}


def is_study_file(path: Path) -> bool:
    return path.name.lower().endswith(STUDY_SUFFIX)


def read_study(path: Path) -> dict[str, Any]:
    """The checked content of a study file. The files that it names count from its folder."""
    content = read_toml(path)[1]
    try:
        return checked_study(content)
    except InputError as error:
        raise place_in_study(error, path) from None


def place_in_study(error: InputError, path: Path) -> InputError:
    """Give an error that names no file the line of the study file that it speaks of."""
    text = read_plain(path)
    lines = (line_of(text, word) for word in error.subjects)
    return error.within(text.name, next(filter(None, lines), None))


def checked_study(given: dict[str, Any]) -> dict[str, Any]:
    """Each problem becomes a table of settings, and each parameter a dotted name."""
    settings: dict[str, Any] = {}
    for written, value in given.items():
        if value is not None:
            key = _known(written, [*OF_STUDY, *_OF_TRIALS, *OF_PROBLEM])
            with about(written):
                settings[key] = _checked(key, value)
    return settings


def parse_set_flags(flags: list[str]) -> dict[str, Any]:
    """`tabu.frozen=1000,4000` and the like, as the table `set` of a study file."""
    table = {}
    for flag in flags:
        name, has_value, text = flag.partition("=")
        if not (has_value and text.strip()):
            remedy = "Write --set tabu.frozen=1000,4000"
            raise InputError(f"--set {quoted(flag)} is not understood", remedy)
        if (name := name.strip()) in table:
            remedy = "Give it once, with commas between its values"
            raise InputError(f"--set names {quoted(name)} twice", remedy)
        values = _literal(f"[{text}]")
        table[name] = values if isinstance(values, list) else list(map(_literal, text.split(",")))
    return table


def _literal(text: str) -> Any:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {text}")["value"]
    return text.strip()


def _known(written: str, valid: list[str]) -> str:
    key = str(written).replace("-", "_")
    key = _BY_FLAG.get(key, key)
    if key not in valid:
        raise unknown_name("setting", str(written), valid)
    return key


def _checked(key: str, value: Any) -> Any:
    match key:
        case "problems":
            return [_checked_problem(entry) for entry in _listed(key, value)]
        case "methods":
            return [_checked_method(entry) for entry in _listed(key, value)]
        case "configurations":
            return [_checked_configuration(entry) for entry in _listed(key, value)]
        case "set":
            return {name: _listed(name, values) for name, values in _dotted(key, value)}
        case "seeds":
            return _checked_seeds(value)
        case "bounds":
            return checked_type(key, value, bool)
        case "tune":
            return _checked_count(key, value)
        case "tune_on":
            return checked_type(key, _listed(key, value), list[str])
    return checked_setting(key, str(value) if isinstance(value, Path) else value)


def _listed(key: str, value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError(f"{key} is an empty list", "Give it an entry, or remove it").about(key)
    if len(set(map(repr, values))) < len(values) and key != "problems":
        raise InputError(f"{key} has an entry twice", "List each once").about(key)
    return values


def _checked_count(key: str, value: Any) -> int:
    count: int = checked_type(key, value, int)
    if not 1 <= count <= MOST_TRIALS:
        raise InputError(f"{key} is {count}", f"Give a number from 1 to {MOST_TRIALS:,}")
    return count


def _checked_seeds(value: Any) -> int | list[int]:
    if not isinstance(value, list | tuple | range):
        return _checked_count("seeds", value)
    return [checked_setting("seed", seed) for seed in _listed("seeds", value)]


def _checked_problem(entry: Any) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for written, value in (entry if isinstance(entry, dict) else {"problem": entry}).items():
        key = _known(written, ["problem", "name", "target", *OF_PROBLEM])
        if key in ("name", "target"):
            table[key] = checked_type(key, value, str if key == "name" else float)
        elif key == "problem" and isinstance(value, Problem):
            table[key] = value
        else:
            table[key] = _checked(key, value)
    if "problem" not in table:
        raise InputError("an entry of problems names no file", 'Add problem = "file.csv" to it')
    return table


def _checked_method(method: Any) -> Any:
    """From Python, a method may be a function, and a hybrid a list that has some."""
    stages = method if isinstance(method, list | tuple) else [method]
    return method if any(map(callable, stages)) else checked_setting("method", method)


def _checked_configuration(entry: Any) -> dict[str, Any]:
    """Beside its name and its method, it has parameters: `tabu.frozen = 4000`."""
    table = dict(checked_type("configurations", entry, dict[str, Any]))
    if "name" not in table or "method" not in table:
        remedy = 'Give each both, as in name = "long" and method = "tabu"'
        raise InputError("a configuration lacks its name or its method", remedy)
    name = checked_type("name", table.pop("name"), str)
    method = _checked_method(table.pop("method"))
    parameters = [*_dotted("set", table.pop("set", {})), *_dotted("configurations", table)]
    return {"name": name, "method": method, "set": dict(parameters)}


def _dotted(key: str, table: Any) -> Iterator[tuple[str, Any]]:
    """TOML reads `tabu.frozen` as a table within a table, unless it is in quotation marks."""
    for name, value in _flattened(checked_type(key, table, dict[str, Any])):
        if not re.fullmatch(r"[^.]+(\.[^.]+)+", name):
            remedy = "Write the method before it, as in tabu.frozen"
            raise InputError(f"{quoted(name)} is not a parameter of a method", remedy).about(name)
        stage, _, parameter = name.partition(".")
        yield f"{stage}.{parameter.replace('-', '_')}", value


def _flattened(table: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{inner}", item) for inner, item in _flattened(value))
        else:
            yield str(name), value
