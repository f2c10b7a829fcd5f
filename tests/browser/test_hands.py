"""Flipping by hand, on a bare page that has only the players. The solver checks every energy that it shows."""

import re

import numpy as np
import pytest

import solver
from gra_viz.render.lively import PLAYERS, PLAYERS_CSS, lively_json
from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.hands import blocks_picture, spins_picture
from gra_viz.scenes.hands_layout import node_places
from gra_viz.scenes.level import Level
from gra_viz.scenes.model import energy_text
from gra_viz.scenes.picture import Viewport
from solver.problem.instance import Lattice

ROOM, SIDE = Viewport(), 6
NUMBER = r"−?[\d.]+"


@pytest.fixture(scope="module")
def bare(chromium):
    context, errors = chromium.new_context(has_touch=True, reduced_motion="reduce"), []
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(error))
    page.set_content(
        f"<style>{PLAYERS_CSS}</style><div id=holder style='position: relative; width: 900px; height: 560px'></div>"
        f"<script>{PLAYERS}; let player, unused = [];"
        "addEventListener('keydown', (event) => event.defaultPrevented || unused.push(event.key))</script>"
    )
    yield page
    context.close()
    assert errors == []


@pytest.fixture
def page(bare):
    bare.evaluate("player?.remove(); player = players.hands(holder); unused = []")
    return bare


def show(page, picture, theme="light"):
    page.evaluate("(text) => player.show(JSON.parse(text, unpackArrays).motion)", lively_json(picture, theme))


def glass():
    """A periodic lattice with fields and an offset."""
    plain = solver.edwards_anderson(SIDE, seed=3, field=0.7)
    return solver.Instance.from_arrays(*plain.bonds, plain.fields, offset=2.5, lattice=plain.lattice)


def place_of(page, site):
    box = page.locator(".hands-sites").bounding_box()
    cell = min(box["width"], box["height"]) / (SIDE + 0.24)
    row, column = np.array(divmod(site, SIDE)) - (SIDE - 1) / 2
    return box["x"] + box["width"] / 2 + cell * column, box["y"] + box["height"] / 2 + cell * row


def figures(page, name="sites"):
    return page.locator(f".hands-of-{name} b").all_inner_texts()


def test_the_energy_and_the_gains_of_spins_are_the_solvers(page):
    instance, random = glass(), np.random.default_rng(0)
    level, start = Level(Geometry(instance)), random.choice([-1, 1], SIDE**2)
    show(page, spins_picture(level, start, ROOM))
    spins, energies = start.copy(), [instance.energy(start)]
    for turn, site in enumerate(random.integers(SIDE**2, size=10)):
        spins[site] *= -1
        energies.append(instance.energy(spins))
        if turn % 2:
            page.touchscreen.tap(*place_of(page, site))
        else:
            page.mouse.move(*place_of(page, site))
            foretold = re.search(NUMBER, page.inner_text(".hands-sites .hands-tip"))[0]
            assert foretold == energy_text(instance, energies[-1] - energies[-2])
            page.mouse.click(*place_of(page, site))
        assert figures(page) == [energy_text(instance, energies[-1])]
    helpful = (instance.energy(spins * (1 - 2 * np.eye(SIDE**2, dtype=int))) < energies[-1]).sum()
    assert f"{helpful} flips would lower" in page.inner_text(".hands-status")

    show(
        page,
        spins_picture(level, start, Viewport(300, 300, 16), scores=[("<b>Goal", -50)], lit=start > 0),
        "dark",
    )
    assert figures(page) == [energy_text(instance, energies[-1])]
    page.get_by_role("button", name="Reset").click()
    for energy in [energies[0], *energies[:-4:-1]]:
        assert figures(page) == [energy_text(instance, energy)]
        page.keyboard.press("Control+z")


@pytest.mark.parametrize("depth", [1, 2])
def test_both_energies_of_blocks_are_the_solvers(page, depth):
    instance, random = glass(), np.random.default_rng(1)
    ladder = [solver.renormalize(instance, random.choice([-1, 1], (3, SIDE**2)))]
    if depth == 2:
        ladder.append(solver.renormalize(ladder[0].instance, random.choice([-1, 1], (2, ladder[0].size))))
    level = Level(Geometry(instance), ladder)
    show(page, blocks_picture(level, ROOM))
    blocks, (x, y, _) = np.ones(len(level.sizes), int), node_places(level)
    for turn, site in enumerate(random.integers(SIDE**2, size=8)):
        block = level.owner[site]
        if turn % 2:
            page.mouse.click(*place_of(page, site))
        else:
            box = page.locator(".hands-graph").bounding_box()
            down = min(box["width"], box["height"]) * (y[block] - 0.5)
            page.mouse.click(box["x"] + box["width"] * x[block], box["y"] + box["height"] / 2 + down)
        blocks[block] *= -1
        spins = blocks
        for step in reversed(ladder):
            spins = step.raise_spins(spins)
        energies = instance.energy(spins), level.instance.energy(blocks), level.constant
        texts = [energy_text(instance, each) for each in energies]
        assert (figures(page), figures(page, "blocks")) == (texts[:1], texts)


def test_a_frustrated_square_by_keyboard(page):
    square = solver.Instance.from_arrays(
        [0, 0, 1, 2], [1, 2, 3, 3], [3, 2, 1, -4], [0] * 4, lattice=Lattice((2, 2), False)
    )
    level, scores = Level(Geometry(square)), [("Ground state", -8), ("Single flips", -6)]

    def after(*keys):
        for key in keys:
            page.keyboard.press(key)
        return figures(page)[0], page.inner_text("[aria-live=polite]")

    show(page, spins_picture(level, [1, -1, -1, -1], ROOM, scores=scores))
    page.evaluate("getSelection().collapse(holder, 0)")
    assert after("Tab") == ("8", "Spin 1, up. A flip changes the energy by −10.")
    energy, words = after(
        "ArrowDown", "Enter", "ArrowUp", "ArrowRight", "Space", "ArrowDown", "Space", "Space"
    )
    assert energy == "−8" and "Ground state: reached!" in words and "Stuck" not in words
    energy, words = after("ArrowUp", "Space", "ArrowLeft", "Space")
    assert energy == "−6" and "Single flips: matched! Stuck." in words
    assert after("Tab", "Space", "Enter")[0] == "−8"
    assert page.evaluate("unused") == ["Tab", "Tab"]

    answer = spins_picture(level, [1, -1, -1, -1], ROOM, scores=scores, target=[-1, -1, -1, 1])
    assert after("Tab", "Enter")[0] == "8"
    show(page, answer)
    assert figures(page) == ["−8"] and "reached" not in page.inner_text(".hands-status")
    assert after("Control+z")[0] == "8"
    show(page, answer, "dark")
    assert figures(page) == ["8"]
