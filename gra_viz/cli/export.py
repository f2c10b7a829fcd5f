"""`gra export`: a run as a page that needs no server, an animation, or a figure."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gra_viz.cli.common import (
    ConventionOption,
    EncodingOption,
    ExitCode,
    MaximizeOption,
    ProblemOption,
    check_output,
    drawable,
    examples,
    fail,
    read_instance,
    reported_errors,
)

if TYPE_CHECKING:
    from gra_viz.runs.settings import Settings
    from gra_viz.scenes.look import Look
    from solver import Instance

EXAMPLES = examples(
    "gra export --output run.html",
    "gra export --view fold --output fold.gif",
    "gra export --size 16 --population 12 --seed 3 --output run.html",
    "gra export problem.txt --convention physics --output run.gif",
    "gra export --preset cube --view graph --step 1.0.6 --output graph.svg",
    "gra export --preset cube --solid --turn 60,20 --output blocks.png",
)
_KINDS = {".html": "html", ".htm": "html", ".gif": "gif", ".png": "png", ".svg": "svg"}


def export(
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="Its ending chooses: .html, .gif, .png or .svg."),
    ],
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="A problem; - is standard input. By default, the explorer's opening run."
        ),
    ] = None,
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="One of the explorer's runs, such as small, ferromagnet or cube."),
    ] = None,
    size: Annotated[
        int | None,
        typer.Option(
            "--size", "-L", metavar="N", help="The side of a lattice, or a graph's number of spins."
        ),
    ] = None,
    dim: Annotated[
        int | None, typer.Option(metavar="D", min=1, max=4, help="The lattice's dimension.")
    ] = None,
    open_boundaries: Annotated[
        bool | None, typer.Option("--open/--periodic", help="The lattice's boundaries.", show_default=False)
    ] = None,
    couplings: Annotated[
        str | None, typer.Option(metavar="NAME", help="gaussian, pm (+1 or -1) or ferro.")
    ] = None,
    field: Annotated[
        float | None, typer.Option(metavar="H", help="Standard deviation of a random field.")
    ] = None,
    instance_seed: Annotated[
        int | None, typer.Option(metavar="S", min=0, help="Chooses the couplings and fields.")
    ] = None,
    population: Annotated[
        int | None, typer.Option(metavar="M", min=1, help="Configurations to start with.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", min=0, help="The same seed gives the same run.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="For a figure: clusters (the default), graph, search, generations or another view. "
            "A wrong name lists them all. For a GIF: fold.",
        ),
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="The step that a figure shows or a page opens at, such as 1.0.6, or result. "
            "By default the first renormalization; for the views generations and result, the result.",
        ),
    ] = None,
    layout: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="Of the graph: centroid, spring, kamada-kawai, spectral or circular."
        ),
    ] = "centroid",
    solid: Annotated[
        bool, typer.Option("--solid", help="For a figure of clusters or search: a 3D lattice as a solid.")
    ] = False,
    turn: Annotated[
        str | None,
        typer.Option(metavar="YAW,PITCH", help="How the solid is turned, in degrees, as in a link."),
    ] = None,
    theme: Annotated[str, typer.Option(metavar="NAME", help="light or dark.")] = "light",
    convention: ConventionOption = None,
    maximize: MaximizeOption = False,
    problem: ProblemOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Save a run as an offline page, a GIF or a figure.

    The run is the paper's algorithm, as in the explorer. Options that you leave out keep the preset's values.
    """
    if (kind := _KINDS.get(output.suffix.lower())) is None:
        fail(
            f"the output must end in .html, .gif, .png or .svg, which {output} does not", ExitCode.BAD_OPTION
        )
    periodic = None if open_boundaries is None else not open_boundaries
    lattice = {"--dim": dim, "--open or --periodic": periodic}
    generated = {"--preset": preset, "--size": size, "--couplings": couplings, "--field": field, **lattice}
    if file is None:
        _refuse(
            {"--convention": convention, "--maximize": maximize or None, "--encoding": encoding}, "a FILE"
        )
    else:
        _refuse(generated | {"--instance-seed": instance_seed}, "a generated problem, not to a FILE")
    folds = kind == "gif" and view == "fold"
    if kind in ("html", "gif"):
        _refuse({"--view": None if folds else view, "--solid": solid or None}, "a .png or .svg figure")
    if not solid:
        _refuse({"--turn": turn}, "a figure with --solid")
    if kind == "gif" and not folds:
        _refuse({"--step": step}, "a page or a figure, not to a GIF")
    check_output(output, file)

    with reported_errors():
        import solver
        from solver.formats.files import write_atomically

        _check_names(view, layout, theme)
        look = _look(solid, turn)
        loaded = (
            None
            if file is None
            else drawable(file, read_instance(file, convention, maximize, problem, encoding))
        )
        shape = {"size": size, "dim": dim, "periodic": periodic}
        disorder = {"couplings": couplings, "field": field, "instance_seed": instance_seed}
        settings = _settings(loaded, preset, population, seed, shape | disorder)
        if settings.model != "lattice":
            _refuse(lattice, f"a lattice, not to the preset {preset}")
        instance = settings.instance()
        title = "" if file in (None, "-") else Path(str(file)).name
        run = instance, settings.population, settings.seed
        if step == "result" or (step is None and view in ("generations", "result")):
            step = f"{len(solver.Stepper(*run).finish().history) - 1}.result.0"
        write_atomically(output, _content(kind, run, title, view or "clusters", step, layout, theme, look))
        print(f"Wrote {output}: {title or instance.description or 'standard input'}", file=sys.stderr)


def _refuse(options: dict[str, Any], owner: str) -> None:
    for option, value in options.items():
        if value is not None:
            fail(f"{option} applies to {owner}", ExitCode.BAD_OPTION)


def _settings(
    loaded: Instance | None,
    preset: str | None,
    population: int | None,
    seed: int | None,
    problem: dict[str, Any],
) -> Settings:
    """What the explorer would open on, changed by the options that were given."""
    from gra_viz.runs.presets import DEFAULT, PRESETS, starting_settings
    from gra_viz.runs.settings import File
    from solver.validation import one_of

    if loaded is not None:
        return starting_settings(File("", loaded), population, seed)
    settings = DEFAULT if preset is None else PRESETS[one_of("--preset", preset, tuple(PRESETS))].settings
    options: dict[str, Any] = problem | {"population": population, "seed": seed}
    return replace(settings, **{name: value for name, value in options.items() if value is not None})


def _check_names(view: str | None, layout: str, theme: str) -> None:
    from gra_viz.scenes import layouts, palette, views
    from solver.validation import one_of

    one_of("--view", "clusters" if view is None else view, tuple(views.VIEWS))
    one_of("--layout", layout, tuple(layouts.LAYOUTS))
    one_of("--theme", theme, tuple(palette.PAGE))


def _look(solid: bool, turn: str | None) -> Look:
    from gra_viz.runs.links import VIEW_FIELDS
    from gra_viz.scenes.look import Look
    from solver import Refusal

    try:
        return Look(solid=solid) if turn is None else Look(solid=solid, turn=VIEW_FIELDS["turn"][1](turn))
    except Refusal as error:
        fail(f"--turn {error}", ExitCode.BAD_OPTION)


def _content(
    kind: str,
    run: tuple[Instance, int, int],
    title: str,
    view: str,
    step: str | None,
    layout: str,
    theme: str,
    look: Look,
) -> str | bytes:
    if kind == "html":
        from gra_viz.export.page import html_page

        return html_page(*run, title=title, start=step, theme=theme, layout=layout)
    if kind == "gif" and view != "fold":
        from gra_viz.export.animation import gif_bytes

        return gif_bytes(*run, theme=theme, layout=layout)
    from gra_viz.export.figures import figure_bytes
    from gra_viz.export.playback import Playback
    from gra_viz.scenes.solid import check_solid
    from gra_viz.scenes.views import VIEWS

    playback = Playback(*run, layout)
    moment = replace(playback.moment(playback.find(step)), look=look)
    if kind == "gif":
        from gra_viz.export.fold_animation import fold_gif_bytes

        return fold_gif_bytes(moment, theme)
    if look.solid:
        check_solid("--solid", moment, view, [name for name in VIEWS if VIEWS[name].solid])
    return figure_bytes(moment, view, kind, theme)
