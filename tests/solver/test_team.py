"""Sharing jobs among threads. A barrier that too few threads reach breaks, and so fails the test."""

import threading
import time

import pytest

import solver
from solver.team import Team
from solver.watch import Watch

PATIENCE = 30


@pytest.fixture
def watch():
    return Watch(solver.edwards_anderson(3))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_nested_jobs_come_back_in_order(watch, threads):
    team = Team(watch, threads)

    def product(pair):
        time.sleep(0.001 * (pair[1] % 2))
        return pair[0] * pair[1]

    table = team.map(lambda row: team.map(product, ((row, column) for column in range(row))), range(9))
    assert table == [[row * column for column in range(row)] for row in range(9)]
    assert team.idle == threads - 1


@pytest.mark.parametrize("threads", [1, 3])
def test_all_the_threads_work_and_no_more(watch, threads):
    barrier = threading.Barrier(threads, timeout=PATIENCE)

    def meet(_):
        barrier.wait()
        return threading.get_ident()

    assert len(set(Team(watch, threads).map(meet, range(4 * threads)))) == threads


@pytest.mark.parametrize("slow", [0, 1], ids=["the caller's", "the helper's"])
def test_the_last_job_gets_help(watch, slow):
    team, barrier = Team(watch, 2), threading.Barrier(2, timeout=PATIENCE)

    def work(job):
        barrier.wait()
        if job == slow:
            deadline = time.monotonic() + PATIENCE
            while not team.idle and time.monotonic() < deadline:
                time.sleep(0.001)
            return sorted(team.map(lambda _: barrier.wait(), range(2)))

    assert team.map(work, range(2))[slow] == [0, 1]


def test_jobs_get_their_threads_before_their_own_jobs_do(watch):
    """Endless jobs, such as the lines of a timed search, would otherwise never begin."""
    team, barrier = Team(watch, 6), threading.Barrier(6, timeout=PATIENCE)

    def work(_):
        team.map(time.sleep, [0.01] * 6)
        return barrier.wait()

    assert sorted(team.map(work, range(6))) == list(range(6))


def test_after_a_stop_only_the_first_job_begins(watch):
    watch.halt("time_limit")
    assert Team(watch, 3).map(str, range(10**12)) == ["0"]


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_stops_the_other_jobs_and_is_raised(watch, failing):
    def work(job):
        if job == failing:
            raise ZeroDivisionError
        deadline = time.monotonic() + PATIENCE
        while not watch.stopped and time.monotonic() < deadline:
            time.sleep(0.001)

    with pytest.raises(ZeroDivisionError):
        Team(watch, 2).map(work, range(2))
    assert watch.stopped
