"""The bench and its history, against networkx and sums by hand."""

import itertools
import json
from pathlib import Path

import networkx
import numpy as np
import pytest

import solver
from gra_viz.pages.workbench import parts, words
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.drawing import CANVASES, compose, picture
from gra_viz.pages.workbench.state import TOOLS, WorkbenchState
from gra_viz.render.html import join
from gra_viz.scenes.picture import Viewport
from gra_viz.scenes.selection import Selection
from gra_viz.ui.easel import Easel

SAMPLE = Path(__file__).parents[1] / "samples" / "bench-1.json"


def bonds(bench):
    return {(int(one), int(other)): float(j) for one, other, j in zip(*bench.instance.bonds, strict=True)}


def clusters(bench):
    owner = bench.level.owner
    return {frozenset(np.flatnonzero(owner == block).tolist()) for block in set(owner)}


def random_bench(instance, k=3):
    return Bench.of(instance, np.random.default_rng(0).choice([-1, 1], (k, instance.size)))


def state_of(bench):
    return WorkbenchState(bench, bench)


def test_the_examples_corners_share_a_signature_and_merge_only_when_bonds_are_long_range():
    bench = Bench.example()
    assert bench.parents.shape == (3, 16)
    assert len(set(bench.parents[:, 0] * bench.parents[:, 15])) == 1
    for reach, merged in (("open", False), ("periodic", False), ("long-range", True)):
        changed = bench.with_reach(reach)
        assert any({0, 15} <= cluster for cluster in clusters(changed)) == merged
        assert ("one cluster" if merged else "separate clusters") in words.clusters_sentence(
            state_of(changed)
        )


@pytest.mark.parametrize("shape", [(5,), (1, 1), (2, 2), (2, 5), (4, 3), (3, 3, 3)])
@pytest.mark.parametrize("periodic", [False, True])
def test_each_reach_has_the_bonds_of_the_networkx_graph(shape, periodic):
    bench = Bench.blank(shape, periodic)
    cells = list(np.ndindex(shape))
    for reach in bench.wiring.reaches:
        grid = networkx.grid_graph(shape[::-1], periodic=reach == "periodic")
        site = {cell if len(shape) > 1 else cell[0]: number for number, cell in enumerate(cells)}
        expected = {tuple(sorted((site[one], site[other]))) for one, other in grid.edges if one != other}
        if reach == "long-range":
            expected = set(itertools.combinations(range(len(cells)), 2))
        assert set(bonds(bench.with_reach(reach))) == expected


def test_a_change_of_reach_loses_no_coupling_and_no_edit():
    bench = random_bench(solver.edwards_anderson(4, seed=1, field=1))
    edited = bench.with_bond(0, 3, 7).with_bond(0, 10, 2).with_bond(1, 0, None)
    expected = {**bonds(bench), (0, 3): 7, (0, 10): 2}
    del expected[0, 1]
    opened = edited.with_reach("open")
    assert (0, 3) not in bonds(opened) and bonds(opened)[0, 10] == 2
    assert expected.items() <= bonds(opened.with_reach("long-range")).items()
    assert bonds(opened.with_reach("long-range").with_reach("periodic")) == expected
    assert np.array_equal(opened.instance.fields, bench.instance.fields)


@pytest.mark.parametrize(
    "instance", [solver.edwards_anderson(4, field=1), solver.random_regular(14)], ids=repr
)
def test_after_any_edits_the_clusters_are_networkx_components_and_a_saved_bench_is_the_same(instance):
    random, bench = np.random.default_rng(2), random_bench(instance)
    places = bench.wiring.geometry.centres
    for _ in range(60):
        one, other = random.choice(instance.size, 2, replace=False).tolist()
        parent = int(random.integers(len(bench.parents)))
        bench = [
            bench.flip(parent, one),
            bench.add_parent(parent),
            bench.remove_parent(parent) if len(bench.parents) > 1 else bench,
            bench.with_bond(one, other, random.normal()),
            bench.with_bond(one, other, None),
            bench.with_reach(str(random.choice(bench.wiring.reaches))),
        ][random.integers(6)]
        graph = networkx.empty_graph(instance.size)
        spins = bench.parents
        graph.add_edges_from((i, j) for i, j in bonds(bench) if len(set(spins[:, i] * spins[:, j])) == 1)
        assert clusters(bench) == set(map(frozenset, networkx.connected_components(graph)))
        assert np.array_equal(bench.wiring.geometry.centres, places)
        again = Bench.from_json(json.loads(json.dumps(bench.to_json())))
        assert bonds(again) == bonds(bench) and np.array_equal(again.parents, spins)


def test_the_sample_of_version_1_opens():
    bench = Bench.from_json(json.loads(SAMPLE.read_text()))
    found = bonds(bench)
    assert (len(found), found[0, 1], found[0, 15], (5, 6) in found) == (32, -2.5, 0.75, False)
    assert bench.parents[1, :4].tolist() == [1, 1, -1, -1]
    assert "".join(bench.labels) == "aabbaccbdccdddéé"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version is 2"),
        ({"instance": []}, "instance"),
        ({"reach": "given"}, "reach"),
        ({"edits": [[0, 16, 1.0, True]]}, "second site"),
        ({"edits": [[0, 1, float("nan"), True]]}, "finite"),
        ({"edits": [[0, 1, 1e308, True]]}, "overflow"),
        ({"edits": [[0, 1, "1", True]]}, "real number"),
        ({"edits": [[0, 1, 1, True]] * 2}, "twice"),
        ({"edits": [[0, 1]]}, "an edit must be"),
        ({"parents": []}, "1 to 64 parents"),
        ({"parents": ["+" * 16] * 65}, "1 to 64 parents"),
        ({"parents": ["+" * 8 + "0" + "+" * 7]}, "parent 1 must be 16 signs"),
        ({"parents": [[1] * 16]}, "list of texts"),
        ({"labels": ["a"]}, "1 labels for 16 sites"),
        ({"labels": ["a" * 101] * 16}, "longer than 100"),
    ],
)
def test_a_damaged_saved_bench_is_refused_with_the_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        Bench.from_json(json.loads(SAMPLE.read_text()) | change)


def test_limits_are_enforced():
    with pytest.raises(ValueError, match="1 to 64 parents, not 65"):
        random_bench(solver.edwards_anderson(3), 64).add_parent(0)
    with pytest.raises(ValueError, match="1 to 64 parents, not 0"):
        random_bench(solver.edwards_anderson(3), 1).remove_parent(0)
    with pytest.raises(ValueError, match="676 spins would need 228,150"):
        Bench.blank((26, 26), True).with_reach("long-range")
    with pytest.raises(ValueError, match="limit is 20,000"):
        state_of(Bench.example()).new_lattice("999999x999999")


def test_undo_redo_and_reset():
    start = state_of(Bench.example())
    flipped = start.flip(2, 5)
    assert np.argwhere(flipped.bench.parents != start.bench.parents).tolist() == [[2, 5]]
    last = flipped.remove_parent()
    assert last.undo().bench is flipped.bench and last.undo().undo().undo().bench is start.bench
    assert last.undo().redo().bench is last.bench and not last.undo().add_parent().future
    assert last.reset().bench is start.bench and last.reset().undo().bench is last.bench


def test_a_search_starts_at_the_chosen_spin_and_its_result_is_a_local_minimum():
    instance = solver.edwards_anderson(5, seed=3)
    for site in (0, 7, 24):
        state = state_of(random_bench(instance)).choose_parent(1).start_search(site)
        spins = state.bench.parents[1]
        growth = state.search.growth(0)
        assert growth.sites.tolist() == [site]
        turned = np.where(np.arange(25) == site, -spins, spins)
        assert growth.gains[0] == pytest.approx(instance.energy(spins) - instance.energy(turned))
        assert state.search.growth(state.finish_cluster().event).outcome != "growing"
        after = state.seek(10**6).apply_search().bench.parents
        assert np.array_equal(after[[0, 2]], state.bench.parents[[0, 2]])
        assert instance.energy(after[1] * (1 - 2 * np.eye(25))).min() > instance.energy(after[1])


AWKWARD = {
    "one spin": solver.Instance.from_edges([], fields={"<b>a</b>": 1.0}),
    "no bonds": solver.Instance.from_edges([], fields=dict.fromkeys(range(5), 0.0)),
    "named": solver.Instance.from_edges([("<b>a</b>", (0, 1), 1.0), ((0, 1), 7, 0.0)]),
    "chain": solver.edwards_anderson(9, dim=1),
    "side 2": solver.edwards_anderson(2),
    "cube": solver.edwards_anderson(3, dim=3),
    "complete": solver.sherrington_kirkpatrick(12),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("k", [1, 64])
def test_awkward_benches_are_drawn_with_every_tool_and_names_stay_text(name, k):
    size = AWKWARD[name].size
    bench = random_bench(AWKWARD[name], k).with_labels(f"<b>{site % 2}</b>" for site in range(size))
    easel = Easel(CANVASES)
    easel.viewports = dict.fromkeys(CANVASES, Viewport())
    for reach, tool in itertools.product(bench.wiring.reaches, TOOLS):
        state = state_of(bench).reach(reach).pick((0,)).pick((size - 1,)).start_search(0)
        state = WorkbenchState(**vars(state) | {"tool": tool, "fault": 0 if state.bench.faults else None})
        _, written = compose(state, easel, "light", ("tool", Selection("site", (0,))))
        html = join((written | parts.controls(state, parts.FIELDS)).values())
        assert "<b>a" not in html and "<b>0" not in html
        assert written["bench_ledger"].count("✓") == k


def test_every_bond_of_a_torus_can_be_picked_even_after_it_is_removed():
    bench = Bench.example().with_reach("periodic")
    shown = picture(state_of(bench.with_bond(0, 1, None)), "tool", Viewport(300, 300))
    hits = {shown.hit(x, y) for x in range(0, 300, 6) for y in range(0, 300, 6)} - {None}
    assert {hit.items for hit in hits if hit.kind == "edge"} == set(bonds(bench))
    assert {hit.items[0] for hit in hits if hit.kind == "site"} == set(range(16))
