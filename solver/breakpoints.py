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
    """Stop at a step of one kind.

    Args:
        name: The value of a `StepKind`, such as "clusters".

    Returns:
        The condition.

    Raises:
        Refusal: There is no such kind.
    """
    one_of("kind", name, [kind.value for kind in StepKind])
    return lambda step: step.kind == name


def level(depth: int) -> Condition:
    """Stop when the recursion goes down to a level.

    Args:
        depth: The level. Level 0 is entered at the first step of each family.

    Returns:
        The condition.

    Raises:
        Refusal: The depth is negative.
    """
    if whole_number("level", depth, 0) == 0:
        return lambda step: step.family is not None and step.address.split(".")[2:] == ["0"]
    return lambda step: step.kind is StepKind.DESCENT and step.level == depth


def generation(number: int) -> Condition:
    """Stop when a generation begins.

    Args:
        number: The generation's number, from 0.

    Returns:
        The condition.

    Raises:
        Refusal: The number is negative.
    """
    address = f"{whole_number('generation', number, 0)}.0.0"
    return lambda step: step.address == address


def new_best() -> Condition:
    """Stop when a local search, at any level, ends below every energy before it.

    Returns:
        The condition.
    """
    return lambda step: step.new_best


def rule_5_prime() -> Condition:
    """Stop when step 4 has left a single configuration, and the parents are kept for diversity.

    Returns:
        The condition.
    """
    return kind(StepKind.RULE_5_PRIME)


def site_flipped(label: Hashable) -> Condition:
    """Stop when a local search flips one of the original spins, alone or within a block.

    Args:
        label: The spin's label.

    Returns:
        The condition. It raises a `Refusal` at the first flip if the instance has no such spin.
    """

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
    """Stop when a large signature cluster is formed.

    Args:
        size: The cluster must cover more than this many original sites.

    Returns:
        The condition.

    Raises:
        Refusal: The size is negative.
    """
    whole_number("size", size, 0)
    return lambda step: (
        step.kind is StepKind.CLUSTERS and bool(np.bincount(step.owners(step.level + 1)).max() > size)
    )


def any_of(*conditions: Condition) -> Condition:
    """Stop when any of several conditions holds.

    Args:
        *conditions: Functions of a step.

    Returns:
        The condition.
    """
    return lambda step: any(condition(step) for condition in conditions)
