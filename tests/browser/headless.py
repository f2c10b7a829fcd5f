"""What the page should show, worked out without it."""

import re

import networkx as nx
import numpy as np
from playwright.sync_api import expect

import solver
from gra_viz.runs.presets import DEFAULT
from gra_viz.scenes import palette
from gra_viz.scenes.narration import sentence

expect.set_options(timeout=30_000)


def stepper(app, settings=DEFAULT, instance=None):
    run = solver.Stepper(instance or settings.instance(), settings.population, settings.seed)
    run.seek(app.address)
    return run


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


def components(instance, parents):
    graph = nx.empty_graph(instance.size)
    first, second, _ = instance.bonds
    together = np.ptp(parents[:, first] * parents[:, second], axis=0) == 0
    graph.add_edges_from(zip(first[together].tolist(), second[together].tolist(), strict=True))
    return list(nx.connected_components(graph))


def raised_parents(step):
    depth = len(step.renormalizations)
    return step.lift(step.renormalizations[-1].parents, depth - 1)


def assert_shows(app, step):
    """The words, the patches in the small lattices, the colours in the large one, and the graph's nodes."""
    app.wait_for(step.address)
    expect(app.part("sentence")).to_contain_text(sentence(step)[:-1])
    instance = step.frames[0].instance
    side = round(instance.size**0.5)
    images = [
        np.reshape(image, (side, side))[::-1].ravel()
        for image in app.source("clusters.images", "image")
        if len(image) == instance.size
    ]
    if not step.renormalizations and len(step.configurations) == 1:
        assert np.array_equal(images[-1] == images[-1].max(), step.configurations[0] == 1)
        return
    parents = raised_parents(step) if step.renormalizations else step.configurations[:12]
    titles = (re.fullmatch(r"(?:parent|no\.) (\d+)", text) for text in app.source("clusters.texts", "text"))
    drawn = [int(title[1]) - 1 for title in titles if title]
    assert len(images) == len(drawn) + 1
    if drawn != list(range(len(parents))):  # Those that would be too small to read are left out.
        assert len(parents) > 6
        expect(app.part("clusters_header")).to_contain_text(f"({len(drawn)} parents drawn)")
    for image, parent in zip(images, parents[drawn], strict=False):
        flip = -1 if not instance.fields.any() and parent.astype(int) @ parents[0] < 0 else 1
        assert np.array_equal(
            image == palette.rgba(palette.DIFFERS).view(np.uint32), flip * parent != parents[0]
        )
    if not step.renormalizations:
        return
    first, second, _ = instance.bonds
    assert np.array_equal(
        images[-1][first] == images[-1][second], np.ptp(parents[:, first] * parents[:, second], axis=0) == 0
    )
    assert len(app.source("graph.markers", "x")) == len(components(instance, parents))


def click_site(app, site, side, click=True):
    """In the large lattice, which is the largest image of the clusters view."""
    x, y, size = (app.source("clusters.images", column) for column in ("x", "y", "dw"))
    main = int(np.argmax(size))
    cell, (row, column) = size[main] / side, divmod(site, side)
    app.point("clusters", x[main] + (column + 0.5) * cell, y[main] + (side - row - 0.5) * cell, click)


def table(app, part="program"):
    """The rows of a part's tables, by their first cells."""
    rows = (
        app.part(part)
        .locator("tr")
        .evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")
    )
    return {row[0]: row[1:] for row in rows}
