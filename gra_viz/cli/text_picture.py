"""A small bench as text: its sites, its parents, the user's labels and the right ones."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np

from gra_viz.pages.workbench.bench import Bench

WIDTH = 100
GAP = "    "


def text_picture(bench: Bench) -> str:
    """A lattice is drawn as grids side by side. A chain or a graph is a table with a column for each site."""
    instance, level = bench.instance, bench.level
    sites = [str(label) for label in instance.labels]
    spins = {"sites": sites} | {
        f"parent {number}": ["+" if spin > 0 else "-" for spin in parent]
        for number, parent in enumerate(bench.parents, 1)
    }
    clusters = {"right": [level.names[block] for block in level.owner]}
    marked = bench.faults[0].sites if bench.faults else ()
    if bench.labels:
        yours = [label + "*" * (site in marked) for site, label in enumerate(bench.labels)]
        clusters = {"yours": yours} | clusters

    lattice = instance.lattice
    if lattice and len(lattice.shape) > 1:
        blocks = _grids(spins | clusters, lattice.shape)
    else:
        blocks = _tables(spins | clusters)
    notes = ["* marks the sites of the fault."] if marked else []
    if lattice is None:
        bonds = [f"{sites[one]}-{sites[other]}" for one, other, _ in zip(*instance.bonds, strict=True)]
        notes += textwrap.wrap(f"Bonds: {', '.join(bonds) or 'none'}.", WIDTH, break_on_hyphens=False)
    return textwrap.indent("\n\n".join(filter(None, [*blocks, "\n".join(notes)])), "  ")


def _tables(rows: dict[str, list[str]]) -> list[str]:
    margin, cell = max(map(len, rows)), 2 + max(len(text) for row in rows.values() for text in row)
    step = max((WIDTH - margin) // cell, 1)
    return [
        "\n".join(
            f"{title:<{margin}}  {''.join(text.ljust(cell) for text in row[start : start + step])}".rstrip()
            for title, row in rows.items()
        )
        for start in range(0, len(rows["sites"]), step)
    ]


def _grids(boards: dict[str, list[str]], shape: Sequence[int]) -> list[str]:
    """Beyond two dimensions, the layers lie one below another, each named by its first indices."""
    margin = [""]
    for layer in np.ndindex(*shape[:-2]):
        margin += [f"[{', '.join(map(str, layer))}]  " if layer else "", *[""] * shape[-2]]
    bands: list[list[str]] = []
    for title, texts in boards.items():
        cell, lines = max(map(len, texts)), [title]
        for rows in np.array(texts, object).reshape(-1, *shape[-2:]):
            lines += [" ".join(text.ljust(cell) for text in row) for row in rows] + [""]
        lines = _padded(lines)
        if not bands or len(bands[-1][0]) + len(lines[0]) > WIDTH:
            bands.append(_padded(margin))
        bands[-1] = [left + right + GAP for left, right in zip(bands[-1], lines, strict=True)]
    return ["\n".join(line.rstrip() for line in band[:-1]) for band in bands]


def _padded(lines: list[str]) -> list[str]:
    width = max(map(len, lines))
    return [line.ljust(width) for line in lines]
