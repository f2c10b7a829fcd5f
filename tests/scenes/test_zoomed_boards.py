import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

import solver
from gra_viz.scenes import palette
from gra_viz.scenes.look import Look
from gra_viz.scenes.moment import SceneCache
from gra_viz.scenes.picture import Box, Image, Viewport, chain
from gra_viz.scenes.views import VIEWS
from gra_viz.scenes.zoom import Window, clip_image, clip_lines

INSTANCES = {
    "small": lambda: solver.edwards_anderson(12),
    "large": lambda: solver.edwards_anderson(60),
    "fields": lambda: solver.edwards_anderson(9, periodic=False, field=0.5),
    "chain": lambda: solver.edwards_anderson(90, 1, field=0.5),
    "cube": lambda: solver.edwards_anderson(6, 3),
    "4D": lambda: solver.edwards_anderson(4, 4),
    "graph": lambda: solver.random_regular(80),
}
CARD, PHONE, WIDE = Viewport(640, 300), Viewport(370, 430), Viewport(1300, 520, 17)


@cache
def moment(name, kind="renormalized"):
    instance = INSTANCES[name]()
    run = solver.Stepper(instance, 10)
    if kind == "spin_added":
        run.run_until(lambda step: step.kind == kind and len(step.growth.sites) == 6)
    else:
        while run.step("stage").kind != kind:
            pass
    return SceneCache(instance).moment(run)


def draw(moment, view="clusters", viewport=CARD, **look):
    return VIEWS[view].draw(replace(moment, look=Look(**look)), viewport)


def words(picture):
    return " | ".join(key.text for key in picture.legend)


def written(picture):
    return [(x, y, text, group) for group in picture.texts for x, y, text in zip(*group[:3], strict=True)]


@cache
def true_width(text):
    """Per pixel of font size, in the font of the exported figures."""
    font = FontProperties(family="DejaVu Sans", size=100)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 100


def colour_at(images, x, y):
    found = []
    for pixels, box in images:
        if box.holds(x, y):
            rows, columns, _ = pixels.shape
            found.append(
                pixels[int((box.top - y) / box.height * rows), int((x - box.x) / box.width * columns)]
            )
    return [palette.css(colour) for colour in found]


def test_clipped_lines_are_the_sampled_points_that_lie_inside():
    random, box, along = np.random.default_rng(0), Box(2.5, 1.5, 5, 4), np.linspace(0, 1, 2001)[:, None]
    for trial in range(300):
        ends = random.uniform(0, 10, (2, 2)) if trial % 2 else random.integers(0, 10, (2, 2)).astype(float)
        points = ends[0] + along * (ends[1] - ends[0])
        inside = points[(abs(points - (5, 3.5)) <= (2.51, 2.01)).all(axis=1)]
        x, y = clip_lines(chain(*ends[:, 0]), chain(*ends[:, 1]), box)
        if len(inside) == 0:
            assert len(x) == 0 or np.hypot(x[1] - x[0], y[1] - y[0]) < 0.01
        else:
            assert np.column_stack([x, y])[:2] == pytest.approx(inside[[0, -1]], abs=0.01)


def test_clipping_never_joins_separate_lines():
    x, y = clip_lines(chain([1, 3], [1, 3]), chain([-5, -5], [9, 9]), Box(0, 0, 4, 4))
    assert x[~np.isnan(x)].tolist() == [1, 1, 3, 3]
    assert y[~np.isnan(y)] == pytest.approx([0, 4, 0, 4], abs=0.02)


def test_a_clipped_image_shows_the_same_colour_once_inside_and_nothing_outside():
    random = np.random.default_rng(1)
    for _ in range(60):
        pixels = random.integers(0, 256, (*random.integers(1, 9, 2), 4), np.uint8)
        image, box = (
            Image(pixels, Box(1, 2, 12, 9)),
            Box(*random.uniform(-2, 12, 2), *random.uniform(0.2, 12, 2)),
        )
        parts = clip_image(image, box)
        for x, y in random.uniform(0, 14, (60, 2)):
            assert colour_at(parts, x, y) == (colour_at([image], x, y) if box.holds(x, y) else [])


@pytest.mark.parametrize("name", INSTANCES)
def test_labels_never_overlap_and_a_name_lies_on_its_own_cluster(name):
    random, level, names = np.random.default_rng(2), moment(name).level, 0
    for viewport, scale in itertools.product((CARD, PHONE, WIDE), (1, 1.4, 2.1, 3, 4.6, 8, 13, 20)):
        picture = draw(moment(name), viewport=viewport, zoom=Window(scale, *random.random(2)))
        texts = written(picture)
        x, y, width, size = np.array(
            [(x, y, true_width(text) * group.size, group.size) for x, y, text, group in texts]
        ).T
        touch = (2 * abs(x[:, None] - x) < width[:, None] + width) & (
            2 * abs(y[:, None] - y) < size[:, None] + size
        )
        assert touch.sum() == len(texts), (viewport, scale)
        assert (x - width / 2).min() >= 0
        assert (x + width / 2).max() <= viewport.width
        for (x, y, text, _), half in zip(texts, width / 2, strict=True):
            if text in level.names:
                names += 1
                for end in (x - half, x + half):
                    assert level.names[level.owner[picture.hit(end, y).items[0]]] == text
    assert names > 20


def test_a_cluster_that_is_partly_in_view_is_named_there():
    level, partly = moment("small").level, 0
    for corner in itertools.product((0, 1), repeat=2):
        picture = draw(moment("small"), viewport=WIDE, zoom=Window(1.2, *corner))
        board, texts = picture.regions[-1], [text for _, _, text, _ in written(picture)]
        for block in np.flatnonzero(np.bincount(level.owner[board.visible]) >= 3):
            assert texts.count(level.names[block]) == 1
            partly += not board.visible[level.anchors[block]]
    assert partly


def test_detail_appears_as_it_fits_and_the_legend_follows():
    stages = [
        draw(moment("large"), viewport=Viewport(900, 420), zoom=Window(scale)) for scale in (1, 4, 8, 15)
    ]
    marks = ("piece 2", "in a cell", "J > 0", "its J")
    assert [[mark for mark in marks if mark in words(picture)] for picture in stages] == [
        [],
        ["piece 2"],
        ["in a cell", "J > 0"],
        ["in a cell", "its J"],
    ]
    assert not stages[0].markers
    assert all(text.startswith("parent") for _, _, text, _ in written(stages[0]))

    first, second, coupling = moment("large").level.geometry.instance.bonds
    board, numbers = stages[-1].regions[-1], 0
    for x, y, text, _ in written(stages[-1]):
        if not text[0].isalpha():
            bond = np.nanargmin(
                np.hypot(
                    (board.x[first] + board.x[second]) / 2 - x, (board.y[first] + board.y[second]) / 2 - y
                )
            )
            assert float(text.replace("−", "-")) == pytest.approx(coupling[bond], abs=0.06)
            numbers += 1
    assert numbers == 24  # the inner bonds of 4×4 sites


@pytest.mark.parametrize("name", ["small", "fields", "cube"])
@pytest.mark.parametrize("zoom", [Window(), Window(2.3, 0.31, 0.77)])
def test_parents_are_drawn_against_the_first_or_raw_in_one_image_each(name, zoom):
    parents = moment(name).level.parents.astype(int)
    for raw in (False, True):
        picture = draw(moment(name), viewport=WIDE, zoom=zoom, raw=raw)
        titles = [text for _, _, text, _ in written(picture) if text.startswith("parent")]
        assert len(picture.panes) == len(titles) + 1
        assert len({pane.window for pane in picture.panes}) == 1
        assert len(picture.images) <= len(titles) + 9
        assert ("differs" in words(picture)) != raw
        for title, board in zip(titles, picture.regions, strict=False):
            parent = parents[int(title.split()[1]) - 1]
            flip = -1 if name != "fields" and parent @ parents[0] < 0 else 1
            wanted = np.where(flip * parent == parents[0], palette.AGREES, palette.DIFFERS)
            wanted = np.where(parent > 0, palette.UP, palette.DOWN) if raw else wanted
            for site in np.flatnonzero(board.visible)[::3]:
                assert colour_at(picture.images, board.x[site], board.y[site]) == [wanted[site]]


def test_large_clusters_are_stronger_in_colour_than_single_sites():
    level = moment("large").level
    strength = np.linalg.norm(level.colours[:, :3] - palette.rgba(palette.PAPER)[:3].astype(float), axis=1)
    assert np.median(strength[level.sizes >= 12]) > 2.5 * np.median(strength[level.sizes == 1])


@pytest.mark.parametrize(("name", "count"), [("cube", 6), ("4D", 16)])
def test_each_slice_is_named_above_itself(name, count):
    picture, geometry = draw(moment(name), viewport=WIDE), moment(name).level.geometry
    labels = [(x, y, text) for x, y, text, _ in written(picture) if "z" in text]
    assert len(labels) == count
    for x, y, text in labels:
        site = picture.hit(x, y - picture.regions[-1].cell).items[0]
        assert [int(digit) for digit in text if digit.isdigit()] == geometry.coordinates[site, :-2].tolist()


def test_unsatisfied_bonds_are_marked_one_by_one_only_where_there_is_room():
    def marks(picture):
        return sum(len(path.x) // 3 for path in picture.paths if path.colour == palette.RED)

    small, large = moment("fields", "spin_added"), moment("large", "spin_added")
    first, second, coupling = small.step.instance.bonds
    spins = small.step.growth.spins
    assert marks(draw(small, "search")) == (coupling * spins[first] * spins[second] < 0).sum()
    whole, close = draw(large, "search"), draw(large, "search", zoom=Window(5))
    assert (marks(whole), bool(marks(close))) == (0, True)
    for picture in (whole, close):
        shapes = {group.shape for group in picture.markers}
        assert "unsatisfied" in words(picture)
        assert ("unstable" in words(picture), "seed" in words(picture)) == (
            "diamond" in shapes,
            "star" in shapes,
        )
