"""The fold shows the real run: every instant against the solver's own configurations and energies."""

import io
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest

import solver
from gra_viz.export import fold_animation
from gra_viz.scenes.fold import fold_of, is_folding
from gra_viz.scenes.fold_still import instant, level_spins
from gra_viz.scenes.fold_tiers import shortest
from gra_viz.scenes.moment import SceneCache

INSTANCES = {
    "torus": lambda: solver.edwards_anderson(28, seed=1),
    "open, with fields": lambda: solver.edwards_anderson(20, periodic=False, field=0.4, seed=2),
    "cube": lambda: solver.edwards_anderson(6, dim=3, couplings="pm", seed=3),
    "graph": lambda: solver.random_regular(200, 4, seed=4),
}


def family_moments(instance, population=10):
    run, scenes = solver.Stepper(instance, population, 1), SceneCache(instance)
    step = run.seek("1.0.0")
    while step.family == 0:
        yield scenes.moment(run)
        step = run.step("stage")


@pytest.mark.parametrize("name", INSTANCES)
def test_each_step_rests_on_its_own_configuration_and_time_runs_forwards(name):
    instance, deepest = INSTANCES[name](), 0
    for moment in family_moments(instance):
        (film, tiers), step = fold_of(moment), moment.step
        since, until = film.span_of_step()
        now = instant(film, tiers, until)
        deepest = max(deepest, len(film.ladder))
        assert 0 <= since <= until <= film.ends[-1]
        if step.kind in ("local_search", "raising", "renormalized"):
            overlap = now.spins @ step.lift(step.configurations[0]).astype(int)
            assert (overlap if instance.fields.any() else abs(overlap)) == instance.size, step
        if step.kind == "renormalized":
            assert (now.beat.depth, now.fold, film.ladder[step.level]) == (step.level, 1, step.blocks)
            assert is_folding(moment)
    assert deepest >= 2


@pytest.mark.parametrize("name", INSTANCES)
def test_both_energies_agree_at_every_instant_and_nodes_stay_in_the_frame(name):
    instance = INSTANCES[name]()
    film, tiers = fold_of(next(family_moments(instance)))
    for time in np.linspace(0, film.ends[-1], 150):
        now = instant(film, tiers, time)
        for tier in tiers[1 : now.beat.depth + 1 + (now.fold > 0)]:
            folded = tier.level.instance.energy(level_spins(film, tier, now.spins)) + tier.level.constant
            assert folded == pytest.approx(instance.energy(now.spins))
    for tier in tiers[1:]:
        geometry, sizes = tier.level.geometry, np.bincount(tier.level.owner)
        assert tier.radius**2 / sizes == pytest.approx(tier.radius[0] ** 2 / sizes[0])
        assert (abs(tier.places.real - geometry.columns / 2) <= geometry.columns / 2).all()
        assert (abs(tier.places.imag - geometry.rows / 2) <= geometry.rows / 2).all()
    if name == "torus":
        assert abs(tiers[0].along) == pytest.approx(1)
        assert shortest(np.array([27 + 1j]), tiers[0].level.geometry) == -1 + 1j


def test_the_gif_moves_and_a_step_without_parents_is_refused(monkeypatch):
    monkeypatch.setattr(fold_animation, "MOST_FRAMES", 1)
    moment = next(family_moments(solver.edwards_anderson(8, seed=2), 3))
    gif = PIL.Image.open(io.BytesIO(fold_animation.fold_gif_bytes(moment)))
    assert gif.n_frames > len(fold_of(moment)[0].beats)
    with pytest.raises(solver.Refusal, match="nothing folds"):
        fold_animation.fold_gif_bytes(replace(moment, family=()))
