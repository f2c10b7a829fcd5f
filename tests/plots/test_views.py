"""The HoloViews views, checked through their elements and the Bokeh figures that they render to."""

import logging
import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.core.validation import check_integrity

import solver
from gra_viz import plots
from gra_viz.scenes import palette

INSTANCE = solver.edwards_anderson(10, seed=3)


@pytest.fixture(scope="module")
def sources():
    run = solver.Stepper(INSTANCE, 6, 1)
    result = run.finish()
    run.seek("1.0.0")
    run.run_until(lambda step: step.kind == "raising")
    step = run.run_until(lambda step: step.kind == "spin_added")
    return {"Step": step, "Stepper": run, "Renormalization": step.renormalizations[0], "Result": result}


TAKES = {
    "clusters": "Step Stepper Renormalization",
    "graph": "Step Stepper Renormalization Result",
    "local_search": "Step Stepper",
    "generations": "Stepper Result",
    "ladder": "Step Stepper Renormalization",
    "population": "Step Stepper",
    "choice_of_k": "Step Stepper",
    "configuration": "Step Stepper Result",
}


@pytest.mark.parametrize("view", sorted({*plots.__all__} - {"view"}))
def test_a_view_renders_what_it_takes_and_names_what_it_does_not(sources, view, caplog):
    for name, source in sources.items():
        if name in TAKES[view].split():
            plot = getattr(plots, view)(source)
        else:
            with pytest.raises(TypeError, match=f"plots.{view} takes .*, not {name}"):
                getattr(plots, view)(source)
    with caplog.at_level(logging.WARNING):
        figure = hv.render(plot, backend="bokeh")
    assert check_integrity(figure.references()).error == [] and caplog.messages == []


def test_generations_hold_the_history_on_two_axes(sources):
    result = sources["Result"]
    plot = plots.generations(result)
    curves = {
        curve.label: curve.dimension_values(1).tolist()
        for curve in plot.traverse(specs=[hv.Curve])
        if type(curve) is hv.Curve
    }
    assert curves == {
        label: [getattr(row, field) for row in result.history]
        for label, field in {"mean": "mean", "best": "best", "population": "size"}.items()
    }
    assert plot.Area.Spread["worst"].tolist() == [row.worst for row in result.history]
    figure = hv.render(plot, backend="bokeh")
    assert [axis.axis_label for axis in figure.yaxis] == ["energy", "population"]
    assert [item.label.value for item in figure.legend[0].items] == ["spread", *curves]


def test_a_configuration_is_drawn_row_by_row(sources):
    result = sources["Result"]
    (image,) = plots.configuration(result).traverse(specs=[hv.RGB])
    assert np.array_equal((image.data == palette.rgba(palette.UP)).all(axis=-1).ravel(), result.spins > 0)


def test_clusters_have_one_colour_for_each_signature():
    parents = np.random.default_rng(0).choice([-1, 1], (3, 100))
    images = plots.clusters(solver.renormalize(INSTANCE, parents)).traverse(specs=[hv.RGB])
    colours = [
        *map(
            tuple,
            max(images, key=lambda image: np.ptp(image.range(0)) * np.ptp(image.range(1))).data.reshape(
                100, 4
            ),
        )
    ]
    signatures = [*map(tuple, (parents * parents[0]).T)]
    assert len({*zip(colours, signatures, strict=True)}) == len({*colours}) == len({*signatures}) == 4


@pytest.mark.parametrize("layout", ["centroid", "circular"])
def test_the_graph_has_a_node_for_each_block(sources, layout):
    blocks = sources["Renormalization"]
    nodes = max(plots.graph(blocks, layout=layout).traverse(specs=[hv.Points]), key=len)
    places = nodes.array(nodes.kdims)
    assert len(places) == blocks.size
    radii = np.hypot(*(places - places.mean(axis=0)).T)
    assert (np.ptp(radii) < 0.3 * radii.max()) == (layout == "circular")


def test_pictures_side_by_side_keep_their_proportions(sources):
    layout = plots.clusters(sources["Step"]) + plots.graph(sources["Step"], width=400, height=300)
    figures = [figure for figure, *_ in hv.render(layout, backend="bokeh").children]
    assert len(figures) == 2
    for figure in figures:
        spans = [axis.end - axis.start for axis in (figure.x_range, figure.y_range)]
        assert spans == [figure.frame_width, figure.frame_height]


def test_a_source_with_nothing_to_show_says_why(sources):
    run = solver.Stepper(INSTANCE, 6, 1)
    with pytest.raises(ValueError, match="has not started"):
        plots.clusters(run)
    run.step()
    with pytest.raises(ValueError, match="no generation"):
        plots.generations(run)
    with pytest.raises(ValueError, match="no parents"):
        plots.choice_of_k(run)
    with pytest.raises(ValueError, match="'spring'"):
        plots.graph(run, layout="tree")
    with pytest.raises(ValueError, match="width"):
        plots.graph(run, width=0)


def test_saving_needs_no_extension(tmp_path):
    script = (
        "import holoviews as hv, solver, gra_viz\n"
        "result = solver.solve(solver.edwards_anderson(4), 4, method='paper')\n"
        "hv.save(gra_viz.plots.configuration(result), 'plot.html')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert "Configuration: energy" in (tmp_path / "plot.html").read_text(encoding="utf-8")
