"""A user's own method: as a function, and installed."""

import json
import runpy
import sys
import threading
from functools import partial

import cloudpickle
import numpy as np
import pytest

import solver
from solver import Assignment, InputError, Options
from solver.strategy import check_methods
from tests import brute
from tests.commands import command
from tests.processes import EXAMPLES, endless, result_of, until

EXAMPLE = EXAMPLES / "own_method.py"
min_conflicts = runpy.run_path(str(EXAMPLE))["min_conflicts"]
PROBLEM = solver.Problem.from_matrix([[5, 2], [2, 5]], demand=[3, 2], labels=["North", "South"])


def test_the_example_improves_on_the_sequential_assignment_both_ways(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line[0] for line in lines if line[-1] == "min_conflicts"] == ["span", "errors"]


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_the_views_costs_are_the_checkers(objective):
    views = []

    def look(view):
        views.append(view)
        yield view.start

    for seed in range(8):
        problem = brute.varied_problem(seed, domains=True, fixed=True, soft=True)
        solver.solve(problem, Options(method=look, objective=objective, workers=1))
        while views:
            view = views.pop()
            instance, channels = (
                view._instance,
                np.array([view.rng.choice(d) for d in view.domains]),
            )
            plan = Assignment(instance.plan_of(channels))
            found = solver.check(problem, plan, Options(objective=objective))
            if found.valid and not instance.move_cost.any():
                assert view.cost(channels) + instance.scale.base == pytest.approx(found.value)
            for transmitter, domain in enumerate(view.domains):
                moved = np.where(np.arange(view.size) == transmitter, domain[0], channels)
                change = (
                    view.costs(channels, transmitter)[0] - view.conflicts(channels)[transmitter]
                )
                assert view.cost(moved) == pytest.approx(view.cost(channels) + change)


def test_the_view_lists_each_pair_once_and_each_yield_is_a_step():
    seen = []

    def look(view):
        while True:
            seen.append(view)
            yield view.start.tolist()

    result = solver.solve(PROBLEM, Options(method=look, channels="1-4", steps=7, workers=2))
    assert len(seen) == result.steps == 7
    view = seen[0]
    first, second, separation, _, weight = view.constraints
    assert sorted(separation) == [2] * 6 + [5] * 4 and view.labels.count("North") == 3
    short = np.maximum(separation - abs(view.start[first] - view.start[second]), 0)
    assert short @ weight == view.cost(view.start) == result.value
    assert not any(a.flags.writeable for a in (view.start, view.channels, *view.domains, first))


def raises(view):
    yield view.start
    yield 1 / 0


def exits(view):
    yield view.start
    sys.exit("enough")


def writes(view):
    yield view.start
    view.start[0] = 1


def asks(view):
    yield view.start
    view.cost([1, 2])


def yields(view, value=None):
    yield view.start
    yield value


@pytest.mark.parametrize(
    ("method", "value", "words"),
    [
        (raises, None, "raised ZeroDivisionError: division by zero"),
        (exits, None, "raised SystemExit: enough"),
        (writes, None, "read-only"),
        (asks, None, "asked for the cost of 2 channels for 5 transmitters"),
        (yields, None, "yielded None"),
        (yields, [1, 2], "yielded 2 channels for 5 transmitters"),
        (yields, np.ones(5), "type float64"),
        (yields, np.ones((5, 1), int), "shape"),
        (yields, [[1], [1, 2]], "nested list"),
        (yields, [1, 1, 1, 1, 5], r"channel 5 for transmitter 4 \('South'\)"),
        (yields, [-1, 1, 1, 1, 1], "channel -1"),
    ],
)
def test_a_faulty_method_is_blamed_at_its_line(method, value, words):
    given = method if value is None else partial(method, value=value)
    with pytest.raises(InputError, match=f"the method {method.__name__} .*{words}") as caught:
        solver.solve(PROBLEM, Options(method=given, channels="1-4", workers=1))
    assert (caught.value.file, caught.value.line) == (__file__, method.__code__.co_firstlineno + 2)


def tabu(view):
    yield view.start


@pytest.mark.parametrize(
    ("method", "parameters", "words"),
    [
        (lambda view: view.start, {}, "<lambda> is not a generator"),
        (lambda view, rounds: None, {}, "missing a required argument: 'rounds'"),
        (lambda view, share=1: None, {}, "parameter share"),
        (tabu, {}, "two methods have the name 'tabu'"),
        ([lambda view: 1, lambda view: 2], {}, "two methods"),
        (min_conflicts, {"nois": 1}, "Did you mean 'noise'"),
        (min_conflicts, {"noise": "much"}, "Give a number"),
        (["tabu", 3], {}, "Give a name, a generator function"),
        ("os:system", {}, "unknown method 'os'"),
    ],
)
def test_what_is_no_method_is_refused(method, parameters, words):
    tables = {"min_conflicts": parameters} if parameters else {}
    with pytest.raises(InputError, match=words):
        solver.solve(PROBLEM, Options(method=method, parameters=tables, channels="1-4", workers=1))


def test_a_method_that_never_yields_is_broken_off():
    threads = []

    def spin(view):
        threads.append(threading.current_thread())
        while threads:
            pass
        yield view.start

    start = Assignment(np.ones(5, int))
    result = solver.solve(PROBLEM, Options(method=spin, channels="1-4", time=0.15), start=start)
    assert result.stop_reason == "time" and result.assignment
    until(lambda: not threads[0].is_alive(), patience=10)


def test_options_with_a_function_travel_and_give_plain_results():
    parameters = {"yields": {"value": np.arange(5) % 4 + 1}}
    options = Options(method=["Sequential:a", yields], parameters=parameters, channels="1-4")
    options = cloudpickle.loads(cloudpickle.dumps(options))
    check_methods(options)
    assert options.methods == ["sequential", "yields"]
    stored = json.loads(json.dumps(solver.solve(PROBLEM, options).to_dict()))
    assert stored["options"]["method"] == "sequential:a,yields"


def test_an_installed_method_serves_the_command_and_the_daemon(site, write, tmp_path, monkeypatch):
    write(EXAMPLE.read_text() + "\ndef faulty(view):\n    yield\n", "lib/my_methods.py")
    write("Name: my-methods\nVersion: 1\n", "lib/my_methods-1.dist-info/METADATA")
    entries = "mine = my_methods:min_conflicts\nfaulty = my_methods:faulty\nlost = my_methods:no\n"
    write("[fastui.methods]\n" + entries, "lib/my_methods-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path / "lib")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"), prepend=":")
    write(endless(20), "p.csv")

    solve = partial(command, tmp_path, "solve", "p.csv", "--channels", "1-9", "--method")
    direct = solve("mine:a", "--set", "mine.moves=7", "--steps", 5, "--workers", 1, "--json").json
    assert direct["found_by"] == "mine:a"
    assert "Did you mean 'mine'" in solve("mien").err
    assert "cannot be loaded from my_methods:no" in solve("lost").err
    done = solve("faulty")
    assert done.status == 2 and "my_methods.py, line" in done.err and "Traceback" not in done.err
    assert [record.state for _, record in site.runs()] == ["done", "refused"]

    for name, method in (("a", "faulty"), ("b", "mine:a")):
        site.drop(f"{name}.csv", endless(20))
        site.drop(
            f"{name}.toml", f'method = "{method}"\nchannels = "1-9"\nsteps = 5\n[mine]\nmoves = 7\n'
        )
    runs = {record.name: (folder, record) for folder, record in site.once()}
    assert runs["a"][1].state == "refused" and "faulty yielded None" in runs["a"][1].message
    assert result_of(runs["b"][0])["value"] == direct["value"]
    assert command(tmp_path, "solve", runs["b"][0] / "b.job.toml", "--out", "again").status == 0
    first, again = (folder / "b.assignment.csv" for folder in (runs["b"][0], tmp_path / "again"))
    assert first.read_bytes() == again.read_bytes()
