"""Plumes that change smoothly with the distance and the receptor's height, read from tables.

That is every plume over flat ground, and the mixed layer's in hills. The formula is worked out at
a few distances in each doubling, and cubics fill in between. Wherever the nodes show a jump or a
corner that matters, the tables hold NaN, and the formula itself is used there.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...physics.aermod.formula import Formula, meander_weight
from ...physics.distributions import SQRT_TWO_PI
from ..kernels.kernel import Method
from ..tabulated.plume_tables import LEAST_LOGARITHM
from .nodes import A_DOUBLING, FINER, Nodes
from .wedges import WIDEST, Wedges, core, reach, wider_than_wedges

_TOLERANCE = 0.01
#: Errors count for less where a plume is this faint, beside what it would be if it were well mixed.
_FAINT = 0.003
_NOTHING = math.exp(LEAST_LOGARITHM)
_NODES_A_PASS = 30_000


class _Coherent(NamedTuple):
    """One part of the plume, in the first so many hours, as hours × distances × heights."""

    wedges: Wedges
    logarithm: Array  # of the concentration on the axis
    narrowness: Array  # distance² / 2σy²
    #: For each box between the formula's own nodes: how many times its error is the tolerance.
    roughness: Array
    rough: Array  # hours × tiles: whether that may be above 1


class Tables:
    """One channel in some hours."""

    def __init__(
        self, formula: Formula, kinds: Sequence[Array], channel: int, nodes: Nodes, method: Method
    ) -> None:
        """Hours come in kinds that the formula can do at once. Only the first may penetrate."""
        self._nodes, self._method, distance = nodes, method, nodes.distance[:, None]
        hours = np.concatenate(kinds)
        meandering, crosswind, sigma_y, nearness = _at_nodes(formula, kinds, channel, nodes)
        care = 4 if method.meander_counts else 1
        weights = care * np.minimum(care * nearness / _FAINT, 1)
        amplitudes = crosswind / (SQRT_TWO_PI * sigma_y)
        whole = amplitudes.sum(axis=0) + _NOTHING
        self._parts = []
        for part, some in enumerate([slice(None), slice(len(kinds[0]))][: len(amplitudes)]):
            amplitude, sigma = amplitudes[part, some], sigma_y[part, some]
            share, direction = amplitude / whole[some], formula.plume.direction[hours[some]]
            # A part that is a small share of the whole need not be followed as far.
            sigmas = np.sqrt(np.maximum(reach(method) ** 2 + 2 * _logarithm(share), 0))
            widths = (np.fmax.reduce(one * sigma, axis=2) for one in (sigmas, core(method)))
            wedges = Wedges(nodes.around, direction, nodes.distance, *widths)
            logarithm, narrowness = _logarithm(amplitude), (distance / sigma) ** 2 / 2
            weight = weights[part, some] * np.minimum(2 * share, 1)
            roughness = _roughness(weight, logarithm, np.log(narrowness))
            rough = nodes.in_sight(roughness > 1)
            self._parts.append(
                _Coherent(wedges, _finer(logarithm), _finer(narrowness), roughness, rough)
            )

        ring = meandering * crosswind.sum(axis=0) / (2 * math.pi * distance)
        weight = share = weights.max(axis=0)
        if not method.edges_count:
            share = weight * ring / (ring + (1 - meandering) * whole)
        ring = _logarithm(ring)
        gaps = _roughness(share, ring) + _roughness(weight, np.log(1.15 - meandering)) > 1
        back = math.ceil(-math.log(WIDEST) * nodes.per_log / FINER)
        nearer = distance[:-back] / WIDEST, sigma_y[0, :, :-back]
        gaps[:, back:] |= wider_than_wedges(1 - meandering[:, back:], *nearer)
        ring, self._coherent = (
            _finer(one).reshape(len(hours), -1).take(nodes.used, axis=1)
            for one in (ring, 1 - meandering)
        )
        np.maximum(self._coherent, 0, out=self._coherent)
        self._ring = np.ascontiguousarray(ring.T)
        if not nodes.around.hilly:
            self._ring = np.exp(nodes.lattice.everywhere(ring))
            self._coherent = nodes.lattice.everywhere(self._coherent)
        self._gaps, self._gappy = gaps.reshape(len(hours), -1), nodes.in_sight(gaps)
        self._gappy |= np.isnan(ring.max(axis=1, keepdims=True))

    def fill(self, tile: int, out: Array, gappy: Array) -> None:
        """Hours × the tile's receptors. The hours that may have been left with NaN are marked."""
        nodes, cells = self._nodes, self._nodes.around.tiles[tile]
        if hilly := nodes.around.hilly:
            nodes.lattice.spread(self._ring, cells, out)
            np.exp(out, out=out)
        else:
            self._ring.take(nodes.circle[cells], axis=1, out=out, mode="wrap")
        if (rows := np.flatnonzero(self._gappy[:, tile])).size:
            gaps = np.flatnonzero(self._gaps[rows].take(nodes.box[cells], axis=1))
            out[rows[gaps // out.shape[1]], gaps % out.shape[1]] = np.nan
            gappy[rows] = True
        for part in self._parts:
            for rows, cosine, fringe in part.wedges.at(tile):
                values = self._on_cells(part, rows, cosine, tile, fringe)
                if hilly:
                    values *= nodes.lattice.in_hours(self._coherent, rows, cells, fringe)
                else:
                    values *= self._coherent[rows].take(nodes.circle[cells], axis=1, mode="wrap")
                out[rows] += values
                gappy[rows] |= np.isnan(values.max())

    def _on_cells(
        self, part: _Coherent, rows: Array, cosine: Array, tile: int, fringe: bool
    ) -> Array:
        """A fringe takes the nearest node."""
        nodes, (_, distances, heights) = self._nodes, part.logarithm.shape
        cells, way = nodes.around.tiles[tile], np.log(cosine)
        way *= nodes.per_log
        way += nodes.position[cells]
        node = np.rint(way) if fringe else np.floor(way)
        way -= node
        node += (rows * distances).astype(np.float32)[:, None]
        index = node.astype(np.intp)
        if heights > 1:
            index *= heights
            index += nodes.level[cells] + (fringe & (nodes.above[cells] > 0.5))

        def read(table: Array) -> Array:
            if fringe:
                return np.asarray(table.take(index, mode="wrap"))
            here, value = (table.ravel()[on:].take(index, mode="wrap") for on in (0, heights))
            value -= here
            value *= way
            if heights > 1:
                higher = table.ravel()[1:].take(index, mode="wrap")
                higher -= here
                higher *= nodes.above[cells]
                value += higher
            value += here
            return np.asarray(value)

        aside = np.divide(-1, np.square(cosine, out=cosine), out=cosine)
        aside += 1  # -(across / along)²
        aside *= read(part.narrowness)
        exponent = read(part.logarithm)
        exponent += aside
        if not fringe and (some := np.flatnonzero(part.rough[rows, tile])).size:
            box = (node[some] / FINER).astype(np.intp) * heights + nodes.level[cells]
            fading = 1 if self._method.edges_count else 2 * np.exp(np.maximum(aside[some], -20))
            gaps = np.flatnonzero(part.roughness.take(box, mode="wrap") * np.minimum(fading, 1) > 1)
            exponent[some[gaps // box.shape[1]], gaps % box.shape[1]] = np.nan
        floor = np.full(exponent.shape[1], LEAST_LOGARITHM, np.float32)  # quicker than a number
        return np.asarray(np.exp(np.maximum(exponent, floor, out=exponent), out=exponent))


def _at_nodes(
    formula: Formula, kinds: Sequence[Array], channel: int, nodes: Nodes
) -> tuple[Array, Array, Array, Array]:
    """The share that meanders and, for each part: what arrives, σy, and how near the plume is."""
    plume, hours = formula.plume, np.concatenate(kinds)
    shape = len(hours), len(nodes.distance), len(nodes.relief)
    count = 1 + bool(plume.penetrated_share[hours].any())
    meandering = np.full(shape, np.nan, np.float32)
    crosswind, nearness = np.zeros((2, count, *shape), np.float32)
    sigma_y = np.ones_like(crosswind)
    crosswind[0] = np.nan  # at the heights that a distance does not need
    run = A_DOUBLING[True] if nodes.around.hilly else shape[1]
    ends = np.cumsum([0, *map(len, kinds)]).tolist()
    for first, (start, stop) in itertools.product(range(0, shape[1], run), zip(ends, ends[1:])):
        distance = nodes.distance[first : first + run, None]
        levels = slice(*nodes.ranges[first + len(distance) - 1])
        relief = nodes.relief[levels]
        step = max(_NODES_A_PASS // (distance.size * relief.size), 1)
        for row in range(start, stop, step):
            box = slice(row, min(row + step, stop)), slice(first, first + run), levels
            parts = formula.parts(hours[box[0], None, None], distance, relief, relief, channel)
            meandering[box] = meander_weight(parts, distance)
            for number, part in enumerate(parts):
                crosswind[number][box], sigma_y[number][box] = part.crosswind, part.shape.sigma_y
                nearness[number][box] = part.crosswind * part.shape.flow.wind
                nearness[number][box] *= part.shape.height + part.shape.sigma_z
    if channel:  # deposition is in other units
        nearness /= np.nanmax(nearness, axis=(0, 2, 3), keepdims=True) + _NOTHING
    else:
        strength = plume.stack.emission * plume.air.emission_factor[hours, None, None]
        nearness /= strength + _NOTHING
    return meandering, crosswind, sigma_y, nearness


def _logarithm(values: Array) -> Array:
    return np.asarray(np.log(np.maximum(values, _NOTHING)))


def _finer(table: Array) -> Array:
    """With more distances, by the cubic through the four nodes about each interval."""
    hours, count, heights = table.shape
    finer = np.empty((hours, count, FINER, heights), np.float32)
    finer[:] = table[:, :, None]
    change = table[:, 2:-1] - table[:, 1:-2]
    bend = np.diff(table, 2, axis=1)
    for step in range(1, FINER):
        way = step / FINER
        sag = way * (1 - way) / 6
        finer[:, 1:-2, step] += (
            way * change - sag * (2 - way) * bend[:, :-1] - sag * (1 + way) * bend[:, 1:]
        )
    return finer.reshape(hours, -1, heights)


def _roughness(weight: Array, *tables: Array) -> Array:
    """The error in the box above and beyond each node, over the tolerance, to judge by differences.

    A jump or a corner inside an interval shows at both its ends, or at both the nodes beyond.
    """
    error = np.zeros(weight.shape, np.float32)
    for table in tables:
        along = np.abs(np.diff(table, 4, axis=1))
        ends = np.minimum(along[:, :-1], along[:, 1:])
        np.maximum(ends[:, 1:-1], np.minimum(along[:, :-3], along[:, 3:]), out=ends[:, 1:-1])
        error[:, 2:-3] += ends / 8
    if weight.shape[2] > 1:
        error[..., :-1] = np.fmax(error[..., :-1], error[..., 1:])
        for table in tables:
            up = np.abs(np.diff(table, 2, axis=2))
            up = np.minimum(up[..., :-1], up[..., 1:]) / 4
            error[:, :-1, 1:-2] += np.fmax(up[:, :-1], up[:, 1:])
        weight = np.fmax(weight, np.roll(weight, -1, axis=2))
    return np.asarray(error * np.fmax(weight, np.roll(weight, -1, axis=1)) / _TOLERANCE)
