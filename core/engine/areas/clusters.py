"""Cells that use nearly the same nodes of a ring, and so are worth multiplying together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...physics.areas.outline import Outline
from .polar_weights import STEP, STEPS, Mesh

#: Costs, beside that of one weight: of the plume at one node, and of starting a cluster.
_PLUME, _START = 100, 200_000
_MOST_WEIGHTS = 3_000_000
_MOST_CELLS = 1024


def clusters(
    mesh: Mesh, outline: Outline, place: Array, low: Array, high: Array, column: Array
) -> Iterator[Array]:
    """Positions among some places. Each uses the kinds of ground in a column, from low to high.

    A cluster is halved by bearing, distance, relief or summit for as long as that pays.
    """
    corners = outline.start
    centre = complex(*((axis.min() + axis.max()) / 2 for axis in (corners.real, corners.imag)))
    size = 2 * np.abs(corners - centre).max() / (1.5 * mesh.inner)  # as an angle
    radius = np.abs(place - centre) / (1.5 * mesh.inner)
    turn = np.angle((place - centre) * np.conj((place - centre).mean() or 1))
    # In nodes: where each cell lies, how far its own weights reach, and how far any can.
    position = np.stack([turn * radius / mesh.spacing, radius / STEP, (low + high) / 2, column])
    own = np.array([size / mesh.spacing + 4, size / STEP / 2 + 2, (high - low).mean() + 1, 1])
    most = np.array([mesh.bearings, STEPS, np.inf, np.inf])

    def nodes(members: Array) -> float:
        return float(np.minimum(own + np.ptp(position[:, members], axis=1), most).prod())

    def cost(*parts: Array) -> float:
        return sum(nodes(part) * (_PLUME + len(part)) + _START for part in parts)

    waiting = [np.arange(len(place))]
    while waiting:
        members = waiting.pop()
        whole, middle = cost(members), len(members) // 2
        too_large = len(members) > _MOST_CELLS or nodes(members) * len(members) > _MOST_WEIGHTS
        if middle and (too_large or whole > 3 * _START):
            orders = members[np.argpartition(position[:3, members], middle)]
            options = [np.split(order, [middle]) for order in orders]
            highest = column[members] == column[members].max()  # as most summits are
            if not highest.all():
                options.append([members[highest], members[~highest]])
            halves = min(options, key=lambda two: cost(*two))
            if too_large or cost(*halves) < whole:
                waiting += halves
                continue
        yield members
