"""Which pages may open the app's websocket.

Bokeh accepts the origins on a list, which knows neither 127.0.0.1 nor the port that a tunnel gives the server in
the browser's eyes. Tornado 6.6 lets a server's own pages in before it asks Bokeh; earlier releases do not.
"""

from __future__ import annotations

import ipaddress
from collections.abc import Collection
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.views.ws import WSHandler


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
    """Under `panel serve` the server is not ours to configure, so this extends Bokeh's own check."""
    is_listed = WSHandler.check_origin

    def check_origin(handler: Any, origin: str) -> bool:
        host, listed = handler.request.headers.get("Host", ""), handler.application.websocket_origins
        return is_own_page(origin, host, listed) or is_listed(handler, origin)

    WSHandler.check_origin = check_origin
