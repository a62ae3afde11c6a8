"""The plume of one element of an area or a line, in either model. It neither rises nor meanders."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Union

import numpy as np

from ...arrays import Array, Values
from ..aermod.formula import Formula
from ..aermod.plume import AermodPlume
from ..aermod.profiles import Profiles
from ..distributions import SECTOR_SLOPE
from ..gaussian.formula import channels, crosswind_integral
from ..gaussian.plume import Plume
from ..inputs import Stack
from ..options import Physics

NEAREST = 1.01  # m: only elements so far upwind of a receptor count


@dataclass(frozen=True, eq=False)
class GaussianElement:
    """As in ISC3, the ground's elevation plays no part."""

    plume: Plume

    @property
    def physics(self) -> Physics:
        return self.plume.physics

    @property
    def direction(self) -> Array:
        """Degrees that the wind comes from, in each hour."""
        return self.plume.air.wind_direction

    @property
    def fills_sector(self) -> bool:
        """Whether it is even across a sector, whose half-width then stands in for σy."""
        return self.physics.sector_average

    def single(self) -> GaussianElement:
        """In single precision."""
        return GaussianElement(self.plume.single())

    def cut(
        self, hour: Array, distance: Array, relief: Values, hill: Values
    ) -> tuple[Array, Array]:
        """The whole emission's plume summed across the wind, in stacked channels, and its σy [m].

        Hours and distances [m] are two lists, or the first and the last axis of a table. Relief and
        hill height scales [m] count from the element's base.
        """
        plume = self.plume.take(hour)
        section = plume.section(distance)
        shape = np.broadcast(hour, distance).shape
        values = crosswind_integral(plume, section, distance, 0.0)
        width = SECTOR_SLOPE * distance if self.fills_sector else section.sigma_y
        return np.broadcast_to(values, (len(values), *shape)), np.broadcast_to(width, shape)


@dataclass(frozen=True, eq=False)
class AermodElement:
    """The coherent plume of a volume that has no width."""

    formula: Formula
    fills_sector = False

    @classmethod
    def of(cls, stack: Stack, profiles: Profiles, physics: Physics) -> AermodElement:
        volume = replace(stack, initial_sigma_y=0.0)
        return cls(Formula.of(AermodPlume.build(volume, profiles, physics)))

    @property
    def physics(self) -> Physics:
        return self.formula.plume.physics

    @property
    def direction(self) -> Array:
        return self.formula.plume.direction

    def single(self) -> AermodElement:
        dust = self.formula.dust
        return AermodElement(Formula(self.formula.plume.single(), dust and dust.single()))

    def cut(
        self, hour: Array, distance: Array, relief: Values, hill: Values
    ) -> tuple[Array, Array]:
        """As `GaussianElement.cut`."""
        shape = np.broadcast(hour, distance, relief, hill).shape
        values = np.zeros((channels(self.physics), *shape), distance.dtype)
        sigma_y = np.zeros(shape, distance.dtype)
        mixed = self.formula.plume.mixed[hour.ravel()]
        for some in map(np.flatnonzero, (mixed, ~mixed)):
            x, t, h = (
                np.asarray(one)[some] if np.ndim(one) == hour.ndim else one
                for one in (distance, relief, hill)
            )
            for channel in reversed(range(len(values) if some.size else 0)):
                (part,) = self.formula.parts(hour[some], np.asarray(x), t, h, channel)
                values[channel, some], sigma_y[some] = part.crosswind, part.shape.sigma_y
        return values, sigma_y


Element = Union[GaussianElement, AermodElement]
