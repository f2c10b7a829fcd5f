"""The levels of a descent, against networkx and against energies measured on the original instance."""

import networkx as nx
import numpy as np
import pytest

import solver
from solver.arrays import Population
from solver.kernels.population import best_distinct
from solver.tuned.levels import SHRINK, CoarseLevel, most_parents, renormalized


def relatives(instance, count, seed):
    """Configurations that differ from the first in a few spins each."""
    random = np.random.default_rng(seed)
    first = random.choice([-1, 1], instance.size)
    spins = np.where(random.random((count, instance.size)) < 0.01, -first, first).astype(np.int8)
    return Population(spins, instance.energy(spins))


def components(instance, spins):
    signatures = spins * spins[0]
    graph = nx.empty_graph(instance.size)
    bonds = zip(*instance.bonds[:2], strict=True)
    graph.add_edges_from(bond for bond in bonds if (signatures[:, bond[0]] == signatures[:, bond[1]]).all())
    return {frozenset(component) for component in nx.connected_components(graph)}


@pytest.mark.parametrize("count", [1, 2, 33, 70])
def test_blocks_are_the_connected_sets_of_one_signature(count):
    instance = solver.edwards_anderson(7, 3)
    population = relatives(instance, 70, count)
    level, _ = renormalized(CoarseLevel.top(instance.graph), population, count)
    blocks = {frozenset(np.flatnonzero(level.clusters == block)) for block in range(len(level.graph.field))}
    assert blocks == components(instance, population.spins[:count])


@pytest.mark.parametrize("seed", range(3))
def test_the_parents_are_the_most_that_shrink_the_instance_enough(seed):
    instance = solver.edwards_anderson(12, seed=seed)
    spins = relatives(instance, 250, seed).spins
    parents = most_parents(instance.graph, spins)
    kept, one_more = (len(components(instance, spins[:count])) for count in (parents, parents + 1))
    assert kept <= instance.size / SHRINK < one_more
    assert most_parents(instance.graph, spins[:20]) == 20


@pytest.mark.parametrize("field", [0, 0.7])
def test_any_block_spins_keep_their_energy_when_raised_through_several_levels(field):
    instance, random = solver.edwards_anderson(6, 3, field=field), np.random.default_rng(0)
    level = CoarseLevel.top(instance.graph)
    population = original = relatives(instance, 40, 0)
    for count in (40, 15, 4):
        size = len(level.graph.field)
        level, population = renormalized(level, population, count)
        assert 1 < len(level.graph.field) < size
        for row in range(count):
            spins, energies = level.raised(population, row)
            assert (spins[0] == original.spins[row]).all()
            assert energies[0] == pytest.approx(original.energies[row])
        blocks = random.choice([-1, 1], (1, len(level.graph.field))).astype(np.int8)
        spins, energies = level.raised(Population(blocks, solver.Instance(level.graph).energy(blocks)))
        assert energies == pytest.approx(instance.energy(spins))


@pytest.mark.parametrize(("symmetric", "rows"), [(True, [1, 4, 0]), (False, [1, 2, 4])])
def test_the_best_distinct_members(symmetric, rows):
    spins = np.array([[1, 1, 1], [1, -1, 1], [-1, 1, -1], [1, -1, 1], [1, 1, -1], [-1, 1, 1]], np.int8)
    energies = np.array([3.0, 1, 1, 1, 2, 4])
    best = best_distinct(Population(spins, energies), 3, symmetric)
    assert (best.spins.tolist(), best.energies.tolist()) == (spins[rows].tolist(), energies[rows].tolist())
