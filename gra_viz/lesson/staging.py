"""Runs a stop's run up to its step, and works out its figure and its words there."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from gra_viz.lesson.facts import Facts, NotHere
from gra_viz.lesson.figure import Figure, Setting
from gra_viz.lesson.stops import Stop, figures, general_fact
from gra_viz.runs.links import Link
from gra_viz.runs.outline import Outline
from gra_viz.runs.settings import Settings
from gra_viz.scenes.moment import Pinned, SceneCache
from gra_viz.scenes.reference import Reference, as_reference, find_reference
from solver import Instance, Stepper
from solver.errors import Refusal
from solver.stepping.timeline import Timeline


class Staged(NamedTuple):
    """A stop with its facts filled in, and its figure if it names one."""

    stop: Stop
    link: Link  # with the step
    setting: Setting
    figure: Figure | None


@lru_cache(maxsize=16)
def _problem(problem: Settings) -> tuple[Instance, Reference]:
    instance = problem.instance()
    return instance, find_reference(instance)


@lru_cache(maxsize=16)
def _outline(instance: Instance, population: int, seed: int) -> Outline:
    return Outline(Timeline(instance, population, seed))


def set_up(stop: Stop, link: Link) -> Setting:
    """The stop's run, standing at its step."""
    settings, view = link.settings, link.view
    instance, reference = _problem(settings.problem)
    run = Stepper(instance, settings.population, settings.seed)
    if link.step:
        run.seek(link.step)
    else:
        stop.seek(run)
    outline = _outline(instance, settings.population, settings.seed)
    reference, pinned = as_reference(instance, outline.result).lowered(reference), None
    if view.pin:
        other = _outline(instance, *view.pin)
        pinned = Pinned("M = {}, seed {}".format(*view.pin), other.history)
        reference = reference.lowered(as_reference(instance, other.result))
    moment = replace(
        SceneCache(instance).moment(run),
        focus=view.focus,
        layout=view.layout,
        future=outline.history,
        reference=reference,
        pinned=pinned,
        look=view.look,
    )
    return Setting(settings, run, moment)


def facts_at(setting: Setting) -> Facts:
    """The facts that every stop has, whatever its figure."""
    settings, run, moment = setting
    assert moment.reference is not None
    spare = Stepper(run.instance, settings.population, settings.seed)
    return Facts(moment, spare, moment.future, moment.reference)


def stage(stop: Stop, link: Link) -> Staged:
    """Raises a Refusal if the stop's step cannot give its figure or its facts."""
    setting = set_up(stop, link)
    figure = figures()[stop.figure](setting) if stop.figure else None
    own, general = figure.facts if figure else {}, facts_at(setting)

    @cache
    def fact(name: str) -> str:
        if name in own:
            return own[name]
        try:
            return str(getattr(general, general_fact(name, tuple(own)))())
        except NotHere:
            if stop.version == 1:  # Such a stop may be about a step that lies ahead.
                raise
            raise Refusal(f"its step does not have the fact {{{name}}}") from None

    link = replace(link, step=setting.moment.step.address)
    return Staged(stop.filled(fact), link, setting, figure)
