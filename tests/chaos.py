"""Killing daemons and workers at seeded random moments, and auditing what they leave."""

import contextlib
import json
import os
import random
import time
from pathlib import Path

import psutil

import solver
from solver.formats import write_tables
from solver.jobs import load, make_job
from solver.model import score
from solver.settling import settle_for_search
from tests.processes import endless, result_of

_PACKED = {}
LATE = "settings.csv"
"""Of some folders, this table follows the others, with a kill between."""


def job(number):
    """Its files, the problem first. Each has an answer of its own, so a mix-up would show."""
    name, cells = f"job{number}", f"cell,demand\nA,2\nB{number},1\n"
    pairs, plain = f"from,to,separation\nA,B{number},{number}\n", f"0,{number}\n{number},0\n"
    levels = f"point,cell,dbm\nP,A,-60\nP,B{number},-62\n"
    networks = {
        1: {"pairs": pairs},
        2: {
            "interference": f"serving,interfering,co\nA,B{number},{number}\n",
            "settings": "channels,1..2",
        },
        3: {
            "profiles": "profile,carrier,2t3o\np,400,200",
            "settings": "band,470-471/0.1\nobjective,unplaced",
        },
        4: {"signals": levels, "settings": "protection,9\nchannels,1..2"},
    }
    if (kind := number % 8) in networks:
        tables = {
            f"{table}.csv": text for table, text in ({"cells": cells} | networks[kind]).items()
        }
        if number % 16 == 9:
            tables[LATE] = f"cell_separation,{number}\n"
        if number % 16 > 8:
            return {f"{name}/{table}": text.encode() for table, text in tables.items()}
        rows = {
            table[:-4]: [row.split(",") for row in text.splitlines()]
            for table, text in tables.items()
        }
        return {
            str(path): data
            for path, data in _packed(f"{name}.{'zip' if kind % 2 else 'xlsx'}", rows).items()
        }
    files = {f"{name}.csv": endless(40 + number % 7) if kind == 0 else plain}
    if kind == 6:
        files[f"{name}.toml"] = f'problem = "{name}.csv"\ncertify = true'
    if kind == 7 and number % 16 > 8:
        # An odd ring, whose certificate is a refutation.
        edges = "".join(f"e {node + 1} {(node + 1) % 5 + 1} 1\n" for node in range(5))
        files = {f"{name}.col": f"c {number}\np edge 5 5\n{edges}"}
        files[f"{name}.toml"] = f'problem = "{name}.col"\ncertify = true'
    if kind == 5:
        files[f"{name}.toml"] = (
            f'problem = "{name}.csv"\nstart = "{name}.start"\nreplan = true\nchannels = "1-9999"'
        )
        files[f"{name}.start"] = "transmitter,channel\n1,1\n2,1\n"
    return {path: text.encode() for path, text in files.items()}


def _packed(name, rows):
    """A workbook's bytes depend on the clock, so each is made once."""
    if name not in _PACKED:
        _PACKED[name] = write_tables(rows, Path(name))
    return _PACKED[name]


def late_table(number):
    return f"job{number}/{LATE}" if number % 16 == 9 else None


def drop_late(site, number):
    (draft := site.root / "late").write_bytes(job(number)[late_table(number)])
    (site.inbox / f"job{number}").mkdir(exist_ok=True)
    draft.rename(site.inbox / late_table(number))


def drop(site, number, without=None):
    (draft := site.root / "draft").mkdir(exist_ok=True)
    for name, content in job(number).items():
        if name == without:
            continue
        (draft / name).parent.mkdir(exist_ok=True)
        (draft / name).write_bytes(content)
    for item in sorted(draft.iterdir(), reverse=True):
        item.rename(site.inbox / item.name)


def torment(site, jobs, kills, seed, *flags):
    """Returns how many of the kills fell while a run was unfinished."""
    rng, pending, hits = random.Random(seed), list(range(1, jobs + 1)), 0
    ended, owed = set(), []
    for left in range(kills, 0, -1):
        daemon = site.start(*flags)
        while owed:
            drop_late(site, owed.pop())
        for _ in range(-(-len(pending) // left)):
            number = pending.pop(0)
            drop(site, number, without=late_table(number))
            owed += [number] if late_table(number) else []
        # Most fall around the claim, and the others around the work and the writing of results.
        time.sleep(rng.uniform(0.1, 0.3) if rng.random() < 0.7 else rng.uniform(0.3, 2.5))
        workers = psutil.Process(daemon.pid).children(recursive=True)
        daemon.kill()
        daemon.wait()
        with contextlib.suppress(psutil.Error):
            while any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers):
                time.sleep(0.01)
        hits += bool(os.listdir(site.inbox) or any(run.is_active for _, run in site.runs()))
        for folder, run in site.runs():
            if folder not in ended and run.state != "superseded":
                audit_files(folder, run)
                ended |= set() if run.is_active else {folder}
    while owed:
        drop_late(site, owed.pop())
    site.once("--workers", 2, *flags)
    return hits


def audit_files(folder, run):
    """Whatever is there is whole, also in an unfinished run."""
    name, inputs = run.name, folder / "input"
    for path, content in job(int(name[3:])).items():
        if (inputs / path).exists() or path != late_table(int(name[3:])):
            assert (inputs / path).read_bytes() == content
    loaded = load(run_job := make_job(run.settings), inputs)
    problem = settle_for_search(loaded.problem, run_job.options, loaded.start)
    for path in folder.glob("*.json"):
        assert json.loads(path.read_text())
    if (path := folder / f"{name}.assignment.csv").exists():
        found = score(problem, solver.read_assignment(path, problem))
        assert found.valid
    # On a loaded machine, a short time limit can pass before there is any assignment.
    if (folder / "result.json").exists() and result_of(folder)["status"] != "unknown":
        assert result_of(folder)["value"] == found.value
        assert len((folder / f"{name}.dsz").read_text().splitlines()) == problem.size + 2
    if (folder / "result.json").exists() and run.settings.get("certify"):
        verified = solver.verify(folder)
        assert not verified.refusal and verified.status == result_of(folder)["certified"]["status"]
    if (path := folder / f"{name}.bounds.log").exists():
        assert path.read_text().endswith("\n")


def audit(site, jobs):
    runs = [(folder, run) for folder, run in site.runs() if run.state != "superseded"]
    assert sorted(run.name for _, run in runs) == sorted(f"job{n + 1}" for n in range(jobs))
    assert not os.listdir(site.inbox) and len(os.listdir(site.results)) == len(site.runs()) + 1
    for folder, run in runs:
        assert run.state == "done" and not list(folder.glob(".*")), folder
        assert all((folder / "input" / path).exists() for path in job(int(run.name[3:]))), folder
        audit_files(folder, run)
