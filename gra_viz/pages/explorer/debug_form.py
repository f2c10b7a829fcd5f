"""The side bar's second tab: breakpoints, invariants, and ways into the details."""

from __future__ import annotations

from typing import Any

import panel as pn
import param

import solver
from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import tag
from gra_viz.scenes.selection import Selection
from gra_viz.ui.controls import button, checkbox
from gra_viz.ui.sheet import Action, Parts, styled
from solver import breakpoints
from solver.stepping.steps import EVENT_KINDS

KINDS = {
    "none": "",
    **{kind.replace("_prime", "′").replace("_", " "): kind.value for kind in solver.StepKind},
}


class DebugForm(pn.viewable.Viewer):
    """The breakpoints that Continue runs to."""

    kind = param.Selector(objects=KINDS, label="Break on step kind")
    level = param.Integer(None, bounds=(0, None), label="On level")
    generation = param.Integer(None, bounds=(0, None), label="On generation")
    site = param.String(label="Site flipped")
    size = param.Integer(None, bounds=(0, None), label="Cluster above")
    new_best = param.Boolean()  # these two are not Panel's checkboxes, which have no accessible name
    rule = param.Boolean()
    inspect = param.String(label="Inspect site")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.actions: dict[str, Action] = {
            "continue": lambda _: self.continue_(),
            "check": lambda on: setattr(session, "check_invariants", bool(on)),
            "new_best": lambda on: setattr(self, "new_best", bool(on)),
            "rule": lambda on: setattr(self, "rule", bool(on)),
            "form_again": lambda _: self._form_again(),
        }
        self.param.watch(session.tasks.on_loop(self._inspect), "inspect")

    def __panel__(self) -> Any:
        def widget(kind: Any, name: str, wide: bool = False) -> Any:
            return styled(kind.from_param(self.param[name], styles={"grid-column": "span 2"} if wide else {}))

        widgets = pn.widgets
        return pn.Column(
            widget(widgets.TextInput, "inspect", wide=True),
            widget(widgets.Select, "kind", wide=True),
            widget(widgets.IntInput, "level"),
            widget(widgets.IntInput, "generation"),
            widget(widgets.TextInput, "site"),
            widget(widgets.IntInput, "size"),
            styles={"display": "grid", "grid-template-columns": "minmax(0, 1fr) minmax(0, 1fr)"},
            stylesheets=[":host { font: inherit; }"],
            sizing_mode="stretch_width",
            margin=0,
        )

    def _find_site(self, text: str) -> int | None:
        names = [str(label) for label in self._session.run.instance.labels]
        if text.strip() in names:
            return names.index(text.strip())
        self._session.notify(
            f"No site is called “{text[:40]}”. They run from {names[0][:40]} to {names[-1][:40]}."
        )
        return None

    def _inspect(self, _: object) -> None:
        if self._session.run and self.inspect and (site := self._find_site(self.inspect)) is not None:
            self._session.set_view(selection=Selection("site", (site,)))

    def continue_(self) -> None:
        session = self._session
        if session.playing or not session.run:
            session.pause()
            return
        numbered = (
            (breakpoints.level, self.level),
            (breakpoints.generation, self.generation),
            (breakpoints.cluster_above, self.size),
        )
        conditions = [make(value) for make, value in numbered if value is not None]
        conditions += [breakpoints.kind(self.kind)] if self.kind else []
        conditions += [breakpoints.new_best()] if self.new_best else []
        conditions += [breakpoints.rule_5_prime()] if self.rule else []
        if self.site:
            if (site := self._find_site(self.site)) is None:
                return
            conditions.append(breakpoints.site_flipped(session.run.instance.labels[site]))
        fine = self.site or self.kind in EVENT_KINDS or session.check_invariants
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
