"""Ground states of Ising spin glasses by the Genetic Renormalization Algorithm."""

from solver import breakpoints
from solver.errors import Refusal
from solver.formats import read, write
from solver.paper.cluster_faults import check_clusters
from solver.paper.renormalization import Renormalization, renormalize
from solver.problem.generators import edwards_anderson, random_regular, sherrington_kirkpatrick
from solver.problem.instance import Instance
from solver.runtime.result import Result
from solver.solving import solve
from solver.stepping.invariants import InvariantError
from solver.stepping.stepper import Stepper
from solver.stepping.steps import Step, StepKind

__all__ = [
    "Instance",
    "InvariantError",
    "Refusal",
    "Renormalization",
    "Result",
    "Step",
    "StepKind",
    "Stepper",
    "breakpoints",
    "check_clusters",
    "edwards_anderson",
    "random_regular",
    "read",
    "renormalize",
    "sherrington_kirkpatrick",
    "solve",
    "write",
]
