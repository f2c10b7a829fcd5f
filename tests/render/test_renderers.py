"""One picture, with one of each primitive, comes out of every renderer."""

import io

import holoviews as hv
import numpy as np
import PIL.Image
import pytest
from markupsafe import Markup

from gra_viz.render.canvas import Canvas, picture_data
from gra_viz.render.html import join, tag
from gra_viz.render.overlay import overlay
from gra_viz.render.slide import new_slide
from gra_viz.scenes import palette
from gra_viz.scenes.picture import Area, Axes, Box, Image, Path, Picture, Viewport, chain, rectangles

VIEWPORT = Viewport(200, 100)
SPOTS = {palette.BLUE: (20, 50), palette.GREEN: (60, 50), palette.RED: (100, 50), palette.PURPLE: (140, 50)}


@pytest.fixture
def picture():
    picture = Picture(VIEWPORT)
    picture.images.append(Image(palette.rgba([palette.BLUE])[None], Box(10, 40, 20, 20)))
    picture.areas.append(Area(*rectangles(50, 40, 70, 60), palette.GREEN))
    picture.paths.append(Path(chain(100, 100), chain(30, 70), palette.RED, 8))
    picture.mark(140, 50, "circle", 20, palette.PURPLE)
    picture.write(180, 50, "<b>")
    return picture


def test_bokeh(picture):
    canvas = Canvas("test")
    canvas.show(picture, picture_data(picture, "light"), "light")
    data = {part: source.data for part, source in canvas.sources.items()}
    assert data["images"]["image"][0].tobytes() == palette.rgba(palette.BLUE).tobytes()
    assert (data["areas"]["colour"], data["paths"]["colour"]) == ([palette.GREEN], [palette.RED])
    assert (data["markers"]["x"], data["texts"]["text"]) == ([140], ["<b>"])
    assert (canvas.figure.x_range.end, canvas.figure.y_range.end) == VIEWPORT[:2]


def test_a_chart_gets_its_margins_without_a_change_of_borders(picture):
    """BokehJS paints at once when a border changes, and fails on the other sources of the same message."""
    canvas, chart = Canvas("test", "left"), Picture(VIEWPORT, axes=Axes("x", (0, 5), "y", (-2, 3)))
    borders = [name for name in canvas.figure.properties() if name.startswith(("min_border", "frame_"))]
    before = [getattr(canvas.figure, name) for name in borders]
    for shown in (picture, chart):
        canvas.show(shown, picture_data(shown, "light"), "light")
        assert [getattr(canvas.figure, name) for name in borders] == before
    assert canvas.figure.x_range.end > 5
    assert canvas.figure.y_range.end > 3
    assert (canvas.figure.below[0].bounds, canvas.figure.left[0].bounds) == ((0, 5), (-2, 3))


def test_holoviews(picture):
    image, area, path, marker, text = overlay(picture, "test")
    assert [type(each) for each in (image, area, path)] == [hv.RGB, hv.Polygons, hv.Path]
    assert (image.bounds.lbrt(), area.range(0), path.range(1)) == ((10, 40, 30, 60), (50, 70), (30, 70))
    assert (marker["fill"].tolist(), text["text"].tolist()) == ([palette.PURPLE], ["<b>"])


def test_matplotlib(picture):
    with new_slide(VIEWPORT, "light") as slide:
        slide.place(picture, VIEWPORT.box)
        pixels = np.array(PIL.Image.open(io.BytesIO(slide.save("png"))))
    assert {palette.css(pixels[y, x]): (x, y) for x, y in SPOTS.values()} == SPOTS
    assert pixels[40:60, 165:195, :3].min() < 100


def test_html_escapes_all_but_markup():
    assert join("<", [Markup("<br>"), None, ("&",)]) == "&lt;<br>&amp;"
    assert (
        tag("p", "<i>", title='"><', css="a", hidden=True, disabled=False, aria_pressed=False)
        == '<p title="&quot;&gt;&lt;" class="a" hidden aria-pressed="false">&lt;i&gt;</p>'
    )
