"""The race runs from end to end, and scores by the index's own objective."""

import csv
from importlib.util import find_spec

import networkx

import solver
from benchmarks import contestants, race


def test_a_race_on_a_folder(tmp_path, capsys, monkeypatch):
    if find_spec("openjij") is None:  # Only the `bench` extra has it, so another annealer takes its lane.
        monkeypatch.setitem(contestants.CONTESTANTS, "OpenJij", contestants.dwave_annealing)
    folder = tmp_path / "cuts"
    folder.mkdir()
    edges = "".join(f"{u + 1} {v + 1} 1\n" for u, v in networkx.petersen_graph().edges)
    for name in ("petersen", "=impossible"):
        (folder / name).write_text(f"10 15\n{edges}")
    solver.write(solver.edwards_anderson(3), folder / "unlisted.txt")
    (folder / "index.csv").write_text(
        "file,convention,value\npetersen,maxcut,12\n=impossible,maxcut,15\nabsent,maxcut,1\n"
    )
    race.main([str(folder), "--seconds", "0.02", "--output", str(tmp_path)])

    assert "skipped absent" in capsys.readouterr().err
    with (tmp_path / "race.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["instance"] for row in rows] == 4 * ["petersen"] + 4 * ["'=impossible"]
    assert {float(row["value"]) for row in rows} == {12}  # the Petersen graph's largest cut
    assert f"| cuts | 10 |{4 * ' 1/2 (10%) |'} 0, 2, 0 |" in (tmp_path / "race.md").read_text()
    assert (tmp_path / "race.png").read_bytes().startswith(b"\x89PNG")
