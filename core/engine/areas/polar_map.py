"""An area or a line over many hours and cells: each hour's plume times each cell's weights.

A like sum estimates the error. Where that would show, the formula must be used.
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
from .polar_weights import STEP, Entries
from .relief_nodes import Grounds, ReliefNodes
from .ring_plumes import RingPlumes

_INNERMOST = NEAREST * math.exp(-STEP)  # m
#: Of the space between two bearings: detail that is left out of an outline. It is less where a
#: result may be made of the edges of plumes.
_UNSEEN = {False: 0.02, True: 0.005}
_TOLERANCE = 0.012
#: Of a cell's highest hour, without ranks and with them. A fainter hour may be out by as much as
#: one at this level.
_FAINT = {False: 0.5, True: 0.05}
_PATCHES_A_PASS = 30_000
_ENTRIES_A_PASS = 500_000
_PAIRS_A_PASS = 500_000  # of a cell and a piece or an hour
_TABLE_ROWS = 300_000  # hours × kinds of ground, at once
_FAR_FROM_LEVEL = 1000.0  # m


class _Ring(NamedTuple):
    plumes: RingPlumes
    outline: Outline
    ground: ReliefNodes


class _Band(NamedTuple):
    """Some of the cells that see the source in a ring, which share a table."""

    cells: Array
    low: Array  # m: the least relief of each above a piece that it sees
    high: Array
    grounds: Grounds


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
        rough = np.zeros(hours, bool)
        for ring in map(self._ring, self._rings_between(place)):
            for band in _bands(ring, place, relief, hours):
                for cells, found, error in _in_band(ring, band, place, relief, hill):
                    if stopped():
                        return np.zeros_like(values)
                    _add(values, found, cells)
                    _add(errors, error, cells)
                    rough[error.hours] = True
        if rough.any():
            _leave_gaps(values, errors, np.flatnonzero(rough), _FAINT[self._method.ranked])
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


def _leave_gaps(values: Array, errors: Array, hours: Array, faint: float) -> None:
    """Put NaN where an error in some hours would show."""
    least = faint * values.max(axis=1, keepdims=True)
    for some in np.array_split(hours, 1 + len(hours) * values.shape[2] // _PAIRS_A_PASS):
        own = values[:, some]
        own[errors[:, some] > _TOLERANCE * np.maximum(own, least)] = np.nan
        values[:, some] = own


def _bands(ring: _Ring, place: Array, relief: Array, hours: int) -> Iterator[_Band]:
    """They are parted by relief until their tables fit the memory."""
    low, high = np.full((2, len(place)), np.nan)
    for cell, piece, _ in _views(ring, place):
        first = np.flatnonzero(np.diff(cell, prepend=-1))
        above = relief[cell] - ring.outline.base[piece]
        low[cell[first]] = np.minimum.reduceat(above, first)
        high[cell[first]] = np.maximum.reduceat(above, first)
    waiting = [np.argsort(low + high, kind="stable")[: np.count_nonzero(~np.isnan(low))]]
    while waiting and (cells := waiting.pop()).size:
        grounds = ring.ground.covering(low[cells], high[cells])
        middle = cells[len(cells) // 2, None]
        least = ring.ground.covering(low[middle], high[middle]).kinds
        if grounds.kinds > max(_TABLE_ROWS / hours, 2 * least):
            waiting += np.array_split(cells, 2)
        else:
            yield _Band(cells, low[cells], high[cells], grounds)


def _in_band(
    ring: _Ring, band: _Band, place: Array, relief: Array, hill: Array
) -> Iterator[tuple[Array, Block, Block]]:
    """Some cells and hours at a time: what the ring brings, and how much of that may be wrong."""
    mesh, table = ring.plumes.mesh, ring.plumes.table(band.grounds)
    low, high = ring.ground.position(band.low), ring.ground.position(band.high)
    column = ring.ground.summit_position((hill - relief)[band.cells])
    for members in clusters(mesh, ring.outline, place[band.cells], low, high, column):
        cells = np.sort(band.cells[members])
        for own, base, entries in _lots(ring, place[cells]):
            ground = (one[cells[own]] - base for one in (relief, hill))
            views, kinds, shares = band.grounds.shared_out(*ground)
            weights = entries.gathered(mesh, views, kinds, own[views] - own[0], shares)
            for found, error in ring.plumes.times(weights, table):
                yield cells[own[0] : own[-1] + 1], found, error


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
