"""An area or a line over many hours and cells: each hour's plume times each cell's weights.

The same sum gives a bound on its own error. Where that would show, the formula must be used.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...physics.areas.element import NEAREST, Element
from ...physics.areas.outline import Outline, Outlines
from ...physics.gaussian.formula import channels
from ...physics.inputs import Stack
from ..geometry.receptors import Offsets
from ..kernels.kernel import Block, Method
from .clusters import clusters
from .polar_weights import STEP, Entries, Weights
from .relief_nodes import ReliefNodes
from .ring_plumes import RingPlumes
from .ring_tables import RingTable

_INNERMOST = NEAREST * math.exp(-STEP)  # m
#: Of the space between two bearings: detail that is left out of an outline. It is less where a
#: result may be made of the edges of plumes.
_UNSEEN = {False: 0.02, True: 0.005}
_TOLERANCE = 0.012
#: Of a cell's highest hour, without ranks and with them. A fainter hour may be out by as much as
#: one at this level.
_FAINT = {False: 0.5, True: 0.05}
_PATCHES_A_PASS = 30_000
_ENTRIES_A_PASS = 1_500_000
_PAIRS_A_PASS = 500_000  # of a cell and a piece or an hour
_FAR_FROM_LEVEL = 1000.0  # m


class _Ring(NamedTuple):
    plumes: RingPlumes
    outline: Outline
    ground: ReliefNodes


class PolarMap:
    def __init__(
        self, element: Element, stack: Stack, outlines: Outlines, method: Method, hilly: bool
    ) -> None:
        self._element, self._stack, self._outlines = element, stack, outlines
        self._method, self._hilly = method, hilly
        self._circles = outlines.within(0).circles()
        self._rings: dict[int, _Ring] = {}

    def values(self, places: Offsets, stopped: Callable[[], bool]) -> Array:
        """Channels × hours × places, and NaN where the formula must be used."""
        place, hours = places.east + 1j * places.north, len(self._element.direction)
        relief, hill = (one * self._hilly for one in (places.relief, places.hill))
        shape = channels(self._element.physics), hours, len(place)
        values, errors = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        for ring in map(self._ring, self._rings_between(place)):
            for cells, weights, table in _weighed(ring, place, relief, hill):
                if stopped():
                    return np.zeros_like(values)
                for found, error in ring.plumes.times(weights, table):
                    _add(values, found, cells)
                    _add(errors, error, cells)
        rough = np.flatnonzero(errors.any(axis=(0, 2)))
        faint = _FAINT[self._method.ranked] * values.max(axis=1, keepdims=True)
        for some in np.array_split(rough, 1 + len(rough) * len(place) // _PAIRS_A_PASS):
            own = values[:, some]
            own[errors[:, some] > _TOLERANCE * np.maximum(own, faint)] = np.nan
            values[:, some] = own
        return values

    def _rings_between(self, place: Array) -> range:
        """Those in which some of the places may see some of the source."""
        middle, (centre, radius) = place.mean(), self._circles
        distance, radius = np.abs(centre - middle), radius + np.abs(place - middle).max()
        limits = (distance - radius).min() / NEAREST, (distance + radius).max() / _INNERMOST
        nearest, farthest = (math.floor(math.log2(max(limit, 1))) for limit in limits)
        return range(nearest, farthest + 1)

    def _ring(self, number: int) -> _Ring:
        if number not in self._rings:
            inner = _INNERMOST * 2**number
            reliefs = [0.0, -_FAR_FROM_LEVEL, _FAR_FROM_LEVEL] if self._hilly else [0.0]
            plumes = RingPlumes(self._element, inner, self._method, reliefs)
            unseen = _UNSEEN[self._method.meander_counts] * plumes.mesh.spacing * inner
            ground = ReliefNodes(self._stack, self._element.physics, inner)
            self._rings[number] = _Ring(plumes, self._outlines.within(unseen), ground)
        return self._rings[number]


def _add(total: Array, block: Block, cells: Array) -> None:
    index = block.hours[:, None] * total.shape[2] + cells
    for channel, added in zip(total, block.values):
        channel.ravel()[index] += added


def _weighed(
    ring: _Ring, place: Array, relief: Array, hill: Array
) -> Iterator[tuple[Array, Weights, RingTable]]:
    """Some of the places at a time, with their weights in a ring and the table for those."""
    mesh, (lowest, highest) = ring.plumes.mesh, _bases_in_sight(ring, place)
    seeing = np.flatnonzero(lowest <= highest)
    if not seeing.size:
        return
    ends = relief[seeing] - highest[seeing], relief[seeing] - lowest[seeing]
    grounds = ring.ground.covering(*ends)
    table = ring.plumes.table(grounds)
    low, high = map(ring.ground.position, ends)
    column = ring.ground.summit_position((hill - relief)[seeing])
    for members in clusters(mesh, ring.outline, place[seeing], low, high, column):
        cells = seeing[members]
        for own, base, entries in _lots(ring, place[cells]):
            ground = (one[cells[own]] - base for one in (relief, hill))
            views, kinds, shares = grounds.shared_out(*ground)
            weights = entries.gathered(mesh, views, kinds, own[views] - own[0], shares)
            yield cells[own[0] : own[-1] + 1], weights, table


def _bases_in_sight(ring: _Ring, place: Array) -> tuple[Array, Array]:
    """The lowest and highest [m] among the pieces in each place's ring, or +∞ and -∞."""
    lowest, highest = np.full(len(place), np.inf), np.full(len(place), -np.inf)
    for cell, piece, _ in _views(ring, place):
        first, base = np.flatnonzero(np.diff(cell, prepend=-1)), ring.outline.base[piece]
        lowest[cell[first]] = np.minimum.reduceat(base, first)
        highest[cell[first]] = np.maximum.reduceat(base, first)
    return lowest, highest


def _lots(ring: _Ring, place: Array) -> Iterator[tuple[Array, Array, Entries]]:
    """The views that have weight in a ring, as many as fit the memory: cells, bases and entries."""

    def joined() -> tuple[Array, Array, Entries]:
        cell, piece, counts, *rest = (np.concatenate(arrays) for arrays in zip(*lot))
        seen = counts > 0
        return cell[seen], ring.outline.base[piece[seen]], Entries(counts[seen], *rest)

    lot: list[tuple[Array, ...]] = []
    size = 0
    for cell, piece, patches in _views(ring, place):
        passes = min(math.ceil(patches / _PATCHES_A_PASS), len(cell))  # that fit the cache
        for some in np.array_split(np.arange(len(cell)), passes):
            entries = Entries.of(ring.plumes.mesh, ring.outline, piece[some], place[cell[some]])
            lot.append((cell[some], piece[some], *entries))
            size += len(entries.node)
            if size > _ENTRIES_A_PASS:
                yield joined()
                lot, size = [], 0
    if size:
        yield joined()


def _views(ring: _Ring, place: Array) -> Iterator[tuple[Array, Array, float]]:
    """Pairs of a cell and a piece that may lie in its ring, and about how many patches in all."""
    (centre, radius), mesh = ring.outline.circles(), ring.plumes.mesh
    middle = centre.mean()
    distance, reach = np.abs(place - middle), (np.abs(centre - middle) + radius).max()
    near = np.flatnonzero((distance + reach > mesh.inner) & (distance - reach < mesh.outer))
    step = max(_PAIRS_A_PASS // len(centre), 1)
    for cells in np.split(near, range(step, len(near), step)):
        distance = np.abs(place[cells, None] - centre)
        cell, piece = np.nonzero(
            (distance + radius > mesh.inner) & (distance - radius < mesh.outer)
        )
        if cell.size:
            turns = radius[piece] / np.maximum(distance[cell, piece] * 2, radius[piece])
            yield cells[cell], piece, (ring.outline.sides[piece] + mesh.bearings * turns).sum()
