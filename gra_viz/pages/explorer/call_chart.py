"""The map of the recursion over the timeline: its words, and its way to the browser.

ui/static/call_chart.js draws it.
"""

from __future__ import annotations

import json
import math
from typing import Any

from markupsafe import Markup

from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import tag
from gra_viz.runs.calls import Call, CallMap, Scale
from gra_viz.runs.outline import Outline


class CallChart:
    """A sheet sends all its parts with every step, so the chart is in one only until the browser has it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._drawn: CallMap | None = None
        self._edition, self._held, self._json = 0, "", ""

    def element(self, tick: float) -> Markup:
        run = self._session.run
        calls = run.calls
        if calls is not self._drawn:
            self._drawn, self._edition = calls, self._edition + 1
            self._json = json.dumps(chart_data(calls, run.outline), separators=(",", ":")) if calls else ""
        edition = str(self._edition) if calls else ""
        return tag(
            "gra-calls",
            data_action="calls",
            role="img",
            aria_label=summary(calls) if calls else "Map of the recursion",
            edition=edition,
            tick=tick,
            chart=self._json if edition and self._held != edition else None,
        )

    def receive(self, message: dict[str, Any]) -> None:
        """The browser says which edition it holds, or where it was clicked."""
        if "step" in message:
            self._session.move(lambda stepper: stepper.seek(str(message["step"])))
        elif "tick" in message:
            self._session.scrub(int(message["tick"]))
        else:
            self._held = str(message["held"])
            if self._held != str(self._edition):
                self._session.param.trigger("position")


def chart_data(calls: CallMap, outline: Outline) -> dict[str, object]:
    """A box is its level, its two ticks, its colour's strength from 0 to 1, its address and its tooltip."""
    most = max((call.gain for call in calls.calls), default=0) or 1
    starts = min((call.start for call in calls.calls), default=outline.ticks[-2])
    boxes: list[tuple[object, ...]] = [
        (0, 0, starts, 0, "0.0.0", "The random starts. Their descent to local minima is not counted.")
    ]
    for call in calls.calls:
        strength = round(math.sqrt(max(call.gain, 0) / most), 2)
        boxes.append(
            (call.level, round(call.start, 1), round(call.end, 1), strength, call.address, _words(call))
        )
    sampled = calls.replayed < calls.families
    return {
        "length": outline.ticks[-2],
        "boxes": boxes,
        "generations": [
            tick for place, tick in zip(outline.places, outline.ticks, strict=False) if place.number == 0
        ],
        "rows": [
            (_spins(scale.block_size), f"{scale.share:.0%}", scale.share, _row_words(level, scale, sampled))
            for level, scale in enumerate(calls.scales)
        ],
        "note": (
            f"{max(100 * calls.replayed // calls.families, 1)}% sampled" if sampled else "energy gained",
            "A row is a level, and a box is a call: the stronger its colour, the more energy it gains."
            + f" This run is large, so {calls.replayed} of its {calls.families:,} families stand for all."
            * sampled,
        ),
    }


def summary(calls: CallMap) -> str:
    if not any(scale.share for scale in calls.scales):
        return "Map of the recursion. No call gains energy."
    level, scale = max(enumerate(calls.scales), key=lambda row: row[1].share)
    return f"Map of the recursion. {_row_words(level, scale, calls.replayed < calls.families)}"


def _spins(count: float) -> str:
    text = f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
    return f"{text} spin{'s' * (text != '1')}"


def _row_words(level: int, scale: Scale, sampled: bool) -> str:
    blocks = f"blocks of typically {_spins(scale.block_size)}" if level else "single spins"
    return f"Level {level}, on {blocks}, wins {'about ' * sampled}{scale.share:.0%} of the energy gained."


def _words(call: Call) -> str:
    generation, family, _ = call.address.split(".")
    what = f"a call at level {call.level} on {call.spins:,} block spins" if call.level else "level 0"
    amount = f"{call.gain:,.0f}" if call.gain >= 100 else f"{call.gain:.3g}"
    sample = f" This family stands for {call.families:,}." * (call.families > 1)
    return (
        f"Generation {generation}, family {int(family) + 1}, {what}: "
        f"its local searches gain {amount if call.gain else 'nothing'}.{sample}"
    )
