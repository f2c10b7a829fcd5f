"""Small problems of the kinds that trip Ising and QUBO solvers, through every method."""

import math
import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

import solver
from solver import Instance
from solver.formats import read_bytes
from solver.solving import METHODS


@pytest.fixture(params=METHODS)
def solve(request):
    return partial(solver.solve, method=request.param)


@pytest.mark.parametrize(
    ("edges", "fields", "offset", "spins", "energy"),
    [
        pytest.param([], {}, 2.5, [], 2.5, id="no spins"),
        pytest.param([], {"a": -1}, 0, [-1], -1, id="one spin"),
        pytest.param([], {0: 0.001, 1: -0.001, 2: 0.001}, 0, [1, -1, 1], -0.003, id="fields only"),
        pytest.param([(0, 1, 1)], {0: 1}, 0, [1, 1], -2, id="the paper's sign"),
        pytest.param([(0, 1, 1), (2, 3, -1)], {}, 0, None, -2, id="separate bonds"),
        pytest.param([(2, 2, 5)], {}, 0, None, -5, id="self coupling"),
        pytest.param([(0, 1, -1), (1, 2, 0.5)], {0: 4e10}, 0, [1, -1, -1], -40000000001.5, id="huge field"),
        pytest.param([(i, i + 1, np.int64(2**62)) for i in range(3)], {}, 0, None, -3 * 2**62, id="int64"),
        pytest.param(
            [(0, 1, 0.1), (0, 2, 0.2), (0, 3, -0.3), (1, 2, 10), (2, 3, 10)], {}, 0, None, -20, id="rounding"
        ),
    ],
)
def test_the_known_answer(edges, fields, offset, spins, energy, solve):
    result = solve(Instance.from_edges(edges, fields, offset))
    assert result.energy == pytest.approx(energy, rel=1e-15, abs=0)
    assert spins is None or result.spins.tolist() == spins


def test_spins_with_only_zeros_are_in_the_result(solve):
    for instance in (Instance.from_edges([(0, 1, 0)], {2: 0}), read_bytes(b"0 1 0\n2 2 0", "", "physics")):
        result = solve(instance)
        assert (instance.labels, result.energy, np.abs(result.spins).tolist()) == ((0, 1, 2), 0, [1, 1, 1])


def test_both_directions_add_up(solve):
    result = solve(Instance.from_edges([(0, 1, 1), (1, 0, -3)]))
    assert (result.spins.prod(), result.energy) == (-1, -2)


def test_mixed_labels_keep_their_order_whatever_the_hash_seed():
    code = "import solver; print(solver.Instance.from_edges([((0, 1), 'a', 1), ('a', 7, 1)]).labels)"
    for seed in "12":
        output = subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        assert output.strip() == b"((0, 1), 'a', 7)"


def test_a_tiny_scale_gives_the_same_configuration(solve):
    instance = solver.edwards_anderson(8, field=0.3)
    first, second, coupling = instance.bonds
    tiny = Instance.from_arrays(first, second, coupling * 2.0**-130, instance.fields * 2.0**-130)
    assert solve(tiny, 6, seed=1).spins.tolist() == solve(instance, 6, seed=1).spins.tolist()


@pytest.mark.parametrize(("size", "couplings", "energy"), [(2, [2] * 4, -8), (1, [], -2)])
def test_the_smallest_periodic_lattices(size, couplings, energy, solve):
    instance = solver.edwards_anderson(size, couplings="ferro")
    assert (instance.bonds.coupling.tolist(), solve(instance).energy) == (couplings, energy)


def test_a_qubo_and_its_ising_form_agree(solve, configurations):
    instance = Instance.from_qubo({(0, 0): -3, (1, 1): 1, (0, 1): -2})
    assert instance.energy(configurations(2)).tolist() == [0, 1, -3, -4]
    result = solve(instance)
    assert (result.spins.tolist(), result.value) == ([1, 1], -4)


@pytest.mark.parametrize("matrix", [[[-1, 0.75], [0.75, -1]], [[-1, 1.5], [0, -1]]])
def test_a_symmetric_and_a_triangular_matrix_are_one_form(matrix, solve):
    text = "\n".join(f"{left} {right}" for left, right in matrix)
    for instance in (Instance.from_matrix(matrix, "qubo"), read_bytes(text.encode(), convention="qubo")):
        result = solve(instance)
        assert (result.value, result.spins.sum(), instance.value([1, 1])) == (-1, 0, -0.5)


def test_a_triangles_cut_is_reported_as_a_cut(solve):
    result = solve(read_bytes(b"3 3\n1 2 1\n2 3 1\n1 3 1\n"))
    assert (result.value, result.energy) == (2, -1)


def test_errors_name_the_value_and_its_place(solve):
    with pytest.raises(ValueError, match="between 0 and 'b' must be finite, not nan"):
        Instance.from_edges([(0, "b", math.nan)])
    with pytest.raises(ValueError, match="field on 3 must be finite, not inf"):
        Instance.from_edges([], {3: math.inf})
    with pytest.raises(ValueError, match=r"population .* not 0"):
        solve(solver.edwards_anderson(2), population=0)
    with pytest.raises(TypeError, match="populaton"):
        solve(solver.edwards_anderson(2), populaton=5)


def test_seed_zero_is_a_seed(solve):
    free = Instance.from_edges([(2 * pair, 2 * pair + 1, 1) for pair in range(64)])
    first, again, other = (solve(free, 2, seed=seed).spins.tolist() for seed in (0, 0, 1))
    assert first == again != other


def test_a_long_search_stops_with_its_best_and_the_reason(solve):
    instance, cancel = solver.edwards_anderson(14, 3), threading.Event()
    limited = solve(instance, 5000, time_limit=0.2)
    cancelled = solve(instance, 5000, cancel=cancel, progress=lambda _: cancel.set())
    assert (limited.stop_reason, cancelled.stop_reason) == ("time_limit", "interrupted")
    assert max(instance.energy(limited.spins), instance.energy(cancelled.spins)) < -instance.size
