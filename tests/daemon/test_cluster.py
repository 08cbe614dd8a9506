import json
import signal
import socket

import pytest

import solver
from solver.building.philadelphia import philadelphia_problem
from solver.engine.board import Proof
from solver.formats.outputs.problems import write_matrix
from solver.strategy.certifying.certifier import Certifier
from solver.strategy.cluster import rounds
from solver.strategy.cluster.rounds import Round
from solver.strategy.cluster.worker import News
from solver.verify.spans.clique import CliqueArgument
from tests import brute
from tests.cluster import Cluster
from tests.processes import TRIANGLE, endless, fastui, result_of, until


@pytest.fixture
def cluster(tmp_path_factory):
    from distributed import Client

    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    cluster.workers = [cluster.add_worker() for _ in range(2)]
    with Client(cluster.address, set_as_default=False) as cluster.client:
        cluster.client.wait_for_workers(2, timeout=100)
        cluster.busy = lambda: sum(map(bool, cluster.client.processing().values()))
        yield cluster
        cluster.client.close()
    cluster.close()


def is_checked(folder, name):
    problem = solver.read(folder / "input" / f"{name}.csv")
    found = solver.check(
        problem, solver.read_assignment(folder / f"{name}.assignment.csv", problem)
    )
    return found.valid and found.value == result_of(folder)["value"]


@pytest.mark.thorough
def test_every_job_ends_checked_although_a_worker_is_killed(site, cluster, write):
    site.start("--scheduler", cluster.address, "--time", 1000)
    site.drop("hard.csv", endless())
    endless_run = site.with_value()
    until(lambda: cluster.busy() == 2 and site.runs()[0][1].lower_bound)
    site.drop("Ph6.csv", write_matrix(philadelphia_problem("Ph6")))
    site.drop("narrow.csv")
    site.drop("narrow.toml", 'channels = "1-3"\nobjective = "span"\n')
    cluster.workers[0].kill()
    until(lambda: cluster.busy() < 2)
    site.control.ask("stop", endless_run.name)
    runs = {run.name: folder for folder, run in site.ended(3)}
    hard, ph6, narrow = (result_of(runs[name]) for name in ("hard", "Ph6", "narrow"))
    assert is_checked(runs["hard"], "hard") and is_checked(runs["Ph6"], "Ph6")
    assert hard["cluster"]["rounds"] >= 2 and hard["lower_bound"] > 0
    assert (ph6["status"], ph6["value"], ph6["proof"]["method"]) == ("optimal", 426, "walk")
    assert narrow["status"] == "infeasible" and narrow["explanation"]
    assert not (hard["warnings"] or ph6["warnings"] or narrow["warnings"])

    # The job's own process has verified the worker's bound, so it need not find it again.
    flags = ["--scheduler", cluster.address, "--certify", "--out", "certified"]
    fastui("solve", runs["Ph6"] / "input/Ph6.csv", *flags, cwd=site.root)
    assert solver.verify(site.root / "certified").status == "optimal"

    flags = ["--scheduler", cluster.address, "--method", "tabu", "--json"]
    result = json.loads(fastui("solve", write(TRIANGLE), *flags, cwd=site.root).stdout)
    assert (result["value"], result["cluster"]["workers"]) == (3, 1)


@pytest.mark.thorough
def test_tasks_end_with_their_job_and_a_job_outlives_the_scheduler(site, cluster):
    daemon = site.start("--scheduler", cluster.address, "--time", 1000)
    site.drop("hard.csv", endless())
    folder = site.with_value()
    daemon.kill()
    executing = lambda dask_worker: len(dask_worker.state.executing)  # noqa: E731
    until(lambda: not any(cluster.client.run(executing).values()), patience=30)

    site.start("--scheduler", cluster.address, "--time", 1000)
    until(cluster.busy)
    cluster.client.close()
    cluster.scheduler.kill()
    until(lambda: "goes on here" in site.runs()[0][1].message)
    site.control.ask("stop", folder.name)
    site.ended(1)
    assert is_checked(folder, "hard") and "cluster is lost" in result_of(folder)["warnings"][0]


def test_a_bound_with_a_false_certificate_does_not_count():
    board = brute.context_for(solver.Problem.from_matrix([[0, 2], [2, 0]])).board
    round_ = Round(rounds.ClusterState("", solver.Options(), 0.0, Certifier(board)), board)
    for claim, least in ((3, 0), (2, 2)):
        arguments = [CliqueArgument([{"1": 1, "2": 1}])]
        round_._hear(News("task", "worker", 0.0, [], Proof(claim, "clique"), arguments))
        assert board.least == least
    assert "its certificate is false" in board.events[0].text


def test_an_address_without_a_scheduler_is_refused(write, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        quick = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
        refused = fastui("solve", write(TRIANGLE), "--scheduler", address, cwd=tmp_path, **quick)
    assert refused.returncode == 2 and "no scheduler answers" in refused.stderr
    assert "Traceback" not in refused.stderr


@pytest.mark.thorough
def test_a_frozen_worker_or_scheduler_does_not_hold_a_job(site, cluster):
    site.start("--scheduler", cluster.address, "--time", 5)
    for count, frozen in enumerate([cluster.workers, [cluster.scheduler]]):
        for process in frozen:
            process.send_signal(signal.SIGSTOP)
        site.drop(f"job{count}.csv")
        result = result_of(site.ended(count + 1)[count][0])
        assert result["value"] == 3 and "stopped answering" in result["warnings"][0]
    cluster.scheduler.send_signal(signal.SIGCONT)
