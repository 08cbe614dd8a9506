"""The table `settings` of a network."""

from solver.formats.headings import SETTING, VALUE, parse_heading
from solver.formats.networks.places import read_distance
from solver.formats.networks.profiles import hertz, parse_spacings
from solver.formats.networks.signals import parse_protection
from solver.formats.problems.pairs import read_block, read_moduli
from solver.formats.problems.significance import parse_threshold
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.formats.tables.carriers import FLAGS
from solver.formats.tables.columns import Table
from solver.formats.tables.header import Form, Header
from solver.formats.tables.quantities import channels_in
from solver.model.channels.bands import is_band_file, parse_band
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, quoted, unknown_name
from solver.model.limits import MAX_PENALTY
from solver.model.objective import Objective
from solver.model.settings import SETTINGS, Holds

FORM = Form("settings", (SETTING, VALUE), (SETTING, VALUE))
_KEYS = [name for name, setting in SETTINGS.items() if setting.is_in_sheet]
_BY_KEY = {parse_heading(key).key: key for key in _KEYS}


def read_settings(grid: Grid) -> dict[str, str]:
    """Checked, but still as text. A band among them becomes that of the reading."""
    grid.record.kind, header = "settings", Header.find(grid, FORM)
    finding = (
        header.finding()
        if header
        else Finding(Recipe(kind="settings", header=0, columns={"1": "setting", "2": "value"}))
    )
    table = Table(grid, grid.follow(finding), FORM.roles)
    places = [table.all(role)[0].place for role in FORM.roles]
    found: dict[str, tuple[int, str]] = {}
    for line, fields in table.rows():
        name, value = (fields[place] for place in places)
        # A list of channels need not be quoted.
        if len(fields) > (width := len(table.headings) if header else 2) == places[1] + 1:
            value = ",".join(filter(None, fields[width - 1 :]))
        heading = parse_heading(name.casefold().replace("neighbor", "neighbour"))
        if not name:
            raise grid.error(line, "the row names no setting", "Write its name before its value")
        if (key := _BY_KEY.get(heading.key)) is None:
            raise unknown_name("setting", name, _KEYS).within(grid.name, line)
        if key in found and SETTINGS[key].joiner:
            value = SETTINGS[key].joiner.join(filter(None, (found[key][1], value)))
        elif key in found:
            raise grid.error(line, f"{key} is set twice", "Keep one row")
        grid.refuse_error_cell(line, value)
        if value:
            unit = "" if quantities.split_unit(value)[1] else heading.unit
            found[key] = line, f"{value} {unit}".strip()
    if header and (notes := [column.heading for column in header.unclaimed() if column.heading]):
        grid.note(f"only descriptive: {', '.join(map(quoted, notes))}")
    grid.account(table.line)
    if not found:
        grid.warn(None, "the table has no settings", "Fill it in, or remove it")
    settings = {}
    for key, (line, value) in sorted(found.items(), key=lambda item: item[0] != "band"):
        try:
            settings[key] = _checked(grid, line, key, value)
        except InputError as error:
            raise error.within(grid.name, line) from None
        if settings[key] == value and key not in grid.reading.settings:
            grid.reading.setting_places[key] = grid, line
        grid.note(f"{key} = {value}")
    return settings


def _checked(grid: Grid, line: int, key: str, value: str) -> str:
    holds = SETTINGS[key].holds
    if holds is Holds.BAND:
        if is_band_file(value):
            raise InputError("a network cannot name a file", "Give it a table band of its own")
        if not grid.reading.raster:
            band = grid.reading.raster = parse_band(value)
            if band.doubt:
                grid.warn(line, band.doubt.cause, band.doubt.remedy)
    elif holds is Holds.OBJECTIVE and value.lower() not in list(Objective):
        raise unknown_name("objective", value, Objective)
    elif holds is Holds.MODULUS:
        return ",".join(map(str, read_moduli(grid, line, value)))
    elif holds is Holds.COST:
        return str(grid.decimal(line, value, key, MAX_PENALTY))
    elif holds is Holds.INTERFERENCE:
        return str(parse_threshold(grid, line, value))
    elif holds is Holds.BLOCK:
        return str(read_block(grid, line, value))
    elif holds is Holds.DISTANCE:
        return "{:f} {}".format(*read_distance(grid, line, value))
    elif holds is Holds.SWITCH:
        if value.casefold() not in FLAGS:
            raise InputError(f"skip_outside is {quoted(value)}", "Write yes or no")
        return str(FLAGS[value.casefold()])
    elif holds is Holds.SEPARATION:
        return value if quantities.separation(grid, line, value, what=key).steps else "0"
    elif holds is Holds.SPACINGS:
        parse_spacings(grid, line, value)
    elif holds is Holds.KILOHERTZ:
        hertz(grid, line, value, "", key)
    elif holds is Holds.RATIOS:
        parse_protection(grid, line, value)
    elif holds is Holds.LEVEL:
        quantities.decibels(grid, line, value, what=key)
    elif holds is Holds.CHANNELS:
        channels = channels_in(grid, line, value, "", are_blocked=key == "blocked")
        # A band that we write has numbers in place of its names.
        if quantities.names_in(grid, line, value)[0]:
            return format_channels(channels)
    return value.lower() if holds is Holds.OBJECTIVE else value
