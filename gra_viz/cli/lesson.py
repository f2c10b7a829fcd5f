"""`gra lesson`: write a lesson as one page."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from gra_viz.cli.common import ExitCode, check_output, examples, fail

EXAMPLES = examples(
    "gra lesson --output lesson.html",
    "gra explore --print-lesson > mine.toml",
    "gra lesson mine.toml --output mine.html",
)


def lesson(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE.toml]", help="A lesson file of your own. By default, the built-in lesson."
        ),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path(
        "lesson.html"
    ),
) -> None:
    """Write the lesson as one page that needs no server."""
    check_output(output, file)
    if output.suffix.lower() not in (".html", ".htm"):
        fail(
            f"the output is a web page, so its name must end in .html, not {output.name}", ExitCode.BAD_OPTION
        )

    from gra_viz.export.lesson import lesson_data, lesson_html
    from gra_viz.lesson.book import open_book
    from gra_viz.scenes.narration import count
    from solver import Refusal
    from solver.formats.files import write_atomically

    try:
        book = open_book(file) if file else open_book()
        page = lesson_html(lesson_data(book)).encode()
    except Refusal as error:
        fail(error, ExitCode.BAD_FILE)
    write_atomically(output, page)
    print(f"Wrote {output}: {count(len(book.stops), 'stop')}, {len(page) / 1e6:.1f} MB", file=sys.stderr)
