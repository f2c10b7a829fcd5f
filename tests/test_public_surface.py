"""What a release offered keeps working: its names, their parameters, the commands' options, the links' fields.

`samples/surface-1.json` is what `surface()` gave for the first release. Run this file to print today's.
"""

import dataclasses
import enum
import functools
import importlib
import inspect
import json
from pathlib import Path

import pytest
import typer.main

from gra_viz import cli
from gra_viz.runs import links

MODULES = ["solver", "solver.breakpoints", "solver.formats", "solver.sampler", "solver.study"]
MODULES += ["gra_viz", "gra_viz.plots", "gra_viz.plots.studies"]
SAMPLE = Path(__file__).with_name("samples") / "surface-1.json"


def parameters(function):
    """Each parameter's name, whether it can be passed by position, and its default."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's constructor is built in
        return []
    return [
        [one.name, one.kind.name, "required" if one.default is one.empty else plain(one.default)]
        for one in found
        if one.name != "self"
    ]


def plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else type(default).__name__


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith(("solver", "gra_viz"))


def members(name, kind):
    if issubclass(kind, enum.Enum):
        return {f"{name}.{member.name}": [] for member in kind}
    found = {name: parameters(kind)}
    if dataclasses.is_dataclass(kind):
        found |= {f"{name}.{field.name}": [] for field in dataclasses.fields(kind)}
    for key in (key for base in kind.__mro__ if is_ours(base) for key in vars(base) if key[0] != "_"):
        is_property = isinstance(inspect.getattr_static(kind, key), property | functools.cached_property)
        member = getattr(kind, key)
        found[f"{name}.{key}"] = parameters(member) if inspect.isroutine(member) and not is_property else []
    return found


def options(name, command):
    found = {f"{name} {flag}": [] for one in command.params for flag in (*one.opts, *one.secondary_opts)}
    for word, below in getattr(command, "commands", {}).items():
        found |= options(f"{name} {word}", below)
    return found


def surface():
    found = {}
    for module in map(importlib.import_module, MODULES):
        own = [key for key, value in vars(module).items() if key[0] != "_" and is_ours(value)]
        for key in getattr(
            module, "__all__", [key for key in own if inspect.isfunction(getattr(module, key))]
        ):
            name, thing = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(thing):
                found |= members(name, thing)
            else:
                found[name] = parameters(thing) if callable(thing) else []
    found |= options("gra", typer.main.get_command(cli.app))
    return found | {
        f"?{field}": [] for field in (*links.SETTINGS_FIELDS, *links.VIEW_FIELDS, *links.TAB_FLAGS)
    }


def breaks(old, new):
    """Why a call that fitted the parameters `old` might not fit `new`."""
    by_position = [name for name, kind, _ in old if kind.startswith("POSITIONAL")]
    if [name for name, kind, _ in new if kind.startswith("POSITIONAL")][: len(by_position)] != by_position:
        yield "the order changed"
    before, now = ({name: default for name, _, default in each} for each in (old, new))
    yield from (f"{name} is gone" for name in before.keys() - now.keys())
    for name, default in now.items():
        if before.get(name, "required" if default != "required" else None) not in (default, "required"):
            yield f"{name} is now {default}"


def test_everything_that_was_released_can_still_be_called_as_it_was():
    pytest.importorskip("dimod")
    released, today = json.loads(SAMPLE.read_text(encoding="utf-8")), surface()
    assert sorted(released.keys() - today.keys()) == []
    assert {name: found for name, old in released.items() if (found := list(breaks(old, today[name])))} == {}


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (lambda b, a=1: 0, "the order changed"),
        (lambda a: 0, "b is gone"),
        (lambda a, b=2: 0, "b is now 2"),
        (lambda a, b=1, *, c: 0, "c is now required"),
    ],
)
def test_a_break_is_noticed_and_an_addition_is_not(changed, cause):
    old = parameters(lambda a, b=1: 0)
    assert cause in breaks(old, parameters(changed))
    assert list(breaks(old, parameters(lambda a=0, b=1, c=2: 0))) == []


if __name__ == "__main__":
    print(
        "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(surface().items())) + "\n}"
    )
