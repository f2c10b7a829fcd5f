"""The page around the app: its address, keyboard, clipboard and downloads."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import param

from gra_viz import compat
from gra_viz.render.html import source
from gra_viz.ui.sheet import Action

STATIC = Path(__file__).with_name("static")


class Browser(compat.Component):
    """Lives in the app's sheet, and calls the actions "ready", "key", "travel", "copied" and "painted"."""

    owns_page = param.Boolean(
        doc="False inside a notebook or another app, whose address and keys are not ours."
    )
    keys = param.List()
    query = param.String(doc="The link to what is on show, without its question mark.")
    frame = param.List(
        doc="A count, the step's address, whether to report its painting, and the latest travel that it follows."
    )
    memory = param.Dict(default={}, doc="What the tab sends back with its next “ready”, after a reload.")

    _esm = str(source(compat.SCRIPT, STATIC / "address.js", STATIC / "browser.js"))

    def __init__(self, **options: Any) -> None:
        super().__init__(margin=0, width=0, height=0, **options)
        self.actions: Mapping[str, Action] = {}

    def download(self, name: str, media_type: str, content: bytes) -> None:
        self._send_msg({"name": name, "type": media_type, "content": base64.b64encode(content).decode()})

    async def _handle_msg(self, message: Any) -> None:
        if action := self.actions.get(message["action"]):
            action(message.get("value"))
