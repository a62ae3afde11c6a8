"""Each hour's plume over a ring's distances and kinds of ground, and how far that may be out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array, between
from ...physics.areas.element import NEAREST, Element
from ...physics.distributions import SQRT_TWO_PI
from ...physics.gaussian.formula import channels
from .polar_weights import STEP, STEPS
from .relief_nodes import Grounds

#: Off the axis, a node is less far downwind than the ring. The tables reach in with wider steps.
INNER_NODES, _INNER_STEP = 6, 3
_NODES = np.append(_INNER_STEP * np.arange(-INNER_NODES, 0), np.arange(STEPS + 2))
_LEAST_LOGARITHM = -45.0  # so that no product with a weight underflows, which is slow
_NODES_A_PASS = 60_000
_FAINTEST = 8.0  # q, beyond which a plume's errors do not count


def distances(inner: float) -> Array:
    """Those of a ring's table [m]."""
    return np.asarray(inner * np.exp(STEP * _NODES), np.float32)


class RingTable(NamedTuple):
    """In single precision, and but for the last as hours × kinds of ground × distances.

    At an angle θ off its axis, a plume is weaker by exp(-q - flank q²), with q = narrowness tan²θ.
    """

    inner: float  # m
    axis: Array  # for each channel, the logarithm of the value on the axis times x²
    roughness: Array  # the share by which any channel may be out between the nodes
    narrowness: Array  # about x² / 2σy²
    flank: Array  # for each hour

    @classmethod
    def of(cls, element: Element, inner: float, grounds: Grounds, spacing: Array) -> RingTable:
        """For hours whose bearings are some radians apart."""
        distance, count = distances(inner), len(spacing)
        relief = grounds.reliefs.astype(np.float32)[:, None, None]
        hill = relief + grounds.summits.astype(np.float32)[:, None]
        shape = count, len(grounds.reliefs), len(grounds.summits), len(distance)
        tables = np.empty((channels(element.physics) + 2, *shape), np.float32)
        axis, (roughness, narrowness), flank = tables[:-2], tables[-2:], np.empty_like(spacing)
        step = max(_NODES_A_PASS // (grounds.count * len(distance)), 1)
        for first in range(0, count, step):
            some = slice(first, first + step)
            hours = np.arange(count)[some, None, None, None]
            values, sigma_y = element.cut(hours, distance, relief, hill)
            sigma_y = sigma_y[:, :, :1]  # which no hill changes
            on_axis = _logarithm(values * (distance * distance / (SQRT_TWO_PI * sigma_y)))
            roughness[some] = np.minimum(
                _roughness(on_axis, -1, _NODES, 1)
                + _roughness(on_axis, -2, grounds.summits)
                + _roughness(on_axis, -3, grounds.reliefs),
                1,
            ).max(axis=0)
            gain, narrowness[some], flanks = _sharpened(
                on_axis[0], (distance / sigma_y) ** 2 / 2, spacing[hours] ** 2 / 3
            )
            axis[:, some] = on_axis + gain
            flank[some] = flanks[..., INNER_NODES:].mean(axis=(1, 2, 3))
        tables = tables.reshape(len(tables), count, -1)
        return cls(inner, tables[:-2], tables[-2], tables[-1], flank)

    def read(self, hours: Array, kind: Array, step: Array, angle: Array, edges: Array) -> Array:
        """The value times r² at angles off the axis [radians], as channels × hours × nodes.

        The channels' errors follow them. `edges` times q² is each hour's from the splines.
        """
        cosine = np.maximum(np.cos(angle), 0.01)
        shrink = np.log(cosine)
        downwind = step.astype(np.float32) + shrink * (1 / STEP)
        position = np.maximum(downwind, downwind * (1 / _INNER_STEP)) + INNER_NODES
        position = between(position, 0, len(_NODES) - 1.001)
        node = np.floor(position)
        way, index = position - node, node.astype(np.intp)
        index += hours[:, None] * self.narrowness.shape[1] + kind * len(_NODES)

        def between_nodes(table: Array) -> Array:
            lower = table.take(index, mode="wrap")
            return np.asarray(lower + way * (table.ravel()[1:].take(index, mode="wrap") - lower))

        q = between_nodes(self.narrowness) * (1 / (cosine * cosine) - 1)
        fall = q * (1 + self.flank[hours, None] * q) + 2 * shrink
        exponent = np.stack([between_nodes(channel) - fall for channel in self.axis])
        values = np.exp(np.maximum(exponent, _LEAST_LOGARITHM)) * (exponent > _LEAST_LOGARITHM + 1)
        if self.inner < 16 * NEAREST:  # a node stands for a step, of which only a part may count
            values *= between(downwind + (0.5 + math.log(self.inner / NEAREST) / STEP), 0, 1)
        error = self.roughness.take(index + (way > 0.5), mode="wrap")
        if edges.any():
            error += edges[:, None] * q * q
        return np.concatenate([values, values * (error * (q < _FAINTEST))])


def _sharpened(axis: Array, narrowness: Array, variance: Array) -> tuple[Array, Array, Array]:
    """The splines widen a plume by a variance [radians²], which is taken out beforehand.

    Round a circle, the plume's logarithm falls by about a θ² + b θ⁴, partly because x shrinks.
    This gives what to add to the axis's logarithm, the new narrowness, and the flank.
    """
    growth, narrowing = (
        np.gradient(one, _NODES * STEP, axis=-1).astype(np.float32) for one in (axis, narrowness)
    )
    a = np.maximum(narrowness + growth / 2 - 1, 0)
    b = np.maximum(a * (2 / 3) - narrowing / 2, 0)
    ratio = 1 / np.maximum(1 - 2 * variance * a, 0.5)
    cube, gained = ratio * ratio * ratio, a * (ratio - 1)
    sharper = np.maximum(narrowness + gained - 6 * b * variance * cube, narrowness / 2)
    flank = np.maximum(b * (cube * ratio - 1) - gained * (2 / 3), 0) / (sharper * sharper)
    return np.log(ratio) / 2, sharper, flank


def _logarithm(values: Array) -> Array:
    return np.asarray(np.log(np.maximum(values, math.exp(_LEAST_LOGARITHM)), dtype=np.float32))


def _roughness(logarithm: Array, axis: int, nodes: Array, width: float | None = None) -> Array:
    """The share by which a straight line from each node may miss, along one axis of a table.

    The lines span the nodes' own gaps, or some other width. A curve or a corner between two nodes
    bends the table at both of them, and a jump bends it opposite ways.
    """
    if len(nodes) < 2:
        return np.zeros((), np.float32)
    table = np.moveaxis(logarithm, axis, 0)
    gap = np.diff(nodes).astype(np.float32).reshape(-1, *[1] * (table.ndim - 1))
    slope = np.diff(table, axis=0) / gap
    error = np.square(slope * (width or gap)) / 8
    if len(nodes) > 2:
        bend = np.diff(slope, axis=0)
        bend = np.concatenate([bend[:1], bend, bend[-1:]])
        least = np.minimum(np.abs(bend[:-1]), np.abs(bend[1:])) * gap
        error += least * np.where(bend[:-1] * bend[1:] < 0, np.float32(0.5), np.float32(0.125))
    error *= gap > 0.005  # nodes are so close only on either side of a known jump
    error = np.concatenate([error[:1], error, error[-1:]])
    return np.moveaxis(np.maximum(error[:-1], error[1:]), 0, axis)
