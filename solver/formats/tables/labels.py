"""Labels: keeping them text in a spreadsheet, and noticing those that are nearly the same."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property

from solver.formats.tables.text import Text, number
from solver.model.errors import quoted, some

# A spreadsheet would run a field that starts with one of the first four; we would skip the next.
_RISKY = ("=", "+", "-", "@", "#", "//", "sep=", "'")
_TOTAL = re.compile(
    r"(grand |sub|row |col(umn)? )?(totals?|sums?)|all|σ|∑|summe|gesamt(ergebnis|summe)?|ergebnis"
    r"|total g[eé]n[eé]ral|totale( complessivo)?|(eind)?totaal|somme|suma|summa|razem|celkem"
    r"|итого|合计|总计|合計"
)


def read_label(field: str) -> str:
    if field.startswith("'") and field[1:].startswith(_RISKY):
        field = field[1:]
    return field if field.isascii() else unicodedata.normalize("NFC", field)


def write_label(label: str) -> str:
    """An apostrophe in front keeps a label such as `=1+1` from becoming a formula."""
    return "'" + label if label.startswith(_RISKY) else label


def is_total(label: str) -> bool:
    """Whether this is what a spreadsheet calls its row or column of sums."""
    return bool(_TOTAL.fullmatch(label.casefold().rstrip(":").replace("_", " ")))


def loosely(label: str) -> str:
    """What two labels share if they differ only in case, width, spacing or a stray full stop."""
    plain = label if label.isascii() else unicodedata.normalize("NFKC", label)
    plain = "".join(plain.casefold().split()).strip(".")
    if plain[:1] == "0" or plain[-2:] == ".0":
        plain = re.sub(r"^0*(\d+)(\.0)?$", r"\1", plain)
    return plain


def warn_of_lookalikes(text: Text, labels: Sequence[str]) -> None:
    first: dict[str, str] = {}
    alike = [
        f"{quoted(earlier)} and {quoted(label)}"
        for label in labels
        if (earlier := first.setdefault(loosely(label), label)) != label
    ]
    if alike:
        cause = f"the labels {some(alike, 3, '; ')} look alike, but are read as different"
        text.warn(None, cause, "If they are the same, spell them the same")


class LabelFinder:
    """Finds the label of a problem that a field of another table means."""

    def __init__(self, labels: Collection[str]) -> None:
        self.labels = labels

    def find(self, field: str) -> str | None:
        label = read_label(field)
        return label if label in self.labels else self._by_number.get(number(field))

    def nearest(self, field: str) -> str:
        """Advice for a field that is no label, or ""."""
        label = read_label(field)
        found = self._by_looks.get(loosely(label))
        if found is None and len(self.labels) <= 100_000:
            found = next(iter(get_close_matches(label, self.labels, n=1, cutoff=0.5)), None)
        return "" if found is None else f"Did you mean {quoted(found)}? "

    @cached_property
    def _by_looks(self) -> dict[str, str]:
        return {loosely(label): label for label in self.labels}

    @cached_property
    def _by_number(self) -> dict[Decimal | None, str | None]:
        """A spreadsheet saves the label `007` as `7`; that is clear unless `07` exists too."""
        found: dict[Decimal | None, str | None] = {}
        for label in self.labels:
            value = number(label)
            found[value] = None if value in found else label
        return found | {None: None}
