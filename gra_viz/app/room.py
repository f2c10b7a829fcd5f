"""The address of `gra explore --room` as a QR code, for a terminal and for the Share menu."""

from __future__ import annotations

import io
from functools import cache

import segno
from markupsafe import Markup

from gra_viz.render.html import tag


def _code(address: str) -> segno.QRCode:
    return segno.make_qr(address, error="m")


def terminal_code(address: str, blocks: bool) -> str:
    """With `blocks` it is half the size, in characters that stand for the light squares. Else it sets colours."""
    text = io.StringIO()
    _code(address).terminal(text, compact=blocks)
    return text.getvalue()


@cache
def invitation(address: str) -> Markup:
    """Dark on white in either theme, because some cameras read no other."""
    picture = Markup(_code(address).svg_inline(omitsize=True, dark="#000", light="#fff"))
    return tag("div", picture, role="img", aria_label="The room’s address as a QR code") + tag("p", address)
