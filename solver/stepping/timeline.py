"""Random access to a run: each generation is kept as bits, and one family at a time is replayed."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import ROUNDING, Integers, Population
from solver.kernels.population import rank_distinct
from solver.kernels.renormalization import candidates
from solver.kernels.streams import stream
from solver.paper.evolution import Evolution
from solver.problem.instance import Instance
from solver.runtime.control import SearchControl
from solver.runtime.result import Generation
from solver.stepping import recursion
from solver.stepping.brood import Brood
from solver.stepping.steps import Frame, Step, StepKind

CHAPTERS_KEPT = 4
POPULATIONS_KEPT = 2


class Chapter(NamedTuple):
    """A chapter: a run of steps that replays alone.

    A generation's chapters are its families (in generation 0, the random starts), then its closing, and
    in the last generation the result.
    """

    generation: int
    number: int


@dataclass
class _Record:
    """One generation, filled in as far as it has been needed."""

    used: Integers  # how much of the queue of parents is used before each family, and after the last
    children: Brood
    survivors: Integers | None = None  # rows of the children, best first


class Timeline:
    """The generations of one run, computed as far as they are asked for."""

    def __init__(self, instance: Instance, population: int, seed: int) -> None:
        self.instance = instance
        self.population = population
        self._control = SearchControl(instance)
        self._evolution = Evolution(self._control, seed)
        self._records = [_Record(np.zeros(population + 1, np.int64), Brood(instance.size))]
        self._populations: OrderedDict[int, Population] = OrderedDict()
        self._chapters: OrderedDict[Chapter, list[Step]] = OrderedDict()

    def abandon(self) -> None:
        """From any thread: make the work in hand, and any later work, raise CancelledError."""
        self._control.halt("interrupted")

    def family_count(self, generation: int) -> int:
        return len(self._record(generation).used) - 1

    def is_last(self, generation: int) -> bool:
        return len(self._surviving_rows(generation)) == 1

    def has_generation(self, generation: int) -> bool:
        return not any(self.is_last(earlier) for earlier in range(generation))

    def after(self, place: Chapter) -> Chapter | None:
        generation, chapter = place
        beyond = chapter - self.family_count(generation)
        if beyond < 0 or (beyond == 0 and self.is_last(generation)):
            return Chapter(generation, chapter + 1)
        return Chapter(generation + 1, 0) if beyond == 0 else None

    def before(self, place: Chapter) -> Chapter | None:
        generation, chapter = place
        if chapter > 0:
            return Chapter(generation, chapter - 1)
        return self.closing(generation - 1) if generation else None

    def closing(self, generation: int) -> Chapter:
        return Chapter(generation, self.family_count(generation))

    def places(self) -> Iterator[Chapter]:
        place: Chapter | None = Chapter(0, 0)
        while place is not None:
            yield place
            place = self.after(place)

    def end(self) -> Chapter:
        generation = 0
        while not self.is_last(generation):
            generation += 1
        return Chapter(generation, self.family_count(generation) + 1)

    def name(self, place: Chapter) -> str:
        """The start of the addresses in a chapter."""
        beyond = place.number - self.family_count(place.generation)
        return f"{place.generation}.{place.number if beyond < 0 else ('end', 'result')[beyond]}"

    def history(self, generations: int) -> tuple[Generation, ...]:
        """The summaries of the first so many generations."""
        if generations:
            self._surviving_rows(generations - 1)
        return tuple(self._control.history[:generations])

    def survivors(self, generation: int) -> Population:
        """The population at the end of a generation, best first."""
        rows = self._surviving_rows(generation)
        if generation not in self._populations:
            if len(self._populations) == POPULATIONS_KEPT:
                self._populations.popitem(last=False)
            self._populations[generation] = self._records[generation].children.rows(rows)
        self._populations.move_to_end(generation)
        return self._populations[generation]

    def children(self, generation: int, count: int) -> Brood:
        """Those of a generation's first `count` families, from the compiled driver."""
        record = self._record(generation)
        known = len(record.children)
        if known < count:
            if generation:
                old = self._old(generation)
                queue, used = self._evolution.queue(old, generation), record.used[known : count + 1].tolist()
                parents = (candidates(queue, first, last - first) for first, last in pairwise(used))
                born = self._evolution.breed(old, generation, enumerate(parents, known))
            else:
                starts = self._evolution.random_starts(self.population)
                born = [recursion.single(*start) for start in zip(*starts, strict=True)]
            self._check_wanted()
            for children in born:
                record.children.append(children)
        return record.children.first(count)

    def steps(self, place: Chapter) -> list[Step]:
        """A chapter's stages: its steps, apart from those inside local searches."""
        if place not in self._chapters:
            self._make_room(place)
            self._chapters[place] = list(self._replay(place))
        self._chapters.move_to_end(place)
        return self._chapters[place]

    def _make_room(self, place: Chapter) -> None:
        """A chapter holds on to the population of its parents, and a closing to that of the children too."""
        closes = place == self.closing(place.generation)
        for kept in list(self._chapters):
            if abs(kept.generation - place.generation) > 1 or (
                closes and kept == self.closing(kept.generation)
            ):
                del self._chapters[kept]
        if len(self._chapters) == CHAPTERS_KEPT:
            self._chapters.popitem(last=False)

    def _old(self, generation: int) -> Population:
        """The population with which a generation begins."""
        if generation:
            return self.survivors(generation - 1)
        return Population(np.empty((0, self.instance.size), np.int8), np.empty(0))

    def _surviving_rows(self, generation: int) -> Integers:
        record = self._record(generation)
        if record.survivors is None:
            new = self.children(generation, self.family_count(generation)).joined()
            survivors = self._evolution.survivors(new, self._old(generation) if generation else None)
            self._control.end_generation(survivors)
            ranking = rank_distinct(new, len(new.energies), self._evolution.symmetric)
            record.survivors = ranking[: len(survivors.energies)]
        return record.survivors

    def _record(self, generation: int) -> _Record:
        while (following := len(self._records)) <= generation:
            families = self._evolution.families(self._old(following), following)
            self._records.append(_Record(np.cumsum([0, *map(len, families)]), Brood(self.instance.size)))
        return self._records[generation]

    def _replay(self, place: Chapter) -> Iterator[Step]:
        generation, chapter = place
        old, families = self._old(generation), self.family_count(generation)
        earlier = self.children(generation, min(chapter, families))
        offset = self.instance.offset
        born = earlier.energies() + offset
        frame = Frame(self.instance, offset, old, symmetric=self._evolution.symmetric, born=born)
        random = stream(self._evolution.key, generation, chapter)

        steps: Iterator[Step]
        if chapter > families:
            steps = iter([Step(StepKind.RESULT, "M5", (frame,), self.survivors(generation))])
        elif chapter == families:
            frame = replace(frame, used=tuple(range(len(old.energies))))
            steps = recursion.close_generation(frame, earlier.joined(), self._control.rounding)
        elif generation == 0:
            steps = recursion.random_start(frame, random)
        else:
            used = int(self._record(generation).used[chapter])
            steps = recursion.family((frame,), self._evolution.queue(old, generation), used, random)

        best = float(np.concatenate([frame.energies, born]).min(initial=np.inf))
        rounding = self._control.rounding + ROUNDING * abs(offset)
        name, family = self.name(place), chapter if chapter < families else None
        for index, step in enumerate(steps):
            self._check_wanted()
            new_best = step.search is not None and bool(step.energies[0] < best - rounding)
            best = float(step.energies[0]) if new_best else best
            address = f"{name}.{index}"
            yield replace(
                step,
                address=address,
                generation=generation,
                family=family,
                best_energy=best,
                new_best=new_best,
            )

    def _check_wanted(self) -> None:
        if self._control.stopped:
            raise CancelledError
