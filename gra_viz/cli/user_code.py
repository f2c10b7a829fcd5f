"""Imports a user's file for `gra check`. It changes the import system, so it belongs in a process of its own."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import site
import sys
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from functools import reduce
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from gra_viz.cli.check_runs import digest
from solver import Refusal

HOME = Path(__file__).parents[2]
LIBRARIES = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    HOME / "solver",
    HOME / "gra_viz",
)
sources: dict[str, str] = {}
"""The digest of each of the user's files that has been read."""


class _FreshLoader(SourceFileLoader):
    """Compiles the source each time, because cached bytecode misses an edit made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        content = self.get_data(self.path)
        sources[self.path] = digest(content)
        return compile(content, self.path, "exec", dont_inherit=True)


class _FreshFinder(PathFinder):
    """Gives that loader to every module that is not part of an installed library."""

    @classmethod
    def find_spec(
        cls, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = super().find_spec(fullname, path, target)
        plain = spec and type(spec.loader) is SourceFileLoader
        if (
            spec
            and spec.origin
            and plain
            and not any(Path(spec.origin).is_relative_to(str(each)) for each in LIBRARIES)
        ):
            spec.loader = _FreshLoader(fullname, spec.origin)
        return spec


def import_file(file: Path) -> ModuleType:
    """As a module and not as `__main__`, with its siblings and the package around it in reach."""
    file = file.absolute()
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _FreshFinder)
    sys.argv = [str(file)]
    root, parts = file.parent, [file.stem.replace(".", "_")]
    while (root / "__init__.py").is_file() and root.name.isidentifier() and root.name not in sys.modules:
        root, parts = root.parent, [root.name, *parts]
    sys.path[:0] = dict.fromkeys(map(str, (root, file.parent)))
    if len(parts) > 1 and file.name == f"{parts[-1]}.py":
        return importlib.import_module(".".join(parts).removesuffix(".__init__"))
    # A file called solver.py or random.py must not take the place of that module.
    taken = parts[-1] in sys.modules or parts[-1] in sys.stdlib_module_names
    name = f"checked_{parts[-1]}" if taken else parts[-1]
    loader = _FreshLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec is not None
    # Dataclasses, pickle and numba look a module up by its name.
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return module


def function_of(module: ModuleType, name: str, file: str) -> Callable[..., Any]:
    try:
        found: Any = reduce(getattr, name.split("."), module)
    except AttributeError:
        own = [
            key
            for key, value in vars(module).items()
            if inspect.isfunction(getattr(value, "py_func", value)) and value.__module__ == module.__name__
        ]
        choice = f"It defines {', '.join(own)}." if own else "It defines none."
        raise Refusal(f"{file} has no function called {name}. {choice}") from None
    if not callable(found):
        raise Refusal(f"{name} in {file} is not a function: its type is {type(found).__name__}.")
    return found


def own_traceback(error: BaseException) -> str:
    """Without the frames of gra-viz and of the import system."""
    report = traceback.TracebackException.from_exception(error)
    ours = (str(HOME / "gra_viz"), "<frozen importlib", importlib.__file__)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(ours)]
    return "".join(report.format()).rstrip()
