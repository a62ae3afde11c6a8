"""From a plume to what arrives at a receptor.

A plume is partly coherent, a Gaussian across the wind, and partly meanders evenly all round the
source. Results are stacked as in `gaussian.formula`: [g/m³] and, for particles, [g/m²/s].
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Union

import numpy as np

from ...arrays import Array, Values
from ...units import DAY
from ..distributions import gaussian_density
from ..gaussian.formula import CONCENTRATION, DECAY, DEPOSITION, channels
from ..particles import REFERENCE_HEIGHT
from . import spread
from .dust import Dust
from .plume import AermodPlume
from .profiles import Flow
from .terrain import dividing_streamline, level_share

NEAREST = 1.0  # m: nothing is computed closer to the source
#: The coherent plume is left out this many σy from its axis, where the meander far outweighs it.
_WIDEST_IN_SIGMAS = 8.0

Shape = Union[spread.Layer, spread.MixedLayer]
Streamline = Callable[[Array, Array], Array]  # its height [m], from hours and hills [m]


class Part(NamedTuple):
    """The main or the penetrated part of a plume, at some distances from the source."""

    shape: Shape
    share: Values  # of the emission
    level: Values  # the weight of the state that stays level
    crosswind: Array  # what arrives, summed across the wind: [g/m²], or [g/m/s] of deposition


@dataclass(frozen=True, eq=False)
class Formula:
    """Relief and hill height scales [m] count from the source's base."""

    plume: AermodPlume
    dust: Dust | None = None

    @classmethod
    def of(cls, plume: AermodPlume) -> Formula:
        return cls(plume, Dust.of(plume) if plume.physics.particles else None)

    def at_receptors(
        self, hour: Array, along: Array, across: Array, relief: Array, hill: Array
    ) -> tuple[Array, Array]:
        """What arrives, and the plume's height [m] over the ground, which is NaN off to the side.

        The arguments are lists of one length. Offsets [m] are in the plume's own direction.
        """
        stack = self.plume.stack
        values = np.zeros((channels(self.plume.physics), len(hour)), along.dtype)
        height = np.full(len(hour), np.nan)
        radius = np.hypot(along, across)
        outside = radius >= max(stack.inner_radius, NEAREST)
        mixed = self.plume.mixed[hour]
        for some in map(np.flatnonzero, (outside & mixed, outside & ~mixed)):
            for channel in range(len(values) if some.size else 0):
                ring = self.parts(hour[some], radius[some], relief[some], hill[some], channel)
                weight = meander_weight(ring, radius[some])
                total = weight * sum(part.crosswind for part in ring) / (2 * math.pi * radius[some])
                widest = _WIDEST_IN_SIGMAS * np.maximum(
                    ring[0].shape.sigma_y, ring[-1].shape.sigma_y
                )
                near = np.flatnonzero((along[some] >= NEAREST) & (np.abs(across[some]) < widest))
                if near.size:
                    own = some[near]
                    parts = self.parts(hour[own], along[own], relief[own], hill[own], channel)
                    total[near] += (1 - weight[near]) * coherent(parts, across[own])
                    if channel == CONCENTRATION:
                        height[own] = self.over_ground(hour[own], parts[0], relief[own])
                values[channel, some] = total
        return values, height

    def parts(
        self,
        hour: Array,
        distance: Array,
        relief: Values,
        hill: Values,
        channel: int = CONCENTRATION,
        axis: spread.Axis | None = None,
        streamline: Streamline | None = None,
    ) -> list[Part]:
        """The main part and any penetrated one, for hours that are all mixed or all layered.

        The arguments broadcast. The last two are short cuts to what would be worked out here.
        """
        plume, flagpole = self.plume, self.flagpole(channel)
        z, hilly = relief + flagpole, bool(np.any(relief))
        level: Values = 0.5
        shapes: list[tuple[Shape, Values]]
        if plume.mixed[hour.flat[0]]:
            through = plume.penetrated_share[hour]
            shapes = [(spread.direct(plume, hour, distance, z), 1 - through)]
            if through.any():
                shapes.append((spread.penetrated(plume, hour, distance, z), through))
        else:
            layer = spread.layered(plume, hour, distance, z, axis)
            shapes = [(layer, 1.0)]
            if hilly and np.any(hill > 0):
                summit = np.minimum(hill, relief + layer.height) * plume.profiles.stable[hour]
                dividing = (streamline or self._streamline)(hour, summit)
                level = level_share(dividing, layer.height, layer.sigma_z, layer.lid)

        strength = (plume.stack.emission * plume.air.emission_factor)[hour]
        if channel == CONCENTRATION:
            strength = strength * plume.physics.averaging_factor
        if plume.physics.half_life is not None:
            wind = shapes[0][0].flow.wind
            if len(shapes) > 1:
                wind = np.where(shapes[0][1] == 0, plume.wind[hour], wind)
            strength = strength * np.exp(-DECAY / plume.physics.half_life * distance / wind)

        found = []
        for number, (shape, share) in enumerate(shapes):

            def density(sinking: Values = 0.0, shape: Shape = shape) -> Array:
                following = shape.density(flagpole, sinking)
                return (
                    following + level * (shape.density(z, sinking) - following)
                    if hilly
                    else following
                )

            if self.dust is None:
                arriving = density()
            else:
                arriving = self.dust.arriving(
                    number, hour, distance, shape.flow.wind, density, channel
                )
            found.append(Part(shape, share, level, strength * share * arriving / shape.flow.wind))
        return found

    def flagpole(self, channel: int) -> float:
        """The height [m] over the ground at which a channel is worked out."""
        return REFERENCE_HEIGHT if channel == DEPOSITION else self.plume.physics.receptor_height

    def over_ground(self, hour: Array, main: Part, relief: Values) -> Array:
        """The plume's height [m] over the ground, weighted between its two states."""
        height = self.plume.height(hour, main.shape.rise)
        return np.asarray(height - main.level * np.minimum(relief, height))

    def _streamline(self, hour: Array, summit: Array) -> Array:
        hour, summit = np.broadcast_arrays(hour, summit)
        heights, some = np.zeros(summit.shape, summit.dtype), summit > 0
        heights[some] = dividing_streamline(self.plume.profiles, hour[some], summit[some])
        return heights


def coherent(parts: list[Part], across: Array) -> Array:
    """What the parts would bring to an offset [m] from the axis, if nothing meandered."""
    return np.asarray(
        sum(one.crosswind * gaussian_density(across, one.shape.sigma_y) for one in parts)
    )


def meander_weight(parts: list[Part], radius: Array) -> Array:
    """The share of a plume that meanders, from its parts at a radius [m]."""
    return np.asarray(sum(part.share * _meandering(part.shape.flow, radius) for part in parts))


def _meandering(flow: Flow, radius: Array) -> Array:
    """The share of the wind's energy that is random. Within about a day, all of it is."""
    energy, random = flow.wind**2, 2 * flow.sigma_v**2
    forgotten = -np.expm1(radius / (-DAY * flow.wind))
    return np.asarray(
        np.minimum((random + np.maximum(energy - random, 0.01) * forgotten) / energy, 1)
    )
