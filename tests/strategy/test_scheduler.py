"""The scheduler by itself. Under a step limit every slice counts the same, so turns are exact."""

import threading
from collections import Counter
from itertools import count

import pytest

from solver.strategy.scheduler import Scheduler, Task


def endless(name, turns, closed=None):
    try:
        for _ in count():
            turns.append(name)
            yield
    finally:
        if closed is not None:
            closed.append(name)


def brief(name, turns, slices):
    for _ in range(slices):
        turns.append(name)
        yield


def run(tasks, steps=None, is_over=lambda: False):
    scheduler = Scheduler(0, steps, is_over)
    scheduler.add(tasks)
    for _ in scheduler.in_turn():
        pass
    return scheduler


def test_tasks_get_slices_in_proportion_to_their_shares():
    turns = []
    scheduler = run([Task(endless(share, turns), share) for share in (1, 2, 4)], steps=700)
    assert scheduler.steps_taken == 700
    assert Counter(turns) == pytest.approx({1: 100, 2: 200, 4: 400}, abs=1)


def test_a_share_halves_once_its_patience_is_spent():
    turns = []
    run([Task(endless("tiring", turns), patience=1), Task(endless("steady", turns))], steps=400)
    hundredth = [place for place, name in enumerate(turns) if name == "tiring"][99]
    assert turns[:10].count("tiring") == 5
    assert turns[hundredth - 15 : hundredth + 15].count("tiring") == pytest.approx(10, abs=1)


def test_a_task_that_starts_late_does_not_make_up_for_lost_time():
    turns, scheduler = [], Scheduler(0, 120, lambda: False)

    def starter():
        yield from brief("first", turns, 100)
        scheduler.add([Task(endless("late", turns))])
        yield from endless("first", turns)

    scheduler.add([Task(starter())])
    list(scheduler.in_turn())
    assert turns.count("late") == pytest.approx(10, abs=1)


def test_work_that_takes_no_steps_goes_on_after_the_limit():
    turns, closed = [], []
    tasks = [
        Task(endless("method", turns, closed)),
        Task(brief("bound", turns, 20), takes_steps=False),
    ]
    assert run(tasks, steps=3).steps_taken == 3
    assert Counter(turns) == {"method": 3, "bound": 20} and closed == ["method"]


def test_it_ends_when_the_run_is_over_and_closes_the_tasks():
    turns, closed = [], []
    run([Task(endless(name, turns, closed)) for name in "ab"], 100, lambda: len(turns) == 5)
    assert len(turns) == 5 and sorted(closed) == ["a", "b"]


def test_a_failure_ends_the_others_and_is_raised():
    turns, closed = [], []

    def failing():
        yield
        raise KeyError("lost")

    with pytest.raises(KeyError, match="lost"):
        run([Task(endless("other", turns, closed)), Task(failing())], steps=100)
    assert len(turns) <= 2 and closed == ["other"]


def test_threads_work_at_once_but_never_on_one_task():
    both, turns = threading.Barrier(2, timeout=60), []

    def meeting(name):
        # Python would refuse a generator that two threads ran at once.
        both.wait()
        yield from brief(name, turns, 200)

    scheduler = Scheduler(3, None, lambda: False)
    scheduler.add([Task(meeting("a")), Task(meeting("b"))])
    scheduler.start()
    assert scheduler.ended.wait(60)
    scheduler.stop(60)
    assert scheduler.failure is None and Counter(turns) == {"a": 200, "b": 200}


def test_stopping_breaks_off_a_users_endless_loop():
    began, broken_off = threading.Event(), threading.Event()

    def hanging():
        try:
            began.set()
            while True:
                pass
        finally:
            broken_off.set()
        yield

    scheduler = Scheduler(1, None, lambda: False)
    scheduler.add([Task(hanging(), may_hang=True)])
    scheduler.start()
    assert began.wait(60)
    scheduler.stop(0)
    assert broken_off.wait(60)
