"""The fold of one family as an animated GIF."""

from __future__ import annotations

import io

import numpy as np
from PIL import Image

from gra_viz.export.animation import encode_gif
from gra_viz.render.drawn_legend import draw_legend, legend_height
from gra_viz.render.slide import new_slide
from gra_viz.scenes.fold import fold_keys, fold_of
from gra_viz.scenes.fold_film import Film
from gra_viz.scenes.fold_still import draw_fold
from gra_viz.scenes.fold_tiers import Tier
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Picture, Viewport
from solver.errors import Refusal

SCREEN = Viewport(880, 540, 16)
RATE = 12.5
MOST_FRAMES = 170
"""Frames a second, and in all. A deep recursion plays faster, so that the file stays small."""
REST_MS, END_MS = 1100, 3500


def fold_gif_bytes(moment: Moment, theme: str = "light") -> bytes:
    """The whole film of the moment's family, with a rest after each beat."""
    film, tiers = fold_of(moment)
    if not tiers:
        raise Refusal(
            f"nothing folds at step {moment.step.address}, as it has no parents that shrink the problem: "
            "choose another step or a larger population"
        )
    rate = min(RATE, MOST_FRAMES / film.ends[-1])
    times, durations = [0.0], [REST_MS]
    for beat, end in zip(film.beats, film.ends, strict=True):
        count = max(2, round(beat.seconds * rate))
        times += np.linspace(end - beat.seconds, end, count + 1)[1:].tolist()
        durations += [round(1000 / RATE)] * (count - 1) + [REST_MS]
    durations[-1] = END_MS
    # The loop opens on the patches, since a viewer that does not animate shows the first frame.
    order = np.roll(np.arange(len(times)), -times.index(film.ends[0])).tolist()
    return encode_gif(
        [_frame(film, tiers, times[n], theme) for n in order], [durations[n] for n in order], theme
    )


def _frame(film: Film, tiers: list[Tier], time: float, theme: str) -> Image.Image:
    room, keys = SCREEN.box.inset(14, 8, 18, 14), fold_keys(tiers)
    with new_slide(SCREEN._replace(font=0.85 * SCREEN.font), theme) as slide:
        height = legend_height(keys, room.width, slide.viewport.font)
        draw_legend(slide.lettering, keys, room.x, room.y + height, room.width)
        room = room.inset(bottom=height + 6)
        picture = Picture(Viewport(room.width, room.height, SCREEN.font))
        draw_fold(picture, film, tiers, time)
        slide.place(picture, room)
        return Image.open(io.BytesIO(slide.save("png"))).convert("RGB")
