"""What the pages are built from: a sheet of HTML with slots for Panel objects, and its controls."""

from __future__ import annotations

import asyncio
import base64
import binascii
import inspect
import logging
import threading
from collections.abc import Callable, Coroutine, Iterator, Mapping
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import Children, JSComponent
from panel.io import document

from gra_viz.runs import limits
from solver.errors import Refusal

STATIC = Path(__file__).with_name("static")
CONTROLS_CSS = (STATIC / "controls.css").read_text(encoding="utf-8")
CARDS_CSS = (STATIC.parents[1] / "render" / "cards.css").read_text(encoding="utf-8")

Action = Callable[[Any], object]
log = logging.getLogger("gra_viz")


class Messenger(JSComponent):
    """A component whose messages from the browser reach the event loop in the order in which they were sent."""

    def _comm_event(self, doc: Any, event: Any) -> None:
        """With `--num-threads`, Panel would pass each message through a pool, where one can overtake another."""
        self._process_bokeh_event(doc, event)


class Sheet(Messenger):
    """A fixed HTML template whose parts are rewritten in place, with one message for all of them.

    In the template, and in the parts:

    - `data-part="name"` holds `parts[name]`, which is trusted HTML: escape what comes from users.
    - `data-slot="name"` holds that Panel object. With `data-canvas` as well, its size goes to the action
      "resize" as {"font": px, "sizes": {name: [width, height]}}, and the pointer to "tap" and "hover" as
      [name, x, y] from its bottom left corner (None when the pointer leaves).
    - `data-action="name"` on a control calls `actions[name]` with its `data-value`, or an input's value.
      A file input gives a value for `uploaded`. Values come from the browser, so check them.
    - `states` become data attributes of the outermost element, for the style sheet to read.

    `failed` is given any error that an action raises.
    """

    template = param.String()
    parts = param.Dict(default={})
    states = param.Dict(default={})
    slot_names = param.List()
    slots = Children()

    _esm = STATIC / "sheet.js"

    def __init__(
        self,
        template: str,
        *,
        actions: Mapping[str, Action] | None = None,
        slots: Mapping[str, Any] | None = None,
        css: str = "",
        failed: Callable[[Exception], None],
        **options: Any,
    ) -> None:
        slots = slots or {}
        super().__init__(
            template=template,
            slot_names=list(slots),
            slots=list(slots.values()),
            stylesheets=[CONTROLS_CSS + css],
            margin=0,
            **options,
        )
        self.actions = dict(actions or {})
        self._failed = failed
        self._received = ""  # the file that is arriving, as base64

    @classmethod
    def _patch_datamodel_ref(cls, model: Any, ref: str, **_: Any) -> None:
        """Panel 1.9 walks every model in the slots on each change, which more than doubles a step's cost.

        The walk tags data models, and those in the slots are tagged by their own components.
        """
        if f"__ref:{ref}" not in model.tags:
            model.tags.append(f"__ref:{ref}")

    def write(self, **parts: str) -> None:
        self.parts = {**self.parts, **parts}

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


def button(label: str, action: str, value: object = "", *, title: str = "", **attributes: object) -> str:
    """`pressed=`, `disabled=`, `css=` for the class, and `name=` for an accessible name beside a symbol."""
    known = {"pressed": "aria-pressed", "css": "class", "name": "aria-label"}
    extra = " disabled" if attributes.pop("disabled", False) else ""
    for key, setting in {**attributes, **({"title": title} if title else {})}.items():
        text = str(setting).lower() if isinstance(setting, bool) else str(setting)
        extra += f' {known.get(key, key)}="{escape(text)}"'
    extra += f' data-value="{escape(str(value))}"'
    return f'<button type="button" data-action="{action}"{extra}>{escape(label)}</button>'


def checkbox(label: str, action: str, checked: bool) -> str:
    box = f'<input type="checkbox" data-action="{action}"{" checked" * checked}>'
    return f'<label class="check">{box}{escape(label)}</label>'


def select(name: str, action: str, options: Mapping[Any, str], chosen: object) -> str:
    items = "".join(
        f'<option value="{escape(str(value))}"{" selected" * (value == chosen)}>{escape(label)}</option>'
        for value, label in options.items()
    )
    return (
        f'<select aria-label="{escape(name)}" title="{escape(name)}" data-action="{action}">{items}</select>'
    )


def file_input(label: str, action: str) -> str:
    """The browser checks the size first, and sends nothing of a file that would be refused."""
    return (
        f'<label class="file">{escape(label)}'
        f'<input type="file" data-action="{action}" data-limit="{limits.UPLOAD_BYTES}"></label>'
    )


def uploaded(value: Mapping[str, Any]) -> tuple[str, bytes]:
    """The name and content that a file input sent. Raises a Refusal with a message for the user."""
    content = value.get("content", "")
    limits.check_upload(max(int(value["size"]), len(content) * 3 // 4 - 2))
    name = str(value["name"])[:120]
    if value.get("unreadable"):
        raise Refusal(f"The browser could not read {name}.")
    with suppress(binascii.Error):
        if len(data := base64.b64decode(content, validate=True)) == value["size"]:
            return name, data
    raise Refusal(f"{name} did not arrive whole: try again.")


def notice(text: str, action: str = "dismiss") -> str:
    """For a part with role="alert"."""
    if not text:
        return ""
    return f'<div class="notice"><span>{escape(text)}</span>{button("✕", action, name="Dismiss")}</div>'


def styled(widget: Any) -> Any:
    """A Panel widget in the app's colours, as wide as its container."""
    widget.param.update(stylesheets=[CONTROLS_CSS], sizing_mode="stretch_width", margin=(3, 2))
    return widget


@contextmanager
def batch(view: Any) -> Iterator[None]:
    """Send all the changes made inside, to Panel objects and Bokeh models alike, as one message."""
    with pn.io.hold():
        yield
    pn.io.push_notebook(view)
    if getattr(document, "_WRITE_MSGS", None):
        asyncio.get_running_loop().call_later(0.02, _send_stranded, pn.state.curdoc)


def _send_stranded(doc: Any) -> None:
    """Panel 1.9 can strand a message that is queued while it writes another, until a third comes along."""
    if doc in document._WRITE_MSGS and doc not in document._WRITE_BLOCK:
        document.schedule_write_events(doc, [], [])


def send_without_delay(doc: Any) -> None:
    """A Bokeh message is many small writes, all but the first of which TCP would hold back for 40 ms."""
    with suppress(AttributeError, AssertionError):  # not Tornado's socket, or one that has closed
        for connection in doc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


class Tasks:
    """One visitor's work on the event loop, all of which ends when the tab closes."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._running: set[asyncio.Task[Any]] = set()
        self._closed = False
        self._loop: asyncio.AbstractEventLoop | None = None
        self._thread: int | None = None

    def start(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        task = asyncio.ensure_future(work)
        self._loop, self._thread = task.get_loop(), threading.get_ident()
        self._running.add(task)
        task.add_done_callback(self._finished)
        if self._closed:
            task.cancel()
        return task

    def on_loop(self, watcher: Callable[..., None]) -> Callable[..., None]:
        """For whatever follows a Panel widget, which `panel serve --num-threads` changes on another thread."""

        def call(*events: Any) -> None:
            if self._loop is None or self._thread == threading.get_ident():
                watcher(*events)
            else:
                self._loop.call_soon_threadsafe(watcher, *events)

        return call

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        error = None if task.cancelled() or self._closed else task.exception()
        if error is not None:
            self.failed(error)

    def failed(self, error: BaseException) -> None:
        """A refusal is advice for the visitor. Anything else is a fault of ours, and is logged."""
        if isinstance(error, Refusal):
            self._report(str(error))
        else:
            log.error("Unexpected failure", exc_info=error)
            self._report(f"Something went wrong: {type(error).__name__}: {error}")

    def close(self) -> None:
        self._closed = True
        for task in list(self._running):
            task.cancel()
