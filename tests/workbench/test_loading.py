"""Every documented layout gives the same bench, and every bad file a message with the cause."""

import gzip
import io
import zipfile

import numpy as np
import pytest

import solver
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.loading import example_file, load
from solver.formats import FormatError

BENCH = Bench.example()
SPINS = np.random.default_rng(5).choice([-1, 1], (3, 16))
LABELS = np.arange(16) // 3 - 2
HEADER = ["site", "parent 1", "parent 2", "parent 3", "cluster"]
ROWS = np.column_stack([np.arange(16), SPINS.T, LABELS]).tolist()


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode()


def written(save, *arrays, **named):
    out = io.BytesIO()
    save(out, *arrays, **named)
    return out.getvalue()


def npz(*arrays, **named):
    return written(np.savez_compressed, *arrays, **named)


def zipped(content, name="configurations.npy"):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return out.getvalue()


def changed(line, column, value):
    rows = [list(row) for row in (HEADER, *ROWS)]
    rows[line - 1][column] = value
    return text(rows)


BOTH = {
    "table": text([HEADER, *ROWS]),
    "reversed": text([HEADER[::-1], *(row[::-1] for row in ROWS[::-1])]),
    "from 1": text([HEADER, *([site + 1, *rest] for site, *rest in ROWS)]),
    "spaces": text([HEADER, *ROWS], " "),
    "spreadsheet": text([["My clusters"], [], HEADER, *ROWS], ";")
    .decode()
    .replace("\n", "\r\n")
    .encode("utf-16"),
    "coordinates": text(
        [["row", "column", *HEADER[1:]], *([*divmod(site, 4), *rest] for site, *rest in ROWS[::-1])]
    ),
    "gzip": gzip.compress(text([HEADER, *ROWS])),
    "npz": npz(configurations=SPINS, labels=LABELS),
    "npz grids": npz(
        parents=np.asfortranarray(SPINS.reshape(3, 4, 4) > 0), clusters=LABELS.reshape(4, 4) * 1.0
    ),
    "npz text": npz(spins=SPINS.T.astype(">f4"), labels=LABELS.astype(str), energy=1.0),
}
CONFIGURATIONS = {
    "rows": text(SPINS),
    "savetxt": written(np.savetxt, SPINS),
    "bits": text((SPINS + 1) // 2),
    "signs": text(np.where(SPINS > 0, "+", "-"), " "),
    "columns": text(SPINS.T),
    "grids": text(SPINS.reshape(12, 4)),
    "data frame": text([["", *range(16)], *([number, *row] for number, row in enumerate(SPINS))]),
    "npy": written(np.save, SPINS),
    "unnamed": npz(SPINS),
}
ONLY_LABELS = {
    "row": text([LABELS]),
    "column": written(np.savetxt, LABELS),
    "grid": text(LABELS.reshape(4, 4), "\t"),
    "headed": text([["label"], *LABELS[:, None]]),
    "mixed spellings": text([["-2E+00", "-2.0", *LABELS[2:-1], "３"]]),
    "bytes": npz(LABELS.astype("S")),
}


@pytest.mark.parametrize("name", [*BOTH, *CONFIGURATIONS, *ONLY_LABELS])
def test_each_layout_gives_the_same_spins_and_labels(name):
    bench, _ = load(BENCH, name, (BOTH | CONFIGURATIONS | ONLY_LABELS)[name], labels=name in ONLY_LABELS)
    assert np.array_equal(bench.parents, BENCH.parents if name in ONLY_LABELS else SPINS)
    assert bench.labels == (None if name in CONFIGURATIONS else tuple(map(str, LABELS)))
    assert bench.instance is BENCH.instance


def test_labels_may_be_any_text():
    labels = ["s1", "p2", "007", "7", "big blob", "é", "<b>", "=1+1", "nan", "1.10", "1.1", "a,b", *"wxyz"]
    bench, _ = load(BENCH, "f", text([[f'"{label}"' for label in labels]]), labels=True)
    assert list(bench.labels) == labels


def test_a_guessed_encoding_is_reported():
    bench, said = load(BENCH, "f", "é\n".encode("cp1252") * 16, labels=True)
    assert bench.labels[0] == "é" and "Windows-1252" in said


def test_sites_are_found_by_name_on_any_graph():
    bench = Bench.of(solver.Instance.from_edges([("x", "y", 1), ("y", "z", 1)]), [[1, 1, 1]])
    bench, _ = load(bench, "f", b"site,cluster\nz,far\nx,near\ny,near\n", labels=True)
    assert bench.labels == ("near", "near", "far")
    assert [(fault.kind, fault.sites) for fault in bench.faults] == [("should_merge", (1, 2))]


def test_a_stated_shape_brings_its_own_lattice_and_says_so():
    bench, said = load(
        BENCH.with_reach("periodic"), "f", npz(configurations=np.ones((2, 3, 5))), labels=False
    )
    assert (bench.instance.lattice.shape, len(bench.instance.bonds.first)) == ((3, 5), 30)
    assert "new 3×5 periodic lattice" in said


def test_four_grids_of_side_four_are_told_from_four_columns_by_empty_lines():
    spins = np.vstack([SPINS, -SPINS[:1]])
    bench, _ = load(BENCH, "f", b"\n".join(text(row.reshape(4, 4)) for row in spins), labels=False)
    assert np.array_equal(bench.parents, spins)
    with pytest.raises(FormatError, match="could be 4 grids or a column for each"):
        load(BENCH, "f", text(spins.T), labels=False)


def test_the_example_file_ignores_connectivity():
    bench, _ = load(BENCH, "f", example_file().encode(), labels=True)
    assert [(fault.kind, fault.parts[1]) for fault in bench.faults] == [
        ("disconnected", (14, 15)),
        ("disconnected", (11,)),
    ]


REFUSED = {
    "the file is empty": b"",
    "line 5: 'x' is not a number": changed(5, 2, "x"),
    "line 5: '2' is not a spin": changed(5, 2, 2),
    "line 6: '0' is not a spin": changed(6, 1, 0),
    "line 7: site 2 is already on line 4": changed(7, 0, 2),
    "line 3: no site is called '99'": changed(3, 0, 99),
    "line 4: expected 5 values": changed(4, 4, ""),
    "line 4: '#REF!' is a spreadsheet's error": changed(4, 4, "#REF!"),
    "line 1: 'parnet 2' looks like spins": changed(1, 2, "parnet 2"),
    "line 1: 'parent 1' repeats": changed(1, 2, "parent 1"),
    "site 15 has no row": text([HEADER, *ROWS[:-1]]),
    "3 rows of 15 values, but the bench has 16 sites": text(SPINS[:, 1:]),
    "line 1: 'My run' .* put # before it": b"My run\n" + text(SPINS),
    "65 configurations": text(np.ones((65, 16), int)),
    "labels but no configurations": npz(labels=LABELS),
    "pickled objects": npz(configurations=SPINS, labels=np.array([{}] * 16)),
    "Name the arrays": npz(SPINS, LABELS),
    r"configurations\[0, 0\] is nan": npz(configurations=SPINS * np.nan),
    r"labels has shape \(2, 8\)": npz(configurations=SPINS, labels=LABELS.reshape(2, 8)),
    "40,000 spins are more than the limit": npz(configurations=np.ones((1, 200, 200), bool)),
    "unpacks to more than the limit of 16 MiB": zipped(bytes(17 * 2**20)),
    "ends before its shape": zipped(
        written(np.save, SPINS).replace(b"(3, 16), }      ", b"(3, 16000000), }")
    ),
    "header of configurations is damaged": zipped(b"nonsense"),
    "damaged, cut short": npz(configurations=SPINS)[:-30],
    "If it is a workbook": zipped(b"<xml/>", "xl/workbook.xml"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(cause):
    with pytest.raises(FormatError, match=f"^mine.*{cause}"):
        load(BENCH, "mine", REFUSED[cause], labels=False)


@pytest.mark.parametrize(
    "data",
    [BOTH["table"], written(np.savez, configurations=SPINS, labels=LABELS), CONFIGURATIONS["npy"]],
    ids=["csv", "npz", "npy"],
)
@pytest.mark.filterwarnings("ignore")
def test_a_file_with_a_wrong_byte_loads_or_is_refused_and_never_crashes(data):
    random, refused = np.random.default_rng(0), 0
    for _ in range(300):
        damaged = bytearray(data)
        damaged[random.integers(len(data))] = random.integers(256)
        try:
            load(BENCH, "f", bytes(damaged), labels=False)
        except FormatError:
            refused += 1
    assert refused > 150
