"""The Share menu: links, saved runs and downloads."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from gra_viz.app import saved_runs
from gra_viz.app.browser import Browser
from gra_viz.app.pages import Pages
from gra_viz.export.lesson import lesson_data, lesson_html
from gra_viz.pages.explorer.session import Session
from gra_viz.pages.lesson.page import built
from gra_viz.render.html import join, tag
from gra_viz.runs.links import Link
from gra_viz.runs.settings import File
from gra_viz.scenes.views import BESIDE, VIEWS
from gra_viz.ui import pools
from gra_viz.ui.controls import button, file_input, select, uploaded
from gra_viz.ui.sheet import Action
from solver import Step
from solver.arrays import Spins
from solver.formats.spins import spins_csv
from solver.runtime.result import Generation

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "csv": "text/csv", "html": "text/html"}


FIGURES = {name: view.title for name, view in VIEWS.items() if name not in BESIDE}
MENU = join(
    tag("div", css="room", data_part="room"),
    tag(
        "div",
        button("Copy link", "copy_link", css="primary wide"),
        button("Save run", "save"),
        file_input("Open a saved run", "open_saved"),
        button("Spins (CSV)", "spins", title="The best configuration on show"),
        button("History (CSV)", "history"),
        button("Offline page (HTML)", "offline"),
        button("Python snippet", "snippet"),
        button("The whole lesson (HTML)", "lesson_file", css="wide", title="One page that needs no server"),
        css="list",
    ),
    tag("h2", "Figure"),
    tag(
        "div",
        select("View to download", "figure_view", FIGURES, None),
        (button(kind.upper(), "figure", kind) for kind in ("png", "svg")),
        css="grid",
    ),
)


def best_spins(step: Step) -> Spins:
    """The lowest of a step's configurations, on the original sites."""
    return step.lift(step.configurations[step.energies.argmin()])


def history_csv(history: Sequence[Generation]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([Generation._fields, *history])
    return text.getvalue()


def snippet(link: Link, file: File | None) -> str:
    """A program that stops at the link's step."""
    settings = link.settings
    if file is None:
        name, arguments = settings.call()
        source = f"solver.{name}({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"
    elif file.name not in ("", "-"):
        objective = file.instance.objective
        reading = f"convention={objective.convention!r}, maximize={objective.maximize}"
        source = f"solver.read({file.name!r}, {reading}{f', problem={file.problem}' if file.problem else ''})"
    else:
        # It came from Python or from standard input, so there is no file to read it from.
        arrays = "".join(f"    {array.tolist()},\n" for array in (*file.instance.bonds, file.instance.fields))
        source = f"solver.Instance.from_arrays(\n{arrays}    offset={float(file.instance.offset)!r},\n)"
    return (
        f"import solver\n\ninstance = {source}\n"
        f"run = solver.Stepper(instance, population={settings.population}, seed={settings.seed})\n"
        f"step = run.seek({link.step!r})\nprint(step)\n"
    )


class Share:
    """Carries out the menu's actions for one visitor."""

    def __init__(self, session: Session, browser: Browser, pages: Pages) -> None:
        self._session, self._browser, self._pages = session, browser, pages
        self._view = next(iter(FIGURES))
        downloads = {
            "save": self._save,
            "offline": self._offline,
            "lesson_file": self._lesson,
            "spins": self._spins,
            "history": self._history,
            "snippet": self._snippet,
            "figure": self._figure,
        }
        self.actions: dict[str, Action] = {name: self._starter(work) for name, work in downloads.items()}
        self.actions["open_saved"] = lambda value: session.tasks.start(self._open(value))
        self.actions["figure_view"] = self._choose_view

    def _choose_view(self, name: str) -> None:
        self._view = name if name in FIGURES else self._view

    def _starter(self, work: Callable[[Any], Any]) -> Action:
        async def download(value: Any) -> None:
            with self._session.waiting("Preparing the download…"):
                name, content = await work(value)
            media_type = MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
            self._browser.download(
                name, media_type, content.encode() if isinstance(content, str) else content
            )

        return lambda value: self._session.run and self._session.tasks.start(download(value))

    def copied(self, report: dict[str, Any]) -> None:
        words = (
            "The link is on your clipboard."
            if report["copied"]
            else f"Copy this link: {str(report['link'])[:2000]}"
        )
        if self._session.run and self._session.run.file:
            words += " It finds your file for as long as this server keeps it; “Save run” keeps it for good."
        self._session.notify(words)

    async def _save(self, _: object) -> tuple[str, bytes]:
        run = self._session.run
        return await run.pool.run(saved_runs.save, self._session.link, run.file, self._pages.bench)

    async def _open(self, value: Any) -> None:
        name, content = uploaded(value)
        saved = await pools.for_upload(content).run(saved_runs.load, name, content)
        if saved.bench:
            await self._pages.set_bench(saved.bench)
        link, notices = await self._pages.tour.admit(saved.link)
        self._session.open(link, notice="\n".join(saved.notices + notices))

    async def _spins(self, _: object) -> tuple[str, str]:
        run, solved, step = self._session.run, self._session.solved, self._session.moment.step
        text = await pools.quick.run(
            lambda: spins_csv(run.instance, solved.spins if solved else best_spins(step))
        )
        return "gra-spins.csv", text

    async def _history(self, _: object) -> tuple[str, str]:
        run = self._session.run
        outline = run.outline or await pools.heavy.run(
            run.compute_outline, run.settings.population, run.settings.seed
        )
        return "gra-history.csv", history_csv(outline.history)

    async def _snippet(self, _: object) -> tuple[str, str]:
        run = self._session.run
        return "gra_step.py", await run.pool.run(snippet, self._session.link, run.file)

    async def _figure(self, value: str) -> tuple[str, bytes]:
        view, kind = self._view, "svg" if value == "svg" else "png"
        session, moment = self._session, self._session.moment

        def draw() -> bytes:
            from gra_viz.export.figures import figure_bytes  # slow to import

            return figure_bytes(moment, view, kind, session.theme, session.view.selection)

        return f"gra-{view}-{moment.step.address}.{kind}", await pools.heavy.run(draw)

    async def _lesson(self, _: object) -> tuple[str, str]:
        book = await self._pages.tour.book()
        for index in range(len(book.stops)):
            await built(book, index)
        return "gra-lesson.html", await pools.quick.run(lambda: lesson_html(lesson_data(book)))

    async def _offline(self, _: object) -> tuple[str, str]:
        session, run, link, cancel = (
            self._session,
            self._session.run,
            self._session.link,
            pools.RestingCancel(),
        )

        def write() -> str:
            from gra_viz.export.page import html_page  # slow to import

            look = {
                "title": run.description,
                "start": link.step,
                "theme": session.theme,
                "layout": link.view.layout,
            }
            return html_page(run.instance, run.settings.population, run.settings.seed, cancel=cancel, **look)

        try:
            return "gra-run.html", await pools.heavy.run(write)
        finally:
            cancel.set()
