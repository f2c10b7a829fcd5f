"""The workbench in a browser: edits by mouse and keyboard, and broken labellings caught and located."""

import io
import re

import networkx
import numpy as np
import pytest
from playwright.sync_api import expect

from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.drawing import picture
from gra_viz.pages.workbench.state import WorkbenchState
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Viewport

EXAMPLE = Bench.example()
SIDE = 6
PATIENCE = 30_000


@pytest.fixture
def app(visit):
    return opened(visit("page=workbench"))


def opened(app):
    expect.set_options(timeout=PATIENCE)
    says(app, "sentence", "The opposite corners 0 and 15 share the signature ++")
    return app


def says(app, part, text):
    expect(app.part(f"bench_{part}")).to_contain_text(text)


def drawn(app, canvas, bench=EXAMPLE, **doing):
    """The picture that the canvas should show, once it has been drawn at its present size."""
    viewport = Viewport(*app.viewport(f"bench_{canvas}"))
    app.page.wait_for_function(
        "([name, width]) => Bokeh.documents[0].get_model_by_name(name).x_range.end === width",
        arg=[f"bench_{canvas}", viewport.width],
    )
    return picture(WorkbenchState(bench, bench, **doing), canvas, viewport)


def click(app, canvas, *sites, region=0, **doing):
    """On a site, or half way between two."""
    board = drawn(app, canvas, **doing).regions[region]
    app.point(f"bench_{canvas}", board.x[list(sites)].mean(), board.y[list(sites)].mean())


def check_ledger(app, parents, bonds):
    energies = [-sum(j * spins[one] * spins[other] for (one, other), j in bonds.items()) for spins in parents]
    rows = app.part("bench_ledger").locator("tbody tr").all_inner_texts()
    cells = [row.replace("−", "-").split() for row in rows]
    for column in (1, 3):
        assert [float(row[column]) for row in cells] == pytest.approx(energies, abs=1e-4)


def example_bonds():
    return {(one, other): j for one, other, j in zip(*EXAMPLE.instance.bonds, strict=True)}


def test_the_corners_merge_when_the_bonds_become_long_range(app):
    def corner_names():
        return app.source("bench_clusters.texts", "text")[:16:15]

    says(app, "sentence", "separate clusters")
    assert corner_names() == ["A1", "A2"]
    app.press("periodic")
    says(app, "clusters_header", "5 clusters")
    app.press("long-range")
    says(app, "sentence", "they are one cluster")
    says(app, "graph_header", "4 blocks")
    assert corner_names() == ["A1", "A1"]
    app.press("Reset")
    says(app, "clusters_header", "6 clusters")


def test_clicks_edit_spins_and_bonds_and_the_ledger_follows(app):
    parents, bonds = EXAMPLE.parents.copy(), example_bonds()
    click(app, "parents", 6, region=1)
    says(app, "status", "Flipped site 6 of parent 2")
    parents[1, 6] *= -1
    check_ledger(app, parents, bonds)

    click(app, "tool", 1, 2)
    says(app, "tool_controls", "Bond 1–2 has J = −0.5")
    app.page.get_by_label("New J").fill("2.25")
    app.press("Set J")
    says(app, "status", "Bond 1–2 has J = 2.25")
    check_ledger(app, parents, bonds | {(1, 2): 2.25})
    says(app, "details", "2.25")

    app.press("Undo")
    says(app, "status", "Undone")
    check_ledger(app, parents, bonds)
    app.press("Add a parent")
    says(app, "status", "Parent 4 is a copy of parent 2")
    check_ledger(app, parents[[0, 1, 2, 1]], bonds)

    click(app, "clusters", 5)
    says(app, "details", "Site 5")
    expect(app.part("bench_details").get_by_role("row", name="6 split by parent 2, 4")).to_be_visible()
    for canvas in ("parents", "clusters", "graph"):
        assert palette.SELECTED in app.source(f"bench_{canvas}.highlight", "colour")


def test_the_keyboard_alone_flips_a_spin_and_adds_a_bond(app):
    keyboard, parents = app.page.keyboard, EXAMPLE.parents.copy()
    app.page.get_by_label("From site").focus()
    keyboard.type("0")
    keyboard.press("Tab")
    keyboard.type("15")
    keyboard.press("Tab")
    keyboard.press("Tab")
    keyboard.type("-3\n")
    says(app, "status", "Bond 0–15 has J = −3. Clusters: 6 → 5")
    app.page.get_by_role("textbox", name="Site", exact=True).focus()
    keyboard.type("9\n")
    says(app, "status", "Flipped site 9 of parent 1")
    parents[0, 9] *= -1
    check_ledger(app, parents, example_bonds() | {(0, 15): -3})
    keyboard.type("9\n")
    says(app, "notice", "No site is called “99”")


def test_a_search_grows_from_the_clicked_spin_and_can_be_applied(app):
    app.page.get_by_label("Current parent").select_option("2")
    app.press("Local search")
    says(app, "tool_controls", "Click a spin of parent 3")
    click(app, "tool", 9, tool="search")
    spins = EXAMPLE.parents[2]
    gain = -2 * sum(
        j * spins[one] * spins[other] for (one, other), j in example_bonds().items() if 9 in (one, other)
    )
    says(app, "tool_controls", f"Site 9 is the seed, with a gain of {gain + 0:g}.".replace("-", "−"))
    app.press("Next spin")
    says(app, "tool_controls", "joins: 2 spins")
    assert app.source("bench_gain.markers", "y")[0] == gain
    app.press("End of the search")
    says(app, "tool_controls", "The search has ended")
    energy = re.search(r"H = (\S+)\.", app.part("bench_tool_controls").inner_text())[1]
    app.press("Apply to parent 3")
    says(app, "status", f"to {energy}.")
    assert app.part("bench_ledger").locator("tbody tr").last.inner_text().split()[1] == energy
    assert float(energy.replace("−", "-")) < EXAMPLE.instance.energy(spins)


def label(parents, periodic=True, connected=True):
    """A user's own program, with the mistakes that it might make."""
    signatures = [tuple(column) for column in (parents * parents[0]).T]
    if not connected:
        return np.array([signatures.index(signature) for signature in signatures])
    graph = torus(periodic)
    graph.remove_edges_from([ends for ends in graph.edges if signatures[ends[0]] != signatures[ends[1]]])
    return np.array([min(networkx.node_connected_component(graph, site)) for site in range(SIDE**2)])


def torus(periodic=True):
    return networkx.convert_node_labels_to_integers(
        networkx.grid_2d_graph(SIDE, SIDE, periodic), ordering="sorted"
    )


def sites_under(board, xs, ys):
    return {hit.items[0] for x, y in zip(xs, ys, strict=True) if np.isfinite(x) and (hit := board.hit(x, y))}


@pytest.mark.parametrize(
    ("mistake", "kind"),
    [
        ("wrap forgotten", "Wrongly split"),
        ("connectivity ignored", "Disconnected"),
        ("parent dropped", "Mixed signatures"),
    ],
)
def test_a_broken_labelling_is_caught_and_located(app, mistake, kind):
    parents = np.where(np.random.default_rng(4).random((3, SIDE**2)) < 0.8, 1, -1)
    right = label(parents)
    wrong = {
        "wrap forgotten": label(parents, periodic=False),
        "connectivity ignored": label(parents, connected=False),
        "parent dropped": label(parents[:-1]),
    }[mistake]
    archive = io.BytesIO()
    np.savez(archive, configurations=parents.reshape(3, SIDE, SIDE), labels=right)
    app.press("periodic")
    says(app, "status", "periodic")
    app.upload("Load configurations", "run.npz", archive.getvalue())
    says(app, "tool_controls", "No faults")
    app.upload("Load labels", "mine.csv", "\n".join(f"c{value}" for value in wrong).encode())
    says(app, "status", "Read 36 labels from mine.csv")

    board = drawn(app, "tool", Bench.blank((SIDE, SIDE), True).with_labels(wrong), tool="labels").regions[0]
    paths = zip(*(app.source("bench_tool.paths", column) for column in ("xs", "ys", "colour")), strict=True)
    [marked] = [sites_under(board, xs, ys) for xs, ys, colour in paths if colour == palette.RED]
    faults = app.page.get_by_role("list", name="Faults").get_by_role("button")
    listed = faults.all_inner_texts()
    assert listed and all(text.startswith(kind) for text in listed)
    named = [set(map(int, re.findall(r"\bc([0-9]+)", text))) for text in listed]

    if mistake == "wrap forgotten":
        cut = [
            list(ends) for ends in torus().edges if len(set(right[list(ends)])) < len(set(wrong[list(ends)]))
        ]
        assert marked == set(np.ravel(cut))
        assert set(map(frozenset, named)) == {frozenset(wrong[ends]) for ends in cut}
        culprits = {site for ends in cut if set(wrong[ends]) == named[0] for site in ends}
    else:
        split = {value for value in wrong if len(set(right[wrong == value])) > 1}
        assert set().union(*named) == split == set(wrong[list(marked)])
        kinds = right if mistake == "connectivity ignored" else label(parents, connected=False)
        for value in split:  # all is marked but the largest part, which is taken to be right
            unmarked = [site for site in np.flatnonzero(wrong == value) if site not in marked]
            assert len(set(kinds[unmarked])) == 1
            assert len(unmarked) == np.bincount(kinds[wrong == value]).max()
        assert mistake != "parent dropped" or all("parent 3 splits" in text for text in listed)
        culprits = set(np.flatnonzero(np.isin(wrong, list(named[0]))))

    faults.first.click()
    expect(faults.first).to_have_attribute("aria-pressed", "true")
    outline = board.around(np.isin(np.arange(SIDE**2), list(culprits)))
    for column, expected in zip(("xs", "ys"), outline, strict=True):
        np.testing.assert_allclose(app.source("bench_tool.highlight", column)[-1], expected)


def test_a_failed_load_keeps_the_bench_and_the_example_file_loads_with_labels_as_text(app):
    app.press("Remove this parent")
    says(app, "status", "Removed parent 1")
    app.upload("Load configurations", "<i>bad</i>.csv", b"1,1,1,1\n1,1,<img src=x>,1\n1,1,1,1\n1,1,1,1\n")
    says(app, "notice", "<i>bad</i>.csv, line 2: '<img src=x>' is not a number")
    check_ledger(app, EXAMPLE.parents[1:], example_bonds())

    with app.page.expect_download() as download:
        app.page.get_by_role("link", name="Example file").click()
    content = download.value.path().read_bytes().replace(b",0\n", b",<img src=x>\n")
    app.upload("Load labels", "example.csv", content)
    says(app, "tool_controls", "cluster <img src=x> is in 2 pieces")
    expect(app.part("bench_notice")).to_be_empty()


def test_the_explorers_parents_arrive_with_their_energies(visit):
    app = visit()
    energies = [row.split()[1] for row in app.part("ledger").locator("tbody tr").all_inner_texts()]
    app.press("Debug")
    app.press("Send parents to workbench")
    expect(app.part("bench_ledger").locator("tbody tr td:first-of-type")).to_have_text(
        energies, timeout=PATIENCE
    )
    assert len(energies) > 1


@pytest.mark.parametrize(
    ("viewport", "projector"), [((1366, 768), True), ((1024, 768), False), ((768, 1024), False)]
)
def test_everything_fits_and_only_an_upright_tablet_scrolls_down(visit, viewport, projector):
    app = opened(visit("page=workbench", viewport=viewport))
    if projector:
        app.press("Projector")
        expect(app.button("Projector")).to_have_attribute("aria-pressed", "true")
        app.press("Dark")
        expect(app.part("bench_sentence")).to_have_css("color", "rgb(230, 234, 240)")
    app.press("Local search")
    says(app, "tool_controls", "Click a spin")
    for name in ("parents", "clusters", "tool", "gain", "graph"):
        assert min(app.viewport(f"bench_{name}")[:2]) >= 90, name
    for card in app.page.locator('[data-slot="workbench"] .card:visible').all():
        if viewport[0] < viewport[1]:
            card.evaluate("card => card.scrollIntoView({block: 'center'})")
        box = card.bounding_box()
        assert box["x"] + box["width"] <= viewport[0] and box["y"] + box["height"] <= viewport[1] + 0.5
        assert (
            card.evaluate(
                "card => Math.max(card.scrollHeight - card.clientHeight, card.scrollWidth - card.clientWidth)"
            )
            <= 1
        )
