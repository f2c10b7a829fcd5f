"""Sharing jobs among threads. A barrier that too few threads reach breaks, and so fails the test."""

import itertools
import os
import threading
import time

import pytest

import solver
from solver.paper.evolution import batches
from solver.runtime import cores
from solver.runtime.control import SearchControl
from solver.runtime.team import Team

PATIENCE = 30


@pytest.fixture
def control():
    return SearchControl(solver.edwards_anderson(3))


def led(team, work, jobs):
    outcomes = []
    team.lead(lambda: outcomes.extend(team.map(work, jobs)))
    return outcomes


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_nested_jobs_come_back_in_order(control, threads):
    team = Team(control, threads)

    def product(pair):
        time.sleep(0.001 * (pair[1] % 2))
        return pair[0] * pair[1]

    def check():
        table = team.map(lambda row: team.map(product, ((row, column) for column in range(row))), range(9))
        assert table == [[row * column for column in range(row)] for row in range(9)]
        assert team.idle == threads - 1

    team.lead(check)


@pytest.mark.parametrize("threads", [1, 3])
def test_all_the_threads_work_and_no_more(control, threads):
    barrier = threading.Barrier(threads, timeout=PATIENCE)

    def meet(_):
        barrier.wait()
        return threading.get_ident()

    assert len(set(led(Team(control, threads), meet, range(4 * threads)))) == threads


@pytest.mark.parametrize("slow", [0, 1], ids=["the caller's", "the helper's"])
def test_the_last_job_gets_help_from_the_thread_that_is_done(control, slow):
    team, barrier = Team(control, 2), threading.Barrier(2, timeout=PATIENCE)

    def work(job):
        barrier.wait()
        if job == slow:
            deadline = time.monotonic() + PATIENCE
            while not team.idle and time.monotonic() < deadline:
                time.sleep(0.001)
            return set(team.map(meet, range(2)))
        return {threading.get_ident()}

    def meet(_):
        barrier.wait()
        return threading.get_ident()

    outcomes = led(team, work, range(2))
    assert len(outcomes[slow]) == 2
    assert outcomes[1 - slow] < outcomes[slow]


def test_jobs_get_their_threads_before_their_own_jobs_do(control):
    """Endless jobs, such as the lines of a timed search, would otherwise never begin."""
    team, barrier = Team(control, 6), threading.Barrier(6, timeout=PATIENCE)

    def work(_):
        team.map(time.sleep, [0.01] * 6)
        return barrier.wait()

    assert sorted(led(team, work, range(6))) == list(range(6))


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_jobs_that_take_turns_run_to_their_ends(control, threads):
    team, order, outcomes = Team(control, threads), [], []

    def stages(name, count):
        for stage in range(count):
            time.sleep(0.001)
            order.append(name)
            yield name, stage

    team.lead(lambda: outcomes.extend(team.take_turns([stages("a", 3), stages("b", 1), stages("c", 2)])))
    assert outcomes == [("a", 2), ("b", 0), ("c", 1)]
    assert sorted(order) == list("aaabcc")
    assert threads > 1 or order == list("abcaca")


def test_after_a_stop_no_job_takes_another_turn(control):
    def stages():
        control.halt("target")
        yield from itertools.count()

    assert Team(control).take_turns([stages(), stages()]) == [0]


def test_after_a_stop_only_the_first_job_begins(control):
    control.halt("time_limit")
    assert led(Team(control, 3), str, range(10**12)) == ["0"]


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_stops_the_other_jobs_and_is_raised(control, failing):
    def work(job):
        if job == failing:
            raise ZeroDivisionError
        deadline = time.monotonic() + PATIENCE
        while not control.stopped and time.monotonic() < deadline:
            time.sleep(0.001)

    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        led(Team(control, 2), work, range(2))
    assert control.stopped
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_a_ragged_tree_of_jobs_is_done_once_and_leaves_no_thread(control, threads):
    team, workers, before = Team(control, threads), set(), set(threading.enumerate())

    def fibonacci(number):
        workers.add(threading.get_ident())
        time.sleep(0)  # lets the others in
        return number if number < 2 else sum(team.map(fibonacci, [number - 2, number - 1]))

    assert led(team, fibonacci, [3, 15, 10]) == [2, 610, 55]
    assert 1 < len(workers) <= threads
    assert set(threading.enumerate()) <= before


linux = pytest.mark.skipif(
    not hasattr(os, "sched_setaffinity") or cores.available_cores() < 2, reason="needs Linux and two cores"
)


@linux
def test_a_thread_is_steered_off_one_core_and_can_free_itself():
    allowed = os.sched_getaffinity(0)
    returned = cores.steer_away(threading.get_native_id())
    steered = os.sched_getaffinity(0)
    cores.set_free(returned)
    assert steered < allowed and len(steered) == len(allowed) - 1
    assert os.sched_getaffinity(0) == allowed


@linux
def test_no_thread_works_pinned(control):
    """Or the searches of several processes would crowd the same cores."""
    allowed, barrier = os.sched_getaffinity(0), threading.Barrier(2, timeout=PATIENCE)
    team, seen = Team(control, 2), []

    def work(job):
        barrier.wait()
        time.sleep(0.01 * job)  # so that the caller sleeps, and is woken
        return os.sched_getaffinity(0)

    team.lead(lambda: seen.extend([*team.map(work, range(2)), *team.map(work, range(2))]))
    assert [*seen, os.sched_getaffinity(0)] == [allowed] * 5


def test_a_sandbox_that_forbids_steering_changes_no_result(monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setaffinity", refuse, raising=False)
    instance = solver.edwards_anderson(20)
    one, two = (solver.solve(instance, 100, method="paper", threads=threads) for threads in (1, 2))
    assert one.history == two.history


@pytest.mark.parametrize("threads", [1, 2, 16])
@pytest.mark.parametrize(("count", "most"), [(1, 1), (7, 100), (100, 10), (1000, 64)])
def test_batches_cover_the_rows_and_never_grow(count, most, threads):
    made = list(batches(count, most, threads))
    assert [row for batch in made for row in batch] == list(range(count))
    lengths = [most, *map(len, made)]
    assert lengths == sorted(lengths, reverse=True)
    assert threads == 1 or lengths[-1] <= max(1, most // 8)
