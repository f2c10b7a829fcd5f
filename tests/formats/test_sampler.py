import subprocess
import sys
import unittest

import pytest

import solver

dimod = pytest.importorskip("dimod")

from solver.sampler import GeneticRenormalizationSampler  # noqa: E402


@dimod.testing.load_sampler_bqm_tests(GeneticRenormalizationSampler)
class TestConformance(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(GeneticRenormalizationSampler())


@pytest.fixture
def sample():
    return GeneticRenormalizationSampler().sample


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_every_read_finds_the_exact_optimum_of_a_small_model(vartype, sample):
    model = dimod.generators.uniform(12, vartype, low=-1, high=1, seed=3)
    best = dimod.ExactSolver().sample(model).first.energy
    assert sample(model, num_reads=3, seed=0).record.energy.tolist() == pytest.approx([best] * 3)


def test_reads_differ_and_the_seed_repeats_them(sample):
    model = dimod.generators.ran_r(1, 60, seed=1)
    options = {"num_reads": 4, "population": 1, "method": "paper"}
    first = sample(model, **options)
    again = sample(model, seed=first.info["seed"], **options)
    assert len(first.aggregate()) > 1
    assert first.record.sample.tolist() == again.record.sample.tolist()


def test_it_takes_every_option_of_simulated_annealing(sample):
    annealer = pytest.importorskip("dwave.samplers").SimulatedAnnealingSampler()
    assert annealer.parameters.keys() <= GeneticRenormalizationSampler().parameters.keys()
    model = dimod.BQM({"a": 1}, {"ab": -1}, 0, "SPIN")
    options = {"num_reads": 5, "num_sweeps": 100, "beta_range": (0.1, 9), "interrupt_function": lambda: True}
    ours, theirs = sample(model, seed=1, **options), annealer.sample(model, seed=1, **options)
    assert (len(ours), ours.first.sample) == (len(theirs), theirs.first.sample)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_read_is_no_worse_than_its_initial_state(vartype, sample):
    model = solver.edwards_anderson(20).to_dimod().change_vartype(vartype, inplace=False)
    good = sample(model, seed=0).first
    weak = {"seed": 0, "population": 1, "method": "paper"}
    start = dict(reversed(list(good.sample.items())))
    assert sample(model, num_reads=3, **weak).record.energy.max() > good.energy
    reads = sample(model, initial_states=[start] * 3, **weak)
    assert len(reads) == 3
    assert reads.record.energy.max() <= good.energy + 1e-9


@pytest.mark.parametrize("option", ["num_read", "label", "chain_strength"])
def test_an_unknown_option_is_named_in_dimods_warning(option, sample):
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match=repr(option)):
        reads = sample(dimod.BQM({"a": 1}, {}, 0, "SPIN"), **{option: 2})
    assert reads.record.energy.tolist() == [-1]


def test_without_dimod_the_error_names_the_extra():
    code = "import sys; sys.modules['dimod'] = None; import solver.sampler"
    assert (
        "gra-viz[dimod]"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
