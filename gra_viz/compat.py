"""Everything that leans on the private parts of Panel, Bokeh and HoloViews.

Each patch names the releases that need it, and tests/test_compat.py fails when its target is gone. The one
patch that runs in the browser is in compat.js, beside this file.
"""

from __future__ import annotations

import asyncio
import ipaddress
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.server.views.ws import WSHandler
from panel.custom import JSComponent
from panel.io import document

SCRIPT = Path(__file__).with_suffix(".js")


class Component(JSComponent):
    """The base of our components in the browser."""

    def _comm_event(self, doc: Any, event: Any) -> None:
        """Keep the browser's messages in order.

        With `--num-threads`, Panel 1.9 and later pass each one through a pool, where it can overtake another.
        """
        self._process_bokeh_event(doc, event)

    @classmethod
    def _patch_datamodel_ref(cls, model: Any, ref: str, **_: Any) -> None:
        """Panel 1.9 walks every model in the slots on each change, which more than doubles a step's cost.

        The walk tags data models, and those in the slots are tagged by their own components.
        """
        if f"__ref:{ref}" not in model.tags:
            model.tags.append(f"__ref:{ref}")


def send_stranded_messages() -> None:
    """Panel 1.9 can strand a message that is queued while it writes another, until a third comes along."""

    def send(doc: Any) -> None:
        if doc in document._WRITE_MSGS and doc not in document._WRITE_BLOCK:
            document.schedule_write_events(doc, [], [])

    if getattr(document, "_WRITE_MSGS", None):
        asyncio.get_running_loop().call_later(0.02, send, pn.state.curdoc)


def send_without_delay(doc: Any) -> None:
    """Bokeh 3.8 and later send a message as many small writes, which TCP would hold back for 40 ms."""
    with suppress(AttributeError, AssertionError):  # This is not Tornado's socket, or it has closed.
        for connection in doc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


@cache
def remember_defaults() -> None:
    """Bokeh 3.8 and later work out a property's default again each time that it is read, even to replace it.

    Opening a page reads thousands. A plain value that no theme overrides is the same for all models of a class.
    """
    look_up, assign = PropertyDescriptor._get_default, PropertyDescriptor.__set__
    is_made_anew = PropertyDescriptor.has_unstable_default
    plain: dict[tuple[type, str], object] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        if (key := (type(model), descriptor.name)) not in unstable:
            unstable[key] = is_made_anew(descriptor, model)
        return unstable[key]

    def get_default(descriptor: Any, model: Any) -> Any:
        if (themed := model.themed_values()) and descriptor.name in themed:
            return look_up(descriptor, model)
        if (key := (type(model), descriptor.name)) in plain:
            return plain[key]
        default = look_up(descriptor, model)
        if isinstance(default, str | int | float | None) and not has_unstable_default(descriptor, model):
            plain[key] = default
        return default

    def set_value(descriptor: Any, model: Any, value: Any, **options: Any) -> None:
        # A model that is given to a constructor needs no default one to be built and compared with it.
        if isinstance(value, HasProps) and not model._initialized and has_unstable_default(descriptor, model):
            model._unstable_default_values.setdefault(descriptor.name, None)
        assign(descriptor, model, value, **options)

    PropertyDescriptor._get_default, PropertyDescriptor.__set__ = get_default, set_value
    PropertyDescriptor.has_unstable_default = has_unstable_default
    patched: Any = HasProps
    patched.themed_values = lambda model: vars(model).get("__themed_values__")
    overridden: Any = cache(patched._overridden_defaults.__func__)
    patched._overridden_defaults = classmethod(overridden)


def is_loaded(extension: Any) -> bool:
    """Whether a notebook has called `panel.extension` or `holoviews.extension`. No release says so in public."""
    return bool(extension._loaded)


def is_own_page(origin: str, host: str, listed: Collection[str]) -> bool:
    """Whether a page from `origin` was served from `host`, the address at which it asks for the websocket.

    Anybody can point a name of their own at this machine, so a name must be localhost or be listed, at any port.
    """
    try:
        address = urlsplit(origin.lower())
        if address.netloc != host.lower():
            return False
        if address.hostname not in {"localhost", *(entry.rpartition(":")[0] for entry in listed)}:
            ipaddress.ip_address(address.hostname or "")
    except ValueError:  # the origin is malformed, or its host is a name and not an address
        return False
    return True


@cache
def admit_own_pages() -> None:
    """Let the server's own pages open its websocket, as Tornado does by itself from 6.6 on.

    Bokeh's list of origins knows neither 127.0.0.1 nor the port that a tunnel gives the server in the browser's
    eyes. Under `panel serve` that list is not ours to configure, so this extends Bokeh's check.
    """
    is_listed = WSHandler.check_origin

    def check_origin(handler: Any, origin: str) -> bool:
        host, listed = handler.request.headers.get("Host", ""), handler.application.websocket_origins
        return is_own_page(origin, host, listed) or is_listed(handler, origin)

    WSHandler.check_origin = check_origin
