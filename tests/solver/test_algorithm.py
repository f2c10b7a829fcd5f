"""The steps of a run, held against the paper's rules."""

import itertools
import statistics

import networkx as nx
import numpy as np
import pytest

import solver
from solver.paper.evolution import strictly_more_optimized
from solver.runtime.result import Generation


def stages(instance, population=14, seed=0):
    run = solver.Stepper(instance, population, seed)
    return list(iter(lambda: run.step("stage"), None))


def single_flip_gains(instance, spins):
    return instance.energy(spins) - instance.energy(spins * (1 - 2 * np.eye(instance.size, dtype=int)))


def onto_map_exists(new, old, slack=1e-9):
    """The paper's definition of "more optimized", by bipartite matching."""
    graph = nx.Graph()
    graph.add_nodes_from(range(len(new)))
    graph.add_edges_from((i, -1 - j) for i, a in enumerate(new) for j, b in enumerate(old) if a <= b + slack)
    matching = nx.bipartite.maximum_matching(graph, range(len(new)))
    return len(matching) == 2 * len(new) and min(new) <= min(old) + slack


@pytest.mark.parametrize("population", [1, 2, 45])
def test_the_readable_recursion_matches_solve_in_every_generation(instance, population):
    result = solver.solve(instance, population=population, seed=3, method="paper")
    run = solver.Stepper(instance, population, 3)
    ends = []
    while step := run.step("family"):
        if step.family is not None:
            compiled = run.timeline.children(step.generation, step.family + 1)[-1]
            assert np.array_equal(step.configurations, compiled.spins)
            assert np.array_equal(step.produced.energies, compiled.energies)
        if step.kind == "generation_end":
            assert np.array_equal(step.configurations, run.timeline.survivors(step.generation).spins)
            ends.append((len(step.energies), step.energies.min(), step.energies.max()))
    assert ends == [(row.size, row.best, row.worst) for row in result.history]
    assert run.finish().history == result.history
    assert np.array_equal(run.finish().spins, result.spins)


def test_local_search_ends_one_flip_optimal_and_its_gains_add_up(instance):
    searches = [step.search for step in stages(instance, 6) if step.search]
    for search in searches:
        coarse = search.instance
        assert single_flip_gains(coarse, search.after).max() < 1e-9
        assert coarse.energy(search.before) - coarse.energy(search.after) == pytest.approx(search.gain)
    assert any(search.gain > 0 for search in searches)


def test_growth_follows_appendix_1():
    run = solver.Stepper(solver.edwards_anderson(9, seed=5), 3)
    abandoned = through_a_loss = 0
    for step in itertools.islice(run, 2500):
        growth = step.growth
        if step.kind == "local_search":
            assert abandoned == 3
            abandoned = 0
        elif step.kind == "seed_spin":
            unstable = np.flatnonzero(single_flip_gains(step.instance, growth.spins) > 1e-9)
            assert np.array_equal(growth.unstable, unstable)
            assert len(unstable) == 0 or growth.sites[0] in unstable
        elif step.kind == "spin_added":
            sites, gains = step.search.growth(step.event - 1).frontier
            assert growth.sites[-1] == sites[gains.argmax()]
        elif growth:
            assert len(growth.sites) - growth.best_size == 21 or len(growth.frontier[0]) == 0
            assert (step.kind == "cluster_flipped") == (growth.gains.max() > 1e-9)
            assert step.energies[0] == pytest.approx(run.instance.energy(step.lift(step.configurations[0])))
            abandoned += step.kind == "cluster_abandoned"
            through_a_loss += step.kind == "cluster_flipped" and growth.gains[0] < 0
    assert through_a_loss


def test_k_is_the_papers_counting_down_from_large():
    chosen = [step for step in stages(solver.edwards_anderson(14, seed=2), 40) if step.kind == "signatures"]
    tried = {}
    for step in chosen:
        frame, size = step.frames[-1], step.instance.size
        counts = dict(enumerate(frame.cluster_counts, 2))
        enough = [k for k, count in counts.items() if count * 2.5 <= size or (count <= 15 and count < size)]
        assert len(frame.parents) == max(enough, default=2)
        assert max(counts) == min(32, len(frame.energies)) or max(counts) not in enough
        assert list(counts.values()) == sorted(counts.values())
        tried[len(frame.parents)] = step.blocks.size * 2.5 > size
    assert len(tried) > 3


def test_used_parents_return_only_when_no_others_are_left(instance):
    for step in stages(instance):
        frame = step.frames[-1]
        if step.kind == "signatures" and set(frame.parents) & set(frame.used):
            assert {*frame.parents, *frame.used} == set(range(len(frame.energies)))
        if step.kind == "signatures":
            assert len(set(frame.parents)) == len(frame.parents)


def test_every_generation_is_strictly_more_optimized(instance):
    ends = [step.energies for step in stages(instance, 30) if step.kind == "generation_end"]
    for old, new in itertools.pairwise(ends):
        assert onto_map_exists(new, old)
        assert len(new) < len(old) or new.sum() < old.sum()
    assert len(ends[-1]) == 1


def test_the_order_on_populations_equals_the_papers_definition():
    random = np.random.default_rng(0)
    for _ in range(400):
        old, new = (np.sort(random.integers(0, 4, random.integers(1, 5))).astype(float) for _ in range(2))
        new[0] = min(new[0], old[0])
        strict = onto_map_exists(new, old) and not np.array_equal(new, old)
        assert strictly_more_optimized(new, old, 1e-12) == strict


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (-1e9, 1), (0, 1e290), (0, 1e-290), (-7, 0)])
@pytest.mark.parametrize("count", [1, 2, 500])
def test_a_generations_statistics_equal_those_of_exact_arithmetic(shift, scale, count):
    energies = shift + scale * np.random.default_rng(count).normal(size=count)
    values = energies.tolist()
    exact = 3, count, min(values), statistics.mean(values), max(values), statistics.pstdev(values)
    assert Generation.of(3, energies) == pytest.approx(exact, rel=1e-12, abs=0)


def test_a_generation_that_stalls_drops_its_worst_as_a_step():
    steps = stages(solver.edwards_anderson(12, seed=1), 20) + stages(solver.edwards_anderson(9, seed=4), 20)
    drops = [step for step in steps if step.kind == "worst_dropped"]
    assert drops
    assert all(step.removed.min() >= step.energies.max() for step in drops)


def test_rule_5_prime_keeps_the_k_best_distinct_of_child_and_parents():
    steps = stages(solver.edwards_anderson(12, seed=1), 20)
    cases = [(search, rule) for search, rule in itertools.pairwise(steps) if rule.kind == "rule_5_prime"]
    assert cases
    for search, rule in cases:
        pool = {tuple(spins * spins[0]) for spins in [search.configurations[0], *rule.blocks.parents]}
        best = sorted(rule.instance.energy(list(pool)))[: len(rule.blocks.parents)]
        assert rule.instance.energy(rule.configurations) == pytest.approx(best)


def test_the_flag_falls_when_step_4_improves_and_is_passed_down():
    steps = stages(solver.edwards_anderson(12, seed=1), 20)
    for before, step in itertools.pairwise(steps):
        if step.kind == "descent":
            assert step.flag == before.flag
        elif step.kind == "local_search" and step.line == "4":
            assert step.flag == (before.flag and step.search.gain == 0)
    assert all(step.flag for step in steps if step.level == 0)


def test_parents_that_do_not_shrink_are_the_children_or_with_the_flag_the_best_one():
    loose = solver.Instance.from_edges([], dict.fromkeys(range(20), 0.0))
    steps = stages(loose, 4) + stages(solver.edwards_anderson(14, couplings="pm"), 20)
    cases = [step for step in steps if step.kind == "children" and step.blocks.size == step.instance.size]
    assert {step.flag for step in cases} == {True, False}
    assert all(len(step.energies) == (1 if step.flag else 2) for step in cases)


def test_an_instance_without_spins_can_be_stepped():
    run = solver.Stepper(solver.Instance.from_edges([], offset=2.5), 3, check_invariants=True)
    assert [step.energies[0] for step in run][-1] == run.finish().energy == 2.5
