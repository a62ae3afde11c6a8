"""How a source's ground lies round each receptor, by distance and bearing. No hour changes that.

A mesh is a ring round the receptor, with the nodes of one doubling of the distance. Between them, a
plume is taken as a straight line in ln r, and as a cubic B-spline in the bearing. A node's weight
is the integral of its spline over the source, which is taken round the sides.

Rings overlap by a step, in which one fades out as the next fades in. Each has its own outline, and
a sharp edge would count a narrow road that runs along it twice, or not at all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array, between, unrolled
from ...physics.areas.outline import Outline

STEPS = 8  # in a doubling
STEP = math.log(2) / STEPS
_EDGE = STEPS + 1  # steps from a ring's inner edge to its outer one. Neither has nodes
_GAUSS_POINTS = 0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3)
#: A B-spline as a sum of those half as wide, by how many of their nodes they lie to its side.
_REFINEMENT = {-2: 0.125, -1: 0.5, 0: 0.75, 1: 0.5, 2: 0.125}
_ROUNDING = 1e-11  # of the largest term in a sum


class Mesh(NamedTuple):
    inner: float  # m
    bearings: int  # nodes round the circle, anticlockwise from east

    @property
    def outer(self) -> float:
        return self.inner * math.exp(_EDGE * STEP)

    @property
    def spacing(self) -> float:
        """Radians between two bearings."""
        return 2 * math.pi / self.bearings


class Weights(NamedTuple):
    """For the nodes of a mesh that have any, over each kind of ground."""

    mesh: Mesh
    kind: Array
    bearing: Array
    step: Array  # outward from the inner edge, from 1 to STEPS
    values: Array  # nodes × receptors [1/m²]: they multiply a plume's concentration times r²

    @classmethod
    def of(cls, mesh: Mesh, nodes: Array, values: Array) -> Weights:
        """For nodes numbered (kind × bearings + bearing) × _EDGE + step."""
        column, step = np.divmod(nodes, _EDGE)
        return cls(mesh, *np.divmod(column, mesh.bearings), step, values)

    def coarser(self) -> Weights:
        """For half as many bearings."""
        mesh = self.mesh._replace(bearings=self.mesh.bearings // 2)
        rest = self.kind * mesh.bearings * _EDGE + self.step
        givers = [np.flatnonzero((self.bearing + side) % 2 == 0) for side in _REFINEMENT]
        takers = [
            (self.bearing[own] + side) // 2 % mesh.bearings * _EDGE + rest[own]
            for own, side in zip(givers, _REFINEMENT)
        ]
        nodes = np.unique(np.concatenate(takers))
        values = np.zeros((len(nodes), self.values.shape[1]), np.float32)
        for own, taker, share in zip(givers, takers, _REFINEMENT.values()):
            values[np.searchsorted(nodes, taker)] += share * self.values[own]
        return Weights.of(mesh, nodes, values)


class Entries(NamedTuple):
    """The weights that are not 0, for some views: each is one piece as one receptor sees it."""

    counts: Array  # for each view. Its entries follow each other
    node: Array  # bearing × _EDGE + step
    weight: Array

    @classmethod
    def of(cls, mesh: Mesh, outline: Outline, piece: Array, place: Array) -> Entries:
        """For lists of a piece and the point that it is seen from."""
        view, knot, row, terms = _patches(mesh, outline, piece, place)
        # Each view has a column for every bearing from its first to its last.
        heads = np.flatnonzero(np.diff(view, prepend=-1))
        if not heads.size:
            return cls(np.zeros(len(piece), int), np.zeros(0, np.int32), np.zeros(0, np.float32))
        sizes = np.diff(heads, append=len(view))
        shift = knot[heads].repeat(sizes) - mesh.bearings // 2
        knot = (knot - shift) % mesh.bearings + shift
        least = np.minimum.reduceat(knot, heads)
        widths = np.maximum.reduceat(knot, heads) - least + 4
        column = knot + (np.cumsum(widths) - widths - least).repeat(sizes)
        # All the rows inward of a side count, since a receptor may lie inside the outline.
        rows, size = _EDGE + 2, widths.sum()
        index = row * size + column + np.arange(3)[:, None] * size
        index = index + np.arange(4)[:, None, None]
        sums = np.bincount(index.ravel(), terms.ravel(), rows * size).reshape(rows, size)
        for outer in range(rows - 1, 2, -1):
            sums[outer - 1] += sums[outer]
        sums = sums[2:-1]
        noise = _ROUNDING * np.maximum.reduceat(np.abs(terms[1, 1]), heads).repeat(widths)
        column, step = np.divmod(np.flatnonzero((sums > noise).T), STEPS)
        own, number = unrolled(widths)
        node = ((least[own] - 1 + number) % mesh.bearings * _EDGE)[column] + step + 1
        counts = np.bincount(view[heads][own][column], minlength=len(piece))
        return cls(counts, node.astype(np.int32), sums[step, column].astype(np.float32))

    def gathered(
        self, mesh: Mesh, views: Array, kinds: Array, columns: Array, shares: Array
    ) -> Weights:
        """Shares of the views, each over a kind of ground and added to a receptor's column."""
        counts, first = self.counts[views], kinds.min()
        shift = np.cumsum(self.counts)[views] - np.cumsum(counts)
        entry = np.arange(counts.sum()) + shift.repeat(counts)
        a_kind, width = mesh.bearings * _EDGE, int(columns.max()) + 1
        node = self.node[entry] + ((kinds - first) * a_kind).repeat(counts)
        used = np.bincount(node) > 0
        nodes = np.flatnonzero(used)
        index = ((np.cumsum(used) - 1) * width)[node] + columns.repeat(counts)
        values = np.bincount(index, self.weight[entry] * shares.repeat(counts), len(nodes) * width)
        return Weights.of(
            mesh, nodes + first * a_kind, values.astype(np.float32).reshape(-1, width)
        )


def _patches(mesh: Mesh, outline: Outline, piece: Array, place: Array) -> tuple[Array, ...]:
    """The sides, cut into parts that each lie in one cell of the mesh.

    Each has a view, a bearing, a row, and terms for the 4 bearings × 3 rows around it. Added up
    from the outside inward, the terms are the weights.
    """
    view, number = unrolled(outline.sides[piece])
    side = outline.first[piece][view] + number
    halves = _Halves.of(outline.start[side] - place[view], outline.end[side] - place[view])
    view = view[halves.side]
    # A piece that is all beyond the ring adds nothing, unless it surrounds the receptor.
    winding = np.bincount(view, halves.sign * (halves.last - halves.first), len(piece))
    felt = np.bincount(view, halves.nearest < mesh.outer, len(piece)) + np.abs(winding)
    inner, outer = (
        np.floor(between(np.log(radius / mesh.inner) / STEP, -1, _EDGE)).astype(int)
        for radius in (halves.nearest, halves.farthest)
    )
    inner = np.maximum(inner, 0)

    half, number = unrolled((outer - inner + 1) * (felt[view] > 0.5))
    step, gap, sense = inner[half] + number, halves.gap[half], halves.sense[half]
    circles = np.append(mesh.inner * np.exp(STEP * np.arange(_EDGE + 1)), np.inf)
    angles = np.arccos(np.minimum(gap / circles[[step, step + 1],], 1))
    angles = between(angles, halves.first[half], halves.last[half])
    low, high = np.sort(halves.foot[half] + sense * angles, axis=0) / mesh.spacing

    own, number = unrolled((np.floor(high) - np.floor(low)).astype(int) + 1)
    half, step = half[own], np.minimum(step[own], STEPS)
    knot = np.floor(low)[own] + number
    begin = np.maximum(low[own] - knot, 0)
    length = np.minimum(high[own] - knot, 1) - begin
    way = begin + length * _GAUSS_POINTS
    cosine = np.abs(np.cos((knot + way) * mesh.spacing - halves.foot[half]))
    out = between(np.log(halves.gap[half] / (mesh.inner * cosine)) / STEP - step, 0, 1)
    scale = halves.sign * outline.density[piece][view] * (mesh.spacing * STEP / 2)
    rings = np.stack([(1 - out) ** 2 / 2, 0.5 + out - out * out, out * out / 2])
    terms = np.einsum("bgp,rgp->brp", _splines(way), rings * (scale[half] * length))
    return view[half], knot.astype(int), step, terms


class _Halves(NamedTuple):
    """Sides, cut at the foot of the perpendicular from the receptor, so that they lead away."""

    side: Array
    sign: Array  # 1 if the side runs anticlockwise round the receptor, else -1
    gap: Array  # m to the foot
    foot: Array  # radians: its bearing
    sense: Array  # 1 if the half lies anticlockwise of it, else -1
    first: Array  # radians from there to the nearer end
    last: Array
    nearest: Array  # m
    farthest: Array

    @classmethod
    def of(cls, start: Array, end: Array) -> _Halves:
        heading = np.sign((start.conj() * end).imag) * (end - start)
        side = np.flatnonzero(heading)
        normal = -1j * heading[side] / np.abs(heading[side])
        start, end = start[side] * normal.conj(), end[side] * normal.conj()
        low, high = np.minimum(start.imag, end.imag), np.maximum(start.imag, end.imag)
        near, far = np.maximum([[low, -high], [high, -low]], 0)
        own, clockwise = np.nonzero((far > near).T)
        near, far, gap = near[clockwise, own], far[clockwise, own], np.abs(start.real[own]) + 1e-12
        return cls(
            side[own],
            np.sign(end.imag - start.imag)[own],
            gap,
            np.angle(normal)[own],
            1 - 2 * clockwise,
            np.arctan2(near, gap),
            np.arctan2(far, gap),
            np.sqrt(near * near + gap * gap),
            np.sqrt(far * far + gap * gap),
        )


def _splines(way: Array) -> Array:
    """The four cubic B-splines that are not 0 between two nodes."""
    rest = 1 - way
    first, last = rest * rest * rest / 6, way * way * way / 6
    return np.stack([first, 2 / 3 - way * way + 3 * last, 2 / 3 - rest * rest + 3 * first, last])
