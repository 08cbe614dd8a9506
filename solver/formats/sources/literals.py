"""Values that are written as literals: JSON, printed arrays, and assignments in MATLAB, Python,
MiniZinc and OPL files. They are parsed, and never run.
"""

import ast
import contextlib
import json
import math
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

from solver.formats.sources.text import Text
from solver.model.channels.grammar import HALF_WIDTH

_WRAPPER = r"(?:\w+\.)?(?:as)?(?:array|matrix|mat|tensor)\("
_LONE_LITERAL = re.compile(
    rf"""\s*(?:{_WRAPPER})?\s*(?=\[\s*[\[{{(|]|\{{\s*["'{{]|\[[-+\d\s.,;]*\]\s*;?\s*$)"""
)
_ASSIGNED_LITERAL = re.compile(
    r"(?m)^[^=\n,\"'#%]*(?:\[[^=\n]*\][^=\n]*)?=\s*(?:\.\.\.\s*)?(?:[\w.]+\([^\[\n]*)?[\[{]"
)
# An apostrophe after a bracket or a name is MATLAB's transposition.
_STRING = r""""[^"\n]*"|(?<![\])\w.])'[^'\n]*'"""
_COMMENT = re.compile(
    rf'''("""[\s\S]*?""")|({_STRING})|/\*[\s\S]*?\*/|(?:%|#|//).*|(?<=[\d,;=\[]) *\.\.\. *\n'''
)
_STRUCTURE = re.compile(rf"{_STRING}|[\[\](){{}}]")
_DECLARATION = re.compile(
    r"(?:array|int|float|set|enum|par|param|bool|string|range|\{\w+\})(?!\w)[\s\S]*?(\w+)\s*(?:\[[^:]*\])?"
)
_HARMLESS = re.compile(r"(?:import|from|include|function|end|return|clear|clc|close)\b")
_HEAD = 1 << 16
"""The first assignment is looked for among so many characters."""
# Python's own parser needs a hundred bytes for each that it reads.
_MOST_LITERAL = 5_000_000
REMEDY = "Give a list of rows, as in [[0, 3], [3, 0]], or save the table as CSV"


@dataclass
class Program:
    values: dict[str, Any] = field(default_factory=dict)
    changed: dict[str, int] = field(default_factory=dict)
    """The names whose value depends on code, each with the line of that."""
    code: list[int] = field(default_factory=list)
    """The lines of all statements that assign no literal."""


def lone_literal(text: Text) -> Any:
    """`None` unless the text begins as JSON or a printed array does."""
    return (
        _parse(text, text.content.strip().rstrip(";"))
        if _LONE_LITERAL.match(text.content)
        else None
    )


def program_in(text: Text) -> Program | None:
    """`None` unless it assigns a table to some name."""
    head = text.content[:_HEAD]
    if "=" not in head or not _ASSIGNED_LITERAL.search(head):
        return None
    program = Program()
    for line, statement in _statements(_COMMENT.sub(_without_comment, text.content)):
        target, is_assigned, value = (part.strip() for part in statement.partition("="))
        named = _DECLARATION.fullmatch(target) or re.fullmatch(r"([\w.]+)\s*(?::.*)?", target)
        literal = _assigned(text, value) if is_assigned and named else None
        if named and literal is not None and named[1] not in program.values:
            program.values[named[1]] = literal
        elif not _HARMLESS.match(statement) and (is_assigned or not _DECLARATION.fullmatch(target)):
            program.code.append(line)
            if is_assigned and (first := named or re.match(r"(\w+)", target)):
                program.changed.setdefault(first[1], line)
    tables = (value for value in program.values.values() if isinstance(value, list | tuple | dict))
    is_nested = any(
        isinstance(item, list | tuple | dict)
        for table in tables
        for item in (table.values() if isinstance(table, dict) else table)
    )
    return program if is_nested else None


def _without_comment(match: re.Match[str]) -> str:
    """A string stays. A comment leaves its line ends, but a continued line goes on."""
    if match[2]:
        return match[2]
    return (
        " "
        if match[0].rstrip().endswith("...") and match[0][-1] == "\n"
        else "\n" * match[0].count("\n")
    )


def _statements(content: str) -> list[tuple[int, str]]:
    """They end at semicolons and line ends that stand outside all brackets."""
    outside, depth, begin = [], 0, 0
    for mark in _STRUCTURE.finditer(content):
        if not depth:
            outside.append((begin, mark.start()))
        depth = max(depth + (mark[0] in "[({") - (mark[0] in "])}"), 0)
        begin = mark.end()
    outside += [] if depth else [(begin, len(content))]
    ends = [
        match.start()
        for span in outside
        for match in re.compile(r";|(?<![=\s])\s*\n").finditer(content, *span)
    ]
    found, line, begin = [], 1, 0
    for end in (*ends, len(content)):
        part = content[begin:end]
        if statement := part.lstrip("; \t\n"):
            found.append((line + part.count("\n") - statement.count("\n"), statement.rstrip()))
        line, begin = line + part.count("\n"), end
    return found


def _assigned(text: Text, value: str) -> Any:
    """`None` for anything that would have to be computed."""
    value = re.sub(r"(?<=[\])}])(?:\.?'|\.T)$", "", value)
    if re.fullmatch(rf"[-+]?[\d.]+(?:\.\.\w+)?|{_STRING}|true|false|True|False", value):
        return value
    if shaped := re.fullmatch(r"array([12])d\([^\[]*(\[[\s\S]*\])\s*\)", value):
        flat = _parse(text, shaped[2])
        side = math.isqrt(len(flat))
        is_square = shaped[1] == "2" and side**2 == len(flat) > 0
        return [flat[at : at + side] for at in range(0, len(flat), side)] if is_square else flat
    bare = _unwrapped(value)
    is_literal = (
        bare[:1] in ("[", "{", "(") and len(_statements(re.sub(r"(?<=[\])}])", ";", bare))) == 1
    )
    unquoted = re.sub(_STRING, "", bare) if '"' in bare or "'" in bare else bare
    return (
        _parse(text, bare)
        if is_literal and not re.search(r"\*|\bfor\b|\w\(|\d\.\.\w", unquoted)
        else None
    )


def _unwrapped(content: str) -> str:
    if wrapper := re.match(_WRAPPER, content):
        return re.sub(
            r"(,\s*(dtype\s*=\s*)?[\w.'\"]+)?,?\s*\)$", "", content[wrapper.end() :]
        ).strip()
    return content


def _parse(text: Text, content: str) -> Any:
    if not content.isascii():
        content = re.sub(
            rf"({_STRING})|[^\"']+", lambda part: part[1] or part[0].translate(HALF_WIDTH), content
        )
    content = _unwrapped(content)
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
    if "..." in content:
        cause = "the printed array is cut short by '...'"
        raise text.error(line, cause, "Save all of it, with numpy.savetxt or numpy.save")
    if not re.search(r"""["':]""", content):
        # As NumPy, MATLAB, MiniZinc and Mathematica write it: only the innermost brackets matter.
        inner = re.findall(r"[\[{(]([^\[\]{}()]*)[\]})]", content)
        rest = re.sub(r"[\[{(][^\[\]{}()]*[\]})]|[\s,;]", "", content)
        is_flat = len(inner) == 1 and not rest
        if is_flat:
            inner = list(
                filter(str.strip, re.split(r"\|" if "|" in inner[0] else r"[;\n]", inner[0]))
            )
        if rest in ("", "[]", "{}", "()"):
            rows = [re.split(r"\s*,\s*|\s+", row.strip().strip(",").strip()) for row in inner]
            # A list that is only wrapped has a comma at each line's end.
            is_list = (
                is_flat
                and "|" not in content
                and ";" not in content
                and len(set(map(len, rows))) > 1
                and all(row.rstrip().endswith(",") for row in inner[:-1])
            )
            return (
                [item for row in rows for item in row]
                if is_list or (is_flat and len(rows) == 1)
                else rows
            )
    elif re.fullmatch(rf"[\[{{](?:[\s,;]*(?:{_STRING}))+[\s,;]*[\]}}]", content):
        return [name[1:-1] for name in re.findall(_STRING, content)]
    elif len(content) < _MOST_LITERAL:
        with (
            contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            return ast.literal_eval(content)
    raise text.error(line, "the brackets or commas of these lists do not match", REMEDY)
