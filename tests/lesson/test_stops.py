"""Each stop of the built-in lesson shows its point, by brute force or by a calculation of the test's own."""

import itertools
import re
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest

import solver
from gra_viz.lesson.figure import FIGURE_FACTS
from gra_viz.lesson.figures import FIGURES
from gra_viz.lesson.figures.flow import SYSTEMS, mean_couplings
from gra_viz.lesson.figures.optimum import best_of_blocks
from gra_viz.lesson.staging import set_up, stage
from gra_viz.lesson.stops import checked_lesson
from gra_viz.runs.example import small_example
from gra_viz.runs.presets import PRESETS
from gra_viz.scenes.picture import Viewport

LESSON = {stop.name: (stop, link) for stop, link in checked_lesson()}
WIDE, TALL = Viewport(800, 520, 17), Viewport(370, 400, 13)


@cache
def staged(name):
    return stage(*LESSON[name])


def parts(name):
    found = staged(name)
    return found.setting.run.instance, found.setting.moment, found.figure.facts


def right_choice(name):
    stop = staged(name).stop
    return stop.choices[stop.correct - 1]


def value(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))


def all_states(count):
    return np.array(list(itertools.product((1, -1), repeat=count)), np.int8)


def bond_energies(instance, spins):
    first, second, coupling = instance.bonds
    return -coupling * spins[..., first] * spins[..., second]


def flipped(spins, sites):
    return np.where(np.isin(np.arange(len(spins)), sites), -spins, spins)


def is_local_minimum(instance, spins):
    return all(instance.energy(flipped(spins, site)) > instance.energy(spins) for site in range(len(spins)))


def components(instance, parents):
    """The clusters, as networkx finds them."""
    relative = parents * parents[0]
    graph = nx.empty_graph(instance.size)
    graph.add_edges_from(
        (one, other)
        for one, other in zip(*instance.bonds[:2], strict=True)
        if (relative[:, one] == relative[:, other]).all()
    )
    return list(nx.connected_components(graph))


def lowest_by_rows(instance, side, square=1, pattern=None):
    """The least energy of an open lattice whose squares flip as wholes, by trying every row on every row."""
    pattern = np.ones(instance.size) if pattern is None else pattern
    first, second, coupling = instance.bonds
    weight, states = coupling * pattern[first] * pattern[second], all_states(side // square).astype(float)
    row, column = np.array(np.divmod(np.arange(instance.size), side)) // square
    best = np.zeros(len(states))
    for now in range(side // square):
        within, above = (row[first] == now) & (row[second] == now), (row[first] < now) & (row[second] == now)
        step = -(states[:, column[first[above]]] * weight[above]) @ states[:, column[second[above]]].T
        own = -(states[:, column[first[within]]] * states[:, column[second[within]]]) @ weight[within]
        best = (best[:, None] + step).min(axis=0) + own
    return best.min()


def lowest_by_blocks(instance, level):
    return instance.energy(all_states(len(level.sizes))[:, level.owner] * level.parents[0]).min()


def game(plate):
    return plate.draw(WIDE).motion.data["games"][0]


def test_every_old_stop_has_one_heir_and_every_figure_is_used():
    stops = [stop for stop, _ in LESSON.values()]
    assert sorted(number for stop in stops for number in stop.was) == list(range(1, 13))
    assert {stop.figure for stop in stops} == set(FIGURES)


@pytest.mark.parametrize("name", LESSON)
def test_a_stop_is_short_and_names_only_blocks_that_its_answer_draws(name):
    stop, figure = staged(name).stop, staged(name).figure
    assert stop.question and stop.answer and stop.notes and len(stop.text.split()) <= 45
    assert set(figure.facts) == set(FIGURE_FACTS[stop.figure])
    assert bool(stop.choices) == bool(stop.correct)
    assert not re.search(
        r"frustrated\W+bond|bonds? (is|are|stays?) frustrated", stop.text + stop.answer + stop.notes
    )
    picture = figure.answer.draw(WIDE)
    drawn = {text for texts in picture.texts for text in texts.text}
    drawn |= {word for key in picture.legend for word in key.text.split()}
    assert set(re.findall(r"\b[A-Z]\d\b", stop.question + stop.answer)) <= drawn


@pytest.mark.parametrize("name", LESSON)
def test_every_plate_keeps_its_words_inside_the_picture(name):
    figure = staged(name).figure
    for plate, viewport in itertools.product([*figure.plates, figure.answer], (WIDE, TALL)):
        picture = plate.draw(viewport)
        assert picture.motion or picture.images or picture.markers
        assert all(viewport.box.holds_each(texts.x, texts.y).all() for texts in picture.texts)


@pytest.mark.parametrize("figure", FIGURES)
def test_a_figure_on_a_run_that_does_not_suit_it_is_drawn_or_refused(figure):
    stop, link = LESSON["frustration"]
    for settings in (link.settings, replace(PRESETS["graph"].settings, size=12, population=3, field=1.0)):
        try:
            made = FIGURES[figure](set_up(stop, replace(link, settings=settings)))
        except solver.Refusal as refusal:
            assert "its figure needs" in str(refusal)
        else:
            assert made.answer.draw(WIDE).viewport == WIDE


def test_no_configuration_satisfies_the_square():
    instance, _, facts = parts("frustration")
    assert sorted(instance.bonds.coupling) == [-1, 1, 1, 1]
    assert (bond_energies(instance, all_states(4)) > 0).sum(axis=1).min() == int(facts["fewest"]) == 1
    assert right_choice("frustration") == "No"


def test_single_flips_stop_well_above_the_ground_state_and_the_algorithm_can_be_beaten():
    instance, _, facts = parts("stuck")
    answer, ground = staged("stuck").figure.answer, lowest_by_rows(instance, 6)
    end, lit = game(answer)["target"], game(answer)["lit"]
    assert is_local_minimum(instance, end)
    assert instance.energy(np.where(lit, -end, end)) == pytest.approx(ground)
    assert value(facts["stuck_excess"]) == round(100 * (1 - instance.energy(end) / ground)) > 5
    assert right_choice("stuck") == "Over 5%"
    scores = dict(answer.draw(WIDE).motion.data["scores"])
    assert scores["Single flips"] > scores["Local search"] > ground + 0.1


def test_the_cluster_of_plain_spins_dips_before_it_gains():
    instance, moment, facts = parts("loss")
    assert moment.step.level == 0 and is_local_minimum(instance, moment.step.growth.spins)
    log, spins = moment.step.search, moment.step.growth.spins
    sites = log.events["site"][moment.step.event :][: len(staged("loss").figure.plates)]
    gains = [
        instance.energy(spins) - instance.energy(flipped(spins, sites[:n])) for n in range(1, len(sites) + 1)
    ]
    assert gains[1] < gains[0] < -1 and max(gains) > 1
    assert str(np.argmax(gains) + 1) == facts["cluster_size"] == right_choice("loss")
    assert (value(facts["first_loss"]), value(facts["cluster_gain"])) == (
        round(-gains[0], 1),
        round(max(gains), 1),
    )


def test_two_minima_differ_in_many_spins_but_few_bonds():
    instance, moment, facts = parts("patches")
    parents = moment.level.parents
    assert len(parents) == 2 and all(is_local_minimum(instance, spins) for spins in parents)
    one, other = bond_energies(instance, parents)
    assert 0.4 < (parents[0] != parents[1]).mean() < 0.6
    assert value(facts["wall_share"]) == round(100 * (one != other).mean()) == pytest.approx(25, abs=3)
    assert right_choice("patches") == "About a quarter"
    assert int(facts["patches"]) == len(components(instance, parents))


def test_there_are_more_clusters_than_signatures():
    instance, parents = small_example()
    facts = staged("signatures").figure.facts
    assert int(facts["kinds"]) == len(set(map(tuple, (parents * parents[0]).T))) == 4
    assert facts["blocks"] == str(len(components(instance, parents))) == right_choice("signatures")


def test_the_border_bonds_add_up_to_the_coupling_that_flips_measure():
    instance, moment, facts = parts("fold")
    level = moment.levels[1]
    one, other = (
        np.flatnonzero(level.owner == level.names.index(name)) for name in facts["pair"].split(" and ")
    )
    none, first, second, both = (
        instance.energy(flipped(level.parents[0], sites)) for sites in ([], one, other, [*one, *other])
    )
    assert value(facts["border_sum"]) == round((first + second - none - both) / 4, 2)
    picture = staged("fold").figure.answer.draw(WIDE)
    *terms, total = (value(text) for texts in picture.texts for text in texts.text if text[0] in "+−")
    assert len(terms) == int(facts["border_bonds"]) > 2 and sum(terms) == pytest.approx(total)
    sizes = picture.markers[-1].size
    assert (sizes[0] / sizes[1]) ** 2 == pytest.approx(len(one) / len(other))


@pytest.mark.parametrize("name", ["blocks", "graphs"])
def test_the_lit_blocks_make_a_child_that_beats_every_parent(name):
    instance, moment, facts = parts(name)
    level, answer = moment.levels[1], game(staged(name).figure.answer)
    child = instance.energy(level.parents[0] * answer["target"][level.owner])
    assert (answer["lit"] == (answer["target"] < 0)).all() and answer["lit"].sum() == int(facts["turned"])
    assert value(facts["child_energy"]) == round(child, 2) < instance.energy(level.parents).min() - 1
    if name == "blocks":
        assert child == pytest.approx(lowest_by_blocks(instance, level))
    else:
        assert instance.lattice is None and moment.future[0].best > moment.future[-1].best + 0.5


def test_flipping_a_block_changes_its_border_and_nothing_else():
    instance, moment, facts = parts("energy")
    level = moment.levels[1]
    sites = np.flatnonzero(level.owner == level.names.index(facts["block"]))
    before, after = (bond_energies(instance, flipped(level.parents[0], chosen)) for chosen in ([], sites))
    assert (before != after).sum() == int(facts["border_bonds"]) < int(facts["inner_bonds"])
    assert int(facts["block_size"]) == len(sites) <= instance.size / 2
    texts = [text for texts in staged("energy").figure.answer.draw(WIDE).texts for text in texts.text]
    between, inside, whole = (np.array([*map(value, text.split(" → "))]) for text in texts if "→" in text)
    assert whole == pytest.approx([before.sum(), after.sum()], abs=0.005) and whole[0] != whole[1]
    assert inside[0] == inside[1] and between + inside == pytest.approx(whole)


def test_the_blocks_lose_the_ground_state():
    instance, moment, facts = parts("reach")
    best, ground = lowest_by_blocks(instance, moment.levels[1]), lowest_by_rows(instance, 10)
    assert (value(facts["child_energy"]), value(facts["ground_energy"])) == (round(best, 2), round(ground, 2))
    assert best > ground + 1 and right_choice("reach") == "No"


def test_the_deepest_move_is_large_and_less_than_half_of_the_lattice():
    instance, moment, facts = parts("recursion")
    sizes = [len(cluster) for cluster in components(instance, moment.levels[1].parents)]
    assert len(moment.levels) > 4 and max(sizes) < 20
    assert 200 < value(facts["move"]) <= instance.size / 2 and value(facts["move"]) in moment.level.sizes
    assert right_choice("recursion") == "Over 200"


def test_the_best_state_takes_generations_to_appear():
    instance, _, facts = parts("generations")
    settings = staged("generations").setting.settings
    history = solver.solve(instance, settings.population, settings.seed, method="paper", threads=1).history
    best = solver.solve(instance, 60, 1, method="paper", threads=1).energy
    first = next(row for row in history if row.best < best + 1e-6)
    assert first.generation == int(facts["healed"]) == 2 and first.size > settings.population / 2
    assert right_choice("generations") == "Generation 2"


def test_larger_populations_succeed_more_often():
    facts = staged("population").figure.facts
    found = {choice: int(facts[f"found_{choice}"]) for choice in staged("population").stop.choices}
    assert list(found.values()) == sorted(set(found.values())) and found["2"] == 0
    assert next(choice for choice in found if found[choice] > 10) == right_choice("population")


def test_squares_reach_the_ferromagnets_ground_state():
    instance, _, facts = parts("kadanoff")
    assert lowest_by_rows(instance, 16, 2) == -len(instance.bonds.first) == -instance.bonds.coupling.sum()
    assert (
        facts["parallel_excess"] == facts["signature_excess"] == "0%" and right_choice("kadanoff") == "Both"
    )


def test_squares_fail_in_the_glass_where_half_as_many_signature_blocks_do_not():
    instance, moment, facts = parts("squares")
    level, ground = moment.levels[1], solver.solve(instance, 60, 1, method="paper", threads=1).energy
    parallel, frozen, signature = (
        100 * (1 - energy / ground)
        for energy in (
            lowest_by_rows(instance, 16, 2),
            lowest_by_rows(instance, 16, 2, level.parents[0]),
            solver.solve(level.instance, 60, 1, method="paper", threads=1).energy + level.constant,
        )
    )
    quoted = [value(facts[f"{name}_excess"]) for name in ("parallel", "frozen", "signature")]
    assert quoted == [round(parallel), round(frozen, 1), round(signature, 1)]
    assert parallel > 50 and frozen > 5 * signature and right_choice("squares") == "Over 50%"
    assert len(level.sizes) == pytest.approx(int(facts["parallel_blocks"]) / 2, abs=2)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_of_any_blocks_is_that_of_brute_force(seed):
    random, instance = (
        np.random.default_rng(seed),
        solver.edwards_anderson(5, seed=seed, field=0.5 * (seed % 2)),
    )
    owner, pattern = random.permutation(25) % 8, random.choice(np.array([-1, 1], np.int8), 25)
    best = best_of_blocks(instance, owner, pattern)
    assert best.exact and best.energy == pytest.approx(
        instance.energy(all_states(8)[:, owner] * pattern).min()
    )


def test_only_the_2d_glass_keeps_its_couplings_small_on_other_samples_too():
    facts = staged("flow").figure.facts
    assert (
        value(facts["plane_growth"])
        < 1.5
        < 5
        < min(value(facts["ferro_growth"]), value(facts["cube_growth"]))
    )
    assert right_choice("flow") == "2D glass"
    for name, (*_, settings) in SYSTEMS.items():
        curve = mean_couplings(replace(settings, population=24, seed=1, instance_seed=1))
        assert curve[0] == pytest.approx(1 if name == "ferro" else np.sqrt(2 / np.pi), rel=0.03)
        assert curve[3] < curve[0] if name == "plane" else curve[3] > 2 * curve[0]
