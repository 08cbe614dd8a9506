"""A drawn network as the files and options that a user would give."""

import random
import zipfile

from tests.crossing.raster import Hertz
from tests.crossing.recipes import disguised
from tests.crossing.writing import columns, khz, listed, mhz, separation, table


def save(network, folder, seed):
    """Returns the arguments that `solve`, `check` and `why` share, and those of `solve` alone."""
    rng = random.Random(seed)
    is_network = network.format == "network"
    # A domain file cannot tell the groups of a cell apart.
    has_own_domains = is_network and (network.has_groups or rng.random() < 0.5)
    name = "p.zip" if is_network else "p.txt"
    tables = _tables(network, has_own_domains, rng) if is_network else {name: _problem(network)}
    if network.least_interference is not None and not seed % 2:
        tables["settings"] += table([("least_interference", _least_interference(network))])
    shared = [name, "--objective", network.objective, *_raster(network.raster, folder)]
    if seed % 3 == 0 and network.format in ("network", "pairs"):
        tables, recipe = disguised(tables, random.Random(seed))
        (folder / "p.recipe.toml").write_text(recipe)
        shared += ["--recipe", "p.recipe.toml"]
    if is_network:
        with zipfile.ZipFile(folder / name, "w") as archive:
            for title, text in tables.items():
                archive.writestr(f"{title}.csv", text)
    else:
        (folder / name).write_text(tables[name])
    if network.channels:
        shared += ["--channels", listed(network.channels)]
    if network.blocked:
        shared += ["--blocked", listed(network.blocked)]
    narrowed = [cell for cell in network.cells if cell.allowed or cell.blocked]
    if narrowed and not has_own_domains:
        labels = {"cell": [network.labels[cell.number] for cell in narrowed]}
        (folder / "d.csv").write_text(columns(labels | _domains(narrowed, rng)))
        shared += ["--domains", "d.csv"]
    if network.start:
        (folder / "s.csv").write_text(plan_file(network, network.start, rng))
        shared += ["--start", "s.csv"]
    if network.move_cost is not None:
        shared += ["--move-cost", str(network.move_cost)]
    if network.least_interference is not None and seed % 2:
        shared += ["--least-interference", _least_interference(network)]
    if network.outside:
        shared.append("--skip-outside")
    if network.max_changes is not None:
        shared += ["--max-changes", str(network.max_changes)]
    elif network.replan:
        shared.append("--replan")
    if network.cross_bands:
        shared.append("--cross-bands")
    if network.excuse_fixed:
        shared.append("--excuse-fixed")
    return shared, ["--method", network.method]


def plan_file(network, carriers, rng):
    """A start or assignment file. A carrier whose channel is `None` is unplaced."""
    label, channel, fixed = rng.choice(
        [("transmitter", "channel", "fixed"), ("Cell", "ARFCN", "Locked")]
    )
    found = {
        label: [
            network.labels[carrier.cell.number] if carrier.cell else "Gone" for carrier in carriers
        ]
    }
    if network.has_groups:
        found["group"] = [carrier.cell.group if carrier.cell else "" for carrier in carriers]
    if _is_in_mhz(network, carriers, rng):
        found["mhz"] = [
            "" if carrier.channel is None else mhz(network.hertz(carrier)) for carrier in carriers
        ]
    else:
        found[channel] = [carrier.channel for carrier in carriers]
    found[fixed] = ["yes" if carrier.is_fixed else "no" for carrier in carriers]
    return columns(found)


def _least_interference(network):
    return f"{network.least_interference}{'dBm' if network.interference[0].dbm else ''}"


def _is_in_mhz(network, carriers, rng):
    if any(carrier.above for carrier in carriers):
        return True
    return network.raster.has_frequencies and rng.random() < 0.3


def _raster(raster, folder):
    if raster.kind == "plan":
        return ["--plan", f"{mhz(raster.lowest)},{mhz(raster.step)}"]
    if raster.kind == "gsm":
        return ["--band", "egsm900,dcs1800"]
    if raster.is_wifi:
        return ["--band", raster.kind]
    if raster.kind == "table":
        found = {"channel": raster.hertz, "mhz": map(mhz, raster.hertz.values())}
        (folder / "b.csv").write_text(columns(found))
        return ["--band", "b.csv"]
    if raster.kind == "ranges":
        ranges = []
        for begin, count in raster.ranges:
            low = raster.lowest + begin
            ranges.append(f"{mhz(low)}-{mhz(low + (count - 1) * raster.step)}")
        return ["--band", f"{listed(ranges)}/{mhz(raster.step)}"]
    return []


def _domains(cells, rng):
    return {
        "allowed": [listed(cell.allowed) for cell in cells],
        rng.choice(["blocked", "excluded"]): [listed(cell.blocked) for cell in cells],
    }


def _problem(network):
    if network.format == "matrix":
        return _matrix(network)
    if network.format == "pairs":
        return _pairs(network)
    rows = network.rows
    if network.format == "dimacs":
        lines = [f"p band {len(network.cells)} {len(rows)}"]
        lines += [f"e {row.a + 1} {row.b + 1} {row.separation}" for row in rows]
        lines += [f"n {cell.number + 1} {cell.demand}" for cell in network.cells]
    else:
        lines = [f"{row.a} {row.b} R > {row.separation - 1} {row.penalty}" for row in rows]
    return "".join(f"{line}\n" for line in lines)


def _matrix(network):
    labels, cells = network.labels, network.cells
    corner, entry = "cell", {frozenset((row.a, row.b)): row.separation for row in network.rows}
    if any(isinstance(width, Hertz) for width in entry.values()):
        corner = "cell (kHz)"
        entry = {couple: khz(network.raster.width(width)) for couple, width in entry.items()}
    rows = [[corner, "demand", *(labels[cell.number] for cell in cells)]]
    for cell in cells:
        entries = [entry.get(frozenset((cell.number, other.number)), 0) for other in cells]
        rows.append([labels[cell.number], cell.demand, *entries])
    return table(rows)


def _pairs(network):
    labels = network.labels
    header = ["from", "to", "separation", "penalty", "relation", "from_channel", "to_channel"]
    if network.has_groups:
        header += ["from_group", "to_group"]
    introduced = dict.fromkeys(labels[cell.number] for cell in network.cells)
    rows = [[label, label, 0, *[""] * (len(header) - 3)] for label in introduced]
    for row in network.rows:
        width, relation = separation(row.separation), row.relation
        if relation in ("mod", "block"):
            width, relation = "", f"{relation} {row.separation}"
        elif relation in ("no overlap", "no touch"):
            width = ""
        elif relation == "forbidden":
            width, relation = "", ""
        channels = row.channels or ("", "")
        groups = row.groups if network.has_groups else ()
        rows.append(
            [labels[row.a], labels[row.b], width, row.penalty, relation, *channels, *groups]
        )
    return table([header, *rows])


def _cells(network, has_domains, rng):
    cells, profiles = network.cells, network.profiles
    found = {
        "Cell": [network.labels[cell.number] for cell in cells],
        "Group": [cell.group for cell in cells],
        "TRX": [cell.demand for cell in cells],
        "Site": [cell.site for cell in cells],
        "Priority": [cell.priority for cell in cells],
        "move_cost": [cell.move_cost for cell in cells],
        "Profile": [f"P{profiles.index(cell.profile)}" if profiles else "" for cell in cells],
        "Zone": [cell.zone for cell in cells],
        "Layer": [cell.layer for cell in cells],
        "Length": [cell.length if cell.length > 1 else None for cell in cells],
        "Width": [
            rng.choice([cell.width, None if cell.width == 20 else f"VHT{cell.width}"])
            for cell in cells
            if network.raster.is_wifi
        ],
        "x (m)": [cell.metres for cell in cells],
        "y (m)": [None if cell.metres is None else 7 for cell in cells],
    }
    if has_domains:
        found |= _domains(cells, rng)
    if network.own_plan:
        found |= _own_plan(network, rng)
    return columns(
        {heading: values for heading, values in found.items() if set(values) - {"", None}}
    )


def _own_plan(network, rng):
    is_in_mhz, lists, marks = _is_in_mhz(network, network.own_plan, rng), [], []
    for cell in network.cells:
        carriers = [carrier for carrier in network.own_plan if carrier.cell is cell]
        carriers.sort(key=lambda carrier: not carrier.is_fixed)
        words = [
            mhz(network.hertz(carrier)) if is_in_mhz else str(carrier.channel)
            for carrier in carriers
        ]
        # 137 137 may be one number.
        lists.append(
            ("; " if any(carrier.channel >= 100 for carrier in carriers) else " ").join(words)
        )
        if not any(carrier.is_fixed for carrier in carriers):
            marks.append("no")
        else:
            marks.append("yes" if carriers[-1].is_fixed else "BCCH")
    return {"mhz" if is_in_mhz else "channel": lists, "fixed": marks}


def _tables(network, has_domains, rng):
    labels = network.labels
    settings = [(key, separation(value)) for key, value in network.settings.items()]
    tables = {"cells": _cells(network, has_domains, rng), "pairs": _pairs(network)}
    if network.neighbours:
        rows = [(labels[a], labels[b]) for a, b in network.neighbours]
        rows += [(labels[number], "Abroad") for number in network.outside]
        tables["neighbours"] = table([("from", "to"), *rows])
    if any(row.dbm for row in network.interference):
        rows = [(labels[row.a], labels[row.b], row.dbm) for row in network.interference]
        tables["interference"] = table([("AP", "Neighbor", "RSSI"), *rows])
    elif network.interference:
        header = ("Serving Cell", "Interferer", "Co-channel %", "Adjacent %")
        rows = [
            (labels[a], labels[b], f"{co}%", near) for a, b, co, near, _ in network.interference
        ]
        tables["interference"] = table([header, *rows])
    if network.profiles:
        header = ("profile", "carrier", "2t3o", "2t5o", "3t3o", "window")
        rows = [(f"P{index}", *map(khz, profile)) for index, profile in enumerate(network.profiles)]
        tables["profiles"] = table([header, *rows])
    if network.signals:
        settings.append(("protection", listed(network.protection)))
        tables |= _coverage(network)
    return tables | {"settings": table([("setting", "value"), *settings])}


def _coverage(network):
    labels = network.labels
    points, signals = [("point", "weight", "cell")], [("Point", "Cell", "RxLev (dBm)")]
    for index, (weight, server, levels) in enumerate(network.signals):
        points.append((f"Q{index}", weight, "" if server is None else labels[server]))
        signals += [(f"Q{index}", labels[number], dbm) for number, dbm in levels.items()]
    return {"points": table(points), "signals": table(signals)}
