"""The script of the fold: one configuration of a real family, followed down through the levels and back up.

A family's recursion is a tree of calls. The film follows one branch of it, the one that holds the step on show,
as a row of beats. A beat's name is its level and one of these, in this order:

    first    the configuration becomes parent 1 of the call that is followed (not on level 0)
    cut      the other parents' walls cut it into patches
    part     the patches part
    merge    they shrink into the nodes of the next level, on which come:
        parent   the configuration becomes the parent whose search is shown
        search   that search's flips
        ...      the beats of the next call, if there is one
        best     the configuration becomes the one that is raised
    unfold   the nodes unfold into patches
    join     the patches' colours fade (not on level 0)
    tidy     the flips of the search that follows
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gra_viz.scenes.model import energy_text
from gra_viz.scenes.narration import count
from solver import Renormalization, Step
from solver import StepKind as Kind
from solver.arrays import Integers, Spins

PARTED = 0.3
"""How far the fold has gone when the patches have parted."""


class Beat(NamedTuple):
    """A stretch of the film, during which `cut` and `fold` each run from their first value to their second."""

    name: str
    depth: int  # the level whose spins are drawn
    words: str
    seconds: float
    cut: tuple[float, float] = (0, 0)  # how far they are cut into the next level's patches
    fold: tuple[float, float] = (0, 0)  # how far those have shrunk into nodes
    flips: Sequence[Integers] = ()  # the spins of this level that flip together, one group after another


@dataclass
class _Call:
    """Steps 2 to 6 of the paper for one set of parents, with the calls that it makes on the level below."""

    above: _Call | None
    cut: Step | None = None  # its signatures, if they shrink the instance
    searches: list[Step] = field(default_factory=list)  # from each parent, on the block spins
    below: list[_Call] = field(default_factory=list)
    tidyings: list[Step] = field(default_factory=list)  # from each child that was raised


class Film:
    """The beats of the branch that holds `step`. It has none if that family shrank nothing."""

    def __init__(self, family: Sequence[Step], step: Step) -> None:
        self.beats: list[Beat] = []
        self.ladder: list[Renormalization] = []
        self.references: list[Spins] = []  # for each of those, its parent 1 on the original sites
        stage = ".".join(step.address.split(".")[:3])
        top, here, self._step = _calls(family, stage)
        self._branch: list[_Call] = []
        while here:
            self._branch.insert(0, here)
            here = here.above
        if top and top.cut:
            self.start = self._spins = top.cut.configurations[0]
            self._owners = [np.arange(len(self.start))]
            self._add_call(top, 0)
        # The deeper levels repeat what the first has shown, and so can go faster.
        self.beats = [
            beat._replace(seconds=beat.seconds * (0.65 if beat.depth and beat.cut[0] else 1))
            for beat in self.beats
        ]
        self.ends = list(accumulate(beat.seconds for beat in self.beats))

    def span(self, name: str) -> tuple[float, float]:
        """When a beat begins and ends. One that the film lacks takes no time, where it would have been."""
        order = [_rank(beat.name) for beat in self.beats]
        place = bisect_left(order, _rank(name))
        begins = self.ends[place - 1] if place else 0.0
        return begins, self.ends[place] if order[place : place + 1] == [_rank(name)] else begins

    def span_of_step(self) -> tuple[float, float]:
        """The stretch of the film that shows the step. A step after the family stands at the end."""
        if (step := self._step) is None:
            return self.ends[-1], self.ends[-1]
        level = step.level
        if (
            level
            and not (self._branch[-1].cut and len(self._branch) > level)
            and step.line not in ("4", "8'")
        ):
            return (self.span(f"{level}.search")[1],) * 2  # This call shrank nothing.
        if step.kind is Kind.PARENTS:
            (begins, ends), tried = self.span(f"{level}.cut"), len(step.frames[-1].parents)
            parents = len(self.ladder[level].parents)
            before, after = (
                begins + (ends - begins) * min(1, (k - 1) / (parents - 1)) for k in (tried - 1, tried)
            )
            return self.span(f"{level}.first")[0] if tried == 2 else before, after
        first, last = {
            (Kind.RENORMALIZED, "3"): (f"{level}.part", f"{level}.merge"),
            (Kind.LOCAL_SEARCH, "4"): (f"{level}.parent", f"{level}.search"),
            (Kind.RAISING, "5"): (f"{level + 1}.best", f"{level}.unfold"),
            (Kind.LOCAL_SEARCH, "5"): (f"{level}.join", f"{level}.tidy"),
        }.get((step.kind, step.line), ("", ""))
        if first:
            return self.span(first)[0], self.span(last)[1]
        if step.line == "8'":
            return (self.span(f"{level}.best")[0],) * 2
        rest = (
            f"{level - 1}.merge" if step.kind is Kind.DESCENT else f"{level}.{_RESTS.get(step.line, 'tidy')}"
        )
        return (self.span(rest)[1],) * 2

    def _add_call(self, call: _Call, level: int) -> None:
        assert call.cut and call.cut.blocks
        cut, blocks = call.cut, call.cut.blocks
        k, spins = len(blocks.parents), count(cut.instance.size, "block" if level else "spin")
        if level:
            self._become(
                f"{level}.first", cut, cut.lift(blocks.parents[0]), "The parents still differ, so fold again."
            )
        self.ladder.append(blocks)
        self.references.append(self._spins)
        self._owners.append(blocks.clusters[self._owners[level]])
        walls = f"Parent 1’s {spins} are cut wherever {'the other parent' if k == 2 else 'another parent'} disagrees"
        parting = "The patches part. The bonds inside them are frozen: their energy is the constant H_c."
        merging = (
            "Each patch shrinks to one block spin, and the bonds between two patches add up to one, J_AB."
        )
        self.beats += [
            Beat(f"{level}.cut", level, f"{walls}: {count(blocks.size, 'patch', 'patches')}.", 2.4, (0, 1)),
            Beat(f"{level}.part", level, parting, 1.4, (1, 1), (0, PARTED)),
            Beat(f"{level}.merge", level, merging, 2.2, (1, 1), (PARTED, 1)),
        ]
        if call.searches:
            self._add_search(call, level + 1)
        followed = [*self._branch[level + 1 : level + 2], *call.below]
        if below := next((each for each in followed if each.cut and each.above is call), None):
            self._add_call(below, level + 1)
        if call.tidyings:
            self._add_raising(call, level)

    def _add_search(self, call: _Call, level: int) -> None:
        step = self._chosen(call, call.searches) or min(call.searches, key=lambda step: step.energies[0])
        assert step.search is not None and step.member is not None
        same = f"Parent {step.member + 1} is the same blocks, with some of them flipped."
        self._become(f"{level}.parent", step, step.lift(step.search.before), same)
        flips = _flips(step)
        words = "Local search flips blocks. Each flip turns whole patches, and lowers both energies alike."
        words = words if flips else "Local search finds no blocks worth flipping here."
        self._flip(Beat(f"{level}.search", level, words, 0, flips=flips))

    def _add_raising(self, call: _Call, level: int) -> None:
        step = self._chosen(call, call.tidyings) or min(call.tidyings, key=lambda step: step.energies[0])
        assert step.search is not None
        rising = "One of the best configurations of these blocks goes back up."
        self._become(f"{level + 1}.best", step, step.lift(step.search.before), rising)
        unfolding = (
            "The blocks unfold into a child. A flipped block turns its whole patch, and the energy stays."
        )
        self.beats.append(Beat(f"{level}.unfold", level, unfolding, 2.6, (1, 1), (1, 0)))
        if level:
            self.beats.append(Beat(f"{level}.join", level, unfolding, 0.6, (1, 0)))
        top, flips = step.frames[0].instance, _flips(step)
        best = step.frames[-1].energies[list(step.frames[-1].parents)].min()
        words = (
            f"Local search {'tidies the seams' if flips else 'finds nothing to tidy'}. The child ends at "
            f"{energy_text(top, step.energies[0])}; the best parent had {energy_text(top, best)}."
        )
        self._flip(Beat(f"{level}.tidy", level, words, 0, (float(not level),) * 2, flips=flips))

    def _chosen(self, call: _Call, searches: list[Step]) -> Step | None:
        """The search of the member that the step on show is about, or has just been about."""
        step = self._step
        if step is None or call is not self._branch[-1] or step.line != searches[0].line:
            return None
        return (
            searches[-1]
            if step.kind is Kind.DUPLICATES
            else next((s for s in searches if s.member == step.member), None)
        )

    def _become(self, name: str, step: Step, spins: Spins, words: str) -> None:
        """Flip to a configuration of the original sites. Without fields its mirror image will do, if nearer."""
        level, differs = int(name.partition(".")[0]), spins != self._spins
        if step.frames[0].symmetric and differs.mean() > 0.5:
            differs = ~differs
        if differs.any():
            self._flip(Beat(name, level, words, 0, flips=[np.unique(self._owners[level][differs])]))

    def _flip(self, beat: Beat) -> None:
        self._spins = flipped(self._spins, self._owners[beat.depth], beat.flips)
        self.beats.append(beat._replace(seconds=min(0.7 + 0.7 * len(beat.flips), 3.5)))


def flipped(spins: Spins, owner: Integers, groups: Sequence[Integers]) -> Spins:
    """The original sites after these groups of a level's spins have flipped. `owner` is each site's spin there."""
    times = np.bincount(np.concatenate([np.empty(0, int), *groups]), minlength=owner.max() + 1)
    return np.where(times[owner] % 2, -spins, spins)


_RESTS = {"3": "cut", "4": "search"}
_DOWN, _UP = ("parent", "search", "first", "cut", "part", "merge"), ("unfold", "join", "tidy", "best")


def _rank(name: str) -> tuple[int, int, int]:
    """A sort key that puts beats in the film's order."""
    level, _, kind = name.partition(".")
    return (0, int(level), _DOWN.index(kind)) if kind in _DOWN else (1, -int(level), _UP.index(kind))


def _flips(step: Step) -> list[Integers]:
    assert step.search is not None
    return [step.search.flipped_sites(event) for event in step.search.flips.tolist()]


def _calls(family: Sequence[Step], address: str) -> tuple[_Call | None, _Call | None, Step | None]:
    """The family's own call; and the stage with this address, if it has one, with the call that it is part of."""
    stack: list[_Call] = []
    here, found, signatures = None, None, None
    for step in family:
        if step.kind is Kind.PARENTS and len(step.frames[-1].cluster_counts) == 1:
            stack[step.level :] = [_Call(stack[step.level - 1] if step.level else None)]
            if step.level:
                stack[-2].below.append(stack[-1])
        # The steps that frame a level's calls belong to the call that made the level.
        call = stack[step.level - (step.line in ("4", "8'"))]
        if step.kind is Kind.SIGNATURES:
            signatures = step
        elif step.kind is Kind.RENORMALIZED:
            call.cut = signatures
        elif step.search:
            (call.searches if step.line == "4" else call.tidyings).append(step)
        if step.address == address:
            here, found = call, step
    return stack[0] if stack else None, here, found
