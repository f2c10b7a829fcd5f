"""The ways in which the app is served: at another address or port, and with Panel's thread pool."""

import http.client
import select
import socket
import socketserver
import sys
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.harness import own_errors, served
from gra_viz.runs import limits
from tests.browser.headless import assert_shows, stepper

PANEL_SERVE = [sys.executable, "-m", "panel", "serve", "apps/explorer.py", "--address", "127.0.0.1"]
GRA_EXPLORE = [sys.executable, "-m", "gra_viz.cli", "explore", "--no-browser"]


@contextmanager
def forwarded(port):
    """Another loopback port that leads to this one, as `ssh -L` would make."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as server, suppress(ConnectionError):
                other = {server: self.request, self.request: server}
                while data := (source := select.select(list(other), [], [])[0][0]).recv(2**16):
                    other[source].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay.server_address[1]
        finally:
            relay.shutdown()


def handshake(port, route, origin):
    """The status with which the server answers a page from `origin` that asks for its websocket."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    headers = {
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    connection.request("GET", f"{route.rstrip('/')}/ws", headers=headers)
    with connection.getresponse() as response:
        return response.status


@pytest.mark.lowest
@pytest.mark.parametrize(
    ("command", "route"), [(PANEL_SERVE, "/explorer"), (GRA_EXPLORE, "/")], ids=["panel", "gra"]
)
def test_a_forwarded_port_works_and_other_sites_stay_out(visit, tmp_path, command, route):
    with served(command, route, tmp_path / "log") as server:
        port = urlsplit(server.url).port
        with forwarded(port) as other:
            for address in (f"127.0.0.1:{port}", f"localhost:{other}"):
                app = visit(url=f"http://{address}{route}")
                assert_shows(app, stepper(app).current)
                app.page.goto("about:blank")
            for origin in ("http://elsewhere.invalid", f"http://localhost:{other}", "null"):
                assert handshake(port, route, origin) == 403
    assert own_errors(tmp_path / "log") == []


@pytest.mark.lowest
def test_the_forms_and_pages_work_with_panel_s_thread_pool(visit, tmp_path):
    with served([*PANEL_SERVE, "--num-threads", "2"], "/explorer", tmp_path / "log") as server:
        app = visit(url=server.url)
        app.page.get_by_label("Side L").fill("10")
        app.page.keyboard.press("Enter")
        expect(app.part("problem")).to_contain_text("10×10")
        app.page.get_by_label("Preset").select_option(label="Small enough to check")
        expect(app.part("problem")).to_contain_text("8×8")
        app.press("Debug")
        app.page.get_by_label("Inspect site").fill("5")
        app.page.keyboard.press("Enter")
        app.page.wait_for_url("**select=site.5*")
        app.press("Lesson")
        expect(app.page.locator(".stop-picture canvas").first).to_be_visible()
        app.press("Experiments")
        app.press("Energy")
        expect(app.button("Energy")).to_have_attribute("aria-pressed", "true")
        app.page.get_by_label("Sides L in 3D").fill("3")
        app.press("Run")
        expect(app.page.get_by_text("Finished")).to_be_visible()
        app.press("Open in the explorer")
        expect(app.part("problem")).to_contain_text("3×3×3")
        app.page.goto("about:blank")
    assert own_errors(tmp_path / "log") == []


def test_the_largest_upload_passes_through_a_socket_that_takes_only_small_messages(visit, tmp_path):
    """Jupyter's socket takes 10 MiB, which is less than the largest file in base64."""
    start, end = b"3 2\n1 2 1\n", b"2 3 -1\n"
    content = start + (b" " * 99 + b"\n") * (limits.UPLOAD_BYTES // 100 - 1) + end
    command = [*PANEL_SERVE, "--websocket-max-message-size", str(2**20)]
    with served(command, "/explorer", tmp_path / "log") as server:
        app = visit(url=server.url)
        app.upload("Upload a problem", "padded.txt", content)
        expect(app.part("problem")).to_contain_text("padded.txt: 3 spins, 2 bonds")
        app.page.goto("about:blank")
