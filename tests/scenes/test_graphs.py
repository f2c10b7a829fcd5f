import itertools

import networkx as nx
import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Polygon
from matplotlib.textpath import TextToPath
from scipy.spatial import Delaunay
from scipy.spatial.distance import pdist

import solver
from gra_viz.scenes import palette
from gra_viz.scenes.boards import board_for
from gra_viz.scenes.gathering import gathered
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.graph import graph_picture
from gra_viz.scenes.level import Level
from gra_viz.scenes.look import Look
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.scenes.zoom import Window


def bare(edges):
    return solver.Instance.from_edges([(one, other, 1.0) for one, other in edges])


def shuffled(graph):
    number = dict(zip(graph, np.random.default_rng(0).permutation(len(graph)).tolist(), strict=True))
    return solver.Instance.from_edges(
        [(number[one], number[other], 1.0) for one, other in graph.edges], dict.fromkeys(number.values(), 0.0)
    )


def lengths(geometry):
    places, (first, second, _) = np.transpose(geometry.centres), geometry.instance.bonds
    return np.linalg.norm(places[first] - places[second], axis=1)


@pytest.mark.parametrize(
    "graph",
    [
        nx.triangular_lattice_graph(12, 24),
        nx.balanced_tree(3, 4),
        nx.barabasi_albert_graph(150, 2, seed=1),
        nx.random_regular_graph(3, 150, seed=1),
        nx.disjoint_union_all([nx.cycle_graph(12)] * 6 + [nx.grid_2d_graph(7, 7), nx.empty_graph(9)]),
    ],
    ids=["mesh", "tree", "hubs", "regular", "pieces"],
)
def test_bonds_are_about_as_short_as_in_networkx_s_spring_layout(graph):
    geometry = Geometry(shuffled(graph))
    spring = nx.spring_layout(graph, seed=0)
    theirs = np.mean([np.linalg.norm(spring[one] - spring[other]) for one, other in graph.edges])
    apart = pdist(np.transpose(geometry.centres))
    # Springs may heap sites up, whereas here no bond can be much shorter than 1.
    assert lengths(geometry).mean() < max(
        1.5, 1.2 * apart.mean() * theirs / pdist(list(spring.values())).mean()
    )
    assert apart.min() > 0.8
    assert np.array_equal(geometry.centres, Geometry(shuffled(graph)).centres)


@pytest.mark.parametrize(
    "graph", [nx.star_graph(40), nx.complete_graph(30), nx.empty_graph(5), nx.empty_graph(1)]
)
def test_graphs_without_any_shape_still_keep_their_sites_apart(graph):
    assert pdist(np.transpose(Geometry(shuffled(graph)).centres)).min(initial=1) > 0.8


def chimera(side):
    for row, column, k in itertools.product(range(side), range(side), range(4)):
        yield from (((row, column, 0, k), (row, column, 1, other)) for other in range(4))
        yield from [((row, column, 0, k), (row + 1, column, 0, k))] * (row + 1 < side)
        yield from [((row, column, 1, k), (row, column + 1, 1, k))] * (column + 1 < side)


def pegasus(m):
    """As Boothby, Bunyk, Raymond and Roy define it."""
    upright, level = np.repeat([2, 10, 6], 4).tolist(), np.repeat([6, 2, 10], 4).tolist()
    for u, w, k, z in itertools.product(range(2), range(m), range(12), range(m - 1)):
        others = [(u, w, k ^ 1, z), (u, w, k, z + 1)]
        others += [(1, z + (j < upright[k]), j, w - (k < level[j])) for j in range(12) if u == 0]
        yield from (
            ((u, w, k, z), other) for other in others if 0 <= other[3] < m - 1 and other > (u, w, k, z)
        )


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize(
    ("name", "edges", "shape", "longest"),
    [
        ("Chimera", list(chimera(4)), (4, 4, 2, 4), 5),
        ("Pegasus", list(pegasus(4)), (2, 4, 12, 3), 11),
        ("king", list(nx.strong_product(nx.path_graph(7), nx.path_graph(11)).edges), (7, 11), 1.5),
    ],
    ids=["Chimera", "Pegasus", "king"],
)
def test_hardware_graphs_are_recognized_with_qubits_missing(name, edges, shape, longest, base):
    numbers = np.ravel_multi_index(np.array(edges).T, shape).T
    broken = [0, *np.random.default_rng(1).choice(numbers.max(), numbers.max() // 15)]
    geometry = Geometry(bare((base + numbers[~np.isin(numbers, broken).any(axis=1)]).tolist()))
    assert name in geometry.note
    assert lengths(geometry).max() < longest
    assert pdist(np.transpose(geometry.centres)).min() > 0.9
    assert name == "king" or name in Geometry(bare(edges)).note


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("hard/pegasus_peps/P16_RCO_001.txt.gz", "Pegasus"),
        ("instances/chimera_fields/chimera512_001.txt", "Chimera"),
    ],
)
def test_published_hardware_graphs_are_recognized(file, name, shared_instances):
    if not (path := shared_instances.parent / file).exists():
        pytest.skip("the published instances are not on this machine")
    geometry = Geometry(solver.read(path, "ocean"))
    assert name in geometry.note
    assert lengths(geometry).max() < 11


def test_given_positions_keep_their_shape_and_shared_ones_are_parted():
    instance = solver.Instance.from_networkx(nx.random_geometric_graph(80, 0.2, seed=0))
    column, row = Geometry(instance).centres
    assert np.corrcoef(column, instance.positions[:, 0])[0, 1] > 0.9999
    assert np.corrcoef(row, instance.positions[:, 1])[0, 1] < -0.9999
    assert np.ptp(column) / np.ptp(row) == pytest.approx(np.divide(*np.ptp(instance.positions, axis=0)), 1e-3)
    instance.positions[:5], instance.positions[5] = 0, 1e12
    geometry = Geometry(instance)
    assert pdist(np.transpose(geometry.centres)).min() > 0.3
    assert geometry.columns < 100
    instance.positions = instance.positions[1:]
    with pytest.raises(solver.Refusal, match="shape"):
        Geometry(instance)
    assert Geometry(solver.Instance.from_networkx(nx.grid_2d_graph(5, 6, periodic=True))).is_torus


@pytest.mark.parametrize("window", [Window(), Window(2.3, 0.3, 0.6)])
def test_a_point_has_the_colour_of_the_nearest_site_which_a_click_selects(window):
    picture = Picture(Viewport(300, 300))
    geometry = Geometry(solver.random_regular(90))
    board = board_for(picture, geometry, picture.viewport.box.inset(20, 20, 20, 20), window=window)
    colours = palette.cluster_colours(np.arange(90))
    board.fill(colours)
    sites = np.transpose(board.place(*geometry.centres))
    for point in np.random.default_rng(0).uniform(0, 300, (80, 2)):
        distance = np.linalg.norm(sites - point, axis=1)
        under = [
            area.colour for area in picture.areas if Polygon(np.transpose(area[:2])).contains_point(point)
        ]
        if not board.box.holds(*point) or distance.min() > board.cell:
            assert under == []
            assert board.hit(*point) is None
        elif distance.min() < 0.69 * board.cell:
            assert under == [palette.css(colours[distance.argmin()])]
            assert board.hit(*point).items == (distance.argmin(),)


@pytest.fixture(scope="module", params=["plane", "cube", "graph"])
def level(request):
    instance = {
        "plane": lambda: solver.edwards_anderson(50),
        "cube": lambda: solver.edwards_anderson(7, 3),
        "graph": lambda: solver.random_regular(300, 6),
    }[request.param]()
    step = solver.Stepper(instance, 8).run_until(lambda step: step.kind == "renormalized")
    return Level(Geometry(instance), step.renormalizations[:1])


@pytest.mark.parametrize("viewport", [Viewport(370, 430), Viewport(1300, 520)])
def test_zooming_brings_couplings_and_labels_never_overlap(level, viewport):
    measure, wrote = TextToPath().get_text_width_height_descent, []
    for scale in (1, 3, 9):
        picture = graph_picture(level, viewport, look=Look(graph_zoom=Window(scale, 0.45, 0.5)))
        boxes = [
            (x, y, measure(text, FontProperties(size=texts.size, weight="bold"), False)[0], texts.size)
            for texts in picture.texts
            for x, y, text in zip(texts.x, texts.y, texts.text, strict=True)
        ]
        for one, other in itertools.combinations(boxes, 2):
            assert any(abs(one[n] - other[n]) >= (one[n + 2] + other[n + 2]) / 2 for n in (0, 1))
        (pane,) = picture.panes
        for part in (*picture.paths, *picture.markers):
            assert (pane.box.inset(-1, -1, -1, -1).holds_each(part.x, part.y) | np.isnan(part.x)).all()
        wrote.append({text for texts in picture.texts for text in texts.text} - set(level.names))
    couplings = {f"{value:.2g}".replace("-", "−") for value in level.instance.bonds.coupling}
    assert not wrote[0]
    assert set() < wrote[1] | wrote[2] <= couplings


def test_a_selected_block_leaves_only_its_neighbours_in_colour(level):
    graph = nx.Graph(zip(*level.instance.bonds[:2], strict=True))
    block = next(node for node, degree in graph.degree if degree == 6)
    look = Look(selection=Selection("block", (int(level.anchors[block]),)))
    picture = graph_picture(level, Viewport(), look=look)
    coloured = [picture.hit(x, y) for marks in picture.markers for x, y in zip(marks.x, marks.y, strict=True)]
    assert {level.owner[hit.items[0]] for hit in coloured} == {block, *graph[block]}
    assert "not a neighbour" in [key.text for key in picture.legend]


def test_gathering_makes_one_region_of_each_large_cluster_and_keeps_sites_clickable():
    instance = shuffled(nx.barabasi_albert_graph(400, 6, seed=0))
    parents = np.random.default_rng(0).choice([-1, 1], (5, 400))
    level = Level(Geometry(instance), [solver.renormalize(instance, parents)])
    moved = gathered(level)

    def pieces(level):
        triangles = Delaunay(np.transpose(level.geometry.centres)).simplices
        touching = nx.Graph(pair for corners in triangles for pair in itertools.combinations(corners, 2))
        clusters = [np.flatnonzero(level.owner == block) for block in np.flatnonzero(level.sizes >= 5)]
        return {nx.number_connected_components(touching.subgraph(sites)) for sites in clusters}

    assert max(pieces(level)) > 4
    assert pieces(moved) == {1}
    assert set(zip(*moved.geometry.centres, strict=True)) == set(zip(*level.geometry.centres, strict=True))
    board = board_for(Picture(Viewport()), moved.geometry, Viewport().box)
    assert [board.hit(x, y).items[0] for x, y in zip(board.x, board.y, strict=True)] == list(range(400))
