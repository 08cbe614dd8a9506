"""A drawn network as the files and options that a user would give."""

import random
import zipfile


def listed(channels):
    return ",".join(map(str, channels))


def save(network, folder, seed):
    """Returns the arguments that `solve` and `check` share, and those of `solve` alone."""
    rng = random.Random(seed)
    name = "p.zip" if network.format == "network" else "p.txt"
    if network.format == "network":
        with zipfile.ZipFile(folder / name, "w") as archive:
            for table, lines in _tables(network).items():
                archive.writestr(f"{table}.csv", "".join(f"{line}\n" for line in lines))
    else:
        (folder / name).write_text("".join(f"{line}\n" for line in _problem(network)))
    shared, own = [name, "--objective", network.objective], ["--method", network.method]
    if network.band:
        rows = [f"{channel},{900 + place / 5:.1f}\n" for channel, place in enumerate(network.band)]
        (folder / "b.csv").write_text("channel,mhz\n" + "".join(rows))
        shared += ["--band", "b.csv"]
    if network.move_cost != 1:
        own += ["--move-cost", network.move_cost]
    if network.channels:
        shared += ["--channels", listed(network.channels)]
    if network.blocked:
        shared += ["--blocked", listed(network.blocked)]
    if cells := sorted({*network.allowed, *network.barred}):
        rows = [
            f'{network.labels[cell]},"{listed(network.allowed.get(cell, ()))}",'
            f'"{listed(network.barred.get(cell, ()))}"\n'
            for cell in cells
        ]
        (folder / "d.csv").write_text(
            f"cell,allowed,{rng.choice(['blocked', 'excluded'])}\n" + "".join(rows)
        )
        shared += ["--domains", "d.csv"]
    if network.start:
        names = dict(enumerate(network.labels)) | {None: "Gone"}
        rows = [
            f"{names[cell]},{channel},{'yes' if fixed else 'no'}\n"
            for cell, channel, fixed in network.start
        ]
        header = rng.choice(["transmitter,channel,fixed", "Cell,ARFCN,Locked"])
        (folder / "s.csv").write_text(header + "\n" + "".join(rows))
        own += ["--start", "s.csv", *["--replan"] * network.replan]
    return shared, own


def _problem(network):
    labels, rows = network.labels, network.rows
    if network.format == "matrix":
        entry = {frozenset(row[:2]): row.separation for row in rows}
        yield f"cell,demand,{listed(labels)}"
        for a, label in enumerate(labels):
            entries = (entry.get(frozenset((a, b)), 0) for b in range(len(labels)))
            yield f"{label},{network.demand[a]},{listed(entries)}"
    elif network.format == "pairs":
        yield from _pairs(network)
    elif network.format == "dimacs":
        yield f"p band {len(labels)} {len(rows)}"
        yield from (f"e {row.a + 1} {row.b + 1} {row.separation}" for row in rows)
        yield from (f"n {cell} {count}" for cell, count in enumerate(network.demand, 1))
    else:
        yield from (f"{row.a} {row.b} R > {row.separation - 1} {row.penalty}" for row in rows)


def _pairs(network):
    labels = network.labels
    yield "from,to,separation,penalty,relation,from_channel,to_channel"
    yield from (f"{label},{label},0,,,," for label in labels)
    for row in network.rows:
        separation, relation, channels = row.separation, row.relation, row.channels or ("", "")
        if relation in ("mod", "forbidden"):
            separation, relation = "", f"mod {separation}" * (relation == "mod")
        yield listed([labels[row.a], labels[row.b], separation, row.penalty, relation, *channels])


def _tables(network):
    labels = network.labels
    columns = {
        "Cell": labels,
        "TRX": network.demand,
        "Site": network.sites,
        "Priority": network.priority,
        "Profile": network.profiles and [f"P{network.profiles.index(p)}" for p in network.profiles],
        "Zone": network.zones,
    }
    columns = {heading: own for heading, own in columns.items() if own}
    tables = {
        "cells": map(listed, [columns, *zip(*columns.values(), strict=True)]),
        "pairs": _pairs(network),
        "settings": ["setting,value", *map(listed, network.settings.items())],
    }
    if network.neighbours:
        tables["neighbours"] = [
            "from,to",
            *(f"{labels[a]},{labels[b]}" for a, b in network.neighbours),
        ]
    if network.interference:
        tables["interference"] = [
            "Serving Cell,Interferer,Co-channel %,Adjacent %",
            *(f"{labels[a]},{labels[b]},{co}%,{near}" for a, b, co, near in network.interference),
        ]
    if network.profiles:
        rows = (listed([f"P{index}", *own]) for index, own in enumerate(network.profiles))
        tables["profiles"] = ["profile,carrier,2t3o,2t5o,3t3o,window", *rows]
    if network.signals:
        tables["settings"].append(f'protection,"{listed(network.protection)}"')
        tables["points"], tables["signals"] = ["point,weight,cell"], ["Point,Cell,RxLev (dBm)"]
    for point, (weight, cell, levels) in enumerate(network.signals):
        tables["points"].append(f"Q{point},{weight},{'' if cell is None else labels[cell]}")
        tables["signals"] += [f"Q{point},{labels[own]},{dbm}" for own, dbm in levels.items()]
    return tables
