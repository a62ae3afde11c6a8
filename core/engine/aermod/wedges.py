"""Receptors round a source, and the wedge of them that each hour's coherent plume reaches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...physics.inputs import Stack
from ..geometry.receptors import Offsets
from ..geometry.tiles import View, wrapped
from ..kernels.kernel import Method

#: The cosine of the widest wedge. A plume that is wider is nearly all meander.
WIDEST = 0.4
_NEAREST = 5.0  # m: the formula does what is nearer
_NEAREST_IN_HILLS = 50.0  # m, within which a plume may be thinner than the steps in height
_PAIRS_A_PASS = 20_000  # so that the arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Surroundings:
    """In single precision. Receptors too near for tables are moved out, and listed."""

    tiles: Sequence[slice]
    view: View
    radius: Array  # m
    toward: Array  # unit vectors, as (east, north) × receptors
    relief: Array  # m
    hill: Array  # m
    too_near: Array
    farthest: Array  # m, for each tile
    hilly: bool

    @classmethod
    def of(cls, stack: Stack, places: Offsets, tiles: Sequence[slice]) -> Surroundings:
        view = View.of(places, tiles)
        east, north, relief, hill = (one.astype(np.float32) for one in places)
        least = _NEAREST_IN_HILLS if relief.any() else _NEAREST
        too_near = view.distance < max(least, 1.01 * stack.inner_radius)
        nearest = view.distance[~too_near].min() if not too_near.all() else _NEAREST
        radius = np.where(too_near, np.float32(nearest), view.distance)
        farthest = np.maximum.reduceat(radius, [tile.start for tile in tiles])
        toward, hilly = np.stack([east, north]) / radius, bool(relief.any())
        return cls(tiles, view, radius, toward, relief, hill, too_near, farthest, hilly)


class Wedges:
    def __init__(
        self, around: Surroundings, direction: Array, distance: Array, width: Array, core: Array
    ) -> None:
        """The widths are from the axis [m], as hours × rising distances [m].

        `width` is to the plume's edge, and 0 where it brings nothing. Its fringe is beyond `core`.
        """
        self._around, self._distance = around, distance
        toward = np.radians(direction + 180)
        self._axis = np.stack([np.sin(toward), np.cos(toward)], 1).astype(np.float32)
        aside = np.abs(wrapped(toward[:, None] - around.view.bearing)) - around.view.half_width
        reaches = self._reaches(aside, width)
        in_core = reaches & self._reaches(aside, core)
        self._hours = {False: in_core, True: reaches & ~in_core}

    def at(self, tile: int) -> Iterator[tuple[Array, Array, bool]]:
        """A few of the hours that reach a tile, and the cosines of its receptors from their axes.

        None is under `WIDEST`. The last says whether only the fringe reaches the tile.
        """
        around, cells = self._around, self._around.tiles[tile]
        for fringe, reaches in self._hours.items():
            hours = np.flatnonzero(reaches[:, tile])
            passes = -(-len(hours) * (cells.stop - cells.start) // _PAIRS_A_PASS)
            step = -(-len(hours) // max(passes, 1))
            for start in range(0, len(hours), max(step, 1)):
                rows = hours[start : start + step]
                cosine = np.einsum("hk,kc->hc", self._axis[rows], around.toward[:, cells])
                yield rows, np.maximum(cosine, WIDEST) if cosine.min() < WIDEST else cosine, fringe

    def _reaches(self, aside: Array, width: Array) -> Array:
        """Hours × tiles, from the angles [radians] between their axes and their sides."""
        distance, nearest = self._distance, self._around.view.nearest
        slope = np.maximum.accumulate((width / distance)[:, ::-1], axis=1)[:, ::-1]
        edges = np.maximum(1 / np.sqrt(1 + slope**2), WIDEST).astype(np.float32)

        def node(metres: Array) -> Array:
            return np.maximum(np.searchsorted(distance, metres, side="right") - 1, 0)

        # The edge crosses a tile's nearest arc short of that radius, where the plume is wider.
        first = node(edges[:, node(WIDEST * nearest)] * nearest)
        edge = np.take_along_axis(edges, first, axis=1)
        last = np.minimum(node(self._around.farthest) + 1, len(distance) - 1)
        arrived = np.maximum.accumulate(width > 0, axis=1)[:, last]
        return np.asarray((aside < np.arccos(edge)) & (edge < 1) & arrived)


def wider_than_wedges(coherent: Array, radius: Array, sigma_y: Array) -> Array:
    """Whether what passes the widest wedge shows beside the meander at a radius [m].

    `coherent` is the share that does not meander, and σy [m] is at WIDEST times the radius.
    """
    aside = radius * np.float32(np.sqrt(1 - WIDEST**2)) / sigma_y
    passing = coherent * np.exp(-np.minimum(aside**2 / 2, 50))
    return np.asarray(passing > 5e-4 * np.minimum(1 - coherent, 0.4))


def core(method: Method) -> float:
    """In σy. The fringe beyond holds 7% of the plume, so a rougher value will do for it."""
    return reach(method) if method.edges_count else 1.8


def reach(method: Method) -> float:
    """In σy. From 5.5 on, the meander outweighs the coherent plume a hundred times."""
    return min(method.sigmas, 5.5)
