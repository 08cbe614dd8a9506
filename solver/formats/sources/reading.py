"""One reading of a job's files: what the user said about them, and what was found in them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from solver.formats.tables.headings import Statements
from solver.model.channels.frequencies import Raster
from solver.model.errors import InputError, InputWarning, unknown_name

LABEL_PLACES = ("both", "top", "side", "none")


@dataclass
class FileRecord:
    """How one file or sheet was read, for `fastui describe`."""

    name: str
    kind: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    """The role of each heading."""
    notes: list[str] = field(default_factory=list)


@dataclass
class Reading:
    columns: Statements = field(default_factory=Statements)
    encoding: str | None = None
    sheet: str | None = None
    labels: str | None = None
    """Where a matrix has its labels."""
    raster: Raster | None = None
    """From `--plan` or a band; a network may bring its own."""
    settings: dict[str, str] = field(default_factory=dict)
    """Those of a network that options override."""
    has_hertz: bool = False
    """Whether a value was converted by way of `raster`."""
    kind: str = ""
    """What the problem is, where it is several files."""
    cells: Any = None
    """The table `cells` of a network, for writing it back."""
    files: list[FileRecord] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.labels not in (None, *LABEL_PLACES):
            raise unknown_name("place for labels", self.labels or "", LABEL_PLACES)
        try:
            b"\0\0\0\0".decode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            usual = ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "iso-8859-2", "shift_jis"]
            raise unknown_name("encoding", self.encoding or "", usual) from None

    def begin(self, name: str) -> FileRecord:
        self.files.append(FileRecord(name))
        return self.files[-1]

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A way of reading the latest file that is refused leaves no warning or note behind."""
        record = self.files[-1]
        warnings, notes, columns = len(self.warnings), len(record.notes), dict(record.columns)
        try:
            yield
        except InputError:
            del self.warnings[warnings:], record.notes[notes:]
            record.columns = columns
            raise

    def finish(self) -> list[InputWarning]:
        """All warnings, once the last file has been read."""
        return self.warnings + self.columns.unused()
