"""Figures for slides, read back with an XML parser and with Pillow."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

import solver
from gra_viz.export.figures import figure_bytes
from gra_viz.scenes import palette
from gra_viz.scenes.moment import Pinned, SceneCache
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.views import VIEWS

SVG = "{http://www.w3.org/2000/svg}"


def moment_at(kind, instance=None):
    run = solver.Stepper(instance or solver.edwards_anderson(10, seed=3), 6, 1)
    run.run_until(lambda step: step.kind == kind, by="stage")
    return SceneCache(run.instance).moment(run)


@pytest.fixture(scope="module")
def moment():
    return moment_at("renormalized")


def words(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def pixels(png):
    return np.array(Image.open(io.BytesIO(png)).convert("RGB"))


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        ("clusters", {"parent 1", "B2: signature B, piece 2"}),
        ("graph", {"> 0", "< 0"}),
        ("search", {"seed", "spins in the cluster", "gain"}),
        ("gain", {"spins in the cluster", "gain"}),
        ("generations", {"generation", "energy", "population", "mean"}),
        ("ladder", {"N = 100"}),
        ("population", {"overlaps", "parent"}),
        ("choice", {"parents k", "barrier 15"}),
    ],
)
def test_svg_has_title_labels_and_legend_as_text_and_no_bitmap(moment, view, expected):
    svg = figure_bytes(moment, view, "svg")
    assert {VIEWS[view].title, *expected} <= set(words(svg))
    assert b"<image" not in svg


def test_png_shows_each_spin_of_the_result_in_its_place():
    moment = moment_at("result")
    picture = pixels(figure_bytes(moment, "clusters", "png"))
    assert picture.shape == (1080, 1920, 3)
    up, down = ((picture[:, :1400] == palette.rgba(c)[:3]).all(axis=-1) for c in (palette.UP, palette.DOWN))
    rows, columns = (np.flatnonzero((up | down).sum(axis=axis) > 300) for axis in (1, 0))
    # Near a cell's corner, clear of its arrow.
    y, x = ((at[0] + (np.arange(10) + 0.15) * np.ptp(at) / 10).astype(int) for at in (rows, columns))
    seen = up[np.ix_(y, x)].astype(int) - down[np.ix_(y, x)]
    assert seen.ravel().tolist() == moment.step.configurations[0].tolist()


def test_theme_and_selection_show(moment):
    def has_mark(picture):
        return (picture == palette.rgba(palette.SELECTED)[:3]).all(axis=-1).any()

    plain = pixels(figure_bytes(moment, "graph", "png"))
    marked = pixels(figure_bytes(moment, "graph", "png", "dark", Selection("block", (7,))))
    assert plain[0, 0].tolist() == [255, 255, 255] and marked[0, 0].max() < 60
    assert has_mark(marked) and not has_mark(plain)


def test_labels_stay_text_whatever_the_users_settings(moment):
    label = r"$\x$ <b>&"
    pinned = replace(moment, pinned=Pinned(label + "\0", moment.history))
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert label in " ".join(words(figure_bytes(pinned, "generations", "svg")))
        assert matplotlib.rcParams["text.usetex"]


def test_threads_get_the_same_bytes(moment):
    jobs = [(moment, view, kind) for view in ("gain", "choice") for kind in ("svg", "png")]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: figure_bytes(*job), jobs))
    assert together == [figure_bytes(*job) for job in jobs]


@pytest.mark.parametrize(
    "arguments", [("lattice", "png", "light"), ("graph", "jpg", "light"), ("graph", "png", "blue")]
)
def test_unknown_names_are_refused(moment, arguments):
    (wrong,) = set(arguments) - {"graph", "png", "light"}
    with pytest.raises(ValueError, match=re.escape(repr(wrong))):
        figure_bytes(moment, *arguments)
