"""Puts a user's configurations and cluster labels on a bench. docs/debugging.md gives the layouts."""

from __future__ import annotations

import csv
import io
import math
from dataclasses import replace

from gra_viz.pages.workbench.bench import LONGEST_LABEL, MOST_PARENTS, Bench
from gra_viz.runs import limits
from gra_viz.runs.saved_file import FORMAT, read_run
from solver.errors import Refusal
from solver.formats.configurations.contents import Contents, Request
from solver.formats.configurations.numpy_files import is_numpy, read_numpy
from solver.formats.configurations.text_files import read_text
from solver.formats.errors import FormatError, counted
from solver.formats.text import unpack


def load(bench: Bench, name: str, data: bytes, *, labels: bool) -> tuple[Bench, str]:
    """The new bench, and a sentence on what was read. Raises FormatError.

    A file that names both configurations and labels gives both. `labels` says which of them it must hold.
    A saved run, such as `gra check` writes, gives its whole bench.
    """
    request = Request(bench.instance, labels, limits.FILE_LIMITS, MOST_PARENTS, LONGEST_LABEL)
    try:
        data = unpack(data, limits.FILE_LIMITS.unpacked_bytes)
        if data.lstrip().startswith(b"{") and f'"{FORMAT}"'.encode() in data:
            if (saved := read_run(data).get("workbench")) is None:
                raise FormatError("this saved run holds no workbench")
            return Bench.from_json(saved), f"Read the whole bench from {name}."
        contents = (read_numpy if is_numpy(data) else read_text)(data, request)
        bench, notes = _place(contents, request, bench)
    except Refusal as error:
        refusal = error if isinstance(error, FormatError) else FormatError(str(error))
        refusal.name = name
        raise refusal from None
    read = [] if contents.parents is None else [counted(len(contents.parents), "configuration")]
    read += [] if contents.labels is None else [counted(len(contents.labels), "label")]
    return bench, "; ".join([f"Read {' and '.join(read)} from {name}", *notes]) + "."


def _place(contents: Contents, request: Request, bench: Bench) -> tuple[Bench, tuple[str, ...]]:
    notes, shape = contents.notes, contents.shape
    if request.labels and contents.labels is None:
        raise FormatError("it holds no labels: name their column or array labels, or cluster")
    if not request.labels and contents.parents is None:
        raise FormatError("it holds labels but no configurations: use “Load labels”")
    fits_a_graph = shape and bench.instance.lattice is None and math.prod(shape) == request.size
    if shape and shape != request.shape and not fits_a_graph:
        sides = "×".join(map(str, shape))
        if contents.parents is None:
            raise FormatError(f"the labels fill a {sides} lattice, and the bench is not one")
        periodic = bench.wiring.reach == "periodic"
        bench = Bench.blank(shape, periodic)
        notes += (f"they are on a new {sides} {bench.wiring.reach} lattice with every J = 1",)
    if contents.parents is not None:
        bench = replace(bench, parents=contents.parents)
    return bench if contents.labels is None else bench.with_labels(contents.labels), notes


def example_file() -> str:
    """The example's parents, labelled by a program that takes each signature for one cluster."""
    bench, out = Bench.example(), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["site", *(f"parent {number + 1}" for number in range(len(bench.parents))), "cluster"])
    signatures = bench.level.signature[bench.level.owner]
    writer.writerows(zip(bench.instance.labels, *bench.parents.tolist(), signatures.tolist(), strict=True))
    return out.getvalue()
