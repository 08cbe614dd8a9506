"""Choosing runs by terms such as `tabu`, `value<50`, `#keep` and `!GEOM`."""

import math
import operator
import re
from collections.abc import Callable, Collection
from difflib import get_close_matches

from fastui.captions import seconds_of, state_name
from fastui.listing.entries import NOT_LISTED, Entry
from solver import InputError
from solver.model import SETTINGS, quoted

Test = Callable[[Entry], bool]

DELETED = "deleted"
"""Deleted runs are shown only for this word, and then alone."""
_NUMBERS: dict[str, Callable[[Entry], float | None]] = {
    "value": lambda entry: entry.run.value,
    "bound": lambda entry: entry.run.lower_bound,
    "best": lambda entry: entry.standing.best_value,
    "gap": lambda entry: None if (gap := entry.run.gap) is None else round(100 * gap, 9),
    "time": lambda entry: seconds_of(entry.run),
    "seed": lambda entry: entry.seed,
}
_TEXTS: dict[str, Callable[[Entry], str]] = {
    "run": lambda entry: entry.run.name,
    "problem": lambda entry: entry.run.name,
    "job": lambda entry: entry.job,
    "method": lambda entry: entry.method,
    "state": lambda entry: state_name(entry.run),
    "objective": lambda entry: entry.run.objective or "",
}
_UNITS = {"gap": "%", "time": "s", "limit": "s"}
_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNS["="] = operator.eq
_COMPARISON = re.compile(r"(.*?)(!=|[<>=]+)(.*)")


def matching(text: str, entries: Collection[Entry]) -> list[Entry]:
    """Those for which every term holds. Raises `InputError` for a term that makes no sense."""
    terms = _terms(text.casefold())
    tests = [_test(term, entries) for term in terms if term != DELETED]
    is_deleted = wants_deleted(text)
    found = [entry for entry in entries if entry.is_deleted == is_deleted]
    for test in tests:
        found = list(filter(test, found))
    return found


def wants_deleted(text: str) -> bool:
    return DELETED in _terms(text.casefold())


def _terms(text: str) -> list[str]:
    """Spaces part them, except in quotation marks and around a sign."""
    pieces = re.split(r'(!?"[^"]*"?)', text)
    terms: list[str] = []
    for piece in pieces:
        is_quoted = piece.startswith(('"', '!"'))
        terms += [piece] if is_quoted else re.sub(r"\s*(!=|[<>=])\s*", r"\1", piece).split()
    return terms


def _test(term: str, entries: Collection[Entry]) -> Test:
    is_negated, rest = term.startswith("!"), term.removeprefix("!")
    if not rest.strip('#"'):
        raise InputError(f"{quoted(term)} needs a word after it", "Write as in !GEOM or #keep")
    test = _plain_test(rest, entries)
    return (lambda entry: not test(entry)) if is_negated else test


def _plain_test(term: str, entries: Collection[Entry]) -> Test:
    if term.startswith("#"):
        return lambda entry: term[1:] in map(str.casefold, entry.note.tags)
    if term.startswith('"') or not (match := _COMPARISON.fullmatch(term)):
        word = term.strip('"')
        return lambda entry: word in entry.words
    name, sign, wanted = match.groups()
    if not (name and wanted and (sign in _SIGNS or sign == "!=")):
        raise InputError(
            f"{quoted(term)} is not a comparison", "Write as in value<50 or method=tabu"
        )
    test = _comparison(name, "=" if sign == "!=" else sign, wanted, entries)
    return (lambda entry: not test(entry)) if sign == "!=" else test


def _comparison(name: str, sign: str, wanted: str, entries: Collection[Entry]) -> Test:
    holds, limit = _SIGNS[sign], _number(wanted.removesuffix(_UNITS.get(name, "")))
    if name in _TEXTS:
        if sign != "=":
            raise InputError(f"{name} is not a number", f"Write {name}={wanted}")
        return lambda entry: _TEXTS[name](entry).casefold() == wanted
    keys = [] if name in _NUMBERS else _settings_called(name, entries)
    if limit is None:
        if name in _NUMBERS or sign != "=":
            raise InputError(f"{quoted(wanted)} is not a number", f"Write as in {name}{sign}50")
        return lambda entry: any(entry.settings.get(key, "").casefold() == wanted for key in keys)
    if name in _NUMBERS:
        return lambda entry: (value := _NUMBERS[name](entry)) is not None and holds(value, limit)

    def has_such_setting(entry: Entry) -> bool:
        values = (_number(entry.settings[key]) for key in keys if key in entry.settings)
        return any(value is not None and holds(value, limit) for value in values)

    return has_such_setting


def _settings_called(name: str, entries: Collection[Entry]) -> list[str]:
    """A parameter may go without its method's name."""
    stated = {key for entry in entries for key in entry.settings} | {"limit"}
    keys = [key for key in stated if f".{key}".casefold().endswith(f".{name}")]
    if keys or (name in SETTINGS and name not in NOT_LISTED):
        return keys
    known = [*_NUMBERS, *_TEXTS, *(key.rpartition(".")[2] for key in stated)]
    nearest = get_close_matches(name, known, n=1)
    remedy = f"Write {nearest[0]}, perhaps" if nearest else f"Compare {', '.join(_NUMBERS)}"
    raise InputError(f"no run has a figure or setting {quoted(name)}", remedy)


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None
