"""A run over many hours: cutting it into tasks, and turning their tallies into statistics.

The cuts depend on the job alone, and tallies are merged in the order of time, so the numbers are
the same with any workers.
"""

from __future__ import annotations

import functools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..averaging.periods import HOURS_A_DAY, Calendar
from ..averaging.plan import StatisticsPlan, Summary
from ..averaging.running_statistics import RunningStatistics
from ..averaging.statistic import Statistic
from ..physics.gaussian.formula import WIDEST_IN_SIGMAS, channels
from ..physics.inputs import Air
from ..physics.options import AERMOD, GAUSSIAN, Physics
from ..physics.output_scale import Scale
from .geometry.receptors import Receptors
from .geometry.sources import Source
from .geometry.tiles import into_tiles
from .kernels.kernel import Atmosphere, Kernel, Method
from .parallel.dispatch import Dispatcher
from .parallel.tasks import Task
from .source_kinds import kernel_for
from .tabulated.plume_tables import LEAST_LOGARITHM

_TILE = 1024  # receptors
_DAYS_AT_ONCE = 92
#: For one source and for several. Its blocks have every hour, and its tables are dear.
_AERMOD_DAYS = 23, 10
_LARGEST_REGION = {GAUSSIAN: 100_000, AERMOD: 200_000}  # receptors
#: Bound a region's memory: the values that it keeps, and the bytes in which it adds up sources.
_KEPT_VALUES, _SUMMED_BYTES = 6_000_000, 160_000_000
_HIGH_RANKS, _MEANDER_RANKS = 0.02, 0.12  # of the periods
_SECTOR = 20  # degrees
#: The edge starts at this share of the value on the axis, times the rarest wind's share of the
#: commonest. What lies beyond is under 0.1% of any mean, or 0.3% with AERMOD.
_EDGE = {GAUSSIAN: 0.003, AERMOD: 0.01}
_TABULATED_RATE, _FORMULA_RATE = 4e8, 2e7  # source-receptor-hours a second
_AERMOD_EFFORT = {True: 3, False: 15}  # beside those, with tables and without
#: Beside a stack's: of a line or an area, of one in AERMOD's hills, and of each terrace there.
_SHAPE_EFFORT, _HILLS_EFFORT, _TERRACE_EFFORT = 6, 24, 1.3
_SAMPLED_SOURCES = 50
_SAMPLED_PLUMES = 500_000  # sources × hours
_SAMPLED_HOURS = 1000
_FEWEST_TASKS = 8
_SHORTEST_SPAN = 10  # days
#: Tables give their floor where the formula gives 0. Anything this small is taken as 0.
_NOTHING = math.exp(LEAST_LOGARITHM + 10)


@dataclass(frozen=True, eq=False)
class Study:
    """All that is asked of the hours, at whichever receptors."""

    sources: Sequence[Source]  # whose hourly factors are for the hours of the air
    physics: Physics
    scale: Scale
    air: Air  # of the calendar's valid hours
    calendar: Calendar
    statistics: Sequence[Statistic]
    yearly: Sequence[Statistic] = ()  # wanted for each year by itself
    series: bool = False
    tabulate: bool = False  # whether tables may stand in for the formula
    contributors: Sequence[int] = ()  # each source's row among the contributions, if wanted

    @functools.cached_property
    def strongest(self) -> float:
        """The emission [g/s] that the tasks take as 1, to keep single precision in its range."""
        emission = max(
            one.stack.emission
            * (1 if one.hourly_factor is None else float(one.hourly_factor.max()))
            for one in self.sources
        )
        return emission * float(self.air.emission_factor.max()) or 1.0

    @functools.cached_property
    def plan(self) -> StatisticsPlan:
        wanted = self.statistics, self.yearly, self.series
        nothing = _NOTHING * len(self.sources)
        return StatisticsPlan(self.calendar, self.scale, *wanted, self.strongest, nothing)

    @functools.cached_property
    def kernels(self) -> list[Kernel]:
        """Those of the first sources, for the log. AERMOD's are dear, and have only some hours."""
        air = self.air
        if self.physics.model == AERMOD and len(air) > _SAMPLED_HOURS:
            air = air.take(np.linspace(0, len(air) - 1, _SAMPLED_HOURS).astype(int))
        count = max(min(_SAMPLED_SOURCES, _SAMPLED_PLUMES // len(self.air)), 1)
        atmosphere = Atmosphere.of(air, self.physics)
        return [kernel_for(source, atmosphere) for source in self.sources[:count]]

    @functools.cached_property
    def method(self) -> Method:
        """How much of a plume's faint edges the tables may leave out.

        Where the wind comes from all sides, every cell has hours near the axis, beside which the
        edges count for nothing. Low ranks and counts may be made of the edges.
        """
        hours, depths = self.calendar.hours, self.plan.needs.depths.items()
        high = all(depth <= 1 + _HIGH_RANKS * self.calendar.count(p, hours) for p, depth in depths)
        ranked = bool(self.plan.needs.levels) or any(depth > 1 for _, depth in depths)
        sector = (self.air.wind_direction // _SECTOR).astype(int) % (360 // _SECTOR)
        factors = {id(source.hourly_factor): source.hourly_factor for source in self.sources}
        rarest = 1.0
        for own in factors.values():
            factor = self.air.emission_factor * (1 if own is None else own)
            rose = np.bincount(sector, factor, 360 // _SECTOR)
            rarest = min((rose.min() - factor.max()) / (rose.max() or 1), rarest)
        if not (self.tabulate and high and rarest > 0) or self.plan.needs.levels:
            deepest = max((depth * period.hours for period, depth in depths), default=0)
            faint = rarest <= 0 or deepest > _MEANDER_RANKS * len(hours)
            return Method(self.tabulate, WIDEST_IN_SIGMAS, faint, ranked)
        edge = _EDGE[self.physics.model] * rarest
        return Method(True, min(math.sqrt(-2 * math.log(edge)), WIDEST_IN_SIGMAS), ranked=ranked)

    @property
    def size_classes(self) -> int:
        return len(self.physics.particles.classes) if self.physics.particles else 0

    @property
    def hours_at_once(self) -> int:
        """Fewer where memory goes to the tables of particles, or to adding up sources."""
        shapes = any(source.shape for source in self.sources)  # whose weights serve many hours
        if self.physics.model == AERMOD and self.tabulate and not shapes:
            return _AERMOD_DAYS[len(self.sources) > 1] * HOURS_A_DAY
        shares = max(math.ceil(self.size_classes / 2), min(len(self.sources), 2))
        return max(_DAYS_AT_ONCE // shares, 1) * HOURS_A_DAY

    @property
    def region_size(self) -> int:
        """The most receptors that one task should have."""
        kept = sum(self.plan.needs.depths.values()) + len(self.plan.needs.levels) + 1
        most = min(_KEPT_VALUES // kept, _LARGEST_REGION[self.physics.model])
        if len(self.sources) > 1:
            size = channels(self.physics) * np.dtype(self.method.dtype).itemsize
            most = min(most, _SUMMED_BYTES // (size * self.hours_at_once))
        return max(most, 64)

    def seconds(self, receptors: int) -> float:
        """A first guess at one worker's time."""
        quick = self.tabulate and not self.physics.sector_average
        sources = sum(map(self._effort, self.sources))
        work = receptors * len(self.air) * sources * (1 + self.size_classes)
        work *= _AERMOD_EFFORT[quick] if self.physics.model == AERMOD else 1
        return work / (_TABULATED_RATE if quick else _FORMULA_RATE)

    def _effort(self, source: Source) -> float:
        if source.shape is None:
            return 1
        if self.physics.model != AERMOD or source.elevation is None:
            return _SHAPE_EFFORT
        terraces = len(source.terraces.parts) if source.terraces else 0
        return _HILLS_EFFORT + _TERRACE_EFFORT * terraces


def summarise(
    study: Study,
    regions: Iterable[tuple[Array, Receptors]],
    count: int,
    dispatcher: Dispatcher,
) -> tuple[Summary, Array]:
    """The statistics at so many receptors, which come in regions with their indices.

    With them come the contributors' parts of the mean, in the output unit.
    """
    dtype = study.method.dtype
    summary = Summary(
        {s.name: np.full(count, np.nan, dtype) for s in study.statistics},
        {s.name: np.full((len(study.plan.years), count), np.nan, dtype) for s in study.yearly},
        np.full((len(study.calendar.hours), count), np.nan) if study.series else None,
    )
    contributions = np.zeros((len(set(study.contributors)), count))
    spans = _spans(study, math.ceil(count / study.region_size))
    places: deque[Array] = deque()

    def tasks() -> Iterator[Task]:
        left = count
        for indices, receptors in regions:
            left -= len(indices)
            known = receptors.known()
            dispatcher.skip((len(receptors) - len(known)) * len(study.calendar.hours))
            if known.size:
                order, tiles = into_tiles(receptors.take(known), study.sources, _TILE)
                places.append(indices[known[order]])
                cuts = spans if left else [*spans[:-1], *_tapered(spans[-1])]
                yield from _tasks(study, cuts, receptors.take(known[order]), tiles)

    years = {year.hours.stop: number for number, year in enumerate(study.plan.years)}
    this_year = so_far = None
    results = dispatcher.results(tasks())
    try:
        for task, (tally, parts) in results:
            contributions[:, places[0]] += parts
            this_year = this_year.merged(tally, study.plan.needs) if this_year else tally
            if task.span.stop not in years:
                continue
            number = years[task.span.stop]
            for statistic in study.yearly:
                found = study.plan.value(statistic, this_year, study.plan.years[number].hours)
                summary.yearly[statistic.name][number, places[0]] = found
            so_far = so_far.merged(this_year, study.plan.needs) if so_far else this_year
            this_year = None
            if task.span.stop == study.calendar.hours.stop:
                _finish(study, so_far, places.popleft(), summary)
                so_far = None
    finally:
        results.close()
    unknown = np.isnan(next(iter(summary.whole.values())))
    means = study.plan.in_grams(contributions / len(study.air)) / study.scale.size
    return summary, np.where(unknown, np.nan, means)


def _spans(study: Study, regions: int) -> list[range]:
    """Runs of whole days, none across a new year, enough to keep many workers busy."""
    days = len(study.calendar.hours) // HOURS_A_DAY
    longest = max(math.ceil(days / math.ceil(_FEWEST_TASKS / regions)), _SHORTEST_SPAN)
    spans: list[range] = []
    for year in study.plan.years:
        length = len(year.hours) // HOURS_A_DAY
        cuts = np.linspace(0, length, math.ceil(length / longest) + 1).round().astype(int)
        edges = (year.hours.start + HOURS_A_DAY * cuts).tolist()
        spans += map(range, edges, edges[1:])
    return spans


def _tapered(span: range) -> list[range]:
    """The last span in shorter and shorter parts, so that the workers finish together."""
    days = len(span) // HOURS_A_DAY
    if days < 4 * _SHORTEST_SPAN:
        return [span]
    edges = [span.stop - HOURS_A_DAY * left for left in (days, days // 2, days // 5, 0)]
    return list(map(range, edges, edges[1:]))


def _tasks(
    study: Study, spans: Sequence[range], receptors: Receptors, tiles: Sequence[slice]
) -> Iterator[Task]:
    hours = np.flatnonzero(study.calendar.valid)
    for span in spans:
        wanted = (hours >= span.start - study.plan.needs.lead) & (hours < span.stop)
        wanted &= study.air.emission_factor > 0
        yield Task(
            sources=[_in_task(one, study.strongest, wanted) for one in study.sources],
            physics=study.physics,
            air=study.air.take(wanted),
            hours=hours[wanted],
            calendar=study.calendar,
            span=span,
            hours_at_once=study.hours_at_once,
            needs=study.plan.needs,
            receptors=receptors,
            tiles=tiles,
            method=study.method,
            unit=study.strongest,
            contributors=study.contributors,
        )


def _in_task(source: Source, strongest: float, hours: Array) -> Source:
    stack = replace(source.stack, emission=source.stack.emission / strongest)
    factor = None if source.hourly_factor is None else source.hourly_factor[hours]
    return replace(source, stack=stack, hourly_factor=factor)


def _finish(study: Study, tally: RunningStatistics, places: Array, summary: Summary) -> None:
    hours = study.calendar.hours
    for statistic in study.statistics:
        summary.whole[statistic.name][places] = study.plan.value(statistic, tally, hours)
    if summary.series is not None and tally.series is not None:
        summary.series[:, places] = study.plan.shown(tally.series)
