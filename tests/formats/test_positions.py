import json
import pickle

import networkx as nx
import numpy as np
import pytest

import solver
from gra_viz.runs.stored import instance_from_json, instance_to_json
from solver.formats import read_bytes

PLACES = [[0.0, 1.5], [2.0, -1.0], [3.5, 4.0]]


def triangle(attributes):
    graph = nx.cycle_graph(3)
    for node, place in enumerate(PLACES):
        graph.nodes[node].update(attributes(*place))
    return graph


@pytest.mark.parametrize(
    ("attributes", "writers"),
    [
        (lambda x, y: {"x": x, "y": y}, [nx.generate_graphml, nx.generate_gml]),
        (lambda x, y: {"pos": f"{x},{y}!"}, [nx.generate_graphml, nx.generate_gml]),
        (lambda x, y: {"Longitude": x, "Latitude": y}, [nx.generate_graphml]),
        (lambda x, y: {"graphics": {"x": x, "y": y, "w": 9}}, [nx.generate_gml]),
        (lambda x, y: {"pos": (x, y)}, [nx.generate_gml]),
        (lambda x, y: {"pos": np.array([x, y, 7])}, []),
    ],
)
def test_positions_come_from_a_graph_and_from_its_files(attributes, writers):
    graph = triangle(attributes)
    files = [read_bytes("\n".join(writer(graph)).encode(), "graph", "maxcut") for writer in writers]
    for instance in (solver.Instance.from_networkx(graph), *files):
        assert instance.positions.tolist() == PLACES
        assert "ignored" not in instance.description
        assert "nodes left out" not in instance.description


def test_names_that_are_coordinates_are_positions():
    graph = nx.grid_2d_graph(3, 4)
    assert solver.Instance.from_networkx(graph).positions.tolist() == [list(node) for node in graph]
    for writer in (nx.generate_graphml, nx.generate_edgelist):
        instance = read_bytes("\n".join(writer(graph)).encode(), "graph", "maxcut")
        assert [f"({x:.0f}, {y:.0f})" for x, y in instance.positions] == list(instance.labels)


@pytest.mark.parametrize("bad", [None, "left", (1,), (1, float("nan")), {"x": 1}, 3])
def test_unusable_positions_do_not_keep_a_graph_from_being_solved(bad):
    graph = triangle(lambda x, y: {"pos": (x, y)})
    graph.nodes[1]["pos"] = bad
    assert solver.Instance.from_networkx(graph).positions is None


def test_positions_survive_saving_and_damaged_ones_are_refused():
    instance = solver.Instance.from_networkx(triangle(lambda x, y: {"x": x, "y": y}))
    data = json.loads(json.dumps(instance_to_json(instance)))
    for again in (
        instance_from_json(data),
        pickle.loads(pickle.dumps(instance)),
        solver.Instance.from_networkx(instance.to_networkx()),
    ):
        assert again.positions.tolist() == PLACES
    for damaged in (PLACES[:2], [[0, 1, 2]] * 3, [[0, "a"]] * 3, [[0, float("inf")]] * 3, 5):
        with pytest.raises(solver.Refusal, match="position"):
            instance_from_json(data | {"positions": damaged})
    del data["positions"]
    assert instance_from_json(data).positions is None
