"""The frames of the offline page: which steps it holds, and how they are stored.

The store is gzipped lines of JSON. A line is one value, stored once however many frames use it, and others
refer to it by its line number. The last line lists the frames in the run's order.
"""

from __future__ import annotations

import gzip
import hashlib
import io
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from gra_viz.export.playback import Playback, in_order, spread_out
from gra_viz.render import markup
from gra_viz.render.canvas import picture_data
from gra_viz.render.html import join
from gra_viz.scenes import narration
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.views import VIEWS, standing_in
from solver.stepping.stepper import Cursor
from solver.stepping.timeline import Chapter

VIEWPORTS = {
    "clusters": Viewport(620, 320),
    "graph": Viewport(430, 320),
    "search": Viewport(260, 205),
    "gain": Viewport(340, 205),
    "generations": Viewport(430, 205),
}
"""The views that a page holds, at their sizes in a window of 1366×768. The browser scales the pictures to any other."""

MOST_BYTES = 4_500_000
"""Compressed. With base64 and BokehJS, that makes a page of under 8 MB."""
MOST_WORK = 40_000_000
FRAME_WORK = 3_000
"""Work is the count of numbers drawn, plus this for each frame: a bound on time that no clock affects."""
MOST_EVENTS = 2_400
"""Steps inside searches. A run has thirty or more for each stage, and few of them are ever looked at."""


class Store:
    """The compressed lines of a page, each written once."""

    def __init__(self) -> None:
        self.file = io.BytesIO()
        self.work = 0
        self._stream = gzip.GzipFile(fileobj=self.file, mode="wb", compresslevel=6, mtime=0)
        self._lines: dict[bytes, int] = {}

    def put(self, value: object) -> int:
        """The line that holds `value`."""
        text = json.dumps(value, separators=(",", ":")).encode()
        key = hashlib.blake2b(text, digest_size=12).digest()
        return self._lines[key] if key in self._lines else self._add(key, text)

    def put_column(self, column: Any, exact: bool) -> int | list[int]:
        """The line of a data source's column; or, for a column of arrays, the line of each."""
        if isinstance(column, np.ndarray):
            return self._put_array(column, exact)
        if column and isinstance(column[0], np.ndarray):
            return [self._put_array(array, exact) for array in column]
        self.work += len(column)
        return self.put(column)

    def close(self) -> bytes:
        self._stream.close()
        return self.file.getvalue()

    def _put_array(self, array: np.ndarray, exact: bool) -> int:
        """Pixels are kept in tenths, which as whole numbers are quick to write and compress well."""
        self.work += array.size
        about = f"{array.dtype.char}{array.shape}{exact}".encode()
        key = hashlib.blake2b(about + array.tobytes(), digest_size=12).digest()
        if key in self._lines:
            return self._lines[key]
        values, gaps = array.ravel(), np.isnan(array).ravel()
        form = "colours" if array.dtype == np.uint32 else "numbers" if exact else "tenths"
        if form == "tenths":
            values = np.rint(10 * np.where(gaps, 0, values)).astype(int)
        content = {form: np.where(gaps, None, values).tolist(), "shape": array.shape}  # type: ignore[call-overload]
        return self._add(key, json.dumps(content, separators=(",", ":")).encode())

    def _add(self, key: bytes, text: bytes) -> int:
        self._stream.write(text + b"\n")
        self._lines[key] = len(self._lines)
        return self._lines[key]


class Recording:
    """As many steps as the bounds allow: the run's outline first, then stages, then steps inside searches."""

    def __init__(self, playback: Playback, start: Cursor, theme: str) -> None:
        self._playback, self._start, self._theme = playback, start, theme
        self._store = Store()
        self._frames: dict[Cursor, dict[str, Any]] = {}
        self._steady: tuple[object, dict[str, int]] = (None, {})
        self._whole: dict[
            Chapter, list[Cursor]
        ] = {}  # the chapters that have all their stages, and their searches
        self._searches = 0  # of those that have all their steps

        places = playback.places
        for cursor in (start, start._replace(event=None), Cursor(places[0], 0), Cursor(places[-1], 0)):
            self._record(cursor)
        generations = spread_out(places[-1].generation + 1)
        self._take((playback.stages(playback.timeline.closing(number))[-1] for number in generations), 0.2)
        self._take_chapters([start.place], 0.7)
        opening = [cursor for cursor in self._whole.get(start.place, ()) if cursor.stage >= start.stage]
        self._take(playback.events(opening[0])[:MOST_EVENTS] if opening else (), 0.5)
        families = [place for place in places if place.generation]
        self._take_chapters(sorted(families, key=lambda place: place.number), 0.95)
        self._take_chapters([place for place in places if not place.generation], 1.0)
        self._take_searches()

    @property
    def note(self) -> str:
        """What was left out, if anything."""
        places, timeline = self._playback.places, self._playback.timeline
        if len(self._whole) < len(places):
            families = [place for place in places if place.generation and place < timeline.closing(place[0])]
            whole = sum(place in self._whole for place in families)
            detail = f", with every stage of {whole:,} of the {len(families):,} families" if whole else ""
            return f"Thinned to {narration.count(len(self._frames), 'step')}{detail}."
        searches = sum(map(len, self._whole.values()))
        if self._searches < searches:
            return f"Thinned: every stage, and {self._searches:,} of {searches:,} searches spin by spin."
        return ""

    def close(self) -> bytes:
        cursors = sorted(self._frames, key=in_order)
        frames = [self._frames[cursor] for cursor in cursors]
        self._store.put({"start": cursors.index(self._start), "frames": frames})
        return self._store.close()

    def _take(self, cursors: Iterable[Cursor], share: float) -> bool:
        """Record steps until `share` of a bound is used. True if all of them went in."""
        for cursor in cursors:
            if cursor not in self._frames:
                if self._store.work > share * MOST_WORK or self._store.file.tell() > share * MOST_BYTES:
                    return False
                self._record(cursor)
        return True

    def _take_chapters(self, places: list[Chapter], share: float) -> None:
        for place in places:
            stages = self._playback.stages(place)
            if not self._take(stages, share):
                return
            steps = self._playback.timeline.steps(place)
            self._whole[place] = [cursor for cursor in stages if steps[cursor.stage].search]

    def _take_searches(self) -> None:
        """Whole ones, from the opening step onwards and then those before it."""
        room = MOST_EVENTS
        searches = sorted((cursor for cursors in self._whole.values() for cursor in cursors), key=in_order)
        for search in sorted(searches, key=lambda cursor: in_order(cursor) < in_order(self._start)):
            events = self._playback.events(search)
            if len(events) > room:
                continue
            if not self._take(events, 1.0):
                return
            room -= len(events)
            self._searches += 1

    def _record(self, cursor: Cursor) -> None:
        moment, store, timeline = self._playback.moment(cursor), self._store, self._playback.timeline
        step, level = moment.step, moment.recalled.level
        store.work += FRAME_WORK + step.frames[0].instance.size

        # While a cluster grows, only the search's own pictures and the sentence change.
        state = (cursor.place, cursor.stage, cursor.event is None, step.configurations.tobytes())
        if state != self._steady[0]:
            steady = {name: self._picture(moment, name)[0] for name in ("clusters", "graph", "generations")}
            parts = {
                "where": narration.breadcrumb(step, timeline.family_count(step.generation)),
                "sizes": narration.sizes(step),
                "flag": narration.flag(step),
                "code": markup.pseudo_code(step),
                "ledger": markup.ledger(level),
            }
            parts = {name: join(part) for name, part in parts.items()}
            self._steady = state, {"pictures": store.put(steady), "parts": store.put(parts)}

        gain, picture = self._picture(moment, "gain")
        search, _ = self._picture(moment, "search", picture)
        last = cursor.stage == len(timeline.steps(cursor.place)) - 1
        closing = cursor.place >= timeline.closing(step.generation)
        rank = 0 if cursor.event is not None else 1 if not last else 2 if not closing else 3
        content = {"search": search, "gain": gain, "concern": moment.concern, **self._steady[1]}
        self._frames[cursor] = {
            "address": step.address,
            "rank": rank,  # the largest step size that stops here: spin, stage, family or generation
            "line": store.put(content | {"sentence": narration.sentence(step)}),
        }

    def _picture(self, moment: Moment, name: str, beside: Picture | None = None) -> tuple[int, Picture]:
        """The picture `beside` shares this one's legend."""
        store, view = self._store, VIEWS[standing_in(name, moment)]
        picture = view.draw(moment, VIEWPORTS[name])
        sources = {
            part: store.put(
                {key: store.put_column(column, bool(picture.axes)) for key, column in data.items()}
            )
            for part, data in picture_data(picture, self._theme).items()
        }
        content = {
            "sources": sources,
            "viewport": picture.viewport,
            "axes": picture.axes,
            "title": view.title,
            "caption": picture.caption,
            "legend": store.put(markup.legend(picture.legend + (beside.legend if beside else []))),
        }
        return store.put(content), picture
