"""What the shell keeps and hands out, without a browser."""

import pytest

import solver
from gra_viz.app import keepsakes
from gra_viz.app.share import best_spins
from gra_viz.pages.explorer.upload_form import Upload


@pytest.mark.parametrize(("by", "size"), [("stage", 12), ("spin", 4)])
def test_the_spins_to_download_have_the_step_s_lowest_energy_on_the_original_sites(by, size):
    run = solver.Stepper(solver.edwards_anderson(size, seed=23, field=0.3), 5, 5)
    levels = set()
    while step := run.step(by):
        levels.add(step.level)
        assert run.instance.energy(best_spins(step)) == pytest.approx(step.energies.min())
    assert by == "spin" or len(levels) > 1


def test_the_oldest_keepsakes_give_way(monkeypatch):
    monkeypatch.setattr(keepsakes, "MOST_BYTES", 25)
    store = keepsakes.Keepsakes()
    for secret in "abac":
        store.put(secret, keepsakes.Keepsake(Upload(secret, bytes(10))))
    assert [secret for secret in "abcd" if store.get(secret).upload] == ["a", "c"]
