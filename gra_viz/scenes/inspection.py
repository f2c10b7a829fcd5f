"""The facts behind a site, a block or a coupling, and the ledger of H = H′ + H_c, as tables of plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gra_viz.scenes.level import Level
from gra_viz.scenes.narration import count, energy_noise, number
from gra_viz.scenes.selection import Selection
from solver.arrays import ROUNDING

MOST_ROWS = 200


class Table(NamedTuple):
    """Rows of plain text, with a heading and a total if it has them."""

    heading: tuple[str, ...]  # empty for a list of named values
    rows: list[tuple[str, ...]]
    total: tuple[str, ...] = ()


class Report(NamedTuple):
    """What the inspector says of a selection, and the selections that it leads on to."""

    title: str
    tables: list[Table]
    related: tuple[tuple[str, Selection], ...] = ()


def summary(level: Level, selection: Selection) -> str:
    """One line, for a pointer that rests on something."""
    blocks = level.owner[list(selection.items)]
    names = [level.names[block] for block in blocks]
    if selection.kind == "edge":
        return f"{names[0]} – {names[1]}: J = {_coupling(level, *blocks.tolist())}"
    site = f"site {_label(level, selection.items[0])}"
    if not level.depth:
        return site
    block = f"{names[0]} ({level.signature_text(blocks[0])}), {count(level.sizes[blocks[0]], 'site')}"
    return f"{site} in {block}" if selection.kind == "site" else f"block {block}"


def inspect(level: Level, selection: Selection, deeper: Sequence[Level] = ()) -> Report:
    """For a selection that `level` resolves. `deeper` are the levels below it."""
    site = selection.items[0]
    if selection.kind == "edge":
        return _edge(level, *level.owner[list(selection.items)].tolist())
    if not level.depth:
        return _plain_site(level, site)
    return _site(level, site) if selection.kind == "site" else _block(level, site, deeper)


def ledger(level: Level) -> Table:
    """H from the original bonds, beside H′ + H_c from the renormalized ones."""
    left = level.geometry.instance.energy(level.parents)
    coarse = level.instance.energy(level.blocks.configurations)
    noise = energy_noise(level.geometry.instance)
    left, coarse = (np.where(abs(side) > noise, side, 0.0) for side in (left, coarse))
    tolerance = 64 * float(level.geometry.instance.graph.noise.sum()) + 1e-12 * abs(level.constant)
    # Every column is rounded to the same place: the sixth digit of the largest energy.
    decimals = 5 - int(np.floor(np.log10(max(abs(left).max(), abs(coarse).max()) or 1)))
    energies = np.concatenate([left, coarse])
    while 0 < decimals <= 5 and np.allclose(energies, energies.round(decimals - 1), rtol=1e-12, atol=0):
        decimals -= 1
    rows: list[tuple[str, ...]] = []
    for parent, (one, other) in enumerate(zip(left, coarse, strict=True), 1):
        cells = (
            f"{energy:z.{decimals}f}".replace("-", "−") if 0 <= decimals <= 5 else number(energy, 4, noise)
            for energy in (one, other, other + level.constant)
        )
        rows.append((str(parent), *cells, "✓" if abs(one - other - level.constant) <= tolerance else "✗"))
    return Table(("", "H", "H′", "H′ + H_c", "="), rows)


def constant(level: Level) -> str:
    """H_c, the energy inside the clusters."""
    return number(level.constant, noise=energy_noise(level.geometry.instance))


def _noise(terms: np.ndarray) -> float:
    """What rounding could leave of a sum of these terms. A lone term, however small, is never noise."""
    return ROUNDING * float(abs(terms).sum())


def _sum(terms: np.ndarray, digits: int = 6) -> str:
    return number(terms.sum(), digits, _noise(terms))


def _coupling(level: Level, one: int, other: int) -> str:
    """J between two blocks, as the solver has it."""
    terms = level.geometry.instance.bonds.coupling[level.bonds_between(one, other)]
    return number(level.couplings(np.array([one]), np.array([other]))[0], 4, _noise(terms))


def _label(level: Level, site: int) -> str:
    return str(level.geometry.instance.labels[site])[:40]


def _sign(spin: int) -> str:
    return "+" if spin > 0 else "−"


def _neighbours(level: Level, site: int) -> list[tuple[int, float]]:
    graph = level.geometry.instance.graph
    row = slice(graph.start[site], graph.start[site + 1])
    return list(zip(graph.neighbour[row].tolist(), graph.coupling[row].tolist(), strict=True))


def _shortened(rows: list[tuple[str, ...]], total: int) -> list[tuple[str, ...]]:
    return rows if total <= len(rows) else [*rows, (f"and {total - len(rows):,} more",)]


def _plain_site(level: Level, site: int) -> Report:
    neighbours = _neighbours(level, site)
    rows: list[tuple[str, ...]] = [
        (_label(level, other), number(coupling, 4)) for other, coupling in neighbours[:MOST_ROWS]
    ]
    facts: list[tuple[str, ...]] = [("field h", number(level.instance.fields[site]))]
    return Report(
        f"Site {_label(level, site)}",
        [Table((), facts), Table(("neighbour", "J"), _shortened(rows, len(neighbours)))],
    )


def _site(level: Level, site: int) -> Report:
    parents, block, neighbours = level.parents, int(level.owner[site]), _neighbours(level, site)
    facts: list[tuple[str, ...]] = [
        ("spin in each parent", " ".join(map(_sign, parents[:, site]))),
        ("signature", " ".join(level.signature_text(block))),
        ("cluster", f"{level.names[block]} (index {block})"),
    ]
    rows: list[tuple[str, ...]] = []
    for other, _ in neighbours[:MOST_ROWS]:
        aligned = parents[:, site] * parents[:, other]
        splitters = (np.flatnonzero(aligned != aligned[0]) + 1).tolist()
        verdict = f"split by parent {', '.join(map(str, splitters))}" if splitters else "same cluster"
        rows.append((_label(level, other), verdict))
    tables = [Table((), facts), Table(("neighbour", "verdict"), _shortened(rows, len(neighbours)))]
    return Report(
        f"Site {_label(level, site)}", tables, ((f"Block {level.names[block]}", Selection("block", (site,))),)
    )


def _terms(level: Level, bonds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """J_ij and S_i S_j in parent 1, for these original bonds."""
    first, second, coupling = (part[bonds] for part in level.geometry.instance.bonds)
    return coupling, level.parents[0, first] * level.parents[0, second] if level.depth else np.ones(
        len(bonds)
    )


def _made_of(level: Level, block: int) -> list[tuple[str, ...]]:
    parts = count(int((level.blocks.clusters == block).sum()), "block")
    return [("made of", f"{parts} of level {level.depth - 1}")] if level.depth > 1 else []


def _block(level: Level, site: int, deeper: Sequence[Level]) -> Report:
    block = int(level.owner[site])
    members = np.flatnonzero(level.owner == block)
    coupling, aligned = _terms(level, level.bonds_between(block, block))
    listed = ", ".join(_label(level, member) for member in members[:MOST_ROWS])
    facts: list[tuple[str, ...]] = [
        ("index", str(block)),
        ("signature", " ".join(level.signature_text(block))),
        (
            "field h_A",
            number(level.instance.fields[block], noise=_noise(level.geometry.instance.fields[members])),
        ),
        ("internal energy", _sum(-coupling * aligned)),
        *_made_of(level, block),
        *((f"at level {below.depth}, in", below.names[below.owner[site]]) for below in deeper),
        (count(len(members), "member"), listed + (", …" if len(members) > MOST_ROWS else "")),
    ]
    first, second, strength = level.instance.bonds
    touching = np.flatnonzero((first == block) | (second == block))
    others = (first + second - block)[touching[np.argsort(-abs(strength[touching]))[:8]]].tolist()
    related = tuple(
        (f"– {level.names[other]}", Selection("edge", (site, int(level.anchors[other])))) for other in others
    )
    return Report(f"Block {level.names[block]}", [Table((), facts)], related)


def _edge(level: Level, one: int, other: int) -> Report:
    bonds = level.bonds_between(one, other)
    first, second, _ = level.geometry.instance.bonds
    coupling, aligned = _terms(level, bonds)
    rows: list[tuple[str, ...]] = [
        (
            f"{_label(level, first[bond])}–{_label(level, second[bond])}",
            number(strength, 4),
            _sign(sign),
            number(strength * sign, 4),
        )
        for bond, strength, sign in zip(bonds[:MOST_ROWS], coupling, aligned, strict=False)
    ]
    if len(bonds) > MOST_ROWS:
        rest = (coupling * aligned)[MOST_ROWS:]
        rows.append((f"{len(rest):,} more", "", "", _sum(rest, 4)))
    total = ("sum", "", "", _sum(coupling * aligned, 4))
    facts: list[tuple[str, ...]] = [("J_AB in the solver", _coupling(level, one, other))]
    tables = [Table((), facts), Table(("bond i–j", "J_ij", "S_i·S_j", "term"), rows, total)]
    return Report(f"Coupling {level.names[one]} – {level.names[other]}", tables)
