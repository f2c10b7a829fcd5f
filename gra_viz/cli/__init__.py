"""The `gra` command. Each command has a module, which imports heavy libraries only when it runs."""

import sys
import traceback
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gra_viz.cli import check, explore, export, generate, lesson, solve, study
from gra_viz.cli.common import ExitCode, reported_errors
from gra_viz.cli.console import spell_out_what_is_missing


class _Commands(TyperGroup):
    """Runs every command, so that none can lose the cause of its failure."""

    def invoke(self, ctx: Any) -> Any:
        try:
            with reported_errors():
                return super().invoke(ctx)
        except EOFError as error:  # typer would take it for Ctrl-D at a prompt, and print only "Aborted!".
            raise RuntimeError(f"some data ended too soon: {error}") from error


app = typer.Typer(
    name="gra",
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # plain help starts faster, and examples can be copied from it
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(epilog=explore.EXAMPLES)(explore.explore)
app.command(epilog=solve.EXAMPLES)(solve.solve)
app.command(epilog=check.EXAMPLES)(check.check)
app.command(epilog=generate.EXAMPLES)(generate.generate)
app.command(epilog=export.EXAMPLES)(export.export)
app.command(epilog=lesson.EXAMPLES)(lesson.lesson)
app.add_typer(study.app, name="study")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version  # `solver.__version__` would wait for numba to load.

        print(f"gra-viz {version('gra-viz')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Ground states of Ising spin glasses, max-cut and QUBO by the Genetic Renormalization Algorithm."""


def main() -> None:
    spell_out_what_is_missing()
    try:
        app(prog_name="gra")
    except Exception:
        traceback.print_exc()
        print("This is a fault in gra-viz. Please report it with the lines above.", file=sys.stderr)
        sys.exit(ExitCode.FAULT)
