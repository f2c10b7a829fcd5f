"""Conditions for `Stepper.run_until`. Any function of a step will do as well."""

from collections.abc import Callable, Hashable

import numpy as np

from solver.errors import Refusal
from solver.stepping.steps import Step, StepKind
from solver.validation import one_of, whole_number

Condition = Callable[[Step], bool]

__all__ = [
    "any_of",
    "cluster_above",
    "generation",
    "kind",
    "level",
    "new_best",
    "rule_5_prime",
    "site_flipped",
]


def kind(name: str) -> Condition:
    """A step of this kind, such as "clusters"."""
    one_of("kind", name, [kind.value for kind in StepKind])
    return lambda step: step.kind == name


def level(depth: int) -> Condition:
    """The recursion goes down to this level. Level 0 is entered at the first step of each family."""
    if whole_number("level", depth, 0) == 0:
        return lambda step: step.family is not None and step.address.split(".")[2:] == ["0"]
    return lambda step: step.kind is StepKind.DESCENT and step.level == depth


def generation(number: int) -> Condition:
    """This generation begins."""
    address = f"{whole_number('generation', number, 0)}.0.0"
    return lambda step: step.address == address


def new_best() -> Condition:
    """A local search, at any level, ends below every energy before it."""
    return lambda step: step.new_best


def rule_5_prime() -> Condition:
    """Step 4 has left a single configuration, and the parents are kept for diversity."""
    return kind(StepKind.RULE_5_PRIME)


def site_flipped(label: Hashable) -> Condition:
    """A local search flips the original spin with this label, alone or within a block."""

    def condition(step: Step) -> bool:
        if step.kind is not StepKind.CLUSTER_FLIPPED or step.search is None or step.event is None:
            return False
        try:
            site = step.frames[0].instance.labels.index(label)
        except ValueError:
            raise Refusal(f"the instance has no spin {label!r}") from None
        return step.owners()[site] in step.search.flipped_sites(step.event)

    return condition


def cluster_above(size: int) -> Condition:
    """A signature cluster is formed that covers more than this many original sites."""
    whole_number("size", size, 0)
    return lambda step: (
        step.kind is StepKind.CLUSTERS and bool(np.bincount(step.owners(step.level + 1)).max() > size)
    )


def any_of(*conditions: Condition) -> Condition:
    return lambda step: any(condition(step) for condition in conditions)
