"""Recipes as TOML files."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from solver.formats.headings import parse_role
from solver.formats.kinds import KINDS
from solver.formats.networks.tables import NAMES
from solver.formats.recipe import BESIDE_A_PROBLEM, Recipe
from solver.formats.sources.files import read_plain
from solver.formats.sources.reading import FileRecord, Reading, require_encoding
from solver.formats.sources.text import Text
from solver.model.channels.bands import is_band_file
from solver.model.errors import InputError, about, quoted, unknown_name
from solver.model.settings import SETTINGS, Job, Options, checked_setting, checked_type

SUFFIX = ".recipe.toml"
ALL_KINDS = tuple(
    dict.fromkeys((*KINDS, *NAMES, *BESIDE_A_PROBLEM, "sites", "celar", "fcc", "ignore"))
)
_OF_TODAY = ("replan", "move_cost", "max_changes", "excuse_fixed", "cross_bands")
SETTING_NAMES = [
    name for name, setting in SETTINGS.items() if setting.is_in_sheet or name in _OF_TODAY
]
"""Those that a recipe may hold: what a network's table `settings` may, and how to replan."""


def read_toml(path: Path) -> tuple[Text, dict[str, Any]]:
    text = read_plain(path)
    try:
        return text, tomllib.loads(text.content)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.content.rstrip().count("\n") + 1
        cause = f"this is not valid TOML: {str(error)[: place.start() if place else 80]}"
        remedy = 'Write name = "text" or name = 5; and "a name" that has spaces in quotation marks'
        raise text.error(line, cause, remedy) from None


def line_of(text: Text, word: str) -> int | None:
    """The first line, comments aside, on which `word` stands."""
    pattern = re.compile(rf"(?<![\w-]){re.escape(word)}(?![\w-])")
    found = [line for line, content in text.lines() if pattern.search(content)]
    sets = [line for line, content in text.lines() if pattern.match(content.lstrip(" [\t"))]
    return next(iter(sets + found), None)


def read_recipe(path: Path) -> Recipe:
    text, content = read_toml(path)
    try:
        return _checked(content, is_top=True)
    except InputError as error:
        lines = (line_of(text, word) for word in error.subjects)
        raise error.within(text.name, next(filter(None, lines), None)) from None


def _checked(content: dict[str, Any], is_top: bool) -> Recipe:
    types = {item.name: item.type for item in msgspec.structs.fields(Recipe)}
    keys = [key for key in types if is_top or key not in ("tables", "settings")]
    found: dict[str, Any] = {}
    for key, value in content.items():
        if key not in keys:
            raise unknown_name("key of a recipe", key, keys)
        with about(key):
            if key == "tables":
                tables = checked_type(key, value, dict[str, dict[str, Any]])
                found[key] = {name: _checked(table, False) for name, table in tables.items()}
            elif key == "keep" and isinstance(value, dict):
                found[key] = {heading: _values(listed) for heading, listed in value.items()}
            else:
                found[key] = (
                    _values(value) if key == "none" else checked_type(key, value, types[key])
                )
    recipe = Recipe(**found)
    if recipe.kind not in (None, *ALL_KINDS):
        raise unknown_name("kind", recipe.kind or "", ALL_KINDS)
    require_encoding(recipe.encoding)
    for role in recipe.columns.values():
        parse_role(role)
    for name, value in recipe.settings.items():
        if name not in SETTING_NAMES:
            raise unknown_name("setting of a recipe", name, SETTING_NAMES)
        if name == "band" and is_band_file(str(value)):
            raise InputError("a recipe cannot name a file", "Give it with --band").about(name)
    return recipe.but(
        settings={name: checked_setting(name, value) for name, value in recipe.settings.items()}
    )


def _values(listed: Any) -> tuple[str, ...]:
    """One value needs no brackets, and a number no quotation marks."""
    return tuple(map(str, listed if isinstance(listed, list) else [listed]))


def write_recipe(
    recipe: Recipe, others: Mapping[str, Mapping[str, str]] = {}, table: str = ""
) -> str:
    """`others` are for each table, and "" for the main one, a sample of each column without a role.

    They are written as comments, to be filled in.
    """
    prefix = f"tables.{toml_value(table)}." if table else ""
    lines = [f"[{prefix[:-1]}]"] if table else []
    content = msgspec.structs.asdict(recipe)
    lines += [
        f"{key} = {toml_value(value)}"
        for key, value in content.items()
        if value is not None and not isinstance(value, dict)
    ]
    for key in ("keep", "settings", "columns"):
        entries = [
            f"{_toml_key(name)} = {toml_value(value)}" for name, value in content[key].items()
        ]
        if key == "columns":
            samples = [
                item for item in others.get(table, {}).items() if item[0] not in recipe.columns
            ]
            entries += [
                f'# {_toml_key(name)} = "ignore"  # such as {quoted(value)}'
                for name, value in samples
            ]
        lines += ["", f"[{prefix}{key}]", *entries] if entries else []
    tables = (write_recipe(inner, others, name) for name, inner in recipe.tables.items())
    return "\n".join(["\n".join(lines).lstrip("\n") + "\n", *tables]).lstrip("\n")


def found_recipe(
    reading: Reading, settings: Mapping[str, Any] = {}
) -> tuple[Recipe, dict[str, dict[str, str]]]:
    """All that a reading has found, with those of a job's `settings` that a recipe can hold.

    Also the columns without a role, as `write_recipe` takes them.
    """
    usual = vars(Job(problem="")) | vars(Options())
    kept = {
        name: settings[name]
        for name in SETTING_NAMES
        if settings.get(name, usual[name]) != usual[name]
    }
    kept = {
        name: value
        for name, value in kept.items()
        if not is_band_file(str(value)) or name != "band"
    }
    records = {record.title: record for record in reading.files if record.recipe}
    top = Recipe(kind="network" if reading.is_network else None)
    if not reading.is_network:
        main = records.pop(reading.files[0].title, None) if reading.files else None
        top = main.recipe if main and main.recipe else top
        records[""] = main or FileRecord("")
    tables = {
        name: table for name, table in reading.recipe.tables.items() if table.kind == "ignore"
    }
    tables |= {title: record.recipe for title, record in records.items() if title and record.recipe}
    others = {title: record.unused_columns for title, record in records.items()}
    return top.but(settings=kept, tables=tables), others


def _toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{toml_value(str(k))} = {toml_value(v)}" for k, v in value.items())
            + "}"
        )
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
