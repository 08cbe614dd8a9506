"""Run folders, which are the daemon's only state."""

import contextlib
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any, Literal

from msgspec import Struct, structs

from solver.jobs import stored
from solver.jobs.files import is_locked, read_record, short_name, write_atomically, write_record

State = Literal[
    "queued",
    "running",
    "suspended",
    "done",
    "refused",
    "failed",
    "cancelled",
    "abandoned",
    "superseded",
]
Kind = Literal["run", "study", "tradeoff"]
Repeat = Literal["rerun", "continue"]
RECORD, RESULT, ERROR, INPUT = "run.json", "result.json", "error.txt", "input"
SUPERSEDED, PROOF = "superseded.txt", ".proof.json"
_STAMP = re.compile(r"-\d{8}-\d{6}(-\d+)?$")


class Record(Struct, kw_only=True):
    """`run.json`. The worker that has the run writes it; at other times, the daemon."""

    format_version: int = stored.RECORD_VERSION
    name: str
    state: State = "queued"
    origin: Literal["daemon", "solve"] = "daemon"
    settings: dict[str, Any] = {}
    """As in a job file; the files that it names are in `input/`."""
    job_file: str | None = None
    kind: Kind = "run"
    """The folder of a study has no result and no value, but `study.json` and its trials.

    That of a trade-off has `tradeoff.json`. Its `trials` are its points, and those that are proved
    are done.
    """
    trials_done: int = 0
    trials: int = 0
    submitted: float = 0.0
    started: float | None = None
    crashes: int = 0
    objective: str | None = None
    status: str | None = None
    value: int | float | None = None
    lower_bound: int | float | None = None
    seconds: float = 0.0
    message: str = ""
    violations: int | None = None
    fixed: int = 0
    follows: str | None = None
    """An earlier run whose file this one's may complete, until that has been looked into."""
    tables_from: list[str] = []
    """For a folder: the runs that took its files from the inbox, oldest first."""
    warning: str = ""
    """What the result is to say about how its files arrived."""
    is_stopping: bool = False
    """A stop was asked for while no worker had it, so the next is to end it with its best."""
    parent: str | None = None
    """The folder name of the run that it came from. Anyone's text: see `parent_folder`."""
    repeats: Repeat | None = None
    """How it was made from its parent's own files, if it was."""
    time_limit: float | None = None
    """Known once it has begun."""
    is_compiling: bool = False
    is_not_known: bool = False
    """Whether it was refused for a table that was not recognised, so that a recipe would help."""
    remembered_recipe: str | None = None
    """The saved recipe that the daemon chose for it."""
    warnings: list[str] = []
    """The first few, until the result has them all."""
    rules_digest: str = ""
    """Runs with the same one share their plans and bounds. Earlier releases recorded none."""

    @property
    def is_active(self) -> bool:
        return self.state in ("queued", "running", "suspended")

    @property
    def is_trial(self) -> bool:
        """Whether it was opened from its parent, a study. `solve` starts any other run at once."""
        return self.origin == "solve" and bool(self.parent) and self.started is None

    @property
    def gap(self) -> float | None:
        """The share of the value that the bound does not account for."""
        if self.value is None or self.lower_bound is None:
            return None
        return (self.value - self.lower_bound) / self.value if self.value else 0.0


class ResultSummary(Struct):
    """The part of `result.json` that a list of runs shows."""

    problem: str
    objective: str
    status: str
    value: int | float | None
    lower_bound: int | float | None
    seconds: float
    violations: int | None = None
    fixed: int = 0


@dataclass(frozen=True)
class OutputFiles:
    folder: Path
    name: str

    def _named(self, suffix: str) -> Path:
        return self.folder / (short_name(self.name) + suffix)

    @property
    def assignment(self) -> Path:
        return self._named(".assignment.csv")

    @property
    def domain_sizes(self) -> Path:
        return self._named(".dsz")

    @property
    def changes(self) -> Path:
        return self._named(".changes.csv")

    @property
    def workbook(self) -> Path:
        return self._named(".plan.xlsx")

    @property
    def coverage(self) -> Path:
        return self._named(".coverage.csv")

    @property
    def frequencies(self) -> Path:
        return self._named(".mhz.txt")

    @property
    def wsm(self) -> Path:
        return self._named(".wsm.csv")

    @property
    def cost259_plan(self) -> Path:
        return self._named(".ass")

    @property
    def proof(self) -> Path:
        return self._named(PROOF)

    @property
    def refutation(self) -> Path:
        return self._named(".proof.drat")

    @property
    def formula(self) -> Path:
        return self._named(".proof.cnf")

    @property
    def job(self) -> Path:
        return self._named(".job.toml")

    @property
    def log(self) -> Path:
        return self._named(".bounds.log")


def read_run(folder: Path) -> Record | None:
    """A run's record; for a folder that `solve --out` wrote, one made from its result."""
    if record := read_record(folder / RECORD, Record):
        record.settings = stored.of_record(record.format_version, record.settings, folder / INPUT)
    if record and os.path.exists(folder / SUPERSEDED):
        void = dict.fromkeys(("status", "value", "lower_bound"))
        message = "It solved only a part of its input. A later run has the whole."
        return structs.replace(record, state="superseded", message=message, **void)
    if record and not record.is_active:
        return record
    # The result is the commit point: a run that has one is done, whatever its record says.
    if summary := read_record(folder / RESULT, ResultSummary):
        if record is None:
            written = (folder / RESULT).stat().st_mtime
            # It has no settings, which are all that later versions change.
            record = Record(
                format_version=1, name=summary.problem, origin="solve", submitted=written
            )
        facts = structs.asdict(summary)
        del facts["problem"]
        return structs.replace(record, state="done", message="", **facts)
    if record and record.origin == "solve" and not is_locked(folder):
        record.state = "abandoned"
    return record


class _Certified(Struct):
    format_version: int
    settings: dict[str, Any]


def threshold_of_copy(problem: Path) -> float | str | None:
    """If this file is a run's copy of its problem, the `least_interference` that the run had."""
    base = Path(os.path.abspath(problem)).parent
    if base.name != INPUT:
        return None
    # A folder of `solve --out --certify` has its settings only in the certificate.
    proofs = (read_record(path, _Certified) for path in sorted(base.parent.glob(f"*{PROOF}")))
    record = read_run(base.parent)
    kept = chain(
        [record.settings] if record else [],
        (stored.of_proof(proof.format_version, proof.settings, base) for proof in proofs if proof),
    )
    settings = next((settings for settings in kept if settings.get("problem") == problem.name), {})
    return settings.get("least_interference")


def parent_folder(folder: Path, record: Record) -> Path | None:
    """The folder of a run's parent, if that is the plain name of another folder beside it."""
    name = record.parent or ""
    if "/" in name or name[:1] in ("", ".") or name == folder.name:
        return None
    parent = folder.parent / name
    return parent if os.path.isdir(parent) and not os.path.islink(parent) else None


def supersede(folder: Path, cause: str = "") -> None:
    """Void a run of half a file, and put its outputs aside. Without `cause`: only if it is void."""
    if cause:
        write_atomically(folder / SUPERSEDED, f"Do not use this run: {cause}.\n")
    if not (folder / SUPERSEDED).exists() or not (record := read_run(folder)):
        return
    for path in list(folder.glob("[!.]*")):
        if path.is_file() and path.name not in (RECORD, SUPERSEDED) and path.suffix != ".partial":
            with contextlib.suppress(FileNotFoundError):
                path.rename(f"{path}.partial")
    save_run(folder, record)


def supersede_with_borrowers(folder: Path, cause: str) -> None:
    """Void a run, and each one that has tables which this run took, even if it is deleted."""
    name = _STAMP.sub("", folder.name)
    for other in run_folders(folder.parent):
        record = read_run(other) if other.name.startswith(name) else None
        if record and (other == folder or folder.name in record.tables_from):
            supersede(other, "" if record.state == "superseded" else cause)


def as_it_stands(folder: Path, record: Record) -> Record:
    """For showing: a run whose worker has gone is `suspended`, though its record cannot say so."""
    if record.state == "running" and not is_locked(folder):
        return structs.replace(record, state="suspended")
    return record


def save_run(folder: Path, record: Record, durable: bool = True) -> None:
    write_record(folder / RECORD, record, durable)


def run_folders(results: Path) -> Iterator[Path]:
    try:
        with os.scandir(results) as entries:
            names = [item.name for item in entries if item.name[0] != "." and item.is_dir()]
    except OSError:
        return
    yield from (results / name for name in names)


def list_runs(results: Path) -> list[tuple[Path, Record]]:
    """Newest first."""
    runs = [(folder, record) for folder in run_folders(results) if (record := read_run(folder))]
    return sorted(runs, key=lambda run: (run[1].submitted, run[0].name), reverse=True)


def fresh_name(name: str, is_taken: Callable[[str], bool]) -> str:
    """A folder name for a new run of the problem `name`."""
    safe = re.sub("[\x00-\x1f\x7f-\x9f/\ud800-\udfff]", "_", short_name(name)).lstrip(".") or "run"
    base = f"{safe}-{time.strftime('%Y%m%d-%H%M%S')}"
    names = (base if number == 1 else f"{base}-{number}" for number in count(1))
    return next(name for name in names if not is_taken(name))
