import subprocess
import sys

import networkx
import numpy as np
import pandas
import pytest
import scipy.sparse

import solver
from solver import Instance
from solver.formats import CONVENTIONS


@pytest.fixture
def instance():
    return Instance.from_edges([("a", (0, 1), 1.5), ((0, 1), 7, -2), (7, "a", 0)], {7: 0.25, "lone": 0}, 3)


def test_importing_the_solver_imports_no_library_it_converts_to():
    code = "import solver, sys; print(*{'dimod', 'scipy.sparse', 'networkx', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_networkx_round_trip(instance, content):
    graph = instance.to_networkx()
    assert (graph["a"][0, 1]["weight"], graph.nodes[7]["field"]) == (1.5, 0.25)
    assert content(Instance.from_networkx(graph)) == content(instance)


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph])
def test_a_cut_is_networkxs_cut(kind):
    graph = networkx.karate_club_graph()
    instance = Instance.from_networkx(kind(graph), "maxcut")
    for spins in np.random.default_rng(0).choice([-1, 1], (5, instance.size)):
        side = [label for label, spin in zip(instance.labels, spins, strict=True) if spin > 0]
        assert instance.value(spins) == networkx.cut_size(graph, side, weight="weight")


def test_parallel_edges_add_up_and_a_loop_is_a_constant():
    instance = Instance.from_networkx(networkx.MultiGraph([(0, 1), (1, 0), (1, 1, {"weight": 5})]))
    assert instance.energy([[1, 1], [-1, -1], [1, -1]]).tolist() == [-7, -7, -3]


@pytest.mark.parametrize("convention", [name for name in CONVENTIONS if name != "maxcut"])
@pytest.mark.parametrize("method", ["to_numpy", "to_scipy"])
def test_a_matrix_gives_the_energy_and_comes_back(convention, method, instance, configurations):
    matrix, offset = getattr(instance, method)(convention)
    dense, spins = matrix.toarray() if method == "to_scipy" else matrix, configurations(4)
    if convention.startswith("qubo"):
        expected = [x @ dense @ x for x in (spins + 1) // 2]
    else:
        sign = 1 if convention == "ocean" else -1
        expected = [sign * (s @ np.triu(dense, 1) @ s + dense.diagonal() @ s) for s in spins]
    again = Instance.from_matrix(matrix, convention, offset=offset, labels=instance.labels)
    assert (np.array(expected) + offset).tolist() == instance.energy(spins).tolist()
    assert again.energy(spins).tolist() == instance.energy(spins).tolist()
    assert again.labels == instance.labels


def test_a_cut_matrix_is_the_adjacency_matrix():
    adjacency = networkx.to_numpy_array(networkx.petersen_graph())
    matrix, offset = Instance.from_matrix(adjacency, "maxcut").to_numpy("maxcut")
    assert (matrix.tolist(), offset) == (adjacency.tolist(), 0)


def test_repeated_sparse_entries_add_up_without_wrapping_or_changing_the_input():
    matrix = scipy.sparse.coo_array((np.array([100, 100], np.int8), ([0, 0], [1, 1])), (2, 2))
    assert Instance.from_matrix(matrix, "physics").bonds.coupling.tolist() == [200]
    assert matrix.nnz == 2


def test_qubo_round_trip(instance, configurations):
    qubo, offset = instance.to_qubo()
    again = Instance.from_qubo(qubo, offset)
    for spins in configurations(4):
        x = dict(zip(instance.labels, spins > 0, strict=True))
        value = offset + sum(weight for (u, v), weight in qubo.items() if x[u] and x[v])
        assert value == instance.energy(spins) == again.value(spins)


def test_dimod_round_trip_in_both_vartypes(instance, configurations):
    pytest.importorskip("dimod")
    model, spins = instance.to_dimod(), configurations(4)
    energies = instance.energy(spins).tolist()
    assert model.energies((spins, instance.labels)).tolist() == energies
    for vartype in ("SPIN", "BINARY"):
        again = Instance.from_dimod(model.change_vartype(vartype, inplace=False))
        assert (again.labels, again.energy(spins).tolist()) == (instance.labels, energies)


@pytest.mark.parametrize(("vartype", "convention"), [("SPIN", "ocean"), ("BINARY", "qubo")])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_dimods_graph_is_read_once_its_attributes_are_named(vartype, convention, configurations):
    dimod = pytest.importorskip("dimod")
    model = dimod.BQM({"a": 2, "b": 0}, {"ab": -5}, 1.5, vartype)
    graph = dimod.to_networkx_graph(model)
    for options in ({}, {"weight": "bias"}, {"field": "bias"}):
        with pytest.raises(solver.Refusal, match="some have 'bias'"):
            Instance.from_networkx(graph, convention, **options)
    instance = Instance.from_networkx(graph, convention, weight="bias", field="bias")
    exact = dimod.ExactSolver().sample(model).record.energy
    assert sorted(instance.energy(configurations(2))) == sorted(exact)


def test_the_description_names_what_a_graph_holds_in_vain():
    graph = networkx.Graph([(0, 1, {"weight": 3, "length": 9, "colour": "red"}), (1, 2)])
    instance = Instance.from_networkx(graph)
    assert instance.description == (
        "The edges' attribute 'length' is ignored. 1 of the 2 edges have no 'weight' and count as 1."
    )
    assert Instance.from_networkx(graph, weight=None).bonds.coupling.tolist() == [1, 1]


@pytest.mark.parametrize(("rows", "columns"), [("abc", "cab"), ([5, 6, 7], "756"), ([0, 1, 2], [2, 0, 1])])
def test_a_frame_is_aligned_by_name(rows, columns):
    values = np.array([[1, 2, 3], [0, 4, 5], [0, 0, 6]])
    frame = pandas.DataFrame(values[:, [2, 0, 1]], list(rows), list(columns))
    instance = Instance.from_matrix(frame, "physics")
    assert instance.labels == tuple(rows)
    assert (instance.bonds.coupling.tolist(), instance.fields.tolist()) == ([2, 3, 5], [1, 4, 6])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Instance.from_matrix(pandas.DataFrame(np.eye(2), [*"ab"], [*"ac"]), "qubo"), "row 'b'"),
        (lambda: Instance.from_networkx(networkx.path_graph(2), field="bais"), "attribute 'bais'"),
        (lambda: Instance.from_networkx(networkx.Graph([(0, 1, {"J": 2})])), "some have 'J'"),
        (lambda: Instance.from_arrays([0.9], [1], [1], [0, 0]), r"first\[0\] is 0.9"),
        (lambda: Instance.from_arrays([0], [np.nan], [1], [0, 0]), r"second\[0\] is nan"),
        (lambda: Instance.from_arrays([0], [1], np.array([1j]), [0, 0]), "couplings must hold real"),
        (lambda: Instance.from_arrays([0], [1], [1], [0, 0], labels="aa"), "'a' names several"),
        (lambda: Instance.from_matrix([[0, np.nan], [0, 0]], "qubo"), r"matrix\[0, 1\] must be finite"),
        (lambda: Instance.from_matrix(np.ones((2, 3)), "qubo"), "square"),
        (lambda: Instance.from_matrix(np.eye(2) * 1j, "qubo"), "real numbers"),
        (lambda: Instance.from_matrix(np.eye(2), "qubo", labels="aa"), "different names"),
        (lambda: Instance.from_matrix(np.eye(2), "ising"), "'ising'"),
        (lambda: Instance.from_qubo({"ab": 1}), "pair"),
        (lambda: Instance.from_qubo({(0, 1): np.inf}), r"qubo\[\(0, 1\)\]"),
        (lambda: Instance.from_networkx(networkx.path_graph(2), weight="J"), "attribute 'J'"),
        (lambda: Instance.from_networkx([(0, 1)]), "networkx graph"),
        (lambda: Instance.from_dimod({}), "BinaryQuadraticModel"),
        (lambda: solver.edwards_anderson(2, field=1).to_numpy("maxcut"), "no fields"),
    ],
)
def test_wrong_input_names_its_cause(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()
