"""`gra check`: find the smallest case on which a user's cluster code is wrong."""

from __future__ import annotations

import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from gra_viz.cli.check_runs import Checker, Outcome, Request
from gra_viz.cli.common import ExitCode, check_output, examples, fail
from gra_viz.cli.server import NoBrowserOption, PortOption, free_port, serve

EXAMPLES = examples(
    "gra check mine.py:label",
    "gra check mine.py:label --only lattice,2d,open",
    "gra check mine.py:label --renormalize block_spins",
    "gra check mine.py:label --open",
)


def check(
    target: Annotated[
        str,
        typer.Argument(
            metavar="FILE.py:FUNCTION",
            help="Your function(instance, configurations), which returns a label for each site.",
        ),
    ],
    seed: Annotated[int, typer.Option(metavar="S", min=0, help="Fixes the cases.")] = 0,
    only: Annotated[
        str | None,
        typer.Option(metavar="WORDS", help="The cases that the function handles, such as lattice,2d,open."),
    ] = None,
    renormalize: Annotated[
        str | None,
        typer.Option(metavar="FUNCTION", help="Also check this function of the file, which renormalizes."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Where to save the case. By default FUNCTION-fault.json."
        ),
    ] = None,
    open_: Annotated[
        bool, typer.Option("--open", help="Show the case on the workbench, and check again at every save.")
    ] = False,
    port: PortOption = 5006,
    no_browser: NoBrowserOption = False,
) -> None:
    """Find the smallest case on which your own cluster code is wrong."""
    file, function = split_target(target)
    if not Path(file).is_file():
        fail(f"{file}: {'it is a folder' if Path(file).is_dir() else 'no such file'}", ExitCode.BAD_FILE)
    if output:
        check_output(output, file)
        if output.suffix.lower() == ".py":
            fail(f"the case is saved as JSON, so {output} must not end in .py", ExitCode.BAD_OPTION)
    output = output or Path(f"{function}-fault.json")
    if open_:
        port = free_port(port)

    checker = Checker(Request(file, function, seed, only, renormalize))
    outcome = checker.run()
    assert outcome is not None
    if outcome.verdict == "unchecked":
        fail(outcome.text, ExitCode(outcome.code))
    _tell(outcome, output, file)
    if not open_:
        raise typer.Exit(outcome.code)
    _serve_and_watch(checker, outcome, output, port, browser=not no_browser)


def split_target(target: str) -> tuple[str, str]:
    """At the last colon, because a Windows path has one of its own."""
    file, _, function = target.rpartition(":")
    if not file or not all(part.isidentifier() for part in function.split(".")):
        fail(f"name a file and a function in it, as in mine.py:label, not {target}", ExitCode.BAD_OPTION)
    return file, function


def _tell(outcome: Outcome, output: Path, source: str) -> None:
    print(outcome.text, flush=True)
    if outcome.saved:
        from solver.formats.files import write_atomically

        check_output(output, source)
        write_atomically(output, outcome.saved.encode())
        print(f"\nSaved as {output}, which the workbench opens with “Load labels”.", flush=True)


def _serve_and_watch(checker: Checker, first: Outcome, output: Path, port: int, browser: bool) -> None:
    from dataclasses import replace

    from gra_viz.app import serving, warm_up
    from gra_viz.pages.workbench.bench import Bench
    from gra_viz.pages.workbench.report import Report

    report = Report("unchecked", "")

    def as_report(outcome: Outcome) -> Report:
        bench = Bench.from_json(outcome.bench) if outcome.bench else None
        return Report(outcome.verdict, outcome.headline, outcome.details, bench or report.bench)

    def watch() -> None:
        nonlocal report
        while checker.wait_for_edit():
            report = replace(report, checking=True)
            if outcome := checker.run(until_edited=True):
                report = as_report(outcome)
                print()
                try:
                    _tell(outcome, output, checker.request.file)
                except OSError as error:
                    print(f"Error: cannot write {output}: {error.strerror}", file=sys.stderr)
                except typer.Exit:
                    pass  # The reason is printed, and the next save may fare better.

    report = as_report(first)
    warm_up.warm_up()
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    print(f"Saving {checker.request.file} checks it again.")
    try:
        serve(lambda: serving.page(latest_report=lambda: report), port, browser=browser)
    finally:
        checker.stop()
        watcher.join()
