"""One view of a step as a figure for a slide."""

from __future__ import annotations

from gra_viz.render.drawn_legend import draw_legend, legend_height, text_width
from gra_viz.render.slide import Slide, new_slide
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Box, Key, Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.views import VIEWS, together
from solver.validation import one_of

KINDS = ("png", "svg")
SLIDE = Viewport(1280, 720, 21)
PNG_SCALE = 1.5
MARGIN = 28


def figure_bytes(
    moment: Moment, view: str, kind: str, theme: str = "light", selection: Selection | None = None
) -> bytes:
    """A 16:9 figure of one of `VIEWS`: a PNG of 1920×1080, or an SVG. Any thread may call it."""
    one_of("view", view, tuple(VIEWS))
    one_of("kind", kind, KINDS)
    with new_slide(SLIDE, theme) as slide:
        box = SLIDE.box.inset(MARGIN, 0.6 * MARGIN, MARGIN, 0.6 * MARGIN)
        draw_view(slide, moment, view, box, 1.5 * SLIDE.font, VIEWS[view].legend_column, selection)
        return slide.save(kind, PNG_SCALE)


def draw_view(
    slide: Slide,
    moment: Moment,
    view: str,
    box: Box,
    title_size: float,
    legend_column: float = 0,
    selection: Selection | None = None,
) -> None:
    """A view with its title, caption and legend. Without `legend_column`, the legend goes underneath."""
    font, lettering = slide.viewport.font, slide.lettering
    names, title = together(view), VIEWS[view].title

    def compose(room: Box) -> list[tuple[Picture, Box]]:
        parts = zip(names, room.grid(len(names), 1), strict=True)
        return [
            (VIEWS[name].draw(moment, Viewport(part.width, part.height, font)), part) for name, part in parts
        ]

    room = box.inset(top=1.7 * title_size)
    if legend_column:
        pictures = compose(room.inset(right=legend_column + font))
        top = room.y + (room.height + legend_height(_keys(pictures), legend_column, font, column=True)) / 2
        draw_legend(lettering, _keys(pictures), room.x + room.width - legend_column, top, legend_column, True)
    else:
        # A legend's words depend on the picture's size, so a first draft tells how much room it needs.
        height = legend_height(_keys(compose(room.inset(bottom=3 * font))), room.width, font)
        pictures = compose(room.inset(bottom=height + 0.4 * font))
        draw_legend(lettering, _keys(pictures), room.x, room.y + height, room.width)

    for picture, part in pictures:
        slide.place(picture, part)
        if marks := picture.highlight(moment.level.resolve(selection)):
            slide.place(Picture(picture.viewport, paths=marks), part)
    line = box.top - 0.7 * title_size
    lettering.write(box.x, line, title, title_size, align="left", bold=True)
    caption = pictures[0][0].caption
    spare = box.width - 1.15 * text_width(title, title_size) - font
    size = min(font, font * spare / max(text_width(caption, font), 1))
    lettering.write(box.x + box.width, line, caption, size, align="right")


def _keys(pictures: list[tuple[Picture, Box]]) -> list[Key]:
    return [key for picture, _ in pictures for key in picture.legend]
