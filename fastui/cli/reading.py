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
    "columns": _text("H=ROLE,...", "The roles of columns, as in 'Anzahl=demand,Notes=ignore'."),
    "encoding": _text("NAME", "That of text which is not UTF-8, as in cp1250."),
    "sheet": _text("NAME", "The sheet of a workbook. Default: the first visible table."),
    "strict": _switch("--strict", "Refuse input that would get a warning."),
}
_OF_CARRIERS = {
    "profile": _text("NAME", "Against intermodulation, for those without one: as analogue."),
    "spacings": _text("KHZ,...", "In place of a profile: carrier, 2t3o, 3t3o, 2t5o and window."),
    "scan": _text("FILE", "A spectrum scan. Where it is loud, channels are blocked."),
    "scan_limit": _text("DBM", "What counts as loud. Default: -85."),
    "scan_guard": _text("KHZ", "How far to keep from that. Default: 100."),
}
_OF_PROBLEMS = {
    "format": _text("F", "matrix, pairs, network, market, cardiff, dimacs, celar, cost259, fcc."),
    "drop_demands": _switch("--drop-demands", "Read one transmitter for each cell."),
    "labels": _text("WHERE", "Where a matrix has labels: both, top, side or none."),
    "band": _text("B", "A band: 470-608/0.025, a name such as egsm900, or a table of channel,mhz."),
    "cell_separation": _text("N", "For a network: between the carriers of one cell."),
    "site_separation": _text("N", "For a network: between the cells of one site."),
    "neighbour_separation": _text("N", "For a network: between neighbours."),
    "second_neighbour_separation": _text("N", "For a network: between neighbours of one cell."),
    "site_modulo": _text("K", "For a network: the cells of one site differ modulo K."),
    "site_modulo_penalty": _text("COST", "For a network: makes --site-modulo a price."),
    "site_block": _text("K", "For a network: the cells of one site share a block of K channels."),
    "reuse_distance": _text("D", "For a network: nearer cells are neighbours, as in 5km."),
    "skip_outside": _switch("--skip-outside", "Pass over neighbours that are not among the cells."),
    "protection": _text("P0,P1,...", "For signals: the least ratio in dB at each channel offset."),
    "least_signal": _text("DBM", "For signals: the least that covers a point."),
    "noise": _text("DBM", "For signals: the noise floor."),
    "plan": _text("MHZ,STEP", "The MHz of channel 1, and the spacing."),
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
