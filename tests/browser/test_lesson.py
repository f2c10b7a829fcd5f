"""The lesson's app, in the offline file and on the live page."""

import json
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.harness import App
from gra_viz.export.lesson import lesson_html
from gra_viz.lesson.stops import checked_lesson, find_stop
from tests.browser.headless import stepper

SAMPLES = Path(__file__).parents[1] / "samples"
SPILLS = """root => [root, root.querySelector('.stop-words')].some(node =>
    node.scrollWidth > node.clientWidth + 1 || (innerWidth > 760 && node.scrollHeight > node.clientHeight + 1))"""
PAINTED = """canvas => new Set(new Uint32Array(
    canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size > 8"""


def at(app, name):
    expect(app.page.locator(f'.lesson[data-stop="{name}"]')).to_be_visible(timeout=60_000)


def violations(page):
    found = Axe().run(page).response["violations"]
    return [(rule["id"], node["html"][:150]) for rule in found for node in rule["nodes"]]


def test_the_live_lesson_and_the_file_that_it_shares(visit, chromium, tmp_path):
    lesson = checked_lesson()
    stops = [stop for stop, _ in lesson]
    old = json.loads((SAMPLES / "links-v1.json").read_text())[0]["query"]  # It has lesson=5, and a step.
    app, first = visit(old), find_stop(stops, 5)
    second, link = lesson[stops.index(first) + 1]
    at(app, first.name)
    expect(app.part("notice")).to_be_empty()
    app.page.keyboard.press("PageDown")
    at(app, second.name)
    app.page.wait_for_url(f"**page=lesson**lesson={second.name}**")
    app.press("Open in the explorer")
    expect(app.button("Step")).to_be_visible()
    run = stepper(app.settle(), link.settings)
    expected = type(run)(run.instance, run.population, run.seed)
    expected.seek(link.step) if link.step else second.seek(expected)
    assert run.current == expected.current
    for stop in (second, first):
        app.page.go_back()
        at(app, stop.name)
    app.press("Share")
    with app.page.expect_download(timeout=180_000) as started:
        app.press("The whole lesson (HTML)")
    started.value.save_as(path := tmp_path / "lesson.html")
    assert path.stat().st_size < 6_000_000

    app, requests = App(chromium, (1280, 720), reduced_motion="reduce"), []
    page, root = app.page, app.page.locator(".lesson")
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    app.press("Projector")
    for stop in stops:
        at(app, stop.name)
        expect(page.get_by_role("heading", level=2)).to_have_text(stop.title)
        if stop.answer:
            app.press("Show the answer")
            expect(page.locator(".stop-answer")).not_to_be_empty()
        page.wait_for_function(PAINTED, arg=page.locator(".stop-picture canvas").first.element_handle())
        assert not root.evaluate(SPILLS), stop.name
        if stop is not stops[-1]:
            app.press("Next")
    page.set_viewport_size({"width": 390, "height": 844})
    for stop in reversed(stops):
        at(app, stop.name)
        assert not root.evaluate(SPILLS), stop.name
        page.keyboard.press("ArrowLeft")
    assert (requests, app.problems) == ([path.as_uri()], [])
    app.close()


def test_stored_data_still_play_and_a_teacher_s_text_stays_text(chromium, tmp_path):
    data = json.loads((SAMPLES / "lesson-page-1.json").read_text())
    (path := tmp_path / "lesson.html").write_text(lesson_html(data), encoding="utf-8")
    app = App(chromium, reduced_motion="reduce")
    page = app.page
    page.goto(f"{path.as_uri()}#patches")
    at(app, "patches")
    canvas = page.locator("canvas")
    before = canvas.evaluate("node => node.toDataURL()")
    page.get_by_label("Step").press("ArrowRight")
    assert canvas.evaluate("node => node.toDataURL()") != before
    page.keyboard.press("PageUp")
    at(app, "count")
    expect(page.get_by_role("heading", level=2)).to_have_text("Counting <b>bonds</b>")
    expect(page.locator(".stop-text")).to_contain_text("</script><img src=x>")
    expect(page.get_by_role("link")).to_have_attribute(
        "href", re.compile(r"^http://localhost:5006/\?.*size=6.*step=")
    )
    app.press("36")
    expect(page.locator(".stop-answer")).to_be_empty()
    page.keyboard.press("a")
    assert page.locator(".stop-choices button").evaluate_all(
        "all => all.map(one => one.dataset.verdict)"
    ) == ["wrong", "right"]
    assert violations(page) == []
    expect(page.get_by_text("On a torus")).to_be_hidden()
    for key in "nd":
        page.keyboard.press(key)
    expect(page.get_by_text("On a torus")).to_be_visible()
    expect(page.locator(".lesson")).to_have_attribute("data-theme", "dark")
    assert violations(page) == []
    page.go_back()
    at(app, "patches")
    assert app.problems == []
    app.close()
