"""`gra explore`: serve the app."""

from __future__ import annotations

import socket
from pathlib import Path
from typing import Annotated

import typer

from gra_viz.cli.common import (
    ConventionOption,
    EncodingOption,
    ExitCode,
    MaximizeOption,
    ProblemOption,
    drawable,
    examples,
    fail,
    read_instance,
    reported_errors,
)
from gra_viz.cli.server import LOOPBACK, NoBrowserOption, PortOption, free_port, serve

EXAMPLES = examples(
    "gra explore",
    "gra explore G11 --population 20",
    "gra explore --room",
    "gra explore --print-lesson > mine.toml",
    "gra explore --lesson mine.toml",
)


def explore(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="The problem to open. By default, a small lattice.")
    ] = None,
    port: PortOption = 5006,
    no_browser: NoBrowserOption = False,
    room: Annotated[
        bool,
        typer.Option(
            "--room",
            help="Let anyone on your network in, and print the address to hand out, with its QR code.",
        ),
    ] = False,
    lesson: Annotated[Path | None, typer.Option(metavar="FILE", help="A lesson file of your own.")] = None,
    print_lesson: Annotated[
        bool, typer.Option("--print-lesson", help="Print the built-in lesson, to edit.")
    ] = False,
    population: Annotated[int | None, typer.Option(metavar="M", help="The population to start with.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="The seed to start with.")] = None,
    convention: ConventionOption = None,
    maximize: MaximizeOption = False,
    problem: ProblemOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Step through the algorithm in a browser."""
    from gra_viz.lesson.stops import BUILT_IN

    if print_lesson:
        typer.echo(BUILT_IN.read_bytes(), nl=False)
        return

    from gra_viz.app import warm_up
    from gra_viz.runs.presets import starting_settings, suitable_population
    from gra_viz.runs.settings import File
    from solver import Refusal

    with reported_errors():
        opened = None
        if file:
            instance = drawable(file, read_instance(file, convention, maximize, problem, encoding))
            opened = File(Path(file).name, instance, problem)
        settings = starting_settings(opened, population, seed)
        suitable = suitable_population(opened.instance) if opened and population is None else None

        warm_up.warm_up()

        from gra_viz.app import serving
        from gra_viz.lesson.stops import checked_lesson

        try:
            checked_lesson(lesson or BUILT_IN)
        except Refusal as error:
            fail(error, ExitCode.BAD_FILE)

    address = "0.0.0.0" if room else LOOPBACK
    port = free_port(port, address)
    others = room_addresses() if room else []
    handouts = [f"http://{host}:{port}/" for host in others]

    def hand_out() -> None:
        if room:
            print("Hand out:", " or ".join(handouts), flush=True)
            print_code(handouts[0])

    serve(
        lambda: serving.page(
            opened, settings, lesson or BUILT_IN, population=suitable, room=handouts[0] if room else ""
        ),
        port,
        browser=not no_browser,
        address=address,
        hosts=others,
        started=hand_out,
    )


def print_code(address: str) -> None:
    """Print the address as a QR code, in colours that do not depend on the terminal's own."""
    from gra_viz.app.room import terminal_code
    from gra_viz.cli.console import as_printed

    if as_printed(code := terminal_code(address, blocks=True)) == code:
        for line in code.splitlines():
            typer.secho(line, fg="bright_white", bg="black")
    else:
        typer.echo(terminal_code(address, blocks=False))


def room_addresses() -> list[str]:
    """How others on the network can reach this machine: its addresses, then its name."""
    import psutil

    interfaces = psutil.net_if_stats()
    addresses = [
        address.address
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET
        and name in interfaces
        and interfaces[name].isup
        and not address.address.startswith(("127.", "169.254."))
    ]
    return [*addresses, socket.gethostname().lower()]
