"""What differs between runs, or between audits of a network."""

import os
from collections import Counter
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from solver.jobs.audits import FIGURES, Audit, Fault, audit_of
from solver.jobs.settings import checked_settings
from solver.model.errors import InputError
from solver.words import counted, number, printable, some

MOST_SHOWN, DIGEST_SHOWN = 10, 8


@dataclass(frozen=True, repr=False)
class Comparison:
    """`inputs`, `settings` and `figures` have only what differs, with an entry for each of `names`.

    `steps` has what differs from each to the next: `came`, `went` and `retuned` cells, and `new`
    and `mended` faults. One of these is `None` where it cannot be known.
    """

    names: list[str]
    inputs: dict[str, list[str | None]]
    settings: dict[str, list[Any]]
    figures: dict[str, list[Any]]
    steps: list[dict[str, Any]]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def lines(self, most: int = MOST_SHOWN) -> list[str]:
        inputs = {
            name: [(sha or "-")[:DIGEST_SHOWN] for sha in row] for name, row in self.inputs.items()
        }
        rows = [["", *map(printable, self.names)]]
        for table in (inputs, self.settings, self.figures):
            rows += [[printable(key), *map(_shown, values)] for key, values in table.items()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        if len(rows) == 1:
            lines = ["The inputs, the settings and the figures are the same."]
        for step in self.steps:
            lines += ["", f"From {step['from']} to {step['to']}:"]
            lines += [f"  {line}" for line in _step_lines(step, most)]
        return list(map(printable, lines))

    def __repr__(self) -> str:
        """What `fastui compare` prints."""
        return "\n".join(self.lines())


def compare(*sources: str | os.PathLike[str], **settings: Any) -> Comparison:
    """Each is a run's folder, a network with its own assignment, or a list from `check --out`.

    The keywords are settings of a job file, under which the networks are read.
    """
    if len(sources) < 2:
        raise InputError("there is nothing to compare with", "Give two runs, or more")
    given = checked_settings({key: value for key, value in settings.items() if value is not None})
    audits = [audit_of(Path(source), given) for source in sources]
    is_same_input = len({tuple(sorted(audit.inputs.values())) for audit in audits}) == 1
    figures = _differing([audit.figures for audit in audits])
    shared = set.intersection(*(set(audit.figures) for audit in audits))
    are_runs = all(audit.search for audit in audits)
    search = _differing([audit.search for audit in audits]) if are_runs else {}
    return Comparison(
        names=[audit.name for audit in audits],
        inputs={} if is_same_input else _differing([audit.inputs for audit in audits]),
        settings=_differing([audit.settings for audit in audits]) | search,
        figures={key: figures[key] for key in FIGURES if key in figures and key in shared},
        steps=[_step(*pair) for pair in pairwise(audits)],
        warnings=list(dict.fromkeys(note for audit in audits for note in audit.notes)),
    )


def _differing(tables: list[dict[str, Any]]) -> dict[str, list[Any]]:
    rows = {key: [other.get(key) for other in tables] for table in tables for key in table}
    return {key: row for key, row in rows.items() if any(value != row[0] for value in row)}


def _step(old: Audit, new: Audit) -> dict[str, Any]:
    step: dict[str, Any] = {"from": old.name, "to": new.name}
    step |= dict.fromkeys(
        ("came", "went", "retuned", "new", "mended", "went_with_cells", "still_broken")
    )
    if (before := old.channels) is not None and (after := new.channels) is not None:
        step["came"] = [cell for cell in after if cell not in before]
        step["went"] = [cell for cell in before if cell not in after]
        step["retuned"] = [
            {"cell": cell, "old": _without(used, after[cell]), "new": _without(after[cell], used)}
            for cell, used in before.items()
            if after.get(cell, used) != used
        ]
    if old.faults is not None and new.faults is not None:
        gone, departed = _only_in(old.faults, new.faults), set(step["went"] or ())
        step["new"] = [fault._asdict() for fault in _only_in(new.faults, old.faults)]
        step["mended"] = [fault._asdict() for fault in gone if departed.isdisjoint(fault.cells)]
        step["went_with_cells"] = len(gone) - len(step["mended"])
        step["still_broken"] = len(old.faults) - len(gone)
    return step


def _without(channels: list[int], others: list[int]) -> list[int]:
    return sorted((Counter(channels) - Counter(others)).elements())


def _only_in(faults: list[Fault], others: list[Fault]) -> list[Fault]:
    """A fault is the same while its cells break the same rule, on whatever channels."""
    left, found = Counter((fault.cells, fault.rule) for fault in others), []
    for fault in faults:
        left[fault.cells, fault.rule] -= 1
        if left[fault.cells, fault.rule] < 0:
            found.append(fault)
    return found


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, int | float | None) else printable(str(value))


def _step_lines(step: dict[str, Any], most: int) -> list[str]:
    def listed(title: str, items: list[str]) -> list[str]:
        more = [f"and {len(items) - most:,} more; --all lists them"] if len(items) > most else []
        return [f"{title}:", *(f"  {item}" for item in (*items[:most], *more))] if items else []

    def channels(used: list[int]) -> str:
        return ",".join(map(str, used)) or "none"

    lines = [
        f"{counted(len(step[key]), 'cell')} {key}: {some(step[key], most)}"
        for key in ("came", "went")
        if step[key]
    ]
    if step["retuned"] is not None:
        moves = [
            f"{item['cell']}: {channels(item['old'])} to {channels(item['new'])}"
            for item in step["retuned"]
        ]
        lines += listed(f"{counted(len(moves), 'cell')} with other channels", moves) or [
            "no cell has other channels"
        ]
    if step["new"] is not None:
        for key, state in (("new", "newly broken"), ("mended", "mended")):
            texts = [fault["text"] for fault in step[key]]
            lines += listed(f"{counted(len(texts), 'constraint')} {state}", texts) or [
                f"nothing is {state}"
            ]
        if step["went_with_cells"]:
            lines.append(
                f"{counted(step['went_with_cells'], 'broken constraint')} went with their cells"
            )
        lines.append(f"{counted(step['still_broken'], 'constraint')} still broken")
    return lines or ["their assignments cannot be compared"]
