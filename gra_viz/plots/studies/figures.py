"""The charts of each experiment."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from gra_viz.plots.studies import marks
from gra_viz.plots.studies.marks import COLOURS, NEUTRAL, SAMPLES
from solver.study import Results, published
from solver.study.base import Row
from solver.study.experiments.domain_wall import wall
from solver.study.statistics import LAW_HOLDS_FROM, mean, proportion_interval

MAX_DOTS = 200
"""Samples drawn at each size. More would hide each other, and the means use them all."""


class Focus(NamedTuple):
    """The sample that the charts of a single instance show."""

    dim: int
    size: int
    sample: int


def _local_search(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    searched, descended = [], []
    for result in results:
        dim, ends = result.study.dim, _ends(results)
        searched += _against_size(result, lambda row: 100 * row["local_search_error"])
        searched.append(
            marks.line(ends, [published.LOCAL_SEARCH_ERROR[dim]] * 2, _colour(result), dashed=True)
        )
        descended += _against_size(result, lambda row: 100 * row["single_spin_error"])
    descended.append(marks.line(ends, [published.SINGLE_SPIN_ERROR] * 2, NEUTRAL, dashed=True))
    axes = {"ylabel": "above the ground state (%)", "legend_position": "bottom_right", **_size_axis(results)}
    return [
        marks.overlay(searched, "Local search (dashed: the paper, at large L)", ylim=(0, None), **axes),
        marks.overlay(descended, "Single spins (dashed: the paper's lower bound)", ylim=(0, None), **axes),
    ]


def _generations(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    result, shown = _focused(results, focus)
    rows, spins = result.by_size()[shown["size"]], shown["size"] ** result.study.dim
    name, energies, sizes, counts = _name(result, shown["size"]), [], [], []
    for run, (population, colour) in enumerate(zip(shown["populations"], itertools.cycle(COLOURS))):
        length = max(row["generations"][run] for row in rows) + 1
        # A run that has ended stays at its result, so that every generation averages the same instances.
        energy, members = (
            np.array([np.pad(row[column][run], (0, length - len(row[column][run])), "edge") for row in rows])
            for column in ("mean_energy", "population_size")
        )
        excess = (energy - energy[:, -1:]) / spins
        energies += marks.means(
            range(length), [*map(mean, excess.T)], colour, f"M = {population:,}", joined=True
        )
        sizes += marks.means(range(length), [*map(mean, members.T)], colour, joined=True, positive=True)
    for (result, size, rows), colour in zip(_lattices(results), itertools.cycle(COLOURS)):
        populations, values = rows[0]["populations"], np.array([row["generations"] for row in rows])
        counts.append(marks.dots(rows, populations, values, colour, result.study.dim))
        counts += marks.means(populations, [*map(mean, values.T)], colour, _name(result, size), joined=True)
        if paper := published.GENERATIONS.get((result.study.dim, size)):
            counts.append(marks.published(list(paper), list(paper.values()), colour))
    return [
        marks.overlay(
            energies, f"Mean energy, {name}", xlabel="generation", ylabel="above the run's result, per spin"
        ),
        marks.overlay(
            sizes, f"Population size, {name}", xlabel="generation", ylabel="configurations", logy=True
        ),
        marks.overlay(
            counts,
            "Generations in a run (◇ the paper)",
            xlabel="M",
            ylabel="generations",
            logx=True,
            ylim=(0, None),
            legend_position="top_left",
        ),
    ]


def _probability(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    result, row = _focused(results, focus)
    runs, colour = result.study.settings["runs"], _colour(result)
    populations, p = np.array(row["populations"]), np.array(row["hits"]) / runs
    fitted, along = populations >= row["fitted_from"], np.linspace(0, 1.1 * populations.max(), 100)
    single = [
        marks.line(along, -np.expm1(-along / row["a"]), NEUTRAL),
        marks.bars(populations, p, *proportion_interval(row["hits"], runs), colour),
        marks.points(populations[fitted], p[fitted], colour, "fitted"),
        marks.points(populations[~fitted], p[~fitted], colour, "M below 2a", fill_alpha=0),
    ]
    doubt = "" if row["reliable"] else " (?)"
    title = f"{_name(result, row['size'])}, sample {row['sample']}: a = {row['a']:g}{doubt}"

    along = np.geomspace(1 / 16, 8, 100)
    scaled = [
        marks.line(along, -np.expm1(-along), NEUTRAL),
        marks.line([LAW_HOLDS_FROM] * 2, [0, 1], NEUTRAL, dashed=True),
    ]
    growth = []
    for result in results:
        scaled += _collapse(result)
        growth += _against_size(result, lambda row: row["a"], positive=True)
        paper = {size: a for size, a in published.A[result.study.dim].items() if size in result.study.sizes}
        if paper:
            growth.append(marks.published(list(paper), list(paper.values()), _colour(result)))
    axes = {"ylabel": "p, the share of runs that succeed", "ylim": (-0.03, 1.03)}
    return [
        marks.overlay(single, title, xlabel="M", legend_position="bottom_right", **axes),
        marks.overlay(
            scaled,
            "All samples, and 1 − exp(−M/a)",
            xlabel="M / a",
            logx=True,
            legend_position="top_left",
            **axes,
        ),
        marks.overlay(
            growth,
            "a against L (◇ the paper)",
            ylabel="a",
            logy=True,
            legend_position="top_left",
            **_size_axis(results),
        ),
    ]


def _collapse(result: Results) -> list[hv.Element]:
    """p against M/a, in octaves. M doubles, so an instance gives an octave about one point."""
    octaves: dict[int, list[tuple[float, float]]] = {}
    for row in result.rows:
        for population, hits in zip(row["populations"], row["hits"], strict=True):
            x = population / row["a"]
            octaves.setdefault(int(np.floor(np.log2(x))), []).append(
                (x, hits / result.study.settings["runs"])
            )
    groups = [np.array(points).T for octave, points in sorted(octaves.items()) if octave >= -4]
    at, p = [x.mean() for x, _ in groups], [mean(p) for _, p in groups]
    return marks.means(at, p, _colour(result), f"{result.study.dim}D")


def _timing(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    times, rates = [], []
    work: list[float] = []
    seconds: list[float] = []
    for (result, size, rows), colour in zip(_lattices(results), itertools.cycle(COLOURS)):
        x = float(size**result.study.dim) * np.array(rows[0]["populations"])
        values = np.array([row["seconds"] for row in rows])
        times += marks.means(x, [*map(mean, values.T)], colour, _name(result, size), positive=True)
        rates.append(marks.dots(rows, x, 1e6 * values / x, colour, result.study.dim))
        rates += marks.means(x, [*map(mean, (1e6 * values / x).T)], colour, joined=True)
        work, seconds = [*work, *x], [*seconds, *values.mean(axis=0)]
    ends = np.array([min(work), max(work)])
    times.insert(0, marks.line(ends, ends * np.median(np.divide(seconds, work)), NEUTRAL, dashed=True))
    axes = {"xlabel": "N·M", "logx": True, "legend_position": "top_left"}
    return [
        marks.overlay(
            times, "Run time (dashed: in proportion to N·M)", ylabel="CPU seconds", logy=True, **axes
        ),
        marks.overlay(
            rates, "Time for each spin and configuration", ylabel="microseconds", ylim=(0, None), **axes
        ),
    ]


def _energy(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    each, means, title = [], [], "Their mean"
    for result in results:
        elements = _against_size(result, lambda row: row["energy_per_spin"])
        each += elements
        means += [element for element in elements if element.group != SAMPLES]
        for (dim, size), energy in published.ENERGY_PER_SPIN.items():
            if dim == result.study.dim:
                means.append(marks.line(_ends(results), [energy.value] * 2, _colour(result), dashed=True))
                title += f" (dashed: published for {_name(result, size)})"
    axes = {"ylabel": "energy per spin", **_size_axis(results)}
    return [marks.overlay(each, "Ground state of each instance", **axes), marks.overlay(means, title, **axes)]


def _domain_wall(results: list[Results], focus: Focus | None) -> list[hv.Overlay]:
    each, means, exponents = [], [], []
    for result in results:
        study: Any = result.study
        elements = _against_size(result, lambda row: abs(row["wall_energy"]), joined=False, positive=True)
        each += elements
        means += [element for element in elements if element.group != SAMPLES]
        if fit := study.stiffness(result.by_size()):
            ends = _ends([result])
            means.append(marks.line(ends, fit.amplitude * ends**fit.exponent.value, _colour(result)))
            exponents.append(str(fit.exponent))
    title = f"Mean: θ = {exponents[0]}" if len(exponents) == len(results) == 1 else "Mean, and the fit to L^θ"
    return [
        marks.overlay(
            each, "Wall energy of each instance", ylabel="|ΔE|", ylim=(0, None), **_size_axis(results)
        ),
        marks.overlay(means, title, ylabel="mean |ΔE|", logy=True, **_size_axis(results)),
        _wall_picture(*_focused(results, focus)),
    ]


def _wall_picture(result: Results, row: Row) -> hv.Overlay:
    """The first axis runs across, so the changed bonds are at the left and right edges."""
    study: Any = result.study
    size, flipped = row["size"], study.flipped(row)
    plane = (slice(None), slice(None)) + (0,) * (study.dim - 2)
    x, y = np.nonzero(wall(flipped)[0][plane])
    segments = [np.column_stack([x + 1, y, x + 1, y + 1])]
    x, y = np.nonzero(wall(flipped)[1][plane])
    segments.append(np.column_stack([x, y + 1, x + 1, y + 1]))
    centres, edge = np.arange(size) + 0.5, np.array([0, size])
    elements = [
        hv.Image((centres, centres, flipped[plane].T.astype(np.uint8))).opts(
            cmap=[NEUTRAL, COLOURS[0]], clim=(0, 1), alpha=0.35, backend="bokeh"
        ),
        hv.Segments((edge, [0, 0], edge, [size, size])).opts(
            color=NEUTRAL, line_dash="dashed", line_width=2, backend="bokeh"
        ),
        hv.Segments(np.concatenate(segments)).opts(
            color=COLOURS[1], line_width=3, line_cap="round", backend="bokeh"
        ),
    ]
    name = _name(result, size) + (", one plane" if study.dim > 2 else "")
    title = f"{name}, sample {row['sample']}: ΔE = {row['wall_energy']:.2f}" + (
        "" if row["reliable"] else " (?)"
    )
    limits = (-0.02 * size, 1.02 * size)
    caption = "orange: wall, blue: flipped, dashed: −J"
    return marks.overlay(
        elements,
        title,
        xlabel=caption,
        yaxis=None,
        show_grid=False,
        hooks=[marks.caption_only],
        xlim=limits,
        ylim=limits,
    )


def _lattices(results: list[Results]) -> Iterator[tuple[Results, int, list[Row]]]:
    return ((result, size, rows) for result in results for size, rows in result.by_size().items())


def _focused(results: list[Results], focus: Focus | None) -> tuple[Results, Row]:
    """The row in focus, or else the first sample of the last lattice."""
    for result in results:
        for row in result.rows:
            if (result.study.dim, row["size"], row["sample"]) == focus:
                return result, row
    *_, (result, _, rows) = _lattices(results)
    return result, rows[0]


def _name(result: Results, size: int) -> str:
    return f"{size}{'²³⁴'[result.study.dim - 2]}"


def _colour(result: Results) -> str:
    return COLOURS[result.study.dim - 2]


def _ends(results: list[Results]) -> np.ndarray:
    sizes = [size for result in results for size in result.study.sizes]
    return np.array([min(sizes) / 1.15, max(sizes) * 1.15])


def _size_axis(results: list[Results]) -> dict[str, Any]:
    sizes = sorted({size for result in results for size in result.study.sizes})
    return {"xlabel": "L", "logx": True, "xticks": sizes, "xlim": tuple(_ends(results))}


def _against_size(
    result: Results, value: Callable[[Row], float], *, joined: bool = True, positive: bool = False
) -> list[hv.Element]:
    """Each sample as a dot, and the mean at each size."""
    groups, colour = result.by_size(), _colour(result)
    drawn = [row for rows in groups.values() for row in rows[:MAX_DOTS]]
    elements = []
    for reliable in (True, False):
        if rows := [row for row in drawn if row["reliable"] == reliable]:
            x, y = [[row["size"]] for row in rows], [[value(row)] for row in rows]
            elements.append(marks.dots(rows, x, y, colour, result.study.dim, reliable))
    means = [mean([value(row) for row in rows]) for rows in groups.values()]
    return elements + marks.means(
        list(groups), means, colour, f"{result.study.dim}D", joined=joined, positive=positive
    )


FIGURES = {
    "local-search": _local_search,
    "generations": _generations,
    "probability": _probability,
    "timing": _timing,
    "energy": _energy,
    "domain-wall": _domain_wall,
}
