"""The registry of views. An entry here puts a scene into the app, links, notebooks and exports."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from gra_viz.scenes.choice import choice_view
from gra_viz.scenes.clusters import clusters_view
from gra_viz.scenes.generations import generations_view
from gra_viz.scenes.graph import graph_view
from gra_viz.scenes.ladder import ladder_view
from gra_viz.scenes.moment import Moment
from gra_viz.scenes.picture import Picture, Viewport
from gra_viz.scenes.population import population_view
from gra_viz.scenes.search import gain_view, search_view


class View(NamedTuple):
    """One way to draw a moment."""

    title: str
    draw: Callable[[Moment, Viewport], Picture]
    about: str  # what it shows, for those who cannot see it
    card: str = ""  # the explorer's card that has it as a tab; a card is named after its first view
    axes: str = ""  # "left" or "both", if it is a chart
    beside: str = ""  # another view that is always drawn next to it
    flag: str = ""  # the link field that opens its tab, if that is not its own name
    legend_column: float = (
        0  # A figure that needs height more than width has its legend beside it, this wide.
    )


VIEWS = {
    "clusters": View(
        "Signature clusters",
        clusters_view,
        "The parents, and the lattice cut into clusters",
        card="clusters",
        legend_column=270,
    ),
    "graph": View(
        "Renormalized graph", graph_view, "Block spins and their couplings", card="graph", legend_column=380
    ),
    "search": View(
        "Local search", search_view, "The growing cluster on the lattice", card="search", beside="gain"
    ),
    "gain": View("Running gain", gain_view, "The cluster’s running gain", axes="left"),
    "generations": View(
        "Generations",
        generations_view,
        "Energy and population size by generation",
        card="generations",
        axes="both",
        legend_column=200,
    ),
    "ladder": View("Ladder", ladder_view, "Every level of the recursion", card="clusters"),
    "population": View(
        "Population", population_view, "The members’ energies and overlaps", card="search", flag="members"
    ),
    "choice": View(
        "Choice of k", choice_view, "The number of clusters against k", axes="left", legend_column=200
    ),
}

CARDS = {
    card: [name for name in dict.fromkeys([card, *VIEWS]) if VIEWS[name].card == card]
    for card, first in VIEWS.items()
    if first.card == card
}
"""The explorer's cards, each with the views that are its tabs."""
BESIDE = {view.beside for view in VIEWS.values() if view.beside}
"""The views that are drawn next to another, and share its title and legend."""


def together(name: str) -> list[str]:
    """A view, and the one that is drawn beside it."""
    return [name, *filter(None, [VIEWS[name].beside])]
