"""Seeded jobs with every kind of file that fastui reads, in the ways that people save them.

Only the names that every release has are used here, so an earlier release can read the same jobs.
"""

import io
import random
from dataclasses import dataclass, field

import numpy as np

from tests.formats import forms, network_forms
from tests.formats.forms import NAMES
from tests.formats.spreadsheets import book_of, xlsx


@dataclass
class SavedJob:
    files: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    """As in a job file."""

    def write(self, folder):
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def draw(seed):
    rng = random.Random(seed)
    kinds = [_form, _form, _shape, _shape, _pairs, _sheet, _start, _scan, _frequencies, _lines]
    return (_network if seed % 20 == 0 else rng.choice(kinds))(rng)


def _stored(rng, rows, name, marks=",,;\t"):
    """A file of rows, with its name."""
    if rng.random() < 0.15:
        rows = [["Northern region"], [], *rows]
    if rng.random() < 0.06:
        return {f"{name}.xlsx": xlsx(book_of(Export=rows))}
    mark, quote = rng.choice(marks), rng.choice(["", "", '"'])
    has_commas = mark == ";" and rng.random() < 0.5

    def spelled(value):
        if isinstance(value, float) and has_commas:
            return str(value).replace(".", ",")
        if isinstance(value, str) and value and (quote or mark in value):
            return f'"{value}"'
        return str(value)

    gap = rng.choice(["", "", "", " "])
    lines = [(mark + gap).join(map(spelled, row)) for row in rows]
    if rng.random() < 0.1:
        lines.insert(rng.randrange(len(lines)), "# as agreed")
    return {f"{name}.csv": "".join(line + "\n" for line in lines).encode()}


def _job(files, **settings):
    return SavedJob(files, {"problem": next(iter(files)).partition("/")[0]} | settings)


def _headed(rng, columns):
    """Rows under their headings, perhaps shuffled and with a column that is not used."""
    count = len(next(iter(columns.values())))
    if rng.random() < 0.2:
        columns = columns | {"Owner": [rng.choice(["us", "them"]) for _ in range(count)]}
    headings = list(columns)
    if rng.random() < 0.3:
        rng.shuffle(headings)
    return [headings, *([columns[heading][i] for heading in headings] for i in range(count))]


def _form(rng):
    saved = forms.draw(rng.randrange(10**9))
    return _job({saved.name: saved.content}, **saved.options)


def _network(rng):
    return _job(network_forms.draw(rng.randrange(10**9)).files)


def _shape(rng):
    """Matrices as triangles, with padding, units and captions."""
    size, high = rng.randint(2, 8), rng.choice([3, 3, 9, 40])
    upper = np.triu([[rng.randint(0, high) for _ in range(size)] for _ in range(size)], 1)
    cosite = rng.choice([0, 0, high + 2])
    rows = (upper + upper.T + cosite * np.eye(size, dtype=int)).tolist()
    shape = rng.choice(["full"] * 3 + ["lower", "upper", "strict", "blank below", "blank zeros"])
    for i, row in enumerate(rows):
        rows[i] = {
            "lower": row[: i + 1],
            "upper": row[i:],
            "strict": row[:i],
            "blank below": [""] * i + row[i:],
            "blank zeros": [entry or "" for entry in row],
        }.get(shape, row)
    labels = [*rng.choice(NAMES), "Eighth"][:size]
    demand, settings = [rng.randint(1, 5) for _ in labels], {}
    place = rng.choice(["none", "none", "both", "both", "top", "side", "no corner"])
    if has_column := cosite and rng.random() < 0.3:
        rows = [[count, *row] for count, row in zip(demand, rows, strict=True)]
    if place in ("both", "side", "no corner"):
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if place in ("both", "top", "no corner"):
        corner = [rng.choice(["", "cell", "cell (kHz)"])] if place == "both" else []
        rows = [corner + (["demand"] if has_column else []) + labels, *rows]
        settings["plan"] = "470,0.002"
    if cosite and not has_column and rng.random() < 0.5:
        line = rng.choice([[["Demand:", *demand]], [["TRX"], demand], [["demand", *demand]]])
        rows = line + rows if rng.random() < 0.6 else rows + line
    if rng.random() < 0.2:
        rows = [[size], *rows]
    if rng.random() < 0.1:
        rows = [["", *row, ""] for row in rows]
    if rng.random() < 0.1 and place != "no corner":
        settings["labels"] = place
    return _job(_stored(rng, rows, "p", ",,;\t "), **settings)


def _pairs(rng):
    labels = rng.choice(NAMES)
    ends = [rng.sample(labels, 2) for _ in range(rng.randint(2, 12))]
    first, second = rng.choice(
        [("from", "to"), ("Cell", "Neighbour"), ("u", "v"), ("Serving", "Interferer")]
    )
    columns = {first: [a for a, _ in ends], second: [b for _, b in ends]}
    values = {
        "separation": [1, 2, 3],
        "weight": [1, 2, 7],
        "Gap (kHz)": [200, 350],
        "co": [0.5, 2.25, "12.5%"],
        "C/I (dB)": [-3, 9.5, 20],
        "CI": [0.25, 0.5],
        "RSSI": [-60, -72.5],
        "penalty": [1, 0.25, "hard"],
        "relation": ["", "exactly", "mod 3"],
        "Source Channel": [1, 6],
        "Target Channel": [6, 11],
    }
    for heading in rng.sample(list(values), rng.choice([0, 1, 1, 1, 2, 3])):
        columns[heading] = [rng.choice(values[heading]) for _ in ends]
    rows = _headed(rng, columns)
    rows = rows[1:] if rng.random() < 0.2 else rows
    return _job(_stored(rng, rows, "p", ",,;\t "), plan="470,0.025")


def _sheet(rng):
    """A cell sheet on its own."""
    count, settings = rng.randint(3, 9), {}
    sites = [rng.choice(["Mill", "Quay", "Ford"]) for _ in range(count)]
    local = [sites[: i + 1].count(site) for i, site in enumerate(sites)]
    columns = rng.choice(
        [
            {"Cell Name": [f"{site}-{i}" for site, i in zip(sites, local, strict=True)]},
            {"Cell ID": local},
            {"Sector": local, "ECI": [7000 + i for i in range(count)]},
        ]
    ) | {rng.choice(["Site", "eNodeB Name", "BTS"]): sites}

    def add(heading, choices):
        columns[heading] = [rng.choice(choices) for _ in range(count)]

    radio = rng.choice(["lte", "gsm", "wifi", "mhz"])
    if radio == "lte":
        add(rng.choice(["PCI", "Physical Cell ID"]), range(20))
        add(rng.choice(["EARFCN", "Layer", "DL EARFCN"]), [1300, 6300])
        settings["site_modulo"] = 3
    elif radio == "gsm":
        add("BCCH", range(1, 30))
        add("TCH1", [*range(31, 40), ""])
        add("Locked", ["yes", "no", "BCCH", ""])
        add("Blocked", ["", "50-55", "60,62"])
        settings |= {"site_separation": 2, "band": rng.choice([None, "gsm900"])}
    elif radio == "wifi":
        add("Channel", [36, 44, 52, "100/40", "36; 149"])
        add(rng.choice(["Width", "Priority"]), [40])
        settings["band"] = "wifi-5"
    else:
        add(rng.choice(["MHz", "Frequency", "Freq (MHz)"]), [470.1, 470.25, 471.0])
        add("Zone", ["Hall", "Bar"])
        settings |= {"band": "470-472/0.025", "site_separation": "100 kHz"}
    if rng.random() < 0.4:
        for heading in rng.choice([("lat", "lon"), ("x (km)", "y (km)")]):
            add(heading, [8.01, 8.02, 8.5])
        settings["reuse_distance"] = "3 km"
    return _job(_stored(rng, _headed(rng, columns), "p"), **settings)


def _start(rng):
    """A start file or a file of domains, beside a cell matrix."""
    labels, demand = rng.choice(NAMES)[:3], [rng.randint(1, 3) for _ in range(3)]
    matrix = [[label, demand[i], *np.roll([3, 1, 1], i).tolist()] for i, label in enumerate(labels)]
    files = _stored(rng, [["cell", "demand", *labels], *matrix], "p")
    plan = [[rng.randint(1, 60) for _ in range(count)] for count in demand]
    each = [[label, channel] for label, row in zip(labels, plan, strict=True) for channel in row]
    wide = [[label, *row] for label, row in zip(labels, plan, strict=True)]
    flagged = [[*row, rng.choice(["yes", "no"])] for row in each]
    forms = [
        [["transmitter", "channel", "fixed"], *flagged],
        [["Zellenname", "ARFCN"], *each],
        [["name", "Frequency (kHz)"], *([label, 470000 + 25 * c] for label, c in each)],
        [["cell", "BCCH", "TCH1", "TCH2"], *wide],
        [["cell", "Channels"], *([label, " ".join(map(str, row))] for label, *row in wide)],
        flagged,
        each,
        wide,
        [[channel * rng.choice([0, 1, 1])] for _, channel in each],
        [[channel for _, channel in each]],
    ]
    role, rows = "start", rng.choice(forms)
    if rng.random() < 0.15:
        limits = [[label, rng.choice(["1-9", "2,4", ""]), rng.choice([3, ""])] for label in labels]
        role, rows = "domains", [["cell", "allowed", "Excluded"], *limits]
    beside = _stored(rng, rows, "s", ",,;\t ")
    return _job(files | beside, plan="470,0.025", **{role: next(iter(beside))})


def _scan(rng):
    scale, unit = rng.choice([(1, "MHz"), (1000, "kHz"), (10**6, "Hz")])
    levels = [-rng.randint(120, 220) / 2 for _ in range(rng.randint(3, 12))]
    rows = [[(470 + i / 4) * scale, level] for i, level in enumerate(levels)]
    rows = [[int(f) if scale > 1 else f, level] for f, level in rows]
    header = rng.choice([[], [f"Frequency ({unit})", "Level (dBm)"], ["freq", "ampl"], ["x", "y"]])
    style = rng.choice(["plain"] * 3 + ["units", "times", "two traces", "waterfall", "hops"])
    if style == "units":
        rows = [[f"{f} {unit}", f"{level + 107} dBuV"] for f, level in rows]
    elif style == "times":
        header, rows = header and ["time", *header], [["18:00:00", *row] for row in rows]
    elif style == "two traces":
        header, rows = header and [*header, "Max hold"], [[*row, -99.5] for row in rows]
    elif style == "waterfall":
        header, rows = ["Sweep", *(f for f, _ in rows)], [[0, *levels], [1, *levels[::-1]]]
    elif style == "hops":
        top = 470_000_000 + 250_000 * len(levels)
        header, rows = [], [["2024-05-04", "18:00:00", 470_000_000, top, 250_000, 16, *levels]]
    above = rng.choice([[], [], [["RBW", 100000], ["Ref Level", -20, "dBm"]], [["! analyser 7"]]])
    scan = _stored(rng, [*above, *([header] if header else []), *rows], "s", ",,;\t ")
    files = {"p.txt": b"470.1\n471.2\n"} | scan
    return _job(files, profile="analogue", band="470-474/0.025", scan=next(iter(scan)))


def _frequencies(rng):
    mhz = [470 + step / 40 for step in rng.sample(range(1, 400), rng.randint(2, 6))]
    khz = [round(value * 1000) for value in mhz]
    named = [[f"Mic {i}", value] for i, value in enumerate(mhz, 1)]
    wsm = ["name", "type", "frequency", "tolerance", "minfrequency", "maxfrequency"]
    report = [["RF zone: Hall"], [f"Primary frequencies ({len(mhz)})"]]
    forms = [
        [[value] for value in mhz],
        [mhz],
        [["Frequency (kHz)"], *([value] for value in khz)],
        [[f"{value} MHz"] for value in mhz],
        named,
        [row[::-1] for row in named],
        [[rng.choice(["Name", "Talent"]), rng.choice(["MHz", "Frequency"])], *named],
        [["Name", "kHz", "Zone"], *([f"M{value}", value, "Hall"] for value in khz)],
        [wsm, *([f"M{v}", 0, v, 0, v, v] for v in khz), ["TV", 3, 0, 0, 478000, 479000]],
        [*report, *(["AD4Q", "G56", "Vocal", "", f"{value:.3f} MHz"] for value in mhz)],
    ]
    files = _stored(rng, rng.choice(forms), "p", ",,;\t ")
    return _job(files, profile="analogue", band=rng.choice([None, "470-480/0.025"]))


def _lines(rng):
    """The field's own formats, and arrays."""
    size = rng.randint(3, 6)
    edges = [(*rng.sample(range(size), 2), rng.randint(1, 4)) for _ in range(rng.randint(2, 9))]
    matrix = np.zeros((size, size), int)
    for a, b, separation in edges:
        matrix[a, b] = matrix[b, a] = separation
    np.save(stream := io.BytesIO(), matrix)
    links = [{"source": f"n{a}", "target": f"n{b}", "weight": s} for a, b, s in edges]
    nodes = [{"id": f"n{i}"} for i in range(size)]
    demand = [rng.randint(1, 3) for _ in range(size)]
    forms = [
        f"c a graph\np band {size} {len(edges)}\n"
        + "".join(f"e {a + 1} {b + 1} {s}\n" for a, b, s in edges),
        "".join(f"{a} {b} R > {s}{rng.choice(['', ' 5'])}\n" for a, b, s in edges),
        "".join(f"{a} {b} {{'weight': {s}}}\n" for a, b, s in edges),
        f"{size} {len(edges)}\n" + "".join(f"{a + 1} {b + 1}\n" for a, b, _ in edges),
        repr({"nodes": nodes, "links": links}).replace("'", '"'),
        repr(links),
        repr({f"n{i}": [f"n{b}" for a, b, _ in edges if a == i] for i in range(size)}),
        repr({"from": [a for a, _, _ in edges], "to": [b for _, b, _ in edges]}),
        repr({"matrix": (matrix + 5 * np.eye(size, dtype=int)).tolist(), "demand": demand}),
        f"C = np.array({matrix.tolist()}, dtype=int)",
        str(matrix.tolist()).replace("[", "{").replace("]", "}"),
        stream.getvalue(),
    ]
    content = rng.choice(forms)
    return _job({"p.txt": content if isinstance(content, bytes) else content.encode()})
