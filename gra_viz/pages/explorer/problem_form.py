"""The side bar's first tab: which problem, and which run on it."""

from __future__ import annotations

import math
from typing import Any

import panel as pn
import param

from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import tag
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT, PRESETS
from gra_viz.runs.settings import MODELS, File, Settings, files
from gra_viz.scenes.narration import number
from gra_viz.ui.controls import button, file_input
from gra_viz.ui.sheet import Action, Parts, styled
from solver.problem.generators import COUPLINGS

CUSTOM = "custom"
FIELDS = [
    "model",
    "size",
    "dim",
    "degree",
    "periodic",
    "instance_seed",
    "couplings",
    "field",
    "population",
    "seed",
]


def _choices(labels: dict[str, str]) -> dict[str, str]:
    return {label[0].upper() + label[1:]: key for key, label in labels.items()}


class ProblemForm(pn.viewable.Viewer):
    """A change starts a new run at once. One that is refused leaves the run on show as it was."""

    preset = param.Selector(
        objects=_choices({key: preset.title for key, preset in PRESETS.items()} | {CUSTOM: "Your own"})
    )
    model = param.Selector(objects=_choices(MODELS))
    size = param.Integer(DEFAULT.size, bounds=(1, None), allow_None=True, label="Side L")
    dim = param.Selector(default=2, objects=[1, 2, 3, 4], label="Dimension")
    periodic = param.Selector(objects={"Periodic": True, "Open": False}, label="Edges")
    degree = param.Integer(DEFAULT.degree, bounds=(1, 20), allow_None=True)
    couplings = param.Selector(objects=_choices(COUPLINGS))
    field = param.Number(0.0, bounds=(0, 1000), step=0.1, allow_None=True, label="Random field")
    instance_seed = param.Integer(
        DEFAULT.instance_seed, bounds=(0, links.LARGEST_SEED), allow_None=True, label="Instance no."
    )
    population = param.Integer(DEFAULT.population, bounds=(1, None), allow_None=True, label="Population M")
    seed = param.Integer(DEFAULT.seed, bounds=(0, links.LARGEST_SEED), allow_None=True)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._file: tuple[str, File] | None = None  # the latest that was on show, and its key
        self._following = False
        kinds = {
            param.Selector: pn.widgets.Select,
            param.Integer: pn.widgets.IntInput,
            param.Number: pn.widgets.FloatInput,
        }
        self._widgets = {
            name: styled(kinds[type(self.param[name])].from_param(self.param[name]))
            for name in ["preset", *FIELDS]
        }
        self._show_fields()
        self.actions: dict[str, Action] = {
            "restart": lambda _: self._apply(start=lambda stepper: stepper.seek("0.0.0")),
            "pin": lambda _: session.comparisons.toggle_pin(),
            "solve": lambda _: session.comparisons.toggle_solving(),
        }
        self.param.watch(session.tasks.on_loop(self._edited), FIELDS)
        self.param.watch(session.tasks.on_loop(self._choose_preset), "preset")
        session.param.watch(self._follow, "run")

    def __panel__(self) -> Any:
        halves = {"display": "grid", "grid-template-columns": "minmax(0, 1fr) minmax(0, 1fr)"}
        for name in ("preset", "model", "couplings"):
            self._widgets[name].styles = {"grid-column": "span 2"}
        self._widgets["population"].styles = {"grid-column": "1"}
        return pn.Column(
            *self._widgets.values(),
            styles=halves,
            sizing_mode="stretch_width",
            margin=0,
            stylesheets=[":host { font: inherit; }"],
        )

    def _show_fields(self) -> None:
        for key, (name, _) in links.SETTINGS_FIELDS.items():
            if name in self._widgets:
                self._widgets[name].visible = links.uses(self.model, key)
        self._widgets["size"].label = "Side L" if self.model == "lattice" else "Spins N"

    def _follow(self, _: object) -> None:
        run = self._session.run
        if run.file:
            self._file = run.settings.file, run.file
        preset = next((key for key, preset in PRESETS.items() if preset.settings == run.settings), CUSTOM)
        self._set(preset=preset, **{name: getattr(run.settings, name) for name in FIELDS})

    def _set(self, **values: Any) -> None:
        self._following = True
        try:
            with pn.io.hold():
                self.param.update(**values)
                self._show_fields()
        finally:
            self._following = False

    def _choose_preset(self, _: object) -> None:
        if not self._following and self.preset != CUSTOM:
            self._session.change(PRESETS[self.preset].settings)

    def _edited(self, *events: Any) -> None:
        if self._following:
            return
        for event in events:  # a side and a number of spins are not the same thing
            if event.name == "model" and (event.old == "lattice") != (event.new == "lattice"):
                self._set(size=DEFAULT.size if event.new == "lattice" else 64)
        self._set()
        self._apply()

    def _apply(self, start: Any = None) -> None:
        if empty := [self._widgets[name].label for name in FIELDS if getattr(self, name) is None]:
            self._session.notify(f"{empty[0]} needs a number.")
        elif self.model == "file" and self._file is None:
            self._session.notify("Choose a file with “Upload a problem”.")
        else:
            if self._file:
                files.keep(*self._file)
            key = self._file[0] if self._file and self.model == "file" else ""
            self._session.change(Settings(file=key, **{name: getattr(self, name) for name in FIELDS}), start)

    def parts(self) -> Parts:
        session = self._session
        about = PRESETS[self.preset].point if self.preset != CUSTOM else ""
        progress = None
        if session.solving:
            share, energy = session.solving
            words = (
                f"Best so far: {number(energy)}"
                if math.isfinite(energy)
                else "Starting; the first time, this compiles."
            )
            progress = tag("progress", aria_label="Solving", value=f"{min(share, 1):.2f}") + tag("p", words)
        controls = [
            file_input("Upload a problem", "upload"),
            button("Restart", "restart", title="Go to this run’s random start"),
            button(
                "Unpin" if session.view.pin else "Pin run",
                "pin",
                title="Keep this run’s curves, to compare the next with",
            ),
            button(
                "Stop solving" if session.solving else "Solve it properly",
                "solve",
                css="wide",
                title="Run the tuned method",
            ),
        ]
        return {"run_controls": (tag("div", controls, css="buttons"), progress, tag("p", about))}
