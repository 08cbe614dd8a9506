"""From a scan of any shape to one level for each frequency."""

import copy
import re
from itertools import islice

import numpy as np

from solver.formats.scans import workbench
from solver.formats.scans.columns import read_columns
from solver.formats.scans.layout import HEAD_THEM
from solver.formats.scans.rows import read_rows
from solver.formats.scans.sweeps import RTL_POWER, find_hops, find_waterfall
from solver.formats.scans.traces import Trace, maximum
from solver.formats.scans.units import EXPORT_DBM, UNCALIBRATED
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import FileRecord, Reading
from solver.formats.sources.text import Text
from solver.model.arrays import Floats
from solver.model.errors import InputError

_HEAD = 1 << 14
_HIGHEST_MHZ = 10**5
_LOWEST_MHZ = 20
# No analyser's noise floor is this high in dBm, and no receiver's is this low in dBµV.
_HIGHEST_FLOOR = -25
_MARKS = re.compile(rf"{workbench.MARK}|RF level \(%\)|RF Explorer CSV")
_MAY_HAVE_LEVELS = re.compile(r"(?<![\w.])[-\u2212]\d|dB|\bmW", re.IGNORECASE)


def looks_like_scan(text: Grid) -> bool:
    """By its first lines alone, and with no warning or note."""
    rows = [" ".join(cells) for _, cells in islice(text.every_row(), 300)]
    if _MARKS.search(head := "\n".join(rows)):
        return True
    if not _MAY_HAVE_LEVELS.search(head):
        return False
    trial = copy.copy(text)
    trial.reading, trial.record = Reading(), FileRecord(text.name)
    try:
        traces = _traces(trial, 300)
    except InputError:
        return False
    if traces[0].unit == RTL_POWER:
        return True
    mhz, dbm = maximum(traces)
    is_named = sum(line[:1].isalpha() for line in head.splitlines()[-3:]) == 3
    is_radio = len(mhz) > 1 and mhz[-1] >= _LOWEST_MHZ and np.median(dbm) < _HIGHEST_FLOOR
    return bool(is_radio and not is_named)


def read_levels(text: Grid, limit: float | None) -> tuple[Floats, Floats]:
    """MHz in rising order, and dBm. With a `limit` on their scale, levels may be uncalibrated."""
    traces = _traces(text)
    mhz, dbm = maximum(traces)
    if mhz[0] < 0 or mhz[-1] > _HIGHEST_MHZ:
        cause = f"the scan reaches from {mhz[0]:,.0f} to {mhz[-1]:,.0f} MHz"
        raise text.error(None, cause, "Correct its unit, as with the header khz,dbm or hz,dbm")
    units = {trace.unit for trace in traces}
    if units & {RTL_POWER, "dBFS"}:
        if limit is None:
            source = "rtl_power and its kin" if RTL_POWER in units else "dBFS"
            cause = f"levels in the manner of {source} are not calibrated, but are taken as dBm"
            remedy = f"Give --scan-limit, some 10 dB above their floor of {_floor(dbm):.0f}"
            text.warn(None, cause, remedy)
    elif units & {*UNCALIBRATED, "dBm"} and (limit is None or limit < dbm.min()):
        _require_dbm(text, dbm, is_stated=units == {"dBm"})
    return mhz, dbm


def _traces(text: Grid, most: int | None = None) -> list[Trace]:
    """Those in which something was measured; at least one."""
    if isinstance(text, Text) and workbench.MARK in text.content[:_HEAD]:
        traces = workbench.read_workbench(text)
    else:
        rows = read_rows(text, most)
        traces = find_hops(text, rows) or find_waterfall(text, rows) or read_columns(text, rows)
    heard = [own for trace in traces if len((own := trace.heard()).mhz)]
    if not heard:
        raise text.error(None, "the scan has no readings", HEAD_THEM)
    return heard


def _floor(levels: Floats) -> float:
    return float(np.percentile(levels, 20))


def _require_dbm(text: Grid, levels: Floats, is_stated: bool) -> None:
    if levels.min() >= (0 if is_stated else _HIGHEST_FLOOR):
        cause = f"no level of the scan is below {levels.min():g}, so they are not dBm"
        remedy = f"{EXPORT_DBM}, and head them so; or give --scan-limit on their own scale"
        raise text.error(None, cause, remedy)
