"""The side bar's first tab: which problem, and which run on it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial

from markupsafe import Markup

from gra_viz.pages.explorer.session import Move, Session
from gra_viz.render.html import join, tag
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT, PRESETS
from gra_viz.runs.settings import MODELS, File, Settings, files
from gra_viz.scenes.narration import number
from gra_viz.ui.controls import button, field, file_input
from gra_viz.ui.sheet import Action, Parts
from solver.errors import Refusal
from solver.problem.generators import COUPLINGS

CUSTOM = "custom"
LABELS = {
    "model": "Model",
    "size": "Side L",
    "dim": "Dimension",
    "degree": "Degree",
    "periodic": "Edges",
    "instance": "Instance no.",
    "couplings": "Couplings",
    "field": "Random field",
    "population": "Population M",
    "seed": "Seed",
}
"""By the fields of a link, whose text the form holds and whose checks it shares."""
MENUS = {
    "model": MODELS,
    "dim": {dim: dim for dim in "1234"},
    "periodic": {"1": "Periodic", "0": "Open"},
    "couplings": {key: label[0].upper() + label[1:] for key, label in COUPLINGS.items()},
}
PLACES = {"model": "wide", "couplings": "wide", "population": "first"}


def _texts(settings: Settings) -> dict[str, str]:
    values = {key: getattr(settings, links.SETTINGS_FIELDS[key][0]) for key in LABELS}
    return {
        key: str(int(on) if isinstance(on, bool) else on).removesuffix(".0") for key, on in values.items()
    }


def _label(key: str, model: str) -> str:
    return "Spins N" if key == "size" and model != "lattice" else LABELS[key]


@cache
def _preset_menu(chosen: str) -> Markup:
    titles = {key: preset.title for key, preset in PRESETS.items()} | {CUSTOM: "Your own"}
    return field("Preset", "preset", chosen, titles, css="wide")


@lru_cache(maxsize=512)  # The form is written again at every step.
def _field(key: str, text: str, model: str) -> Markup:
    return field(
        _label(key, model),
        f"set_{key}",
        text,
        MENUS.get(key),
        css=PLACES.get(key, ""),
        hidden=not links.uses(model, key),
        type="number",
        min=int(key in ("size", "degree", "population")),
        step="any" if key == "field" else None,
    )


class ProblemForm:
    """A change starts a new run at once. One that is refused leaves the run on show as it was."""

    def __init__(self, session: Session, refresh: Callable[[], None]) -> None:
        self._session, self._refresh = session, refresh
        self._file: tuple[str, File] | None = None  # the latest that was on show, and its key
        self._preset, self._typed = next(iter(PRESETS)), _texts(DEFAULT)
        self.actions: dict[str, Action] = {
            **{f"set_{key}": partial(self._edit, key) for key in LABELS},
            "preset": self._choose_preset,
            "restart": lambda _: self._apply(start=lambda stepper: stepper.seek("0.0.0")),
            "pin": lambda _: session.comparisons.toggle_pin(),
            "solve": lambda _: session.comparisons.toggle_solving(),
        }
        session.param.watch(self._follow, "run")

    def _follow(self, _: object) -> None:
        run = self._session.run
        if run.file:
            self._file = run.settings.file, run.file
        self._preset = next((key for key, one in PRESETS.items() if one.settings == run.settings), CUSTOM)
        self._typed = _texts(run.settings)

    def _choose_preset(self, name: str) -> None:
        self._preset = name if name in PRESETS else CUSTOM
        self._refresh()
        if name in PRESETS:
            self._session.change(PRESETS[name].settings)

    def _edit(self, key: str, value: object) -> None:
        text, typed = str(value)[:40], self._typed
        if key in MENUS and text not in MENUS[key]:
            return
        # A side and a number of spins are not the same thing.
        if key == "model" and (text == "lattice") != (typed["model"] == "lattice"):
            typed["size"] = str(DEFAULT.size if text == "lattice" else 64)
        typed[key] = text
        self._refresh()
        self._apply()

    def _apply(self, start: Move | None = None) -> None:
        model, values = self._typed["model"], {}
        for key, text in self._typed.items():
            name, parse = links.SETTINGS_FIELDS[key]
            try:
                values[name] = parse(text)
            except Refusal as error:
                if links.uses(model, key):
                    raise Refusal(f"{_label(key, model)} {error if text else 'needs a number'}.") from None
        if self._file:
            files.keep(*self._file)
        if model == "file":
            if self._file is None:
                raise Refusal("Choose a file with “Upload a problem”.")
            values["file"] = self._file[0]
        self._session.change(Settings(**values), start)

    def parts(self) -> Parts:
        session = self._session
        about = PRESETS[self._preset].point if self._preset != CUSTOM else ""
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
                "Stop solving" if session.solving else "Run the tuned method",
                "solve",
                css="wide",
                title="Search this problem for a few seconds with the fastest solver",
            ),
        ]
        fields = (_field(key, text, self._typed["model"]) for key, text in self._typed.items())
        return {
            "form": join(_preset_menu(self._preset), fields),
            "run_controls": (tag("div", controls, css="buttons"), progress, tag("p", about)),
        }
