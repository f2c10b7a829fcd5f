"""What the boards to be flipped by hand are sent, and their stills."""

from dataclasses import replace

import numpy as np
import pytest

import solver
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.hands import blocks_picture, hands_view, spins_picture
from gra_viz.scenes.hands_layout import node_places, stubs
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.moment import SceneCache
from gra_viz.scenes.picture import Viewport
from gra_viz.scenes.reference import find_reference

ROOM = Viewport()


def blocks_of(instance):
    parents = np.random.default_rng(0).choice([-1, 1], (2, instance.size))
    return Level(Geometry(instance), [solver.renormalize(instance, parents)])


def test_the_view_starts_where_the_run_did_and_claims_a_ground_state_only_with_proof():
    instance = solver.edwards_anderson(5, seed=2)
    run = solver.Stepper(instance, population=6, seed=4)
    first = next(step for step in run if step.kind is solver.StepKind.RANDOM_START)
    moment, reference = SceneCache(instance).moment(run), find_reference(instance)
    data = hands_view(replace(moment, reference=reference), ROOM).motion.data
    assert (data["games"][0]["start"] == first.configurations[0]).all()
    assert data["scores"][-1] == ("Ground state", pytest.approx(reference.energy))
    unproven = hands_view(replace(moment, reference=replace(reference, exact=False)), ROOM).motion.data
    assert unproven["scores"][-1][0] == "Best found"


@pytest.mark.parametrize(
    ("dim", "periodic", "count"), [(2, False, 0), (2, True, 8), (3, False, 48), (3, True, 96)]
)
def test_bonds_that_wrap_or_leave_their_slice_are_stubs(dim, periodic, count):
    assert stubs(Geometry(solver.edwards_anderson(4, dim, periodic=periodic))).any(axis=1).sum() == count


def test_nodes_stay_inside_and_clear_of_each_other():
    x, y, radius = node_places(blocks_of(solver.edwards_anderson(16)))
    gaps = np.hypot(x[:, None] - x, y[:, None] - y) - radius[:, None] - radius
    assert gaps[np.triu_indices(len(x), 1)].min() > 0
    assert (np.minimum(x, y) >= radius).all() and (np.maximum(x, y) <= 1 - radius).all()


def test_a_still_shows_the_target_whether_it_names_blocks_or_sites():
    instance = solver.edwards_anderson(6, field=0.5)
    level = blocks_of(instance)
    blocks, spins = level.blocks.configurations[1], level.parents[1]
    for picture in (
        blocks_picture(level, ROOM, target=blocks),
        blocks_picture(level, ROOM, target=spins),
        spins_picture(Level(level.geometry), level.parents[0], ROOM, target=spins),
    ):
        assert (
            picture.frozen()
            .texts[0]
            .text[0]
            .startswith(f"H = {energy_text(instance, instance.energy(spins))}")
        )


def test_what_cannot_be_played_is_refused():
    level = blocks_of(solver.edwards_anderson(6))
    top, split = Level(level.geometry), level.parents[0].copy()
    split[level.anchors[level.sizes.argmax()]] *= -1
    for cause, call in {
        "whole blocks": lambda: blocks_picture(level, ROOM, target=split),
        "must have blocks": lambda: blocks_picture(top, ROOM),
        r"lit_bonds must have shape \(72,\)": lambda: spins_picture(top, split, ROOM, lit_bonds=[True]),
        "spins must hold only": lambda: spins_picture(top, 0 * split, ROOM),
    }.items():
        with pytest.raises(solver.Refusal, match=cause):
            call()
