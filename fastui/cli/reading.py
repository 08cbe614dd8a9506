"""The options that say how files are to be read, which every command that reads one shares."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

How = dict[str, Any]
"""Their values, as settings of a job."""


def _text(metavar: str, help: str) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=help)]


def _switch(flag: str, help: str) -> Any:
    return Annotated[bool, Option(flag, help=help)]


_OF_TABLES = {
    "columns": _text(
        "H=ROLE,...", "Name the roles of columns, as in 'Anzahl=demand,Notes=ignore'."
    ),
    "encoding": _text("NAME", "Read text that is not UTF-8 in this encoding, as in cp1250."),
    "sheet": _text("NAME", "Read this sheet of a workbook. Default: the first visible table."),
    "strict": _switch("--strict", "Refuse input that would get a warning."),
}
_OF_CARRIERS = {
    "profile": _text("NAME", "Give carriers without a profile this one, such as analogue."),
    "spacings": _text("KHZ,...", "State a profile's spacings: carrier, 2t3o, 3t3o, 2t5o, window."),
    "scan": _text("FILE", "Block the channels where this spectrum scan is loud."),
    "scan_limit": _text("DBM", "Count this level as loud. Default: -85."),
    "scan_guard": _text("KHZ", "Keep this far from what is loud. Default: 100."),
}
_FORMATS = "matrix, pairs, network, market, cardiff, dimacs, celar, cost259 or fcc"
_RASTER = "Give the MHz of channel 1 and the spacing, in place of a band."
_OF_PROBLEMS = {
    "format": _text("F", f"Read the problem as {_FORMATS}. Default: by its content."),
    "drop_demands": _switch("--drop-demands", "Read one transmitter for each cell."),
    "labels": _text("WHERE", "Say where a matrix has labels: both, top, side or none."),
    "band": _text("B", "Use this band: 470-608/0.025, a name such as egsm900, or a table."),
    "plan": Annotated[str | None, Option("--raster", "--plan", metavar="MHZ,STEP", help=_RASTER)],
    "cell_separation": _text("N", "Keep the carriers of one cell so far apart."),
    "site_separation": _text("N", "Keep the cells of one site so far apart."),
    "neighbour_separation": _text("N", "Keep neighbours so far apart."),
    "second_neighbour_separation": _text("N", "Keep the neighbours of one cell so far apart."),
    "site_modulo": _text("K", "Make the cells of one site differ modulo K."),
    "site_modulo_penalty": _text("COST", "Let --site-modulo be broken at this price."),
    "site_block": _text("K", "Keep the cells of one site in one block of K channels."),
    "reuse_distance": _text("D", "Count cells that are nearer as neighbours, as in 5km."),
    "skip_outside": _switch("--skip-outside", "Pass over neighbours that are not among the cells."),
    "protection": _text("P0,P1,...", "Ask for these ratios in dB, at 0, 1, ... channels apart."),
    "least_signal": _text("DBM", "Count a point with less signal as uncovered."),
    "noise": _text("DBM", "Add this noise floor to the interference."),
}


def _adding(options: dict[str, Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            command(how={name: given.pop(name) for name in options}, **given)

        own = [
            item for item in inspect.signature(command).parameters.values() if item.name != "how"
        ]
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if kind.__origin__ is bool else None,
                annotation=kind,
            )
            for name, kind in options.items()
        ]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {item.name: item.annotation for item in (*own, *added)}
        return run

    return decorate


reads_table = _adding(_OF_TABLES)
reads_carriers = _adding(_OF_CARRIERS | _OF_TABLES)
reads_problem = _adding(_OF_PROBLEMS | _OF_CARRIERS | _OF_TABLES)
"""Gives a command these options. It gets their values in its parameter `how`."""
