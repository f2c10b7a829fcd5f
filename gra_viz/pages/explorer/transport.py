"""The transport bar: its buttons, the breadcrumb, the timeline, and the keys that do the same."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape

import solver
from gra_viz.pages.explorer.session import SPEEDS, Session
from gra_viz.scenes import narration
from gra_viz.ui.sheet import Action, button, select
from solver.stepping.stepper import GRANULARITIES


class Transport:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.actions: dict[str, Action] = {
            "back": lambda _: session.back(),
            "step": lambda _: session.step(),
            "over": lambda _: session.move(solver.Stepper.step_over),
            "out": lambda _: session.move(solver.Stepper.step_out),
            "play": lambda _: session.toggle_play(),
            "speed": lambda speed: setattr(session, "speed", int(speed)),
            "by": partial(session.choose, "by"),
            "scrub": lambda tick: session.scrub(int(tick)),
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

    def parts(self) -> dict[str, str]:
        session, idle = self.session, self.session.run is None
        moves = [
            button("Back", "back", title="One step back (←)", disabled=idle),
            button("Step", "step", title="One step on (→)", css="primary", disabled=idle),
            button("Over", "over", title="Past this search or recursive call (O)", disabled=idle),
            button("Out", "out", title="Up a level, or to the end of the family (U)", disabled=idle),
            button("Pause" if session.playing else "Play", "play", title="Space", disabled=idle),
        ]
        speed = select("Speed", "speed", {speed: f"{speed} per second" for speed in SPEEDS}, session.speed)
        grains = "".join(button(by, "by", by, pressed=by == session.view.by) for by in GRANULARITIES)
        transport = (
            f'<div class="row moves">{"".join(moves)}</div>{speed}'
            f'<div class="row" role="group" aria-label="Step size"><span class="label">by</span>{grains}</div>'
            f'<span class="status" role="status">{"" if idle else escape(session.status)}</span>'
        )
        return {"transport": transport, "place": "&nbsp;" if idle else self._place()}

    def _place(self) -> str:
        run, position = self.session.run, self.session.position
        step = position.moment.step
        where = narration.breadcrumb(step, position.families)
        scale, marks = "disabled", ""
        if run.outline:
            places, ticks, _ = run.outline
            scale = f'max="{ticks[-2]}" value="{run.tick(position)}"'
            starts = (tick for place, tick in zip(places, ticks, strict=False) if place.number == 0)
            marks = "".join(f'<option value="{tick}"></option>' for tick in starts)
        return (
            f'<span class="where"><b>{where}</b><span class="muted">{narration.sizes(step)}</span></span>'
            f'<input type="range" data-action="scrub" list="generations" aria-label="Timeline" '
            f'aria-valuetext="{where}" title="The whole run, with a mark at each generation" {scale}>'
            f'<datalist id="generations">{marks}</datalist>'
            f'<span class="address muted" title="This step’s address, for Stepper.seek">{step.address}</span>'
        )
