"""Layered plumes in hills, which are too thin for tables over the receptor's height.

The coherent plume is the formula's, in single precision and only within its wedge. Its fringe and
the meander are the formula's on a lattice of radius, relief and hill height, which is closer where
plumes are thin, and in the hours in which much of the plume meanders.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Array
from ...physics.aermod import spread
from ...physics.aermod.formula import coherent, meander_weight
from ...physics.aermod.height_tables import Place
from ...physics.aermod.plume import AermodPlume
from ...physics.distributions import SQRT_TWO_PI, bell
from ..kernels.kernel import Method
from ..tabulated.plume_tables import LEAST_LOGARITHM
from .lattice import Lattice
from .layered import A_DOUBLING, LOW, LayeredFormula
from .wedges import WIDEST, Surroundings, Wedges, core, reach, wider_than_wedges

#: Hours are grouped by the share that meanders. Each group has so many radii in a doubling, and
#: heights so many σz apart.
_GROUPS = ((0.1, 6, 0.7), (0.4, 12, 0.4), (math.inf, 16, 0.25))
_FOR_MEANDER = 32, 0.0625  # the same, where a result may be made of it alone
_FINEST, _COARSEST = 0.0625, 64.0  # m between heights
_CLOSE = 200.0  # m from the source
_NODES_A_PASS = 24_000


class InHills:
    """One channel, in some of those hours."""

    def __init__(
        self,
        layered: LayeredFormula,
        rows: Array,
        group: int,
        channel: int,
        around: Surroundings,
        method: Method,
    ) -> None:
        self._layered, self._rows, self._channel, self._around = layered, rows, channel, around
        fineness = _FOR_MEANDER if method.meander_counts else _GROUPS[group][1:]
        plume, flagpole = layered.formula.plume, layered.formula.flagpole(channel)
        (radius, relief, hill), self._lattice = _lattice(layered, rows, *fineness, around, flagpole)
        crosswind, meandering, sigma_y, lid = np.empty((4, len(rows), len(radius)), np.float32)
        step = max(_NODES_A_PASS // len(radius), 1)
        for start in range(0, len(rows), step):
            some = slice(start, start + step)
            parts, _ = layered.parts(rows[some, None], radius, relief, hill, channel)
            meandering[some], crosswind[some] = meander_weight(parts, radius), parts[0].crosswind
            sigma_y[some], lid[some] = parts[0].shape.sigma_y, parts[0].shape.lid
        ring, self._coherent = meandering * crosswind / (2 * math.pi * radius), 1 - meandering
        self._over_lid = None  # the result jumps there
        if method.meander_counts or method.ranked:
            self._over_lid = np.array((relief + flagpole > lid).T, np.float32, order="C")
        self._ring = np.ascontiguousarray(np.maximum(ring, math.exp(LEAST_LOGARITHM)).T)
        radii, starts = np.unique(radius, return_index=True)
        widest = np.maximum.reduceat(sigma_y, starts, axis=1)
        direction = plume.direction[layered.hours[rows]]
        self._wedges = Wedges(
            around, direction, radii, reach(method) * widest, core(method) * widest
        )
        nearer = widest[:, np.searchsorted(radii, WIDEST * radii)]
        share = np.maximum.reduceat(self._coherent, starts, axis=1)
        #: For each hour, the radius [m] within which the plume is too wide.
        self._wide = (wider_than_wedges(share, radii, nearer) * radii).max(axis=1)
        self._spread, self._on_axis = (
            sigma_y / radius,
            crosswind / (SQRT_TWO_PI * sigma_y) * self._coherent,
        )
        # The result also jumps where a low plume rises out of the air near the ground.
        height = plume.release.height[layered.hours[rows], None] + layered.axis.rise[rows]
        self._rising, node = np.nonzero(np.diff(height > spread.NEAR_GROUND))
        margin = 2 ** (1 / fineness[0])
        self._band = (
            layered.distance[node, None] / margin,
            layered.distance[node + 1, None] * margin,
        )
        self._low = around.relief + flagpole <= spread.NEAR_GROUND

    def fill(self, tile: int, out: Array, gappy: Array) -> None:
        """As `Tables.fill`."""
        around, cells = self._around, self._around.tiles[tile]
        self._lattice.spread(self._ring, cells, out)
        radius, relief, hill = around.radius[cells], around.relief[cells], around.hill[cells]
        if self._over_lid is not None:
            self._lattice.spread(self._over_lid, cells, over := np.empty_like(out))
            astride = np.abs(over - 0.5) < 0.499
            out[astride], gappy[astride.any(axis=1)] = np.nan, True
        if (wide := np.flatnonzero(self._wide > radius.min())).size:
            row, cell = np.nonzero(radius < self._wide[wide, None])
            out[wide[row], cell], gappy[wide] = np.nan, True
        if self._rising.size and radius.min() < self._band[1].max():
            near, far = self._band
            row, cell = np.nonzero((near < radius) & (radius < far) & self._low[cells])
            out[self._rising[row], cell], gappy[self._rising[row]] = np.nan, True
        for rows, cosine, fringe in self._wedges.at(tile):
            sine = np.sqrt(np.maximum(1 - cosine * cosine, 0))
            if fringe:
                spread_angle = self._lattice.in_hours(self._spread, rows, cells) * cosine
                on_axis = self._lattice.in_hours(self._on_axis, rows, cells) / cosine
                out[rows] += on_axis * bell(sine, spread_angle)
                continue
            parts, jumps = self._layered.parts(
                self._rows[rows, None], radius * cosine, relief, hill, self._channel
            )
            values = coherent(parts, radius * sine)
            values *= self._lattice.in_hours(self._coherent, rows, cells)
            values[jumps] = np.nan
            gappy[rows] |= np.isnan(values.max())
            out[rows] += values


def groups_of(plume: AermodPlume, hours: Array) -> Array:
    """Each hour's group."""
    flow = plume.profiles.at(Place.of(hours, plume.final_height[hours]))
    share = 2 * (flow.sigma_v / flow.wind) ** 2
    return np.searchsorted([most for most, _, _ in _GROUPS], share)


def _lattice(
    layered: LayeredFormula,
    rows: Array,
    a_doubling: int,
    in_sigmas: float,
    around: Surroundings,
    flagpole: float,
) -> tuple[tuple[Array, Array, Array], Lattice]:
    """The nodes' radii, relief and hill heights [m], in the order of the radii."""
    plume, axis = layered.formula.plume, layered.axis
    every = slice(None, None, A_DOUBLING // 4)
    sigma = axis.first_sigma_z[rows, every, None]
    height = (plume.release.height[layered.hours[rows], None] + axis.rise[rows, every])[..., None]
    z = around.relief + flagpole
    node = np.searchsorted(layered.distance[every], around.radius) - 1
    # Close to the source, no hour's plume has yet come down to outweigh the others' faint tails.
    apart = np.where(layered.distance[every, None] < _CLOSE, in_sigmas / 2, in_sigmas)
    settling = max(speed for _, speed in dust.sizes) if (dust := layered.formula.dust) else 0.0
    time = layered.distance[every, None] / plume.wind[layered.hours[rows], None, None]
    sunk = np.minimum(settling * time, height) / 2
    step = _steps(z, node, height - sunk, 3 * sigma + sunk, apart * sigma, min(2 * in_sigmas, 0.5))
    if height.min() < LOW:  # its wind is that near the ground, which changes fast with height
        step = np.where(z > 0, np.minimum(step, 2 << np.log2(1 + z.clip(0)).astype(np.intp)), step)
    # A still lower plume's result jumps at one height of receptor, where the lattice is parted.
    parted = bool(height.min() <= spread.NEAR_GROUND)
    if parted:
        z = np.where(z > spread.NEAR_GROUND, z - spread.NEAR_GROUND + 2 * _COARSEST, z)

    position = np.log2(around.radius) * a_doubling
    first, lowest = math.floor(position.min()), math.floor(z.min() / _COARSEST) * _COARSEST
    excess = np.minimum(
        around.hill - around.relief, 2 * _COARSEST * math.ceil(height.max() / (2 * _COARSEST))
    )
    shape = (
        int(position.max()) - first + 2,
        int((z.max() - lowest + 2 * _COARSEST) / _FINEST),
        int((excess.max() + 4 * _COARSEST) / _FINEST),
    )
    lattice = Lattice.of(
        [position - first, (z - lowest) / (step * _FINEST), excess / (2 * step * _FINEST)],
        [shape[1] * shape[2], step * shape[2], 2 * step],
    )
    used, corners = np.unique(lattice.corners, return_inverse=True)
    ring, level, excess = np.unravel_index(used, shape)
    radius, z = 2 ** ((ring + first) / a_doubling), level * _FINEST + lowest
    if parted:
        z = np.where(z > _COARSEST, z - 2 * _COARSEST + 1.001 * spread.NEAR_GROUND, z - 0.001)
    radius, relief = radius.astype(np.float32), (z - flagpole).astype(np.float32)
    nodes = radius, relief, (relief + excess * _FINEST).astype(np.float32)
    return nodes, Lattice(corners.reshape(lattice.corners.shape), lattice.weights)


def _steps(
    z: Array, node: Array, middle: Array, extent: Array, within: Array, growth: float
) -> Array:
    """The step in height round each receptor, as a power of two times `_FINEST`.

    The plumes' middles, their extent from there and the step within it are hours × distances × 1
    [m]. `node` is among those distances. Farther out, the step grows by a share of the way.
    """
    levels = np.linspace(z.min(), z.max() + 1, 64, dtype=np.float32)
    apart = levels[1] - levels[0]
    pace = np.where(levels < 0, np.float32(2), np.float32(1))  # the plume is lifted over a dip
    away = np.maximum(np.abs(pace * levels - middle) - extent - pace * apart, 0)
    step = np.min(within + growth * away, axis=0) / pace
    step = np.round(np.log2(np.clip(step, _FINEST, _COARSEST) / _FINEST)).astype(np.intp)
    return np.asarray(1 << step[node, ((z - levels[0]) / apart).astype(np.intp)])
