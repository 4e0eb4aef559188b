import io
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest

from recovery_lab.experiments import Spec, run_sweep
from recovery_lab.processes import Worker, WorkerLost, core_count
from recovery_lab.scheduling import pool as pools
from recovery_lab.scheduling import precedence
from recovery_lab.scheduling.jobs import Task, Tasks

SPEC = Spec(n=(20, 30), m=50, k=(3, 9), trials=30)


@pytest.fixture
def pool():
    pool = pools.Pool(threads=2, processes=1)
    yield pool
    pool.close()


def until(condition):
    deadline = time.monotonic() + 400
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run(pool, *calls, isolated=False):
    job = pool.job(Tasks(tuple(Task(function, tuple(arguments), 1) for function, *arguments in calls), isolated))
    pool.request(job, "someone", len(calls))
    return job


def test_more_trials_add_to_what_is_there_and_equal_a_fresh_run(pool):
    job = pool.job(SPEC.design())
    pool.request(job, "one", 10)
    until(lambda: job.done(10))
    job.records.outcomes["flag"][0, 0, 0] = 99  # a mark that solving trial 0 again would wipe out
    assert pool.job(SPEC.design()) is job
    pool.request(job, "another", 30)
    until(lambda: job.done(30))
    assert job.records.outcomes["flag"][0, 0, 0] == 99
    for trials in (10, 30):
        fresh = run_sweep(Spec.from_mapping(SPEC.to_mapping() | {"trials": trials}))
        pd.testing.assert_frame_equal(job.records.table(trials, SPEC.criterion), fresh)


def test_a_long_job_shares_the_pool_and_stops_with_its_last_owner(pool):
    tab_is_open = True
    long = pool.job(SPEC.design())
    pool.request(long, "tab", 200_000, lambda: tab_is_open)
    until(lambda: long.done(1))
    short = run(pool, (abs, -3))
    until(lambda: short.done(1))
    assert (short.results(), long.done(200_000)) == ([3], False)
    tab_is_open = False
    assert long.take() is None
    assert long.records.finished(200_000).min() >= 1


def test_an_unwanted_solve_is_killed_and_the_lane_lives_on(pool):
    job = run(pool, (os.getpid,), (time.sleep, 600), isolated=True)
    until(lambda: job._started == 2)
    job.release("someone")
    following = run(pool, (abs, -1), isolated=True)
    until(lambda: following.done(1))
    assert not psutil.pid_exists(job.results()[0])


@pytest.mark.parametrize(("call", "error"), [((int, "x"), ValueError), ((os._exit, 1), WorkerLost)])
def test_a_failure_stops_only_its_own_job(pool, call, error):
    broken = run(pool, call, isolated=True)
    until(lambda: broken.error)
    sound = run(pool, (abs, -2), isolated=True)
    until(lambda: sound.done(1))
    assert isinstance(broken.error, error)
    assert sound.results() == [2]


def test_long_solves_leave_a_process_free():
    pool = pools.Pool(threads=0, processes=2)
    long = pool.job(Tasks((Task(time.sleep, (600,), 600),) * 2, isolated=True))
    pool.request(long, "someone", 2)
    quick = run(pool, *[(abs, -i) for i in range(5)], isolated=True)
    until(lambda: quick.done(5))
    assert long.take() is not None  # its second task is still waiting
    long.release("someone")
    pool.close()


def test_old_results_make_way(pool, monkeypatch):
    monkeypatch.setattr(pools, "MOST_BYTES", 2500)
    first = run(pool, (bytes, 3000))
    until(lambda: first.done(1))
    run(pool, (abs, 1))
    assert run(pool, (bytes, 3000)) is not first


def test_quick_charts_go_in_order_and_before_drags_and_the_rest(monkeypatch):
    monkeypatch.setattr(precedence, "LONGEST_WAIT", 400)
    monkeypatch.setattr(precedence, "LONGEST_DRAG_WAIT", 400)
    done = []

    def draw(name, dragging=False):
        with precedence.turn(dragging=dragging):
            precedence.wait_for_urgent_charts()  # not for itself
            done.append(name)

    with ThreadPoolExecutor(4) as threads, precedence.turn():
        threads.submit(lambda: (precedence.wait_for_urgent_charts(), done.append("rest")))
        threads.submit(draw, "drag", dragging=True)
        until(lambda: precedence._drags)
        for waiting, name in enumerate(("second", "third"), 2):
            threads.submit(draw, name)
            until(lambda waiting=waiting: len(precedence._urgent) == waiting)
        done.append("first")
    assert (done[:3], sorted(done[3:])) == (["first", "second", "third"], ["drag", "rest"])


class NeedsTwo(Exception):
    """It pickles, but cannot be unpickled."""

    def __init__(self, what, why):
        super().__init__(f"{what} because {why}")


def fail_oddly():
    raise NeedsTwo("it broke", "it did")


@pytest.mark.parametrize(("function", "words"), [(fail_oddly, "NeedsTwo: it broke"), (threading.Lock, "pickle")])
def test_an_answer_that_cannot_travel_is_an_error_and_the_worker_lives_on(function, words):
    worker = Worker()
    with pytest.raises((RuntimeError, TypeError), match=words):
        worker.call(function)
    assert worker.call(abs, -1) == 1
    worker.close()


def test_a_containers_quota_limits_the_cores(monkeypatch):
    quota, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, open
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr(
        "builtins.open",
        lambda path, *rest, **options: (
            io.StringIO("300000 100000") if path == quota else real_open(path, *rest, **options)
        ),
    )
    assert core_count() == 3
