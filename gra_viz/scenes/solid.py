"""A 3D lattice as a solid that can be turned: which of its sites each view shows."""

from __future__ import annotations

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.level import Level
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Key, Picture, Viewport
from gra_viz.scenes.search import search_state
from gra_viz.scenes.solid_figure import Solid
from solver.arrays import Integers, Spins
from solver.errors import Refusal

HUES = tuple(palette.CLUSTERS[number] for number in (0, 6, 2, 5, 1))
"""Those of the clusters' colours that stay strong under shading."""
MOST_BLOCKS = 4
FULLEST = 0.5
"""The share of the box that the largest blocks may fill. More would hide each other."""


def solid_clusters_view(moment: Moment, viewport: Viewport) -> Picture:
    """The selected block or the largest ones; where there are no blocks, how the members differ."""
    level = moment.level
    spot = level.resolve(moment.look.selection)
    if not level.depth:
        return _members(moment, viewport)
    colours = level.colours.copy()
    if spot:
        blocks = list(dict.fromkeys(level.owner[list(spot.selection.items)].tolist()))
        caption = f"the selected block{'s' * (len(blocks) > 1)} of level {level.depth}"
    else:
        blocks, caption = _largest(level)
        colours[blocks] = palette.rgba(_distinct([palette.css(colour) for colour in colours[blocks]]))
    legend = [
        Key(
            "cell",
            (palette.css(colours[block]),),
            f"{level.names[block]}: {_sites(level.sizes[block])}",
        )
        for block in blocks
    ]
    if len(blocks) < len(level.sizes):
        legend.append(Key("", (), "faint: the other blocks"))
    bodies = np.where(np.isin(level.owner, blocks), level.owner, -1)
    return _finish(Picture(viewport, caption, legend=legend), moment, level, bodies, colours[level.owner])


def solid_search_view(moment: Moment, viewport: Viewport) -> Picture:
    """The growing cluster, or the configuration where none grows."""
    state = search_state(moment)
    level, growth = state.level, state.growth
    if growth is None:
        return _configuration(Picture(viewport, state.caption), moment, level, state.spins[level.owner])
    colours = level.colours.copy() if level.depth else _spin_colours(state.spins)
    parts = [
        (growth.sites[growth.best_size :], palette.GROWN, "rest of the cluster"),
        (growth.sites[: growth.best_size], palette.BEST_PREFIX, "best prefix"),
        (growth.sites[:1], palette.RED, "seed"),
    ]
    for sites, colour, _ in parts:
        colours[sites] = palette.rgba(colour)
    drawn = set(map(palette.css, np.unique(colours[growth.sites], axis=0)))
    legend = [Key("cell", (colour,), words) for _, colour, words in reversed(parts) if colour in drawn]
    bodies = np.where(np.isin(level.owner, growth.sites), 0, -1)
    picture, seed = Picture(viewport, state.caption, legend=legend), int(level.anchors[growth.sites[0]])
    return _finish(picture, moment, level, bodies, colours[level.owner], seed)


def check_solid(option: str, moment: Moment, view: str, solid_views: list[str]) -> None:
    """Refuse an `option` that asks for a solid where there is none."""
    if view not in solid_views:
        raise Refusal(f"{option} applies to the views {' and '.join(solid_views)}, not to {view}")
    lattice = moment.scenes.geometry.lattice
    if lattice is None or len(lattice.shape) != 3:
        found = f"a {len(lattice.shape)}D lattice" if lattice else "not a lattice"
        raise Refusal(f"{option} applies to a 3D lattice, and this problem is {found}")


def _largest(level: Level) -> tuple[list[int], str]:
    """The blocks to show, and a caption. One that fills most of the box is the background of the others."""
    order, room = np.argsort(-level.sizes, kind="stable"), FULLEST * len(level.owner)
    giant = int(len(order) > 1 and level.sizes[order[0]] > room)
    blocks = order[giant : giant + MOST_BLOCKS]
    blocks = blocks[: max(1, int((np.cumsum(level.sizes[blocks]) <= room).sum()))]
    if len(order) == 1:
        return blocks.tolist(), f"the one block of level {level.depth}"
    which = f"{len(blocks)} " * (len(blocks) > 1) + "next " * giant + "largest"
    caption = f"the {which} of {len(order):,} blocks"
    return blocks.tolist(), caption + f", after one of {_sites(level.sizes[order[0]])}" * giant


def _distinct(colours: list[str]) -> list[str]:
    """A block keeps the colour that it has in the other views, unless that is pale or a larger block has it."""
    spare = (hue for hue in HUES if hue not in colours)
    return [
        colour if colour in HUES and colour not in colours[:place] else next(spare)
        for place, colour in enumerate(colours)
    ]


def _members(moment: Moment, viewport: Viewport) -> Picture:
    step, level = moment.step, moment.level
    population = step.frames[0].old if step.renormalizations else step.produced
    members = population.spins if step.renormalizations else step.configurations
    if len(members) == 1:
        caption = "the result" if step.kind == "result" else "one configuration"
        return _configuration(Picture(viewport, caption), moment, level, members[0])
    differs = members != members[population.energies.argmin()]
    if step.frames[0].symmetric:  # S and −S are one configuration, so the nearer of the two is compared.
        differs ^= (2 * differs.sum(axis=1) > differs.shape[1])[:, None]
    counts = differs.sum(axis=0)
    # Early in a run some member differs at every site, so only the most disputed sites are solid.
    least = min(int(np.sort(counts)[int(0.7 * len(counts))]) + 1, max(int(counts.max()), 1))
    shown = counts >= least
    colours = palette.rgba([palette.DOWN, palette.DIFFERS])[(counts > 0).astype(int)]
    others = len(members) - 1
    words = f"{least} or more of the other {others:,} differ" if others > 1 else "the other differs"
    legend = [Key("cell", (palette.DIFFERS,), f"{words} from the best")] * bool(shown.any())
    legend += [Key("", (), "faint: fewer do")] * bool((counts[~shown] > 0).any())
    picture = Picture(viewport, f"where the {len(members):,} members differ", legend=legend)
    return _finish(picture, moment, level, np.where(shown, 0, -1), colours)


def _configuration(picture: Picture, moment: Moment, level: Level, spins: Spins) -> Picture:
    """The sites of the rarer sign, which hide the least."""
    sign = 1 if 0 < (spins > 0).sum() <= len(spins) / 2 or (spins > 0).all() else -1
    colours = palette.rgba([palette.DOWN, palette.CLUSTERS[5]])[(spins == sign).astype(int)]
    picture.legend = [Key("cell", (palette.CLUSTERS[5],), "spin +1" if sign > 0 else "spin −1")]
    return _finish(picture, moment, level, np.where(spins == sign, 0, -1), colours)


def _spin_colours(spins: Spins) -> palette.Colours:
    return palette.rgba([palette.DOWN, palette.UP])[(spins > 0).astype(int)]


def _sites(count: int) -> str:
    return f"{count:,} site{'s' * (int(count) != 1)}"


def _finish(
    picture: Picture,
    moment: Moment,
    level: Level,
    bodies: Integers,
    colours: palette.Colours,
    anchor: int | None = None,
) -> Picture:
    solid = Solid(level, bodies, colours, picture.viewport.box.inset(2, 2, 2, 2), moment.look.turn, anchor)
    solid.add_to(picture)
    if any(solid.shift):
        picture.legend.append(Key("", (), "recentred"))
    return picture
