"""Frames a second while a picture is zoomed, panned, turned or folded in Chromium, and how soon detail follows.

python -m benchmarks.explorer_gestures
"""

from __future__ import annotations

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.explorer_latency import SERVE
from benchmarks.harness import CHROMIUM_ADVICE, App, find_chromium, launch, served

REPEATS = 5
LARGE = "size=140&population=12&view="
CASES = {
    "Zooming 140×140": (LARGE + "clusters", "clusters", "wheel"),
    "Panning 140×140": (LARGE + "clusters&zoom=6,0.5,0.5", "clusters", "drag"),
    "Zooming its graph": (LARGE + "graph", "graph", "wheel"),
    "Folding 48×48": ("size=48&population=12&view=fold", "graph", "fold"),
    "Turning 12³": ("size=12&dim=3&population=12&view=clusters&solid=1", "clusters", "drag"),
}
# One event in each of 60 animation frames, as a hand would give. Detail has arrived when no preview is showing.
GESTURE = """async (holder, [kind, way]) => {
    const box = holder.getBoundingClientRect(), frame = () => new Promise(requestAnimationFrame);
    const at = { clientX: box.left + 0.6 * box.width, clientY: box.top + box.height / 2, bubbles: true };
    const target = holder.getRootNode().elementFromPoint(at.clientX, at.clientY);
    const point = (name) => target.dispatchEvent(new PointerEvent(name, { ...at, pointerId: 1, buttons: 1 }));
    if (kind === "drag") point("pointerdown");
    const began = await frame();
    let ended;
    for (let count = 0; count < 60; count++) {
        if (kind === "wheel") target.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY: -10 * way }));
        else if (kind === "fold") {
            const slider = holder.querySelector("input");
            slider.value = 4 * count; // the first level's fold, which draws the most
            slider.dispatchEvent(new Event("input"));
        } else { at.clientX += 3 * way; point("pointermove"); }
        ended = await frame();
    }
    if (kind === "drag") point("pointerup");
    while (holder.querySelector(".preview:not([hidden])")) await frame();
    return [60_000 / (ended - began), performance.now() - ended];
}"""


def main() -> None:
    chromium = find_chromium() or sys.exit(CHROMIUM_ADVICE)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = launch(playwright, chromium)
        with served(SERVE, "/explorer", Path(scratch, "log")) as server:
            for name, (query, canvas, kind) in CASES.items():
                app = App(browser).open(f"{server.url}?{query}").settle(3000)
                holder = app.page.locator(f'[data-slot="{canvas}"]')
                runs = [holder.evaluate(GESTURE, [kind, (-1) ** turn]) for turn in range(REPEATS)]
                rate, delay = (statistics.median(column) for column in zip(*runs, strict=True))
                print(f"{name}: {rate:.0f} frames a second, detail after {delay:.0f} ms")
                app.close()


if __name__ == "__main__":
    main()
