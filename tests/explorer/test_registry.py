"""A scene and one entry in the registry make a view of the app, of links, of notebooks and of exports."""

import subprocess
import sys

PROGRAM = """
import re, sys, types
from pathlib import Path

import gra_viz.scenes

ENTRY = '''
def plain_view(moment, viewport):
    return Picture(viewport, f"plain {moment.step.address}")

VIEWS = {
    "plain": View("Plain", plain_view, "Nothing", card="graph"),'''
path = Path(gra_viz.scenes.__file__).with_name("views.py")
views = sys.modules["gra_viz.scenes.views"] = types.ModuleType("gra_viz.scenes.views")
exec(path.read_text(encoding="utf-8").replace("\\nVIEWS = {", ENTRY), vars(views))

import solver
from gra_viz import plots
from gra_viz.app.share import MENU
from gra_viz.export.figures import figure_bytes
from gra_viz.pages.explorer import cards
from gra_viz.render.html import join
from gra_viz.runs import links
from gra_viz.runs.presets import DEFAULT
from gra_viz.scenes.moment import SceneCache
from gra_viz.ui.easel import Easel

run = solver.Stepper(DEFAULT.instance(), 5)
run.seek("1.0.1")
moment, easel = SceneCache(run.instance).moment(run), Easel(cards.CANVASES)
easel.resize({"font": 13, "sizes": {"graph": [300, 200]}})
for query in ("view=plain", "plain=1"):
    link, notices = links.from_query(query, DEFAULT)
    assert not notices and query in links.to_query(link)
    header = join(cards.compose(cards.Showing(moment, link.view), easel, "light")[1]["graph_header"])
    assert re.search('aria-pressed="true"[^>]*>Plain<.*plain 1.0.1', header), header
assert ">Plain</option>" in MENU
assert b"plain 1.0.1" in figure_bytes(moment, "plain", "svg")
assert plots.view(run, "plain").opts.get().kwargs["title"] == "Plain: plain 1.0.1"
"""


def test_one_entry_is_all_that_a_new_view_needs():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
