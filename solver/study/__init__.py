"""The paper's experiments over many random instances, on the local cores or on a Dask cluster."""

from solver.study.base import Study, Summary
from solver.study.execution import StudyFailed, run
from solver.study.experiments import DomainWall, Energy, Generations, LocalSearch, Probability, Timing
from solver.study.results import Results
from solver.study.statistics import Estimate
from solver.study.storage import ResultsError, read

__all__ = [
    "DomainWall",
    "Energy",
    "Estimate",
    "Generations",
    "LocalSearch",
    "Probability",
    "Results",
    "ResultsError",
    "Study",
    "StudyFailed",
    "Summary",
    "Timing",
    "read",
    "run",
]
