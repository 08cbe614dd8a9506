"""The table `settings` of a network."""

from solver.formats.networks.cells.places import read_distance
from solver.formats.networks.profiles import hertz, parse_spacings
from solver.formats.networks.signals import parse_protection
from solver.formats.problems.pairs import read_block, read_modulus
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.formats.tables.carriers import FLAGS
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import SETTING, VALUE, parse_heading
from solver.formats.tables.quantities import channels_in
from solver.model.channels.bands import is_band_file, parse_band
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, quoted, unknown_name
from solver.model.limits import MAX_PENALTY
from solver.model.objective import Objective
from solver.model.settings import SETTINGS, Holds

_KEYS = [name for name, setting in SETTINGS.items() if setting.is_in_sheet]
_BY_KEY = {parse_heading(key).key: key for key in _KEYS}


def read_settings(text: Grid) -> dict[str, str]:
    """Checked, but still as text. A band among them becomes that of the reading."""
    text.record.kind, table = "settings", text
    columns = Columns.find(table, (SETTING, VALUE), (SETTING, VALUE))
    found: dict[str, tuple[int, str]] = {}
    for line, fields in table.rows():
        if columns and line <= columns.line:
            continue
        places = [columns.all(role)[0].place for role in (SETTING, VALUE)] if columns else [0, 1]
        name, value = ("".join(fields[place : place + 1]) for place in places)
        # A list of channels need not be quoted.
        if len(fields) > (width := len(columns.headings) if columns else 2) == places[1] + 1:
            value = ",".join(filter(None, fields[width - 1 :]))
        heading = parse_heading(name.casefold().replace("neighbor", "neighbour"))
        if not name:
            raise text.error(line, "the row names no setting", "Write its name before its value")
        if (key := _BY_KEY.get(heading.key)) is None:
            raise unknown_name("setting", name, _KEYS).within(text.name, line)
        if key in found:
            raise text.error(line, f"{key} is set twice", "Keep one row")
        text.refuse_error_cell(line, value)
        if value:
            unit = "" if quantities.split_unit(value)[1] else heading.unit
            found[key] = line, f"{value} {unit}".strip()
    if columns and (notes := [column.heading for column in columns.unclaimed() if column.heading]):
        text.note(f"only descriptive: {', '.join(map(quoted, notes))}")
    table.account(columns.line if columns else None)
    if not found:
        text.warn(None, "the table has no settings", "Fill it in, or remove it")
    settings = {}
    for key, (line, value) in sorted(found.items(), key=lambda item: item[0] != "band"):
        try:
            settings[key] = _checked(text, line, key, value)
        except InputError as error:
            raise error.within(text.name, line) from None
        text.note(f"{key} = {value}")
    return settings


def _checked(text: Grid, line: int, key: str, value: str) -> str:
    holds = SETTINGS[key].holds
    if holds is Holds.BAND:
        if is_band_file(value):
            raise InputError("a network cannot name a file", "Give it a table band of its own")
        if not text.reading.raster:
            band = text.reading.raster = parse_band(value)
            if band.doubt:
                text.warn(line, band.doubt.cause, band.doubt.remedy)
    elif holds is Holds.OBJECTIVE and value.lower() not in list(Objective):
        raise unknown_name("objective", value, Objective)
    elif holds is Holds.MODULUS:
        return str(read_modulus(text, line, value.lower().removeprefix("mod").strip()))
    elif holds is Holds.COST:
        return str(text.decimal(line, value, key, MAX_PENALTY))
    elif holds is Holds.BLOCK:
        return str(read_block(text, line, value))
    elif holds is Holds.DISTANCE:
        return "{:f} {}".format(*read_distance(text, line, value))
    elif holds is Holds.SWITCH:
        if value.casefold() not in FLAGS:
            raise InputError(f"skip_outside is {quoted(value)}", "Write yes or no")
        return str(FLAGS[value.casefold()])
    elif holds is Holds.SEPARATION:
        return value if quantities.separation(text, line, value, what=key).steps else "0"
    elif holds is Holds.SPACINGS:
        parse_spacings(text, line, value)
    elif holds is Holds.KILOHERTZ:
        hertz(text, line, value, "", key)
    elif holds is Holds.RATIOS:
        parse_protection(text, line, value)
    elif holds is Holds.LEVEL:
        quantities.decibels(text, line, value, what=key)
    elif holds is Holds.CHANNELS:
        channels = channels_in(text, line, value, "")
        # A band that we write has numbers in place of its names.
        if quantities.names_in(text, line, value)[0]:
            return format_channels(channels)
    return value.lower() if holds is Holds.OBJECTIVE else value
