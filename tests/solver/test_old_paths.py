"""Programs and pickles of the first release name modules that have moved since."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gra_viz
import solver
from solver.runtime.control import SearchControl

SAMPLE = Path(__file__).parents[1] / "samples" / "objects-1.pickle"


@pytest.fixture(scope="module")
def stored():
    """The release pickled these objects, beside the numbers that it gave for them."""
    return pickle.loads(SAMPLE.read_bytes())


@pytest.mark.parametrize("problem", ["lattice", "qubo", "maxcut"])
def test_a_result_that_the_release_pickled_opens_whole(stored, problem):
    result, energy, value = stored[problem]
    assert type(result) is solver.Result
    assert type(result.history[0]) is solver.Generation
    assert (result.instance.energy(result.spins), result.value) == pytest.approx((energy, value))
    again = solver.solve(result.instance, 4, result.seed, method="paper")
    assert np.array_equal(again.spins, result.spins)


def test_a_step_and_a_fault_that_the_release_pickled_open_whole(stored):
    step = stored["step"]
    assert type(step.search) is solver.LocalSearchLog
    assert step == solver.Stepper(step.frames[0].instance, 4).seek(step.address)
    assert len(step.growth.sites) == 2
    assert type(stored["fault"]) is solver.Fault


@pytest.mark.parametrize(
    ("module", "name", "today"),
    [
        ("instance", "Lattice", solver.Lattice),
        ("watch", "Progress", solver.Progress),
        ("watch", "Watch", SearchControl),
        ("conventions", "CONVENTIONS", solver.formats.CONVENTIONS),
        ("conventions", "to_instance", solver.problem.instance.to_instance),
        ("generators", "edwards_anderson", solver.edwards_anderson),
        ("renormalization", "renormalize", solver.renormalize),
        ("cluster_faults", "check_clusters", solver.check_clusters),
        ("solve", "solve", solver.solve),
    ],
)
def test_an_old_path_leads_to_the_same_object(module, name, today):
    assert getattr(importlib.import_module(f"solver.{module}"), name) is today


def test_an_old_path_can_be_a_programs_first_import_and_solve_stays_a_function():
    program = "from solver.solve import solve; import solver.result; assert solver.solve is solve; solver.result.Result"
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)


def test_both_packages_have_one_version():
    assert gra_viz.__version__ == solver.__version__
