"""A stack or a volume in AERMOD."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Union

import numpy as np

from ...arrays import Array
from ...physics.aermod.formula import Formula, coherent
from ...physics.aermod.plume import AermodPlume
from ...physics.aermod.profiles import Profiles
from ...physics.gaussian.formula import channels
from ...physics.wind import along_and_across
from ..geometry.receptors import Offsets
from ..geometry.sources import Source
from ..kernels.kernel import Arrival, Atmosphere, Axis, Block, Figures, Kernel, Method
from .hills import InHills, groups_of
from .layered import LayeredFormula
from .nodes import Nodes
from .tables import Tables
from .wedges import Surroundings

_TRACE = 1e-3, 1e-4  # of the emission, where the ground is far under the lid and where it is not

_Group = tuple[Array, Sequence[Union[Tables, InHills]]]


class AermodKernel(Kernel):
    def __init__(self, source: Source, atmosphere: Atmosphere) -> None:
        super().__init__(source, atmosphere)
        profiles = atmosphere.profiles or Profiles.of(self.air, self.physics)
        self.plume = AermodPlume.build(source.stack, profiles, self.physics)
        self._formula: Formula | None = None

    @property
    def formula(self) -> Formula:
        """Made when first needed, because particles take a while."""
        self._formula = self._formula or Formula.of(self.plume)
        return self._formula

    def at(self, hour: Array, places: Offsets) -> Arrival:
        along, across = along_and_across(places.east, places.north, self.plume.direction[hour])
        found = self.formula.at_receptors(hour, along, across, places.relief, places.hill)
        return Arrival(np.arange(len(hour)), *found)

    def blocks(
        self, places: Offsets, tiles: Sequence[slice], method: Method
    ) -> Iterator[tuple[int, Block]]:
        """Meander reaches every receptor, so each block has all the hours."""
        if not method.tabulate:
            yield from super().blocks(places, tiles, method)
            return
        around = Surroundings.of(self.source.stack, places, tiles)
        quick = self._in_single_precision(float(around.relief.max()))
        groups = list(_groups(quick.formula, around, method))
        places = Offsets(*(one.astype(np.float32) for one in places))
        blocks = ((number, *_block(groups, around, number)) for number in range(len(tiles)))
        yield from quick.without_gaps(blocks, places, tiles)

    def _in_single_precision(self, highest: float) -> AermodKernel:
        """And with no penetrated plume where that is a trace, for relief up to a height [m]."""
        share, dust = self.plume.penetrated_share, self.formula.dust
        trace = np.where(self.plume.profiles.mixing_height > 2 * highest, *_TRACE)
        quick = copy.copy(self)
        quick.plume = replace(self.plume, penetrated_share=share * (share > trace)).single()
        quick._formula = Formula(quick.plume, dust and dust.single())
        return quick

    def figures(self) -> Figures:
        plume = self.plume
        lofted = ~plume.mixed & ~plume.profiles.stable
        above, raised = np.where(lofted, 1, plume.penetrated_share), np.zeros_like(lofted)
        return Figures(plume.wind, plume.final_rise, plume.final_height, above, raised)

    @property
    def direction(self) -> Array:
        return self.plume.direction

    def axis(self, distance: Array, relief: Array, hill: Array) -> Axis:
        parts = self.formula.parts(np.zeros(distance.shape, int), distance, relief, hill)
        main, crosswind = parts[0].shape, np.sum([part.crosswind for part in parts], axis=0)
        rise = np.minimum(main.rise, self.plume.final_rise)
        return Axis(rise, main.sigma_y, main.sigma_z, main.flow.wind, main.lid, crosswind)

    def peaks(self, hours: Array, distance: Array) -> tuple[Array, Array]:
        values, sigma_y = np.zeros((2, len(hours), len(distance)))
        for some in (self.plume.mixed[hours], ~self.plume.mixed[hours]):
            if some.any():
                parts = Formula(self.plume).parts(hours[some, None], distance, 0.0, 0.0)
                values[some], sigma_y[some] = coherent(parts, np.zeros(1)), parts[0].shape.sigma_y
        return values, sigma_y


def _groups(formula: Formula, around: Surroundings, method: Method) -> Iterator[_Group]:
    """Hours that are alike, and what works out each channel in them."""
    plume, through = formula.plume, formula.plume.penetrated_share > 0
    stacked, nodes = range(channels(plume.physics)), Nodes(around, plume.physics.receptor_height)
    kinds = [through, plume.mixed & ~through] + [~plume.mixed] * (not around.hilly)
    if alike := list(filter(len, map(np.flatnonzero, kinds))):
        yield np.concatenate(alike), [Tables(formula, alike, c, nodes, method) for c in stacked]
    hours = np.flatnonzero(~plume.mixed)
    if around.hilly and hours.size:
        layered, groups = LayeredFormula(formula, hours, around), groups_of(plume, hours)
        for group in np.unique(groups).tolist():
            rows = np.flatnonzero(groups == group)
            yield (
                hours[rows],
                [InHills(layered, rows, group, one, around, method) for one in stacked],
            )


def _block(groups: Sequence[_Group], around: Surroundings, tile: int) -> tuple[Block, Array]:
    """With NaN where the formula must be used, and the rows in which that may be."""
    hours, near = np.concatenate([some for some, _ in groups]), around.too_near[around.tiles[tile]]
    values, start = np.empty((len(groups[0][1]), len(hours), len(near)), np.float32), 0
    gappy = np.full(len(hours), near.any())
    for some, fillers in groups:
        rows = slice(start, start := start + len(some))
        for filler, channel in zip(fillers, values):
            filler.fill(tile, channel[rows], gappy[rows])
    if near.any():
        values[..., near] = np.nan
    return Block(hours, values), np.flatnonzero(gappy)
