"""An area or a line, in either model."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Array
from ...physics.aermod.profiles import Profiles
from ...physics.areas.element import AermodElement, Element, GaussianElement
from ...physics.areas.integral import over_outline
from ...physics.areas.outline import Outlines
from ...physics.gaussian.formula import CONCENTRATION, channels
from ...physics.options import AERMOD
from ...physics.schemes import build_plume
from ..geometry.receptors import Offsets
from ..geometry.sources import Shape, Source
from ..kernels.kernel import Arrival, Atmosphere, Block, Kernel, Method
from .polar_map import PolarMap

#: Of the distance: detail that a receptor cannot tell. It is under 1/100 of the narrowest σy.
_UNSEEN = 1e-4
_DETAIL_RATIO = 4.0  # between one level of detail and the next
_VALUES_IN_HILLS = 18_000_000  # at once, so that many cells share each kind of ground


class AreaKernel(Kernel):
    def __init__(self, source: Source, shape: Shape, atmosphere: Atmosphere) -> None:
        super().__init__(source, atmosphere)
        self._feels_ground = self.physics.model == AERMOD
        bases = [0.0] * len(shape.parts)
        if self._feels_ground and source.terraces and source.elevation is not None:
            shape = source.terraces
            bases = [base - source.elevation for base in shape.bases]
        parts = [part[:, 0] + 1j * part[:, 1] for part in shape.seen_from(source.frame)]
        self._outlines = Outlines(parts, shape.width, bases)
        self._element: Element | None = None

    @property
    def element(self) -> Element:
        """Made when first needed, because particles take a while."""
        if self._element is None and self.physics.model == AERMOD:
            profiles = self.atmosphere.profiles or Profiles.of(self.air, self.physics)
            self._element = AermodElement.of(self.source.stack, profiles, self.physics)
        elif self._element is None:
            self._element = GaussianElement(build_plume(self.source.stack, self.air, self.physics))
        return self._element

    @property
    def direction(self) -> Array:
        return self.element.direction

    def at(self, hour: Array, places: Offsets) -> Arrival:
        place, corners = places.east + 1j * places.north, self._outlines.within(0).start
        relief, hill = (ground * self._feels_ground for ground in (places.relief, places.hill))
        east, north = (
            axis - np.clip(axis, own.min(), own.max())
            for axis, own in ((places.east, corners.real), (places.north, corners.imag))
        )
        detail = np.floor(np.log(np.hypot(east, north) + 1) / np.log(_DETAIL_RATIO))
        details: dict[int, list[float]] = {}  # by the count of sides, as many are alike
        for level in np.unique(detail).tolist():
            sides = len(self._outlines.within(_UNSEEN * _DETAIL_RATIO**level).start)
            details.setdefault(sides, []).append(level)
        values = np.zeros((channels(self.physics), len(hour)))
        for levels in details.values():
            outline = self._outlines.within(_UNSEEN * _DETAIL_RATIO ** levels[0])
            some = np.flatnonzero(np.isin(detail, levels))
            for base in np.unique(outline.base).tolist():
                pairs = hour[some], place[some], relief[some] - base, hill[some] - base
                pieces = outline.take(outline.base == base)
                values[:, some] += over_outline(self.element, pieces, *pairs)
        reached = np.flatnonzero(values.any(axis=0))
        height = np.where(values[CONCENTRATION, reached] > 0, self.source.stack.height, np.nan)
        return Arrival(reached, values[:, reached], height)

    def blocks(
        self, places: Offsets, tiles: Sequence[slice], method: Method
    ) -> Iterator[tuple[int, Block]]:
        if not method.tabulate or self.element.fills_sector:
            yield from super().blocks(places, tiles, method)
            return
        hilly = self._feels_ground and bool(places.relief.any() or self.source.terraces)
        polar = PolarMap(self.element.single(), self.source.stack, self._outlines, method, hilly)
        size = channels(self.physics) * len(self.air) * (tiles[0].stop - tiles[0].start)
        step = max(_VALUES_IN_HILLS // size, 1) if hilly else 1
        # The tiles beside the source go together, since only they need the inner rings' tables.
        distance = np.hypot(places.east, places.north)
        order = np.argsort(np.minimum.reduceat(distance, [tile.start for tile in tiles])).tolist()

        def together(numbers: list[int]) -> Iterator[tuple[int, Block, Array]]:
            cells = [np.arange(tiles[number].start, tiles[number].stop) for number in numbers]
            values = polar.values(places.take(np.concatenate(cells)), self.stopped)
            edges = np.cumsum([len(own) for own in cells])[:-1]
            for number, own in zip(numbers, np.split(values, edges, axis=2)):
                highest = own.max(axis=(0, 2))
                hours = np.flatnonzero(highest)
                gappy = np.flatnonzero(np.isnan(highest[hours]))
                yield number, Block(hours, own.take(hours, axis=1)), gappy

        lots = (together(order[first : first + step]) for first in range(0, len(order), step))
        yield from self.without_gaps(itertools.chain.from_iterable(lots), places, tiles)
