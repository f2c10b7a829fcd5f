import dataclasses
import gc
import itertools
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import solver
from solver import breakpoints
from solver.kernels import renormalization as kernels
from solver.paper import evolution
from solver.paper.evolution import Evolution
from solver.runtime import memory
from solver.stepping.invariants import _improvement_violations, violations

LATTICE = solver.edwards_anderson(14, seed=3)


def fresh(**options):
    return solver.Stepper(LATTICE, 8, 1, **options)


@pytest.fixture(scope="module")
def steps():
    return list(fresh())


def test_a_run_goes_from_the_random_start_to_the_result(steps):
    assert (steps[0].kind, steps[-1].kind) == ("random_start", "result")
    assert len({step.address for step in steps}) == len(steps)
    assert max(step.level for step in steps) >= 2


def test_the_ends_return_none_and_stay_put(steps):
    run = fresh()
    assert run.current is None
    assert run.back() is None
    assert run.step() == steps[0]
    assert run.back() is None
    assert run.current == steps[0]
    run.finish()
    assert [run.step(), run.step_over(), run.step_out(), run.step("generation")] == [None] * 4
    assert run.current == steps[-1]


def test_going_back_retraces_every_step(steps):
    run = fresh()
    run.finish()
    assert list(iter(run.back, None)) == steps[-2::-1]


@pytest.mark.parametrize(
    ("by", "stops"),
    [
        ("stage", lambda step, after: step.growth is None),
        ("family", lambda step, after: step.address.split(".")[:2] != after.address.split(".")[:2]),
        ("generation", lambda step, after: step.kind == "generation_end"),
    ],
)
def test_granularities_stop_at_the_same_steps_both_ways(steps, by, stops):
    expected = [step for step, after in itertools.pairwise(steps) if stops(step, after)]
    run = fresh()
    assert list(iter(lambda: run.step(by), None)) == [*expected, steps[-1]]
    assert list(iter(lambda: run.back(by), None)) == list(dict.fromkeys([*expected[::-1], steps[0]]))


def test_seek_over_and_out_from_anywhere(steps):
    run = fresh()
    for index in np.random.default_rng(0).permutation(len(steps) - 1)[:120]:
        here, later = steps[index], [step for step in steps[index + 1 :] if step.event is None]
        assert run.seek(here.address) == here
        assert np.array_equal(run.current.configurations, here.configurations)
        assert run.step_over() == next(step for step in later if step.level <= here.level)
        run.seek(here.address)
        if here.level:
            assert run.step_out() == next(step for step in later if step.level < here.level)
        else:
            assert run.step_out().kind in ("children", "local_search", "generation_end", "result")


@pytest.mark.parametrize("address", ["", "x", "99.0.0", "1.99.0", "1.0.9999", "1.0.0.0", "0.result.0", None])
def test_a_bad_address_is_named_and_the_run_stays_put(address):
    run = fresh()
    here = run.step()
    with pytest.raises(ValueError, match=repr(address)):
        run.seek(address)
    assert run.current == here


def test_stepping_back_never_runs_the_compiled_driver_again(monkeypatch):
    run = fresh()
    run.finish()
    for name in ("breed", "random_starts"):
        monkeypatch.setattr(Evolution, name, None)
    assert sum(1 for _ in iter(lambda: run.back("stage"), None)) > 100


def test_memory_stays_flat_over_a_million_steps():
    def held():
        gc.collect()
        chapters = run.timeline._chapters.values()
        return sys.getallocatedblocks(), sum(map(len, chapters))

    run = solver.Stepper(solver.edwards_anderson(24), 420)
    marks = [held() for count, _ in enumerate(itertools.islice(run, 1_000_000), 1) if count % 100_000 == 0]
    assert len(marks) == 10
    # Keeping the steps would take several blocks for each; what is kept is a few chapters.
    assert max(blocks for blocks, _ in marks) - marks[0][0] < 200_000
    assert max(stages for _, stages in marks) < 10_000


def test_a_stepper_stays_within_its_estimate_and_keeps_past_generations_small():
    solver.Stepper(solver.edwards_anderson(8), 6, check_invariants=True).finish()  # This compiles.
    instance, population = solver.edwards_anderson(10, 3), 400
    tracemalloc.start()
    try:
        run = solver.Stepper(instance, population)
        history = run.finish().history
        kept = tracemalloc.get_traced_memory()[0]
        for generation in (0, 1, 2, 3, 4, 2, 0, 3):
            run.seek(f"{generation}.end.0")
            run.seek(f"{generation}.0.0")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert kept < sum(generation.size for generation in history) * instance.size / 3
    assert 0.25 < peak / memory.needed_bytes(instance, population, 1, stepping=True) < 1


def test_steps_cannot_be_changed(steps):
    with pytest.raises(dataclasses.FrozenInstanceError):
        steps[0].kind = "result"
    with pytest.raises(ValueError, match="read-only"):
        steps[0].configurations[0, 0] = 1


def test_reprs_are_one_short_line(steps):
    step = next(step for step in steps if step.kind == "clusters")
    run = fresh()
    for thing in (LATTICE, step, step.blocks, step.frames[0], steps[5].growth, run, run.finish()):
        assert len(repr(thing)) < 100
        assert type(thing).__name__ in repr(thing)


def hits(condition):
    run = fresh()
    return list(iter(lambda: run.run_until(condition), None))


def test_breakpoints_on_kind_level_generation_and_rule(steps):
    assert hits(breakpoints.kind("clusters")) == [step for step in steps if step.kind == "clusters"]
    assert hits(breakpoints.generation(2)) == [next(step for step in steps if step.generation == 2)]
    entries = [step for before, step in itertools.pairwise(steps) if (before.level, step.level) == (1, 2)]
    assert hits(breakpoints.level(2)) == entries != []
    either = hits(breakpoints.any_of(breakpoints.rule_5_prime(), breakpoints.kind("result")))
    assert {step.kind for step in either} == {"rule_5_prime", "result"}


def test_the_new_best_breakpoint_finds_each_record(steps):
    best, records = np.inf, []
    for step in steps:
        if (
            step.kind == "local_search"
            and (energy := LATTICE.energy(step.lift(step.search.after))) < best - 1e-9
        ):
            best = energy
            records.append(step)
    assert hits(breakpoints.new_best()) == records


def test_the_site_breakpoint_sees_flips_inside_blocks(steps):
    flips = [step for step in steps if step.kind == "cluster_flipped"]
    expected = [
        step for step in flips if step.lift(step.growth.spins)[37] != step.lift(step.configurations[0])[37]
    ]
    assert hits(breakpoints.site_flipped(37)) == expected
    assert any(step.level for step in expected)


def test_the_size_breakpoint_counts_original_sites(steps):
    def largest(step):
        ones = np.ones(step.blocks.size, int)
        lifted = step.lift(ones * (1 - 2 * np.eye(len(ones), dtype=int)), step.level + 1)
        return (lifted != step.lift(ones, step.level + 1)).sum(axis=1).max()

    formed = [step for step in steps if step.kind == "clusters"]
    expected = [step for step in formed if largest(step) > 90]
    assert hits(breakpoints.cluster_above(90)) == expected
    assert 0 < len(expected) < len(formed)


def test_run_until_can_be_cancelled():
    run, cancel = fresh(), threading.Event()
    assert run.run_until(lambda step: step.generation == 1 and cancel.set(), cancel=cancel) is None
    assert run.current.address == "1.0.0"


def test_invariants_hold_at_every_step(instance):
    checked = solver.Stepper(instance, 5, check_invariants=True).finish()
    assert checked.energy == solver.solve(instance, 5, method="paper").energy


def test_invariants_stop_at_the_first_wrong_coupling(monkeypatch, steps):
    coarsen = kernels.coarsen
    monkeypatch.setattr(
        kernels, "coarsen", lambda *args: (g := coarsen(*args))._replace(coupling=g.coupling / 2)
    )
    run = fresh(check_invariants=True)
    with pytest.raises(solver.InvariantError, match="H′ \\+ H_c") as error:
        run.finish()
    assert run.current is error.value.step
    assert run.current.address == next(step for step in steps if step.kind == "renormalized").address


def test_invariants_notice_a_wrong_energy_a_duplicate_and_a_wrong_spin(steps):
    children = next(step for step in steps if step.kind == "children" and len(step.energies) > 1)
    spins, energies = children.produced
    doubled = dataclasses.replace(
        children, produced=children.produced._replace(spins=spins[[0] * len(energies)])
    )
    assert any("twice" in fault for fault in violations(doubled))
    assert any("has energy" in fault for fault in violations(doubled))

    added = next(step for step in steps if step.kind == "spin_added")
    events = added.search.events.copy()
    events["site"][added.event] = (events["site"][0] + 105) % 196
    wrong = dataclasses.replace(added, search=dataclasses.replace(added.search, events=events))
    assert any("does not touch" in fault for fault in violations(wrong))


def test_invariants_notice_when_the_rule_of_strict_improvement_is_itself_wrong(monkeypatch):
    instance = solver.edwards_anderson(4, couplings="pm")
    monkeypatch.setattr(
        evolution.strictly_more_optimized, "__code__", (lambda new, old, rounding: True).__code__
    )
    run = solver.Stepper(instance, 30)
    ends = filter(None, (run.step("generation") for _ in range(12)))
    assert any("not strictly more optimized" in fault for step in ends for fault in violations(step))


def test_the_check_of_strict_improvement_agrees_with_trying_every_map():
    populations = [p for size in (1, 2, 3) for p in itertools.combinations_with_replacement(range(4), size)]
    for new, old in itertools.product(populations, repeat=2):
        maps = itertools.product(range(len(new)), repeat=len(old))
        onto = (images for images in maps if len(set(images)) == len(new))
        improved = new != old and any(all(new[i] <= e for i, e in zip(to, old, strict=True)) for to in onto)
        faults = list(_improvement_violations(np.array(new, float), np.array(old, float), 1e-12, 1e-10))
        assert improved == (not faults), (new, old)
