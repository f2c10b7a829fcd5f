"""What the commands share: options for reading a file, exit codes, and errors without tracebacks."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

if TYPE_CHECKING:
    from solver import Instance


class ExitCode(IntEnum):
    """How a command ended, when it did not simply succeed."""

    BAD_FILE = 1
    BAD_OPTION = 2
    NEEDS_CONVENTION = 3
    TARGET_MISSED = 4
    CASE_FOUND = 5
    FAULT = 70
    INTERRUPTED = 130


ConventionOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="What the file's numbers mean: physics (-sum J s s - sum h s), ocean (the opposite sign), "
        "maxcut, qubo (each term once) or qubo-symmetric (off-diagonal terms twice). "
        "By default, what the format implies.",
    ),
]
MaximizeOption = Annotated[
    bool, typer.Option("--maximize", help="Maximize the file's objective. A cut is always maximized.")
]
ProblemOption = Annotated[
    int | None, typer.Option(metavar="K", min=1, help="Which problem, from 1, if the file holds several.")
]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of an old text file, such as cp1251.")
]


def examples(*lines: str) -> str:
    """An epilog for --help whose lines are not wrapped."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


def fail(message: object, code: ExitCode) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    raise typer.Exit(int(code))


@contextmanager
def reported_errors() -> Iterator[None]:
    """Turn the library's refusals into a message and an exit code. Anything else is a fault, and passes."""
    try:
        yield
    except BrokenPipeError:
        raise  # typer ends quietly when the reader of the output has gone
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else error, ExitCode.BAD_FILE)
    except MemoryError as error:
        advice = str(error) or "try a smaller problem or population"
        fail(f"there is not enough memory: {advice}", ExitCode.BAD_OPTION)
    except ValueError as error:
        from solver import Refusal
        from solver.formats import CONVENTIONS, AmbiguousConvention, FormatError

        if not isinstance(error, Refusal):
            raise
        if isinstance(error, AmbiguousConvention):
            meanings = "".join(f"\n  {name:<15} {CONVENTIONS[name]}" for name in error.choices)
            fail(f"{error}{meanings}", ExitCode.NEEDS_CONVENTION)
        fail(error, ExitCode.BAD_FILE if isinstance(error, FormatError) else ExitCode.BAD_OPTION)


def read_instance(
    file: str | Path, convention: str | None, maximize: bool, problem: int | None, encoding: str | None
) -> Instance:
    """The instance in a file, or on standard input for "-". Call it inside `reported_errors`."""
    from solver import formats

    if str(file) != "-":
        return formats.read(file, convention, maximize, problem=problem, encoding=encoding)
    if sys.stdin is None:
        raise formats.FormatError("standard input is closed")
    data = sys.stdin.buffer.read(formats.Limits().unpacked_bytes + 1)
    return formats.read_bytes(
        data, "standard input", convention, maximize, problem=problem, encoding=encoding
    )


def drawable(file: str | Path, instance: Instance) -> Instance:
    """The file's instance. One that is past the explorer's limits makes the file a bad one."""
    from gra_viz.runs.settings import File, files
    from solver import Refusal

    try:
        files.put(File(Path(file).name, instance))
    except Refusal as error:
        fail(error, ExitCode.BAD_FILE)
    return instance


def check_output(path: Path, source: str | Path | None = None) -> None:
    """Refuse, before any long work, a file that could not be written or that is the input."""
    folder = path.resolve().parent
    if os.path.isdir(path):
        fail(f"{path} is a folder: give the output a file name", ExitCode.BAD_FILE)
    if not os.path.isdir(folder):
        fail(f"cannot write {path}: there is no folder {path.parent}", ExitCode.BAD_FILE)
    exists, replaced = os.path.exists(path), os.path.isfile(path) or not os.path.exists(path)
    if (exists and not os.access(path, os.W_OK)) or (replaced and not os.access(folder, os.W_OK)):
        fail(f"cannot write {path}: permission denied", ExitCode.BAD_FILE)
    if exists and source is not None and os.path.exists(source) and path.samefile(source):
        fail(f"the output would overwrite the input, {source}", ExitCode.BAD_OPTION)
