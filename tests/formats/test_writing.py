import csv
import io
import json
import os
import stat

import numpy as np
import pytest
import scipy.io

import solver
from solver.formats import CONVENTIONS, WRITTEN_FORMATS, read_bytes, to_text
from solver.formats.files import protect_cell, unprotect_cell, write_atomically
from solver.problem.instance import to_instance
from solver.problem.parts import Terms

FORMULAS = ["=1+1", "+cmd", "-2", "@SUM(A1)", "'=x", "#1", 'a,"b"', "7", "é"]


def random_instance(seed, fields=True):
    """Gaps in the labels, lone spins, zero bonds, and weights from tiny to huge."""
    random = np.random.default_rng(seed)
    size = seed % 7
    first, second = np.triu_indices(size, 1)
    keep = random.random(len(first)) < 0.6
    unit = 10.0 ** random.choice([-40, -5, 0, 0, 20])
    return solver.Instance.from_arrays(
        first[keep],
        second[keep],
        unit * random.normal(size=keep.sum()) * (random.random(keep.sum()) < 0.8),
        unit * random.normal(size=size) * (random.random(size) < 0.5) * fields,
        offset=unit * random.normal() * fields,
        labels=np.sort(random.choice(20, size, replace=False)).tolist(),
    )


@pytest.mark.parametrize("format", WRITTEN_FORMATS)
def test_a_round_trip_keeps_every_energy(format, configurations):
    for seed in range(70):
        instance = random_instance(seed, fields=format != "gset")
        again = read_bytes(to_text(instance, format).encode())
        spins = configurations(instance.size)
        energies = instance.energy(spins)
        slack = 1e-13 * np.abs(energies).max() if format == "qbsolv" else 0
        np.testing.assert_allclose(again.energy(spins), energies, rtol=0, atol=slack)
        if format not in ("gset", "qbsolv", "mtx"):
            assert again.labels == instance.labels


@pytest.mark.parametrize("format", ["list", "csv", "mtx"])
@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("maximize", [False, True])
def test_formats_with_no_convention_keep_the_instances_own(format, convention, maximize, content):
    terms = Terms(np.array([0, 0, 1]), np.array([0, 1, 2]), np.array([3, -1.5, 2]), [1, 2, 3], 0.5)
    instance = to_instance(terms, convention, maximize)
    assert content(read_bytes(to_text(instance, format).encode())) == content(instance)


@pytest.mark.parametrize("name", ["a.txt", "a.csv.gz", "a.mtx", "a.qubo", "a.coo"])
def test_a_lattice_is_still_a_lattice(name, tmp_path):
    instance = solver.edwards_anderson(3, periodic=False)
    solver.write(instance, tmp_path / name)
    assert solver.read(tmp_path / name).lattice == instance.lattice


def test_version_1_files_stay_readable(samples, configurations):
    expected, spins = solver.read(samples / "dimod.json"), configurations(5)
    paths = list((samples / "written-1").iterdir())
    assert len(paths) == 5
    for path in paths:
        assert solver.read(path).energy(spins).tolist() == expected.energy(spins).tolist()


def test_other_tools_read_what_is_written():
    dimod = pytest.importorskip("dimod")
    from dimod.serialization import coo

    instance = solver.Instance.from_edges([(0, 1, 1e-7), (1, 2, -3e20), (0, 2, 2)], {1: 0.5})
    expected = dimod.BQM({1: -0.5}, {(0, 1): -1e-7, (1, 2): 3e20, (0, 2): -2}, 0, "SPIN")
    assert coo.loads(to_text(instance, "coo")) == expected
    assert dimod.BQM.from_serializable(json.loads(to_text(instance, "json"))) == expected
    matrix = scipy.io.mmread(io.BytesIO(to_text(instance, "mtx").encode())).toarray()
    assert matrix.tolist() == [[0, 1e-7, 2], [1e-7, 0.5, -3e20], [2, -3e20, 0]]


def test_labels_that_look_like_formulas_stay_text_and_come_back(content):
    instance = solver.Instance.from_edges([(label, "hub", -1.0) for label in FORMULAS])
    text = to_text(instance, "csv")
    rows = list(csv.reader(text.splitlines()[2:]))
    assert not [cell for row in rows for cell in row[:2] if cell[0] in "=+-@"]
    assert content(read_bytes(text.encode())) == content(instance)


def test_only_text_is_protected():
    assert [protect_cell(cell) for cell in (-1.5, "a", " =1", "\tx")] == [-1.5, "a", "' =1", "'\tx"]
    assert [unprotect_cell(protect_cell(cell)) for cell in FORMULAS] == FORMULAS


@pytest.mark.parametrize(
    ("labels", "name", "cause"),
    [
        ((1, 2), "a.gset", "max-cut has no fields"),
        ((1, "1"), "a.csv", "merge"),
        (("a\nb", "c"), "a.csv", "would not survive"),
        ((frozenset(), 1), "a.json", "frozenset"),
        ((1, 2), "a.npy", "cannot write .npy"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(labels, name, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        solver.write(solver.Instance.from_edges([(*labels, 1)], {labels[0]: 1}), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_no_litter(fault, tmp_path, monkeypatch):
    def fail(_):
        raise fault

    (path := tmp_path / "a.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(fault)):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_writing_keeps_links_and_permissions(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    path.chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), stat.S_IMODE(path.stat().st_mode)) == (True, "new", 0o600)
