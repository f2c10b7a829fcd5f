"""gra export, and the animation that only it writes."""

import pytest
from PIL import Image, ImageSequence
from typer.testing import CliRunner

import solver
from gra_viz.cli import app
from gra_viz.export.animation import storyboard
from gra_viz.export.playback import Playback
from gra_viz.runs.presets import DEFAULT


@pytest.fixture
def gra(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line, *more: CliRunner().invoke(app, ["export", *line.split(), *more])


def test_the_default_gif_is_small_and_tells_the_story_in_order(gra, tmp_path):
    assert gra("-o run.gif").exit_code == 0
    run = DEFAULT.instance(), DEFAULT.population, DEFAULT.seed
    playback = Playback(*run)
    shown = [playback.moment(cursor).step for cursor in storyboard(playback)]
    assert shown == [step for step in solver.Stepper(*run) if step in shown]
    story = {"parents", "signatures", "clusters", "renormalized", "seed_spin", "cluster_flipped", "raising"}
    assert story | {"children", "generation_end", "result"} <= {step.kind for step in shown}
    with Image.open(tmp_path / "run.gif") as gif:
        assert (gif.n_frames, gif.info["loop"]) == (len(shown), 0)
        assert {frame.convert("RGB").getpixel((0, 0)) for frame in ImageSequence.Iterator(gif)} == {
            (255,) * 3
        }
    assert (tmp_path / "run.gif").stat().st_size < 1_500_000


def test_many_parents_do_not_crowd_out_the_rest_of_the_story():
    playback = Playback(solver.edwards_anderson(24, seed=1), 40, 0)
    shown = [playback.moment(cursor).step for cursor in storyboard(playback)]
    top = [step for step in shown if step.level == 0]
    assert max(len(step.frames[0].parents) for step in top) > 15
    assert {"signatures", "renormalized", "raising", "children"} <= {step.kind for step in top}


def test_a_figure_shows_the_run_that_the_options_name(gra, tmp_path):
    options = "--size 5 --dim 3 --open --field 0.5 --instance-seed 4 --population 7 --seed 2"
    assert gra(f"{options} --view generations -o plot.svg").exit_code == 0
    instance = solver.edwards_anderson(5, 3, periodic=False, field=0.5, seed=4)
    energy = solver.solve(instance, 7, seed=2, method="paper").energy
    assert f"1 alive, best −{-energy:.6g}" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_file_becomes_a_page_under_its_name(gra, tmp_path):
    solver.write(solver.edwards_anderson(3, seed=1), tmp_path / "a&b.txt")
    assert gra("a&b.txt --population 2 -o run.HTML").exit_code == 0
    assert "<h1>a&amp;b.txt</h1>" in (tmp_path / "run.HTML").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("-o run.pdf", 2, "must end in"),
        ("-o nowhere/run.html", 1, "no folder"),
        ("missing.txt -o run.html", 1, "missing.txt"),
        ("missing.txt --size 4 -o run.html", 2, "--size applies"),
        ("--maximize -o run.html", 2, "--maximize applies"),
        ("--preset nothing -o run.html", 2, "'glass'"),
        ("--preset graph --dim 3 -o run.html", 2, "--dim applies"),
        ("--view graph -o run.html", 2, "--view applies"),
        ("--view nothing -o run.png", 2, "'clusters'"),
        ("--step 1.0.0 -o run.gif", 2, "--step applies"),
        ("--step 99.0.0 -o run.png", 2, "has no step"),
        ("--size 5000 -o run.html", 2, "gra solve"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(gra, tmp_path, line, code, message):
    outcome = gra(line)
    assert outcome.exit_code == code and message in outcome.output
    assert list(tmp_path.iterdir()) == []


def test_a_solid_is_exported_at_its_turn_and_refused_where_there_is_none(gra, tmp_path):
    cube = "--size 4 --dim 3 --population 6 "
    assert (
        gra(cube + "--solid -o a.svg").exit_code
        == gra(cube + "--solid --turn 120,-20 -o b.svg").exit_code
        == 0
    )
    first, turned = ((tmp_path / name).read_text() for name in ("a.svg", "b.svg"))
    assert "largest of" in first
    assert first != turned
    for options, words in {
        "--size 4 --solid -o c.svg": "a 2D lattice",
        cube + "--solid --view graph -o c.svg": "not to graph",
        cube + "--solid -o c.gif": "a .png or .svg figure",
        cube + "--turn 1,2 -o c.svg": "with --solid",
        cube + "--solid --turn left -o c.svg": "--turn must look like",
    }.items():
        result = gra(options)
        assert result.exit_code and words in result.output
