"""AERMOD's formula for layered hours, with tables of what does not depend on the receptor."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...physics.aermod import spread
from ...physics.aermod.formula import Formula, Part
from ...physics.aermod.plume import AermodPlume
from ...physics.aermod.terrain import dividing_streamline
from .wedges import WIDEST, Surroundings

A_DOUBLING = 32  # distances at which the plume's axis is tabulated
LOW = 20.0  # m of a plume over its base. A lower one is thin, and in the winds near the ground
_SUMMIT_STEP = 4.0  # m
_OVERSHOOT = 192.0  # m by which a lattice's nodes may reach past the ground
_JUMP = 0.02  # of σz, in the rise from one distance to the next
_STREAMLINE_JUMP = 1.0  # m


class LayeredFormula:
    def __init__(self, formula: Formula, hours: Array, around: Surroundings) -> None:
        self.formula, self.hours, plume = formula, hours, formula.plume
        first = math.floor(math.log2(WIDEST * around.radius.min()) * A_DOUBLING) - A_DOUBLING
        last = (math.log2(around.radius.max()) + 0.5) * A_DOUBLING
        self._first = first
        self.distance = (2 ** (np.arange(first, last) / A_DOUBLING)).astype(np.float32)
        axis = spread.layered_axis(plume, hours[:, None], self.distance)
        self.axis = spread.Axis(*np.broadcast_arrays(*axis))
        self._slopes = [np.diff(one, append=one[:, -1:]) for one in self.axis]
        bend = np.abs(np.diff(self.axis.rise, 2))
        self._jumps = np.zeros(self.axis.rise.shape, bool)
        self._jumps[:, 1:-2] = np.minimum(bend[:, :-1], bend[:, 1:]) > (
            _JUMP * self.axis.first_sigma_z[:, 1:-2]
        )
        highest = min(around.hill.max(), around.relief.max() + plume.final_height[hours].max())
        highest = max(float(highest), 0) + _OVERSHOOT
        self._streamlines, self._steps = _streamlines(plume, hours, highest)

    def parts(
        self, rows: Array, distance: Array, relief: Array, hill: Array, channel: int
    ) -> tuple[list[Part], Array]:
        """For a column of positions among the hours. Then where they cannot be trusted."""
        way = np.log2(distance) * A_DOUBLING - self._first
        node = np.floor(way)
        way -= node
        index = node.astype(np.intp) + rows * len(self.distance)
        ends = np.s_[rows[:, 0], int(node.min()) : int(node.max()) + 2]
        here = []
        for table, slopes in zip(self.axis, self._slopes):
            if slopes[ends].any():
                here.append(slopes.take(index, mode="wrap") * way + table.take(index, mode="wrap"))
            else:  # such as a rise that is complete, which spares the formula much work
                here.append(table[ends][:, :1])

        def streamline(hour: Array, summit: Array) -> Array:
            way = np.maximum(summit, 0) / _SUMMIT_STEP
            node = np.floor(way)
            index = node.astype(np.intp) + rows * self._steps.shape[1]
            found = self._steps.take(index, mode="clip") * (way - node)
            found += self._streamlines.take(index, mode="clip")
            if np.isnan(found.max()):
                some = np.isnan(found)
                hour = np.broadcast_to(hour, some.shape)[some]
                found[some] = dividing_streamline(self.formula.plume.profiles, hour, summit[some])
            return np.asarray(found)

        arguments = self.hours[rows], distance, relief, hill, channel
        parts = self.formula.parts(*arguments, spread.Axis(*here), streamline)
        return parts, self._jumps.take(index) if self._jumps[ends].any() else np.array(False)


def _streamlines(plume: AermodPlume, hours: Array, highest: float) -> tuple[Array, Array]:
    """The dividing streamline [m] as hours × summits, and its step to the next.

    That is NaN at a jump, and where it rises through a low plume, which would feel every corner.
    """
    summits = np.arange(0, highest + 3 * _SUMMIT_STEP, _SUMMIT_STEP, dtype=np.float32)
    heights = np.zeros((len(hours), len(summits)), np.float32)
    for some in np.array_split(np.flatnonzero(plume.profiles.stable[hours]), 1 + len(hours) // 20):
        found = dividing_streamline(
            plume.profiles, hours[some].repeat(len(summits)), np.tile(summits, len(some))
        )
        heights[some] = found.reshape(len(some), len(summits))
    steps, bend = np.diff(heights, append=heights[:, -1:]), np.abs(np.diff(heights, 2))
    steps[:, 1:-2][np.minimum(bend[:, :-1], bend[:, 1:]) > _STREAMLINE_JUMP] = np.nan
    steps[(plume.final_height[hours, None] < LOW) & (heights < LOW) & (steps > 0)] = np.nan
    return heights, steps
