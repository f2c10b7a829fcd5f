"""Serves the app for `gra explore` and `gra check --open`."""

from __future__ import annotations

import socket
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated

import typer

from gra_viz.cli.common import ExitCode, fail

LOOPBACK = "127.0.0.1"
PortOption = Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="0 takes any free port.")]
NoBrowserOption = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]


def free_port(port: int, address: str = LOOPBACK) -> int:
    """Find out now whether the port is free, and which it is."""
    try:
        with socket.create_server((address, port)) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        fail(
            f"cannot listen on port {port} ({error.strerror}): choose another with --port",
            ExitCode.BAD_OPTION,
        )


def serve(
    page: Callable[[], object],
    port: int,
    *,
    browser: bool,
    address: str = LOOPBACK,
    hosts: Sequence[str] = (),
    started: Callable[[], None] = lambda: None,
) -> None:
    """Give each visitor a `page()` until Ctrl-C. `hosts` are the names by which others reach this machine."""
    import panel

    from gra_viz.app import serving

    server = panel.serve(
        {"/": page},
        address=address,
        port=port,
        title=serving.TITLE,
        websocket_origin=[f"{host}:{port}" for host in ("localhost", LOOPBACK, *hosts)],
        show=False,
        start=False,
        verbose=False,
    )
    server.start()
    print(f"gra-viz is at http://localhost:{port}/  (Ctrl-C stops it)", flush=True)
    started()
    if browser:
        webbrowser.open(f"http://localhost:{port}/")
    with suppress(KeyboardInterrupt):
        server.io_loop.start()
    serving.close_all()
