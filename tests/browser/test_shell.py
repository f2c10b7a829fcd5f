"""Back, Forward, reloading, and a phone."""

import io

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from gra_viz.app.room import invitation

# The controls on show that are too small for a finger, and whatever reaches past the screen's sides.
AWKWARD = """nodes => nodes.filter(node => {
    const box = node.getBoundingClientRect();
    return box.width && (Math.min(box.width, box.height) < 39.5 || box.left < 0 || box.right > innerWidth);
}).map(node => node.outerHTML.slice(0, 120))"""


def test_back_and_forward_pass_pages_and_stops_and_a_reload_loses_nothing(visit):
    app = visit()
    page, stop = app.page, app.page.locator(".stop-count")
    entries = page.evaluate("history.length")
    app.press("Step")
    stepped = app.settle().address
    app.press("Lesson")
    app.press("Next")
    expect(stop).to_contain_text("2 /")
    app.settle()
    app.press("Workbench")
    app.press("Add a parent")
    expect(app.button("Undo")).to_be_enabled()
    ledger = app.part("bench_ledger").text_content()
    assert page.evaluate("history.length") == entries + 3
    page.go_back()
    expect(stop).to_be_visible()
    page.go_back()
    expect(stop).to_contain_text("1 /")
    page.go_forward()
    expect(stop).to_contain_text("2 /")
    page.evaluate("history.go(-2)")
    app.wait_for(stepped)
    expect(stop).to_be_hidden()

    app.upload(
        "Upload a problem", "ring.txt", "".join(f"{n} {(n + 1) % 400} 1.5\n" for n in range(400)).encode()
    )
    expect(page.get_by_label("Population M")).to_have_value("30")
    page.get_by_label("Convention").select_option("maxcut")
    expect(app.part("reading")).to_contain_text("maxcut:")
    app.press("Dark")
    app.press("Projector")
    expect(app.button("Projector")).to_have_attribute("aria-pressed", "true")
    app.settle(500)
    for _ in range(2):
        page.reload()
        expect(app.part("problem")).to_contain_text("ring.txt", timeout=30_000)
    for name in ("Dark", "Projector"):
        expect(app.button(name)).to_have_attribute("aria-pressed", "true")
    app.press("Projector")
    expect(page.get_by_label("Convention")).to_have_value("maxcut")
    before = app.part("problem").text_content()
    page.get_by_label("Convention").select_option("ocean")
    expect(app.part("problem")).not_to_have_text(before)
    app.press("Workbench")
    expect(app.part("bench_ledger")).to_have_text(ledger)


def test_a_phone_gets_its_own_width_and_large_targets_on_every_page(visit):
    app = visit("page=workbench", viewport=(390, 844), is_mobile=True, has_touch=True)
    page = app.page

    def check():
        assert page.locator("button, select, .file, input[type=text]").evaluate_all(AWKWARD) == []
        assert page.locator(".gra").evaluate_all(
            "all => all.every(one => one.scrollWidth <= one.clientWidth)"
        )

    assert page.evaluate("innerWidth") == 390
    assert page.locator(".top").bounding_box()["height"] < 56
    expect(app.part("bench_ledger")).to_contain_text("1", timeout=30_000)
    check()
    app.press("Experiments")
    expect(page.get_by_text("This is a small run")).to_be_visible(timeout=90_000)
    expect(page.locator("[data-slot=chart0] canvas").first).to_be_visible(timeout=30_000)
    check()
    app.press("Menu")
    app.press("Share")
    # A room listens beyond this machine, so its part is put into this page instead.
    app.part("room").evaluate(
        "(part, html) => part.innerHTML = html", str(invitation("http://192.0.2.7:5006/"))
    )
    check()
    (code,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
    assert code.text == "http://192.0.2.7:5006/"
