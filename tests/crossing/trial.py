"""A drawn network in a folder of its own, and the commands that are run on it."""

import contextlib
import os
import shlex
import shutil
import zipfile
from decimal import Decimal

from solver.jobs import load, make_job
from solver.settling import settle_for_search
from tests.commands import command, rows_of
from tests.crossing import today
from tests.crossing.drawing import draw
from tests.crossing.raster import OFF
from tests.crossing.saving import save

FIRST_SEED = int(os.environ.get("FASTUI_FIRST_SEED", "0"))
EXACT_METHODS = ("auto", "backtracking", "forward-checking")
ASSIGNMENT = "out/p.assignment.csv"


class Trial:
    def __init__(self, network, folder, seed):
        self.network, self.folder, self.seed = network, folder, seed
        self.shared, self._method = save(network, folder, seed)
        self.history = []

    def run(self, *arguments):
        self.history.append(f"$ fastui {shlex.join(map(str, arguments))}")
        done = command(self.folder, *arguments)
        self.history.append(f"{done.err}{done.out}exit status {done.status}")
        return done

    def solve(self, *more):
        flags = [*more, "--seed", self.seed, "--workers", 1 + self.seed % 2, "--time", 60]
        if self.network.method not in EXACT_METHODS:
            flags += ["--steps", 40]
        return self.run("solve", *self.shared, *self._method, *flags, "--out", "out", "--json")

    def check(self, plan):
        return self.run("check", *self.shared, plan, "--json")

    def assignment(self):
        return rows_of(self.folder / ASSIGNMENT)

    def hertz(self, row):
        """Of a row of the assignment."""
        if not row["channel"]:
            return OFF
        if not self.network.raster.has_frequencies:
            return self.network.raster.hertz[int(row["channel"])]
        hertz = Decimal(row["mhz"]) * 10**6
        assert hertz == int(hertz)
        return int(hertz)

    def plan(self):
        """The assignment, in the oracle's order."""
        network, rows, plan = self.network, self.assignment(), []
        rows.sort(key=lambda row: row["fixed"] == "no")
        for cell in network.cells:
            name = network.labels[cell.number], cell.group
            cell_rows = [row for row in rows if (row["transmitter"], row.get("group", "")) == name]
            assert len(cell_rows) == cell.demand
            fixed = [network.hertz(carrier) for carrier in today.fixed_carriers(network, cell)]
            assert sorted(self.hertz(row) for row in cell_rows if row["fixed"] == "yes") == sorted(
                fixed
            )
            plan += fixed + [self.hertz(row) for row in cell_rows[len(fixed) :]]
        return plan

    def account(self):
        """All that is needed to run it again."""
        parts = [f"seed {self.seed}, in {self.folder}"]
        for path in sorted([*self.folder.glob("*.*"), *self.folder.glob("out/*.csv")]):
            if path.suffix == ".zip":
                with zipfile.ZipFile(path) as archive:
                    for name in archive.namelist():
                        parts.append(f"--- {path.name}/{name}\n{archive.read(name).decode()}")
            else:
                parts.append(f"--- {path.relative_to(self.folder)}\n{path.read_text()}")
        return "\n".join(parts + self.history)


@contextlib.contextmanager
def trying(network, parent, seed, name="seed"):
    """A failure leaves the folder in place, and tells what was in it and what was run."""
    folder = parent / f"{name}-{seed}"
    folder.mkdir()
    trial = Trial(network, folder, seed)
    try:
        yield trial
    except Exception as error:
        error.add_note(trial.account())
        raise
    shutil.rmtree(folder)


def drawn(count, is_wanted):
    """So many seeds, each with its network, which is left to `auto`."""
    seed = FIRST_SEED
    while count:
        network = draw(seed)
        network.method = "auto"
        if is_wanted(network):
            yield seed, network
            count -= 1
        seed += 1


def settled(network, folder, seed):
    """As `solve` would have it, for a test of one method."""
    shared = save(network, folder, seed)[0]
    settings, words = {"problem": shared[0]}, iter(shared[1:])
    for flag in words:
        is_switch = flag in ("--replan", "--excuse-fixed", "--skip-outside", "--cross-bands")
        settings[flag[2:].replace("-", "_")] = is_switch or next(words)
    numbers = {"move_cost": float, "max_changes": int}
    job = make_job(
        settings | {key: kind(settings[key]) for key, kind in numbers.items() if key in settings}
    )
    inputs = load(job, folder)
    return settle_for_search(inputs.problem, job.options, inputs.start)
