"""A run as an animated GIF: its first family in detail, then one frame for each generation."""

from __future__ import annotations

import io
import textwrap

from PIL import Image

from gra_viz.export.figures import draw_view
from gra_viz.export.playback import Playback, in_order, spread_out
from gra_viz.render.slide import new_slide
from gra_viz.scenes import narration, palette
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Path, Viewport, rectangles
from gra_viz.scenes.views import standing_in
from solver import Instance
from solver import StepKind as Kind
from solver.stepping.stepper import Cursor
from solver.stepping.timeline import Chapter
from solver.validation import one_of

SCREEN = Viewport(1040, 780, 13)
HEADING = 74
MOST_STAGES, MOST_GROWTH, MOST_GENERATIONS = 20, 9, 8
FIRST_TRIES = 3
"""The values of k that are shown one by one, before the last."""
STAGE_MS, GROWTH_MS, RESULT_MS = 1800, 450, 4000
SAMPLES = 6
"""The frames that the one shared palette is taken from."""


def gif_bytes(
    instance: Instance, population: int, seed: int, *, theme: str = "light", layout: str = "centroid"
) -> bytes:
    one_of("theme", theme, tuple(palette.PAGE))
    playback = Playback(instance, population, seed, layout)
    cursors = storyboard(playback)
    frames = [_frame(playback, cursor, theme) for cursor in cursors]
    durations = [STAGE_MS if cursor.event is None else GROWTH_MS for cursor in cursors[:-1]] + [RESULT_MS]
    return encode_gif(frames, durations, theme)


def encode_gif(frames: list[Image.Image], durations: list[int], theme: str) -> bytes:
    # With one palette and no dithering, what stays still between frames is stored once.
    colours = _palette(frames, theme)
    first, *others = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return file.getvalue()


def storyboard(playback: Playback) -> list[Cursor]:
    """The steps to show. It opens on clusters, since a viewer that does not animate shows the first frame."""
    timeline, result = playback.timeline, playback.places[-1]
    place = Chapter(min(result.generation, 1), 0)
    steps, stages = timeline.steps(place), playback.stages(place)

    # Of the stages that repeat, one will do: the last k tried, and a search that flips if there is one.
    chosen: dict[object, Cursor] = {}
    for cursor in sorted(stages, key=lambda cursor: not _flips(playback, cursor)):
        step = steps[cursor.stage]
        if step.kind is Kind.PARENTS:
            chosen[step.level, 0 if step.level else min(cursor.stage, FIRST_TRIES)] = cursor
        else:
            chosen.setdefault((step.kind, step.level, step.line), cursor)
    cursors = sorted(chosen.values(), key=lambda cursor: steps[cursor.stage].level)[:MOST_STAGES]
    if searches := [cursor for cursor in cursors if _flips(playback, cursor)]:
        cursors += _growth(playback, searches[0])

    generations = range(place.generation, result.generation)
    for number in spread_out(len(generations))[:MOST_GENERATIONS]:
        cursors.append(playback.stages(timeline.closing(generations[number]))[-1])
    return sorted([*cursors, Cursor(result, 0)], key=in_order)


def _flips(playback: Playback, cursor: Cursor) -> bool:
    search = playback.timeline.steps(cursor.place)[cursor.stage].search
    return search is not None and len(search.flips) > 0


def _growth(playback: Playback, cursor: Cursor) -> list[Cursor]:
    """The first spins of the largest cluster that a search flips, and its flip."""
    search = playback.timeline.steps(cursor.place)[cursor.stage].search
    assert search is not None
    flip = max(search.flips.tolist(), key=lambda event: search.growth(event).best_size)
    seed = flip - len(search.growth(flip).sites)
    return [cursor._replace(event=event) for event in [*range(seed, flip)[: MOST_GROWTH - 1], flip]]


def _frame(playback: Playback, cursor: Cursor, theme: str) -> Image.Image:
    moment = playback.moment(cursor)
    room = SCREEN.box.inset(4, 4, 4, HEADING)
    wide, low = round(0.6 * room.width), round(0.41 * room.height)
    boxes = {
        "clusters": room.inset(bottom=low, right=room.width - wide),
        "graph": room.inset(bottom=low, left=wide),
        "search": room.inset(top=room.height - low, right=room.width - wide),
        "generations": room.inset(top=room.height - low, left=wide),
    }
    with new_slide(SCREEN, theme) as slide:
        families = playback.timeline.family_count(moment.step.generation)
        for row, (text, size, bold) in enumerate(_heading(moment, families)):
            slide.lettering.write(14, SCREEN.height - 16 - 22 * row, text, size, align="left", bold=bold)
        for view, box in boxes.items():
            card = box.inset(3, 3, 3, 3)
            border = (palette.BLUE, 2.5) if view == moment.concern else (palette.GREY, 0.5)
            corners = rectangles(card.x, card.y, card.x + card.width, card.top)
            slide.lettering.paths.append(Path(*corners, *border))
            draw_view(slide, moment, standing_in(view, moment), card.inset(8, 4, 8, 4), 1.15 * SCREEN.font)
        return Image.open(io.BytesIO(slide.save("png"))).convert("RGB")


def _heading(moment: Moment, families: int) -> list[tuple[str, float, bool]]:
    where = f"{narration.breadcrumb(moment.step, families)}    {narration.sizes(moment.step)}"
    lines = textwrap.wrap(narration.sentence(moment.step), 104, max_lines=2, placeholder=" …")
    return [(where, 14, True), *((line, 17.5, False) for line in lines)]


def _palette(frames: list[Image.Image], theme: str) -> Image.Image:
    samples = [frames[number] for number in spread_out(len(frames))[:SAMPLES]] + [frames[-1]]
    width, height = frames[0].size
    sheet = Image.new("RGB", (width, height * len(samples)))
    for number, frame in enumerate(samples):
        sheet.paste(frame, (0, number * height))
    colours = sheet.quantize(255, Image.Quantize.FASTOCTREE)
    # Quantizing averages near colours, which would set the page off from the one that it is shown on.
    entries, page = colours.getpalette() or [], palette.rgba(palette.PAGE[theme])[:3].tolist()
    place = 3 * colours.tobytes()[0]
    entries[place : place + 3] = page
    colours.putpalette(entries)
    return colours
