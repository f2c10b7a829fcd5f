"""The transport bar: its buttons, the breadcrumb, the timeline, and the keys that do the same."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import solver
from gra_viz.pages.explorer.call_chart import CallChart
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.explorer.state import SPEEDS
from gra_viz.render.html import Content, tag
from gra_viz.scenes import narration
from gra_viz.ui.controls import button, select, tabs
from gra_viz.ui.sheet import Action, Parts
from solver.stepping.stepper import GRANULARITIES


class Transport:
    """The controls that move through a run."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._chart = CallChart(session)
        self.actions: dict[str, Action] = {
            "back": lambda _: session.back(),
            "step": lambda _: session.step(),
            "over": lambda _: session.move(solver.Stepper.step_over),
            "out": lambda _: session.move(solver.Stepper.step_out),
            "play": lambda _: session.toggle_play(),
            "speed": lambda speed: setattr(session, "speed", int(speed)),
            "by": partial(session.choose, "by"),
            "scrub": lambda tick: session.scrub(int(tick)),
            "calls": self._chart.receive,
        }
        self.keys: dict[str, Callable[[], object]] = {
            "ArrowLeft": session.back,
            "ArrowRight": session.step,
            " ": session.toggle_play,
            "o": lambda: self.actions["over"](None),
            "u": lambda: self.actions["out"](None),
            "+": lambda: self._hurry(1),
            "=": lambda: self._hurry(1),
            "-": lambda: self._hurry(-1),
            "Home": lambda: session.move(lambda stepper: stepper.seek("0.0.0")),
            "End": lambda: session.move(solver.Stepper.finish),
            **{str(key): partial(session.set_view, by=by) for key, by in enumerate(GRANULARITIES, 1)},
        }

    def _hurry(self, notches: int) -> None:
        self.session.speed = SPEEDS[min(max(SPEEDS.index(self.session.speed) + notches, 0), len(SPEEDS) - 1)]

    def parts(self) -> Parts:
        session, idle = self.session, self.session.run is None
        moves = [
            button("Back", "back", title="One step back (←)", disabled=idle),
            button("Step", "step", title="One step on (→)", css="primary", disabled=idle),
            button("Pause" if session.playing else "Play", "play", title="Space", disabled=idle),
        ]
        speed = select("Speed", "speed", {speed: f"{speed} per second" for speed in SPEEDS}, session.speed)
        grains = tabs("by", {by: by for by in GRANULARITIES}, session.view.by, css=None)
        # The style sheet lays these out in the bar where there is room, and leaves them in a popover on a phone.
        rare = (
            button("Over", "over", title="Past this search or recursive call (O)", disabled=idle),
            button("Out", "out", title="Up a level, or to the end of the family (U)", disabled=idle),
            speed,
            tag(
                "div", tag("span", "by", css="label"), grains, css="row", role="group", aria_label="Step size"
            ),
        )
        transport = (
            tag("div", moves, css="row moves"),
            tag("button", "⋯", type="button", css="more", popovertarget="rare", aria_label="More controls"),
            tag("div", rare, id="rare", css="rare", popover=True),
            tag("span", "" if idle else session.status, css="status", role="status"),
        )
        return {"transport": transport, "place": "\N{NO-BREAK SPACE}" if idle else self._place()}

    def _place(self) -> Content:
        outline, position = self.session.run.outline, self.session.position
        step = position.moment.step
        where = narration.breadcrumb(step, position.families)
        tick = outline.tick(position.place, position.share) if outline else 0
        slider = tag(
            "input",
            type="range",
            data_action="scrub",
            aria_label="Timeline",
            aria_valuetext=where,
            title="The whole run",
            **({"max": outline.ticks[-2], "value": tick} if outline else {"disabled": True}),
        )
        return (
            tag("span", tag("b", where), tag("span", narration.sizes(step), css="muted"), css="where"),
            tag("div", self._chart.element(tick), slider, css="timeline"),
        )
