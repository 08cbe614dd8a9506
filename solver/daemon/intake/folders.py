"""Problems of several files, which may be copied into their folder one at a time.

Nothing says when the last table has come. So a folder is solved as soon as it holds a problem,
and what follows soon after joins the files of that run, and voids it.
"""

from dataclasses import dataclass
from pathlib import Path

from solver.formats.folders import names_in, part_of
from solver.formats.networks import fcc
from solver.formats.problems import celar
from solver.formats.recipe import NO_RECIPE, Recipe
from solver.jobs.runs import INPUT, Record, read_run
from solver.words import some

REST, WHOLE = 600, 120
"""For so many seconds, a new file may be the rest of a run's; or all of it, sent again."""
WATCHED = 24 * 3600
"""For so many seconds, a file that may still be open is watched after it was taken."""
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Folder:
    path: Path
    names: list[str]
    began: float
    """When the first of these files was there, in seconds since the epoch."""


@dataclass(frozen=True)
class Sequel:
    """What a dropped folder means for the latest run of its name. By default, nothing."""

    is_late: bool = False
    voids: bool = False
    kept: tuple[str, ...] = ()
    """Those of the run's files that a late one does not replace."""
    replaces: bool = False
    warning: str = ""


def missing_parts(names: list[str], recipe: Recipe = NO_RECIPE) -> list[str]:
    present = {part_of(name, recipe) for name in names}
    for parts, suffix in ((celar.PARTS, "txt"), (fcc.PARTS, "csv")):
        if present & set(parts) and "cells" not in present:
            return [f"{part}.{suffix}" for part in parts if part not in present]
    if "cells" not in present:
        return ["a network's cells.csv, or CELAR's var.txt"]
    return [] if len(names) > 1 else ["pairs.csv, interference.csv or neighbours.csv"]


def sequel(dropped: Folder, run: Path, record: Record) -> Sequel:
    before = run / INPUT / dropped.path.name
    earlier = names_in(before)
    old, new = _by_part(earlier), _by_part(dropped.names)
    # A rerun or a late start file brings no table, so it does not keep the folder open.
    last = read_run(run.with_name(record.tables_from[-1])) if record.tables_from else record
    # The latest run is void only if its files were handed back, to be taken again.
    is_void = record.state == "superseded"
    if not last or dropped.began - last.submitted > (WATCHED if is_void else REST):
        return Sequel()
    if not old or not _kinds(new) <= _kinds(old):
        return Sequel()

    if is_void or len(new) < 2 or missing_parts(dropped.names):
        replaced = {*dropped.names, *(old[part] for part in new if part in old)}
        kept = tuple(name for name in earlier if name not in replaced)
        warning = (
            f"{some(dropped.names)} came late, and joined {some(kept)} of {run.name}. "
            "If that is not meant, drop the whole folder at once"
        )
        return Sequel(
            is_late=True,
            voids=True,
            kept=kept,
            replaces=len(kept) < len(earlier),
            warning=warning if kept else "",
        )
    if lacking := [old[part] for part in old if part not in new]:
        return Sequel(
            warning=f"the folder is read on its own, without {some(lacking)} of {run.name}. "
            "Copy in whatever still belongs to it"
        )
    pairs = [(before / old[part], dropped.path / new[part]) for part in old]
    has_grown = any(whole.stat().st_size > first.stat().st_size for first, whole in pairs)
    is_more = len(new) > len(old) or (has_grown and dropped.began - last.submitted < WHOLE)
    return Sequel(voids=is_more and all(_begins_with(whole, first) for first, whole in pairs))


def _by_part(names: list[str]) -> dict[str, str]:
    return {part: name for name in names if (part := part_of(name))}


def _kinds(parts: dict[str, str]) -> set[str]:
    if "cells" in parts:
        return {"network"}
    others = dict.fromkeys(celar.PARTS, "celar") | dict.fromkeys(fcc.PARTS, "fcc")
    return {others.get(part, "network") for part in parts}


def _begins_with(whole: Path, first: Path) -> bool:
    with whole.open("rb") as longer, first.open("rb") as shorter:
        while chunk := shorter.read(_CHUNK):
            if longer.read(len(chunk)) != chunk:
                return False
    return True
