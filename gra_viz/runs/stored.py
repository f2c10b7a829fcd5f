"""An instance as plain JSON, for the files that the app saves. What comes back in is checked throughout."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import asdict
from typing import Any

import numpy as np

from gra_viz.runs import limits
from solver import Instance
from solver.arrays import Floats
from solver.errors import Refusal
from solver.problem.conventions import CONVENTIONS
from solver.problem.instance import Lattice, Objective
from solver.validation import finite_number, one_of, whole_number


def instance_to_json(instance: Instance) -> dict[str, Any]:
    first, second, coupling = instance.bonds
    return {
        "labels": [_plain(label) for label in instance.labels],
        "first": first.tolist(),
        "second": second.tolist(),
        "couplings": coupling.tolist(),
        "fields": instance.fields.tolist(),
        "offset": instance.offset,
        "lattice": instance.lattice
        and {"shape": list(instance.lattice.shape), "periodic": instance.lattice.periodic},
        "objective": asdict(instance.objective),
        "description": instance.description,
        **({} if instance.positions is None else {"positions": np.asarray(instance.positions).tolist()}),
    }


def instance_from_json(data: Any) -> Instance:
    """Raises a Refusal, with the cause, for anything that `instance_to_json` would not have written."""
    try:
        labels = [_hashable(label) for label in _list(data, "labels", (object,))]
        first, second = (_list(data, name, (int,)) for name in ("first", "second"))
        limits.check_run(len(labels), len(first), 1)
        if len(set(labels)) < len(labels):
            raise Refusal("two spins have the same label")
        objective = data["objective"]
        instance = Instance.from_arrays(
            first,
            second,
            _list(data, "couplings", (int, float)),
            _list(data, "fields", (int, float)),
            offset=data["offset"],
            labels=labels,
            lattice=_lattice(data["lattice"], len(labels)),
            objective=Objective(
                one_of("convention", objective["convention"], CONVENTIONS),
                bool(objective["maximize"]),
                finite_number("scale", objective["scale"]),
                finite_number("shift", objective["shift"]),
            ),
            description=str(data["description"])[:1000],
        )
        instance.positions = _positions(data, len(labels))
        return instance
    except KeyError as error:
        raise Refusal(f"the instance lacks {error}") from None
    except (TypeError, OverflowError, RecursionError) as error:
        raise Refusal(f"the instance is damaged: {error}") from None


def _list(data: Any, name: str, kinds: tuple[type, ...]) -> list[Any]:
    values = data[name]
    if not isinstance(values, list) or not all(isinstance(value, kinds) for value in values):
        raise TypeError(f"{name} must be a list of {kinds[-1].__name__} values")
    return values


def _positions(data: Any, size: int) -> Floats | None:
    if data.get("positions") is None:
        return None
    pairs = _list(data, "positions", (list,))
    if len(pairs) != size or any(len(pair) != 2 for pair in pairs):
        raise Refusal(f"positions must be {size:,} pairs of numbers, one for each spin")
    return np.array([[finite_number("a position", part) for part in pair] for pair in pairs])


def _lattice(data: Any, size: int) -> Lattice | None:
    if data is None:
        return None
    shape = tuple(whole_number("a lattice's side", side, 1) for side in data["shape"][:5])
    if not 1 <= len(shape) <= 4 or math.prod(shape) != size:
        raise Refusal(f"a lattice of shape {shape} does not hold {size:,} spins")
    return Lattice(shape, bool(data["periodic"]))


def _plain(label: Any) -> Any:
    """Tuples become lists, and what JSON has no form for becomes its repr."""
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    if isinstance(label, np.generic):
        label = label.item()
    return label if label is None or isinstance(label, str | int | float) else repr(label)


def _hashable(label: Any) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
