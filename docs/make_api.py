"""Writes api.md from the public names' signatures and docstrings: `python docs/make_api.py`.

A docstring is a summary, any further paragraphs, and then the sections Args, Attributes, Returns and Raises.
"""

import ast
import dataclasses
import enum
import importlib
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
MODULES = ["solver", "solver.breakpoints", "solver.formats", "solver.sampler", "solver.study"]
MODULES += ["gra_viz", "gra_viz.plots", "gra_viz.plots.studies"]
OURS = ("solver", "gra_viz")
INTRODUCTION = """# Python reference

This page lists every public name. `python docs/make_api.py` writes it from the docstrings, so edit those.
`solver.__version__` and `gra_viz.__version__` give the version.

In signatures, `Spins` is a NumPy array of ±1 as int8, `Floats` one of float64, and `Integers` and `Sites` are
arrays of whole numbers. A `Row` is a dictionary, and a `Condition` is a function from a `Step` to a bool."""


class Docstring:
    """A docstring's prose, and the entries of its sections."""

    def __init__(self, text: str | None) -> None:
        self.prose, *rest = re.split(r"\n+(Args|Attributes|Returns|Raises):\n", inspect.cleandoc(text or ""))
        self.sections = dict(zip(rest[::2], map(textwrap.dedent, rest[1::2]), strict=True))
        self.returns = " ".join(self.sections.get("Returns", "").split())

    def entries(self, section: str) -> dict[str, str]:
        found = re.findall(r"^\**([\w.]+):(.*(?:\n .*)*)", self.sections.get(section, ""), re.MULTILINE)
        return {name: " ".join(text.split()) for name, text in found}


class Reference:
    """The page, as its paragraphs, and what the docstrings leave undescribed."""

    def __init__(self, modules: list[str] = MODULES) -> None:
        self.faults: list[str] = []
        public = {module: list(_public(module)) for module in modules}
        self._classes = {thing for names in public.values() for _, thing in names if inspect.isclass(thing)}
        self.paragraphs = [INTRODUCTION, "\n".join(_contents(module, public[module]) for module in modules)]
        seen: dict[int, str] = {}
        for module, names in public.items():
            self.paragraphs += [f"## {module}", Docstring(sys.modules[module].__doc__).prose]
            for key, thing in names:
                name = f"{module}.{key}"
                self.paragraphs.append(f"### {name}")
                if seen.setdefault(id(thing), name) != name:
                    self.paragraphs.append(f"This is {_link(seen[id(thing)])}.")
                elif inspect.isclass(thing):
                    self._class(name, thing)
                elif callable(thing):
                    self._function(name, thing)
                else:
                    self._constant(name, thing)

    def text(self) -> str:
        return "\n\n".join(filter(None, self.paragraphs)) + "\n"

    def _prose(self, name: str, text: str) -> str:
        if not text:
            self.faults.append(f"{name} has no description")
        return text

    def _table(self, name: str, heading: str, wanted: list[str], described: dict[str, str]) -> None:
        rows = {key: self._prose(f"{name}: {key}", described.get(key, "")) for key in wanted}
        lines = [f"| `{key}` | {text.replace('|', '&#124;')} |" for key, text in rows.items()]
        if lines:
            self.paragraphs.append("\n".join([f"| {heading} | Meaning |", "|---|---|", *lines]))

    def _stale(self, name: str, described: dict[str, str], real: list[str]) -> None:
        self.faults += [f"{name} describes {key}, which it lacks" for key in described if key not in real]

    def _raises(self, name: str, doc: Docstring) -> None:
        self._table(name, "Raises", list(doc.entries("Raises")), doc.entries("Raises"))

    def _function(self, name: str, function: Any) -> None:
        node, doc = _definition(function), Docstring(function.__doc__)
        parameters, returns = _parameters(node), ast.unparse(node.returns) if node.returns else "None"
        self.paragraphs += [_signature(name, parameters, f" -> {returns}"), self._prose(name, doc.prose)]
        self._table(name, "Argument", _names(parameters), doc.entries("Args"))
        self._stale(name, doc.entries("Args"), _names(parameters))
        if returns != "None":
            self.paragraphs.append(f"**Returns:** {self._prose(f'{name}: the result', doc.returns)}")
        self._raises(name, doc)

    def _class(self, name: str, kind: type) -> None:
        doc = Docstring(vars(kind).get("__doc__"))
        if issubclass(kind, enum.Enum):
            members = ", ".join(f"`{member.name}`" for member in kind)
            self.paragraphs += [self._prose(name, doc.prose), f"The members are {members}."]
            return
        family = [base for base in kind.__mro__ if base.__module__.startswith(OURS)]
        # What a public base class has is described there. That of any other base is described here.
        shown = next((base for base in family[1:] if base in self._classes), None)
        own = [base for base in family if shown is None or not issubclass(shown, base)]
        fields = {key: None for base in reversed(family) for key in _fields(base)}
        inherited = {key for base in family if base not in own for key in (*_fields(base), *vars(base))}
        described: dict[str, str] = {}
        for base in reversed(family):
            described |= Docstring(base.__doc__).entries("Attributes") | Docstring(base.__doc__).entries(
                "Args"
            )
        parameters = _constructor(kind, family)
        wanted = list(dict.fromkeys([*_names(parameters), *fields]))
        bases = [shown] if shown else [base for base in kind.__bases__ if issubclass(base, BaseException)]
        self.paragraphs += [
            _signature(name, parameters, "") if parameters else "",
            self._prose(name, doc.prose),
        ]
        self.paragraphs += [f"It extends `{base.__name__}`." for base in bases]
        self._table(name, "Argument or field", [key for key in wanted if key not in inherited], described)
        self._stale(name, described, wanted)
        self._raises(name, doc)
        members = {key: value for base in reversed(own) for key, value in vars(base).items() if key[0] != "_"}
        members = {key: value for key, value in members.items() if key not in inherited}
        properties = {
            key: value for key, value in members.items() if isinstance(value, property | cached_property)
        }
        prose = {key: " ".join((value.__doc__ or "").split()) for key, value in properties.items()}
        self._table(name, "Property", list(properties), prose)
        for key, value in members.items():
            if inspect.isfunction(function := getattr(value, "__func__", value)):
                self.paragraphs.append(f"#### {kind.__name__}.{key}")
                self._function(f"{name}.{key}", function)

    def _constant(self, name: str, value: Any) -> None:
        """A constant's docstring is the string after its assignment, in whichever module makes it."""
        key = name.rpartition(".")[2]
        homes = [module for path, module in list(sys.modules.items()) if path.startswith(OURS)]
        sources = (
            inspect.getsource(home)
            for home in homes
            if vars(home).get(key) is value and hasattr(home, "__file__")
        )
        found = re.search(rf'^{key} = .*\n(?:[ )].*\n)*"""([^"]*)"""', "\n".join(sources), re.MULTILINE)
        self.paragraphs.append(self._prose(name, found[1] if found else ""))
        if hasattr(value, "items"):
            self._table(name, "Key", list(value), dict(value))
        else:
            self.paragraphs.append(f"Its value is `{value!r}`.")


def _public(path: str) -> Iterator[tuple[str, Any]]:
    """A module's functions, and then its other names."""
    module = importlib.import_module(path)
    names = {key: getattr(module, key) for key in module.__all__}
    for key in sorted(names, key=lambda key: (not inspect.isfunction(names[key]), key)):
        if not inspect.ismodule(names[key]):
            yield key, names[key]


def _link(name: str, text: str = "") -> str:
    return f"[`{text or name}`](#{name.replace('.', '').lower()})"


def _contents(module: str, names: list[tuple[str, Any]]) -> str:
    return f"- {_link(module)}: " + ", ".join(_link(f"{module}.{key}", key) for key, _ in names)


@cache
def _definition(thing: Any) -> Any:
    """The source is used, because its annotations read the same under every version of Python."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _parameters(node: ast.FunctionDef) -> list[str]:
    def text(argument: ast.arg, default: ast.expr | None = None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    given = node.args
    positional = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults
    found = [one for one in map(text, positional, defaults) if one not in ("self", "cls")]
    if given.vararg or given.kwonlyargs:
        found.append("*" + (text(given.vararg) if given.vararg else ""))
    found += map(text, given.kwonlyargs, given.kw_defaults)
    return found + ([f"**{text(given.kwarg)}"] if given.kwarg else [])


def _names(parameters: list[str]) -> list[str]:
    return [re.split(r"[: ]", one.lstrip("*"))[0] for one in parameters if one != "*"]


def _declared(kind: type) -> dict[str, str]:
    nodes = (node for node in _definition(kind).body if isinstance(node, ast.AnnAssign))
    return {ast.unparse(node.target): ast.unparse(node) for node in nodes}


def _fields(kind: type) -> list[str]:
    """The public attributes that a class declares, or that its methods assign."""
    nodes = (node for node in ast.walk(_definition(kind)) if isinstance(node, ast.Attribute))
    assigned = [
        node.attr for node in nodes if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
    ]
    return [key for key in (*_declared(kind), *assigned) if key[0] != "_"]


def _constructor(kind: type, family: list[type]) -> list[str]:
    declared = {key: text for base in reversed(family) for key, text in _declared(base).items()}
    if dataclasses.is_dataclass(kind):
        fields = [field for field in dataclasses.fields(kind) if field.init]
        texts = [re.sub(r"= field\(.*", "= ...", declared[field.name]) for field in fields]
        return ["*"] * all(field.kw_only for field in fields) + texts
    if issubclass(kind, tuple):
        return list(declared.values())
    written = [vars(base)["__init__"] for base in family if "__init__" in vars(base)]
    return _parameters(_definition(written[0])) if written else []


def _signature(name: str, parameters: list[str], end: str) -> str:
    name = name.rpartition(".")[2]
    text = f"{name}({', '.join(parameters)}){end}"
    if len(text) > 100:
        text = "\n".join([f"{name}(", *(f"    {one}," for one in parameters), f"){end}"])
    return f"```py\n{text}\n```"  # A block marked `python` is a sample, which the tests would run.


if __name__ == "__main__":
    reference = Reference()
    PAGE.write_text(reference.text(), encoding="utf-8")
    sys.exit("\n".join(reference.faults) or None)
