"""`find_cluster_fault`, and the case that it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from solver.arrays import Spins
from solver.checking.causes import likely_cause
from solver.checking.examiner import Examiner, own_traceback
from solver.checking.generation import TrialSource
from solver.checking.scope import Scope
from solver.checking.shrinking import shrink
from solver.paper.cluster_faults import Fault, check_clusters
from solver.problem.instance import Instance
from solver.validation import whole_number


@dataclass(frozen=True, eq=False, repr=False)
class FaultyCase:
    """The smallest case that `find_cluster_fault` found a function to fail on. `str` gives it in words.

    Attributes:
        instance: The problem. Its `lattice` is None if it is an irregular graph.
        configurations: The parents, as ±1 of shape (k, N).
        clusters: What the function returned, or None if it raised. Labels that came in neither an array nor
            a mapping are given as one flat list.
        faults: What `check_clusters` says of the labels. It is empty if the function raised, if its result
            was not a label for each site, or if only the renormalization is wrong.
        finding: What went wrong, in one sentence.
        traceback: The traceback through the user's own code, or "" if nothing was raised.
        cause: The likely cause, or "" if the evidence supports none. It holds for every case that was tried.
        seed: The seed that finds this case again.
    """

    instance: Instance
    configurations: Spins
    clusters: Any
    faults: list[Fault]
    finding: str
    traceback: str
    cause: str
    seed: int

    def _summary(self) -> str:
        lattice, size, k = self.instance.lattice, self.instance.size, len(self.configurations)
        layout = f"a graph of {size} site{'s' * (size > 1)}"
        if lattice:
            shape = "×".join(map(str, lattice.shape))
            kind = f"{shape} lattice" if len(lattice.shape) > 1 else f"chain of {size} site{'s' * (size > 1)}"
            layout = f"{'a periodic' if lattice.periodic else 'an open'} {kind}"
        return f"{layout} with {k} parent{'s' * (k > 1)}"

    def __repr__(self) -> str:
        return f"<FaultyCase: {self._summary()}. {self.finding}>"

    def __str__(self) -> str:
        lines = [f"The smallest failing case found with seed {self.seed} is {self._summary()}.", self.finding]
        lines += [f"Also, {fault.message}." for fault in self.faults[1:4]]
        if len(self.faults) > 4:
            lines.append(f"There are {len(self.faults)} faults in all.")
        lines += [self.cause and f"Likely cause: {self.cause}", self.traceback.rstrip()]
        return "\n".join(filter(None, lines))

    def _repr_html_(self) -> str | None:
        # The solver may not import the pictures, so they register themselves.
        for entry in entry_points(group="solver.display", name="faulty_case"):
            return entry.load()(self)
        return None


def find_cluster_fault(
    function: Callable[[Instance, Spins], Any],
    seed: int = 0,
    *,
    only: str | Iterable[str] | None = None,
    renormalize: Callable[[Instance, Spins, Any], Any] | None = None,
) -> FaultyCase | None:
    """Try your own cluster construction on about a thousand cases, and shrink a failure.

    The cases are open and periodic lattices of 1 to 4 dimensions and irregular graphs, with fields, zero and
    negative couplings, and 1 to 40 parents. Shrinking seeks the fewest sites, and then the fewest parents. It
    is a search, so a still smaller case may exist. An exception, or a result of the wrong shape, is a failure.

    `renormalize` returns `(couplings, fields, constant)`: a mapping {(A, B): J_AB} by pair of labels, a mapping
    {A: h_A}, and H_c. A missing term is zero, and entries for (A, B) and (B, A) add up. Block spin +1 stands
    for the block as it is in the first parent. An optional fourth item is a function that raises a mapping
    {A: ±1} to a spin for each site.

    Args:
        function: Called as `function(instance, configurations)` on copies, with the parents as int8 of shape
            (k, N). It returns a hashable label for each site, in a row or in the lattice's shape.
        seed: The same seed gives the same case.
        only: Words that narrow the cases, in a collection or separated by commas. "lattice", "1d", "2d", "3d",
            "4d", "open", "periodic" and "square" choose lattices; "square" means equal sides, in 2D unless a
            dimension is named. "graph" chooses graphs without a lattice. Alternatives add up, as in "2d,3d".
            "connected", "no-fields" and "no-zero-couplings" leave cases out.
        renormalize: Called as `renormalize(instance, configurations, labels)` wherever the labels that
            `function` returned are right. Its terms are checked against H = H′ + H_c.

    Returns:
        The smallest failing case found, or None if every case passed.

    Raises:
        Refusal: A word of `only` is unknown, or the seed is negative.
        TypeError: A function is not callable, or the seed is not a whole number.
    """
    if not callable(function):
        raise TypeError(f"function must be callable, not {function!r}")
    if renormalize is not None and not callable(renormalize):
        raise TypeError(f"renormalize must be callable, not {renormalize!r}")
    seed, scope = whole_number("seed", seed, 0), Scope(only)
    examiner, source = Examiner(function, renormalize, scope), TrialSource(scope, seed)
    # The survey goes on after a failure, because the cases that pass are the evidence for a cause.
    if not sum(map(examiner.fails, source.survey())):
        return None
    shrink(examiner, source)
    cause = likely_cause(examiner, source)
    trial, _, clusters, _, finding, error = examiner.outcomes[examiner.smallest().identity]
    instance, faults = trial.instance(), []
    if not finding:
        faults = check_clusters(instance, trial.parents, clusters)
        finding = f"{faults[0].message[0].upper()}{faults[0].message[1:]}."
    shown = own_traceback(error) if error else ""
    return FaultyCase(instance, trial.parents, clusters, faults, finding, shown, cause, seed)
