"""Every colour of the pictures. The hues follow Paul Tol's and Okabe and Ito's, for colour-blind viewers.

All of them work on a light and on a dark page, apart from INK, which the renderer replaces.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

Colours = NDArray[np.uint8]  # (..., 4) red, green, blue, alpha

INK = "ink"
"""Text and lines straight on the page."""
INK_ON = {"light": "#1c2430", "dark": "#e6eaf0"}
PAGE = {"light": "#ffffff", "dark": "#1a202a"}

OUTLINE = "#1c2430"  # on filled cells, which are light on either page
WALL = "#3c4656"
GREY = "#8a93a0"
WHITE = "#ffffff"
BLUE = "#2b83c6"
ORANGE = "#dd6a12"
DEEP_BLUE, DEEP_ORANGE = "#14599c", "#b84a00"  # on filled cells
GREEN = "#0f9d77"
RED = "#d1263c"
PURPLE = "#9463c9"
SELECTED, HOVERED = "#d916a8", "#4b3fd6"

UP, DOWN = "#eef1f5", "#98a3b3"
AGREES, DIFFERS = "#eef1f5", "#ee8866"  # a configuration against another
GROWN, BEST_PREFIX = "#fbe3ae", "#f5a623"
FLIPPED = "#c4e6d8"
DISSENT_RAMP = (AGREES, "#f4bba5", DIFFERS, "#c4502e")
STRAIN_RAMP = (AGREES, "#ecdde5", "#e2bfcb")
GAIN_RAMP = ("#cfe6f7", "#5aa7dc", "#12407f")
OVERLAP_RAMP = ("#f4f1fa", "#a98fd6", "#3d1f7a")

CLUSTERS = ("#6aaae4", "#f7c95c", "#3dbb9a", "#f7a8c0", "#b0e6fa", "#8f7fe8", "#e8845a", "#dcedaa")
"""They differ in lightness too, so that they stay apart for those who confuse red and green."""
STRENGTHS = (1.0, 0.78, 0.54, 0.34, 0.19)
"""How much of its hue each tint of a cluster's colour keeps. The rest is `PAPER`."""
PAPER = "#f3f5f8"
PLAIN = "#dddddd"  # a site that is in no cluster yet


def rgba(colours: str | Sequence[str]) -> Colours:
    """Shape (4,) for one "#rrggbb", (n, 4) for several."""
    if isinstance(colours, str):
        return np.frombuffer(bytes.fromhex(colours[1:] + "ff"), np.uint8)
    return np.array([rgba(colour) for colour in colours], np.uint8).reshape(-1, 4)


def css(colour: Colours) -> str:
    return "#" + colour[:3].tobytes().hex()


def ramp(stops: Sequence[str], fractions: NDArray[np.floating]) -> Colours:
    """The colours at `fractions`, from 0 to 1, of the way through evenly spaced stops."""
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(fractions, places, channel) for channel in rgba(stops).T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def cluster_colours(numbers: NDArray[np.int64]) -> Colours:
    """A different colour for each number: the hues, then each paler tint of them, then other colours."""
    return _cluster_table(1 << max(6, int(numbers.max(initial=0)).bit_length()))[numbers]


@cache
def _cluster_table(count: int) -> Colours:
    hues = rgba(CLUSTERS)[:, :3].astype(float)
    random = np.random.RandomState(0)
    tints = np.concatenate([strength * hues + (1 - strength) * rgba(PAPER)[:3] for strength in STRENGTHS])
    table = dict.fromkeys(tuple(colour) for colour in tints.round().astype(int).tolist())
    while len(table) < count:
        table[tuple(random.randint(120, 250, 3).tolist())] = None
    return np.array([(*colour, 255) for colour in table], np.uint8)
