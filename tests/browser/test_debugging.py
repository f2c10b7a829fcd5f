from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from gra_viz.runs.presets import DEFAULT
from solver import breakpoints
from tests.browser.headless import (
    assert_shows,
    click_site,
    components,
    number,
    raised_parents,
    stepper,
    table,
)

FIELD = replace(DEFAULT, size=20, population=12, field=0.2)
QUERY = "size=20&population=12&field=0.2"


def at_depth(visit, depth):
    app = visit(QUERY)
    run = stepper(app, FIELD)
    if depth > 1:
        step = run.run_until(lambda step: step.kind == "renormalized" and step.level == depth - 1)
        app.open(f"{app.page.url.split('?')[0]}?{QUERY}&step={step.address}")
    return app, run.instance, raised_parents(run.current)


def deselect(app):
    """A selection dims all of the graph but its neighbours."""
    app.page.keyboard.press("Escape")
    expect(app.part("program")).to_contain_text("The algorithm")
    app.settle()


def lit(app):
    return [name for name in ("clusters", "graph", "search") if app.source(f"{name}.highlight", "xs")]


@pytest.mark.parametrize("depth", [1, 2])
def test_a_site_a_block_and_an_edge_explain_themselves(visit, depth):
    app, instance, parents = at_depth(visit, depth)
    clusters = components(instance, parents)
    bonds = list(zip(*(part.tolist() for part in instance.bonds), strict=True))

    site = 19  # at the periodic edge
    click_site(app, site, 20)
    expect(app.part("program")).to_contain_text(f"Site {site}")
    shown = table(app)
    signs = {1: "+", -1: "−"}
    assert shown["spin in each parent"] == [" ".join(signs[spin] for spin in parents[:, site])]
    assert shown["signature"] == [" ".join(signs[spin] for spin in parents[0, site] * parents[1:, site])]
    for neighbour in (0, 18, 39, 399):
        splitters = [
            str(n + 1)
            for n, row in enumerate(parents)
            if row[site] * row[neighbour] != parents[0, site] * parents[0, neighbour]
        ]
        assert shown[str(neighbour)] == [
            f"split by parent {', '.join(splitters)}" if splitters else "same cluster"
        ]
    assert lit(app) == ["clusters", "graph", "search"]

    deselect(app)
    x, y, size = (app.source("graph.markers", column) for column in ("x", "y", "size"))
    node = int(np.argmax(size))
    app.point("graph", x[node], y[node])
    expect(app.part("program")).to_contain_text("internal energy")
    shown = table(app)
    members = {
        int(label)
        for key, (labels,) in shown.items()
        if key.endswith("members")
        for label in labels.split(",")
    }
    assert members in clusters
    assert len(members) == max(map(len, clusters))
    inside = sum(j * parents[0, u] * parents[0, v] for u, v, j in bonds if {u, v} <= members)
    assert number(shown["internal energy"][0]) == pytest.approx(-inside, rel=1e-5)
    assert number(shown["field hA"][0]) == pytest.approx(
        sum(instance.fields[i] * parents[0, i] for i in members), rel=1e-5
    )

    deselect(app)
    ends = np.array(
        [
            part
            for axis in ("xs", "ys")
            for part in [np.concatenate(app.source("graph.paths", axis)).reshape(-1, 3)[:, :2]]
        ],
        float,
    )
    longest = np.hypot(*np.diff(ends, axis=2)[..., 0]).argmax()
    app.point("graph", *ends[:, longest].mean(axis=1))
    expect(app.part("program")).to_contain_text("Coupling")
    shown = table(app)
    listed = {
        tuple(map(int, key.split("–"))): number(row[2]) for key, row in shown.items() if key[0].isdigit()
    }
    one, other = (next(cluster for cluster in clusters if end in cluster) for end in next(iter(listed)))
    terms = {
        (u, v): j * parents[0, u] * parents[0, v]
        for u, v, j in bonds
        if (u in one and v in other) or (u in other and v in one)
    }
    assert listed == pytest.approx(terms, rel=1e-3)
    assert (
        number(shown["sum"][2])
        == number(shown["JAB in the solver"][0])
        == pytest.approx(sum(terms.values()), rel=1e-3)
    )
    assert lit(app) == ["clusters", "graph", "search"]

    ledger = table(app, "ledger")
    for parent, energy in enumerate(instance.energy(parents), 1):
        assert [number(ledger[str(parent)][column]) for column in (0, 2)] == pytest.approx(
            [energy] * 2, rel=1e-5
        )


def test_hover_is_linked_and_the_ladder_leads_to_any_level(visit):
    app, instance, _ = at_depth(visit, 2)
    click_site(app, 45, 20, click=False)
    expect(app.part("clusters_header")).to_contain_text("site 45 in")
    assert lit(app) == ["clusters", "graph", "search"]

    step = stepper(app, FIELD).current
    sizes = [
        len(components(instance, step.lift(blocks.parents, depth)))
        for depth, blocks in enumerate(step.renormalizations)
    ]
    app.press("Ladder")
    expect(app.part("clusters_header")).to_contain_text(f"400 > {sizes[0]} > {sizes[1]}")
    width, height, _ = app.viewport("clusters")
    app.settle().point("clusters", width / 2, height / 2)
    expect(app.part("graph_header")).to_contain_text(f"{sizes[0]} blocks")
    x, y = (app.settle().source("graph.markers", axis) for axis in "xy")
    app.point("graph", x[0], y[0])
    expect(app.part("program")).to_contain_text("at level 2, in")

    app.press("Population")
    expect(app.part("search_legend")).to_contain_text("overlap")
    assert app.settle().source("search.markers", "marker").count("star") == len(step.frames[0].parents)


def test_continue_stops_at_the_breakpoints_of_the_headless_stepper(visit):
    app = visit(QUERY)
    run = stepper(app, FIELD)
    app.press("Debug")
    app.page.get_by_label("Check invariants").check()
    app.page.get_by_label("On a new best energy").check()
    app.page.wait_for_timeout(300)
    app.press("Continue")
    app.wait_for(run.run_until(breakpoints.new_best()).address)

    app.page.get_by_label("On a new best energy").uncheck()
    app.page.get_by_label("Site flipped").fill("123")
    app.page.keyboard.press("Enter")
    app.page.wait_for_timeout(300)
    app.press("Continue")
    app.wait_for(run.run_until(breakpoints.site_flipped(123)).address)

    depth = len(run.current.renormalizations)
    app.press("Watch these clusters form")
    expect(app.part("sentence")).to_contain_text("2 parents cut")
    step = stepper(app.settle(), FIELD).current
    assert len(step.renormalizations) == depth
    assert_shows(app, step)
    expect(app.part("choice_legend")).to_contain_text("barrier 15")
    app.press("Send parents to workbench")
    expect(app.button("Workbench")).to_have_attribute("aria-pressed", "true")
