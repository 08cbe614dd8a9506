"""One reading of a job's files: what the user said about them, and what was found in them."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from solver.formats.recipe import Recipe, parse_columns
from solver.model.channels.frequencies import Raster
from solver.model.errors import InputError, InputWarning, quoted, unknown_name

LABEL_PLACES = ("both", "top", "side", "none")


@dataclass
class FileRecord:
    """How one file or sheet was read."""

    name: str
    title: str = ""
    """The name under which a recipe knows it among its `tables`."""
    recipe: Recipe | None = None
    """The one that was followed; or as much as was found of one, if the table is not known."""
    kind: str = ""
    """In words."""
    columns: dict[str, str] = field(default_factory=dict)
    """The role of each heading, in words."""
    notes: list[str] = field(default_factory=list)
    unused_columns: dict[str, str] = field(default_factory=dict)
    """With a value of each."""
    rows_left_out: int = 0
    """By the recipe's `keep`."""
    least_interference: Decimal | None = None
    """The cost below which its values of interference were left out, if one was set."""
    values_left_out: int = 0


class IdleRule(NamedTuple):
    """A rule that was asked for, and binds nothing."""

    setting: str
    columns: tuple[str, ...]
    """The headings of those that it went by."""


@dataclass
class Reading:
    recipe: Recipe = field(default_factory=Recipe)
    """The user's."""
    options: Recipe = field(default_factory=Recipe)
    """What options such as `--columns` state. They override the recipe."""
    raster: Raster | None = None
    """From `--raster` or a band; a network may bring its own."""
    settings: dict[str, str] = field(default_factory=dict)
    """Those of a network that options override."""
    channels: str | None = None
    """The option of that name."""
    path: str = ""
    """Of the file or folder that is being read, for a remedy that names it."""
    knows_radio: bool = True
    """Off only for a certificate of version 1, which is older than the facts of radio."""
    has_hertz: bool = False
    """Whether a value was converted by way of `raster`."""
    kind: str = ""
    """What the problem is, in words, where it is several files."""
    is_network: bool = False
    """Whether it is several tables of a network."""
    cells: Any = None
    """The table `cells` of a network, for writing it back."""
    workbook: Any = None
    """The one that holds the problem, for the same."""
    setting_places: dict[str, tuple[Any, int]] = field(default_factory=dict)
    """The source and the line of each setting that is still as its table writes it."""
    files: list[FileRecord] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)
    idle_rules: list[IdleRule] = field(default_factory=list)
    met: set[str] = field(default_factory=set)
    """The stated headings that some table has."""
    _expected: dict[str, str] = field(default_factory=dict)
    """Each heading that the recipe counts on, with the first table that might have had it."""

    def stated_for(self, *names: str, beside: str | None = None, is_main: bool = False) -> Recipe:
        """All that the user has said about the table of these names."""
        stated = self.recipe.for_table(*names, beside=beside, is_main=is_main)
        needed = [name for name, role in stated.columns.items() if role not in ("ignore", "unused")]
        self._expected = dict.fromkeys([*needed, *stated.keep], names[0]) | self._expected
        return stated.updated(self.options if is_main else self.options.but(kind=None, sheet=None))

    def begin(self, name: str, title: str = "") -> FileRecord:
        self.files.append(FileRecord(name, title or name))
        return self.files[-1]

    def finish(self) -> list[InputWarning]:
        """All warnings, once the last file has been read."""
        remedy = "Check its spelling; fastui describe lists the headings"
        for heading, table in self._expected.items():
            if heading not in self.met:
                cause = f"the recipe expects the column {quoted(heading)}, but that is not read"
                raise InputError(cause, "Correct its heading or its role in the recipe", table)
        return self.warnings + [
            InputWarning(
                f"--columns names {quoted(name)}, but no such column has that role", remedy
            )
            for name in self.options.columns
            if name not in self.met
        ]


def stated_options(
    format: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    labels: Any = None,
) -> Recipe:
    """The options of these names, as the part of a recipe that they are."""
    if labels not in (None, *LABEL_PLACES):
        raise unknown_name("place for labels", labels, LABEL_PLACES)
    require_encoding(encoding)
    return Recipe(
        kind=format, columns=parse_columns(columns), encoding=encoding, sheet=sheet, labels=labels
    )


def require_encoding(encoding: str | None) -> None:
    try:
        b"\0\0\0\0".decode(encoding or "utf-8")
    except (LookupError, ValueError):
        usual = ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "iso-8859-2", "shift_jis"]
        raise unknown_name("encoding", encoding or "", usual) from None
