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


class Browser(compat.Component):
    """Lives in a slot of the app's sheet, and calls the actions "ready", "key", "copied" and "painted"."""

    owns_page = param.Boolean(
        doc="False inside a notebook or another app, whose address and keys are not ours."
    )
    keys = param.List()
    query = param.String(doc="The link to what is on show, without its question mark.")
    frame = param.List(doc="A count, the step's address, and whether to report that it has been painted.")

    _esm = str(source(compat.SCRIPT, Path(__file__).with_name("static") / "browser.js"))

    def __init__(self, **options: Any) -> None:
        super().__init__(margin=0, width=0, height=0, **options)
        self.actions: Mapping[str, Action] = {}

    def download(self, name: str, media_type: str, content: bytes) -> None:
        self._send_msg({"name": name, "type": media_type, "content": base64.b64encode(content).decode()})

    async def _handle_msg(self, message: Any) -> None:
        if action := self.actions.get(message["action"]):
            action(message.get("value"))
