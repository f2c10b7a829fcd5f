"""The app outside the checkout: from a wheel, and inside someone else's Panel app."""

import shutil
import subprocess
import sys

from playwright.sync_api import expect

import solver
from benchmarks.harness import ROOT, own_errors, served
from tests.browser.headless import assert_shows, stepper

HOST_APP = """
import panel as pn
import gra_viz, solver

explorer = gra_viz.explore(solver.edwards_anderson(10, seed=4), population=6, seed=1)
pn.Column("# Mine", explorer, sizing_mode="stretch_width").servable()
"""


def test_an_installed_wheel_serves_the_whole_app(visit, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("solver", "gra_viz"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*install, "--target", site, source], check=True)
    wanted = {
        path.relative_to(source) for name in ("solver", "gra_viz") for path in (source / name).rglob("*.*")
    }
    assert [path for path in wanted if not (site / path).exists()] == []

    program = f"import gra_viz.cli as cli; assert cli.__file__.startswith({str(site)!r}); cli.main()"
    command = [sys.executable, "-c", program, "explore", "--no-browser"]
    with served(command, "/", tmp_path / "log", cwd=tmp_path, PYTHONPATH=str(site)) as server:
        app = visit("lesson=6", url=server.url)
        expect(app.page.locator(".stop-picture canvas").first).to_be_visible(timeout=30_000)
        app.press("Explorer")
        expect(app.button("Step")).to_be_visible()
        app.settle()
        assert_shows(app, stepper(app).current)
        app.page.goto("about:blank")
    assert own_errors(tmp_path / "log") == []


def test_explore_works_inside_another_app_and_leaves_its_address_and_keys_alone(visit, tmp_path):
    (tmp_path / "mine.py").write_text(HOST_APP)
    command = [sys.executable, "-m", "panel", "serve", "mine.py", "--address", "127.0.0.1"]
    with served(command, "/mine", tmp_path / "log", cwd=tmp_path) as server:
        app = visit("size=3", url=server.url)
        run = solver.Stepper(solver.edwards_anderson(10, seed=4), 6, 1)
        run.seek(app.address)
        app.page.keyboard.press("ArrowRight")
        app.press("Step")
        assert_shows(app.settle(), run.step("stage"))
        assert app.page.url.endswith("/mine?size=3")
        app.page.goto("about:blank")
