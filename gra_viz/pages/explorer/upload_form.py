"""Uploading a problem, and choosing what its numbers mean."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import param

from gra_viz.pages.explorer.session import Session
from gra_viz.render.html import Content, tag
from gra_viz.runs import limits
from gra_viz.runs.presets import DEFAULT, suitable_population
from gra_viz.runs.settings import File, files
from gra_viz.ui import pools
from gra_viz.ui.controls import checkbox, select, uploaded
from gra_viz.ui.sheet import Action, Parts
from solver import formats
from solver.errors import Refusal


class Upload(NamedTuple):
    """The latest file that made sense, kept to be read again in another convention."""

    name: str
    content: bytes
    convention: str = ""  # empty until it is known
    maximize: bool = False
    choices: tuple[str, ...] = tuple(formats.CONVENTIONS)
    key: str = ""  # of its instance in `files`
    problems: tuple[str, ...] = ()  # what the file offers, if it holds several
    problem: int | None = None


class UploadForm(param.Parameterized):
    """The upload of a file, and the questions that reading it raises."""

    upload = param.Parameter(doc="The latest Upload, if any.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.actions: dict[str, Action] = {
            "upload": lambda value: session.tasks.start(self._receive(value)),
            "convention": lambda name: self._read_again(convention=name),
            "problem": lambda number: self._read_again(
                problem=int(number) if str(number).isdecimal() else None
            ),
            "maximize": lambda on: self._read_again(maximize=bool(on)),
        }

    async def _receive(self, value: Any) -> None:
        await self._read(Upload(*uploaded(value)))

    def _read_again(self, **changes: Any) -> None:
        if self.upload:
            self._session.tasks.start(self._read(self.upload._replace(**changes)))

    async def _read(self, upload: Upload) -> None:
        def read() -> str:
            name, content, convention, maximize = upload[:4]
            instance = formats.read_bytes(
                content, name, convention or None, maximize, problem=upload.problem, limits=limits.FILE_LIMITS
            )
            return files.put(File(name, instance, upload.problem))

        try:
            with self._session.waiting("Reading the file…"):
                key = await pools.for_upload(upload.content).run(read)
        except formats.AmbiguousConvention as error:
            self.upload = upload._replace(choices=error.choices)
            advice = "Choose what its numbers mean in the side bar."
            raise Refusal(f"{upload.name}: {error.cause}. {advice}") from None
        except formats.SeveralProblems as error:
            self.upload = upload._replace(problems=error.choices, problem=None, key="")
            raise Refusal(f"{upload.name}: {error.cause}. Choose one in the side bar.") from None
        except formats.FormatError as error:
            raise Refusal(f"{error}. {limits.ADVICE}" if "limit" in error.cause else str(error)) from None
        instance, run = files.get(key).instance, self._session.run
        self.upload = upload._replace(convention=instance.objective.convention, key=key)
        settings = replace(run.settings if run else DEFAULT, model="file", file=key)
        # Another convention for the problem on show keeps the population, which the visitor may have chosen.
        if not (run and run.file and upload.key == run.settings.file) or run.file.problem != upload.problem:
            settings = replace(settings, population=suitable_population(instance))
        try:
            settings.check()
        except limits.LimitError:  # A convention can change the number of bonds.
            settings = replace(settings, population=suitable_population(instance))
        self._session.change(settings)

    def parts(self) -> Parts:
        upload, run = self.upload, self._session.run
        on_show = run and run.file and upload and upload.key == run.settings.file
        read_as = tag("p", run.description) if run and run.file else None
        problems = _problem_menu(upload) if upload and upload.problems else None
        if upload and problems and upload.problem is None:
            return {"reading": (tag("p", f"{upload.name} holds several problems."), problems)}
        if upload is None or (upload.convention and not on_show):
            return {"reading": read_as}
        options = ({} if upload.convention else {"": "Choose…"}) | {name: name for name in upload.choices}
        # A cut, or a file that says so, is maximized whatever the box says.
        maximized = on_show and run and run.file and run.file.instance.objective.maximize
        always_maximized = maximized and not upload.maximize
        meanings = [
            tag("p", tag("b", name), f": {formats.CONVENTIONS[name]}", css="muted")
            for name in ([upload.convention] if upload.convention else upload.choices)
        ]
        return {
            "reading": (
                read_as if on_show else tag("p", f"What do the numbers in {upload.name} mean?"),
                problems,
                select("Convention", "convention", options, upload.convention),
                None if always_maximized else checkbox("Maximize instead", "maximize", upload.maximize),
                meanings,
            )
        }


def _problem_menu(upload: Upload) -> Content:
    options = {str(number): f"{number}: {name}" for number, name in enumerate(upload.problems, 1)}
    options = options if upload.problem else {"": "Choose…"} | options
    return tag("p", select("Problem", "problem", options, str(upload.problem or "")))
