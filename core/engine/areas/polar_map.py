"""An area or a line over many hours and cells: each hour's plume times each cell's weights."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...physics.areas.element import NEAREST, Element
from ...physics.areas.outline import Outline, Outlines
from ...physics.gaussian.formula import channels
from ...physics.inputs import Stack
from ..geometry.receptors import Offsets
from ..kernels.kernel import Block
from .polar_weights import STEP, Entries
from .relief_nodes import ReliefNodes
from .ring_plumes import RingPlumes

_INNERMOST = NEAREST * math.exp(-STEP)  # m
_UNSEEN = 0.025  # of the space between two bearings: detail that is left out of an outline
_PATCHES_A_PASS = 30_000
_ENTRIES_A_PASS = 3_000_000
_PAIRS_A_PASS = 500_000  # of a cell and a piece
_FAR_FROM_LEVEL = 1000.0  # m


class _Ring(NamedTuple):
    plumes: RingPlumes
    outline: Outline
    ground: ReliefNodes


class PolarMap:
    def __init__(
        self, element: Element, stack: Stack, outlines: Outlines, sigmas: float, hilly: bool
    ) -> None:
        self._element, self._stack, self._outlines = element, stack, outlines
        self._sigmas, self._hilly = sigmas, hilly
        self._circles = outlines.within(0).circles()
        self._rings: dict[int, _Ring] = {}

    def block(self, places: Offsets) -> Block:
        order = np.argsort(places.relief * self._hilly, kind="stable")
        east, north, relief, hill = places.take(order)
        place, hours = east + 1j * north, len(self._element.direction)
        values = np.zeros((channels(self._element.physics), hours, len(place)), np.float32)
        reached = np.zeros(hours, bool)
        for ring in map(self._ring, self._rings_between(place)):
            for cell, base, entries in _lots(ring, place):
                heights = ((one[cell] - base) * self._hilly for one in (relief, hill))
                grounds = list(ring.ground.shared_out(*heights))
                ring.plumes.prepare([ground.kind for ground in grounds])
                for kind, views, shares in grounds:
                    first = cell[views].min()
                    weights = entries.gathered(ring.plumes.mesh, views, cell[views] - first, shares)
                    some, found = ring.plumes.times(weights, kind)
                    values[:, some, first : first + found.shape[2]] += found
                    reached[some] = True
        values = values.compress(reached, axis=1)
        if self._hilly:
            values = values.take(np.argsort(order), axis=2)
        return Block(np.flatnonzero(reached), values)

    def _rings_between(self, place: Array) -> range:
        """Those in which some of the places may see some of the source."""
        middle, (centre, radius) = place.mean(), self._circles
        distance, radius = np.abs(centre - middle), radius + np.abs(place - middle).max()
        nearest, farthest = (
            math.floor(math.log2(max(limit, 1)))
            for limit in (
                (distance - radius).min() / NEAREST,
                (distance + radius).max() / _INNERMOST,
            )
        )
        return range(nearest, farthest + 1)

    def _ring(self, number: int) -> _Ring:
        if number not in self._rings:
            inner = _INNERMOST * 2**number
            reliefs = [0.0, -_FAR_FROM_LEVEL, _FAR_FROM_LEVEL] if self._hilly else [0.0]
            plumes = RingPlumes(self._element, inner, self._sigmas, reliefs)
            outline = self._outlines.within(_UNSEEN * plumes.mesh.spacing * inner)
            ground = ReliefNodes(self._stack, self._element.physics, inner)
            self._rings[number] = _Ring(plumes, outline, ground)
        return self._rings[number]


def _lots(ring: _Ring, place: Array) -> Iterator[tuple[Array, Array, Entries]]:
    """The views that have weight in a ring, as many as fit the memory: cells, bases and entries."""

    def joined() -> tuple[Array, Array, Entries]:
        cell, piece, counts, *rest = (np.concatenate(arrays) for arrays in zip(*lot))
        seen = counts > 0
        return cell[seen], ring.outline.base[piece[seen]], Entries(counts[seen], *rest)

    lot: list[tuple[Array, ...]] = []
    size = 0
    for cell, piece in _views(ring, place):
        entries = Entries.of(ring.plumes.mesh, ring.outline, piece, place[cell])
        lot.append((cell, piece, *entries))
        size += len(entries.node)
        if size > _ENTRIES_A_PASS:
            yield joined()
            lot, size = [], 0
    if size:
        yield joined()


def _views(ring: _Ring, place: Array) -> Iterator[tuple[Array, Array]]:
    """The pairs of a cell and a piece that may lie in its ring, as many as fit the cache."""
    (centre, radius), mesh = ring.outline.circles(), ring.plumes.mesh
    step = max(_PAIRS_A_PASS // len(centre), 1)
    for first in range(0, len(place), step):
        distance = np.abs(place[first : first + step, None] - centre)
        cell, piece = np.nonzero(
            (distance + radius > mesh.inner) & (distance - radius < mesh.outer)
        )
        turns = radius[piece] / np.maximum(distance[cell, piece] * 2, radius[piece])
        patches = (ring.outline.sides[piece] + mesh.bearings * turns).sum()
        passes = min(math.ceil(patches / _PATCHES_A_PASS), len(cell))
        for some in np.array_split(np.arange(len(cell)), passes) if passes else ():
            yield first + cell[some], piece[some]
