"""Killing daemons and workers at seeded random moments, and auditing what they leave."""

import contextlib
import json
import os
import random
import time

import psutil

import solver
from tests.processes import endless, result_of


def job(number):
    """Each has an answer of its own, so a mix-up would show. Every fifth runs to its limit."""
    return endless(40 + number % 7) if number % 5 == 0 else f"0,{number}\n{number},0\n"


def torment(site, jobs, kills, seed, *flags):
    """Returns how many of the kills fell while a run was unfinished."""
    rng, pending, hits = random.Random(seed), list(range(1, jobs + 1)), 0
    for left in range(kills, 0, -1):
        daemon = site.start(*flags)
        for _ in range(-(-len(pending) // left)):
            number = pending.pop(0)
            site.drop(f"job{number}.csv", job(number))
        # Half fall around the claim, and half around the work and the writing of results.
        time.sleep(rng.uniform(0.1, 0.3) if rng.random() < 0.5 else rng.uniform(0.3, 2.5))
        workers = psutil.Process(daemon.pid).children(recursive=True)
        daemon.kill()
        daemon.wait()
        with contextlib.suppress(psutil.Error):
            while any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers):
                time.sleep(0.01)
        hits += bool(os.listdir(site.inbox) or any(run.is_active for _, run in site.runs()))
        for folder, run in site.runs():
            audit_files(folder, run.name)
    site.once(*flags)
    return hits


def audit_files(folder, name):
    """Whatever is there is whole, also in an unfinished run."""
    assert (folder / "input" / f"{name}.csv").read_text() == job(int(name[3:]))
    problem = solver.read(folder / "input" / f"{name}.csv")
    for path in folder.glob("*.json"):
        assert json.loads(path.read_text())
    if (path := folder / f"{name}.assignment.csv").exists():
        found = solver.check(problem, solver.read_assignment(path, problem))
        assert found.valid
    # On a loaded machine, a short time limit can pass before there is any assignment.
    if (folder / "result.json").exists() and result_of(folder)["status"] != "unknown":
        assert result_of(folder)["value"] == found.value
        assert len((folder / f"{name}.dsz").read_text().splitlines()) == problem.size + 2
    if (path := folder / f"{name}.bounds.log").exists():
        assert path.read_text().endswith("\n")


def audit(site, jobs):
    runs = site.runs()
    assert sorted(run.name for _, run in runs) == sorted(f"job{n + 1}" for n in range(jobs))
    assert not os.listdir(site.inbox) and len(os.listdir(site.results)) == jobs + 1
    for folder, run in runs:
        assert run.state == "done" and not list(folder.glob(".*")), folder
        audit_files(folder, run.name)
