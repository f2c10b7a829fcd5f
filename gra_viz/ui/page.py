"""What the shell expects of a page, and what it offers in return."""

from __future__ import annotations

from collections.abc import Callable

import panel as pn
import param

from gra_viz.runs.links import Link
from gra_viz.ui.controls import notice
from gra_viz.ui.redraw import Redraw
from gra_viz.ui.sheet import Sheet
from gra_viz.ui.tasks import Tasks


class Page(pn.viewable.Viewer):
    """A page beside the explorer. It makes its `sheet`, and brings that up to date in `draw`.

    `open_link` shows a run in the explorer. The sheet's template has a part called `NOTICE` for messages.
    """

    NOTICE = "notice"
    dark = param.Boolean()
    sheet: Sheet

    def __init__(self, open_link: Callable[[Link], object]) -> None:
        super().__init__()
        self.open_link = open_link
        self.tasks = Tasks(self.notify)
        self.redraw = Redraw(self.tasks, self.draw)

    def __panel__(self) -> Sheet:
        return self.sheet

    @property
    def theme(self) -> str:
        return "dark" if self.dark else "light"

    async def draw(self) -> None:
        raise NotImplementedError

    def notify(self, text: str) -> None:
        self.sheet.write({self.NOTICE: notice(text)})

    def close(self) -> None:
        """Cancel the page's work, because its visitor has left."""
        self.tasks.close()
