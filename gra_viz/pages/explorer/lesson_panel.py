"""The lesson in the side bar: it opens each stop's run in the live views, and works out its answer."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from pathlib import Path
from typing import Any

import solver
from gra_viz.lesson.facts import Facts, NotHere
from gra_viz.lesson.stops import Stop, read_lesson
from gra_viz.lesson.typeset import typeset
from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import tag
from gra_viz.runs import links
from gra_viz.runs.links import Link
from gra_viz.runs.presets import PRESETS
from gra_viz.ui import pools
from gra_viz.ui.controls import button, scrolling, select
from gra_viz.ui.sheet import Action, Parts
from solver.errors import Refusal

ELSEWHERE = "The step on show does not have what this question is about. Press **Reset stop** to return."


def checked_lesson(path: Path) -> list[tuple[Stop, Link]]:
    """Each stop with what it opens. Raises a Refusal for anything wrong in the file."""
    lesson = []
    for number, stop in enumerate(read_lesson(path), 1):
        if stop.preset not in PRESETS:
            raise Refusal(
                f"{path.name}: stop {number}: preset must be one of {', '.join(PRESETS)}, not {stop.preset[:60]!r}"
            )
        link, notices = links.from_query(stop.show.rpartition("?")[2], PRESETS[stop.preset].settings)
        if notices:
            raise Refusal(f"{path.name}: stop {number}: show: {notices[0]}")
        lesson.append((stop, replace(link, view=replace(link.view, lesson=number))))
    return lesson


class LessonPanel:
    """The stop that a visitor is at, and its answer."""

    def __init__(self, session: Session, path: Path, refresh: Action) -> None:
        self._session, self._refresh = session, refresh
        self._last = 1  # where to rejoin
        self._answer: str | None = None  # None while hidden
        self._answering: asyncio.Task[Any] | None = None
        try:  # read for each visitor, so that a teacher's edit shows on reloading
            self._lesson, self._fault = checked_lesson(path), ""
        except Refusal as error:
            self._lesson, self._fault = [], f"The lesson cannot be read. {error}"
        self.actions: dict[str, Action] = {
            "lesson": lambda _: self.toggle(),
            "stop": lambda number: self.go(int(number)),
            "answer": lambda _: self.toggle_answer(),
        }
        session.param.watch(self._work_out, ["position", "reference"], onlychanged=False)

    def admit(self, link: Link) -> tuple[Link, list[str]]:
        """The link, without a stop that this lesson lacks."""
        if (link.view.lesson or 0) <= len(self._lesson):
            return link, []
        notice = (
            self._fault or f"Ignored lesson={link.view.lesson}: the lesson has {len(self._lesson)} stops."
        )
        return replace(link, view=replace(link.view, lesson=None)), [notice]

    @property
    def _number(self) -> int | None:
        number = self._session.view.lesson
        return number if number and number <= len(self._lesson) else None

    def toggle(self) -> None:
        if self._number is None:
            self.go(self._last)
        elif self._session.view.page != "explorer":
            self._session.set_view(page="explorer")
        else:
            self._last, self._answer = self._number, None
            self._session.set_view(lesson=None)

    def turn(self, pages: int) -> None:
        if self._number:
            self.go(self._number + pages)

    def go(self, number: int) -> None:
        if self._fault:
            self._session.notify(self._fault)
        elif 1 <= number <= len(self._lesson):
            stop, link = self._lesson[number - 1]
            self._answer = None
            self._session.open(link, stop.seek)

    def toggle_answer(self) -> None:
        self._answer = "Working it out…" if self._answer is None and self._number else None
        self._work_out()
        self._refresh(None)

    def _work_out(self, *_: object) -> None:
        session = self._session
        if self._answering:
            self._answering.cancel()
        if self._answer is None or self._number is None or not (session.run.outline and session.reference):
            return
        stop, run, moment, reference = (
            self._lesson[self._number - 1][0],
            session.run,
            session.moment,
            session.reference,
        )

        def answer() -> str:
            spare = solver.Stepper(run.instance, run.settings.population, run.settings.seed)
            facts = Facts(moment, spare, run.outline.history, reference)
            try:
                return stop.fill_answer(lambda name: getattr(facts, name)())
            except NotHere:
                return ELSEWHERE

        async def show() -> None:
            text = await (pools.heavy if run.pool is pools.heavy else pools.background).run_patiently(answer)
            if self._answer is not None:
                self._answer = text
                self._refresh(None)

        self._answering = session.tasks.start(show())

    def parts(self) -> Parts:
        if (number := self._number) is None:
            return {"lesson": ""}
        stop = self._lesson[number - 1][0]
        titles = {index: f"{index}. {stop.title}" for index, (stop, _) in enumerate(self._lesson, 1)}
        question = None
        if stop.question:
            label = "Show the answer" if self._answer is None else "Hide the answer"
            reveal = button(label, "answer", title="A") if stop.answer else None
            answer = tag("div", typeset(self._answer or ""), css="answer", role="status")
            question = tag("div", typeset(stop.question), reveal, answer, css="question")
        moves = (
            button("Previous", "stop", number - 1, disabled=number == 1, title="Page Up"),
            button("Reset stop", "stop", number),
            button("Next", "stop", number + 1, css="primary", title="Page Down")
            if number < len(titles)
            else button("Finish", "lesson", css="primary"),
        )
        leave = button("✕", "lesson", name="Leave the lesson")
        return {
            "lesson": (
                tag("header", select("Lesson stop", "stop", titles, number), leave),
                scrolling("Lesson text", tag("h3", stop.title), typeset(stop.text), question),
                tag("footer", moves),
            )
        }
