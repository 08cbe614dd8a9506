"""Finding a network's tables among the sheets of a workbook, or the files of a folder or zip."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from pathlib import PurePosixPath

from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.model.errors import InputError, InputWarning, quoted, some

Tables = dict[str, Callable[[], Grid]]
"""Each is read when it is asked for."""

NAMES = (
    "cells",
    "pairs",
    "interference",
    "neighbours",
    "settings",
    "band",
    "profiles",
    "scan",
    "signals",
    "points",
)
_SPELLINGS = {name: name for name in NAMES} | {
    "cell": "cells",
    "transmitters": "cells",
    "separations": "pairs",
    "interferences": "interference",
    "interferencematrix": "interference",
    "interferencetable": "interference",
    "neighbors": "neighbours",
    "neighbourlist": "neighbours",
    "neighborlist": "neighbours",
    "setting": "settings",
    "profile": "profiles",
    "signal": "signals",
    "point": "points",
}


def file_stem(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name.partition(".")[0]


def table_name(title: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[\W_]", "", title.casefold()))


def is_network(titles: Iterable[str]) -> bool:
    return len({table_name(title) for title in titles} - {None}) > 1


def pick(sources: Tables, kind: str, reading: Reading, title: Callable[[str], str] = str) -> Tables:
    """The tables by their proper names. `kind` is `sheet` or `file`."""
    tables: Tables = {}
    unused = []
    for source, read in sources.items():
        name = table_name(title(source))
        if name in tables:
            raise InputError(f"{quoted(source)} is a second {kind} for {name}", "Keep one of them")
        if name:
            tables[name] = read
        else:
            unused.append(source)
    missing = [name for name in NAMES if name not in tables]
    guesses = (
        (source, get_close_matches(title(source).lower(), missing, 1, 0.5)) for source in unused
    )
    advice = next(
        (f"If {quoted(source)} holds {near[0]}, name it so" for source, near in guesses if near), ""
    )
    if "cells" not in tables:
        cause = f"the network has no {kind} cells, only {some(map(quoted, sources))}"
        raise InputError(cause, advice or "Add it, with the columns cell and demand")
    if unused:
        cause = f"not used, as no table has such a name: the {kind} {some(map(quoted, unused))}"
        reading.warnings.append(InputWarning(cause, advice or f"The tables are {', '.join(NAMES)}"))
    return tables
