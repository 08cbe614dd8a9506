"""The daemon with real processes: the wait for a result, a flood of files, and SIGKILLs."""

import argparse
import contextlib
import os
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common import heading, row
from solver.building.philadelphia import philadelphia_problem
from solver.formats.outputs.problems import write_matrix
from tests import chaos
from tests.cluster import Cluster
from tests.processes import Site, result_of, until

SETTLE = 1.0


def latency(site: Site) -> None:
    site.start("--settle", SETTLE, "--poll", 1)
    content, waits = write_matrix(philadelphia_problem("Ph6").expanded()), []
    for number in range(11):
        began = time.monotonic()
        site.drop(f"p{number}.csv", content)
        (path,) = until(lambda n=number: list(site.results.glob(f"p{n}-*/result.json")))
        waits.append(time.monotonic() - began - SETTLE)
        assert result_of(path.parent)["status"] == "optimal"
    # The first drop finds the worker still loading.
    figures = f"median {statistics.median(waits[1:]):.2f} s, worst of ten {max(waits[1:]):.2f} s"
    row("From dropping Ph6 (481 × 481) to its proof, beyond the settling second", figures)


def flood(site: Site, files: int = 2000) -> None:
    daemon = psutil.Process(site.start("--settle", SETTLE).pid)

    def idle() -> float:
        time.sleep(4)
        before = sum(daemon.cpu_times()[:2])
        time.sleep(10)
        return (sum(daemon.cpu_times()[:2]) - before) * 10

    def footprint() -> str:
        family = [daemon, *daemon.children()]
        memory = sum(process.memory_info().rss for process in family) >> 20
        return f"{memory} MB, {sum(process.num_fds() for process in family)} files"

    idle_before, began, seen = idle(), time.monotonic(), []
    for number in range(1, files + 1):
        site.drop(f"job{number}.csv", f"0,{number}\n{number},0\n")
    for share in (0.1, 0.5, 1):
        while len(list(site.results.glob("*/result.json"))) < share * files:
            time.sleep(0.5)
        seen.append(footprint())
    took = time.monotonic() - began
    assert sorted(run.value for _, run in site.runs()) == list(range(1, files + 1))
    row(f"{files:,} files dropped at once", f"all right in {took:.0f} s")
    row("Daemon and workers after 10%, 50% and all of them", "; ".join(seen))
    row("Idle daemon's share of a core, before and after", f"{idle_before:.1f}%, {idle():.1f}%")


def kills(site: Site, kills: int = 1000, seed: int = 7) -> None:
    hits = chaos.torment(site, jobs := kills, kills, seed, "--time", 1.5)
    chaos.audit(site, jobs)
    outcome = f"{hits} cut work short; no input lost, no run doubled, no file half-written"
    row(f"{kills} SIGKILLs over {jobs} jobs", outcome)


def cluster(site: Site, jobs: int = 16) -> None:
    (site.root / "dask").mkdir()
    with contextlib.closing(Cluster(site.root / "dask")) as dask:
        dask.add_worker()
        dask.add_worker()
        for number in range(1, jobs + 1):
            chaos.drop(site, number)
        site.once("--workers", 2, "--scheduler", dask.address, "--time", 2)
    chaos.audit(site, jobs)
    assert all(result_of(folder)["cluster"]["workers"] for folder, _ in site.runs())
    row(f"{jobs} jobs of every kind on two dask workers", "all solved there, once, and checked")


def main() -> None:
    trials = {trial.__name__: trial for trial in (latency, flood, kills, cluster)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(trials))
    only = parser.parse_args().only
    heading(f"The daemon on {os.cpu_count()} cores", ["Trial", "Result"])
    for trial in [trials[only]] if only else trials.values():
        with tempfile.TemporaryDirectory() as root:
            site = Site(Path(root))
            try:
                trial(site)
            finally:
                site.close()


if __name__ == "__main__":
    main()
