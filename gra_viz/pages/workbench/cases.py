"""Puts a case that `solver.find_cluster_fault` found on a bench."""

from __future__ import annotations

from typing import Any

from gra_viz.pages.workbench.bench import LONGEST_LABEL, Bench
from solver import FaultyCase
from solver.paper.cluster_faults import number_labels


def bench_of(case: FaultyCase) -> Bench:
    return labelled(Bench.of(case.instance, case.configurations), case.clusters)


def labelled(bench: Bench, clusters: Any) -> Bench:
    """With whatever a user's function returned, or with no labels if that is not one for each site."""
    try:
        labels, own = number_labels(bench.instance, clusters)
    except (ValueError, TypeError):
        return bench.with_labels(None)
    names = [str(label) for label in labels]
    # A bench's labels are short texts. Numbers stand in for labels that would not stay apart as such.
    if len(set(names)) < len(names) or max(map(len, names)) > LONGEST_LABEL:
        return bench.with_labels(own.tolist())
    return bench.with_labels(names[number] for number in own)


def case_words(case: FaultyCase) -> list[str]:
    """The case, its finding and its likely cause, without the traceback."""
    return str(case).removesuffix(case.traceback.rstrip()).splitlines()
