"""Maps against results at points, which use no mesh and no tables, where those are hard pressed."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from downwind.core import (
    Dem,
    Grid,
    Particles,
    Physics,
    Receptors,
    Source,
    Stack,
    statistics_at,
    statistics_map,
)
from downwind.core.geo.crs import to_lonlat
from support.hours import random_weather, steady_weather
from support.plumes import worst_error, write_dem
from support.sources import PLAIN_SITE, SQUARE, source, winding_road


def square_grid(radius):
    return Grid(PLAIN_SITE, (-radius, radius / 20, 0, radius, 0, -radius / 20), 40, 40)


def map_error(works, weather, grid, floor=1e-3, **options):
    """The worst among the cells, in the mean and the highest hour."""
    asked = {"statistics": "mean, max_1h", "workers": 1, **options}
    raster = statistics_map([works], weather, grid, **asked)
    row, column = np.indices(grid.shape) + 0.5
    receptors = Receptors.at(*to_lonlat(*grid.xy(column, row), PLAIN_SITE))
    expected = statistics_at([works], weather, receptors, **asked).columns
    return max(worst_error(one.values.ravel(), expected[one.name], floor) for one in raster.bands)


def test_a_narrow_winding_road_is_counted_once_from_any_distance():
    """The cells are in a row straight downwind, over more than a doubling of the distance."""
    road = source(winding_road(400), width=3.0)
    night = steady_weather(2, wind_direction=[170.0, 180.0], wind_speed=1.5, stability=5)
    grid = Grid(PLAIN_SITE, (-200, 1.5, 0, 4200, 0, -1.5), 1, 1600)
    assert map_error(road, night, grid, physics=Physics(model="AERMOD")) < 0.01


@settings(max_examples=20)
@given(
    st.integers(0, 10_000),
    st.sampled_from([SQUARE, winding_road(40, 600), "LINESTRING (-9 4, 12 -3)"]),
    st.sampled_from([0.0, 3.4, 12.0, 25.0]),
    st.sampled_from([0.0, 1.5, 10.0]),
    st.sampled_from(["Gaussian plume", "AERMOD"]),
    st.sampled_from([150, 600, 2500]),
)
def test_a_few_hours_hold_at_the_edges_of_plumes_and_where_they_come_down(
    seed, wkt, height, flagpole, model, radius
):
    works = source(wkt, height=height, initial_sigma_z=1.0)
    weather = random_weather(6, seed, wind_speed=np.linspace(1, 6, 6), mixing_height=600.0)
    physics = Physics(model=model, receptor_height=flagpole)
    assert map_error(works, weather, square_grid(radius), floor=0.01, physics=physics) < 0.02


@pytest.mark.parametrize("wkt", [SQUARE, winding_road(11, 300)])
def test_ground_that_rises_through_the_mixing_height_and_a_dividing_streamline(wkt, tmp_path):
    """AERMOD's result halves above the mixing height, and no mesh has a node just there."""
    dem = Dem(write_dem(tmp_path / "dem.tif", lambda x, y: 500 + 0.2 * x + 0.03 * y))
    weather = steady_weather(
        3, wind_speed=[2.0, 1.5, 3.0], stability=[1, 5, 4], mixing_height=[150.0, 300.0, 300.0]
    )
    grid = Grid(PLAIN_SITE, (300, 5, 0, 200, 0, -70), 300, 6)
    options = {"dem": dem, "physics": Physics(model="AERMOD")}
    assert map_error(source(wkt), weather, grid, **options) < 0.02


@pytest.mark.parametrize("offset", [-0.0005, 0.0, 0.0005])
def test_ground_right_at_the_top_of_the_lowest_air(offset, tmp_path):
    """A low plume takes other winds to receptors above 5 m."""
    dem = Dem(write_dem(tmp_path / "dem.tif", lambda x, y: 0 * x + 5 + offset))
    works = replace(source(SQUARE), elevation=0.0)
    night = steady_weather(1, wind_speed=1.5, stability=5)
    options = {"dem": dem, "physics": Physics(model="AERMOD")}
    assert map_error(works, night, square_grid(600), floor=0.01, **options) < 0.02


@pytest.mark.parametrize(
    ("works", "wind", "stability", "physics", "radius"),
    [
        pytest.param(
            Source(15, 45, Stack(1, 3, 4, 18, 480)),
            *(1.0, 5, {"receptor_height": 10}, 120),
            id="upwind of a flare, whose plume is as wide as it is far",
        ),
        pytest.param(
            source("POINT (0 0)", height=2.0, initial_sigma_y=20.0, initial_sigma_z=0.0),
            *(0.5, 5, {"receptor_height": 1.5}, 400),
            id="a dividing streamline rises through a thin plume",
        ),
        pytest.param(
            source("POINT (0 0)", initial_sigma_y=3.0),
            *(1.0, 4, {"receptor_height": 10, "particles": Particles((30,), (1,))}, 300),
            id="dust lands far under the receptors",
        ),
    ],
)
def test_a_low_source_on_a_slope_on_a_still_night(
    works, wind, stability, physics, radius, tmp_path
):
    dem = Dem(write_dem(tmp_path / "dem.tif", lambda x, y: 500 + 0.05 * x + 0.01 * y))
    night = steady_weather(1, wind_speed=wind, stability=stability)
    options = {"dem": dem, "physics": Physics(model="AERMOD", **physics)}
    assert map_error(works, night, square_grid(radius), floor=0.01, **options) < 0.02
