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
_GROWTH = 0.05  # of the distance from the plume
_HIGHEST = 10_000.0  # m
_MOST_STEPS, _MOST_SUMMITS = 120, 4  # over the release height


class Grounds(NamedTuple):
    """Each relief with each summit is a kind of ground. They are numbered relief by relief."""

    reliefs: Array  # m of a receptor above the source's base, in order
    summits: Array  # m of its hill above it, in order

    @property
    def count(self) -> int:
        return len(self.reliefs) * len(self.summits)

    def shared_out(self, relief: Array, hill: Array) -> tuple[Array, Array, Array]:
        """Places [m] between the kinds, as lists of a place, a kind and the share that it takes."""
        if self.count == 1:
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
        count = math.log1p(_HIGHEST * _GROWTH / finest) / _GROWTH
        away = finest / _GROWTH * np.expm1(_GROWTH * np.arange(count + 1))
        steps = min(math.ceil(stack.height / finest), _MOST_STEPS)
        heights = np.concatenate(
            [-away, np.linspace(0, stack.height, steps + 1), stack.height + away]
        )
        poles = [physics.receptor_height] + [REFERENCE_HEIGHT] * bool(physics.particles)
        # A low plume takes other winds to a receptor that is low too, so its values jump there.
        jumps = [NEAR_GROUND - pole + side for pole in poles for side in (-1e-3, 1e-3)]
        jumps *= stack.height <= NEAR_GROUND
        self._reliefs = np.unique(np.round([*(heights - poles[0]), 0.0, *jumps], 4))
        summits = min(math.ceil(stack.height / (2 * finest)), _MOST_SUMMITS)
        self._summits = np.linspace(0, stack.height, summits + 1)

    def position(self, relief: Array) -> Array:
        """Among the nodes, as fractional numbers."""
        return _position(relief, self._reliefs)

    def covering(self, lowest: Array, highest: Array) -> Grounds:
        """The kinds for some ranges of relief [m], and one beyond to tell how smooth they are."""
        if not (lowest.any() or highest.any()):
            return LEVEL
        count = len(self._reliefs)
        first, stop = (
            np.bincount(between(self.position(end) + beyond, 0, count).astype(int), None, count + 1)
            for end, beyond in ((lowest, -1), (highest, 3))
        )
        return Grounds(self._reliefs[np.cumsum(first - stop)[:-1] > 0], self._summits)


def _position(values: Array, nodes: Array) -> Array:
    return np.asarray(np.interp(values, nodes, np.arange(len(nodes))))


def _neighbours(values: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes on either side of some values, and their shares."""
    position = _position(values, nodes)
    node = np.floor(position).astype(int)
    return np.stack([node, node + 1]), np.stack([node + 1 - position, position - node])
