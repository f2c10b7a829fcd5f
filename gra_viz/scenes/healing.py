"""The population against the best known state: each patch is a domain that is still the wrong way round."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import narration, palette
from gra_viz.scenes.boards import small_boards
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Key, Picture, Viewport

MOST_BOARDS = 24
MOST_SITES = 120_000
"""All boards together, so that a step stays quick."""


def healing_view(moment: Moment, viewport: Viewport) -> Picture:
    step, geometry, reference = moment.step, moment.scenes.geometry, moment.best_known
    frame = step.frames[0]
    breeding = step.family is not None and step.generation > 0
    spins, energies = (frame.old.spins, frame.energies) if breeding else (step.configurations, step.energies)
    count = min(len(energies), _boards_that_fit(geometry, viewport))
    shown = np.argsort(energies, kind="stable")[np.linspace(0, len(energies) - 1, count).round().astype(int)]

    if step.family is not None and not breeding:
        caption = f"start {step.family + 1}"
    else:
        some = f"{count} of {len(energies):,}" if count < len(energies) else f"{count} alive"
        caption = f"generation {step.generation - breeding}, {some}"
    picture = Picture(viewport, caption)
    titles = [_excess(energy - reference.energy, reference.noise) for energy in energies[shown]]
    boards = small_boards(picture, geometry, viewport.box, titles, moment.look.zoom)
    parents = set(frame.parents).intersection(shown.tolist()) if breeding else set()
    for board, member in zip(boards, shown.tolist(), strict=True):
        board.fill_against(spins[member], reference.spins, frame.symmetric)
        board.frame(*((palette.BLUE, 2.5) if member in parents else (palette.GREY, 1.0)))

    known = "the best state found" if moment.reference else "the best so far"
    picture.legend = [
        Key("cell", (palette.DIFFERS,), f"differs from {'a ground state' if reference.exact else known}"),
        Key("", (), "number: excess energy"),
    ]
    if parents:
        picture.legend.append(Key("line", (palette.BLUE,), "parent"))
    if count < len(energies):
        picture.legend.append(Key("", (), "best to worst"))
    return picture


def _excess(energy: float, noise: float) -> str:
    return "0" if energy <= noise else "+" + narration.number(energy, 6 if energy >= 999.5 else 3)


def _boards_that_fit(geometry: Geometry, viewport: Viewport) -> int:
    """Each needs room for its title, and about a pixel for each site."""
    width = max(5 * viewport.font, min(geometry.columns, 11 * viewport.font)) + 6
    height = width * geometry.rows / geometry.columns + 1.5 * viewport.font
    fitting = (viewport.width // width) * (viewport.height // height)
    return int(max(2, min(fitting, MOST_BOARDS, MOST_SITES // geometry.instance.size)))
