"""Writing a recipe step by step: what the import view shows of a table, and what it changes."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from solver.formats import assignments, bands, domains, frequencies, sites
from solver.formats.headings import FREQUENCY, LEVEL, ColumnRole, column_names, match_names
from solver.formats.kinds import HEADED
from solver.formats.networks import cell_columns, profiles, settings, signals
from solver.formats.networks.tables import table_of
from solver.formats.problems import arrays
from solver.formats.reading import open_tables, rules_among
from solver.formats.recipe import BESIDE_A_PROBLEM, Recipe
from solver.formats.recipe_files import found_recipe
from solver.formats.sources.arrays import NamedArrays
from solver.formats.sources.files import load as load_bytes, to_grid
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import FileRecord, Reading
from solver.formats.tables.columns import MOST_HEADINGS, Columns, headings_in, possible_headers
from solver.formats.tables.header import Form, Header, likely_header
from solver.jobs.inputs import Inputs, load, reading_of
from solver.jobs.settings import make_job, settings_of
from solver.model.errors import InputError
from solver.model.settings import Job

FORMS = {
    form.kind: form
    for form in (
        *HEADED,
        cell_columns.FORM,
        frequencies.FORM,
        assignments.FORM,
        domains.FORM,
        bands.FORM,
        sites.FORM,
        profiles.FORM,
        settings.FORM,
        signals.SIGNALS,
        signals.POINTS,
        Form("scan", (FREQUENCY, LEVEL), (FREQUENCY, LEVEL)),
    )
}
"""The kinds of table whose columns have roles."""
_NO_PROBLEM = (*BESIDE_A_PROBLEM, "sites")
_COMPANIONS = {"start": "assignment", "today": "assignment", "domains": "domains", "scan": "scan"}
_IN_A_RECIPE = ("recipe", "format", "columns", "encoding", "sheet", "labels")
_FIRST_LINES = 30
_COUNTED_ROWS = 20_000
"""Enough to show which values a column has, and few enough to count between two keys."""
_MOST_VALUES = 200


@dataclass(frozen=True)
class ImportDraft:
    """A job, with what the user has said so far about its files."""

    settings: dict[str, Any]
    """Those that a recipe cannot hold."""
    recipe: Recipe
    title: str = ""
    """The file or sheet in view. Without one, it is that at which the reading ends."""
    is_main: bool = True
    """Whether that is the problem's only table, which the keys at the recipe's top are for."""

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "ImportDraft":
        reading = reading_of(make_job(settings, base=Path()), Path())
        rules = reading.recipe.settings | found_recipe(reading, settings)[0].settings
        usual = settings_of(Job(problem=""))
        others = {
            key: value
            for key, value in settings.items()
            if key not in (*_IN_A_RECIPE, *rules) and value not in (None, usual.get(key))
        }
        return cls(others, reading.recipe.updated(reading.options).but(settings=rules))

    @property
    def table(self) -> Recipe:
        """What is stated about the table in view."""
        return self.recipe if self.is_main else self.recipe.table_named(self.title) or Recipe()

    def with_table(self, **changes: Any) -> "ImportDraft":
        table = self.table.but(**changes)
        if self.is_main:
            return replace(self, recipe=table)
        others = {
            title: other
            for title, other in self.recipe.tables.items()
            if title.casefold() != self.title.casefold()
        }
        return replace(self, recipe=self.recipe.but(tables=others | {self.title: table}))

    def with_setting(self, name: str, value: Any) -> "ImportDraft":
        """`None` takes it away."""
        kept = {key: old for key, old in self.recipe.settings.items() if key != name}
        added = {} if value is None else {name: value}
        return replace(self, recipe=self.recipe.but(settings=kept | added))

    def with_sheet(self, title: str) -> "ImportDraft":
        """That sheet is read in place of the one in view."""
        return ImportDraft(self.settings, Recipe(sheet=title, settings=self.recipe.settings), title)

    def with_further_sheet(self, title: str) -> "ImportDraft":
        """The sheet in view becomes the cells of a network, and `title` another of its tables."""
        cells = self.recipe.but(kind="cells", sheet=None, settings={}, tables={})
        tables = self.recipe.tables | {self.title: cells}
        recipe = Recipe(kind="network", settings=self.recipe.settings, tables=tables)
        return ImportDraft(self.settings, recipe, title, is_main=False)


@dataclass(frozen=True)
class ColumnFacts:
    name: str
    role: str
    """With any unit; or "" for a column that is not used."""
    first_values: list[str]
    """Those of the first rows that are kept."""
    counts: list[tuple[str, int]]
    """Its commonest values, in all rows."""


@dataclass
class TableFacts:
    """The table in view, as a draft has it read."""

    title: str
    is_main: bool
    kinds: dict[str, str]
    """Of all the job's files and sheets, by title; "" where none is known."""
    lines: list[tuple[int, list[str]]] = field(default_factory=list)
    """Those that may be the header."""
    header: int = 0
    headings: list[str] = field(default_factory=list)
    columns: list[ColumnFacts] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    """The roles that its kind needs, and no column has."""
    is_arrays: bool = False
    other_sheets: list[str] = field(default_factory=list)
    """Those of a workbook of which only one sheet is read."""

    def roles(self, kind: str) -> tuple[ColumnRole, ...]:
        form = arrays.FORM if self.is_arrays else FORMS.get(kind)
        return form.roles if form else ()


@dataclass(frozen=True)
class ImportAttempt:
    """What came of reading a job by a draft."""

    table: TableFacts
    recipe: Recipe
    """The draft's, with all that was found if the job could be read."""
    inputs: Inputs | None
    error: InputError | None
    """There is neither this nor `inputs` for a table that only goes beside a problem."""
    headings: list[str]
    """Those by which later files of the same kind are known."""


def try_draft(draft: ImportDraft) -> ImportAttempt:
    """Raises `InputError` only if the files cannot even be opened."""
    reading, inputs, error = Reading(draft.recipe), None, None
    try:
        if draft.recipe.kind not in _NO_PROBLEM:
            job = make_job(draft.recipe.settings, draft.settings)
            reading = replace(reading_of(job, Path()), recipe=draft.recipe)
            inputs = load(job, Path(), reading=reading)
    except InputError as refusal:
        error = refusal
    tables = _Tables(draft, reading)
    table = tables.facts(draft.title or tables.first_title(has_failed=error is not None))
    if not inputs:
        return ImportAttempt(table, draft.recipe, None, error, [])
    found = found_recipe(reading)[0].but(settings=draft.recipe.settings)
    main = tables.first_title(has_failed=False)
    main_table = table if main == table.title else tables.facts(main)
    return ImportAttempt(
        table, found, inputs, None, main_table.headings if main_table.header else []
    )


class _Tables:
    """A job's files and sheets, opened again after a `reading` has been through them."""

    def __init__(self, draft: ImportDraft, reading: Reading) -> None:
        self._recipe, self._path = draft.recipe, Path(draft.settings["problem"])
        self._again = Reading(draft.recipe, settings=rules_among(draft.recipe.settings))
        self._contents = open_tables(self._path, self._again)
        self._companions = {
            Path(draft.settings[key]).name: (Path(draft.settings[key]), kind)
            for key, kind in _COMPANIONS.items()
            if draft.settings.get(key)
        }
        self._main = self._contents.main_title(draft.recipe.sheet) if self._contents.sources else ""
        self._records: dict[str, FileRecord] = {
            self._main if record.title == self._path.name and self._main else record.title: record
            for record in reading.files
        }

    def _kind(self, title: str) -> str:
        stated = self._recipe if title == self._main else self._recipe.table_named(title)
        found = self._records[title].recipe if title in self._records else None
        for recipe in (stated, found):
            if recipe and recipe.kind:
                return "cells" if recipe.kind == "network" else recipe.kind
        if title in self._companions:
            return self._companions[title][1]
        is_file = not self._contents.is_workbook
        return "" if self._main else table_of(title, self._recipe, is_file) or ""

    def first_title(self, has_failed: bool) -> str:
        titles = list(self._contents.sources)
        if not titles:
            raise InputError("this holds no table", "Write one into it", self._path.name)
        last = next(reversed(self._records), "")
        if has_failed and last in (*titles, *self._companions):
            return last
        return self._main or next((t for t in titles if self._kind(t) == "cells"), titles[0])

    def _grid(self, title: str, kind: str) -> Grid:
        if title in self._companions:
            path, beside = self._companions[title]
            stated = self._recipe.for_table(title, beside, beside=beside)
            return to_grid(load_bytes(path), title, self._again, stated)
        if title == self._main:
            return self._contents.sources[title](self._recipe)
        return self._contents.sources[title](self._recipe.for_table(title, is_main=kind == "cells"))

    def facts(self, title: str) -> TableFacts:
        in_use = [self._main] if self._main else list(self._contents.sources)
        kinds = {name: self._kind(name) for name in (*in_use, *self._companions)}
        facts = TableFacts(title, title == self._main, kinds)
        facts.other_sheets = [name for name in self._contents.sources if name not in in_use]
        try:
            grid = self._grid(title, kinds[title])
            facts.lines = sorted(possible_headers(grid, _FIRST_LINES))
            self._add_columns(facts, grid)
        except InputError:
            # The reading has met the same fault, and tells it. The other tables stay within reach.
            facts.columns = []
        return facts

    def _add_columns(self, facts: TableFacts, grid: Grid) -> None:
        record, kind = self._records.get(facts.title), facts.kinds[facts.title]
        found = record.recipe if record and record.recipe and record.recipe.kind else None
        facts.is_arrays = isinstance(grid, NamedArrays)
        line = found.header if found and found.header is not None else likely_header(grid)
        facts.header = 1 if facts.is_arrays else line
        facts.headings = headings_in(grid, facts.header, grid.stated)[:MOST_HEADINGS]
        names = column_names(facts.headings)
        stated = match_names(grid.stated.columns, facts.headings)
        roles = {names[place]: grid.stated.columns[name] for place, name in stated.items()}
        if form := arrays.FORM if facts.is_arrays else FORMS.get(kind):
            header = Header(grid, facts.header, facts.headings, form)
            # The roles that the reading went by, where it came so far.
            is_followed = bool(found and found.columns and record and record.kind)
            roles = found.columns if found and is_followed else roles | header.stated_columns()
            lacking = [] if is_followed else header.lacking()
            facts.lacking = [" or ".join(role.name for role in group) for group in lacking]
        columns = Columns(grid, facts.header, facts.headings, grid.stated)
        rows = [cells[: len(names)] for _, cells in islice(columns.rows(), _COUNTED_ROWS)]
        kept = columns.sample(_FIRST_LINES)
        for place, name in enumerate(names):
            counts = Counter(str(row[place]) for row in rows).most_common(_MOST_VALUES)
            role = roles.get(name, "").removeprefix("unused")
            facts.columns.append(ColumnFacts(name, role, [str(row[place]) for row in kept], counts))
