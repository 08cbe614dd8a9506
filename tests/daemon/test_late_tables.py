"""Networks that reach a real daemon table by table, and the companions of folders."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from solver.daemon import submit
from solver.daemon.intake.folders import REST
from solver.daemon.intake.taking import Intake
from solver.formats import write_tables
from solver.jobs.runs import is_locked, read_run, save_run
from tests.networks import CELAR
from tests.processes import result_of, until

CELLS = "cell\nA\nB\nC\n"
NEIGHBOURS = "from,to\nA,B\n"
START = "transmitter,channel,fixed\nA,9,yes\n"


def pairs(separation):
    return f"from,to,separation\nB,C,{separation}\n"


def put(site, folder, **tables):
    (site.inbox / folder).mkdir(exist_ok=True)
    for table, content in tables.items():
        site.drop(f"{folder}/{table}.csv", content)


def runs_of(site, name):
    return [(folder, run) for folder, run in site.runs() if run.name == name]


def values(site, name, count):
    """Those of a problem's runs, once there are so many. A superseded run has none."""
    until(lambda: sum(not run.is_active for _, run in runs_of(site, name)) >= count)
    return [run.value if run.state != "refused" else run.message for _, run in runs_of(site, name)]


def warnings(site, name):
    return " ".join(result_of(runs_of(site, name)[-1][0])["warnings"])


def waits(site, name, reason):
    until(lambda: reason in site.control.status().waiting.get(name, ""))


def late_tables(site):
    put(site, "net", cells=CELLS, neighbours=NEIGHBOURS)
    yield
    assert values(site, "net", 1) == [1]
    site.drop("net.toml", 'objective = "largest"\n')
    yield
    assert values(site, "net", 2) == [1, 2]
    # As cp does, this needs the folder to be there still.
    site.drop("net/pairs.csv", pairs(5))
    yield
    assert values(site, "net", 3) == [None, None, 6]
    assert "pairs.csv came late, and joined cells.csv, neighbours.csv" in warnings(site, "net")
    assert not (runs_of(site, "net")[0][0] / "net.assignment.csv").exists()
    site.drop("net/Separations.txt", pairs(3))
    yield
    assert values(site, "net", 4) == [None, None, None, 4]
    with (site.inbox / "net/Separations.txt").open("a") as file:
        file.write("A,C,2\nA,B,2\n")
    yield
    assert values(site, "net", 5) == [None, None, None, None, 5]
    assert "two parts" in warnings(site, "net")


def whole_folders(site):
    put(site, "again", cells=CELLS, neighbours=NEIGHBOURS)
    yield
    assert values(site, "again", 1) == [1]
    put(site, "again", cells=CELLS, neighbours=NEIGHBOURS, pairs=pairs(5))
    yield
    assert values(site, "again", 2) == [None, 5]
    put(site, "again", cells=CELLS, pairs=pairs(3))
    yield
    assert values(site, "again", 3) == [None, 5, 3]
    assert "without neighbours.csv" in warnings(site, "again")
    folder, record = runs_of(site, "again")[-1]
    # The worker must be done with the record, or it would overwrite this change.
    until(lambda: not is_locked(folder))
    record.submitted -= 2 * REST
    save_run(folder, record)
    put(site, "again", neighbours=NEIGHBOURS)
    yield
    waits(site, "again", "copy all of it")
    assert read_run(folder).value == 3


def celar(site):
    (site.inbox / "links").mkdir()
    for name, content in CELAR.items():
        site.drop(f"links/{name}", content)
    yield
    values(site, "links", 1)
    site.drop("links/cst.txt", CELAR["cst.txt"])
    yield
    assert values(site, "links", 2) == [None, 7]


def uploads(site):
    names = ["pairs.csv.part", "pairs.csv.filepart", "Unconfirmed 1.crdownload", "pairs.tmp"]
    (site.inbox / "slow").mkdir()
    site.drop(f"slow/{(name := '.pairs.csv.Xy12ab')}", pairs(5))
    put(site, "slow", cells=CELLS, neighbours=NEIGHBOURS)
    for following in [*names, "pairs.csv"]:
        yield
        waits(site, "slow", name)
        (site.inbox / "slow" / name).rename(site.inbox / "slow" / following)
        name = following
    assert values(site, "slow", 1) == [5]


def clutter(site):
    names = ["cells.csv:Zone.Identifier", "~$cells.xlsx", "cells.csv~", "Thumbs.db"]
    for folder in ("@eaDir", "__MACOSX", "messy/@eaDir"):
        (site.inbox / folder).mkdir(parents=True)
        put(site, folder, cells=CELLS, pairs=pairs(9))
    for name in names:
        site.drop(name)
        site.drop(f"messy/{name}")
    (site.inbox / "messy/.#cells.csv").symlink_to("nowhere")
    put(site, "messy", cells=CELLS, pairs=pairs(2))
    yield
    assert values(site, "messy", 1) == [2] and not warnings(site, "messy")
    assert {*names, "@eaDir", "__MACOSX"} <= site.control.status().ignored.keys()
    site.drop("messy/pairs.csv:Zone.Identifier")


def dotted_name(site):
    site.drop("net.v2.start.csv.part", START)
    site.drop("net.v2.toml", 'objective = "largest"\n')
    put(site, "net.v2", cells=CELLS, neighbours=NEIGHBOURS)
    yield
    waits(site, "net.v2.toml", "net.v2.start.csv")
    (site.inbox / "net.v2.start.csv.part").rename(site.inbox / "net.v2.start.csv")
    yield
    assert values(site, "net.v2", 1) == [9]
    site.drop("net.v2.domains.csv", "transmitter,allowed\nB,20\n")
    yield
    assert values(site, "net.v2", 2) == [9, 20]
    put(site, "../net.v2", cells=CELLS, pairs=pairs(4))
    submit(site.inbox, {"problem": str(site.root / "net.v2")})
    yield
    assert values(site, "net.v2", 3) == [9, 20, 4]


def take_turns(*scenarios):
    """Each goes on while the others wait for the daemon."""
    pending = list(scenarios)
    while pending:
        pending = [scenario for scenario in pending if next(scenario, "ended") != "ended"]


def test_folders_in_the_inbox(site):
    daemon = site.start("--settle", 0.25, "--workers", 1)
    scenarios = (late_tables, whole_folders, celar, uploads, clutter, dotted_name, rsync)
    take_turns(*(scenario(site) for scenario in scenarios))
    assert len(runs_of(site, "messy")) == 1
    assert site.control.status().waiting.keys() <= {"again"}

    site.drop("messy/pairs.csv", pairs(7))
    until(lambda: not (site.inbox / "messy/pairs.csv").exists())
    daemon.kill()
    daemon.wait()
    site.drop("messy/neighbours.csv", NEIGHBOURS)
    drop_a_show(site)
    site.once("--workers", 1)
    assert values(site, "messy", 3) == [None, None, 7] and not (site.inbox / "messy").exists()
    ((_, show),) = runs_of(site, "show")
    assert show.settings["scan"] == "show.scan.csv" and show.value > 5


def rsync(site):
    if not shutil.which("rsync"):
        return
    put(site, "../synced", cells=CELLS, neighbours=NEIGHBOURS, pairs=pairs(6))
    for count, tables in enumerate([("cells", "neighbours"), ("pairs",)], 1):
        sources = [site.root / f"synced/{table}.csv" for table in tables]
        subprocess.run(["rsync", "-a", *sources, f"{site.inbox}/synced/"], check=True)
        yield
        found = values(site, "synced", count)
    assert found == [None, 6]


def take(site):
    """What a daemon does from its start until the inbox is worked off."""
    intake = Intake(site.inbox, site.results, 0, lambda: None)
    intake.hold = lambda: None
    for folder, record in site.runs():
        intake.matcher.remember(folder.name, record)
    for _ in range(3):
        for folder in intake.new_runs():
            intake.matcher.remember(folder.name, read_run(folder))


class Killed(BaseException):
    pass


def kill_at(step, monkeypatch):
    """From that change to the disk onwards nothing changes, not even to clean up."""
    left = [step]

    def guard(original):
        def guarded(*arguments, **keywords):
            left[0] -= 1
            if left[0] < 0:
                raise Killed
            return original(*arguments, **keywords)

        return guarded

    for name in ("rename", "replace", "mkdir", "rmdir", "unlink"):
        monkeypatch.setattr(os, name, guard(getattr(os, name)))


def test_late_tables_survive_a_kill_at_every_step(site, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    tables = {"cells": CELLS, "neighbours": "from,to\nA,C\n", "pairs": pairs(5)}
    for step in range(1000):
        shutil.rmtree(site.results, ignore_errors=True)
        site.results.mkdir()
        put(site, "net", cells=CELLS, neighbours=NEIGHBOURS)
        take(site)
        put(site, "net", neighbours=tables["neighbours"], pairs=tables["pairs"])
        with monkeypatch.context() as patch:
            kill_at(step, patch)
            try:
                take(site)
                break
            except Killed:
                pass
        take(site)
        (_, partial), (folder, whole) = site.runs()
        assert (partial.state, whole.state) == ("superseded", "queued"), step
        assert {path.stem: path.read_text() for path in folder.glob("input/net/*")} == tables
        assert not list(site.inbox.rglob("*.csv")), step
    assert 10 < step < 999


def drop_a_show(site):
    site.drop("show.scan.csv", "470.0,-60\n470.1,-60\n470.2,-100\n470.6,-100\n471.0,-100\n")
    settings = [["band", "470-471/0.025"], ["profile", "analogue"], ["objective", "largest"]]
    book = write_tables({"cells": [["name"], ["Host"]], "settings": settings}, Path("show.xlsx"))
    (site.inbox / "show.xlsx").write_bytes(*book.values())


def test_a_table_that_grows_after_it_was_taken_voids_the_runs_that_borrowed_it(site, monkeypatch):
    monkeypatch.setattr("solver.daemon.intake.claims.is_being_written", lambda path: None)
    site.results.mkdir()
    put(site, "net", cells=CELLS, neighbours=NEIGHBOURS)
    take(site)
    put(site, "net", pairs=pairs(5))
    take(site)
    (stalled,) = site.inbox.glob(".taken-*/net/neighbours.csv")
    stalled.write_text(NEIGHBOURS + "A,C\n")
    take(site)
    assert [run.state for _, run in site.runs()] == ["superseded", "superseded", "queued"]
    network = site.runs()[-1][0] / "input/net"
    assert (network / "pairs.csv").exists() and "A,C" in (network / "neighbours.csv").read_text()


@pytest.mark.parametrize("suffix", ["ods", "xls", "xlsb"])
def test_every_kind_of_workbook_can_be_a_companion(site, suffix):
    site.results.mkdir()
    roles = {"problem": "a.b", "start": "a.b.plan", "scan": "a.b.scan"}
    for name in roles.values():
        site.drop(f"{name}.{suffix}")
    site.drop("a.b.csv.part")
    site.drop("a.b.toml", "")
    take(site)
    ((_, run),) = site.runs()
    assert all(run.settings[role] == f"{name}.{suffix}" for role, name in roles.items())
