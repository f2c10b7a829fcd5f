"""`find_cluster_fault` on programs whose faults, and whose smallest failing cases, are known."""

import itertools
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pytest
from scipy import ndimage

import solver
from solver.checking.generation import TrialSource
from solver.checking.scope import Scope

whole_survey, drawn = TrialSource.survey, {}


@pytest.fixture
def short_survey(monkeypatch):
    """A fifth of the usual cases, drawn once for all tests. It is quicker, and makes a fault harder to find."""
    monkeypatch.setattr(TrialSource, "survey", lambda source: fifth(source.scope))


def fifth(scope):
    if (key := repr(vars(scope))) not in drawn:
        drawn[key] = list(whole_survey(TrialSource(scope, 0)))[::5]
    return drawn[key]


def signatures(parents):
    return [column.tobytes() for column in (parents * parents[0]).T]


def bonds(instance):
    return list(zip(*(column.tolist() for column in instance.bonds), strict=True))


def flood(instance, keys, keep=lambda coupling: True):
    neighbours = [[] for _ in keys]
    for i, j, coupling in bonds(instance):
        if keys[i] == keys[j] and keep(coupling):
            neighbours[i].append(j)
            neighbours[j].append(i)
    labels, count = [None] * len(keys), 0
    for start in range(len(keys)):
        if labels[start] is None:
            stack = [start]
            while stack:
                if labels[site := stack.pop()] is None:
                    labels[site] = count
                    stack += neighbours[site]
            count += 1
    return labels


def right(instance, parents):
    return flood(instance, signatures(parents))


def image_labels(instance, parents, structure=None):
    keys = np.unique(signatures(parents), return_inverse=True)[1].reshape(instance.lattice.shape)
    labels = np.zeros(keys.shape, int)
    for key in np.unique(keys):
        pieces = ndimage.label(keys == key, structure)[0]
        labels = np.where(pieces > 0, pieces + labels.max(), labels)
    return labels


def packed(dtype):
    def program(instance, parents):
        keys = (1 << np.arange(len(parents) - 1)) @ (parents[1:] != parents[0])
        return flood(instance, keys.astype(dtype).tolist())

    return program


def on_lattice(shape_of, periodic_of):
    def program(instance, parents):
        lattice = instance.lattice
        grid = np.arange(instance.size).reshape(shape_of(lattice.shape))
        edges = []
        for axis in range(grid.ndim):
            ends = np.stack([grid, np.roll(grid, -1, axis)], axis=-1)
            edges.append((ends if periodic_of(lattice) else np.delete(ends, -1, axis)).reshape(-1, 2))
        first, second = np.vstack(edges).T
        return right(
            solver.Instance.from_arrays(first, second, np.ones(len(first)), instance.fields), parents
        )

    return program


def one_pass(instance, parents):
    keys, labels = signatures(parents), list(range(instance.size))
    for i, j, _ in bonds(instance):
        if keys[i] == keys[j]:
            labels[j] = labels[i]
    return labels


def unresolved_roots(instance, parents):
    keys, root = signatures(parents), list(range(instance.size))
    for i, j, _ in bonds(instance):
        if keys[i] == keys[j]:
            while root[i] != i:
                i = root[i]
            while root[j] != j:
                j = root[j]
            root[max(i, j)] = min(i, j)
    return root


def recursive(instance, parents):
    keys, labels = signatures(parents), {}
    start, neighbour = instance.graph.start.tolist(), instance.graph.neighbour.tolist()

    def visit(site, label):
        labels[site] = label
        for other in neighbour[start[site] : start[site + 1]]:
            if other not in labels and keys[other] == keys[site]:
                visit(other, label)

    for site in range(instance.size):
        if site not in labels:
            visit(site, site)
    return labels


def byte_labels(instance, parents):
    return np.array(right(instance, parents)).astype(np.uint8)


WRONG = {
    "no wrap": (image_labels, "2d", 3, 2, "right on every open lattice, wrong on periodic ones"),
    "no wrap, square": (image_labels, "square", 9, 2, "right on every open lattice, wrong on periodic ones"),
    "always wraps": (on_lattice(tuple, lambda _: True), "1d", 3, 2, "right on every periodic lattice"),
    "swapped sides": (on_lattice(lambda s: s[::-1], lambda _: False), "2d,open", 6, 2, "non-square"),
    "diagonals": (lambda i, p: image_labels(i, p, np.ones((3, 3))), "2d,open", 4, 2, "diagonal neighbours"),
    "signature alone": (lambda i, p: signatures(p), None, 2, 1, "signature alone"),
    "raw spins": (lambda i, p: flood(i, p.T.tolist()), None, 2, 1, "first parent is all +1"),
    "last parent": (lambda i, p: right(i, p[: max(1, len(p) - 1)]), None, 2, 2, "the last parent"),
    "zeros": (lambda i, p: flood(i, signatures(p), bool), None, 2, 1, "no coupling is zero,"),
    "negatives": (lambda i, p: flood(i, signatures(p), lambda c: c >= 0), None, 2, 1, "is negative,"),
    "8 bits": (packed(np.uint8), None, 2, 10, "right up to 9 parents"),
    "32 bits": (packed(np.int32), None, 2, 34, "right up to 33 parents"),
    "float hash": (packed(np.float32), None, 2, 26, "right up to 25 parents"),
    "sum hash": (lambda i, p: flood(i, (p * p[0]).sum(0).tolist()), None, 2, 3, "right up to 2 parents"),
    "one pass": (one_pass, None, 3, 1, ""),
    "unresolved roots": (unresolved_roots, "graph", 4, 1, ""),
    "byte labels": (byte_labels, "2d", 257, 2, "right up to 256 clusters"),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_program_gets_its_smallest_case_and_its_cause(name, request):
    program, only, size, k, cause = WRONG[name]
    if name != "float hash":
        request.getfixturevalue("short_survey")
    case = solver.find_cluster_fault(program, only=only)
    assert case.configurations.shape == (k, size)
    assert cause in case.cause if cause else case.cause == ""
    assert case.cause.count("It is") <= 1
    again = program(case.instance, case.configurations)
    assert case.faults == solver.check_clusters(case.instance, case.configurations, again) != []
    assert case.finding in str(case)
    assert case.traceback == ""


def vandal(instance, parents):
    labels = [f"cluster {label}" for label in right(instance, parents)]
    parents[:] = 0
    instance.fields[:] = np.nan
    instance.graph.neighbour[:] = 0
    return labels


@pytest.mark.parametrize(
    ("program", "only"),
    [(vandal, None), (lambda i, p: image_labels(i, p).tolist(), ["open", "2D", "3d"])],
)
def test_a_right_program_passes(program, only, short_survey):
    assert solver.find_cluster_fault(program, only=only) is None


def test_deep_recursion_is_found_with_the_users_frames_alone(request, monkeypatch):
    usual, limit = sys.getrecursionlimit(), 250
    request.addfinalizer(lambda: sys.setrecursionlimit(usual))
    monkeypatch.setattr(
        TrialSource, "survey", lambda source: itertools.islice(whole_survey(source), 900, None)
    )
    sys.setrecursionlimit(limit)
    case = solver.find_cluster_fault(recursive, only="1d,open")
    assert sys.getrecursionlimit() == limit
    assert "RecursionError" in case.finding
    assert "sites in a cluster" in case.cause
    assert case.clusters is None
    assert {line.split('"')[1] for line in case.traceback.splitlines() if "File " in line} == {__file__}
    with pytest.raises(RecursionError):
        recursive(case.instance, case.configurations)


@pytest.mark.parametrize(
    ("program", "words"),
    [(lambda i, p: sys.exit(3), "SystemExit: 3"), (lambda i, p: np.zeros(i.size + 1), "shape (2,)")],
)
def test_an_exit_or_a_wrong_shape_is_a_finding(program, words, short_survey):
    case = solver.find_cluster_fault(program)
    assert words in case.finding
    assert (case.configurations.shape, case.faults, case.cause) == ((1, 1), [], "")


def test_an_interrupt_and_bad_arguments_are_raised():
    def interrupted(instance, parents):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solver.find_cluster_fault(interrupted)
    with pytest.raises(solver.Refusal, match=r"'periodic'.*not 'torus'"):
        solver.find_cluster_fault(right, only="2d, torus")
    with pytest.raises(TypeError, match="callable"):
        solver.find_cluster_fault("mine.py")


def test_a_function_for_2d_lattices_is_told_to_narrow_its_cases(short_survey):
    def program(instance, parents):
        rows, columns = instance.lattice.shape
        return np.reshape(right(instance, parents), (rows, columns))

    case = solver.find_cluster_fault(program)
    assert 'set `only` to "2d"' in case.cause
    assert "rows, columns = instance.lattice.shape" in case.traceback


def test_a_seed_repeats_its_calls_and_they_stay_within_the_scope(monkeypatch):
    monkeypatch.setattr(TrialSource, "survey", lambda source: itertools.islice(whole_survey(source), 300))

    def calls(seed):
        seen = []

        def program(instance, parents):
            shape, periodic = instance.lattice.shape, instance.lattice.periodic
            seen.append((len(shape), periodic, instance.fields.any(), np.prod(shape) == instance.size))
            seen.append(parents.tobytes())
            return one_pass(instance, parents)

        solver.find_cluster_fault(program, seed, only="3d,periodic,no-fields")
        return seen

    seen = calls(5)
    assert seen == calls(5)
    assert set(seen[::2]) == {(3, True, False, True)}


def test_the_survey_is_broad_and_its_answers_are_those_of_check_clusters():
    trials = list(TrialSource(Scope(None), 1).survey())
    assert {trial.k for trial in trials} == set(range(1, 41))
    assert len({(len(trial.shape), trial.periodic) for trial in trials}) == 9
    for trial in trials[::5]:
        assert solver.check_clusters(trial.instance(), trial.parents, trial.clusters) == []


def renormalizer(bug):
    def renormalize(instance, parents, labels):
        spins, couplings, fields, constant = parents[0].tolist(), {}, {}, 0.0
        for i, j, coupling in bonds(instance):
            term, pair = coupling * spins[i] * spins[j], (labels[i], labels[j])
            if labels[i] == labels[j]:
                constant -= term * (2 if bug == "twice" else 1)
            else:
                couplings[pair] = term + (0 if bug == "overwrites" else couplings.get(pair, 0))
        for label, field, spin in zip(labels, instance.fields, spins, strict=True):
            fields[label] = fields.get(label, 0) + field * (1 if bug == "field" else spin)
        reference = 1 if bug == "raising" else parents[0]
        return couplings, fields, constant, lambda blocks: reference * np.array([blocks[a] for a in labels])

    return renormalize


@pytest.mark.parametrize(
    ("bug", "size", "words"),
    [
        ("overwrites", 3, "J_AB between block 0"),
        ("field", 1, "h_A of block 0 (site 0) is 1 but should be -1"),
        ("twice", 2, "H_c is -2 but should be -1"),
        ("raising", 1, "Raising block 0"),
    ],
)
def test_the_first_wrong_term_of_a_renormalization_is_named(bug, size, words, short_survey):
    case = solver.find_cluster_fault(right, renormalize=renormalizer(bug))
    assert (case.instance.size, case.faults) == (size, [])
    assert words in case.finding


def test_the_solvers_own_renormalization_passes(short_survey):
    def renormalize(instance, parents, labels):
        blocks = solver.renormalize(instance, parents)
        couplings = {(a, b): coupling for a, b, coupling in bonds(blocks.instance)}
        fields = dict(enumerate(blocks.instance.fields))
        return couplings, fields, blocks.constant, lambda spins: blocks.raise_spins(list(spins.values()))

    def clusters(instance, parents):
        return solver.renormalize(instance, parents).clusters

    assert solver.find_cluster_fault(clusters, renormalize=renormalize) is None


def test_a_notebook_shows_the_registered_display_or_else_the_text(monkeypatch, short_survey):
    case = solver.find_cluster_fault(lambda instance, parents: None)
    registered = []
    monkeypatch.setattr("solver.checking.finder.entry_points", lambda group, name: registered)
    assert case._repr_html_() is None
    assert "returned None" in repr(case)
    registered.append(EntryPoint("faulty_case", "builtins:str", "solver.display"))
    assert case._repr_html_() == str(case)
