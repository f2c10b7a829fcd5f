"""The fold in the browser: its energies against the solver's, its slider, and Follow mode."""

import pytest
from playwright.sync_api import expect

import solver
from gra_viz.scenes.fold import fold_of
from gra_viz.scenes.fold_still import instant
from gra_viz.scenes.moment import SceneCache

expect.set_options(timeout=30_000)


def test_the_slider_and_the_steps_move_the_fold_and_both_energies_are_the_solvers(visit):
    app = visit("size=24&field=0.3&instance=1&population=10&seed=1&view=fold", reduced_motion="reduce")
    instance = solver.edwards_anderson(24, field=0.3, seed=1)
    run = solver.Stepper(instance, 10, 1)
    run.seek(app.address)
    film, tiers = fold_of(SceneCache(instance).moment(run))
    fold, slider = app.page.locator(".fold"), app.page.get_by_role("slider", name="Fold")
    assert fold.get_attribute("data-beat") == "0.merge"  # With reduced motion it is there at once.

    pictures = set()
    for notch in range(0, 1001, 83):
        slider.fill(str(notch))
        now, shown = (
            instant(film, tiers, film.ends[-1] * notch / 1000),
            fold.evaluate("root => ({...root.dataset})"),
        )
        assert shown["beat"] == now.beat.name
        assert [float(shown[name]) for name in ("energy", "folded")] == pytest.approx(
            [instance.energy(now.spins)] * 2
        )
        pictures.add(fold.locator("canvas").first.evaluate("canvas => canvas.toDataURL()"))
    assert len(pictures) >= 11 and len(tiers) >= 3
    slider.press("Home")
    slider.press("ArrowRight")
    slider.press("ArrowRight")
    expect(fold).to_have_attribute("data-beat", "0.part")

    app.press("Follow")
    for _ in range(2):
        app.press("Step")
        step = run.step("stage")
        app.wait_for(step.address)
    assert step.kind == "local_search"
    expect(fold).to_have_attribute("data-beat", "1.search")
    assert float(fold.get_attribute("data-energy")) == pytest.approx(step.energies[0])
