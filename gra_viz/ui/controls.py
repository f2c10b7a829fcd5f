"""The controls and the small pieces of HTML that every page puts into its sheet."""

from __future__ import annotations

import base64
import binascii
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from markupsafe import Markup

from gra_viz.render import markup
from gra_viz.render.html import Content, tag
from gra_viz.runs import limits
from gra_viz.runs.links import selection_text
from gra_viz.scenes.inspection import Report
from solver.errors import Refusal


def button(
    label: Content,
    action: str,
    value: object = "",
    *,
    pressed: bool | None = None,
    name: str | None = None,
    type: str = "button",
    **attributes: object,
) -> Markup:
    """`name` is an accessible name, for a button whose label is a symbol."""
    known = {"data_action": action, "data_value": str(value), "aria_pressed": pressed, "aria_label": name}
    return tag("button", label, type=type, **known, **attributes)


def tabs(action: str, labels: Mapping[str, str], chosen: str, css: str | None = "tab") -> list[Markup]:
    return [button(label, action, key, pressed=key == chosen, css=css) for key, label in labels.items()]


def checkbox(label: str, action: str, checked: bool) -> Markup:
    return tag(
        "label", tag("input", type="checkbox", data_action=action, checked=checked), label, css="check"
    )


def select(name: str, action: str, options: Mapping[Any, str], chosen: object) -> Markup:
    items = (
        tag("option", label, value=str(value), selected=value == chosen) for value, label in options.items()
    )
    return tag("select", items, aria_label=name, title=name, data_action=action)


def field(
    label: str,
    action: str,
    value: str,
    options: Mapping[str, str] | None = None,
    *,
    css: str = "",
    hidden: bool = False,
    **attributes: object,
) -> Markup:
    """A form's labelled menu of `options`, or else an input with these attributes."""
    if options is None:
        control = tag("input", id=action, data_action=action, value=value, **attributes)
    else:
        items = (tag("option", text, value=key, selected=key == value) for key, text in options.items())
        control = tag("select", items, id=action, data_action=action)
    return tag("div", tag("label", label, **{"for": action}), control, css=f"field {css}", hidden=hidden)


def file_input(label: str, action: str) -> Markup:
    """The browser checks the size first, and sends nothing of a file that would be refused."""
    chooser = tag("input", type="file", data_action=action, data_limit=limits.UPLOAD_BYTES)
    return tag("label", label, chooser, css="file")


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


def notice(text: str, action: str = "dismiss") -> Markup:
    """A message that can be dismissed, for a part with role="alert"."""
    return (
        tag("div", tag("span", text), button("✕", action, name="Dismiss"), css="notice") if text else Markup()
    )


def caption(text: str) -> Markup:
    """The grey words in a card's header, which show in full under the pointer if they are cut short."""
    return tag("span", text, css="caption", title=text)


def scrolling(name: str, *contents: Content) -> Markup:
    """A box that scrolls, by keyboard too."""
    return tag("div", *contents, css="scroll", tabindex=0, role="group", aria_label=name)


def inspector(report: Report) -> Markup:
    """The inside of a card that explains a selection. Its buttons call the action "select"."""
    related = (button(label, "select", selection_text(selection)) for label, selection in report.related)
    close = button("✕", "select", name="Clear the selection")
    return tag("header", tag("h2", report.title, css="caption title"), close) + scrolling(
        "Details", map(markup.table, report.tables), tag("div", related, css="related")
    )
