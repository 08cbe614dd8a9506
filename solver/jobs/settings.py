"""Job files: `problem = "file"` and the options of `solve`, in TOML."""

import json
import re
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec

from solver.formats.sources.files import read_plain
from solver.formats.sources.text import Text
from solver.model.channels.bands import is_band_file
from solver.model.errors import InputError, unknown_name
from solver.model.settings import (
    OPTION_NAMES,
    SETTINGS,
    TYPES,
    Holds,
    Job,
    Options,
    Topic,
    names_under,
)

_HOW = {*names_under(Topic.SEARCH, Topic.OUTPUT), "strict", "parameters"}
_OF_JOB = [name for name in SETTINGS if name not in OPTION_NAMES]
_FILES = [name for name, setting in SETTINGS.items() if setting.holds is Holds.FILE]
_BY_FLAG = {setting.flag: name for name, setting in SETTINGS.items() if setting.flag}


def file_settings(settings: dict[str, Any]) -> list[str]:
    """The keys among `settings` that name a file to read."""
    keys = [key for key in _FILES if settings.get(key)]
    return keys + (["band"] if is_band_file(settings.get("band") or "") else [])


def is_job_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def read_settings(path: Path) -> dict[str, Any]:
    """The checked content of a job file, with each method's table under `parameters`."""
    text = read_plain(path)
    try:
        content = tomllib.loads(text.content)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.content.rstrip().count("\n") + 1
        cause = f"this is not valid TOML: {str(error)[: place.start() if place else 80]}"
        raise text.error(line, cause, 'Write each setting as name = "text" or name = 5') from None
    settings: dict[str, Any] = {"parameters": {}}
    for written, value in content.items():
        key = written if isinstance(value, dict) else written.replace("-", "_")
        key = _BY_FLAG.get(key, key)
        try:
            if key == "parameters" or (isinstance(value, dict) and key not in SETTINGS):
                tables = value if key == "parameters" else {key: value}
                settings["parameters"] |= _convert(key, tables, dict[str, dict[str, Any]])
            else:
                settings[key] = _setting(key, value)
        except InputError as error:
            raise error.within(text.name, line_of(text, written)) from None
    return settings


def read_job(path: Path, problem: str | None = None) -> dict[str, Any]:
    """The settings of a job file, with its paths made good from here. `problem` is a default."""
    settings = ({"problem": problem} if problem else {}) | read_settings(path)
    if "problem" not in settings:
        raise InputError("the job names no problem", 'Add problem = "file.csv"', path.name, 1)
    for key in (*file_settings(settings), "out"):
        if key in settings:
            settings[key] = str(path.parent / settings[key])
    return settings


def checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: _setting(key, value) for key, value in settings.items()}


def problem_settings(job: Job) -> dict[str, Any]:
    """Those that say what the problem is, rather than how to solve it or what to write."""
    usual, settings = settings_of(Job(problem="")), settings_of(job)
    return {key: own for key, own in settings.items() if own != usual[key] and key not in _HOW}


def _setting(key: str, value: Any) -> Any:
    if key not in SETTINGS:
        raise unknown_name("setting", key, SETTINGS)
    if SETTINGS[key].is_list and isinstance(value, list):
        value = ",".join(map(str, value))
    if key == "columns" and isinstance(value, dict):
        value = ",".join(f"{heading}={role}" for heading, role in value.items())
    value = _convert(key, value, TYPES[key])
    if key in OPTION_NAMES:
        Options(**{key: value})
    return value


def _convert(key: str, value: Any, kind: Any) -> Any:
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        cause = f"{key} has the wrong type ({str(error).replace(' | null', '')})"
        raise InputError(cause, "Put text in quotation marks, and numbers without") from None


def line_of(text: Text, word: str) -> int | None:
    """The first line, comments aside, on which `word` stands."""
    pattern = re.compile(rf"(?<![\w-]){re.escape(word)}(?![\w-])")
    found = [line for line, content in text.lines() if pattern.search(content)]
    sets = [line for line, content in text.lines() if pattern.match(content.lstrip(" [\t"))]
    return next(iter(sets + found), None)


def make_job(*layers: dict[str, Any]) -> Job:
    """A job from layers of settings, each overriding the ones before where it is not `None`."""
    settings: dict[str, Any] = {}
    parameters: dict[str, dict[str, Any]] = {}
    for layer in layers:
        settings |= {key: value for key, value in layer.items() if value is not None}
        for method, table in layer.get("parameters", {}).items():
            parameters[method] = parameters.get(method, {}) | table
    if "problem" not in settings:
        raise InputError("the job names no problem", 'Add the line problem = "file.csv"')
    options = Options(
        **{key: settings[key] for key in OPTION_NAMES if key in settings}, parameters=parameters
    )
    return Job(**{key: settings[key] for key in _OF_JOB if key in settings}, options=options)


def settings_of(job: Job) -> dict[str, Any]:
    return {key: getattr(job, key) for key in _OF_JOB} | asdict(job.options)


def write_job(settings: dict[str, Any]) -> str:
    lines = [
        f"{key} = {_toml(value)}"
        for key, value in settings.items()
        if key != "parameters" and value is not None
    ]
    for method, table in settings.get("parameters", {}).items():
        lines += ["", f"[{_toml(method)}]"]
        lines += [f"{_toml(key)} = {_toml(value)}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(str(k))} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def place_in_job(error: InputError, job_file: Path | None, settings: dict[str, Any]) -> InputError:
    """Give an error about options its place: the job file's line that it speaks of, if any."""
    if error.file or job_file is None:
        return error.within(Path(settings.get("problem", "")).name)
    text = read_plain(job_file)
    lines = (line_of(text, word) for word in error.subjects)
    return error.within(text.name, next(filter(None, lines), None))
