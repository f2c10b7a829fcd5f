"""The controller on a real event loop, without a browser."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import solver
from gra_viz.app.shell import Shell
from gra_viz.pages.explorer import cards
from gra_viz.pages.explorer import session as session_module
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.workbench import parts
from gra_viz.pages.workbench.page import PREFIX, WorkbenchPage
from gra_viz.runs.links import Link
from gra_viz.runs.presets import DEFAULT
from gra_viz.ui import pools


async def opened(settings=DEFAULT):
    session = Session(lambda: asyncio.sleep(0))
    await session.open(Link(settings))
    return session


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def idle():
    return not any(pool.load for pool in (pools.quick, pools.background, pools.heavy))


def in_a_loop(test):
    """On a thread of its own, because Playwright may be running a loop on this one."""

    def run():
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, test()).result()

    return run


@in_a_loop
async def test_quick_clicks_all_count_and_visitors_do_not_share_a_run():
    one, other = await opened(), await opened()
    first = one.link.step
    for move in (one.step, one.step, one.back, one.step, one.step):
        move()
    await until(lambda: one.link.step == f"1.0.{int(first[4:]) + 3}" and idle())
    assert other.link.step == first


@in_a_loop
async def test_a_refused_run_leaves_the_old_one():
    session = await opened()
    run = session.run
    await asyncio.wait([session.change(replace(DEFAULT, size=1000))])
    await until(lambda: session.notice)
    assert "gra solve" in session.notice
    assert session.run is run
    assert not run.closed.is_set()


@in_a_loop
async def test_pause_leaves_the_picture_at_the_stepper_s_step():
    session = await opened(replace(DEFAULT, size=24, population=20))
    first = session.link.step
    session.speed = 32
    session.toggle_play()
    await until(lambda: session.link.step != first)
    session.toggle_play()
    assert not session.playing
    await until(idle)
    await asyncio.sleep(0.2)
    assert session.link.step == session.run.stepper.current.address
    assert session.run.stepper.current.kind != "result"


@in_a_loop
async def test_continue_stops_where_it_has_got_to_and_closing_cancels_everything():
    session = await opened(replace(DEFAULT, size=64, population=60))
    session.check_invariants, seen = True, []
    session.continue_to(lambda step: seen.append(step.address), "spin")
    await until(lambda: len(seen) > 30)
    session.pause()
    await until(lambda: session.link.step == seen[-1])
    assert session.notice == ""

    session.continue_to(lambda step: seen.append(step.address), "spin")
    session.comparisons.toggle_solving()
    await until(lambda: pools.heavy.full)
    session.close()
    await until(idle)
    assert seen[-1].startswith("1.")
    assert session.solved is None


@in_a_loop
async def test_the_timeline_leads_to_the_step_that_it_shows():
    session = await opened()
    await until(lambda: session.run.outline)
    run = session.run
    run.stepper.seek("0.0.0")
    stops = []
    while step := run.stepper.step("stage"):
        position = run.move(lambda _: None)[0]
        stops.append((run.outline.tick(position.place, position.share), step))
    assert len(stops) > 20
    for tick, step in reversed(stops[:-1]):
        assert run.stepper.current != step
        run.scrub(tick)
        assert run.stepper.current == step

    tick, step = stops[len(stops) // 2]
    for place in (stops[-1][0], tick):  # only the latest counts
        session.scrub(place)
    await until(lambda: session.link.step == step.address)


@in_a_loop
async def test_a_full_pool_refuses_at_once():
    pool, release = pools.Pool("test", 1, waiting=1), threading.Event()
    held = [asyncio.ensure_future(pool.run(release.wait)) for _ in range(2)]
    await asyncio.sleep(0)
    with pytest.raises(pools.Busy, match="gra solve"):
        await pool.run(print)
    release.set()
    await asyncio.gather(*held)
    assert await pool.run(abs, -1) == 1


@in_a_loop
async def test_a_picture_that_fails_is_reported_once_and_the_controls_live_on():
    explorer, attempts = Shell(), []

    def fail(*_):
        attempts.append(1)
        raise ZeroDivisionError("broken")

    explorer.explorer.easel.compose = fail
    await explorer.session.open(Link(DEFAULT))
    await until(lambda: "broken" in explorer.sheet.parts["notice"])
    await asyncio.sleep(0.3)
    assert len(attempts) < 10
    assert "Generation 1" in explorer.sheet.parts["place"]
    explorer.close()


def failing_once(monkeypatch, owner, name):
    real = getattr(owner, name)

    def fail(*_):
        monkeypatch.setattr(owner, name, real)
        raise ZeroDivisionError("broken")

    monkeypatch.setattr(owner, name, fail)


def on_canvas(canvas):
    return {part: repr(dict(source.data)) for part, source in canvas.sources.items()}


@pytest.mark.parametrize("failing", ["the notes", "the canvas"])
def test_a_picture_that_failed_once_is_drawn_at_the_next_try(monkeypatch, failing):
    @in_a_loop
    async def visit():
        lucky, unlucky = explorers = Shell(), Shell()
        for explorer in explorers:
            explorer.sheet.actions["resize"]({"font": 13, "sizes": {"clusters": [600, 400]}})
            await explorer.session.open(Link(DEFAULT))
            await until(lambda: idle() and not explorer.screen.redraw.busy)  # noqa: B023
        lucky.session.position = start = lucky.session.run.move(lambda run: run.seek("0.0.0"))[0]
        await until(lambda: idle() and not lucky.screen.redraw.busy)
        canvas = unlucky.explorer.easel.canvases["clusters"]
        failing_once(monkeypatch, *((cards, "notes") if failing == "the notes" else (canvas, "show")))
        unlucky.session.position = start
        await until(lambda: "broken" in unlucky.sheet.parts["notice"] and not unlucky.screen.redraw.busy)
        assert on_canvas(canvas) == on_canvas(lucky.explorer.easel.canvases["clusters"])
        for explorer in explorers:
            explorer.close()

    visit()


def test_the_workbench_too_draws_again_what_failed(monkeypatch):
    @in_a_loop
    async def visit():
        lucky, unlucky = WorkbenchPage(print), WorkbenchPage(print)
        failing_once(monkeypatch, parts, "controls")
        for page in (unlucky, unlucky, lucky):
            page.sheet.actions["resize"]({"font": 13, "sizes": {PREFIX + "clusters": [600, 400]}})
            await page.redraw.finish()
        assert "broken" in unlucky.sheet.parts["bench_notice"]
        assert on_canvas(unlucky.easel.canvases["clusters"]) == on_canvas(lucky.easel.canvases["clusters"])

    visit()


@pytest.mark.parametrize("way", ["task", "action", "seeking"])
def test_only_a_refusal_is_advice_and_any_other_error_is_logged(monkeypatch, caplog, way):
    def refuse(*_):
        raise solver.Refusal("Try a smaller one")

    def numpy_fault(*_):
        np.zeros(2) + np.zeros(3)

    async def notice_after(work):
        explorer = Shell()
        session = explorer.session
        if way == "task":
            session.tasks.start(pools.quick.run(work))
        elif way == "action":
            explorer.sheet.actions["work"] = work
            await explorer.sheet._handle_msg({"action": "work"})
        else:
            monkeypatch.setattr(solver.Stepper, "seek", work)
            session.open(Link(DEFAULT, "1.0.0"), start=solver.Stepper.step)
        await until(lambda: session.notice)
        explorer.close()
        return session.notice

    @in_a_loop
    async def visit():
        advice = await notice_after(refuse)
        assert "Try a smaller one" in advice
        assert "went wrong" not in advice
        assert not caplog.records
        assert (await notice_after(numpy_fault)).startswith("Something went wrong: ValueError")
        assert "numpy_fault" in caplog.text

    visit()


@pytest.mark.parametrize(
    ("changes", "pool"),
    [
        ({}, "quick"),
        ({"size": 64, "population": 60}, "heavy"),
        ({"model": "regular", "size": 2500, "population": 2}, "heavy"),
        ({"model": "sk", "size": 120}, "heavy"),
    ],
)
def test_a_large_run_is_made_apart_from_other_visitors_steps(monkeypatch, changes, pool):
    threads = []

    def note_thread(_):
        threads.append(threading.current_thread().name)
        raise solver.Refusal("That is all that the test needs.")

    @in_a_loop
    async def visit():
        await asyncio.wait([Session(lambda: asyncio.sleep(0)).change(replace(DEFAULT, **changes))])

    monkeypatch.setattr(session_module, "Run", note_thread)
    visit()
    assert [name.partition("_")[0] for name in threads] == [pool]


def test_a_run_gets_its_timeline_once_a_full_server_has_room(monkeypatch):
    monkeypatch.setattr(pools, "heavy", pools.Pool("heavy", 1, waiting=0))
    monkeypatch.setattr("gra_viz.pages.explorer.run.HEAVY_WORK", 0)

    @in_a_loop
    async def visit():
        painted, release = asyncio.Event(), threading.Event()
        session = Session(painted.wait)
        await session.open(Link(DEFAULT))
        await until(idle)
        other = asyncio.ensure_future(pools.heavy.run(release.wait, 60))
        await until(lambda: pools.heavy.full)
        painted.set()
        await asyncio.sleep(0.05)
        assert session.run.outline is None
        release.set()
        await other
        await until(lambda: session.notice or (session.run.outline and session.reference))
        assert session.notice == ""

    visit()


@in_a_loop
async def test_a_file_that_lost_a_piece_on_the_way_is_refused():
    explorer = Shell()
    await explorer.sheet._handle_msg({"piece": "MCAx", "start": 0})
    last = {"piece": "IDEK", "start": 8, "action": "upload", "value": {"name": "cut.txt", "size": 9}}
    await explorer.sheet._handle_msg(last)
    await until(lambda: explorer.session.notice)
    assert "cut.txt did not arrive whole" in explorer.session.notice
    explorer.close()
