"""Keeps the lesson's page and the address in step, and leads old links to today's stops."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from gra_viz.lesson.book import Book, open_book
from gra_viz.lesson.stops import BUILT_IN, find_stop
from gra_viz.page_registry import HOME, LESSON
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.lesson.page import LessonPage
from gra_viz.runs.links import Link
from gra_viz.ui import pools
from solver.errors import Refusal


class Tour:
    """One visitor's way through the lesson. A link names a stop exactly when its page is the lesson."""

    def __init__(self, session: Session, path: Path = BUILT_IN, owns_page: bool = False) -> None:
        self._session, self._path, self._owns_page = session, path, owns_page
        self._book: Book | None = None
        self._last = 0  # where to rejoin

    async def book(self) -> Book:
        """The lesson as it was when this visitor first asked for it."""
        if self._book is None:
            try:
                self._book = await pools.quick.run(open_book, self._path)
            except Refusal as error:
                raise Refusal(f"The lesson cannot be read. {error}") from None
        return self._book

    async def admit(self, link: Link) -> tuple[Link, list[str]]:
        """The link with its stop by name, or without a stop that this lesson lacks."""
        page, wanted, notices = link.view.page, link.view.lesson, []
        if wanted is None and page != LESSON:
            return link, []
        try:
            stops = (await self.book()).stops
        except Refusal as error:
            return _at(link, HOME if page == LESSON else page), [str(error)]
        if wanted and (stop := find_stop(stops, wanted)):
            self._last, page = stops.index(stop), LESSON if page == HOME else page
        elif wanted:
            notices.append(
                f"Ignored lesson={wanted}: the stops are {', '.join(stop.name for stop in stops)}."
            )
        return _at(link, page, self._name() if page == LESSON else None), notices

    async def enter(self) -> None:
        await self.book()
        self._session.set_view(page=LESSON, lesson=self._name())

    def attach(self, page: LessonPage) -> None:
        """Call it once the book has been read."""
        session, book = self._session, self._book
        assert book is not None

        def follow(*_: object) -> None:
            page.projector = session.projector
            if session.view.lesson and (stop := find_stop(book.stops, session.view.lesson)):
                page.go(book.stops.index(stop))

        def moved(_: object) -> None:
            self._last = page.stop
            if session.view.page == LESSON and session.view.lesson != self._name():
                session.set_view(lesson=self._name())

        page.read(book, self._owns_page)
        follow()
        session.param.watch(follow, ["view", "projector"])
        page.param.watch(moved, "stop")

    def _name(self) -> str:
        assert self._book is not None
        return self._book.stops[self._last].name


def _at(link: Link, page: str, stop: str | None = None) -> Link:
    return replace(link, view=replace(link.view, page=page, lesson=stop))
