"""The Experiments page: the paper's statistical claims, rerun in seconds or opened from a study's file."""

from gra_viz.pages.experiments.page import ExperimentsPage

__all__ = ["ExperimentsPage"]
