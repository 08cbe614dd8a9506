"""Sending an edited plan to the daemon, within the band that it has. For helper processes."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import solver
import solver.daemon
import solver.formats
import solver.jobs
import solver.model
import solver.settling
import solver.strategy
from fastui.work.editing import Edited, Edits, edited, source_of
from solver import Assignment, InputError
from solver.jobs import OutputFiles, Record, make_job, short_name, write_atomically
from solver.model import NONE

# The user waits for this search. It ends sooner when all fits.
TRIAL_SECONDS = 3.0
HIGHEST_MOVE_COST = 1e12


class ChannelRange(NamedTuple):
    low: int
    high: int

    def __str__(self) -> str:
        return f"{self.low}-{self.high}"


class LackOfRoom(NamedTuple):
    question: str
    suggested: str
    """Channels for an answer."""


def send(
    folder: Path, record: Record, edits: Edits, inbox: Path, channels: str | None = None
) -> str:
    """Drop the edited plan as a new job. Returns what that will do.

    The band stays as it is, unless the user has chosen `channels`.
    """
    plan, band = edited(folder, record, edits), _band(folder, record, edits)
    if channels:
        _require_fixed_within(plan, channels)
    with tempfile.TemporaryDirectory() as draft:
        settings = _job(folder, record, edits, Path(draft))
        what = f"to minimise {plan.problem.objective} again from there"
        if _can_be_replanned(plan, record):
            what = "to mend the rest with fewest retunings"
        if band:
            settings["channels"] = channels or str(band)
            what += f" in channels {settings['channels']}"
        solver.daemon.submit(inbox, settings)
    return what


def lack_of_room(folder: Path, record: Record, edits: Edits) -> LackOfRoom | None:
    """What to ask before sending, if a short search cannot mend the plan within its band."""
    plan, band = edited(folder, record, edits), _band(folder, record, edits)
    if band is None or solver.model.score(plan.problem, plan.channels, sample=0).valid:
        return None
    problem = _without_last_channel(folder, record, edits)
    if problem.is_bounded:
        # The problem's own files set the limit, so more channels would not help.
        return None
    if band.low > 1:
        problem = problem.without(np.arange(band.low))
    result = _try_to_fit(problem, band.high)
    is_proved = result.status == "infeasible" or (result.lower_bound or 0) > band.high
    if result.assignment is None:
        widest = int(problem.constraints.separation.max(initial=1))
        wider, advice = ChannelRange(min(band.low, 1), band.high + widest), ""
    elif (highest := int(result.assignment.channels.max())) > band.high:
        wider = ChannelRange(band.low, highest)
        advice = f" It fits in {wider}; more channels may save retunings."
    else:
        return None
    finding = f"With these edits, the network cannot fit in its channels {band}."
    if not is_proved:
        finding = (
            f"With these edits, {TRIAL_SECONDS:.0f} s of search did not fit the network in its "
            f"channels {band}. The new run searches longer, and may."
        )
    return LackOfRoom(f"{finding}{advice} Which channels may the new run use?", str(wider))


def _try_to_fit(problem: "solver.model.SettledProblem", highest: int) -> "solver.Result":
    fits = False

    def note(event: "solver.Event") -> None:
        nonlocal fits
        if event.kind == "assignment" and event.value is not None:
            fits = event.value <= highest

    run = solver.strategy.Run(problem, solver.Options(time=TRIAL_SECONDS, workers=1))
    return run.execute(note, should_stop=lambda: fits)


def _can_be_replanned(plan: Edited, record: Record) -> bool:
    """A replan keeps every separation and places all, which some runs have failed to do."""
    objective = plan.problem.objective
    return objective.is_strict or objective.counts_coverage or not record.value


def _band(folder: Path, record: Record, edits: Edits) -> ChannelRange | None:
    """The channels that the new run is kept to; `None` if the problem itself has an end."""
    plan = edited(folder, record, edits)
    used = np.append(plan.channels, edited(folder, record, ()).channels)
    used = used[used != NONE]
    if not plan.problem.is_bounded:
        return ChannelRange(int(used.min()), int(used.max()))
    # A run that was itself sent from here has its band as a setting.
    written = re.fullmatch(r"(\d+)-(\d+)", str(record.settings.get("channels")))
    if written and record.parent and record.settings.get("replan") and not plan.problem.frequencies:
        return ChannelRange(int(written[1]), int(written[2]))
    return None


def _require_fixed_within(plan: Edited, channels: str) -> None:
    allowed = solver.model.parse_channels(channels, plan.problem.frequencies, lambda doubt: None)
    if len(outside := np.flatnonzero(plan.fixed & ~np.isin(plan.channels, allowed))):
        label, channel = plan.problem.transmitter_labels[outside[0]], plan.channels[outside[0]]
        raise InputError(f"{label} is fixed on {channel}, outside {channels}", "Include that")


def _without_last_channel(
    folder: Path, record: Record, edits: Edits
) -> "solver.model.SettledProblem":
    """The new job's problem, with the aim of keeping its largest channel low."""
    with tempfile.TemporaryDirectory() as draft:
        settings = _job(folder, record, edits, Path(draft)) | {"objective": "largest"}
        for key in ("channels", "replan", "move_cost", "today"):
            settings.pop(key, None)
        job = make_job(settings, base=Path())
        inputs = solver.jobs.load(job, Path())
    problem = solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)
    return replace(problem, today=None)


def _job(folder: Path, record: Record, edits: Edits, draft: Path) -> dict[str, Any]:
    """The new job's settings. The files that it needs are written into `draft`.

    The run's own plan goes along as today's, so that a move by hand counts among the changes.
    """
    plan, settings = edited(folder, record, edits), source_of(folder, record).settings
    problem = plan.problem
    held = np.where(plan.fixed, plan.channels, NONE)
    for breach in solver.model.score(problem, held, 1).broken:
        if breach.binding:
            words = problem.describe(breach, problem.names(held))
            raise InputError(
                f"the fixed transmitters are in conflict: {words}", "Move or unfix one"
            )
    for key in ("steps", "parameters", "strict", "scheduler"):
        settings.pop(key, None)
    settings |= {"parent": folder.name, "method": "auto"}
    if _can_be_replanned(plan, record) and not settings.get("replan"):
        move_cost: float = 1
        if problem.objective.counts_coverage:
            # One retuning costs more than all that the run pays.
            move_cost = min(10.0 ** len(str(int(record.value or 0))), HIGHEST_MOVE_COST)
        settings |= {"replan": True, "objective": "penalty", "move_cost": move_cost}
    files: dict[str, str | bytes] = {
        "start": solver.formats.write_assignment(problem, Assignment(plan.channels, plan.fixed)),
        "today": OutputFiles(folder, record.name).assignment.read_bytes(),
    }
    if any(edit.kind == "block" for edit in edits):
        files["domains"] = solver.formats.write_domains(
            problem.with_all_taken(), range(problem.cells)
        )
    for key, content in files.items():
        settings[key] = str(draft / f"{short_name(problem.name)}.{key}.csv")
        write_atomically(Path(settings[key]), content)
    return settings
