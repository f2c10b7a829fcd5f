"""Means, proportions and fits. Every error is one standard error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats

LAW_HOLDS_FROM = 2.0
"""p(M) = 1 − exp(−M/a) is a law for large M. It is fitted where M is at least this many times a."""


class Estimate(NamedTuple):
    """A measured value and its uncertainty.

    Attributes:
        value: The value.
        error: One standard error, or NaN where the data cannot give one.
    """

    value: float
    error: float

    def __str__(self) -> str:
        if not 0 < self.error < math.inf:
            return f"{self.value:.5g}"
        # A second digit of the error matters only after a leading 1 or 2.
        digits = max(0, -math.floor(math.log10(self.error / 3)))
        return f"{self.value:.{digits}f} ± {self.error:.{digits}f}"


def mean(values: ArrayLike) -> Estimate:
    """The mean of independent values. Give it one value per instance: runs on an instance are correlated."""
    array = np.asarray(values, dtype=np.float64)
    error = array.std(ddof=1) / math.sqrt(len(array)) if len(array) > 1 else math.nan
    return Estimate(float(array.mean()), float(error))


def proportion_interval(hits: ArrayLike, runs: int) -> tuple[Floats, Floats]:
    """Wilson's interval at one standard error, which keeps a width when no run or every run succeeds."""
    count = np.asarray(hits, dtype=np.float64)
    half = np.sqrt(count * (runs - count) / runs + 0.25)
    return (count + 0.5 - half) / (runs + 1), (count + 0.5 + half) / (runs + 1)


class PowerLaw(NamedTuple):
    """y = amplitude · x^exponent."""

    amplitude: float
    exponent: Estimate


def fit_power_law(x: Sequence[float], y: Sequence[Estimate]) -> PowerLaw | None:
    """Weighted least squares on logarithms, or None without two points that have errors.

    Where the points scatter more than their errors allow, the exponent's error grows by √(χ² per degree
    of freedom).
    """
    points = [(at, *mean) for at, mean in zip(x, y, strict=True) if mean.value > 0 and mean.error > 0]
    if len({point[0] for point in points}) < 2:
        return None
    at, value, error = np.array(points).T
    log_x, log_y, weight = np.log(at), np.log(value), value / error
    (slope, intercept), covariance = np.polyfit(log_x, log_y, 1, w=weight, cov="unscaled")
    chi_squared = np.sum((weight * (log_y - intercept - slope * log_x)) ** 2)
    excess = max(1.0, chi_squared / (len(at) - 2)) if len(at) > 2 else 1.0
    return PowerLaw(math.exp(intercept), Estimate(float(slope), math.sqrt(covariance[0, 0] * excess)))


def fit_a(populations: Sequence[int], hits: Sequence[int], runs: int) -> tuple[float, int]:
    """One instance's a in p(M) = 1 − exp(−M/a), and the smallest M that the fit used.

    Populations are dropped from the small end until all that remain are at least twice the a that they
    give. The largest is always kept.
    """
    for first in range(len(populations)):
        a = _likeliest_a(populations[first:], hits[first:], runs)
        if populations[first] >= LAW_HOLDS_FROM * a:
            break
    return a, populations[first]


def _likeliest_a(populations: Sequence[int], hits: Sequence[int], runs: int) -> float:
    """Maximum likelihood with Firth's penalty. Without it, runs that all succeed would give a = 0."""
    candidates = np.geomspace(populations[0] / 30, populations[-1] * 30 * runs, 4000)
    x = np.array(populations)[:, None] / candidates
    found, p = np.array(hits)[:, None], -np.expm1(-x)
    likelihood = np.sum(found * np.log(p) - (runs - found) * x, axis=0)
    information = np.sum(x**2 * np.exp(-x) / p, axis=0)  # about ln a, up to a constant factor
    return float(f"{candidates[np.argmax(likelihood + 0.5 * np.log(information))]:.3g}")
