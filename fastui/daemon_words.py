"""The daemon and its backlog in words: briefly for the top bar, and in full for its view."""

import math
import time

from fastui.work.backlog import Backlog
from fastui.work.store import Snapshot
from solver.daemon import DaemonStatus
from solver.words import counted, duration

Phrase = tuple[str, str]
"""Text, and the name of its tone."""


def roughly(seconds: float) -> str:
    """Rounded up to a step that suits a forecast, and that keeps the screen quiet."""
    if seconds <= 55:
        return f"{max(math.ceil(seconds / 5), 1) * 5} s"
    minutes = math.ceil(seconds / 60)
    return f"{minutes} min" if minutes < 60 else duration(minutes * 60)


def memory_text(megabytes: int) -> str:
    return f"{megabytes} MB" if megabytes < 1000 else f"{megabytes / 1024:.1f} GB"


def _is_measured(daemon: DaemonStatus) -> bool:
    return any(worker.memory for worker in daemon.processes)


def _load(daemon: DaemonStatus) -> tuple[str, str]:
    """The CPU and the memory of all workers together."""
    cpu = sum(worker.cpu_percent for worker in daemon.processes)
    return f"{cpu}%", memory_text(sum(worker.memory for worker in daemon.processes))


def in_brief(snapshot: Snapshot, backlog: Backlog) -> list[Phrase]:
    """Wordings of one state, from the longest to the shortest."""
    daemon, to_do = snapshot.daemon, f"{backlog.size:,} to do"
    if not snapshot.is_loaded:
        return []
    if daemon is None:
        absent = ("○ no daemon", "warn")
        return [(f"○ no daemon, {to_do}", "warn"), absent] if backlog.size else [absent]
    if daemon.is_stopping:
        return [("● daemon stopping", "warn")]
    if daemon.paused:
        return [(f"! paused: {daemon.paused}", "bad")]
    if not backlog.size:
        return [("● daemon running", "good")]
    left = roughly(backlog.longest if backlog.expected is None else backlog.expected)
    word, sign = ("at most", "≤") if backlog.expected is None else ("about", "~")
    in_words, in_signs = f"{word} {left}", sign + left
    if backlog.untimed:
        in_words = in_signs = "time unknown"
    cpu, memory = _load(daemon)
    counts = f"{len(backlog.running)} running, {backlog.waiting:,} waiting"
    wordings = [
        f"● {counts} · {in_words} · CPU {cpu} · {memory}",
        f"{to_do} · {in_words} · CPU {cpu} · {memory}",
        f"{to_do} {in_signs} {cpu} {memory}",
    ]
    wordings = wordings if _is_measured(daemon) else []
    return [(text, "good") for text in (*wordings, f"{to_do} {in_signs}", to_do)]


def in_full(daemon: DaemonStatus | None, backlog: Backlog) -> list[Phrase]:
    """A line each."""
    parts = {
        "running": len(backlog.running),
        "queued": len(backlog.queued),
        "in the inbox": backlog.in_inbox,
    }
    counts = ", ".join(f"{count:,} {where}" for where, count in parts.items() if count)
    to_do = (f"{backlog.size:,} to do: {counts}." if counts else "Nothing to do.", "strong")
    if daemon is None:
        return [("No daemon is running. The next one resumes what is unfinished.", "warn"), to_do]
    state = f"Process {daemon.pid}"
    if daemon.started:
        state += time.strftime(", since %b %d %H:%M,", time.localtime(daemon.started))
    rows = [(f"{state} watches {daemon.inbox}", ""), to_do]
    if daemon.is_stopping:
        rows.append(("It is saving its runs, and then stops.", "warn"))
    elif daemon.paused:
        rows.append((f"It is paused: {daemon.paused}", "bad"))
    elif backlog.size:
        rows.append((_forecast(backlog), ""))
    return rows


def _forecast(backlog: Backlog) -> str:
    if backlog.untimed == backlog.size:
        return "The time that a study takes is known once some of its trials have ended."
    text = f"At most {roughly(backlog.longest)} by the time limits"
    if backlog.expected is not None:
        text += f"; about {roughly(backlog.expected)} at the pace of the latest runs"
    return f"{text}, and then the time of the studies." if backlog.untimed else f"{text}."


def workers_title(daemon: DaemonStatus | None) -> str:
    if not (daemon and _is_measured(daemon)):
        return "Workers"
    cpu, memory = _load(daemon)
    cap = memory_text(daemon.memory_cap)
    return f"{counted(daemon.workers, 'worker')}: CPU {cpu}, {memory}; cap {cap} each"
