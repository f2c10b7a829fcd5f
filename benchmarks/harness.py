"""Starts the app on loopback and drives it in Chromium, for the benchmarks and the browser tests."""

from __future__ import annotations

import os
import re
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[1]
CHROMIUM_ADVICE = (
    "no Chromium or Chrome was found: install one (such as `apt install chromium`, or "
    "`playwright install chromium`), or set CHROMIUM to its path"
)
PATIENCE_MS = 90_000  # the first visit may compile the kernels


def find_chromium() -> str | None:
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    names += [
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "/Applications/Chromium.app/Contents/MacOS/Chromium",
    ]
    names += [
        rf"{os.environ.get(folder)}\Google\Chrome\Application\chrome.exe"
        for folder in ("PROGRAMFILES", "LOCALAPPDATA")
    ]
    if found := next(filter(None, map(shutil.which, filter(None, names))), None):
        return found
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
    return own if Path(own).exists() else None


def launch(playwright: Any, path: str) -> Any:
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
    return playwright.chromium.launch(executable_path=path, args=quiet)


class Server(NamedTuple):
    """A server that the harness has started."""

    url: str
    process: subprocess.Popen[bytes]


@contextmanager
def served(
    command: Sequence[str],
    route: str,
    log: Path,
    cwd: Path = ROOT,
    port: int | None = None,
    **environment: str,
) -> Iterator[Server]:
    """Run `command --port P` until the block ends."""
    if port is None:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
    with log.open("wb") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            cwd=cwd,
            stdout=output,
            stderr=output,
            env=os.environ | environment,
        )
    try:
        deadline = time.monotonic() + 90
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the server did not start:\n{log.read_text()}")
            time.sleep(0.05)
        yield Server(f"http://localhost:{port}{route}", process)
    finally:
        process.kill()
        process.wait()


def own_errors(log: Path) -> list[str]:
    """The tracebacks in a server's log, apart from what Bokeh and Tornado log when a tab closes in mid-message."""
    closed = "notify_connection_lost|StreamClosedError|WebSocketClosedError"
    tracebacks = log.read_text(errors="replace").split("Traceback (most recent call last)")[1:]
    return [traceback for traceback in tracebacks if not re.search(closed, traceback)]


class App:
    """One visitor. `problems` collects console errors and requests that leave this machine."""

    def __init__(self, browser: Any, viewport: tuple[int, int] = (1366, 768), **options: Any) -> None:
        self.context = browser.new_context(viewport={"width": viewport[0], "height": viewport[1]}, **options)
        self.page = self.context.new_page()
        self.problems: list[str] = []
        self.page.on("console", self._check_message)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check_request)

    def _check_message(self, message: Any) -> None:
        if message.type == "error":
            self.problems.append(message.text)

    def _check_request(self, request: Any) -> None:
        if urlsplit(request.url).hostname not in (None, "localhost", "127.0.0.1"):
            self.problems.append(f"outside request: {request.url}")

    def open(self, url: str) -> App:
        self.page.goto(url, timeout=PATIENCE_MS)
        self.page.wait_for_function("document.documentElement.dataset.step", timeout=PATIENCE_MS)
        return self.settle()

    def close(self) -> None:
        self.context.close()

    @property
    def address(self) -> str:
        """Of the step that was last painted."""
        return self.page.evaluate("document.documentElement.dataset.step")

    def wait_for(self, address: str) -> None:
        self.page.wait_for_function(
            "address => document.documentElement.dataset.step === address", arg=address
        )

    def settle(self, quiet_ms: int = 350) -> App:
        """Wait until nothing new has been painted for a moment."""
        last = None
        for _ in range(100):
            if last == (last := self.page.evaluate("document.documentElement.dataset.frame")):
                break
            self.page.wait_for_timeout(quiet_ms)
        return self

    def button(self, name: str) -> Any:
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name: str) -> None:
        self.button(name).click()

    def part(self, name: str) -> Any:
        return self.page.locator(f'[data-part="{name}"]')

    def source(self, name: str, column: str) -> list[Any]:
        """A column of what a canvas is drawing, such as ("graph.markers", "x")."""
        return self.page.evaluate(
            """([name, column]) => Array.from(
                Bokeh.documents[0].get_model_by_name(name).data[column],
                item => ArrayBuffer.isView(item) ? Array.from(item) : item)""",
            [name, column],
        )

    def viewport(self, canvas: str) -> tuple[float, float, float]:
        """Width, height and font, as the server was told them."""
        return tuple(
            self.page.locator(f'[data-slot="{canvas}"]').evaluate(
                "node => [node.clientWidth, node.clientHeight, parseFloat(getComputedStyle(node).fontSize)]"
            )
        )

    def point(self, canvas: str, x: float, y: float, click: bool = True) -> None:
        """Click or hover at a picture's own coordinates."""
        box = self.page.locator(f'[data-slot="{canvas}"]').bounding_box()
        (self.page.mouse.click if click else self.page.mouse.move)(box["x"] + x, box["y"] + box["height"] - y)

    def upload(self, label: str, name: str, content: bytes) -> None:
        self.page.get_by_label(label).set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": content}
        )
