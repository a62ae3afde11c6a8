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
from .relief_nodes import ASTRIDE, Grounds

#: Off the axis, a node is less far downwind than the ring. The tables reach in with wider steps.
INNER_NODES, _INNER_STEP = 6, 3
_NODES = np.append(_INNER_STEP * np.arange(-INNER_NODES, 0), np.arange(STEPS + 2))
_LEAST_LOGARITHM = -45.0  # so that no product with a weight underflows, which is slow
_NODES_A_PASS = 60_000
_ROUGHEST = 25.0  # the logarithm of a jump, at most
_FAINTEST = 8.0  # q, beyond which a plume's errors do not count


def distances(inner: float) -> Array:
    """Those of a ring's table [m]."""
    return np.asarray(inner * np.exp(STEP * _NODES), np.float32)


class RingTable(NamedTuple):
    """In single precision, as hours × nodes, which are kinds of ground × distances.

    At an angle θ off its axis, a plume is weaker by exp(-q - flank q²), with q = narrowness tan²θ.
    Between the nodes, the share of it that may be wrong is roughness + flank_roughness q².
    """

    inner: float  # m
    axis: list[Array]  # for each channel, the logarithm of the value on the axis times x²
    narrowness: Array  # about x² / 2σy²
    roughness: Array
    flank: Array  # hours × 1
    flank_roughness: Array  # hours × kinds

    @classmethod
    def of(
        cls, element: Element, inner: float, grounds: Grounds, spacing: Array, edges: Array
    ) -> RingTable:
        """Each hour's bearings are some radians apart, which adds `edges` to flank_roughness."""
        distance, count = distances(inner), len(spacing)
        relief = grounds.reliefs.astype(np.float32)[:, None, None]
        hill = relief + grounds.summits.astype(np.float32)[:, None]
        shape = count, len(grounds.reliefs), len(grounds.summits), len(distance)
        axis = np.empty((channels(element.physics), *shape), np.float32)
        narrowness, roughness = np.empty((2, *shape), np.float32)
        flank, flank_roughness = np.empty(count, np.float32), np.empty(shape[:3], np.float32)
        step = max(_NODES_A_PASS // (grounds.kinds * len(distance)), 1)
        for first in range(0, count, step):
            some = slice(first, first + step)
            hours = np.arange(count)[some, None, None, None]
            values, sigma_y = element.cut(hours, distance, relief, hill)
            sigma_y = sigma_y[:, :, :1]  # which no hill changes
            on_axis = _logarithm(values * (distance * distance / (SQRT_TWO_PI * sigma_y)))
            narrow = (distance / sigma_y) ** 2 / 2
            gain, narrowness[some], flanks = _sharpened(
                on_axis[0, :, :, :1], narrow, spacing[hours] ** 2 / 3
            )
            axis[:, some] = on_axis + gain
            flank[some] = flanks[..., INNER_NODES:].mean(axis=(1, 2, 3))
            error = _roughness(on_axis, -3, grounds.reliefs) + _roughness(on_axis, -1, _NODES, 1)
            error = (error + _roughness(on_axis, -2, grounds.summits)).max(axis=0)
            if edges.any():  # as at 2 σy from the axis
                error += 2 * _roughness(np.log(narrow), -1, _NODES, 1)
            roughness[some] = np.expm1(np.minimum(error, _ROUGHEST))
            flank_roughness[some] = _roughness(np.log(narrow[..., -1]), 1, grounds.reliefs)
        return cls(
            inner,
            list(axis.reshape(len(axis), count, -1)),
            narrowness.reshape(count, -1),
            roughness.reshape(count, -1),
            flank[:, None],
            flank_roughness.reshape(count, -1) + edges[:, None],
        )

    def read(self, hours: Array, kind: Array, step: Array, angle: Array) -> tuple[Array, Array]:
        """The value times r² at angles off the axis [radians], as channels × hours × nodes.

        Then the share of it that may be wrong, as hours × nodes.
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
        fall = q * (1 + self.flank[hours] * q) + 2 * shrink
        exponent = np.stack([between_nodes(channel) - fall for channel in self.axis])
        values = np.exp(np.maximum(exponent, _LEAST_LOGARITHM)) * (exponent > _LEAST_LOGARITHM + 1)
        if self.inner < 16 * NEAREST:  # a node stands for a step, of which only a part may count
            values *= between(downwind + (0.5 + math.log(self.inner / NEAREST) / STEP), 0, 1)
        error = self.roughness.take(index + (way > 0.5), mode="wrap")
        error += self.flank_roughness[hours].take(kind, axis=1) * q * q
        return values, error * (q < _FAINTEST)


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
    """How far a straight line from each node may miss a logarithm, along one axis of its table.

    The lines span the nodes' own gaps, or some other width. Where there is a corner or a jump
    between two nodes, the table bends otherwise at both than at their neighbours.
    """
    if logarithm.shape[axis] < 2:
        return np.zeros((), np.float32)
    table = np.ascontiguousarray(np.moveaxis(logarithm, axis, 0))
    gap = np.diff(nodes).astype(np.float32).reshape(-1, *[1] * (table.ndim - 1))
    slope = np.diff(table, axis=0) / gap
    error = np.square(slope * (width or gap)) / 8
    if len(nodes) > 3:
        bend = np.diff(slope, axis=0) / ((gap[1:] + gap[:-1]) / 2)
        change = _padded(_padded(np.abs(np.diff(bend, axis=0))))
        bend = _padded(bend)
        least = np.copysign(np.minimum(np.abs(bend[:-1]), np.abs(bend[1:])), bend[1:])
        error = np.abs(error + least * (gap * gap / 8))
        error += np.minimum(change[:-2], change[2:]) * (gap * gap / 2)
    error = _padded(error * (gap >= ASTRIDE))
    return np.moveaxis(np.maximum(error[:-1], error[1:]), 0, axis)


def _padded(table: Array) -> Array:
    return np.concatenate([table[:1], table, table[-1:]])
