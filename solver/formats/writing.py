"""Write an instance in the formats that other tools read."""

import gzip
import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.errors import Refusal
from solver.formats import json_models
from solver.formats.edge_list import format_rows, needed, own_numbers, select
from solver.formats.files import write_atomically
from solver.formats.reading import file_ending
from solver.formats.stamp import Stamp
from solver.formats.table import format_table
from solver.problem.conventions import to_terms
from solver.problem.instance import Instance
from solver.problem.parts import Terms
from solver.validation import one_of


def write(instance: Instance, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write an instance to a file, atomically.

    Args:
        instance: The problem to write.
        path: The file. It is gzipped if its name ends in .gz.
        format: One of `solver.formats.WRITTEN_FORMATS`. By default the name's ending chooses it.

    Raises:
        Refusal: The format is unknown, or cannot hold this instance.
        OSError: The file cannot be written.
    """
    name = os.fsdecode(path)
    data = to_text(instance, format or _format_of(name)).encode()
    write_atomically(name, gzip.compress(data, 6, mtime=0) if name.lower().endswith(".gz") else data)


def to_text(instance: Instance, format: str = "list") -> str:
    """Write an instance as text.

    Args:
        instance: The problem to write.
        format: One of `WRITTEN_FORMATS`.

    Returns:
        The content of a file in that format.

    Raises:
        Refusal: The format is unknown, or cannot hold this instance.
    """
    return _WRITERS[one_of("format", format, _WRITERS)](instance)


def _format_of(name: str) -> str:
    ending = file_ending(name)
    if ending in (".npy", ".sparse", ".latfile", ".tsv", ".xlsx"):
        raise Refusal(f"cannot write {ending} files: the formats are {', '.join(_WRITERS)}")
    return _ENDINGS.get(ending, "list")


def _own_terms(instance: Instance) -> tuple[Terms, Stamp]:
    """In the instance's own convention, for the formats that have none."""
    objective = instance.objective
    terms = to_terms(instance, objective.convention, objective)
    return terms, Stamp(objective.convention, objective.maximize, terms.constant, lattice=instance.lattice)


def _list(instance: Instance) -> str:
    terms, stamp = _own_terms(instance)
    terms = needed(terms)
    return f"# {replace(stamp, terms=len(terms.weight))}\n{format_rows(terms, own_numbers(terms))}"


def _csv(instance: Instance) -> str:
    terms, stamp = _own_terms(instance)
    named = not all(type(label) is int or isinstance(label, np.integer) for label in terms.labels)
    if not named:  # names are ordered by their first appearance, so they keep every diagonal row
        terms = needed(terms)
    return f"# {replace(stamp, terms=len(terms.weight), named=named)}\n{format_table(terms, named)}"


def _matrix_market(instance: Instance) -> str:
    terms, stamp = _own_terms(instance)
    terms = select(terms, (terms.first != terms.second) | (terms.weight != 0))
    symmetry, size = "general" if stamp.convention == "qubo" else "symmetric", instance.size
    lower = terms._replace(first=terms.second, second=terms.first)
    return (
        f"%%MatrixMarket matrix coordinate real {symmetry}\n% {stamp}\n{size} {size} {len(terms.weight)}\n"
        + format_rows(lower, np.arange(size) + 1)
    )


def _gset(instance: Instance) -> str:
    # No stamp: the programs that read this format allow no comments.
    terms = to_terms(instance, "maxcut")
    terms = select(terms, terms.first != terms.second)
    return f"{instance.size} {len(terms.weight)}\n{format_rows(terms, np.arange(instance.size) + 1)}"


def _qbsolv(instance: Instance) -> str:
    terms, size = to_terms(instance, "qubo"), instance.size
    terms = select(terms, (terms.first == terms.second) | (terms.weight != 0))  # it forbids zero couplers
    stamp = Stamp("qubo", offset=terms.constant, lattice=instance.lattice)
    return (
        f"c {stamp}\np qubo 0 {size} {size} {len(terms.weight) - size}\n{format_rows(terms, np.arange(size))}"
    )


def _coo(instance: Instance) -> str:
    terms = needed(to_terms(instance, "ocean"))
    stamp = Stamp("ocean", offset=terms.constant, terms=len(terms.weight), lattice=instance.lattice)
    return f"# vartype=SPIN\n# {stamp}\n{format_rows(terms, own_numbers(terms))}"


def _dimod_json(instance: Instance) -> str:
    return json_models.format_dimod(to_terms(instance, "ocean"))


def _bqpjson(instance: Instance) -> str:
    terms = to_terms(instance, "ocean")
    return json_models.format_bqpjson(terms, own_numbers(terms))


_WRITERS: dict[str, Callable[[Instance], str]] = {
    "list": _list,
    "csv": _csv,
    "mtx": _matrix_market,
    "gset": _gset,
    "qbsolv": _qbsolv,
    "coo": _coo,
    "json": _dimod_json,
    "bqpjson": _bqpjson,
}
_ENDINGS = {f".{name}": name for name in _WRITERS} | {".qubo": "qbsolv", ".rudy": "gset", ".mc": "gset"}
WRITTEN_FORMATS = tuple(_WRITERS)
"""The names of the formats that `write` and `to_text` take."""
