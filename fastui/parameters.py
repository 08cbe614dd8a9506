"""Methods' parameters as people write them: `tabu.runs=4`."""

import json
import re
import tomllib
from typing import Any

import solver
import solver.model

_BEFORE_NAME = re.compile(r"[\s,;]+(?=[\w:-]+\.[\w.:-]+\s*=)")


def parse_settings(settings: list[str], flag: str = "--set ") -> dict[str, Any]:
    """`tabu.runs=4` and the like, as the tables of a job file."""
    tables: dict[str, Any] = {}
    for setting in settings:
        name, is_set, text = setting.partition("=")
        *path, key = name.strip().split(".")
        table = tables
        for part in path:
            table = table.setdefault(part, {}) if isinstance(table, dict) else table
        if not (is_set and path and isinstance(table, dict)):
            cause = f"{flag}{solver.model.quoted(setting)} is not understood"
            raise solver.InputError(cause, f"Write {flag}tabu.runs=4")
        try:
            table[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            table[key] = text.strip()
    return tables


def parse_parameters(text: str) -> dict[str, Any]:
    """Several on one line."""
    return parse_settings(_BEFORE_NAME.split(text) if text else [], flag="")


def flattened(tables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """With names such as `tabu.runs` in place of tables."""
    found: dict[str, Any] = {}
    for key, value in tables.items():
        is_table = isinstance(value, dict)
        found |= flattened(value, f"{prefix}{key}.") if is_table else {f"{prefix}{key}": value}
    return found


def parameters_text(tables: dict[str, Any]) -> str:
    """What `parse_parameters` reads."""
    stated = ((name, value) for name, value in flattened(tables).items() if value is not None)
    return " ".join(f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in stated)
