"""Upgrades, damaged caches and cold starts."""

import os
import shutil
import subprocess
import sys

import pytest

import solver
from solver.analysis.first_fit import plain_first_fit
from solver.engine.instance import Instance
from solver.jobs import load, make_job
from solver.model import score
from solver.settling import settle
from tests.commands import command
from tests.processes import result_of, until

KERNEL = """from solver.engine.graph import *
from solver import Problem
problem = CompiledProblem.of(Problem.from_matrix([[0, 1], [1, 0]]))
print(build_graph(problem, problem.constraints)[0].other)"""


@pytest.mark.thorough
def test_while_workers_cannot_start_the_queue_waits(site, write, monkeypatch):
    half_installed = write("raise ImportError('half installed')", "packages/numba.py")
    monkeypatch.setenv("PYTHONPATH", str(half_installed.parent))
    site.start()
    site.drop("a.csv")
    until(lambda: "being upgraded" in site.control.status().paused)
    assert [(run.state, run.crashes) for _, run in site.runs()] == [("queued", 0)]
    shutil.rmtree(half_installed.parent)
    assert site.ended(1)[0][1].status == "optimal"
    until(lambda: not site.control.status().paused)


@pytest.mark.thorough
def test_once_gives_up_on_workers_that_cannot_start(site, write, monkeypatch):
    half_installed = write("raise ImportError('half installed')", "packages/numba.py")
    site.drop("a.csv")
    site.drop("b.csv")
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(half_installed.parent))
        assert site.launch("--once").wait(60) == 2
    assert [run.status for _, run in site.once()] == ["optimal"] * 2


@pytest.mark.thorough
def test_a_truncated_kernel_cache_is_rebuilt(tmp_path):
    def run():
        environment = os.environ | {"FASTUI_CACHE": str(tmp_path)}
        assert (
            subprocess.check_output([sys.executable, "-c", KERNEL], env=environment) == b"[1 0]\n"
        )

    run()
    for pattern in ("*.nbc", "*.nbi"):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[:100])
        run()
        assert path.stat().st_size > 100


def test_every_kind_has_a_valid_plan_without_a_kernel(tmp_path):
    for name in ("gsm", "pci", "wifi", "show", "town", "Ph6"):
        command(tmp_path, "example", name)
        job = make_job({"problem": next(tmp_path.glob(f"{name}.*")).name})
        instance = Instance(settle(load(job, tmp_path).problem, job.options))
        plan = solver.Assignment(instance.plan_of(plain_first_fit(instance, None)))
        assert plan.is_whole and score(instance.original, plan).valid, name


def test_windows_is_told_what_is_supported():
    program = """import sys, typer; sys.modules["fcntl"] = None
from fastui.cli.main import main
sys.platform = "win32"; main()"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 2 and "WSL" in done.stderr and "Traceback" not in done.stderr


def test_a_new_problem_under_an_old_name_is_not_joined_to_it(site):
    site.start()
    for count, content in enumerate(["A,B,2\nB,C,3\n", "D,E,5\nE,F,4\n"], 1):
        site.drop("edges.csv", content)
        runs = site.ended(count)
    assert [run.value for _, run in runs] == [3, 5]
    assert "might be the rest" in " ".join(result_of(runs[1][0])["warnings"])
