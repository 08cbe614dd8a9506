"""The `fastui` command: its subcommands, and how errors and signals end it."""

import contextlib
import functools
import io
import os
import signal
import sys
from typing import Annotated, Any, NoReturn

import typer

import solver
import solver.startup
import solver.version
from fastui.cli import common
from fastui.cli.commands import (
    analyse,
    build,
    check,
    cliques,
    compare,
    convert,
    coordinate,
    daemon,
    describe,
    example,
    plans,
    solve,
    study,
    tradeoff,
    verify,
)
from fastui.cli.commands.dashboard import ReadOnly, Theme, explore, import_, show_dashboard
from fastui.cli.common import INBOX, RESULTS, Exit, say
from fastui.cli.faults import report_fault
from fastui.cli.help import Command, Commands

app = typer.Typer(cls=Commands, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    solve.solve,
    coordinate.coordinate,
    check.check,
    verify.verify,
    describe.describe,
    import_,
    plans.why,
    plans.report,
    daemon.daemon,
    daemon.runs,
    daemon.warm,
    study.study,
    tradeoff.tradeoff,
    compare.compare,
    cliques.bound,
    cliques.clique,
    cliques.subgraph,
    cliques.fix,
    explore,
    analyse.classify,
    analyse.efficiency,
    convert.convert,
    build.build,
    example.example,
    daemon.demo,
):
    app.command(command.__name__.removesuffix("_"), cls=Command)(command)


@app.callback(invoke_without_command=True)
def dashboard(
    context: typer.Context,
    inbox: common.Inbox = INBOX,
    results: common.Results = RESULTS,
    read_only: ReadOnly = False,
    theme: Theme = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Assign radio frequencies, and prove how good the assignment is.

    Without a command, this opens the dashboard. Each command explains itself with --help.
    """
    if version:
        print(f"fastui {solver.__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        # Folders named before the command count for it too.
        context.default_map = {context.invoked_subcommand: {"inbox": inbox, "results": results}}
        return
    show_dashboard(inbox, results, read_only, theme)


@functools.cache
def _command() -> Any:
    return typer.main.get_command(app)


def _interrupt(*_: object) -> None:
    """The first signal stops the work; later ones must not cut the saving of it short."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def run(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        _command()(arguments, prog_name="fastui")
    except SystemExit as end:
        return int(end.code or 0)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except solver.InputError as error:
        say(f"error: {error}", *(f"  {line}" for line in error.details), to=sys.stderr)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space"
        say(f"error: {place}{error.strerror or error}. {remedy}.", to=sys.stderr)
    except MemoryError:
        say("error: out of memory. Use a larger machine, or split the network.", to=sys.stderr)
    except Exception as error:
        say(report_fault(error), to=sys.stderr)
        return Exit.INTERNAL_ERROR
    return Exit.BAD_INPUT


def main() -> NoReturn:
    if sys.platform == "win32":
        print(solver.version.NOT_ON_WINDOWS, file=sys.stderr)
        sys.exit(Exit.BAD_INPUT)
    solver.startup.prepare_process()
    # The milliseconds for which Textual waits to tell Esc from the start of a key sequence.
    os.environ.setdefault("ESCDELAY", "30")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    status = run()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    # A thread may still be inside the compiler, which a normal exit would wait for or crash in.
    os._exit(status)
