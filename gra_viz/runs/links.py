"""A link's query string, to and from what it shows. docs/explorer.md lists the fields."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from gra_viz.page_registry import HOME, PAGES
from gra_viz.runs import limits
from gra_viz.runs.settings import LARGEST_SEED, MODELS, Settings
from gra_viz.scenes.layouts import LAYOUTS
from gra_viz.scenes.look import Look, Turn
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.views import CARDS, VIEWS
from gra_viz.scenes.zoom import MOST_SCALE, Window
from solver.errors import Refusal
from solver.problem.generators import COUPLINGS
from solver.stepping.stepper import ADDRESS, GRANULARITIES

VERSION = 1
STOP_NAME = "[a-z][a-z0-9-]{0,39}"
_USUAL = Look()
TAB_FLAGS = {VIEWS[name].flag or name: name for _, *others in CARDS.values() for name in others}
"""The fields that open a card's later tabs, and the view that each stands for."""


@dataclass(frozen=True)
class ViewOptions:
    """How a step is looked at."""

    page: str = HOME
    enlarged: str = ""  # the view whose card fills the stage
    tabs: frozenset[str] = frozenset()  # the views that are open in place of their card's first
    layout: str = "centroid"
    by: str = "stage"
    focus: int | None = None
    selection: Selection | None = None
    pin: tuple[int, int] | None = None  # another run on this instance: its population and seed
    lesson: str | int | None = None  # a stop's name, or its number from 1
    follow: bool | None = None  # One view follows the steps. None leaves that to the screen's size.
    zoom: Window = _USUAL.zoom
    graph_zoom: Window = _USUAL.graph_zoom
    raw: bool = _USUAL.raw
    solid: bool = _USUAL.solid
    turn: Turn = _USUAL.turn

    @property
    def look(self) -> Look:
        return Look(*(getattr(self, name) for name in Look._fields))

    @property
    def enlarged_card(self) -> str:
        return self.enlarged and VIEWS[self.enlarged].card

    def shown(self, card: str) -> str:
        """The view that a card shows."""
        later = CARDS[card][1:]
        return (
            self.enlarged
            if self.enlarged in later
            else next((tab for tab in later if tab in self.tabs), card)
        )

    def with_tab(self, name: str) -> ViewOptions:
        """These options, with that view open in its card."""
        card = VIEWS[name].card
        if VIEWS[name].large:
            return replace(self, enlarged=name)
        tabs = self.tabs.difference(CARDS[card]) | {name} - {card}
        return replace(self, tabs=tabs, enlarged=name if self.enlarged_card == card else self.enlarged)


@dataclass(frozen=True)
class Link:
    """All that an address holds: a run, a step of it, and how that is looked at."""

    settings: Settings
    step: str = ""  # empty for the first renormalization
    view: ViewOptions = ViewOptions()


def _whole(low: int, high: int, advice: str = "") -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch("[0-9]{1,20}", text) or not low <= int(text) <= high:
            raise Refusal(f"must be a whole number from {low:,} to {high:,}" + advice)
        return int(text)

    return parse


def _choice(choices: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise Refusal(f"must be one of {', '.join(choices)}")
        return text

    return parse


def _matching(pattern: str, example: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise Refusal(f"must look like {example}")
        return text

    return parse


def _flag(text: str) -> bool:
    return _choice(("0", "1"))(text) == "1"


def _strength(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1000:
        raise Refusal("must be a number from 0 to 1000")
    return value


def _numbers(text: str, example: str) -> list[float]:
    """As many as the example has, with commas between them."""
    number = r"-?[0-9]{1,4}(\.[0-9]{1,9})?"
    return list(
        map(float, _matching(f"{number}(,{number}){{{example.count(',')}}}", example)(text).split(","))
    )


def _window(text: str) -> Window:
    return Window(*_numbers(text, "4,0.25,0.5")).within(MOST_SCALE)


def _turn(text: str) -> Turn:
    yaw, pitch = _numbers(text, "30,20")
    return Turn(yaw % 360, min(max(pitch, -90), 90))


def parse_selection(text: str) -> Selection:
    kind, *sites = _matching(r"(site|block|edge\.[0-9]{1,9})\.[0-9]{1,9}", "site.5 or edge.5.6")(text).split(
        "."
    )
    return Selection(kind, tuple(map(int, sites)))


def selection_text(selection: Selection) -> str:
    return ".".join(map(str, (selection.kind, *selection.items)))


def parse_stop(text: str) -> str | int:
    if re.fullmatch("[0-9]+", text):
        return _whole(1, 999)(text)
    return _matching(STOP_NAME, "fold or 4 (a stop’s name or number)")(text)


def _pin(text: str) -> tuple[int, int]:
    population, seed = _matching(r"[0-9]+\.[0-9]+", "30.0 (population, seed)")(text).split(".")
    return _population(population), _seed(seed)


parse_tab = _choice([name for tabs in CARDS.values() for name in tabs])
_seed = _whole(0, LARGEST_SEED)
_population = _whole(1, limits.POPULATION, "; beyond that, use gra solve")

SETTINGS_FIELDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "model": ("model", _choice(MODELS)),
    "size": ("size", _whole(1, limits.SPINS, "; beyond that, use gra solve")),
    "dim": ("dim", _whole(1, 4)),
    "periodic": ("periodic", _flag),
    "degree": ("degree", _whole(1, 20)),
    "couplings": ("couplings", _choice(COUPLINGS)),
    "field": ("field", _strength),
    "instance": ("instance_seed", _seed),
    "file": ("file", _matching("[0-9a-f]{24}", "24 hexadecimal digits")),
    "population": ("population", _population),
    "seed": ("seed", _seed),
}
VIEW_FIELDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "page": ("page", _choice(PAGES)),
    "view": ("enlarged", parse_tab),
    "layout": ("layout", _choice(LAYOUTS)),
    "by": ("by", _choice(GRANULARITIES)),
    "level": ("focus", _whole(0, 999)),
    "select": ("selection", parse_selection),
    "pin": ("pin", _pin),
    "lesson": ("lesson", parse_stop),
    "follow": ("follow", _flag),
    "zoom": ("zoom", _window),
    "graph_zoom": ("graph_zoom", _window),
    "raw": ("raw", _flag),
    "solid": ("solid", _flag),
    "turn": ("turn", _turn),
}
_UNUSED = {
    "lattice": {"degree", "file"},
    "regular": {"dim", "periodic", "file"},
    "sk": {"dim", "periodic", "degree", "file"},
    "file": {"size", "dim", "periodic", "degree", "couplings", "field", "instance"},
}


def uses(model: str, field: str) -> bool:
    return field not in _UNUSED[model]


def to_fields(link: Link) -> dict[str, str]:
    """Every setting is written out, so that a link does not depend on a later release's defaults."""

    def text(value: Any) -> str:
        if isinstance(value, Window | Turn):
            return ",".join(f"{round(part, 4):g}" for part in value)
        if isinstance(value, tuple):
            return selection_text(value) if isinstance(value, Selection) else ".".join(map(str, value))
        return str(int(value) if isinstance(value, bool) else value)

    fields = {"v": str(VERSION)}
    for key, (name, _) in SETTINGS_FIELDS.items():
        if uses(link.settings.model, key):
            fields[key] = text(getattr(link.settings, name))
    if link.step:
        fields["step"] = link.step
    for key, (name, _) in VIEW_FIELDS.items():
        if (value := getattr(link.view, name)) != getattr(ViewOptions, name):
            fields[key] = text(value)
        if key == "view":
            fields |= {flag: "1" for flag, tab in TAB_FLAGS.items() if tab in link.view.tabs}
    return fields


def to_query(link: Link) -> str:
    return urlencode(to_fields(link), safe=",")


def from_query(query: str, default: Settings) -> tuple[Link, list[str]]:
    return from_fields(dict(parse_qsl(query[:4000], keep_blank_values=True, errors="replace")), default)


def from_fields(fields: Mapping[str, str], default: Settings) -> tuple[Link, list[str]]:
    """The link, and a sentence for each field that had to be left out. The other fields still apply."""
    notices = []

    def read(known: Mapping[str, tuple[str, Callable[[str], Any]]]) -> dict[str, Any]:
        values = {}
        for key, (name, parse) in known.items():
            try:
                if key in fields:
                    values[name] = parse(fields[key])
            except Refusal as error:
                notices.append(f"Ignored {key}={fields[key][:40]}: it {error}.")
        return values

    if fields.get("v", str(VERSION)) != str(VERSION):
        notices.append(f"This link has version {fields['v'][:20]}, and was read as version {VERSION}.")
    settings = replace(default, **read(SETTINGS_FIELDS))
    step = read({"step": ("step", _matching(ADDRESS.pattern, "2.0.14"))}).get("step", "")
    tabs = read({flag: (name, _flag) for flag, name in TAB_FLAGS.items()})
    view = ViewOptions(**read(VIEW_FIELDS), tabs=frozenset(name for name, on in tabs.items() if on))

    # Fields that are each fine can be too much together. Give up as few as possible.
    fallbacks = (
        ("population",),
        ("size",),
        ("size", "population"),
        ("model", "file", "size", "dim", "population"),
    )
    if problem := _refusal(settings):
        tried = (replace(settings, **{name: getattr(default, name) for name in names}) for names in fallbacks)
        allowed = next((other for other in tried if not _refusal(other)), default)
        changed = [
            key
            for key, (name, _) in SETTINGS_FIELDS.items()
            if getattr(allowed, name) != getattr(settings, name)
        ]
        notices.append(f"Ignored {' and '.join(changed)}. {problem}")
        settings = allowed
    if view.pin and (problem := _refusal(replace(settings, population=view.pin[0]))):
        notices.append(f"Ignored pin. {problem}")
        view = replace(view, pin=None)
    return Link(settings, step, view), notices


def _refusal(settings: Settings) -> str:
    try:
        settings.check()
    except Refusal as error:
        return str(error)
    return ""
