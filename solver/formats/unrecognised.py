"""Refusing a file that holds no problem, as what it seems to be."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import PurePosixPath
from typing import NamedTuple

from solver.formats.scans.reader import looks_like_scan
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.sources.text import Text
from solver.formats.tables import headings as role
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import Role, misspelt_role
from solver.model.errors import InputError, counted, quoted, some


class _Foreign(NamedTuple):
    what: str
    remedy: str
    mark: str = ""
    """A pattern that is found near the beginning."""
    suffix: str = ""


_TABLE = "Export its table as CSV or as .xlsx"
_PAIRS = "Write its constraints as a pair list, headed from,to,separation"
_LIST = "Export the frequencies as CSV or as text, one in each line"
_REPORT = "Export a coordination report as CSV, or a list of its frequencies"
_FOLDER = "Name the folder that holds it, beside the other files of the problem"
_SHOW_FILES = (
    _Foreign(
        "a show or inventory file of Shure's Wireless Workbench",
        _REPORT,
        r"\A\s*(<\?xml[^>]*>\s*)?<(show|inventory|coord_workspace\w*)\b",
        r"shw|inv|cxl",
    ),
    _Foreign(
        "a configuration of Sennheiser's WSM",
        "Export the list of frequencies from WSM as CSV",
        r"(?i)\A\s*(<\?xml[^>]*>\s*)?(<!DOCTYPE\s+|<)wsm\b",
        r"wsm",
    ),
    _Foreign("a project of IAS", _LIST, suffix=r"ias"),
    _Foreign(
        "a project of SoundBase", _LIST, r"(?i)\A\s*[{<][\s\S]*soundbase", r"sb(coord|show)\w*"
    ),
)
_FORMATS = (
    _Foreign("a web page", _TABLE, r"(?i)\A\s*<(!doctype html|html|table)\b"),
    _Foreign("an XML document", _TABLE, r"\A\s*<[?!]?[A-Za-z][^<>]*>\s*<"),
    _Foreign("a document in RTF", _TABLE, r"\A\{\\rtf"),
    _Foreign(
        "in the format of the ROADEF 2001 challenge, with polarisations",
        _PAIRS,
        r"(?m)^ *(DM +\d+ +\d+|TR +\d+ +\d+ +-?\d) *$",
    ),
    _Foreign("in the format of TSPLIB", _PAIRS, r"(?m)^(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b"),
    _Foreign("a graph in the format of Graphviz", _PAIRS, r"(?m)^\s?(strict )?(di)?graph\b.*\{"),
    _Foreign("a graph in the format GML", _PAIRS, r"(?m)^graph\s*\["),
    _Foreign("a graph in the format of Pajek", _PAIRS, r"(?im)^\*vertices +\d"),
    _Foreign("a linear program in the format MPS", _PAIRS, r"(?m)^ROWS *\n +[NLGE] "),
    _Foreign("a linear program in the format LP", _PAIRS, r"(?im)^subject to\b", r"lp"),
    _Foreign("in a format of toulbar2", _PAIRS, suffix=r"wcsp|cfn|uai"),
    _Foreign("in the format of a modelling language", _PAIRS, r"(?m)^(param |set )?\w+ *:?=.*; *$"),
    _Foreign("one of the FCC's two files", _FOLDER, r"(?m)^(DOMAIN|CO|ADJ[+-]\d),\d+,\d+"),
    _Foreign("a file of settings", "A job file's name ends in .toml", r"(?m)^\[[\w .]+\]\s+\w+ *="),
)


class _Kind(NamedTuple):
    what: str
    roles: tuple[Role, ...]
    remedy: str


_BUILD = "fastui build makes a problem from it, and --reuse-distance a network"
_NETWORK = "Name the folder or workbook that holds it beside the table cells"
_OTHER_TABLES = (
    _Kind("a table of signals", (role.POINT, role.LEVEL, role.SERVER), _NETWORK),
    _Kind("a table of reception points", (role.POINT, role.WEIGHT), _NETWORK),
    _Kind("a table of sites", (role.X, role.Y), _BUILD),
    _Kind("a table of sites", (role.LATITUDE, role.LONGITUDE), _BUILD),
    _Kind(
        "an assignment", (role.LABEL, role.CHANNEL), "Name the problem, and give this with --start"
    ),
    _Kind(
        "a table of domains",
        (role.LABEL, role.ALLOWED),
        "Name the problem, and give this with --domains",
    ),
    _Kind(
        "a table of cells",
        (role.LABEL, role.DEMAND),
        "Put it in a folder as cells.csv, beside pairs.csv, interference.csv or neighbours.csv",
    ),
    _Kind("a table of profiles", (role.PROFILE, role.SPACINGS[0]), _NETWORK),
    _Kind("a table of settings", (role.SETTING, role.VALUE), _NETWORK),
    _Kind("a band", (role.FREQUENCY, role.CHANNEL), "Name the problem, and give this with --band"),
)
_PROBLEMS = {
    "a pair list": (role.FROM, role.TO, role.SEPARATION),
    "an interference table": (role.FROM, role.TO, role.CO),
    "a list of neighbours": (role.FROM, role.TO),
}
_FORCE = "--format matrix or --format pairs forces one"


def refuse_show_file(name: str, beginning: str = "") -> None:
    """By its name alone if `beginning` is not known, as for a binary file."""
    _refuse_any(_SHOW_FILES, name, beginning)


def refuse_foreign(text: Grid) -> None:
    """For a text that none of our readers takes."""
    if isinstance(text, Text) and "<scan_data_source" not in text.content[:4000]:
        _refuse_any((*_SHOW_FILES, *_FORMATS), text.name, text.content[:4000])
    if looks_like_scan(text):
        cause = "this is a scan, of frequencies and their levels in dBm, and holds no problem"
        remedy = "Give it with --scan, to fastui coordinate or beside a network"
        raise text.error(None, cause, remedy)


def _refuse_any(kinds: Sequence[_Foreign], name: str, beginning: str) -> None:
    suffix = PurePosixPath(name).suffix[1:].lower()
    for kind in kinds:
        is_named = kind.suffix and re.fullmatch(kind.suffix, suffix)
        if is_named or (kind.mark and re.search(kind.mark, beginning)):
            raise InputError(f"this is {kind.what}, which is not read", kind.remedy, name)


def refuse_other_table(table: Grid) -> None:
    """For a table that belongs beside a problem."""
    for kind in _OTHER_TABLES:
        columns = Columns.find(table, kind.roles, kind.roles)
        if not columns or {row[0] for row in columns.sample()} & set(columns.headings):
            continue
        if all(len(columns.all(own)[0].key) > 1 or own.name in "xy" for own in kind.roles):
            cause = f"this is {kind.what}, with no separations"
            raise table.error(columns.line, cause, kind.remedy)


def unknown_table(table: Grid) -> InputError:
    """What was seen, the nearest kinds, and the options that force one."""
    text, rows = table, list(islice(table.rows(), 50))
    width = max(sum(map(bool, fields)) for _, fields in rows)
    line, first = next(row for row in rows if sum(map(bool, row[1])) * 2 > width)
    names = list(filter(None, first))
    count = sum(at >= line for at, _ in table.records())
    if width > 1 and count > 1 and all(number(name) is None for name in names):
        cause = (
            f"this table of {counted(count - 1, 'row')} under the headings "
            f"{some(map(quoted, names))} is of no known kind"
        )
        return text.error(line, cause, _nearest(table, line, first))
    cause = (
        f"this is in no known format: it has {counted(count, 'line')} of up to "
        f"{counted(width, 'field')}, beginning with {quoted((table.separator or ',').join(names))}"
    )
    remedy = "A matrix is a square of whole numbers; a pair list is headed from,to,separation"
    return text.error(line, cause, f"{remedy}. {_FORCE}")


def _nearest(table: Grid, line: int, headings: list[str]) -> str:
    """The kind of problem for which most headings are known, or one slip from being so."""
    options = []
    for what, roles in _PROBLEMS.items():
        columns = Columns(table, line, headings[:40], roles)
        lacking = [own for own in roles if not columns.has(own)]
        spare = [column.heading for column in columns.unclaimed() if column.heading]
        meant = {own: name for name in spare if (own := misspelt_role(name, lacking))}
        known = len(roles) - len(lacking) + len(meant)
        spare = [name for name in spare if name not in meant.values()]
        meant |= dict(zip([own for own in lacking if own not in meant], spare, strict=False))
        stated = ",".join(f"{meant.get(own, 'HEADING')}={own.name}" for own in lacking)
        usual = ",".join(own.name for own in roles)
        advice = f"The nearest is {what}, headed {usual}: if it is one, give --columns '{stated}'"
        options.append((all(own in meant for own in lacking), known, advice))
    _, _, advice = max(options, key=lambda option: option[:2])
    return f"{advice}. A matrix has a column for each row; --format matrix forces that"
