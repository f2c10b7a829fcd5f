"""`gra check`, its text picture, and a faulty case in a notebook."""

import base64
import io
import os
import py_compile
import re

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import solver
from gra_viz.app import saved_runs
from gra_viz.cli import app
from gra_viz.cli.check import split_target
from gra_viz.cli.text_picture import text_picture
from gra_viz.pages.workbench.bench import Bench
from gra_viz.pages.workbench.cases import labelled
from gra_viz.pages.workbench.loading import load
from gra_viz.pages.workbench.notebook import faulty_case_html

PROGRAM = """
from __future__ import annotations
from dataclasses import dataclass
import sibling

@dataclass
class Limits:
    parents: int = sibling.PARENTS

def label(instance, configurations):
    differs = (configurations != configurations[0])[: Limits().parents]
    return [0, *(differs[:, 1:] != differs[:, :-1]).any(axis=0).cumsum()]

if __name__ == "__main__":
    raise SystemExit("the guard ran")
"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["check", *arguments])


def test_a_wrong_function_is_drawn_and_saved_and_its_mend_passes_despite_old_bytecode(check, tmp_path):
    (tmp_path / "mine.py").write_text(PROGRAM)
    (sibling := tmp_path / "sibling.py").write_text("PARENTS = 32")
    wrong = check("mine.py:label", "--only", "1d,open")
    assert wrong.exit_code == 5, wrong.output
    assert all(word in wrong.output for word in ("parent 33", "yours", "right", "label-fault.json"))
    content = (tmp_path / "label-fault.json").read_bytes()
    for bench in saved_runs.load("", content).bench, load(Bench.example(), "", content, labels=True)[0]:
        assert bench.parents.shape == (33, 2)
        assert [fault.kind for fault in bench.faults] == ["mixed_signatures"]

    py_compile.compile(sibling)
    before = sibling.stat()
    sibling.write_text("PARENTS = 99")
    os.utime(sibling, ns=(before.st_atime_ns, before.st_mtime_ns))
    right = check("mine.py:label", "--only", "1d,open")
    assert (right.exit_code, right.output) == (
        0,
        "mine.py:label is right on every case tried (seed 0, only 1d,open).\n",
    )


@pytest.mark.parametrize(
    ("source", "arguments", "code", "message"),
    [
        ("", ["other.py:label"], 1, "other.py: no such file"),
        ("", ["mine.py"], 2, "as in mine.py:label"),
        ("", ["mine.py:label", "-o", "mine.py"], 2, "would overwrite the input"),
        ("def labels(): ...", ["mine.py:label"], 2, "no function called label. It defines labels."),
        ("\ndef label(:", ["mine.py:label"], 1, 'mine.py", line 2'),
        ("import os; os._exit(0)", ["mine.py:label"], 1, "there is no verdict"),
    ],
)
def test_what_cannot_be_checked_is_explained(check, tmp_path, source, arguments, code, message):
    (tmp_path / "mine.py").write_text(source)
    result = check(*arguments)
    assert (result.exit_code, (tmp_path / "mine.py").read_text()) == (code, source)
    assert message in result.output
    assert "gra_viz" not in result.output


def test_a_windows_path_keeps_its_colon():
    assert split_target(r"C:\code\mine.py:label") == (r"C:\code\mine.py", "label")


def test_a_solid_is_drawn_layer_by_layer():
    bench = Bench.blank((2, 1, 2), False).flip(1, 3).with_labels("aaab")
    assert [line.split() for line in text_picture(bench).splitlines()] == [
        ["sites", "parent", "1", "parent", "2", "yours", "right"],
        ["[0]", "0", "1", "+", "+", "+", "+", "a", "a", "A1", "A1"],
        [],
        ["[1]", "2", "3", "+", "+", "+", "-", "a", "b", "A1", "B1"],
    ]


def test_a_graph_is_drawn_with_its_bonds_and_its_fault():
    graph = solver.Instance.from_arrays([0], [2], [1.0], np.zeros(3))
    text = text_picture(Bench.of(graph, np.ones((1, 3))).with_labels("abc"))
    assert re.search(r"yours +a\* +b +c\*", text)
    assert "Bonds: 0-2." in text


@pytest.mark.parametrize(
    ("clusters", "labels"),
    [
        ([1, "1"], ("0", "1")),
        ([1, 1.0], ("1", "1")),
        ({1: "b", 0: "a"}, ("a", "b")),
        ([1], None),
        (None, None),
    ],
)
def test_labels_mean_on_the_bench_what_they_meant_to_the_check(clusters, labels):
    assert labelled(Bench.blank((2,), False), clusters).labels == labels


@pytest.mark.parametrize("raises", [False, True])
def test_a_notebook_shows_an_image_and_keeps_text_as_text(raises):
    chain, parents = Bench.blank((2,), False).instance, np.ones((1, 2), np.int8)
    clusters, traceback = (None, "ValueError: <script>") if raises else (["<script>", "b"], "")
    html = faulty_case_html(solver.FaultyCase(chain, parents, clusters, [], "<script>", traceback, "", 0))
    assert "<script>" not in html
    assert "&lt;script&gt;" in html
    [source] = re.findall(r'src="data:image/png;base64,([^"]*)"', html)
    assert len(Image.open(io.BytesIO(base64.b64decode(source))).getcolors(2**24)) > 20
