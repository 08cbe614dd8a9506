"""Reading a spectrum scan, in any of its formats, into one level in dBm for each frequency."""

import numpy as np

from solver.formats.recipe import Finding, Recipe
from solver.formats.scans import workbench
from solver.formats.scans.columns import read_columns
from solver.formats.scans.layout import HEAD_THEM, recognise_columns
from solver.formats.scans.rows import EXPORT_DBM, UNCALIBRATED, Trace, find_separator, read_rows
from solver.formats.scans.sweeps import RTL_POWER, read_hops, read_waterfall, recognise_sweeps
from solver.formats.sources.grid import Grid
from solver.formats.sources.text import Text, require_text
from solver.model.arrays import Flags, Floats
from solver.model.channels.scan import WIDEST_SIGNAL

_HEAD = 1 << 14
_HIGHEST_MHZ = 10**5
# No analyser's noise floor is this high in dBm, and no receiver's is this low in dBµV.
_HIGHEST_FLOOR = -25


def recognise_scan(grid: Grid) -> Finding:
    if isinstance(grid, Text) and workbench.MARK in grid.content[:_HEAD]:
        return Finding(Recipe(kind="sdb2"))
    separator = find_separator(grid)
    rows = read_rows(grid, separator)
    sweeps = (
        None
        if grid.stated.header is not None and grid.stated.kind == "scan"
        else recognise_sweeps(rows)
    )
    return Finding((sweeps or recognise_columns(grid, rows)).but(separator=separator))


def read_levels(grid: Grid, recipe: Recipe, limit: float | None) -> tuple[Floats, Floats]:
    """MHz in rising order, and dBm. With a `limit` on their scale, levels may be uncalibrated."""
    traces = _traces(grid, recipe)
    mhz, dbm = _maximum(traces)
    if mhz[0] < 0 or mhz[-1] > _HIGHEST_MHZ:
        cause = f"the scan reaches from {mhz[0]:,.0f} to {mhz[-1]:,.0f} MHz"
        raise grid.error(None, cause, "Correct its unit, as with the header khz,dbm or hz,dbm")
    units = {trace.unit for trace in traces}
    if units & {RTL_POWER, "dBFS"}:
        if limit is None:
            source = "rtl_power and similar tools" if RTL_POWER in units else "dBFS"
            cause = f"levels from {source} are not calibrated, but are taken as dBm"
            remedy = f"Give --scan-limit, some 10 dB above their floor of {_floor(dbm):.0f}"
            grid.warn(None, cause, remedy)
    elif units & {*UNCALIBRATED, "dBm"} and (limit is None or limit < dbm.min()):
        _require_dbm(grid, dbm, is_stated=units == {"dBm"})
    return mhz, dbm


def _traces(grid: Grid, recipe: Recipe) -> list[Trace]:
    """The traces in which something was measured. There must be at least one."""
    if recipe.kind == "sdb2":
        traces = workbench.read_workbench(require_text(grid))
    elif recipe.kind == "rtl_power":
        traces = read_hops(grid, read_rows(grid, recipe.separator))
    elif recipe.kind == "waterfall":
        traces = read_waterfall(grid, recipe, read_rows(grid, recipe.separator))
    else:
        traces = read_columns(grid, recipe, read_rows(grid, recipe.separator))
    heard = [measured for trace in traces if len((measured := trace.heard()).mhz)]
    if not heard:
        raise grid.error(None, "the scan has no readings", HEAD_THEM)
    return heard


def _floor(levels: Floats) -> float:
    return float(np.percentile(levels, 20))


def _require_dbm(grid: Grid, levels: Floats, is_stated: bool) -> None:
    if levels.min() >= (0 if is_stated else _HIGHEST_FLOOR):
        cause = f"no level of the scan is below {levels.min():g}, so they are not dBm"
        remedy = f"{EXPORT_DBM}, and head them so; or give --scan-limit on their own scale"
        raise grid.error(None, cause, remedy)


def _maximum(traces: list[Trace]) -> tuple[Floats, Floats]:
    """Each frequency once, in rising order, with its highest level."""
    mhz = np.concatenate([trace.mhz for trace in traces]).round(6)
    levels = np.concatenate([trace.levels for trace in traces])
    distinct, place = np.unique(mhz, return_inverse=True)
    highest = np.full(len(distinct), -np.inf)
    np.maximum.at(highest, place, levels)
    # A quiet reading of one sweep must not split a loud run of another, on a different raster.
    for at in np.flatnonzero(_are_steps_of_a_sweep(mhz) & (np.abs(np.diff(place)) > 1)).tolist():
        low, high = sorted(place[at : at + 2])
        highest[low:high] = np.maximum(highest[low:high], levels[at : at + 2].min())
    return distinct, highest


def _are_steps_of_a_sweep(mhz: Floats) -> Flags:
    """For each two readings in a row, whether the step before or after theirs is as wide."""
    steps = np.diff(mhz)
    is_repeated = np.isclose(steps[:-1], steps[1:], rtol=0.01, atol=0)
    is_regular = np.zeros(len(steps), bool)
    is_regular[:-1] |= is_repeated
    is_regular[1:] |= is_repeated
    return is_regular & (np.abs(steps) <= WIDEST_SIGNAL)
