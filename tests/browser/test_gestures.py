"""Zooming, the keyboard and Follow mode, driven as a visitor would."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=30_000)


def window(app, field="zoom"):
    """The window in the address, once the server has drawn it and the preview has given way."""
    expect(app.page.locator(".preview:visible")).to_have_count(0)
    app.settle(400)
    return [
        float(part) for part in parse_qs(urlsplit(app.page.url).query).get(field, ["1,.5,.5"])[0].split(",")
    ]


def lattice(app):
    """The large lattice as (left, top, side) on the page, before any zoom."""
    x, y, side = max(
        zip(*(app.source("clusters.images", key) for key in ("x", "y", "dw")), strict=True),
        key=lambda box: box[2],
    )
    holder = app.page.locator('[data-slot="clusters"]').bounding_box()
    return holder["x"] + x, holder["y"] + holder["height"] - y - side, side


def selected_site(app, x, y):
    app.page.mouse.click(x, y)
    expect(app.part("program")).to_contain_text("Site")
    site = int(re.search(r"Site (\d+)", app.part("program").inner_text())[1])
    app.page.keyboard.press("Escape")
    expect(app.part("program")).to_contain_text("The algorithm")
    return site


def test_the_wheel_a_drag_and_the_keys_move_every_lattice_and_the_link(visit):
    app = visit("size=32&population=6")
    left, top, side = lattice(app)
    mouse, keys, x, y = app.page.mouse, app.page.keyboard, left + side * 8.5 / 32, top + side * 12.5 / 32
    mouse.move(x, y)
    mouse.wheel(0, -500)
    expect(app.button("Show the whole picture")).to_have_count(2)  # The local search has zoomed too.
    assert window(app)[0] == pytest.approx(4)
    assert selected_site(app, x, y) == 12 * 32 + 8

    mouse.down()
    mouse.move(x + 2 * side / 8, y + side / 8, steps=5)
    mouse.up()
    moved = window(app)
    assert "select" not in app.page.url
    assert selected_site(app, x, y) == 11 * 32 + 6

    keys.press("ArrowRight")
    assert window(app) == moved
    keys.press("Shift+ArrowRight")
    keys.press("+")
    assert window(app) == pytest.approx([8, moved[1] + 1 / 16, moved[2]], abs=1e-3)
    assert window(app, "graph_zoom")[0] == 1
    app.open(app.page.url)
    app.button("Show the whole picture").first.click()
    expect(app.button("Show the whole picture")).to_have_count(0)
    assert window(app)[0] == 1

    app.page.locator('[data-slot="clusters"]').focus()
    keys.press("Shift+Tab")
    keys.press("Tab")
    sites = []
    for arrow in ("ArrowRight", "ArrowRight", "ArrowDown"):
        before = app.part("pointed").text_content()
        keys.press(arrow)
        expect(app.part("pointed")).not_to_have_text(before)
        sites.append(int(re.search(r"site (\d+)", app.part("pointed").text_content())[1]))
    assert (sites[1] - sites[0], sites[2] - sites[1]) == (1, 32)
    keys.press("Enter")
    expect(app.part("program")).to_contain_text(f"Site {sites[2]}")


def test_a_phone_follows_the_steps_in_one_column_and_zooms_by_pinch(visit):
    app = visit("step=1.0.5", viewport=(390, 844), is_mobile=True, has_touch=True)
    cards = app.page.locator("[data-card]:visible")
    expect(cards).to_have_attribute("data-card", "clusters")
    assert app.page.locator(".gra").first.evaluate("root => [innerWidth, root.scrollWidth]") == [390, 390]
    for name in ("Step", "Follow", "Take the tour"):
        assert min(app.button(name).bounding_box()[side] for side in ("width", "height")) >= 40
    expect(app.part("sentence")).to_be_in_viewport()

    left, top, side = lattice(app)
    touch = app.context.new_cdp_session(app.page)
    for kind, reach in (("touchStart", 20), ("touchMove", 30), ("touchMove", 60), ("touchEnd", 0)):
        points = [{"x": left + side / 2 + way * reach, "y": top + side / 2} for way in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(app.button("Show the whole picture")).to_be_visible()
    assert window(app) == pytest.approx([3, 0.5, 0.5], abs=0.03)

    app.press("Step")
    expect(cards).not_to_have_attribute("data-card", "clusters")
    expect(cards).to_have_count(1)
    app.press("Follow")
    expect(cards).to_have_count(4)
    app.press("Take the tour")
    expect(app.page.get_by_role("heading", name="One frustrated square")).to_be_visible()
