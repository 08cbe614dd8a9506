"""Reading all of a run's files. For helper processes."""

import contextlib
import json
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fastui.work.changes import Change, Plan, between, recorded
from solver import Event, InputError
from solver.formats import read_domain_sizes, read_log, read_rows
from solver.jobs import RESULT, OutputFiles, Record, parent_folder, read_run
from solver.model import Ints


@dataclass
class Details:
    """`labels`, `channels`, `fixed` and `sizes` have an entry a transmitter, or none at all."""

    events: list[Event] = field(default_factory=list)
    result: dict[str, Any] = field(default_factory=dict)
    files: list[tuple[str, int]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    channels: Ints = field(default_factory=lambda: np.zeros(0, int))
    fixed: Ints = field(default_factory=lambda: np.zeros(0, bool))
    sizes: Ints = field(default_factory=lambda: np.zeros(0, int))
    cells: Ints = field(default_factory=lambda: np.zeros(1, int))
    """Where each run of equal labels begins, with the total at the end."""
    changes: dict[str, list[Change]] = field(default_factory=dict)
    """By the name of each plan that this one differs from."""

    @property
    def plan(self) -> Plan:
        return self.labels, self.channels.tolist()


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text("utf-8", "replace")
    return ""


def read_details(folder: Path, name: str) -> Details:
    files, details = OutputFiles(folder, name), Details()
    details.events = list(read_log(_text(files.log)))
    with contextlib.suppress(ValueError, TypeError):
        details.result = dict(json.loads(_text(folder / RESULT)))
    for path in sorted([*folder.glob("[!.]*"), *folder.glob("input/**/*")]):
        with contextlib.suppress(OSError):
            if path.is_file():
                details.files.append((str(path.relative_to(folder)), path.stat().st_size))
    if files.assignment.exists():
        details.labels, channels, fixed = read_rows(files.assignment)
        details.channels, details.fixed = np.array(channels), np.array(fixed)
        labels = details.labels
        begins = [i for i, label in enumerate(labels) if not i or label != labels[i - 1]]
        details.cells = np.array([*begins, len(labels)])
    sizes = read_domain_sizes(_text(files.domain_sizes))
    if len(sizes) == len(details.labels):
        details.sizes = np.array([size for _, size in sizes])
    return details


def read_with_changes(folder: Path, record: Record) -> Details:
    details = read_details(folder, record.name)
    if not details.labels:
        return details
    found, parent = {}, parent_folder(folder, record)
    if parent and (earlier := read_run(parent)):
        with contextlib.suppress(InputError, OSError):
            labels, channels, _ = read_rows(OutputFiles(parent, earlier.name).assignment)
            found[parent.name] = between((labels, channels), details.plan)
    path = OutputFiles(folder, record.name).changes
    since_today = recorded(path, details.plan, details.result.get("removed", ()))
    if all(Counter(listed) != Counter(since_today) for listed in found.values()):
        found["today's assignment"] = since_today
    details.changes = {name: changes for name, changes in found.items() if changes}
    return details


class Differences(NamedTuple):
    shared: int
    """How many transmitters both assignments have."""
    changes: list[tuple[str, int, int]]


def differences(runs: list[tuple[Path, str]]) -> Differences:
    """Within a cell, a channel that both runs use counts as unchanged, whichever row has it."""
    both = [read_details(*run) for run in runs]
    cells: list[dict[str, list[int]]] = [{}, {}]
    for details, channels in zip(both, cells, strict=True):
        for label, channel in zip(details.labels, details.channels.tolist(), strict=True):
            channels.setdefault(label, []).append(channel)
    shared, changes = 0, []
    for label, old in cells[0].items():
        new = cells[1].get(label, [])
        shared += min(len(old), len(new))
        gone, come = Counter(old) - Counter(new), Counter(new) - Counter(old)
        pairs = zip(sorted(gone.elements()), sorted(come.elements()), strict=False)
        changes += [(label, *pair) for pair in pairs]
    return Differences(shared, changes)
