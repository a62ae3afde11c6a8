"""Maps of lines and areas against results at points, which use no mesh and no tables."""

import numpy as np

from downwind.core import Grid, Physics, Receptors, statistics_at, statistics_map
from downwind.core.geo.crs import to_lonlat
from support.hours import steady_weather
from support.plumes import worst_error
from support.sources import PLAIN_SITE, source, winding_road


def map_error(works, weather, grid, every=1, floor=1e-3, **given):
    """The worst among some of the cells, in the mean and the highest hour."""
    asked = {"statistics": "mean, max_1h", "workers": 1, **given}
    raster = statistics_map([works], weather, grid, **asked)
    row, column = np.divmod(np.arange(0, grid.width * grid.height, every), grid.width)
    receptors = Receptors.at(*to_lonlat(*grid.xy(column + 0.5, row + 0.5), PLAIN_SITE))
    expected = statistics_at([works], weather, receptors, **asked).columns
    return max(
        worst_error(band.values[row, column], expected[band.name], floor) for band in raster.bands
    )


def test_a_narrow_winding_road_is_counted_once_from_any_distance():
    """The cells are in a row straight downwind, over more than a doubling of the distance."""
    road = source(winding_road(400), width=3.0)
    night = steady_weather(2, wind_direction=[170.0, 180.0], wind_speed=1.5, stability=5)
    grid = Grid(PLAIN_SITE, (-200, 1.5, 0, 4200, 0, -1.5), 1, 1600)
    assert map_error(road, night, grid, physics=Physics(model="AERMOD")) < 0.01
