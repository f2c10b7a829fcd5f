"""The solid's gestures, the map of the recursion, and the transport on a phone."""

import re

from playwright.sync_api import expect


def test_the_solid_turns_and_the_map_leads_to_a_call(visit):
    app = visit("size=6&dim=3&population=12&solid=1&view=clusters")
    page, solid = app.page, app.page.locator("[data-slot=clusters] [data-player=solid]")
    expect(solid).to_have_attribute("data-turn", "32,24")
    box = solid.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    # A step that arrives in the middle of a drag leaves the turn alone, and the drag selects nothing.
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 20, steps=3)
    expect(solid).not_to_have_attribute("data-turn", "32,24")
    app.button("Back").dispatch_event("click")
    app.settle()
    turn = solid.get_attribute("data-turn")
    assert turn != "32,24"
    page.mouse.up()
    expect(page).to_have_url(re.compile("turn=" + turn.replace(",", "(,|%2C)")))
    assert "select=" not in page.url
    page.mouse.click(x, y)
    expect(page).to_have_url(re.compile("select=block"))
    expect(solid).to_have_attribute("data-turn", turn)

    chart = page.locator("gra-calls")
    call = chart.locator(".call").nth(1)
    call.hover()
    expect(chart.get_by_role("tooltip")).to_contain_text("Generation 1, family 1, a call at level")
    call.click()
    app.wait_for(call.evaluate("call => call.step"))
    assert abs(chart.locator(".now").bounding_box()["x"] - call.bounding_box()["x"]) < 4
    assert chart.get_attribute("chart") is None  # The browser has it, so steps travel without it.

    page.set_viewport_size({"width": 390, "height": 844})
    expect(app.button("Over")).to_be_hidden()
    assert page.get_by_label("Transport", exact=True).bounding_box()["height"] < 115
    for control in [
        *map(app.button, ("Back", "Step", "Play", "More controls")),
        page.get_by_label("Timeline"),
    ]:
        assert min(control.bounding_box()[side] for side in ("width", "height")) >= 40
    before = app.address
    app.press("More controls")
    app.press("Out")
    expect(page.locator("html")).not_to_have_attribute("data-step", before)
