"""The sentences that explain a bench. They can hold users' names for sites, so they are not HTML."""

from __future__ import annotations

import numpy as np

from gra_viz.pages.workbench.state import WorkbenchState
from gra_viz.scenes.narration import count, number


def clusters_sentence(state: WorkbenchState) -> str:
    bench, level = state.bench, state.bench.level
    lattice, reach, owner = bench.instance.lattice, bench.wiring.reach, level.owner
    if len(bench.parents) == 1:
        return "One parent gives every site the same, empty signature. Add a parent to cut the clusters."
    signature, (one, other), sites = level.signature[owner], (0, len(owner) - 1), "Sites"
    corners = lattice is not None and len(lattice.shape) == 2 and min(lattice.shape) > 1
    if (
        corners
        and signature[one] == signature[other]
        and (owner[one] != owner[other] or reach == "long-range")
    ):
        sites = "The opposite corners"
    elif (pieces := np.bincount(level.signature)).max() > 1:
        one, other = level.anchors[level.signature == pieces.argmax()][:2].tolist()
    else:
        return f"Each signature is in one connected piece, which makes {count(len(pieces), 'cluster')}."
    signs = level.signature_text(owner[one])
    share = f"{sites} {state.name(one)} and {state.name(other)} share the signature {signs}"
    if owner[one] == owner[other]:
        return (
            f"{share}, and long-range bonds connect them, so they are one cluster, {level.names[owner[one]]}."
        )
    hint = "" if reach == "long-range" else " With long-range bonds they merge."
    names = f"{level.names[owner[one]]} and {level.names[owner[other]]}"
    return f"{share}, but no path of such sites joins them: they are separate clusters, {names}.{hint}"


def bond_sentence(state: WorkbenchState) -> str:
    if len(state.ends) == 0:
        return "Click a bond, or two sites in turn, or name them here."
    if len(state.ends) == 1:
        return f"From site {state.name(state.ends[0])}: now pick the other end."
    bond, coupling = "–".join(map(state.name, state.ends)), state.bench.wiring.coupling(*state.ends)
    return (
        f"There is no bond {bond}. Give it a J to add it."
        if coupling is None
        else f"Bond {bond} has J = {number(coupling)}."
    )


def search_sentence(state: WorkbenchState) -> str:
    search = state.search
    if search is None:
        return f"Click a spin of parent {state.parent + 1}, or name it here, to grow a cluster from it."
    growth, energy = search.growth(state.event), number(search.energy_after(state.event))
    noise = float(growth.instance.graph.noise[growth.sites].sum())
    gain, best = number(growth.gains[-1], 4, noise), number(growth.best_gain, 4, noise)
    if state.event == len(search.events) - 1:
        flips, total = count(len(search.flips), "cluster"), number(search.gain, 4)
        return f"The search has ended: {flips} flipped, for a gain of {total}. H = {energy}."
    if growth.outcome == "flipped":
        prefix = count(growth.best_size, "spin")
        return f"The best prefix, {prefix}, is flipped for a gain of {best}. H = {energy}."
    if growth.outcome == "abandoned":
        return f"The best gain is {best}, so this cluster is abandoned. H = {energy}."
    if len(growth.sites) == 1:
        return f"Site {state.name(growth.sites[0])} is the seed, with a gain of {gain}. H = {energy}."
    newest, size = state.name(growth.sites[-1]), len(growth.sites)
    return f"Site {newest} joins: {size:,} spins gain {gain}, and the best so far is {best}."
