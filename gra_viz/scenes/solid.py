"""A 3D lattice as a solid that can be turned."""

from gra_viz.scenes.clusters import clusters_view as solid_clusters_view
from gra_viz.scenes.search import search_view as solid_search_view

__all__ = ["solid_clusters_view", "solid_search_view"]
