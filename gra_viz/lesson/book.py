"""A lesson as the data that the browser plays: its contents, and a packed page for each stop."""

from __future__ import annotations

import base64
import gzip
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gra_viz.lesson.figure import Plate
from gra_viz.lesson.plates import Plates
from gra_viz.lesson.staging import Staged, drawing, stage, steps_ahead
from gra_viz.lesson.stops import BUILT_IN, Stop, parse_lesson, read_lesson
from gra_viz.lesson.typeset import typeset
from gra_viz.render.html import source
from gra_viz.render.lively import PLAYERS, PLAYERS_CSS, to_json
from gra_viz.render.markup import CARDS_CSS
from gra_viz.runs import links
from gra_viz.runs.links import Link, ViewOptions
from gra_viz.scenes import narration
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.views import VIEWS, standing_in, together
from solver.errors import Refusal

STATIC = Path(__file__).with_name("static")
SCRIPT = PLAYERS + source(STATIC / "stage.js", STATIC / "lesson.js")
STYLE = CARDS_CSS + source(STATIC / "lesson.css") + PLAYERS_CSS
"""The lesson's app, which the live page and the offline file share."""

MOST_BYTES = 1_500_000
"""A stop's slider gets no further step once its pictures weigh this much."""


class Book:
    """One lesson file. Each stop's page is built when it is first asked for, and then kept."""

    def __init__(self, name: str, content: bytes) -> None:
        self._name, self._lesson = name, parse_lesson(name, content)
        self.stops = [stop for stop, _ in self._lesson]
        self.contents = [{"name": stop.name, "title": stop.title, "was": stop.was} for stop in self.stops]
        self.pages: dict[int, str] = {}
        self.links: dict[int, Link] = {}  # what each page that is built opens in the explorer

    def page(self, index: int) -> str:
        """JSON, gzipped and in base64. Raises a Refusal naming the file, the stop and the cause."""
        if index not in self.pages:
            try:
                staged = stage(*self._lesson[index])
                with drawing(staged.stop):
                    content = to_json(_page(staged))
            except Refusal as error:
                raise Refusal(f"{self._name}: stop {index + 1}: {error}") from error
            self.links[index] = staged.link
            self.pages[index] = base64.b64encode(gzip.compress(content.encode(), 6, mtime=0)).decode()
        return self.pages[index]


_book = lru_cache(maxsize=4)(Book)


def open_book(path: Path = BUILT_IN) -> Book:
    """The file is read each time, so that a teacher's edit shows on reloading."""
    return _book(path.name, read_lesson(path))


def _page(staged: Staged) -> dict[str, Any]:
    stop, link, _, figure = staged
    plates = Plates()

    def pack(plate: Plate) -> dict[str, Any]:
        return plates.pack(plate.label, [plate.draw])

    if figure:
        pictures = {
            "slider": figure.slider,
            "plates": [pack(plate) for plate in figure.plates],
            "revealed": figure.answer and pack(figure.answer),
        }
    else:
        pictures = {"slider": "Step", "plates": _steps(staged, plates), "revealed": None}
    return {
        **_words(stop),
        "link": links.to_query(link),
        **pictures,
        "shared": plates.shared,
    }


def _words(stop: Stop) -> dict[str, Any]:
    prose = {key: typeset(getattr(stop, key)) for key in ("text", "question", "answer", "notes")}
    choices = [typeset(choice, inline=True) for choice in stop.choices]
    return {**prose, "choices": choices, "correct": stop.correct}


def _steps(staged: Staged, plates: Plates) -> list[dict[str, Any]]:
    """For a stop without a figure: its view of its own step and of the next few, each with its answer."""
    view, packed = staged.link.view, []
    for moment, answer in steps_ahead(staged):
        card = view.enlarged_card or next((VIEWS[tab].card for tab in sorted(view.tabs)), moment.concern)
        draws = [
            partial(_draw, name, moment, view) for name in together(standing_in(view.shown(card), moment))
        ]
        plate = plates.pack(narration.sentence(moment.step), draws)
        packed.append(plate | {"answer": typeset(answer)})
        if plates.weight > MOST_BYTES:
            break
    return packed


def _draw(name: str, moment: Moment, view: ViewOptions, viewport: Viewport) -> Picture:
    picture = VIEWS[name].live(replace(moment, future=()), viewport)  # The question may be what comes next.
    picture.paths += picture.highlight(moment.recalled.level.resolve(view.selection))
    return picture
