"""The kinds of ground for which AERMOD's plumes are worked out, to interpolate between."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Array, between
from ...physics.aermod.spread import NEAR_GROUND
from ...physics.inputs import Stack
from ...physics.options import Physics
from ...physics.particles import REFERENCE_HEIGHT

_FINEST = 0.17  # of the thinnest plume's σz
#: Of the distance from the plume. Under the source's base there are no jumps.
_GROWTH_BELOW, _GROWTH_ABOVE = 0.2, 0.05
_HIGHEST = 10_000.0  # m
ASTRIDE = 0.004  # m. Nodes are closer only on either side of a jump, and nothing lies between those
_MOST_STEPS, _MOST_SUMMITS = 120, 4  # over the release height


class Grounds(NamedTuple):
    """Each relief with each summit is a kind of ground. They are numbered relief by relief."""

    reliefs: Array  # m of a receptor above the source's base, in order
    summits: Array  # m of its hill above it, in order

    @property
    def kinds(self) -> int:
        return len(self.reliefs) * len(self.summits)

    def shared_out(self, relief: Array, hill: Array) -> tuple[Array, Array, Array]:
        """Places [m] between the kinds, as lists of a place, a kind and the share that it takes."""
        if self.kinds == 1:
            return np.arange(len(relief)), np.zeros(len(relief), int), np.ones(len(relief))
        row, by_row = _neighbours(relief, self.reliefs)
        column, by_column = _neighbours(hill - relief, self.summits)
        kinds = (row[:, None] * len(self.summits) + column).ravel()
        shares = (by_row[:, None] * by_column).ravel()
        some = np.flatnonzero(shares > 1e-6)
        return some % len(relief), kinds[some], shares[some]


LEVEL = Grounds(np.zeros(1), np.zeros(1))


class ReliefNodes:
    """They are closest where a receptor is level with the source's base or with the release.

    A hill counts only up to the release height above the receptor, so it needs few nodes.
    """

    def __init__(self, stack: Stack, physics: Physics, distance: float) -> None:
        """For plumes that have gone at least some distance [m]."""
        thinnest = math.hypot(stack.initial_sigma_z, 0.04 * distance**0.73)  # on a still night
        finest = _FINEST * thinnest
        below, above = (
            finest / rate * np.expm1(rate * np.arange(math.log1p(_HIGHEST * rate / finest) / rate))
            for rate in (_GROWTH_BELOW, _GROWTH_ABOVE)
        )
        steps = min(math.ceil(stack.height / finest), _MOST_STEPS)
        heights = np.concatenate(
            [-below, np.linspace(0, stack.height, steps + 1), stack.height + above]
        )
        poles = [physics.receptor_height] + [REFERENCE_HEIGHT] * bool(physics.particles)
        reliefs = np.append(heights - poles[0], 0.0)
        # A low plume takes other winds to a receptor that is low too, so its values jump there.
        for jump in {NEAR_GROUND - pole for pole in poles if stack.height <= NEAR_GROUND}:
            astride = jump - ASTRIDE / 4, jump + ASTRIDE / 4
            reliefs = np.append(reliefs[np.abs(reliefs - jump) > 2 * ASTRIDE], astride)
        self._reliefs = np.unique(reliefs.round(4))
        summits = min(math.ceil(stack.height / (2 * finest)), _MOST_SUMMITS)
        self._summits = np.linspace(0, stack.height, summits + 1)

    def position(self, relief: Array) -> Array:
        """Among the nodes, as fractional numbers."""
        return _position(relief, self._reliefs)

    def summit_position(self, height: Array) -> Array:
        """The same for a hill's height above a receptor [m]."""
        return _position(height, self._summits)

    def covering(self, lowest: Array, highest: Array) -> Grounds:
        """The kinds for some ranges of relief [m], and two beyond to tell how smooth it is."""
        if not (lowest.any() or highest.any()):
            return LEVEL
        count = len(self._reliefs)
        first, stop = (
            np.bincount(between(self.position(end) + beyond, 0, count).astype(int), None, count + 1)
            for end, beyond in ((lowest, -2), (highest, 4))
        )
        return Grounds(self._reliefs[np.cumsum(first - stop)[:-1] > 0], self._summits)


def _position(values: Array, nodes: Array) -> Array:
    return np.asarray(np.interp(values, nodes, np.arange(len(nodes))))


def _neighbours(values: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes on either side of some values, and their shares."""
    position = _position(values, nodes)
    node = position.astype(int)
    way, gap = position - node, np.diff(nodes, append=np.inf)[node]
    way = np.where(gap < ASTRIDE, way > 0.5001, way)
    return np.stack([node, node + 1]), np.stack([1 - way, way])
