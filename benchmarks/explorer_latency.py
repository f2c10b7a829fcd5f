"""From a click on Step to the painted picture, and from a cold start to the first one, in Chromium.

python -m benchmarks.explorer_latency [--against CHECKOUT]

With another checkout, the two take turns at each case, and the ratio of their medians is given instead.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.harness import CHROMIUM_ADVICE, ROOT, App, find_chromium, launch, served

SERVE = [sys.executable, "-m", "panel", "serve", "apps/explorer.py", "--address", "127.0.0.1"]
CLICKS = 60
CASES = {
    "16×16, by stage": "size=16&population=12",
    "16×16, by spin": "size=16&population=12&by=spin&step=1.0.16",
    "16×16, a site selected": "size=16&population=12&select=site.100",
    "64×64, by stage": "size=64&population=12",
    "64×64, by spin": "size=64&population=12&by=spin&step=1.0.16",
}
# The page sets data-step in the first task after the animation frame in which Bokeh has painted.
TIME_ONE_CLICK = """button => new Promise(resolve => {
    const root = document.documentElement, before = root.dataset.step, began = performance.now();
    const observer = new MutationObserver(() => {
        if (root.dataset.step === before) return;
        observer.disconnect();
        resolve(performance.now() - began);
    });
    observer.observe(root, { attributes: true });
    button.click();
})"""


def click_times(browser: Any, url: str) -> list[float]:
    app = App(browser).open(url)
    app.page.wait_for_timeout(2500)  # the outline and the reference line arrive
    times = []
    for _ in range(CLICKS):
        times.append(app.button("Step").evaluate(TIME_ONE_CLICK))
        app.page.wait_for_timeout(120)
    app.close()
    return times


def first_picture_seconds(browser: Any, folder: Path) -> float:
    """From starting the server, with numba's cache in `folder`."""
    app, began = App(browser), time.monotonic()
    with served(SERVE, "/explorer", folder / "log", NUMBA_CACHE_DIR=str(folder)) as server:
        app.page.goto(server.url)
        app.page.wait_for_function("document.documentElement.dataset.step", timeout=120_000)
        seconds = time.monotonic() - began
        app.close()
    return seconds


def compare(browser: Any, other: Path, scratch: Path) -> None:
    with (
        served(SERVE, "/explorer", scratch / "ours", PYTHONPATH=str(ROOT)) as ours,
        served(SERVE, "/explorer", scratch / "theirs", other, PYTHONPATH=str(other)) as theirs,
    ):
        for name, query in CASES.items():
            here, there = (
                statistics.median(click_times(browser, f"{each.url}?{query}")) for each in (ours, theirs)
            )
            print(f"{name}: {here:.0f} ms against {there:.0f} ms, ratio {here / there:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    other = parser.parse_args().against
    chromium = find_chromium() or sys.exit(CHROMIUM_ADVICE)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = launch(playwright, chromium)
        if other:
            compare(browser, other.resolve(), Path(scratch))
            return
        for cache in ("cold", "warm"):
            print(f"First picture, {cache} cache: {first_picture_seconds(browser, Path(scratch)):.1f} s")
        with served(SERVE, "/explorer", Path(scratch, "log")) as server:
            for name, query in CASES.items():
                times = click_times(browser, f"{server.url}?{query}")
                slow = statistics.quantiles(times, n=20)[-1]
                print(f"{name}: median {statistics.median(times):.0f} ms, 95th percentile {slow:.0f} ms")


if __name__ == "__main__":
    main()
