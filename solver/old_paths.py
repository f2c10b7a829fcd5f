"""Keeps the module paths of release 0.1.0 importable, for the programs and the pickles that name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

MOVED = {
    "cluster_faults": ["paper.cluster_faults"],
    "conventions": ["problem.instance", "problem.conventions"],
    "cores": ["runtime.cores"],
    "evolution": ["paper.evolution"],
    "generators": ["problem.generators"],
    "instance": ["problem.instance"],
    "memory": ["runtime.memory"],
    "renormalization": ["paper.renormalization"],
    "result": ["runtime.result"],
    "solve": ["solving"],
    "stepping.search": ["stepping.search_log"],
    "team": ["runtime.team"],
    "watch": ["runtime.control"],
}
"""Each old module, and those that hold its names today."""

RENAMED = {"LocalSearchLog": "Search", "SearchControl": "Watch"}
"""Each renamed class, and the name that it had."""


def install() -> None:
    for old, homes in MOVED.items():
        alias = sys.modules[f"solver.{old}"] = module_from_spec(ModuleSpec(f"solver.{old}", None))
        for home in homes:
            names = {
                key: value for key, value in vars(import_module(f"solver.{home}")).items() if key[0] != "_"
            }
            vars(alias).update(names, **{RENAMED[key]: names[key] for key in RENAMED.keys() & names})
        parent, _, name = alias.__name__.rpartition(".")
        vars(sys.modules[parent]).setdefault(name, alias)  # `solver.solve` stays the function.
