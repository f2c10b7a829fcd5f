"""What `gra check --open` tells the workbench. It is plain data: the page never runs a user's code."""

from __future__ import annotations

from dataclasses import dataclass

from markupsafe import Markup

from gra_viz.pages.workbench.bench import Bench
from gra_viz.render.html import tag

SIGNS = {"right": "✓", "wrong": "✕", "unchecked": "!"}


@dataclass(frozen=True)
class Report:
    """The latest check of a user's function."""

    verdict: str  # one of SIGNS
    headline: str
    details: str = ""  # a traceback
    bench: Bench | None = None
    checking: bool = False  # a newer check is under way

    def html(self) -> Markup:
        first, _, rest = self.headline.partition("\n")
        progress = "Checking again…" if self.checking else "Each save is checked."
        words = tag("p", tag("b", f"{SIGNS[self.verdict]} {first}"), " ", rest)
        details = self.details and tag("div", tag("pre", self.details), css="traceback", tabindex="0")
        return tag("div", words, tag("span", progress, css="muted"), details, data_verdict=self.verdict)
