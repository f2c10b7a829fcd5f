"""A faulty case in a notebook: the workbench's pictures as one image, which needs no server or script."""

from __future__ import annotations

import base64
import math

from gra_viz.pages.workbench import pictures
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.cases import bench_of, case_words
from gra_viz.render.drawn_legend import draw_legend
from gra_viz.render.html import tag
from gra_viz.render.slide import new_slide
from gra_viz.scenes.picture import Box, Picture, Viewport
from solver import FaultyCase

WIDTH, FONT, MARGIN = 840, 13, 12
TITLE, LEGEND, CLUSTERS = 28, 44, 220
"""Heights, in pixels."""


def faulty_case_html(case: FaultyCase) -> str:
    """`solver` finds this through the entry point `faulty_case` of the group `solver.display`."""
    image = base64.b64encode(_png(bench_of(case))).decode()
    return str(
        tag(
            "div",
            (tag("p", line) for line in case_words(case)),
            tag(
                "img",
                src=f"data:image/png;base64,{image}",
                alt="The parents, your clusters and the right ones",
                width=WIDTH,
                style="max-width: 100%; height: auto",
            ),
            tag("pre", case.traceback) if case.traceback else None,
        )
    )


def _png(bench: Bench) -> bytes:
    k, width = len(bench.parents), WIDTH - 2 * MARGIN
    tall = 170 if k <= 5 else 110 * math.ceil(k / 8)
    while len(pictures.shown_parents(bench, Viewport(width, tall, FONT), 0)) < k:
        tall += 110
    lower = MARGIN + LEGEND + CLUSTERS + TITLE
    with new_slide(Viewport(WIDTH, lower + 2 * FONT + tall + TITLE + MARGIN, FONT), "light") as slide:

        def card(title: str, picture: Picture, x: float, y: float) -> None:
            box = Box(x, y, picture.viewport.width, picture.viewport.height)
            if bench.faults:
                picture.paths += pictures.fault_marks(bench, 0, picture)
            slide.place(picture, box)
            slide.lettering.write(x, box.top + TITLE / 2, title, 1.15 * FONT, align="left", bold=True)
            draw_legend(slide.lettering, picture.legend, x, y, box.width)

        parents = pictures.parents_picture(bench, Viewport(width, tall, FONT), None)
        card("Parents", parents, MARGIN, lower + 2 * FONT)
        cards = {"Your clusters": pictures.labels_picture} if bench.labels else {}
        cards["The right clusters"] = pictures.clusters_picture
        step = (WIDTH - MARGIN) / len(cards)
        for place, (title, draw) in enumerate(cards.items()):
            picture = draw(bench, Viewport(step - MARGIN, CLUSTERS, FONT))
            card(f"{title}: {picture.caption}", picture, MARGIN + place * step, MARGIN + LEGEND)
        return slide.save("png", 2)
