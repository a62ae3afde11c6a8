"""A piece of an hourly run that any worker can do alone: some receptors over some days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...averaging.periods import Calendar
from ...averaging.running_statistics import Needs, Recorder, RunningStatistics
from ...physics import chemistry
from ...physics.gaussian.formula import CONCENTRATION, channels
from ...physics.inputs import Air
from ...physics.options import AERMOD, ALL_NOX, ARM2, Physics
from ..geometry.receptors import Receptors
from ..geometry.sources import Source
from ..kernels.kernel import Atmosphere, Block, Method
from ..source_kinds import kernel_for

#: numpy copies broadcast operands through a buffer unless a row is at least as long as that.
_BUFFER_SIZE = 512
#: The most hours of a stack's tables. Only a run with lines or areas has longer stretches.
_AERMOD_HOURS = 600


@dataclass(eq=False)
class Pulse:
    """Shared with a worker on a thread. A worker in another process has only a copy."""

    done: float = 0.0  # the share of the task
    stop: bool = False


@dataclass(frozen=True, eq=False)
class Task:
    sources: Sequence[Source]  # whose hourly factors are for the hours of the air
    physics: Physics
    air: Air
    hours: Array  # the place of each hour of the air in the calendar, in order
    calendar: Calendar
    span: range  # whole days of the calendar, in hours
    hours_at_once: int  # whole days
    needs: Needs
    receptors: Receptors
    tiles: Sequence[slice]
    method: Method
    unit: float  # the g/m³ that a value of 1 stands for
    contributors: Sequence[int] = ()  # each source's row among the contributions, if wanted
    pulse: Pulse = field(default_factory=Pulse)

    @property
    def work(self) -> int:
        return len(self.span) * len(self.receptors)


class Tally(NamedTuple):
    statistics: RunningStatistics
    contributions: Array  # contributors × receptors: the sum over the hours


def run_task(task: Task) -> Tally:
    """The tally of the task's span. It is incomplete if the pulse said to stop."""
    span, step, count = task.span, task.hours_at_once, len(task.receptors)
    stacked, dtype = channels(task.physics), task.method.dtype
    tally = Tally(
        RunningStatistics.empty(task.needs, span, stacked, count, dtype),
        np.zeros((max(task.contributors, default=-1) + 1, count)),
    )
    recorder = Recorder(tally.statistics, task.needs, task.calendar, span)
    total = _Total(task, min(step, len(span)) + task.needs.lead)
    buffer_size = np.setbufsize(_BUFFER_SIZE)
    try:
        for start in range(span.start, span.stop, step):
            days = range(start, min(start + step, span.stop))
            stretch = _Stretch(task, days, tally.contributions)
            unreached = dict(enumerate(task.tiles))
            for tile, block in stretch.results(total):
                recorder.add(unreached.pop(tile), days, stretch.hours[block.hours], block.values)
            for cells in unreached.values():  # which still have their background
                nothing = np.empty((stacked, 0, cells.stop - cells.start), dtype)
                recorder.add(cells, days, stretch.hours[:0], nothing)
    finally:
        np.setbufsize(buffer_size)
    return tally


class _Stretch:
    """Some days of a task, with the hours before them that running means need."""

    def __init__(self, task: Task, days: range, contributions: Array) -> None:
        self._task, self._days, self._contributions = task, days, contributions
        self._chosen = slice(
            *np.searchsorted(task.hours, [days.start - task.needs.lead, days.stop])
        )
        self.hours = task.hours[self._chosen]
        self._air = task.air.take(self._chosen)
        self._converts = task.physics.no2_method != ALL_NOX

    def results(self, total: _Total) -> Iterator[tuple[int, Block]]:
        """What all the sources bring to each tile that they reach."""
        if not len(self._air):
            return
        task, mixtures = self._task, {}
        atmosphere = Atmosphere.of(self._air, task.physics)
        blocks = self._blocks(atmosphere)
        if task.contributors and not self._converts:
            blocks = (self._credited(*one) for one in blocks)
        for tile, block in total.of(blocks):
            if self._converts:
                nox, primary = block.values[0] * task.unit, total.primary(block) * task.unit
                ozone = (chemistry.MICROGRAM * self._air.ozone[block.hours, None]).astype(nox.dtype)
                no2 = chemistry.no2(task.physics.no2_method, nox, primary, ozone)
                if task.contributors:
                    mixtures[tile] = np.zeros((3, len(self._air), no2.shape[1]))
                    mixtures[tile][:, block.hours] = no2, nox, primary
                block = Block(block.hours, no2[None] / task.unit)
            yield tile, block
        # A source's NO₂ depends on what the others bring, so it is worked out a second time.
        for number, tile, block in self._blocks(atmosphere) if mixtures else ():
            share = task.physics.primary_share(task.sources[number].no2_share)
            mixture = mixtures[tile][:, block.hours]
            ratio = chemistry.own_ratio(task.physics.no2_method, share, *mixture)
            self._credited(number, tile, Block(block.hours, block.values * ratio))

    def _blocks(self, atmosphere: Atmosphere) -> Iterator[tuple[int, int, Block]]:
        """For each source and each tile that it reaches: their numbers, and the block."""
        task = self._task
        passes = 2 if task.contributors and self._converts else 1
        share = len(self._days) / (len(task.span) * len(task.sources) * passes)
        for number, source in enumerate(task.sources):
            done, running, own = task.pulse.done + share, np.arange(len(self._air)), atmosphere
            if source.hourly_factor is not None:
                factor = source.hourly_factor[self._chosen]
                running, own = np.flatnonzero(factor), atmosphere.scaled(factor)
            lots = min(len(running), 1)
            if task.physics.model == AERMOD and task.method.tabulate and source.shape is None:
                lots = -(-len(running) // _AERMOD_HOURS)
            for hours in np.array_split(running, lots) if lots and not task.pulse.stop else ():
                places = task.receptors.seen_from(source)
                kernel = kernel_for(source, own if len(hours) == len(own.air) else own.take(hours))
                kernel.stopped = lambda: task.pulse.stop
                for tile, block in kernel.blocks(places, task.tiles, task.method):
                    if task.pulse.stop:
                        return
                    yield number, tile, Block(hours[block.hours], block.values)
                    task.pulse.done += share / (len(task.tiles) * lots)
            task.pulse.done = done

    def _credited(self, number: int, tile: int, block: Block) -> tuple[int, int, Block]:
        own = block.values[CONCENTRATION, self.hours[block.hours] >= self._days.start]
        self._contributions[self._task.contributors[number], self._task.tiles[tile]] += own.sum(0)
        return number, tile, block


class _Total:
    """Room to add up the sources, for so many hours at every receptor.

    If they emit different shares of their NOx as NO₂, that NO₂ is added up as a second channel.
    """

    def __init__(self, task: Task, hours: int) -> None:
        self._shares = [task.physics.primary_share(source.no2_share) for source in task.sources]
        self._differ = task.physics.no2_method not in (ALL_NOX, ARM2) and len({*self._shares}) > 1
        stacked, tiles = channels(task.physics) + self._differ, task.tiles
        shapes = [(stacked, hours, one.stop - one.start) for one in tiles if len(task.sources) > 1]
        self._values = [np.zeros(shape, task.method.dtype) for shape in shapes]
        self._reached = np.zeros((len(tiles), hours), bool)

    def of(self, blocks: Iterator[tuple[int, int, Block]]) -> Iterator[tuple[int, Block]]:
        """One block for each tile. The room is left empty again."""
        for number, tile, block in blocks:
            if not self._values:
                yield tile, block
                continue
            values = block.values
            if self._differ:
                values = np.concatenate([values, values * self._shares[number]])
            self._values[tile][:, _as_slice(block.hours)] += values
            self._reached[tile, block.hours] = True
        for tile, values in enumerate(self._values):
            hours = np.flatnonzero(self._reached[tile])
            if hours.size:
                yield tile, Block(hours, values.take(hours, axis=1))
                values[:, _as_slice(hours)], self._reached[tile] = 0, False

    def primary(self, block: Block) -> Array:
        """The NO₂ that left the sources as such, in one of the blocks."""
        return np.asarray(block.values[1] if self._differ else block.values[0] * self._shares[0])


def _as_slice(hours: Array) -> Array | slice:
    """Consecutive hours as a slice, which numpy adds to in place."""
    consecutive = hours.size and (np.diff(hours) == 1).all()
    return slice(hours[0], hours[-1] + 1) if consecutive else hours
