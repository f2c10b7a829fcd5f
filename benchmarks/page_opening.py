"""What opening a page costs the server, from the request until the first step is shown and looked ahead of.

python -m benchmarks.page_opening [OTHER_CHECKOUT]

Each checkout gets a server on loopback, and they take turns, so that both meet the same machine.
"""

from __future__ import annotations

import argparse
import asyncio
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from benchmarks.explorer_load import Visitor
from benchmarks.harness import ROOT, Server, served

WARM_UPS = 3


async def opening(server: Server) -> tuple[float, float]:
    """The seconds until the first step, and the seconds of CPU until the server is idle again."""
    process = psutil.Process(server.process.pid)

    def cpu() -> float:
        return float(sum(process.cpu_times()[:2]))

    before, began = cpu(), time.monotonic()
    visitor = await Visitor(server.url).open("")
    waited, last = time.monotonic() - began, before
    while (now := cpu()) - last > 0.015:
        last = now
        await asyncio.sleep(0.25)
    visitor.close()
    return waited, now - before


async def compare(servers: dict[Path, Server], count: int) -> None:
    rounds = [[await opening(server) for server in servers.values()] for _ in range(WARM_UPS + count)]
    costs = []
    for checkout, samples in zip(servers, zip(*rounds[WARM_UPS:], strict=True), strict=True):
        waited, cost = map(statistics.median, zip(*samples, strict=True))
        costs.append(cost)
        print(f"{checkout}: median {1000 * cost:.0f} ms of CPU, first step after {1000 * waited:.0f} ms")
    if len(costs) == 2:
        print(f"This checkout takes {costs[0] / costs[1]:.2f} times the other's CPU.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("other", nargs="?", type=Path, help="another checkout, to compare with")
    parser.add_argument("--pages", type=int, default=15, help="how many to open on each server")
    options = parser.parse_args()
    if options.other and not (options.other / "gra_viz").is_dir():
        parser.error(f"{options.other} is not a checkout of gra-viz")
    command = [sys.executable, "-m", "gra_viz.cli", "explore", "--no-browser"]
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        servers = {
            checkout: stack.enter_context(
                served(command, "/", Path(scratch, f"log{number}"), checkout, PYTHONPATH=str(checkout))
            )
            for number, checkout in enumerate([ROOT, *([options.other.resolve()] if options.other else [])])
        }
        asyncio.run(compare(servers, options.pages))


if __name__ == "__main__":
    main()
