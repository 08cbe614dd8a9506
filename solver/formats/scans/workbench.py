"""Wireless Workbench's own scans, `.sdb2`."""

from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from solver.formats.scans.rows import Trace, in_dbm, unit_in, usual_unit
from solver.formats.sources.source import number
from solver.formats.sources.text import Text
from solver.model.arrays import Floats
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

MARK = "<scan_data_source"
_REMEDY = "Save the scan again in Workbench, or export it as CSV"


def read_workbench(text: Text) -> list[Trace]:
    try:
        root = ElementTree.fromstring(text.content.lstrip())
    except (ParseError, DefusedXmlException) as error:
        line = error.position[0] if isinstance(error, ParseError) else None
        raise text.error(line, "this Workbench scan is damaged or cut short", _REMEDY) from None
    traces = []
    for sets in root.iter("data_sets"):
        frequencies, nothing = np.empty(0), number(sets.get("no_data_value", ""))
        for part in sets:
            if part.tag == "freq_set":
                frequencies = _numbers(text, part, "f")
            elif part.tag == "data_set" and len(levels := _numbers(text, part, "v")):
                if nothing is not None:
                    levels[levels == float(nothing)] = np.nan
                traces.append(_trace(text, part, frequencies, levels))
    text.note("a scan of Wireless Workbench")
    return traces


def _trace(text: Text, data_set: Element, frequencies: Floats, levels: Floats) -> Trace:
    if len(levels) != len(frequencies):
        cause = (
            f"this Workbench scan has {len(levels):,} levels for {len(frequencies):,} frequencies"
        )
        raise text.error(None, cause, _REMEDY)
    scale = MHZ.get(unit_in(data_set.get("freq_units", ""))) or MHZ[usual_unit(text, frequencies)]
    unit = unit_in(data_set.get("ampl_units", ""))
    return Trace(frequencies * float(scale), in_dbm(text, None, levels, unit), unit)


def _numbers(text: Text, parent: Element, tag: str) -> Floats:
    values = []
    for word in ((child.text or "").strip() for child in parent.iter(tag)):
        if (value := number(word)) is None:
            cause = f"this Workbench scan has {quoted(word)}, which is not a number"
            raise text.error(None, cause, _REMEDY)
        values.append(float(value))
    return np.array(values)
