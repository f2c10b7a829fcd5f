"""A configuration as a table."""

from __future__ import annotations

import csv
import io

from solver.arrays import Spins
from solver.formats.files import protect_cell
from solver.problem.instance import Instance


def spins_csv(instance: Instance, spins: Spins) -> str:
    """One row for each site: its label, its spin, and the same as 0 or 1."""
    out = io.StringIO()
    out.write("label,spin,x\n")
    csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(
        (protect_cell(label), spin, (spin + 1) // 2)
        for label, spin in zip(instance.labels, spins.tolist(), strict=True)
    )
    return out.getvalue()
