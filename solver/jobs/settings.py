"""Job files: `problem = "file"` and the options of `solve`, in TOML."""

from pathlib import Path
from typing import Any

from solver.formats.recipe import NO_RECIPE, Recipe
from solver.formats.recipe_files import SUFFIX, line_of, read_recipe, read_toml, toml_value
from solver.formats.sources.files import read_plain
from solver.model.channels.bands import is_band_file
from solver.model.errors import InputError
from solver.model.settings import (
    FIELDS,
    OPTION_NAMES,
    SETTINGS,
    Holds,
    Job,
    Options,
    Topic,
    checked_setting,
    checked_type,
    names_under,
)

STUDY_SUFFIX = ".study.toml"
_HOW = {*names_under(Topic.SEARCH, Topic.OUTPUT), "strict", "parameters"}
_OF_JOB = {key: item.name for key, item in FIELDS.items() if key not in OPTION_NAMES}
_FILES = [name for name, setting in SETTINGS.items() if setting.holds is Holds.FILE]
_BY_FLAG = {setting.flag: name for name, setting in SETTINGS.items() if setting.flag}


def file_settings(settings: dict[str, Any]) -> list[str]:
    """The keys among `settings` that name a file to read."""
    keys = [key for key in _FILES if settings.get(key)]
    return keys + (["band"] if is_band_file(settings.get("band") or "") else [])


def named_files(settings: dict[str, Any]) -> list[str]:
    """The files that the settings of a job or a study name."""
    tables = (settings, *settings.get("problems", ()))
    return list(dict.fromkeys(table[key] for table in tables for key in file_settings(table)))


def is_job_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.name.lower().endswith(SUFFIX)


def read_settings(path: Path) -> dict[str, Any]:
    """The checked content of a job file, with each method's table under `parameters`."""
    text, content = read_toml(path)
    settings: dict[str, Any] = {"parameters": {}}
    for written, value in content.items():
        key = written if isinstance(value, dict) else written.replace("-", "_")
        key = _BY_FLAG.get(key, key)
        try:
            if key == "parameters" or (isinstance(value, dict) and key not in SETTINGS):
                tables = value if key == "parameters" else {key: value}
                settings["parameters"] |= checked_type(key, tables, dict[str, dict[str, Any]])
            else:
                settings[key] = checked_setting(key, value)
        except InputError as error:
            raise error.within(text.name, line_of(text, written)) from None
    return settings


def read_job(path: Path, problem: str | None = None) -> dict[str, Any]:
    """The settings of a job file, with its paths made good from here. `problem` is a default."""
    if path.name.lower().endswith(STUDY_SUFFIX):
        raise InputError("this is a study file", "Give it to fastui study", path.name)
    settings = ({"problem": problem} if problem else {}) | read_settings(path)
    if "problem" not in settings:
        raise InputError("the job names no problem", 'Add problem = "file.csv"', path.name, 1)
    for key in (*file_settings(settings), "out"):
        if key in settings:
            settings[key] = str(path.parent / settings[key])
    return settings


def checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: checked_setting(key, value) for key, value in settings.items()}


def usual_settings(job: Job) -> dict[str, Any]:
    """What each setting is if it is left out. A limit on the changes alters two of those."""
    options = Options(max_changes=job.options.max_changes)
    return settings_of(Job(problem="", options=options)) | {"max_changes": None}


def problem_settings(job: Job) -> dict[str, Any]:
    """Those that say what the problem is, rather than how to solve it or what to write."""
    usual, settings = usual_settings(job), settings_of(job)
    return {
        key: value for key, value in settings.items() if value != usual[key] and key not in _HOW
    }


def make_job(*layers: dict[str, Any], base: Path | None = None) -> Job:
    """A job from layers of settings, each overriding the ones before where it is not `None`.

    With the `base` in which its files lie, the settings of its recipe come below them all.
    """
    settings: dict[str, Any] = {}
    parameters: dict[str, dict[str, Any]] = {}
    for layer in layers:
        settings |= {key: value for key, value in layer.items() if value is not None}
        for method, table in layer.get("parameters", {}).items():
            parameters[method] = parameters.get(method, {}) | table
    if "problem" not in settings:
        raise InputError("the job names no problem", 'Add the line problem = "file.csv"')
    if base is not None and settings.get("recipe"):
        below = read_recipe(base / settings["recipe"]).settings
        if "profile" in settings:
            below = {key: value for key, value in below.items() if key != "spacings"}
        settings = below | settings
    options = Options(
        **{key: settings[key] for key in OPTION_NAMES if key in settings}, parameters=parameters
    )
    given = {name: settings[key] for key, name in _OF_JOB.items() if key in settings}
    return Job(**given, options=options)


def recipe_of(job: Job, base: Path) -> Recipe:
    return read_recipe(base / job.recipe) if job.recipe else NO_RECIPE


def settings_of(job: Job) -> dict[str, Any]:
    return {key: getattr(job, name) for key, name in _OF_JOB.items()} | job.options.to_dict()


def write_job(settings: dict[str, Any]) -> str:
    lines = [
        f"{key} = {toml_value(value)}"
        for key, value in settings.items()
        if key != "parameters" and value is not None
    ]
    for method, table in settings.get("parameters", {}).items():
        lines += ["", f"[{toml_value(method)}]"]
        lines += [f"{toml_value(key)} = {toml_value(value)}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


def place_in_job(error: InputError, job_file: Path | None, settings: dict[str, Any]) -> InputError:
    """Give an error about options its place: the job file's line that it speaks of, if any."""
    if error.file or job_file is None:
        return error.within(Path(settings.get("problem", "")).name)
    text = read_plain(job_file)
    lines = (line_of(text, word) for word in error.subjects)
    return error.within(text.name, next(filter(None, lines), None))
