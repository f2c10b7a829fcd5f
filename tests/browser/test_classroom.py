import csv
import io
import re
import sys
from pathlib import Path

import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.harness import App, served
from tests.browser.headless import assert_shows, click_site, stepper

CLIPPED = """root => {
    const clipped = [];
    for (const node of [root, ...root.querySelectorAll('.card, .legend, .card > header, .row, .where')]) {
        const spills = node.scrollWidth > node.clientWidth + 2 || node.scrollHeight > node.clientHeight + 3;
        if (node.clientWidth && spills) clipped.push(node.className + ' ' + (node.dataset.part ?? ''));
    }
    return clipped;
}"""


def download(app, name, view=None):
    app.press("Share")
    if view:
        app.page.get_by_label("View to download").select_option(label=view)
    with app.page.expect_download(timeout=90_000) as started:
        app.press(name)
    return Path(started.value.path()).read_bytes()


def drawn(app):
    return [
        app.source(f"{view}.{part}", column)
        for view in ("clusters", "graph")
        for part, column in (("images", "image"), ("markers", "x"), ("highlight", "colour"))
    ]


def test_a_copied_link_shows_the_same_picture(visit):
    app = visit(permissions=["clipboard-read", "clipboard-write"])
    app.press("Step")
    app.page.get_by_label("Graph layout").select_option("spring")
    click_site(app.settle(), 50, 12)
    app.press("Enlarge signature clusters")
    app.page.mouse.move(0, 0)
    app.page.wait_for_url("**view=clusters**")
    app.press("Share")
    app.press("Copy link")
    expect(app.part("notice")).to_contain_text("clipboard")
    other = visit(app.page.evaluate("navigator.clipboard.readText()").partition("?")[2])
    assert other.address == app.settle().address
    assert drawn(other)[:3] == drawn(app)[:3]
    for part in ("program", "graph_header"):
        assert other.part(part).inner_html() == app.part(part).inner_html()


def test_bad_fields_in_a_link_are_shown_as_text_and_the_rest_applies(visit):
    app = visit("size=9&couplings=<img src=x onerror=alert(1)>&step=1.0.99999&lesson=400")
    expect(app.part("problem")).to_contain_text("9×9")
    for words in ("couplings=<img src=x", "no step '1.0.99999'", "lesson=400"):
        expect(app.part("notice")).to_contain_text(words)
    assert app.page.locator("img").count() == 0
    assert "12×12" in visit("model=regular&size=5&degree=3").part("problem").inner_text()


def test_a_saved_run_reopens_with_its_upload(visit):
    app = visit()
    app.upload("Upload a problem", "named.csv", b"u,v,J\n<b>a</b>,b,1\nb,c,-1\nc,d,1\nd,<b>a</b>,1\n")
    expect(app.part("problem")).to_contain_text("named.csv")
    app.settle().press("Back")
    content, address = download(app.settle(), "Save run"), app.address

    other = visit()
    other.press("Share")
    other.upload("Open a saved run", "run.json", content)
    expect(other.part("problem")).to_contain_text("named.csv")
    other.wait_for(address)
    assert drawn(other.settle()) == drawn(app)
    other.press("Debug")
    other.page.get_by_label("Inspect site").fill("<b>a</b>")
    other.page.keyboard.press("Enter")
    expect(other.part("program")).to_contain_text("Site <b>a</b>")


def test_downloads(visit):
    app = visit()
    run, names = stepper(app), {}
    exec(download(app, "Python snippet"), names)
    assert names["step"] == run.current
    spins = [int(row["spin"]) for row in csv.DictReader(io.StringIO(download(app, "Spins (CSV)").decode()))]
    assert run.instance.energy(spins) == pytest.approx(run.current.energies.min())
    rows = list(csv.DictReader(io.StringIO(download(app, "History (CSV)").decode())))
    assert [(int(row["size"]), float(row["best"])) for row in rows] == [
        (row.size, row.best) for row in run.finish().history
    ]
    assert download(app, "PNG").startswith(b"\x89PNG")
    assert re.search(b"(?s)<svg.*Generations", download(app, "SVG", "Generations"))
    assert 100_000 < len(download(app, "Offline page (HTML)")) < 10_000_000


@pytest.mark.parametrize("viewport", [(1366, 768), (1920, 1080)])
def test_everything_fits_without_scrolling(visit, viewport):
    app = visit(viewport=viewport)
    screen = app.page.locator(".gra").first
    assert screen.evaluate(CLIPPED) == []
    font = app.viewport("clusters")[2]
    app.press("Projector")
    expect(app.page.get_by_label("Preset")).to_be_hidden()
    assert app.settle().viewport("clusters")[2] > 1.15 * font
    assert screen.evaluate(CLIPPED) == []


def test_a_tablet_can_step_and_inspect(visit):
    app = visit(viewport=(820, 1180), has_touch=True)
    run = stepper(app)
    app.button("Step").tap()
    assert_shows(app, run.step("stage"))
    assert app.button("Step").bounding_box()["height"] >= 36
    box = app.page.locator('[data-slot="clusters"]').bounding_box()
    app.page.touchscreen.tap(box["x"] + 0.6 * box["width"], box["y"] + 0.65 * box["height"])
    expect(app.part("program")).to_contain_text("Site")
    assert app.page.locator(".gra").first.evaluate("node => node.scrollWidth <= node.clientWidth")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, scheme):
    app = visit("select=block.5", color_scheme=scheme)
    expect(app.button("Dark")).to_have_attribute("aria-pressed", str(scheme == "dark").lower())
    for name in ("Problem", "Debug", "Lesson", "Workbench", "Experiments", "Share"):
        app.press(name)
        app.page.wait_for_timeout(1500)
        found = Axe().run(app.settle().page).response["violations"]
        serious = [
            (name, rule["id"], node["html"][:150])
            for rule in found
            for node in rule["nodes"]
            if rule["impact"] in ("serious", "critical")
        ]
        assert serious == []


def test_tab_reaches_the_transport(visit):
    app = visit()
    run = stepper(app)
    for _ in range(60):
        app.page.keyboard.press("Tab")
        if app.button("Step").evaluate("node => node.matches(':focus')"):
            break
    for _ in range(2):  # and the focus survives a step
        app.page.keyboard.press("Enter")
        app.wait_for(run.step("stage").address)


def test_gra_explore_serves_a_file_and_a_lost_connection_leads_back(chromium, tmp_path):
    (tmp_path / "ring.txt").write_text("".join(f"{n} {(n + 1) % 40} {n % 3 - 1.5}\n" for n in range(40)))
    command = [sys.executable, "-m", "gra_viz.cli", "explore", str(tmp_path / "ring.txt"), "--no-browser"]
    app = App(chromium)
    with served(command, "/", tmp_path / "log") as server:
        app.open(server.url)
        expect(app.part("problem")).to_contain_text("ring.txt: 40 spins")
        expect(app.page.locator("meta[name=viewport]")).to_have_count(1)
        listening = [
            link.laddr.ip
            for link in psutil.Process(server.process.pid).net_connections()
            if link.status == "LISTEN"
        ]
        assert listening == ["127.0.0.1"]
        first = app.address
        app.press("Back")
        address = app.settle().address
        assert (address != first, app.problems) == (True, [])
    link = app.page.get_by_role("link", name="Reopen this step")
    expect(link).to_be_visible()
    with served(command, "/", tmp_path / "log", port=int(server.url.split(":")[2][:-1])):
        link.click()
        expect(link).to_be_hidden()
        app.wait_for(address)
    app.close()
