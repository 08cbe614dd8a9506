"""Names: keeping them text in a spreadsheet, and noticing totals and those that look alike."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property
from itertools import compress

from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Verbatim, is_total as is_total, number
from solver.model.errors import quoted
from solver.words import printable, some

# A spreadsheet would run a field that starts with one of the first four; we would skip the next.
_RISKY = ("=", "+", "-", "@", "#", "//", "sep=", "```", "'")
_CODE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4})")
# Tabs and line breaks steer no terminal, and a spreadsheet's cells often have them.
_UNUSUAL = re.compile(r"(?!\r\n)[^\t\n -~]")
_SUBTOTAL = re.compile(r"(?i).+ (?:total|ergebnis|summe)|(?:sub)?totals?:? .+")
_LEADING_ZEROS = re.compile(r"0(?<!\d0)(?<!\d\.0)0*(?=\d)")
_FULL_STOP = re.compile(r"(?<!\d)\.|\.(?!\d)")
Block = tuple[Sequence[int], list[list[str]]]
"""The lines of some rows, and their fields by column."""


def read_label(field: str) -> str:
    if isinstance(field, Verbatim):
        return str(field)
    if field.startswith("'"):
        plain = _CODE.sub(lambda code: chr(int(code[1][1:], 16)), field[1:])
        if write_label(plain) == field:
            field = plain
        elif field[1:].startswith(_RISKY):
            field = field[1:]
    return field if field.isascii() else unicodedata.normalize("NFC", field)


def write_label(label: str) -> str:
    r"""An apostrophe in front keeps a label such as `=1+1` from becoming a formula.

    Behind one, a character that would steer a terminal is written as its code, such as `\x1b`.
    """
    is_harmless = label.isprintable() or _UNUSUAL.sub(_as_code, label) == label
    if is_harmless and not label.startswith(_RISKY):
        return label
    return "'" + _UNUSUAL.sub(_as_code, _CODE.sub(r"\\x5c\1", label))


def _as_code(match: re.Match[str]) -> str:
    return r"\x0d" if match[0] == "\r" else printable(match[0])


def find_totals(
    grid: Grid, lines: Sequence[int], names: list[str], amounts: list[str], needed: list[str]
) -> set[int]:
    """The lines of totals in a table that has one name a row. Each gets a warning.

    They are named so, and either add up the `amounts` or lack what is `needed`.
    """
    marked = [
        row
        for row, name in enumerate(names)
        if not name[-1:].isdigit()
        and (is_total(name) or _SUBTOTAL.fullmatch(name))
        and not isinstance(name, Verbatim)
    ]
    if not marked:
        return set()
    values = [number(amount) or 0 for amount in amounts]
    whole = sum(values) - sum(values[row] for row in marked if is_total(names[row]))
    found, begin = [], 0
    for row in marked:
        if is_total(names[row]):
            sums = (whole, sum(values[begin:row]))
            is_sum = not needed[row] or (values[row] != 0 and values[row] in sums)
        else:
            is_sum = row - begin > 1 and 0 != values[row] == sum(values[begin:row])
            whole -= values[row] if is_sum else 0
        if is_sum:
            found.append(row)
            begin = row + 1
    _warn_of_totals(grid, {lines[row]: names[row] for row in found})
    warn_of_kept_totals(grid, [names[row] for row in sorted(set(marked) - set(found))])
    return {lines[row] for row in found}


def without_total_pairs(grid: Grid, block: Block) -> Block:
    """For a table whose first two columns are names: a row of totals fills only one of them."""
    lines, fields = block
    has_gaps = "" in fields[0] or "" in fields[1]
    found = {}
    for row in range(len(lines)) if has_gaps else [len(lines) - 1]:
        names = [name for column in fields[:2] if (name := column[row].strip(" -"))]
        if len(names) != 1:
            continue
        has_amount = any(column[row].strip() for column in fields[2:])
        if is_total(names[0]) or (has_amount and _SUBTOTAL.fullmatch(names[0])):
            found[lines[row]] = names[0]
    _warn_of_totals(grid, found)
    return without_lines(block, found)


def without_lines(block: Block, unwanted: Collection[int]) -> Block:
    if not unwanted:
        return block
    lines, fields = block
    kept = [line not in unwanted for line in lines]
    return list(compress(lines, kept)), [list(compress(column, kept)) for column in fields]


def _warn_of_totals(grid: Grid, names: dict[int, str]) -> None:
    if names:
        shown = some(map(quoted, names.values()))
        rows = f"the rows {shown} are" if len(names) > 1 else f"the row {shown} is"
        grid.warn(min(names), f"{rows} left out as totals")


def warn_of_kept_totals(grid: Grid, names: Iterable[str]) -> None:
    if found := [quoted(name) for name in names if not name[-1:].isdigit() and is_total(name)]:
        cause = f"{some(dict.fromkeys(found))} is read as a name like the others, not as totals"
        grid.warn(None, cause, "Remove any rows of totals")


def loosely(label: str) -> str:
    """What names share that differ only in case, width, spacing, leading zeros or a full stop."""
    plain = label if label.isascii() else unicodedata.normalize("NFKC", label)
    plain = "".join(plain.casefold().split())
    if "." in plain:
        plain = _FULL_STOP.sub("", plain)
        plain = re.sub(r"^(\d+)\.0$", r"\1", plain)
    return _LEADING_ZEROS.sub("", plain) if "0" in plain else plain


def _first_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each name that looks like an earlier one, that one."""
    first: dict[str, str] = {}
    found = {}
    for name in filter(None, names):
        earlier = first.setdefault(loosely(name), name)
        if earlier != name:
            found[name] = earlier
    return found


def _look_alike(noun: str, spellings: dict[str, str]) -> str:
    pairs = (f"{quoted(earlier)} and {quoted(name)}" for name, earlier in spellings.items())
    return f"the {noun}s {some(pairs, 3, '; ')} look alike"


def warn_of_lookalikes(grid: Grid, names: Iterable[str], noun: str = "label") -> None:
    """For names that stay as they are written."""
    if spellings := _first_spellings(names):
        cause = _look_alike(noun, spellings)
        if noun in ("label", "point"):
            cause += ", but are read as different"
        grid.warn(None, cause, "If they are the same, spell them the same")


def spelt_alike(grid: Grid, names: list[str], noun: str) -> list[str]:
    """For names that bind their rows together, where two spellings would lose a rule."""
    spellings = _first_spellings(dict.fromkeys(names))
    if spellings:
        cause = f"{_look_alike(noun, spellings)}, and are read as one"
        grid.warn(None, cause, f"Spell them the same; or rename one, if they are two {noun}s")
    return [spellings.get(name, name) for name in names]


class LabelFinder:
    """Finds the label of a problem that a field of another table means."""

    def __init__(self, labels: Collection[str]) -> None:
        self.labels = labels
        self._guessed: dict[str, str] = {}
        self._named: set[tuple[str, str]] = set()

    def find(self, field: str) -> str | None:
        label = read_label(field)
        return label if label in self.labels else self._by_number.get(number(field))

    def knows(self, field: str) -> bool:
        """Whether `resolve` would find a label."""
        return bool(self.find(field) or self._by_looks.get(loosely(read_label(field))))

    def resolve(self, field: str) -> str | None:
        """Like `find`, or else the only label that looks like it. Call `account` afterwards."""
        written = read_label(field)
        if written in self.labels:
            return written
        found = self.find(field) or self._by_looks.get(loosely(written))
        if found is not None:
            self._guessed[written] = found
        return found

    def account(self, grid: Grid) -> None:
        """Name the fields of `text` that were resolved by their looks, each of them once."""
        guesses = [
            f"{quoted(written)} as {quoted(label)}"
            for written, label in self._guessed.items()
            if (grid.name, written) not in self._named
        ]
        self._named.update((grid.name, written) for written in self._guessed)
        self._guessed.clear()
        if guesses:
            cause = f"names that look alike are read as the same: {some(guesses, 3, '; ')}"
            grid.warn(None, cause, "Spell them the same")

    def nearest(self, field: str) -> str:
        """Advice for a field that is no label, or ""."""
        label = read_label(field)
        looks = loosely(label)
        found = [other for other in self.labels if loosely(other) == looks]
        if not found and len(self.labels) <= 100_000:
            found = get_close_matches(label, self.labels, n=1, cutoff=0.5)
        return f"Did you mean {some(map(quoted, found), 3, ' or ')}? " if found else ""

    @cached_property
    def _by_looks(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for label in self.labels:
            looks = loosely(label)
            found[looks] = None if looks in found else label
        return found | {"": None}

    @cached_property
    def _by_number(self) -> dict[Decimal | None, str | None]:
        """A spreadsheet saves the label `007` as `7`; that is clear unless `07` exists too."""
        found: dict[Decimal | None, str | None] = {}
        for label in self.labels:
            value = number(label)
            found[value] = None if value in found else label
        return found | {None: None}


def numbered_within(sites: Iterable[str]) -> list[str]:
    """Labels for rows that have only their site: Mill-1, Mill-2, Quay-1."""
    seen, labels = Counter[str](), []
    for site in sites:
        seen[site] += 1
        labels.append(f"{site}-{seen[site]}")
    return labels


def is_unnamed(heading: str) -> bool:
    """As pandas and R head a column of row names."""
    return bool(re.fullmatch(r"|#|Unnamed: \d+|\.\.\.1|X|index", heading))


def counts_up(labels: Sequence[str]) -> bool:
    """From 0 or from 1."""
    first = int(labels[:1] != ["0"])
    return all(label == str(number) for number, label in enumerate(labels, first))
