"""A whole lesson as one HTML file that needs no server and makes no request."""

from __future__ import annotations

import base64
import hashlib
from typing import Any

from gra_viz.lesson.book import SCRIPT, STATIC, STYLE, Book
from gra_viz.render.html import source, template

FORMAT, VERSION = "gra-viz-lesson", 1


def lesson_data(book: Book) -> dict[str, Any]:
    pages = [book.page(index) for index in range(len(book.stops))]
    return {"format": FORMAT, "version": VERSION, "contents": book.contents, "pages": pages}


def lesson_html(data: dict[str, Any]) -> str:
    """The page's policy lets only its own script run, by that script's digest."""
    script = SCRIPT + source(STATIC / "offline.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return str(template(STATIC / "offline.html", style=STYLE, script=script, digest=digest, data=data))
