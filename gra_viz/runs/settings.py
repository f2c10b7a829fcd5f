"""What defines a run: the problem, the population and the seed."""

from __future__ import annotations

import hashlib
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import lru_cache

import solver
from gra_viz.runs import limits
from solver.errors import Refusal

MODELS = {
    "lattice": "Lattice",
    "regular": "Random regular graph",
    "sk": "Sherrington-Kirkpatrick",
    "file": "From a file",
}
FILES_KEPT = 32
LARGEST_SEED = 2**53 - 1  # what a browser's number field can hold


@dataclass(frozen=True)
class Settings:
    """A problem, a population and a seed, which together fix every step of a run."""

    model: str = "lattice"
    size: int = 12  # a lattice's side, or a graph's number of spins
    dim: int = 2
    periodic: bool = True
    degree: int = 3
    couplings: str = "gaussian"
    field: float = 0.0
    instance_seed: int = 23
    file: str = ""  # the key of an instance in `files`
    population: int = 5
    seed: int = 5

    @property
    def problem(self) -> Settings:
        """Equal for all runs on one instance."""
        if self.model == "file":
            return Settings(model="file", file=self.file)
        return replace(self, file="", population=1, seed=0)

    def call(self) -> tuple[str, dict[str, object]]:
        """The generator in `solver`, and its arguments."""
        disorder = {"seed": self.instance_seed, "couplings": self.couplings, "field": self.field}
        if self.model == "lattice":
            return "edwards_anderson", {
                "size": self.size,
                "dim": self.dim,
                "periodic": self.periodic,
                **disorder,
            }
        if self.model == "regular":
            return "random_regular", {"size": self.size, "degree": self.degree, **disorder}
        return "sherrington_kirkpatrick", {"size": self.size, **disorder}

    def spins_and_bonds(self) -> tuple[int, int]:
        """How large the instance is, without building it."""
        if self.model == "file":
            instance = files.get(self.file).instance
            return instance.size, len(instance.graph.neighbour) // 2
        spins = self.size**self.dim if self.model == "lattice" else self.size
        return spins, spins * {"lattice": 2 * self.dim, "regular": self.degree, "sk": spins - 1}[
            self.model
        ] // 2

    def check(self) -> None:
        """Raise LimitError before anything is built."""
        limits.check_run(*self.spins_and_bonds(), self.population)

    def instance(self) -> solver.Instance:
        self.check()
        return files.get(self.file).instance if self.model == "file" else _generate(self.problem)


@lru_cache(maxsize=8)
def _generate(problem: Settings) -> solver.Instance:
    name, arguments = problem.call()
    return getattr(solver, name)(**arguments)


@dataclass(frozen=True)
class File:
    """An instance that was not generated, and the name of the file that it came from, if any."""

    name: str
    instance: solver.Instance
    problem: int | None = None  # which one, if the file holds several


class Files:
    """Recent uploads, by a digest of their content, so that a link to one works while the server runs.

    Only someone who has the file, or a link to it, can name it.
    """

    def __init__(self) -> None:
        self._files: OrderedDict[str, File] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, file: File) -> str:
        instance = file.instance
        limits.check_run(instance.size, len(instance.graph.neighbour) // 2, 1)
        if instance.size == 0:
            raise Refusal(f"{file.name} has no spins, so there is nothing to draw.")
        about = (
            file.name,
            instance.labels,
            instance.offset,
            instance.objective,
            instance.lattice,
            instance.description,
        )
        digest = hashlib.blake2b(ascii(about).encode(), digest_size=12)
        for array in instance.graph:
            digest.update(array.tobytes())
        key = digest.hexdigest()
        self.keep(key, file)
        return key

    def keep(self, key: str, file: File) -> None:
        with self._lock:
            self._files[key] = file
            self._files.move_to_end(key)
            if len(self._files) > FILES_KEPT:
                self._files.popitem(last=False)

    def get(self, key: str) -> File:
        if (file := self._files.get(key)) is None:
            raise Refusal("The server does not have that file: upload it, or open a saved run.")
        return file


files = Files()
