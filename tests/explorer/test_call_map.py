"""The map of the recursion, against the Stepper's own steps."""

from collections import Counter
from concurrent.futures import CancelledError

import pytest

import solver
from gra_viz.pages.explorer.call_chart import chart_data
from gra_viz.pages.explorer.run import Run
from gra_viz.runs import calls
from gra_viz.runs.settings import Settings


def mapped(settings):
    run = Run(settings)
    run.outline = run.compute_outline(settings.population, settings.seed)
    return run, run.compute_calls()


@pytest.mark.parametrize(
    "settings", [Settings(size=14, population=12), Settings(size=5, dim=3, field=0.7, population=10)]
)
def test_each_call_gains_what_its_searches_take_off_the_original_energy(settings):
    run, found = mapped(settings)
    stepper, energy = solver.Stepper(run.instance, settings.population, settings.seed), run.instance.energy
    gains, levels, opened = {}, Counter(), {}
    step = stepper.seek("1.0.0")
    while step.kind != "result":
        if step.family is not None and (step.kind == "descent" or step.address.endswith(".0")):
            opened[step.level], gains[step.address] = step.address, 0.0
        if step.search:
            gain = energy(step.lift(step.search.before)) - energy(step.lift(step.search.after))
            gains[opened[step.level]] += gain
            levels[step.level] += gain
        step = stepper.step("stage")
    assert {call.address: call.gain for call in found.calls} == pytest.approx(gains, abs=1e-8)
    shares = [levels[level] / levels.total() for level in range(len(found.scales))]
    assert [scale.share for scale in found.scales] == pytest.approx(shares)
    assert len(shares) > 2 and found.scales[0].block_size == 1 < found.scales[1].block_size

    for call in found.calls:
        position, _ = run.move(lambda stepper, call=call: stepper.seek(call.address))
        assert abs(run.outline.tick(position.place, position.share) - call.start) <= 0.5
        above = [other for other in found.calls if other.start <= call.start and call.end <= other.end]
        assert sorted(other.level for other in above) == list(range(call.level + 1))


def test_a_long_run_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(calls, "MOST_FAMILIES", 4)
    run, found = mapped(Settings(size=12, population=40))
    assert sum(call.families for call in found.calls if call.level == 0) == found.families > 4
    assert chart_data(found, run.outline)["note"][1].endswith(
        f"4 of its {found.families} families stand for all."
    )


def test_a_run_without_families_has_an_empty_map_and_a_closed_one_none():
    run, found = mapped(Settings(size=4, population=1))
    assert found.calls == chart_data(found, run.outline)["rows"] == []
    run, _ = mapped(Settings(size=8, population=6))
    run.close()
    with pytest.raises(CancelledError):
        run.compute_calls()
