"""What a page is drawn on: a sheet of HTML, with slots for Panel objects."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import panel as pn
import param
from markupsafe import Markup
from panel.custom import Children

from gra_viz import compat
from gra_viz.render.html import Content, join, source
from gra_viz.render.lively import PLAYERS, PLAYERS_CSS
from gra_viz.render.markup import CARDS_CSS
from gra_viz.runs import limits

STATIC = Path(__file__).with_name("static")
CONTROLS_CSS = str(source(STATIC / "controls.css", STATIC / "canvases.css"))

Action = Callable[[Any], object]
Parts = dict[str, Content]


class Sheet(compat.Component):
    """A fixed HTML template whose parts are rewritten in place, with one message for all of them.

    In the template, and in the parts:

    - `data-part="name"` holds what `write` was last given for it. Plain strings are escaped.
    - `data-slot="name"` holds that Panel object. With `data-canvas` as well, its size goes to the action
      "resize" as {"font": px, "sizes": {name: [width, height]}}, and the pointer to "tap" and "hover" as
      [name, x, y] from its bottom left corner (None when the pointer leaves). Its arrow keys and Enter go to
      "walk" as [name, right, up]. `data-canvas="chart"` reports only the size.
    - `data-action="name"` on a control calls `actions[name]` with its `data-value`, or an input's value.
      A file input gives a value for `uploaded`. Values come from the browser, so check them.
    - `states` become data attributes of the outermost element, for the style sheet to read.

    `failed` is given any error that an action raises.
    """

    template = param.String()
    parts = param.Dict(default={})
    states = param.Dict(default={})
    lively = param.Dict(default={}, doc="By canvas, what the browser can zoom or play there.")
    slot_names = param.List()
    slots = Children()

    _esm = str(
        PLAYERS + source(*map(STATIC.joinpath, ("call_chart.js", "zoom.js", "canvases.js", "sheet.js")))
    )

    def __init__(
        self,
        template: Markup,
        *,
        actions: Mapping[str, Action] | None = None,
        slots: Mapping[str, Any] | None = None,
        css: str = "",
        failed: Callable[[Exception], None],
        **options: Any,
    ) -> None:
        slots = slots or {}
        super().__init__(
            template=str(template),
            slot_names=list(slots),
            slots=list(slots.values()),
            stylesheets=["".join([CONTROLS_CSS, CARDS_CSS, PLAYERS_CSS, css])],
            margin=0,
            **options,
        )
        self.actions = dict(actions or {})
        self._failed = failed
        self._received = ""  # the file that is arriving, as base64

    def write(self, parts: Mapping[str, Content], states: Mapping[str, object] | None = None) -> None:
        """Replace these parts, and all the states if they are given."""
        self.param.update(
            parts=self.parts | {name: str(join(content)) for name, content in parts.items()},
            states=self.states if states is None else {key: str(on).lower() for key, on in states.items()},
        )

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Send all the changes made inside, to Panel objects and Bokeh models alike, as one message."""
        with pn.io.hold():
            yield
        pn.io.push_notebook(self)
        compat.send_stranded_messages()

    async def _handle_msg(self, message: Any) -> None:
        try:
            value = message.get("value")
            if "piece" in message:
                content = self._receive(message["piece"], message["start"])
                if "action" not in message:
                    return
                value, self._received = value | {"content": content}, ""
            if (action := self.actions.get(message["action"])) and inspect.iscoroutine(
                result := action(value)
            ):
                await result
        except Exception as error:
            self._failed(error)

    def _receive(self, piece: str, start: int) -> str:
        """Add a piece to the file that is arriving, and ask for the next. `uploaded` notices one that is lost."""
        earlier = self._received if start == len(self._received) else ""
        self._received = (earlier + piece)[: 2 * limits.UPLOAD_BYTES]
        self._send_msg("received")
        return self._received
