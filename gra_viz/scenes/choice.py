"""Why k is what it is: the cluster count against k, with the two limits."""

import numpy as np

from gra_viz.scenes import palette
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Axes, Key, Path, Picture, Viewport, chain
from solver.kernels.renormalization import BARRIER, SHRINK


def choice_view(moment: Moment, viewport: Viewport) -> Picture:
    frame = moment.frame
    counts, target, font = np.array(frame.cluster_counts, float), frame.instance.size / SHRINK, viewport.font
    tried = np.arange(2.0, 2 + len(counts))
    right, top = max(len(counts) + 2.0, 5.0), 1.18 * max(target, BARRIER, counts.max(initial=0))
    picture = Picture(viewport, axes=Axes("parents k", (1.5, right), "clusters N′", (0, top)))
    picture.paths += [
        Path(chain(1.5, right), chain(target, target), palette.ORANGE, 2),
        Path(chain(1.5, right), chain(BARRIER, BARRIER), palette.GREEN, 2, True),
        Path(tried, counts, palette.BLUE, 2),
    ]
    picture.mark(tried, counts, "circle", 0.55 * font, palette.BLUE)
    if frame.parents:
        k = len(frame.parents)
        picture.caption = f"k = {k}"
        picture.mark(k, counts[k - 2], "circle", 1.2 * font, None, palette.INK, 2)
    picture.legend = [
        Key("line", (palette.ORANGE,), f"N/r = {target:.4g}"),
        Key("dashed", (palette.GREEN,), f"barrier {BARRIER}"),
        Key("circle", (palette.BLUE,), "k tried"),
        Key("hollow", (palette.INK,), "k now"),
    ]
    return picture
