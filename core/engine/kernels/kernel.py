"""One source in some hours: by the plain formula at any place, and over tiles of receptors."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...physics.aermod.profiles import Profiles
from ...physics.gaussian.formula import WIDEST_IN_SIGMAS, channels
from ...physics.inputs import Air, PerHour
from ...physics.options import AERMOD, Physics
from ..geometry.receptors import Offsets
from ..geometry.sources import Source

_PAIRS_A_PASS = 16_000  # so that the plain formula's many arrays stay in the processor's cache
_WAITING_BYTES = 60_000_000


@dataclass(frozen=True, eq=False)
class Atmosphere(PerHour):
    """What all sources share in some hours."""

    air: Air
    physics: Physics
    profiles: Profiles | None  # for AERMOD

    @classmethod
    def of(cls, air: Air, physics: Physics) -> Atmosphere:
        return cls(air, physics, Profiles.of(air, physics) if physics.model == AERMOD else None)

    def scaled(self, factor: Array) -> Atmosphere:
        """With each hour's emission times a factor."""
        air = replace(self.air, emission_factor=self.air.emission_factor * factor)
        return replace(self, air=air, profiles=self.profiles and replace(self.profiles, air=air))


class Method(NamedTuple):
    tabulate: bool  # whether tables may stand in for the formula
    sigmas: float  # how far from its axis a plume is followed, at least
    meander_counts: bool = False  # whether a result may be of hours that all blow elsewhere
    ranked: bool = False  # whether ranks or counts are wanted, beside means and highest values

    @property
    def dtype(self) -> type:
        return np.float32 if self.tabulate else np.float64

    @property
    def edges_count(self) -> bool:
        """Whether a result may be made of hours in which the axis passes far to the side."""
        return self.sigmas >= WIDEST_IN_SIGMAS


class Block(NamedTuple):
    hours: Array  # positions in the air, each once and in no particular order
    values: Array  # channels × hours × receptors, in the method's dtype


class Arrival(NamedTuple):
    """What reaches some of the pairs of an hour and a place. The others get nothing."""

    pairs: Array  # their positions
    values: Array  # stacked as in `gaussian.formula`: [g/m³] and, for particles, [g/m²/s]
    height: Array  # m of the plume over the ground; NaN where none passes


class Figures(NamedTuple):
    """What the log tells of a stack, for each hour."""

    wind: Array  # m/s at its top
    rise: Array  # m
    height: Array  # m, once the plume has risen
    share_above: Array  # of the emission, that rises through the mixing height
    wind_was_raised: Array  # whether the wind is the Gaussian plume's floor


class Axis(NamedTuple):
    """A stack's plume in one hour, at some distances straight downwind."""

    rise: Array  # m
    sigma_y: Array  # m
    sigma_z: Array  # m
    wind: Array  # m/s that carries it
    lid: Array  # m over the ground that reflect it from above; infinite if nothing does
    crosswind: Array  # g/m²: the concentration, summed across the wind


class Kernel:
    """A kind of source needs only `at`. It overrides `blocks` to make maps quickly.

    `engine.source_kinds` chooses the class. The emission in an hour is the stack's times the air's
    `emission_factor`. Kernels are built on workers, so they do not log.
    """

    def __init__(self, source: Source, atmosphere: Atmosphere) -> None:
        self.source, self.atmosphere = source, atmosphere
        self.air, self.physics = atmosphere.air, atmosphere.physics
        #: Whether the run was cancelled, for a kernel that takes long over one block.
        self.stopped: Callable[[], bool] = lambda: False

    def at(self, hour: Array, places: Offsets) -> Arrival:
        """The plain formula, for a list of hours and as many places."""
        raise NotImplementedError

    def blocks(
        self, places: Offsets, tiles: Sequence[slice], method: Method
    ) -> Iterator[tuple[int, Block]]:
        """For each tile that the source reaches, once: its number, and what arrives there."""
        hours = np.arange(len(self.air))
        for number, tile in enumerate(tiles):
            yield number, self.plain_block(hours, places.take(tile), method)

    def figures(self) -> Figures | None:
        """None for a source that has no top and no rise."""
        return None

    @property
    def direction(self) -> Array:
        """Degrees that the wind which carries the plume comes from, in each hour."""
        return self.air.wind_direction

    def axis(self, distance: Array, relief: Array, hill: Array) -> Axis:
        """In the first hour, over ground like that of `Offsets`. Only stacks need it."""
        raise NotImplementedError

    def peaks(self, hours: Array, distance: Array) -> tuple[Array, Array] | None:
        """The concentration on the axis and σy [m] over flat ground, as hours × distances [m].

        They tell whether a grid is too coarse. None skips that check.
        """
        return None

    def plain_block(self, hours: Array, places: Offsets, method: Method) -> Block:
        """All the hours at all the places, by `at`."""
        count = len(places.east)
        values = self.plain_pairs(
            hours.repeat(count), np.tile(np.arange(count), len(hours)), places
        )
        shape = len(values), len(hours), count
        return Block(hours, values.reshape(shape).astype(method.dtype, copy=False))

    def plain_pairs(self, hours: Array, cells: Array, places: Offsets) -> Array:
        """Channels × pairs of an hour and a position among the places, by `at`."""
        values = np.zeros((channels(self.physics), len(hours)))
        for start in range(0, len(hours), _PAIRS_A_PASS):
            some = slice(start, start + _PAIRS_A_PASS)
            found = self.at(hours[some], places.take(cells[some]))
            values[:, start + found.pairs] = found.values
        return values

    def fill_gaps(self, block: Block, places: Offsets) -> Block:
        """The block, with the plain formula wherever it was left NaN."""
        if not np.isnan(block.values.max(initial=0)):
            return block
        whole = 0, block, np.arange(len(block.hours))
        return next(self.without_gaps([whole], places, [slice(0, len(places.east))]))[1]

    def without_gaps(
        self, blocks: Iterable[tuple[int, Block, Array]], places: Offsets, tiles: Sequence[slice]
    ) -> Iterator[tuple[int, Block]]:
        """The same for numbered tiles, from their blocks and the rows that may have gaps.

        Several wait for one call of the formula.
        """
        waiting: list[tuple[int, Block, Array, Array]] = []

        def filled() -> Iterator[tuple[int, Block]]:
            hours = np.concatenate([block.hours[row] for _, block, row, _ in waiting])
            cells = np.concatenate([tiles[tile].start + cell for tile, _, _, cell in waiting])
            values, start = self.plain_pairs(hours, cells, places), 0
            for tile, block, row, cell in waiting:
                block.values[:, row, cell] = values[:, start : start + len(row)]
                start += len(row)
                yield tile, block
            waiting.clear()

        for tile, block, rows in blocks:
            gaps = functools.reduce(np.logical_or, np.isnan(block.values.take(rows, axis=1)))
            row, cell = np.divmod(np.flatnonzero(gaps), gaps.shape[1])
            if not row.size:
                yield tile, block
                continue
            waiting.append((tile, block, rows[row], cell))
            if (
                sum(len(row) for _, _, row, _ in waiting) > _PAIRS_A_PASS / 2
                or sum(one.values.nbytes for _, one, _, _ in waiting) > _WAITING_BYTES
            ):
                yield from filled()
        if waiting:
            yield from filled()
