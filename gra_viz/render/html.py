"""HTML that is safe by default: a plain string is text and gets escaped, and only `Markup` passes as it is."""

from __future__ import annotations

import html
from collections.abc import Iterable
from pathlib import Path

import jinja2
from markupsafe import Markup

Content = str | Iterable["Content"] | None
"""Text, markup, or any nesting of them. None stands for nothing."""

_VOID = {"input", "br", "img"}
_templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
_templates.policies[
    "json.dumps_kwargs"
] = {}  # Jinja would sort the keys, and Bokeh's JSON depends on their order.


def join(*contents: Content) -> Markup:
    """The contents one after another."""
    return Markup(_joined(contents))


def _joined(contents: Iterable[Content]) -> str:
    return "".join([_escaped(each) if isinstance(each, str) else _joined(each or ()) for each in contents])


def _escaped(text: str) -> str:
    """As `markupsafe.escape`, without the cost of making a Markup of every small piece."""
    return text if isinstance(text, Markup) else html.escape(text)


def tag(element: str, /, *contents: Content, **attributes: object) -> Markup:
    """An element. In an attribute's name `_` stands for `-`, and `css` for `class`.

    An attribute that is None or False is left out, and one that is True has no value. ARIA's attributes are the
    exception, as they spell out "true" and "false".
    """
    start = element
    for key, value in attributes.items():
        name = "class" if key == "css" else key.replace("_", "-")
        if isinstance(value, bool) and name.startswith("aria-"):
            value = str(value).lower()
        if value is not None and value is not False:
            start += f" {name}" if value is True else f' {name}="{html.escape(str(value))}"'
    return Markup(f"<{start}>" if element in _VOID else f"<{start}>{_joined(contents)}</{element}>")


def template(path: Path, /, **values: object) -> Markup:
    """A Jinja template of ours, filled in."""
    return Markup(_templates.from_string(source(path)).render(values))


def source(*paths: Path) -> Markup:
    """Style sheets or scripts of ours, one after another."""
    return Markup("\n".join(path.read_text(encoding="utf-8") for path in paths))
