"""An instance as the arrays from which the browser adds up an energy."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solver import Instance


def packed_model(instance: Instance) -> dict[str, Any]:
    """For `energyOf` and `energyText` in render/players/base.js."""
    first, second, coupling = instance.bonds
    return {
        "first": first,
        "second": second,
        "coupling": coupling,
        "fields": instance.fields,
        "offset": instance.offset,
        "decimals": decimals(instance),
    }


def decimals(instance: Instance) -> int | None:
    """How many show the effect of a typical bond. None if the energies need an exponent."""
    terms = abs(np.concatenate([instance.bonds.coupling, instance.fields]))
    typical = float(terms[terms > 0].mean()) if terms.any() else 1.0
    if not 1e-4 < typical < 1e7:
        return None
    whole = (terms == terms.round()).all() and instance.offset == round(instance.offset)
    return 0 if whole else max(0, 2 - round(math.log10(typical)))


def energy_text(instance: Instance, energy: float) -> str:
    places = decimals(instance)
    return (f"{energy:.5g}" if places is None else f"{energy:z.{places}f}").replace("-", "−")
