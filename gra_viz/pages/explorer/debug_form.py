"""The side bar's second tab: breakpoints, invariants, and ways into the details."""

from __future__ import annotations

import re
from functools import partial

import solver
from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import join, tag
from gra_viz.scenes.selection import Selection
from gra_viz.ui.controls import button, checkbox, field
from gra_viz.ui.sheet import Action, Parts
from solver import breakpoints
from solver.stepping.steps import EVENT_KINDS

KINDS = {"": "none"} | {kind.value: kind.replace("_prime", "′").replace("_", " ") for kind in solver.StepKind}
LABELS = {"level": "On level", "generation": "On generation", "site": "Site flipped", "size": "Cluster above"}
NUMBERED = {
    "level": breakpoints.level,
    "generation": breakpoints.generation,
    "size": breakpoints.cluster_above,
}


FORM = join(
    field("Inspect site", "inspect", "", css="wide", type="text"),
    field("Break on step kind", "break_kind", "", KINDS, css="wide"),
    (
        field(label, f"break_{key}", "", type="number", min=0)
        if key in NUMBERED
        else field(label, f"break_{key}", "", type="text")
        for key, label in LABELS.items()
    ),
)
"""It is part of the page's template, and the browser keeps what is typed into it."""


class DebugForm:
    """The breakpoints that Continue runs to."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._typed = dict.fromkeys(["kind", *LABELS], "")
        self.new_best = self.rule = False
        self.actions: dict[str, Action] = {
            **{f"break_{key}": partial(self._type, key) for key in self._typed},
            "inspect": lambda text: self._inspect(str(text)),
            "continue": lambda _: self.continue_(),
            "check": lambda on: setattr(session, "check_invariants", bool(on)),
            "new_best": lambda on: setattr(self, "new_best", bool(on)),
            "rule": lambda on: setattr(self, "rule", bool(on)),
            "form_again": lambda _: self._form_again(),
        }

    def _type(self, key: str, text: object) -> None:
        self._typed[key] = str(text)

    def _find_site(self, text: str) -> int | None:
        names = [str(label) for label in self._session.run.instance.labels]
        if text.strip() in names:
            return names.index(text.strip())
        self._session.notify(
            f"No site is called “{text[:40]}”. They run from {names[0][:40]} to {names[-1][:40]}."
        )
        return None

    def _inspect(self, text: str) -> None:
        if self._session.run and text and (site := self._find_site(text)) is not None:
            self._session.set_view(selection=Selection("site", (site,)))

    def continue_(self) -> None:
        session, typed = self._session, self._typed
        if session.playing or not session.run:
            session.pause()
            return
        conditions = []
        for key, make in NUMBERED.items():
            if re.fullmatch("[0-9]{1,18}", typed[key]):
                conditions.append(make(int(typed[key])))
            elif typed[key]:
                session.notify(f"“{LABELS[key]}” needs a whole number from 0, not {typed[key][:40]}.")
                return
        conditions += [breakpoints.kind(typed["kind"])] if typed["kind"] else []
        conditions += [breakpoints.new_best()] if self.new_best else []
        conditions += [breakpoints.rule_5_prime()] if self.rule else []
        if typed["site"]:
            if (site := self._find_site(typed["site"])) is None:
                return
            conditions.append(breakpoints.site_flipped(session.run.instance.labels[site]))
        fine = typed["site"] or typed["kind"] in EVENT_KINDS or session.check_invariants
        session.continue_to(breakpoints.any_of(*conditions), "spin" if fine else "stage")

    def _form_again(self) -> None:
        """Back to the step at which the clusters on show had only their first two parents."""
        depth = self._session.moment.level.depth if self._session.run else 0

        def rewind(stepper: solver.Stepper) -> None:
            step = stepper.current
            while step and not (
                step.kind == "parents"
                and step.level == depth - 1
                and len(step.frames[-1].cluster_counts) == 1
            ):
                step = stepper.back("stage")

        if depth:
            self._session.open_tab("clusters")
            self._session.set_view(by="stage")
            self._session.move(rewind)

    def parts(self) -> Parts:
        session = self._session
        no_parents = not (session.run and session.moment.level.depth)
        controls = (
            checkbox("On a new best energy", "new_best", self.new_best),
            checkbox("On rule 5′", "rule", self.rule),
            button(
                "Stop" if session.playing else "Continue",
                "continue",
                css="primary wide",
                title="Run to the next breakpoint (C)",
            ),
            checkbox("Check invariants", "check", session.check_invariants),
            button(
                "Watch these clusters form",
                "form_again",
                css="wide",
                disabled=no_parents,
                title="Then Step adds one parent at a time",
            ),
            button("Send parents to workbench", "to_workbench", css="wide", disabled=no_parents),
        )
        hint = "Click a site, a block or an edge to see why it is as it is."
        return {"debug_controls": (tag("div", controls, css="buttons"), tag("p", hint, css="muted"))}
