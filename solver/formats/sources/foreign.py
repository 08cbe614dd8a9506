"""Recognising files that cannot be read, such as PDF or Parquet, to say what to export instead."""

import codecs
import re
from pathlib import PurePosixPath

from solver.model.errors import InputError

_TABLE = "Export its table as CSV or as .xlsx"
_PAIRS = "Write its constraints as a pair list, headed from,to,separation"
_LIST = "Export its frequencies as CSV or as text, one in each line"
_XML = r"\A\s*(<\?xml[^>]*>\s*)?"
# A mark near the beginning, or else an extension; what the file is; and the remedy.
_FOREIGN = (
    (r"\A%PDF-", "", "a PDF document", _TABLE),
    (r"\APAR1", "", "a Parquet file", _TABLE),
    (r"\AMATLAB 5", "", "a binary file of MATLAB", _TABLE),
    (r"\A\x89HDF", "", "an HDF5 file", _TABLE),
    (r"\A\x80[\x04\x05]\x95", "", "a Python pickle", _TABLE),
    (r"\A(RDX3\n|X\n\0\0\0)", "", "saved R data", _TABLE),
    (r"\ASQLite format", "", "a database", _TABLE),
    (r"\A\{\\rtf", "", "a document in RTF", _TABLE),
    (
        _XML + r"<(show|inventory|coord_workspace\w*)\b",
        "shw|inv|cxl",
        "a show file of Wireless Workbench",
        "Export a coordination report as CSV",
    ),
    (_XML + r"(<!DOCTYPE\s+|<)(wsm|WSM)\b", "wsm", "a configuration of Sennheiser's WSM", _LIST),
    ("", "ias", "a project of IAS", _LIST),
    ("", r"sb(coord|show)\w*", "a project of SoundBase", _LIST),
    (r"(?i)\A\s*<(!doctype html|html|table)\b", "", "a web page", _TABLE),
    (r"\A(?![\s\S]*<scan_data_source)\s*<[?!]?[A-Za-z][^<>]*>\s*<", "", "an XML document", _TABLE),
    (r"(?m)^(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b", "", "in the format of TSPLIB", _PAIRS),
    (r"(?m)^\s?(strict )?(di)?graph\b[^,;\n]*\{", "", "a graph in the format of Graphviz", _PAIRS),
    (r"(?m)^graph\s*\[", "", "a graph in the format GML", _PAIRS),
    (r"(?im)^\*vertices +\d", "", "a graph in the format of Pajek", _PAIRS),
)


def refuse_foreign(data: bytes, name: str) -> None:
    beginning = data[:4000].removeprefix(codecs.BOM_UTF8).decode("latin-1")
    suffix = PurePosixPath(name).suffix[1:].lower()
    for mark, suffixes, what, remedy in _FOREIGN:
        if (mark and re.search(mark, beginning)) or (suffixes and re.fullmatch(suffixes, suffix)):
            raise InputError(f"this is {what}, which is not read", remedy, name)
