"""Each hour's plume at the nodes of a ring's mesh, times their weights."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Array, between
from ...physics.areas.element import Element
from ..kernels.kernel import Block, Method
from .polar_weights import Mesh, Weights
from .relief_nodes import LEVEL, Grounds
from .ring_tables import INNER_NODES, RingTable, distances

#: The widest spacing of the bearings, as a share of a plume's angular spread, and their least
#: count. They are closer where a result may be made of the edges of plumes.
_FINENESS = {False: (0.85, 64), True: (0.65, 128)}
_MOST_BEARINGS = 8192
_SECTOR = 8  # bearings. Hours whose winds lie in one sector are multiplied together
#: At y from the axis, the splines miss by up to (y²/2σy²)² times these: with any spacing, and more
#: with the widest.
_EDGE_ERRORS = 0.0005, 0.0006
_SLIGHT = 0.007  # an error that is not worth adding up


class RingPlumes:
    def __init__(
        self, element: Element, inner: float, method: Method, reliefs: list[float]
    ) -> None:
        """The mesh suits the narrowest plume over some kinds of ground [m]."""
        self._element, distance = element, distances(inner)[INNER_NODES - 1 :]
        self._upwind = np.radians((90 - element.direction) % 360).astype(np.float32)
        hours = np.arange(len(self._upwind))[:, None]
        spread = np.array([element.cut(hours, distance, one, one)[1] for one in reliefs]) / distance
        self._reach = np.arctan(method.sigmas * spread.max(axis=(0, 2)))
        share, fewest = _FINENESS[method.meander_counts]
        widest = share * spread.min(axis=(0, 2))
        needed = between(2 * math.pi / widest, fewest, _MOST_BEARINGS)
        coarsest = 2 ** int(math.log2(needed.max() / fewest))
        self.mesh = Mesh(inner, math.ceil(needed.max() / coarsest) * coarsest)
        #: How often each hour lets the bearings be halved.
        self._level = np.minimum(np.log2(self.mesh.bearings / needed), math.log2(coarsest))
        self._level = self._level.astype(int)
        self._spacing = (self.mesh.spacing * 2.0**self._level).astype(np.float32)
        sector = (self._upwind / (_SECTOR * self._spacing)).astype(int)
        self._group = self._level * _MOST_BEARINGS + sector
        self._order = np.lexsort([self._upwind, self._group])
        edges = _EDGE_ERRORS[0] + _EDGE_ERRORS[1] * (self._spacing / widest) ** 4
        self._edges = (edges * method.meander_counts).astype(np.float32)
        self._over_level: RingTable | None = None

    def table(self, grounds: Grounds) -> RingTable:
        """Only that of level ground is kept, because the others are large."""
        if grounds is LEVEL and self._over_level is not None:
            return self._over_level
        table = RingTable.of(self._element, self.mesh.inner, grounds, self._spacing, self._edges)
        if grounds is LEVEL:
            self._over_level = table
        return table

    def times(self, weights: Weights, table: RingTable) -> Iterator[tuple[Block, Block]]:
        """What some hours at a time bring to the weights' receptors, and how much may be wrong."""
        reaching = self._order[self._reaching(weights)[self._order]]
        for hours, own in self._groups(reaching, weights):
            bearing = (own.bearing * own.mesh.spacing).astype(np.float32)
            upwind = self._upwind[hours]
            middle, half = (upwind[-1] + upwind[0]) / 2, (upwind[-1] - upwind[0]) / 2
            reach = half + self._reach[hours].max()
            nodes = np.flatnonzero(np.cos(bearing - middle) >= math.cos(reach))
            angle = bearing[nodes] - upwind[:, None]
            plumes, error = table.read(hours, own.kind[nodes], own.step[nodes], angle)
            rough = error.max(axis=1, initial=0) > _SLIGHT
            rows = np.concatenate([plumes, plumes[:, rough] * error[rough]], axis=1)
            # Unlike a matrix product, this starts no threads and does not depend on the BLAS.
            found = np.einsum("khn,nr->khr", rows, own.values[nodes])
            yield Block(hours, found[:, : len(hours)]), Block(hours[rough], found[:, len(hours) :])

    def _reaching(self, weights: Weights) -> Array:
        """Whether each hour's plume comes from any bearing that has weight."""
        bearings = np.unique(weights.bearing) * self.mesh.spacing
        bearings = np.concatenate(
            [bearings[-1:] - 2 * math.pi, bearings, bearings[:1] + 2 * math.pi]
        )
        upwind = self._upwind
        after = between(np.searchsorted(bearings, upwind), 1, len(bearings) - 1)
        gap = np.minimum(bearings[after] - upwind, upwind - bearings[after - 1])
        return np.asarray(gap <= self._reach)

    def _groups(self, hours: Array, weights: Weights) -> Iterator[tuple[Array, Weights]]:
        edges = np.flatnonzero(np.diff(self._group[hours], prepend=-1, append=-1)).tolist()
        for first, last in zip(edges, edges[1:]):
            while weights.mesh.bearings > self.mesh.bearings >> self._level[hours[first]]:
                weights = weights.coarser()
            yield hours[first:last], weights
