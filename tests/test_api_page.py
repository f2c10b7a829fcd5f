import runpy
from pathlib import Path

import pytest

SCRIPT = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "make_api.py"))

CARELESS = '''
from dataclasses import dataclass

__all__ = ["Point", "move"]


@dataclass
class Point:
    """A point.

    Attributes:
        x: How far along.
    """

    x: int
    y: int

    @property
    def norm(self):
        return 0


def move(point, *, by=1) -> Point:
    """Move a point.

    Args:
        point: The point,
            on two lines.
        step: An old name.
    """
'''


@pytest.fixture(scope="module")
def reference():
    pytest.importorskip("dimod")
    return SCRIPT["Reference"]()


def test_the_page_is_current(reference):
    assert SCRIPT["PAGE"].read_text(encoding="utf-8") == reference.text(), "run python docs/make_api.py"


def test_every_public_name_parameter_field_and_result_is_described(reference):
    assert reference.faults == []


def test_what_is_left_undescribed_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "solver_careless.py").write_text(CARELESS, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    careless = SCRIPT["Reference"](["solver_careless"])
    assert "| `point` | The point, on two lines. |" in careless.text()
    assert [fault.removeprefix("solver_careless.") for fault in careless.faults] == [
        "move: by has no description",
        "move describes step, which it lacks",
        "move: the result has no description",
        "Point: y has no description",
        "Point: norm has no description",
    ]
