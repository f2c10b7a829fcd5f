"""A classroom on loopback: 30 visitors stepping, the same beside two heavy runs, and 200 tabs come and gone.

python -m benchmarks.explorer_load

Thirty browsers would not fit on two cores, so each visitor speaks the page's own websocket messages. The
server does all that it would for a browser, and every answer is checked against a headless Stepper.
"""

from __future__ import annotations

import argparse
import asyncio
import json
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any

import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

import solver
from benchmarks.harness import own_errors, served
from gra_viz.scenes.narration import sentence

SIZES = {
    "clusters": [515, 315],
    "graph": [360, 315],
    "search": [230, 205],
    "gain": [280, 205],
    "generations": [360, 205],
}
HEAVY = "size=140&population=50"


class Visitor:
    """One student's connection to the server, without a browser."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.address = ""
        self.text = ""  # the latest message that rewrote the page's words
        self._changed = asyncio.Event()

    async def open(self, query: str, wait: bool = True) -> Visitor:
        page = (await AsyncHTTPClient().fetch(self.url, request_timeout=120)).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = HTTPRequest(
            self.url.replace("http", "ws", 1) + "ws", connect_timeout=120, request_timeout=120
        )
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token], max_message_size=2**27)
        assert self._socket.protocol is not None
        self._socket.protocol.set_nodelay(True)  # as browsers do
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._ids = dict(_components(json.loads(await self._receive())))
        self._listening = asyncio.ensure_future(self._listen())
        self._event("document_ready", {})
        self.act("resize", {"font": 13, "sizes": SIZES})
        self.act("ready", {"query": query, "dark": False}, "Browser")
        if wait:
            await self.until(lambda: bool(self.address))
        return self

    def close(self) -> None:
        self._listening.cancel()
        self._socket.close()

    def act(self, action: str, value: object = "", component: str = "Sheet") -> None:
        data = {"type": "map", "entries": [["action", action], ["value", _encode(value)]]}
        self._event("data_event", {"model": {"id": self._ids[component]}, "data": data})

    async def until(self, condition: Callable[[], bool]) -> None:
        async with asyncio.timeout(60):
            while not condition():
                self._changed.clear()
                await self._changed.wait()

    def _event(self, name: str, values: dict[str, Any]) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> str:
        header, _, content = [await self._socket.read_message() for _ in range(3)]
        if not isinstance(header, str) or not isinstance(content, str) or '"ERROR"' in header:
            raise ConnectionError(f"the server closed the connection or reported an error: {content!r}")
        for _ in range(2 * json.loads(header).get("num_buffers", 0)):
            await self._socket.read_message()
        return content

    async def _listen(self) -> None:
        while True:
            content = await self._receive()
            if '"sentence"' in content:
                self.text = content
            for number, address, wanted in re.findall(
                r'"frame",\s*"new":\s*\[(\d+),\s*"([^"]+)",\s*(\w+)', content
            ):
                self.address = address
                if wanted == "true":
                    self.act("painted", int(number), "Browser")
            self._changed.set()


def _encode(value: object) -> object:
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encode(item)] for key, item in value.items()]}
    return value


def _components(node: Any) -> list[tuple[str, str]]:
    """The class name and id of each of our components in a document."""
    if isinstance(node, dict):
        own = (
            [(node["attributes"]["class_name"], node["id"])]
            if "class_name" in node.get("attributes", {})
            else []
        )
        return own + _components(list(node.values()))
    return [found for item in node for found in _components(item)] if isinstance(node, list) else []


async def student(url: str, number: int, seconds: int, ready: asyncio.Barrier) -> list[float]:
    """Each has a problem of its own, so state that leaked between visitors would show as a wrong answer."""
    run = solver.Stepper(solver.edwards_anderson(16, seed=number), 12, number)
    visitor = await Visitor(url).open(f"size=16&instance={number}&population=12&seed={number}")
    run.seek(visitor.address)
    expected = [
        (step.address, json.dumps(sentence(step))) for _ in range(seconds) if (step := run.step("stage"))
    ]
    await ready.wait()
    start, waits = time.monotonic() + number / ready.parties, []
    for count, (address, words) in enumerate(expected):
        await asyncio.sleep(start + count - time.monotonic())
        began = time.monotonic()
        visitor.act("step")
        await visitor.until(lambda address=address: visitor.address == address)  # type: ignore[misc]
        waits.append(time.monotonic() - began)
        if words not in visitor.text:
            raise AssertionError(f"visitor {number} at {address} was not told {words}")
    visitor.close()
    return waits


async def classroom(url: str, visitors: int, seconds: int, server: psutil.Process, heavy: int = 0) -> None:
    ready, began = asyncio.Barrier(visitors + 1), time.monotonic()
    students = asyncio.gather(*(student(url, number, seconds, ready) for number in range(visitors)))
    arrival: list[asyncio.Future[Any]] = [asyncio.ensure_future(ready.wait()), students]
    await asyncio.wait(arrival, return_when="FIRST_COMPLETED")  # the students end first only by failing
    arrived = time.monotonic() - began
    hogs = [await Visitor(url).open(HEAVY) for _ in range(heavy)]
    for number, hog in enumerate(hogs):
        hog.act("check", True)
        hog.act("solve" if number % 2 else "continue")
    waits = [1000 * wait for waits in await students for wait in waits]
    print(
        f"{visitors} visitors, all in within {arrived:.1f} s, beside {heavy} heavy runs: {len(waits)} right answers, "
        f"median {statistics.median(waits):.0f} ms, 95th percentile {statistics.quantiles(waits, n=20)[-1]:.0f} ms, "
        f"slowest {max(waits):.0f} ms"
    )
    if hogs:
        before = await _cpu_percent(server)
        for hog in hogs:
            hog.close()
        await asyncio.sleep(1.5)
        print(
            f"Server CPU: {before:.0f}% with the heavy tabs open, {await _cpu_percent(server):.0f}% 1.5 s after closing"
        )


async def _cpu_percent(server: psutil.Process) -> float:
    server.cpu_percent()
    await asyncio.sleep(1)
    return float(server.cpu_percent())


async def tabs(url: str, count: int, server: psutil.Process) -> None:
    sizes = []
    for number in range(1, count + 1):
        visitor = await Visitor(url).open(f"size=16&population=12&seed={number}")
        first = visitor.address
        visitor.act("step")
        await visitor.until(lambda visitor=visitor, first=first: visitor.address != first)  # type: ignore[misc]
        visitor.close()
        if number % (count // 8) == 0:
            sizes.append(f"{server.memory_info().rss / 2**20:.0f}")
    print(f"Server memory after every {count // 8} of {count} tabs, in MiB: {', '.join(sizes)}")


def measure(scenario: Callable[..., Coroutine[Any, Any, None]], **options: int) -> None:
    """Each scenario has a server of its own, which one visitor has already opened."""

    async def run(url: str, server: psutil.Process) -> None:
        (await Visitor(url).open("")).close()
        await scenario(url, server=server, **options)

    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        with served([sys.executable, "-m", "gra_viz.cli", "explore", "--no-browser"], "/", log) as server:
            asyncio.run(run(server.url, psutil.Process(server.process.pid)))
        if own_errors(log):
            sys.exit(f"The server logged an error:\n{log.read_text()}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--tabs", type=int, default=200)
    options = parser.parse_args()
    solver.solve(solver.edwards_anderson(4))  # compile first: that is not what is measured
    AsyncHTTPClient.configure(None, max_clients=options.visitors)
    for heavy in (0, 2):
        measure(classroom, visitors=options.visitors, seconds=options.seconds, heavy=heavy)
    if options.tabs:
        measure(tabs, count=options.tabs)


if __name__ == "__main__":
    main()
