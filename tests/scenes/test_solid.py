"""The solid, against brute force, networkx and its own exported pixels."""

import io
import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import solver
from gra_viz import plots
from gra_viz.render.slide import new_slide
from gra_viz.runs.outline import open_at_first_renormalization
from gra_viz.runs.settings import Settings
from gra_viz.scenes.look import Look, Turn
from gra_viz.scenes.moment import SceneCache
from gra_viz.scenes.picture import Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.solid_shape import CORNERS, NORMALS, recentring, surface
from gra_viz.scenes.views import VIEWS

ROOM = Viewport(400, 400)


def run_on(**settings):
    run = solver.Stepper(Settings(**{"size": 6, "dim": 3} | settings).instance(), 8, 1)
    open_at_first_renormalization(run)
    return run


def solid_of(run, view="clusters", **look):
    moment = replace(SceneCache(run.instance).moment(run), look=Look(solid=True, **look))
    picture = VIEWS[view].draw(moment, ROOM)
    return picture, picture.regions[0]


@pytest.mark.parametrize("seed", range(12))
def test_recentring_joins_a_body_that_straddles_the_edges(seed):
    random, shape = np.random.default_rng(seed), np.array([5, 7, 6])
    steps = NORMALS[random.integers(6, size=(20, 14))].cumsum(axis=1)
    walk = next(walk for walk in steps if (np.ptp(walk, axis=0) < shape - 1).all())
    bodies = np.full(shape, -1)
    bodies[tuple(((walk + random.integers(9, size=3)) % shape).T)] = 0
    for anchor in (None, int(bodies.argmax())):
        cells = np.argwhere(np.roll(bodies, recentring(bodies, anchor), (0, 1, 2)) == 0)
        assert nx.is_connected(nx.grid_graph(shape[::-1].tolist()).subgraph(map(tuple, cells.tolist())))
    cells = np.argwhere(np.roll(bodies, recentring(bodies), (0, 1, 2)) == 0)
    assert (abs(cells.mean(axis=0) - (shape - 1) / 2) <= 1).all()


def test_no_roll_cuts_fewer_bonds():
    def cuts(bodies, shift):
        rolled = np.roll(bodies, shift, (0, 1, 2))
        ends = [(rolled.take(0, axis), rolled.take(-1, axis)) for axis in range(3)]
        return sum(((first == last) & (first >= 0)).sum() for first, last in ends)

    for bodies in np.random.default_rng(0).integers(-1, 2, (5, 3, 4, 5)):
        assert cuts(bodies, recentring(bodies)) == min(cuts(bodies, shift) for shift in np.ndindex(3, 4, 5))


def test_the_faces_are_the_squares_that_only_one_cube_has():
    filled = np.random.default_rng(1).random((3, 5, 4)) < 0.5
    expected = set()
    for cell in np.argwhere(filled).tolist():
        corners = list(itertools.product(*((part, part + 1) for part in cell)))
        for axis, end in np.ndindex(3, 2):
            expected ^= {frozenset(corner for corner in corners if corner[axis] == cell[axis] + end)}
    faces = surface(filled)
    squares = (faces.cells[:, None] + CORNERS[faces.sides]).tolist()
    assert len(squares) == len(expected)
    assert {frozenset(map(tuple, square)) for square in squares} == expected


@pytest.mark.parametrize("turn", [Turn(), Turn(200, -35), Turn(90, 0)])
def test_a_click_and_the_still_both_show_the_first_cube_on_the_ray(turn):
    picture, solid = solid_of(run_on(), turn=turn)
    with new_slide(ROOM, "light") as slide:
        slide.place(picture, ROOM.box)
        pixels = np.array(Image.open(io.BytesIO(slide.save("png"))))[::-1, :, :3]
    cells, met = np.argwhere(solid.filled), 0
    for x, y in np.random.default_rng(2).integers(90, 310, (150, 2)):
        origin = solid.shape / 2 + solid.axes[:, :2] @ (np.array([x, y]) + 0.5 - 200) / solid.scale
        planes = (np.array([cells, cells + 1]) - origin) / (solid.axes[:, 2] + 1e-12)
        far, near = planes.min(axis=0).max(axis=1), planes.max(axis=0).min(axis=1)
        if (far < near).any():
            site = solid.sites[tuple(cells[np.where(far < near, near, -np.inf).argmax()])]
            assert solid.level.owner[picture.hit(x + 0.5, y + 0.5).items[0]] == solid.level.owner[site]
            if (pixels[y - 1 : y + 2, x - 1 : x + 2] == pixels[y, x]).all():  # away from seams and wires
                assert np.ptp(pixels[y, x] / solid.colours[site, :3]) < 0.02  # Shading keeps the hue.
                met += 1
    assert met > 30
    assert picture.hit(1, 1) is None
    assert all(picture.hit(x, y) for x, y in zip(*solid.targets(), strict=True))


def test_it_shows_the_largest_blocks_or_the_selected_one_or_the_growing_cluster():
    run = run_on()
    clusters = run.current.blocks.clusters
    picture, solid = solid_of(run)
    sizes = np.bincount(clusters)
    assert sizes[clusters[solid.shown]].min() >= sizes[clusters[~solid.shown]].max()
    chosen = Selection("block", (int(np.flatnonzero(~solid.shown)[0]),))
    assert picture.highlight(solid.level.resolve(chosen))
    assert (solid_of(run, selection=chosen)[1].shown == (clusters == clusters[chosen.items[0]])).all()
    step = run.run_until(lambda step: step.growth and len(step.growth.sites) > 3, by="spin")
    assert (solid_of(run, "search")[1].shown == np.isin(step.owners(), step.growth.sites)).all()


@pytest.mark.parametrize("settings", [{"size": 2}, {"size": 3, "periodic": False, "field": 1.0}])
def test_every_stage_has_a_solid(settings):
    run = run_on(**settings)
    run.seek("0.0.0")
    while True:
        for view in ("clusters", "search"):
            picture, solid = solid_of(run, view)
            assert picture.areas and solid.shown.any()
        if run.current.kind == "result":
            break
        run.step("stage")


def test_a_notebook_turns_the_solid_and_refuses_one_that_does_not_exist():
    run = run_on(size=3)
    one, other = (plots.view(run, "clusters", solid=solid).Polygons.I for solid in (True, (100, 10)))
    assert one.range(0) != other.range(0)
    for source, view, solid, words in [
        (run, "graph", True, "not to graph"),
        (run, "search", (1, np.nan), "two angles"),
        (run_on(dim=2), "clusters", True, "a 2D lattice"),
    ]:
        with pytest.raises(solver.Refusal, match=words):
            plots.view(source, view, solid=solid)


@pytest.mark.parametrize("instance", range(6))
def test_each_of_the_largest_blocks_has_a_colour_of_its_own(instance):
    picture, solid = solid_of(run_on(instance_seed=instance))
    colours = [key.colours for key in picture.legend if key.symbol == "cell"]
    assert len(set(colours)) == len(colours) == len(np.unique(solid.colours[solid.shown], axis=0))
