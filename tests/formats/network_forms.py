"""Known networks with every table, each saved in a way of its own."""

import csv
import gzip
import io
import random
from dataclasses import dataclass, field
from itertools import combinations

from tests.formats.forms import NAMES
from tests.formats.spreadsheets import book_of, ods, xlsx, zipped

_HEADINGS = {
    "cell": ["Cell ID", "Name", "Sector"],
    "demand": ["TRX", "Carriers", "No. of TRX"],
    "site": ["Site name", "Mast"],
    "channel": ["ARFCN", "Channel No"],
    "fixed": ["Locked", "frozen"],
    "blocked": ["Excluded", "barred"],
    "from": ["Source", "Cell A"],
    "to": ["Target", "Cell B"],
    "separation": ["Spacing", "Min. separation"],
    "penalty": ["Cost"],
    "serving": ["Serving cell", "Victim"],
    "interfering": ["Interferer"],
    "co": ["Co-channel"],
    "adjacent": ["Adj. channel"],
    "setting": ["Parameter"],
    "mhz": ["Frequency (MHz)"],
    "profile": ["Equipment"],
    "zone": ["RF zone"],
    "carrier": ["Carrier (kHz)"],
    "dbm": ["Level (dBm)"],
    "point": ["Pixel", "Bin"],
    "weight": ["Traffic"],
}


@dataclass
class SavedNetwork:
    plain: dict
    """The content of each file, in the form that the manual gives."""
    files: dict = field(default_factory=dict)
    story: list = field(default_factory=list)


def draw(seed):
    rng = random.Random(seed)
    labels = rng.choice(NAMES)[: rng.randint(3, 7)]
    tables = rng.choice([_cellular, _cellular, _show, _coverage])(rng, labels)
    saved = SavedNetwork({f"plain/{name}.csv": _csv(rows) for name, rows in tables.items()})
    # An .ods is read in a process of its own, so it is drawn seldom.
    container = rng.choices(["folder", "zip", "xlsx", "ods"], [24, 8, 7, 1])[0]
    saved.story.append(container)
    tables = {
        rng.choice([name, name.title()]): _dressed(rng, name, rows, saved.story)
        for name, rows in tables.items()
    }
    if container == "xlsx":
        saved.files = {"net.xlsx": xlsx(book_of(**tables))}
    elif container == "ods":
        saved.files = {"net.ods": ods(**tables)}
    else:
        files = dict(_as_file(rng, title, rows, saved.story) for title, rows in tables.items())
        files = {f"net/{name}": content for name, content in files.items()}
        saved.files = {"net.zip": zipped(files)} if container == "zip" else files
    return saved


def _some_pairs(rng, labels):
    every = list(combinations(labels, 2))
    return rng.sample(every, rng.randint(1, len(every)))


def _cellular(rng, labels):
    cells = [["cell", "demand", "site", "channel", "fixed", "blocked"]]
    for index, label in enumerate(labels):
        details = [
            rng.randint(1, 3),
            f"Mast {index // 2}",
            1 + 3 * index,
            rng.choice(["yes", "no"]),
        ]
        cells.append([label, *details, rng.choice(["", 30, "25-27", "24,28"])])
    pairs = [[*ends, rng.randint(1, 3), rng.choice(["", 2.5])] for ends in _some_pairs(rng, labels)]
    shares = [
        [*ends, rng.randint(4, 99) / 4, rng.choice([0, 0.5])] for ends in _some_pairs(rng, labels)
    ]
    return {
        "cells": cells,
        "pairs": [["from", "to", "separation", "penalty"], *pairs],
        "interference": [["serving", "interfering", "co", "adjacent"], *shares],
        "neighbours": [["from", "to"], *map(list, _some_pairs(rng, labels))],
        "settings": [["setting", "value"], ["site_separation", 2], ["channels", "1-30"]],
        "band": [["channel", "mhz"], *([i, (9350 + 2 * i) / 10] for i in range(1, 31))],
    }


def _show(rng, labels):
    cells = [[label, rng.choice(["Hand", "Belt"]), rng.choice(["Hall", "Bar"])] for label in labels]
    levels = [-60.5 if i == 7 else -100 - rng.randint(0, 9) / 2 for i in range(41)]
    return {
        "cells": [["cell", "profile", "zone"], *cells],
        "profiles": [["profile", "carrier", "2t3o"], ["Hand", 400, 200], ["Belt", 350, 87.5]],
        "scan": [["mhz", "dbm"], *([(4700 + i) / 10, level] for i, level in enumerate(levels))],
        "settings": [["setting", "value"], ["band", "470-474/0.025"], ["scan_limit", -85.5]],
    }


def _coverage(rng, labels):
    points = [f"P{index}" for index in range(rng.randint(2, 5))]
    signals = [[point, label, -rng.randint(120, 200) / 2] for point in points for label in labels]
    return {
        "cells": [["cell", "demand"], *([label, rng.randint(1, 2)] for label in labels)],
        "points": [["point", "weight"], *([point, rng.randint(1, 40) / 4] for point in points)],
        "signals": [["point", "cell", "dbm"], *signals],
        "settings": [["setting", "value"], ["protection", "9,-9"], ["channels", "1-9"]],
    }


def _dressed(rng, name, rows, story):
    def chance(what, share=0.15):
        if chosen := rng.random() < share:
            story.append(f"{name}: {what}")
        return chosen

    header, *body = rows
    if chance("other headings", 0.4):
        header = [rng.choice([heading, *_HEADINGS.get(heading, [])]) for heading in header]
    if chance("capitals"):
        header = [heading.upper() for heading in header]
    rows = [header, *body]
    if chance("columns shuffled"):
        order = rng.sample(range(len(header)), len(header))
        rows = [[row[place] for place in order] for row in rows]
    if chance("index of pandas", 0.1):
        rows = [[index - 1 if index else "", *row] for index, row in enumerate(rows)]
    elif chance("margin", 0.1):
        rows = [["", *row] for row in rows]
    if chance("empty row"):
        rows.insert(rng.randint(1, len(rows)), [""] * len(rows[0]))
    if chance("title"):
        rows = [["Northern region"], [], *rows]
    return rows


def _as_file(rng, title, rows, story):
    mark = rng.choice(",,;\t")
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])
    story.append(f"{title}: {mark!r} {encoding}")
    if mark == ";" and rng.random() < 0.7:
        rows = [[_with_decimal_comma(value) for value in row] for row in rows]
    ending = rng.choice(["\n", "\r\n"])
    content = _csv(rows, encoding, delimiter=mark, quoting=quoting, lineterminator=ending)
    if rng.random() < 0.05:
        return f"{title}.csv.gz", gzip.compress(content)
    return f"{title}.csv", content


def _with_decimal_comma(value):
    return str(value).replace(".", ",") if isinstance(value, float) else value


def _csv(rows, encoding="utf-8", **dialect):
    csv.writer(stream := io.StringIO(), **dialect).writerows(rows)
    return stream.getvalue().encode(encoding)
