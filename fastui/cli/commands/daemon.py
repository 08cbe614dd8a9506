"""`fastui daemon`, `fastui warm`, `fastui runs` and `fastui demo`."""

import signal
import sys
import time as clock
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import solver
import solver.daemon
import solver.jobs
import solver.model
import solver.strategy
from fastui.cli import common
from fastui.cli.common import INBOX, RESULTS, Exit, print_json, print_table, say
from solver.words import number

DEMO_PATIENCE = 300


def daemon(
    inbox: common.Inbox = INBOX,
    results: common.Results = RESULTS,
    once: Annotated[bool, Option("--once", help="Solve what is in the inbox, then exit.")] = False,
    time: Annotated[
        float | None,
        Option(metavar="S", help="Set the time limit of jobs that give none. Default: 30."),
    ] = None,
    workers: Annotated[
        int | None,
        Option(
            metavar="N", help="Do N runs at a time; a run alone gets N cores. Default: all cores."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the dask cluster of this scheduler.")
    ] = None,
    settle: Annotated[
        float,
        Option(
            metavar="S",
            min=0,
            max=3600,
            help="Take a file once it has been unchanged for this long.",
        ),
    ] = 1.0,
    poll: Annotated[
        float, Option(metavar="S", min=0.05, max=3600, help="Scan the inbox this often.")
    ] = 1.0,
    memory: Annotated[
        int | None,
        Option(metavar="MB", min=1, help="Limit each worker's memory. Default: 3/4 of all."),
    ] = None,
    quiet: Annotated[bool, Option("--quiet", help="Log to the log file only.")] = False,
) -> None:
    """Watch the inbox, and solve what is dropped into it."""
    options = solver.Options(
        time=solver.model.DEFAULT_TIME if time is None else time, workers=workers
    )
    settings = solver.daemon.Settings(
        inbox=inbox,
        results=results,
        once=once,
        workers=workers or solver.model.available_cores(),
        settle=settle,
        poll=poll,
        memory=memory,
        defaults={"time": options.time, "scheduler": scheduler},
    )
    if scheduler:
        solver.strategy.connect(scheduler).close()
    service = solver.daemon.Daemon(settings)
    solver.daemon.start_log(service.control.log, None if quiet else sys.stderr)
    if service.serve() == signal.SIGINT:
        raise typer.Exit(Exit.INTERRUPTED)


def warm() -> None:
    """Compile every kernel now, so that no run has to wait for that."""
    began = clock.monotonic()
    for done, total, what in solver.jobs.warm():
        say(f"{done} of {total}, after {clock.monotonic() - began:.0f} s: {what}", to=sys.stderr)
    say("All kernels are compiled.")


def runs(
    filters: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILTER",
            help="Show only the runs that match all of these, as in tabu 'value<50' '!GEOM'.",
        ),
    ] = None,
    results: common.Results = RESULTS,
    json: common.Json = False,
) -> None:
    """List the runs, newest first, and the files that wait in the inbox."""
    from msgspec import to_builtins

    from fastui.listing import printing
    from fastui.listing.entries import listing_of
    from fastui.listing.filters import matching

    found, status = solver.jobs.list_runs(results), solver.daemon.Control(results).status()
    stored = {folder.name: record for folder, record in found}
    records = {folder.name: solver.jobs.as_it_stands(folder, record) for folder, record in found}
    try:
        notes = solver.jobs.read_notes(results)
    except solver.InputError as error:
        common.warn(str(error))
        notes = {}
    entries = matching(" ".join(filters or ()), listing_of(records, notes).entries.values())
    if json:
        listed = [printing.as_json(entry, stored[entry.folder], results) for entry in entries]
        print_json({"daemon": to_builtins(status), "runs": listed})
        return
    if entries:
        print_table([printing.HEADER, *map(printing.as_row, entries)], right=(3, 4, 5, 6))
    else:
        say(f"No run in {results} matches." if filters else f"No runs in {results}.")
    if status is None:
        say("No daemon is running. Start one with: fastui daemon")
        return
    say(*(f"{name}: {reason}" for name, reason in status.waiting.items()))
    say(*(f"{name}: ignored, {reason}" for name, reason in status.ignored.items()))
    doing = f"is paused: {status.paused}" if status.paused else f"watches {status.inbox}"
    say(f"The daemon {doing}")
    if status.blindness:
        say(f"It cannot see stalled uploads: {status.blindness}.")


def demo(inbox: common.Inbox = INBOX, results: common.Results = RESULTS) -> None:
    """Start a daemon, drop Ph6 into its inbox, and open the dashboard."""
    status, before = solver.daemon.Control(results).status(), set(solver.jobs.run_folders(results))
    process = None if status else solver.daemon.start_daemon(["-m", "fastui"], inbox, results)
    try:
        inbox = Path(status.inbox) if status and status.inbox else inbox
        name = solver.daemon.drop_example(inbox)
        if sys.stdin.isatty() and sys.stdout.isatty():
            from fastui.app import Dashboard, open_dashboard

            open_dashboard(Dashboard(inbox, results))
        else:
            say(
                f"Dropped {inbox / name}. The first run compiles its kernels, which takes a moment."
            )
            _report(results, before, name)
    finally:
        if process and any(run.is_active for _, run in solver.jobs.list_runs(results)):
            say(f"The daemon goes on with its runs. Stop it with: kill {process.pid}")
        elif process:
            process.terminate()
            process.wait()
            say("The demo's daemon has stopped. Start your own with: fastui daemon")


def _report(results: Path, before: set[Path], name: str) -> None:
    deadline = clock.monotonic() + DEMO_PATIENCE
    while clock.monotonic() < deadline:
        for folder in set(solver.jobs.run_folders(results)) - before:
            run = solver.jobs.read_run(folder)
            if run and run.settings.get("problem") == name and not run.is_active:
                figures = f"span {number(run.value)}, lower bound {number(run.lower_bound)}"
                say(f"Ph6: {run.status or run.message}, {figures}", f"Files are in {folder}")
                raise typer.Exit(Exit.OK if run.value else Exit.NO_ASSIGNMENT)
        clock.sleep(0.1)
    say("The run has not ended. See: fastui runs", to=sys.stderr)
    raise typer.Exit(Exit.NO_ASSIGNMENT)
