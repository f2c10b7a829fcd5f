"""A random problem, saved by another library in its default way, reads back as the same objective or asks."""

import io
import itertools
import json

import networkx
import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.formats import FormatError, read_bytes

quick = settings(max_examples=30, derandomize=True, database=None, deadline=None)
CONVENTIONS = st.sampled_from(["physics", "ocean", "maxcut", "qubo-symmetric"])


@st.composite
def problems(draw):
    """Bonds (i, j, w) with i < j that reach every spin, numbered from 0."""
    size = draw(st.integers(2, 6))
    pairs = [(draw(st.integers(0, spin - 1)), spin) for spin in range(1, size)]
    pairs += draw(st.lists(st.sampled_from(list(itertools.combinations(range(size), 2))), max_size=6))
    whole = st.integers(-9, 9).filter(bool)
    weights = draw(st.sampled_from([whole, st.integers(1, 3), whole.map(lambda w: w / 4), whole.map(np.sin)]))
    return [(i, j, np.array(draw(weights)).item()) for i, j in draw(st.permutations(sorted(set(pairs))))]


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def matrix_of(bonds):
    upper = np.zeros((max(j for _, j, _ in bonds) + 1,) * 2, dtype=type(bonds[0][2]))
    for i, j, weight in bonds:
        upper[i, j] = weight
    return upper + upper.T


@pytest.fixture(scope="module")
def check(formula, configurations):
    def compare(data, bonds, convention, names=None, may_ask=False):
        try:
            instance = read_bytes(data.encode() if isinstance(data, str) else data, convention=convention)
        except FormatError as error:
            if may_ask and "could be" in error.cause:
                return
            raise AssertionError(data) from error
        size = max(j for _, j, _ in bonds) + 1
        site = {name: index for index, name in enumerate(names or range(size))}
        assert set(instance.labels) >= set(list(site)[:size]) and instance.size == size, data
        for spins in configurations(size)[:: 1 + 2 * (size > 4)]:
            spin = {site[label]: value for label, value in zip(instance.labels, spins.tolist(), strict=True)}
            assert instance.value(spins) == pytest.approx(formula(convention, bonds, spin), abs=1e-4), data

    return compare


@quick
@given(problems(), CONVENTIONS, st.permutations(range(3)), st.booleans(), st.sampled_from(",\t;"))
def test_pandas(check, bonds, convention, order, index, sep):
    frame, letters = pandas.DataFrame(bonds), list("abcdef")
    check(frame.to_csv(index=index, sep=sep), bonds, convention, may_ask=True)
    for names in (["source", "target", "weight"], ["from", "to", "cost"], ["i", "j", "J"]):
        named = frame.set_axis(names, axis=1).iloc[:, list(order)]
        check(named.to_csv(index=index, sep=sep), bonds, convention)
    matrix = pandas.DataFrame(matrix_of(bonds))
    check(matrix.to_csv(index=index, sep=sep), bonds, convention, may_ask=True)
    labelled = matrix.set_axis(letters[: len(matrix)], axis=0).set_axis(letters[: len(matrix)], axis=1)
    check(labelled.to_csv(index=index, sep=sep), bonds, convention, letters)


@quick
@given(problems(), CONVENTIONS)
def test_numpy(check, bonds, convention):
    matrix = matrix_of(bonds)
    values, vectors = np.linalg.eigh(matrix.astype(np.float32))
    for array in (matrix, np.triu(matrix), vectors * values @ vectors.T):
        for write in (np.save, np.savez, np.savetxt):
            check(saved(lambda file: write(file, array)), bonds, convention, may_ask=True)  # noqa: B023
    for text in (str(matrix), repr(matrix), str(matrix.tolist())):
        check(text, bonds, convention)
    check(saved(lambda file: np.savetxt(file, bonds)), bonds, convention, may_ask=True)


@quick
@given(problems(), CONVENTIONS, st.sampled_from(["csr", "csc", "coo", "dia", "bsr"]))
def test_scipy(check, bonds, convention, layout):
    matrix = scipy.sparse.coo_array(matrix_of(bonds)).asformat(layout)
    check(saved(lambda file: scipy.sparse.save_npz(file, matrix)), bonds, convention)
    check(saved(lambda file: scipy.io.savemat(file, {"J": matrix})), bonds, convention)
    check(saved(lambda file: scipy.io.mmwrite(file, matrix)), bonds, convention, range(1, 7))


@quick
@given(problems(), CONVENTIONS, st.sampled_from([range(6), "abcdef", ["n1", "Zoë", "x_2", "4b", "e", "p"]]))
def test_networkx(check, bonds, convention, names):
    graph = networkx.Graph()
    graph.add_weighted_edges_from((names[i], names[j], weight) for i, j, weight in bonds)
    for write in (networkx.write_edgelist, networkx.write_graphml, networkx.write_gml):
        check(saved(lambda file: write(graph, file)), bonds, convention, names)  # noqa: B023
    check(saved(lambda file: networkx.write_weighted_edgelist(graph, file)), bonds, convention, names, True)
    check(networkx.to_pandas_edgelist(graph).to_csv(), bonds, convention, names)
    check(networkx.to_pandas_adjacency(graph).to_csv(), bonds, convention, names)
    pairs = saved(lambda file: networkx.write_edgelist(graph, file, data=False))
    if len(bonds) > 1:
        check(pairs, [(i, j, 1) for i, j, _ in bonds], convention, names, may_ask=True)


@quick
@given(problems(), st.sampled_from(["ocean", "qubo"]), st.integers(-3, 3))
def test_dimod(check, bonds, convention, field):
    dimod = pytest.importorskip("dimod")
    from dimod.serialization import coo

    vartype = "SPIN" if convention == "ocean" else "BINARY"
    model = dimod.BQM({1: field}, {(i, j): weight for i, j, weight in bonds}, 0, vartype)
    terms = [*bonds, (1, 1, field)]
    printed = model.to_ising() if convention == "ocean" else model.to_qubo()
    for text in (json.dumps(model.to_serializable()), coo.dumps(model, True), repr(model), str(printed)):
        check(text, terms, convention)
    check(coo.dumps(model), terms, convention, may_ask=True)
