"""The explorer's views as HoloViews objects, for notebooks and scripts. They need no server."""

from gra_viz.plots.views import (
    choice_of_k,
    clusters,
    configuration,
    generations,
    graph,
    ladder,
    local_search,
    population,
    view,
)

__all__ = [
    "choice_of_k",
    "clusters",
    "configuration",
    "generations",
    "graph",
    "ladder",
    "local_search",
    "population",
    "view",
]
