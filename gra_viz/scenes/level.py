"""One level of a recursion, seen as regions of the original sites."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from gra_viz.scenes.geometry import Geometry
from gra_viz.scenes.palette import CLUSTERS, PLAIN, STRENGTHS, Colours, cluster_colours, rgba
from gra_viz.scenes.selection import Selection, Spot
from solver import Instance, Renormalization
from solver.arrays import Floats, Integers, Spins

NO_SITES: Integers = np.empty(0, np.int64)


class Level:
    """The spins of the instance that `ladder` leads down to. With an empty ladder, the original sites."""

    def __init__(self, geometry: Geometry, ladder: Sequence[Renormalization] = ()) -> None:
        self.geometry = geometry
        self.ladder = tuple(ladder)
        self.depth = len(self.ladder)
        self.owner: Integers = np.arange(geometry.instance.size)
        for blocks in self.ladder:
            self.owner = blocks.clusters[self.owner]

    @property
    def blocks(self) -> Renormalization:
        """The renormalization that made this level."""
        return self.ladder[-1]

    @property
    def instance(self) -> Instance:
        return self.blocks.instance if self.ladder else self.geometry.instance

    @cached_property
    def sizes(self) -> Integers:
        """How many original sites each spin covers."""
        return np.bincount(self.owner)

    @cached_property
    def parents(self) -> Spins:
        """The parents of `blocks`, raised to the original sites."""
        parents = self.blocks.parents
        for blocks in reversed(self.ladder[:-1]):
            parents = blocks.raise_spins(parents)
        return parents

    @property
    def constant(self) -> float:
        """H_c, summed down the ladder."""
        return sum(blocks.constant for blocks in self.ladder)

    @cached_property
    def signature(self) -> Integers:
        """Each block's signature as a number. Adding a parent leaves the earlier numbers mostly as they were."""
        by_site = np.unique(self.blocks.signature_ids, return_inverse=True)[1]
        numbers = np.empty(self.blocks.size, np.int64)
        numbers[self.blocks.clusters] = by_site
        return numbers

    def signature_text(self, block: int) -> str:
        return "".join("+" if spin > 0 else "−" for spin in self.blocks.configurations[1:, block].tolist())

    @cached_property
    def names(self) -> list[str]:
        """A block is named by its signature's letter and, among the clusters that share it, a number."""
        if not self.ladder:
            return [str(label) for label in self.instance.labels]
        pieces = [0] * len(self.signature)
        names = []
        for signature in self.signature.tolist():
            pieces[signature] += 1
            names.append(f"{letters(signature)}{pieces[signature]}")
        return names

    @cached_property
    def tints(self) -> Integers:
        """By block, from 0 for the full hue. A signature is the paler, the smaller its clusters are.

        The more signatures there are, the smaller the share of the sites that keeps a strong colour.
        """
        area = np.bincount(self.signature, self.sizes)
        typical = np.bincount(self.signature, self.sizes**2.0) / area
        kinds = np.unique(typical, return_inverse=True)[1]
        share = np.cumsum(np.bincount(kinds, area))[kinds] / area.sum()  # of the sites, in clusters no larger
        strength = share ** (0.55 * max(0.0, np.log(len(area) / len(CLUSTERS))))
        tints: Integers = (
            ((1 - strength) * len(STRENGTHS)).astype(int).clip(0, len(STRENGTHS) - 1)[self.signature]
        )
        return tints

    @cached_property
    def stands_out(self) -> NDArray[np.bool_]:
        """By block, whether it has a strong colour and is no splinter beside the others that have."""
        strong = self.tints <= 1
        return strong & (self.sizes >= 0.5 * np.median(self.sizes[strong]))

    @cached_property
    def colours(self) -> Colours:
        """By block. A signature has one colour, which no signature next to it has."""
        if not self.ladder:
            return np.tile(rgba(PLAIN), (self.instance.size, 1))
        count, hues = int(self.signature.max(initial=-1)) + 1, len(CLUSTERS)
        tints = np.zeros(count, int)
        tints[self.signature] = self.tints
        first, second, _ = self.instance.bonds
        ends = np.sort([self.signature[first], self.signature[second]], axis=0)
        later, earlier = np.divmod(np.unique(ends[1] * count + ends[0]), count)
        rows, neighbours = np.searchsorted(later, np.arange(count + 1)).tolist(), earlier.tolist()
        numbers: list[int] = []
        for signature, tint in enumerate(tints.tolist()):
            taken = {numbers[other] for other in neighbours[rows[signature] : rows[signature + 1]]}
            numbers.append(_free_colour(signature % hues, tint, taken))
        return cluster_colours(np.array(numbers, np.int64)[self.signature])

    @cached_property
    def _centres(self) -> tuple[Floats, Integers]:
        lattice, coordinates = self.geometry.lattice, self.geometry.coordinates
        centroid, distance = [], np.zeros(len(self.owner))
        for axis, coordinate in enumerate(coordinates.T):
            mean = np.bincount(self.owner, coordinate) / self.sizes
            offset = coordinate - mean[self.owner]
            if lattice and lattice.periodic:  # a mean of angles, so that a cluster may straddle the edge
                side = lattice.shape[axis]
                angle = 2 * np.pi * coordinate / side
                sine, cosine = np.bincount(self.owner, np.sin(angle)), np.bincount(self.owner, np.cos(angle))
                turned = (np.arctan2(sine, cosine) * side / (2 * np.pi) + 0.5) % side - 0.5
                mean = np.where(np.hypot(sine, cosine) > 0.05 * self.sizes, turned, mean)
                offset = (coordinate - mean[self.owner] + side / 2) % side - side / 2
            centroid.append(mean)
            distance += offset**2
        nearest_first = np.lexsort((distance.round(9), self.owner))
        return np.array(centroid), nearest_first[np.cumsum(self.sizes) - self.sizes]

    @property
    def anchors(self) -> Integers:
        """Each block's own site nearest to its centroid."""
        return self._centres[1]

    @cached_property
    def centroids(self) -> tuple[Floats, Floats]:
        """Column and row. The anchor stands in where the centroid is outside its block, or not in the plane."""
        column, row = (part[self.anchors] for part in self.geometry.centres)
        if self.geometry.is_flat:
            centre = self._centres[0]
            cell = np.clip(centre.round().astype(int), 0, np.array(self.geometry.site_at.shape)[:, None] - 1)
            inside = self.owner[self.geometry.site_at[cell[0], cell[1]]] == np.arange(len(self.sizes))
            column, row = np.where(inside, centre[1] + 0.5, column), np.where(inside, centre[0] + 0.5, row)
        return column, row

    def couplings(self, one: Integers, other: Integers) -> Floats:
        """J between pairs of this level's spins; zero where they have no bond."""
        first, second, coupling = self.instance.bonds
        if len(first) == 0:
            return np.zeros(len(one))
        keys, wanted = first * len(self.sizes) + second, np.minimum(one, other) * len(self.sizes)
        wanted = wanted + np.maximum(one, other)
        order = np.argsort(keys)
        found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
        return np.where(keys[found] == wanted, coupling[found], 0.0)

    def bonds_between(self, one: int, other: int) -> Integers:
        """Which original bonds join two blocks, or lie inside one."""
        first, second = (self.owner[ends] for ends in self.geometry.instance.bonds[:2])
        return np.flatnonzero(((first == one) & (second == other)) | ((first == other) & (second == one)))

    def resolve(self, selection: Selection | None) -> Spot | None:
        """None where the selection means nothing here, as an edge that has vanished inside a block."""
        if selection is None or selection.kind == "level" or max(selection.items) >= len(self.owner):
            return None
        blocks = self.owner[list(selection.items)].tolist()
        regions = tuple(self.owner == block for block in blocks)
        if selection.kind != "edge":
            return Spot(selection, regions, (NO_SITES, NO_SITES))
        bonds = self.bonds_between(*blocks)
        if blocks[0] == blocks[1] or len(bonds) == 0:
            return None
        first, second, _ = self.geometry.instance.bonds
        return Spot(selection, regions, (first[bonds], second[bonds]))


def _free_colour(hue: int, tint: int, taken: set[int]) -> int:
    """A colour's number that is not `taken`: in a hue of its own if one is left, and near to `tint`."""
    hues = len(CLUSTERS)
    used = {number % hues for number in taken}
    for step in range(hues):
        if (hue + step) % hues not in used:
            return tint * hues + (hue + step) % hues
    for other in sorted(range(len(STRENGTHS)), key=lambda other: abs(other - tint)):
        for step in range(hues):
            if (number := other * hues + (hue + step) % hues) not in taken:
                return number
    return max(taken) + 1


def letters(number: int) -> str:
    """A, B, …, Z, AA, AB, …"""
    return (letters(number // 26 - 1) if number >= 26 else "") + ascii_uppercase[number % 26]
