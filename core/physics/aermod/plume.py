"""One source's plume in some hours: all that does not depend on the receptor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..inputs import Air, PerHour, Stack
from ..options import Physics
from .plume_rise import Release, final_stable_rise, gradual_stable_rise, penetration
from .profiles import Profiles

_HIGHEST_STEERING = 4000.0  # m
#: The rise's own turbulence spreads a plume by this share of the rise.
_SPREAD_BY_RISE = 0.4 / 2**0.5


@dataclass(frozen=True, eq=False)
class AermodPlume(PerHour):
    """An hour is *mixed* if it is convective and the release is under the mixing height.

    The plume then has a direct, an indirect and a penetrated part. In all other hours it is
    *layered*: one Gaussian in stable air.
    """

    stack: Stack
    physics: Physics
    profiles: Profiles
    release: Release
    mixed: Array
    final_rise: Array  # m
    rise_distance: Array  # m at which that is reached
    penetrated_share: Array  # of the emission; 0 in layered hours
    penetrated_rise: Array  # m
    direction: Array  # degrees that the wind at the plume's height comes from

    @classmethod
    def build(cls, stack: Stack, profiles: Profiles, physics: Physics) -> AermodPlume:
        release, hours = Release.of(stack, profiles), np.arange(len(profiles.air))
        mixed = ~profiles.stable & (stack.height < profiles.mixing_height)
        rise, distance, share, through = np.zeros((4, len(hours)))
        if not stack.is_volume:
            distance = release.buoyant_distance.copy()
            rise = release.bent_over(hours, distance)
            rise[~mixed], distance[~mixed] = final_stable_rise(release, profiles, hours[~mixed])
            share, through = penetration(
                release, profiles, hours, profiles.inversion_gradient, release.wind
            )
        steering = profiles.every_hour(np.minimum(stack.height + rise / 2, _HIGHEST_STEERING))
        direction = profiles.direction.at(steering) % 360
        return cls(
            stack,
            physics,
            profiles,
            release,
            mixed,
            rise,
            distance,
            share * mixed,
            through,
            direction,
        )

    @property
    def air(self) -> Air:
        return self.profiles.air

    @property
    def wind(self) -> Array:
        """At the release [m/s]."""
        return self.release.wind

    @property
    def final_height(self) -> Array:
        """Of the plume's mass [m], once it has risen."""
        return self.height(np.arange(len(self.mixed)), self.final_rise)

    def height(self, hour: Array, rise: Array) -> Array:
        """Of the plume's mass [m] over flat ground, after a rise [m]."""
        start, share = self.release.height[hour], self.penetrated_share[hour]
        risen = start + np.minimum(rise, self.final_rise[hour])
        risen = np.where(
            self.mixed[hour], np.minimum(risen, self.profiles.mixing_height[hour]), risen
        )
        return np.asarray((1 - share) * risen + share * (start + self.penetrated_rise[hour]))

    def layered_rise(self, hour: Array, distance: Array) -> Array:
        """The rise [m] at distances [m] in layered hours. A volume's has only the hours' shape."""
        if self.stack.is_volume:
            return np.asarray(self.final_rise[hour])
        hour, distance = np.broadcast_arrays(hour, distance)
        rise, rising = self.final_rise[hour], distance < self.rise_distance[hour]
        if rising.any():
            arguments = hour[rising], distance[rising], rise[rising]
            rise[rising] = gradual_stable_rise(self.release, self.profiles, *arguments)
        return np.asarray(rise)

    def mixed_rise(self, hour: Array, distance: Array) -> Array:
        """The direct plume's rise [m], which never levels off."""
        return self.release.bent_over(hour, distance) * (not self.stack.is_volume)

    def own_variances(self, rise: Array) -> tuple[Array, Array]:
        """What a rise [m] or the source's size adds to σy² and σz² [m²]."""
        variance = (_SPREAD_BY_RISE * rise) ** 2
        if self.stack.initial_sigma_y is None:
            return variance, variance
        return variance + self.stack.initial_sigma_y**2, variance + self.stack.initial_sigma_z**2
