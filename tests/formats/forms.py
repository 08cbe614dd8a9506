"""A known problem, saved in the many ways in which people and their programs save one."""

import gzip
import io
import json
import random
from dataclasses import dataclass

import numpy as np
import openpyxl

NAMES = [
    ["North Hill", "Harbour", "Mast 7", "Old Town", "Zoo", "Pier", "Dock"],
    ["A", "B", "C", "D", "E", "F", "G"],
    ["101", "102", "205", "310", "311", "412", "900"],
    ["40211", "10007", "22013", "22014", "9001", "15000", "777"],
    ["#1", "#2", "#3", "#4", "#5", "#6", "#7"],
    ["TRX 1", "TRX 2", "TRX 3", "TRX 4", "TRX 5", "TRX 6", "TRX 7"],
    ["Łódź", "Białystok", "Žďár", "Plzeň", "Gdańsk", "Třebíč", "Kęty"],
    ["1", "2", "3", "4", "5", "6", "7"],
    ["0", "1", "2", "3", "4", "5", "6"],
]


@dataclass
class Saved:
    name: str
    content: bytes
    options: dict
    labels: list | None
    """`None` where the form has none."""
    matrix: np.ndarray
    demand: list
    story: list


def draw(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 7)
    upper = np.triu([[rng.choice([0, 1, 1, 2, 3, 4]) for _ in range(size)] for _ in range(size)], 1)
    upper[0, 1:] += upper[0, 1:] == 0
    saved = Saved("p.csv", b"", {}, rng.choice(NAMES)[:size], upper + upper.T, [1] * size, [])
    form = rng.choice([_labelled, _labelled, _labelled, _unlabelled, _pairs, _foreign])
    if rows := form(rng, saved):
        _store(rng, saved, rows)
    return saved


def _chance(rng, saved, what, share=0.2):
    if chosen := rng.random() < share:
        saved.story.append(what)
    return chosen


def _entries(rng, saved, has_demand):
    size = len(saved.matrix)
    if has_demand:
        saved.demand = [rng.randint(2, 4) for _ in range(size)]
        saved.matrix = saved.matrix + 5 * np.eye(size, dtype=int)
    rows = saved.matrix.tolist()
    if not has_demand and _chance(rng, saved, "empty diagonal", 0.4):
        blank = rng.choice(["", "", "-", "NA"])
        for i in range(size):
            rows[i][i] = blank
    return rows


def _sums(rows):
    return [sum(value for value in row if isinstance(value, int)) for row in rows]


def _labelled(rng, saved):
    has_demand, labels = _chance(rng, saved, "demand", 0.4), list(saved.labels)
    body, top, side = _entries(rng, saved, has_demand), list(labels), list(labels)
    demand = list(saved.demand)
    corner = rng.choice(["", "", "cell", "Row Labels", "from\\to", "id"])
    if _chance(rng, saved, "totals"):
        name = rng.choice(["Total", "Grand Total", "All", "Summe"])
        if rng.random() < 0.7:
            body, top = [[*row, s] for row, s in zip(body, _sums(body), strict=True)], [*top, name]
        if rng.random() < 0.7:
            body, side = [*body, _sums(zip(*body, strict=True))], [*side, name]
            demand.append(sum(demand))
    elif _chance(rng, saved, "headings of R"):
        prefix = rng.choice(["V", "X"])
        top = [f"{prefix}{i}" for i in range(1, len(top) + 1)]
    columns = [
        [corner, *side],
        *([name, *column] for name, column in zip(top, zip(*body, strict=True), strict=True)),
    ]
    as_line = has_demand and _chance(rng, saved, "demand line", 0.3)
    if has_demand and not as_line:
        heading = rng.choice(["demand", "TRX", "Carriers", "No. of TRX", "Anzahl"])
        saved.options |= {"columns": "Anzahl=demand"} if heading == "Anzahl" else {}
        columns.insert(rng.choice([0, 1, 1, len(columns)]), [heading, *demand])
    if _chance(rng, saved, "remarks"):
        remarks = [rng.choice(["", "new mast", "ask first"]) for _ in side]
        columns.insert(rng.choice([0, len(columns)]), [rng.choice(["Remarks", "Notes"]), *remarks])
    if corner and _chance(rng, saved, "index of pandas"):
        columns.insert(0, ["", *range(len(side))])
    header, *rows = map(list, zip(*columns, strict=True))
    if len(side) == len(labels) and top[0] == labels[0] and _chance(rng, saved, "shuffled"):
        rng.shuffle(rows)
    return [["Demand:", *saved.demand]] * as_line + [header, *rows]


def _unlabelled(rng, saved):
    has_demand = _chance(rng, saved, "demand", 0.4)
    rows, size = _entries(rng, saved, has_demand), len(saved.matrix)
    kind = rng.choice(["none", "none", "top", "side"])
    saved.story.append(f"labels {kind}")
    if kind == "top":
        rows = [saved.labels, *rows]
    elif kind == "side":
        rows = [[label, *row] for label, row in zip(saved.labels, rows, strict=True)]
    else:
        saved.labels = None
    if has_demand:
        above = [[["Demand"], saved.demand, [], ["Separations"]], [["demand", *saved.demand]]]
        rows = rng.choice(above + [[saved.demand]] * (kind == "none")) + rows
    return [[size]] * _chance(rng, saved, "size", 0.1) + rows


def _pairs(rng, saved):
    labels, (a, b) = saved.labels, np.nonzero(np.triu(saved.matrix))
    rows = [[labels[i], labels[j], int(saved.matrix[i, j])] for i, j in zip(a, b, strict=True)]
    headers = ["from,to,separation", "source,target,weight", "Cell A,Cell B,Min. separation"]
    header = rng.choice([*headers, "Var1,Var2,value", "from,to,Spacing (kHz)", ""]).split(",")
    saved.story.append(f"pairs {header}")
    if header == [""]:
        return rows
    if "kHz" in header[2]:
        saved.options["plan"] = "470,0.025"
        rows = [[a, b, 25 * wanted - rng.randrange(25)] for a, b, wanted in rows]
    rows = [header, *rows]
    if _chance(rng, saved, "notes"):
        rows = [[*row, "Comment" if row is header else "seen"] for row in rows]
    if _chance(rng, saved, "columns shuffled"):
        order = rng.sample(range(len(rows[0])), len(rows[0]))
        rows = [[row[i] for i in order] for row in rows]
    return rows


def _foreign(rng, saved):
    matrix, labels, size = saved.matrix, saved.labels, len(saved.matrix)
    stream = io.BytesIO()
    np.save(stream, np.asarray(matrix, rng.choice(["i8", "u1", "f4", ">f8"]), rng.choice("CF")))
    entries = [
        f"{i + 1} {j + 1} {matrix[i, j]}\n"
        for i, j in zip(*np.nonzero(np.tril(matrix)), strict=True)
    ]
    banner = "%%MatrixMarket matrix"
    columns = {
        b: dict(zip(labels, row, strict=True))
        for b, row in zip(labels, matrix.tolist(), strict=True)
    }
    unlabelled = {
        "npy": stream.getvalue(),
        "json": json.dumps(matrix.tolist(), indent=rng.choice([None, 2])),
        "printed": str(matrix.astype(rng.choice([int, float]))),
        "repr": repr(matrix),
        "matlab": "C = [" + "; ".join(" ".join(map(str, row)) for row in matrix) + "];",
        "coordinate": f"{banner} coordinate integer symmetric\n%\n{size} {size} {len(entries)}\n"
        + "".join(entries),
        "array": f"{banner} array real general\n{size} {size}\n"
        + "".join(f"{v:e}\n" for v in matrix.ravel()),
    }
    labelled = {
        "columns": json.dumps(columns),
        "split": json.dumps({"columns": labels, "index": labels, "data": matrix.tolist()}),
        "keyed": json.dumps({"labels": labels, "matrix": matrix.tolist()}),
    }
    kind, content = rng.choice([*unlabelled.items(), *labelled.items()])
    saved.story.append(kind)
    saved.labels = labels if kind in labelled else None
    saved.content = content if isinstance(content, bytes) else content.encode()


def _store(rng, saved, rows):
    if _chance(rng, saved, "title"):
        rows = [["Northern region"], [], *rows]
    if _chance(rng, saved, "workbook", 0.1):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        sheet = book.active
        if _chance(rng, saved, "hidden sheet first", 0.5):
            sheet.append([0, 9]), sheet.append([9, 0])
            sheet.sheet_state, sheet = "hidden", book.create_sheet("Plan")
            book.active = 1
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
        book.save(stream)
        saved.name, saved.content = "p.xlsx", stream.getvalue()
        return
    mark, quote = rng.choice(",,;\t"), rng.choice(["", "", '"'])
    lines = [
        mark.join(f"{quote}{v}{quote}" if isinstance(v, str) else str(v) for v in row)
        for row in rows
    ]
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1250"])
    saved.options |= {"encoding": encoding} if encoding == "cp1250" else {}
    saved.content = "".join(line + "\n" for line in lines).encode(encoding)
    if _chance(rng, saved, "gzip", 0.05):
        saved.content = gzip.compress(saved.content)
