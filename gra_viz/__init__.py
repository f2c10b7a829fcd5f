"""Pictures of the Genetic Renormalization Algorithm: `explore` for the app, `plots` for single views."""

from __future__ import annotations

import builtins
import importlib
import importlib.util
import os
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import solver

__all__ = ["explore", "plots"]


def _require_our_solver() -> None:
    """`solver` is a common name. Find out, without running it, whether somebody else's would be imported."""
    loaded = sys.modules.get("solver")
    spec = getattr(loaded, "__spec__", None) if loaded else importlib.util.find_spec("solver")
    if spec is None:
        return
    folders = list(spec.submodule_search_locations or ())
    if not any(os.path.isdir(os.path.join(folder, "stepping")) for folder in folders):
        other = folders[0] if folders else spec.origin
        raise ImportError(
            f"{other} hides gra-viz's own package `solver`. Rename it, or keep its folder off Python's path: "
            "use the `gra` command or `python -P`, and leave the folder out of PYTHONPATH.",
            name="solver",
            path=other,
        )


_require_our_solver()


def explore(
    instance: solver.Instance | None = None, population: int | None = None, seed: int | None = None
) -> Any:
    """Make the explorer, for a notebook or an app of your own. Make one for each place in which it shows.

    Args:
        instance: The problem to step through. By default the explorer starts with its first preset.
        population: The paper's M. By default the explorer chooses it.
        seed: The seed of the run. By default the explorer chooses it.

    Returns:
        A Panel object.

    Raises:
        TypeError: `instance` is not a `solver.Instance`.
    """
    import panel

    import solver
    from gra_viz.app.shell import Shell
    from gra_viz.compat import is_loaded
    from gra_viz.runs.presets import starting_settings
    from gra_viz.runs.settings import File

    if instance is not None and not isinstance(instance, solver.Instance):
        raise TypeError(f"instance must be a solver.Instance, not a {type(instance).__name__}")
    if hasattr(builtins, "__IPYTHON__") and not is_loaded(panel.extension):
        panel.extension(inline=True)  # without `inline`, a notebook would need the network
    file = None if instance is None else File("", instance)
    return Shell(file, starting_settings(file, population, seed))


def __getattr__(name: str) -> Any:
    """`plots` needs HoloViews, which the command line must not wait for. The version is the solver's."""
    if name == "__version__":
        return importlib.import_module("solver").__version__
    if name == "plots":
        return importlib.import_module("gra_viz.plots")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
