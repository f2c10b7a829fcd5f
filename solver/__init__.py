"""Ground states of Ising spin glasses by the Genetic Renormalization Algorithm."""

from solver import breakpoints
from solver.cluster_faults import check_clusters
from solver.errors import Refusal
from solver.formats import read, write
from solver.generators import edwards_anderson, random_regular, sherrington_kirkpatrick
from solver.instance import Instance
from solver.renormalization import Renormalization, renormalize
from solver.result import Result
from solver.solve import solve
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
