"""A drawn network as the files and options that a user would give."""

import random


def listed(channels):
    return ",".join(map(str, channels))


def save(network, folder, seed):
    """Returns the arguments that `solve` and `check` share, and those of `solve` alone."""
    rng = random.Random(seed)
    (folder / "p.txt").write_text("".join(f"{line}\n" for line in _problem(network)))
    shared, own = ["p.txt", "--objective", network.objective], ["--method", network.method]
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
        yield "from,to,separation,penalty,relation"
        yield from (f"{label},{label},0,," for label in labels)
        for row in rows:
            yield f"{labels[row.a]},{labels[row.b]},{row.separation},{row.penalty},{row.relation}"
    elif network.format == "dimacs":
        yield f"p band {len(labels)} {len(rows)}"
        yield from (f"e {row.a + 1} {row.b + 1} {row.separation}" for row in rows)
        yield from (f"n {cell} {count}" for cell, count in enumerate(network.demand, 1))
    else:
        yield from (f"{row.a} {row.b} R > {row.separation - 1} {row.penalty}" for row in rows)
