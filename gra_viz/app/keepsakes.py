"""What a link does not hold and a reload should not lose: a tab's upload and its workbench."""

from __future__ import annotations

from collections import OrderedDict
from typing import NamedTuple

from gra_viz.pages.explorer.upload_form import Upload
from gra_viz.pages.workbench.state import WorkbenchState

MOST_TABS = 500
MOST_BYTES = 100 * 2**20
BYTES_PER_TERM = 200
"""A generous guess at what a spin or a bond of a bench takes, with its geometry and its clusters."""


class Keepsake(NamedTuple):
    """What one tab would lose."""

    upload: Upload | None = None
    workbench: WorkbenchState | None = None

    @property
    def weight(self) -> int:
        """Roughly, in bytes."""
        benches = [self.workbench.bench, self.workbench.origin] if self.workbench else []
        terms = sum(bench.instance.size + len(bench.instance.graph.neighbour) // 2 for bench in benches)
        return BYTES_PER_TERM * terms + (len(self.upload.content) if self.upload else 0)


class Keepsakes:
    """The keepsakes of the tabs that changed theirs last, by a secret that only the tab knows."""

    def __init__(self) -> None:
        self._kept: OrderedDict[str, tuple[Keepsake, int]] = OrderedDict()

    def get(self, secret: str) -> Keepsake:
        return self._kept[secret][0] if secret in self._kept else Keepsake()

    def put(self, secret: str, keepsake: Keepsake) -> None:
        self._kept[secret] = keepsake, keepsake.weight
        self._kept.move_to_end(secret)
        while len(self._kept) > MOST_TABS or sum(weight for _, weight in self._kept.values()) > MOST_BYTES:
            self._kept.popitem(last=False)


keepsakes = Keepsakes()
