"""Recipes: plain data that says how to read a table. docs/recipes.md describes the keys.

A user may state any part of one. A recogniser finds the rest, and the problem is then built from
the recipe alone.
"""

import re
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, structs

from solver.formats.headings import parse_role
from solver.model.errors import InputError, quoted

Line = Annotated[int, Meta(ge=1)]

SCANS = ("scan", "rtl_power", "waterfall", "sdb2")
BESIDE_A_PROBLEM = ("assignment", "domains", "band", "points", *SCANS)
"""The kinds of file that a job names beside its problem."""


class Recipe(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """`None` leaves a key to be found."""

    kind: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: Literal["\t", ";", ",", "|", " ", "，", "；"] | None = None
    header: Annotated[int, Meta(ge=0)] | None = None
    """Its line; or 0 for none, and the columns are then called 1, 2, ..."""
    skip: tuple[Line, ...] | None = None
    """Lines that are no rows of the table."""
    none: tuple[str, ...] | None = None
    """Values that stand for no channel."""
    labels: Literal["both", "top", "side", "none"] | None = None
    """Where a matrix has its labels."""
    corner: bool | None = None
    """Whether the header of a matrix has a field above the labels. R writes none."""
    size: Line | None = None
    """The rows of a matrix, which tell whether a triangle includes the diagonal."""
    demand_line: Line | None = None
    unit: Literal["Hz", "kHz", "MHz", "GHz"] | None = None
    """That of the entries of a matrix, or of a bare list of frequencies."""
    distance: Literal["at least", "more than"] | None = None
    """What the number on an edge of a DIMACS file asks for."""
    keep: dict[str, tuple[str, ...]] = {}
    """Only rows that have one of these values under each of these headings are read."""
    columns: dict[str, str] = {}
    """For each heading its role, and perhaps a unit."""
    settings: dict[str, Any] = {}
    """Settings of the job, such as a network's rules. Options override them."""
    tables: dict[str, "Recipe"] = {}
    """The recipes of single files or sheets, by name."""

    def but(self, **changes: Any) -> "Recipe":
        return structs.replace(self, **changes)

    def updated(self, other: "Recipe") -> "Recipe":
        """With all that `other` states."""
        changes = {}
        for key, value in structs.asdict(other).items():
            if value is not None:
                changes[key] = getattr(self, key) | value if isinstance(value, dict) else value
        return self.but(**changes)

    def table_named(self, *names: str) -> "Recipe | None":
        """Case does not matter."""
        folded = {name.casefold(): recipe for name, recipe in self.tables.items()}
        return next((folded[name.casefold()] for name in names if name.casefold() in folded), None)

    def for_table(self, *names: str, beside: str | None = None, is_main: bool = False) -> "Recipe":
        """What is stated about one table. `beside` is its kind, if it goes beside the problem.

        The keys at the top are for the main table, unless their `kind` is that of another file.
        Only those that go by headings hold for the job's other tables too.
        """
        if self.kind in BESIDE_A_PROBLEM:
            is_main = self.kind == beside or (self.kind in SCANS and beside in SCANS)
        if is_main:
            shared = self.but(tables={}, settings={})
        elif self.kind in BESIDE_A_PROBLEM or self.header == 0:
            shared = Recipe()
        else:
            shared = Recipe(
                encoding=self.encoding, none=self.none, keep=self.keep, columns=self.columns
            )
        return shared.updated(self.table_named(*names) or Recipe())


NO_RECIPE = Recipe()


@dataclass
class Evidence:
    """What a recogniser has noticed. It is told only if the recogniser's recipe is followed."""

    notes: list[str] = field(default_factory=list)
    doubts: list[tuple[int | None, str, str]] = field(default_factory=list)

    def note(self, fact: str) -> None:
        self.notes.append(fact)

    def doubt(self, line: int | None, cause: str, remedy: str = "") -> None:
        self.doubts.append((line, cause, remedy))


@dataclass(frozen=True)
class Finding:
    recipe: Recipe
    evidence: Evidence = field(default_factory=Evidence)


def columns_option(*roles: tuple[str, str]) -> str:
    """The option that gives each heading its role, as it is typed into a shell."""
    value = ",".join(f"{heading}={role}" for heading, role in roles)
    return "--columns '" + value.replace("'", "'\\''") + "'"


def parse_columns(text: str | None) -> dict[str, str]:
    """The value of `--columns`."""
    columns = {}
    # A heading may hold a comma; a role does not.
    for part in re.findall(r"[^=]*=[^,]*,?|.+", (text or "").strip()):
        heading, is_set, role = (word.strip() for word in part.rstrip(",").partition("="))
        if not (heading and is_set and role):
            cause = f"--columns has {quoted(part)}, which is not a heading and its role"
            remedy = "Write --columns 'Anzahl=demand,Notes=ignore'"
            raise InputError(cause, remedy).about("columns")
        parse_role(role)
        columns[heading] = role
    return columns
