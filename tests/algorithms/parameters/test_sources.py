"""Reading sources of every kind. Sizes are worked out by hand, on a zone's central meridian."""

import math

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException

from downwind.algorithms.framework.run import FeedbackLog, Run
from downwind.algorithms.parameters.sources import read_sources, source_parameters
from downwind.core import InputError, Physics
from support.jobs import algorithm
from support.toolbox import Feedback, layer, run

GROUND = 1 / 0.9996  # m for each of UTM's
STACK = {"x": 500_000, "y": 0, "emission": 1, "height": 30}
FLUE = {"diameter": 1, "velocity": 10, "temperature": 400}
ROAD = {"wkt": "LINESTRING(500000 0, 500300 0, 500300 400)", "emission": 2, "height": 3}
SQUARE = "(500000 0, 500100 0, 500100 100, 500000 100, 500000 0)"
HOLE = "(500010 10, 500060 10, 500060 60, 500010 60, 500010 10)"
YARD = {"wkt": f"POLYGON({SQUARE})", "emission": 3, "height": 1}


def read(given, model="Gaussian plume", **parameters):
    made = algorithm("concentration")
    for parameter in source_parameters():
        if not made.parameterDefinition(parameter.name()):
            made.addParameter(parameter)
    one = Run(made, {"INPUT": given, **parameters}, QgsProcessingContext(), FeedbackLog(Feedback()))
    return read_sources(one, Physics(model=model)), one.log


def test_each_kind_needs_only_its_own_fields():
    points = layer([STACK | FLUE, STACK | {"initial_sigma_y": 4.0, "initial_sigma_z": 2.0}])
    roads = layer([ROAD | {"width": 12, "group": "traffic"}], geometry="LineString")
    found, log = read(points, MORE_SOURCES=[roads, layer([YARD], geometry="Polygon")])
    assert [one.kind for one in found.sources] == ["stack", "volume", "line", "area"]
    assert [one.stack.emission for one in found.sources] == [1, 1, 2, 3]
    assert found.names == ["1", "2", "layer 1", "layer 1"]
    assert (found.sources[2].group, found.sources[2].shape.width) == ("traffic", 12)
    assert not log.warnings


@pytest.mark.parametrize(
    ("kind", "wkt", "size"),
    [
        ("LineString", ROAD["wkt"], 700 * GROUND),
        ("MultiLineStringZ", "MULTILINESTRINGZ((5e5 0 0, 5e5 30 99), (5e5 50 0, 5e5 60 0))", 40),
        ("CompoundCurve", "CIRCULARSTRING(499900 0, 500000 100, 500100 0)", 100 * math.pi),
        ("Polygon", f"POLYGON({SQUARE}, {HOLE})", 7500),
        ("MultiPolygon", f"MULTIPOLYGON(({SQUARE}), ({HOLE}))", 10_000),  # overlapping
        ("Polygon", "POLYGON((5e5 0, 500100 100, 500100 0, 5e5 100, 5e5 0))", 5000),  # bow tie
        ("CurvePolygon", "CURVEPOLYGON(CIRCULARSTRING(5e5 0, 500020 0, 5e5 0))", 100 * math.pi),
    ],
)
def test_a_rate_per_metre_or_square_metre_follows_the_size(kind, wkt, size):
    given = layer([{"wkt": wkt, "emission": 0.5, "height": 1}], geometry=kind)
    found, _ = read(given, EMISSION_BASIS=1, WIDTH="8")
    assert found.sources[0].stack.emission == pytest.approx(size / 2, rel=1e-3)


def test_sizes_are_on_the_ground_in_any_crs():
    """At 60° north, a metre of Web Mercator is half a metre."""
    box = "POLYGON((0 8399700, 100 8399700, 100 8399800, 0 8399800, 0 8399700))"
    found, _ = read(layer([YARD | {"wkt": box}], "EPSG:3857", "Polygon"))
    assert found.sources[0].shape.size == pytest.approx(2500, rel=0.005)


@pytest.mark.parametrize("width", [{}, {"width": 0}, {"width": None}])
def test_a_line_without_a_width_is_named(width):
    with pytest.raises(InputError, match=r'(?s)Line 1 \("Haul road"\).*WIDTH.*number'):
        read(layer([ROAD | {"name": "Haul road"} | width], geometry="LineString"))


def test_the_optional_fields_of_a_stack():
    extras = {"outlet": " Capped", "excess_temperature": 15.0, "no2_share": 0.3}
    given = layer([STACK | {"diameter": 1, "velocity": 5, "base_elevation": 120.0} | extras])
    (one,) = read(given, "AERMOD")[0].sources
    assert (one.stack.outlet, one.stack.excess_temperature) == ("capped", 15)
    assert (one.no2_share, one.elevation) == (0.3, 120)


def test_an_unknown_outlet_is_named():
    with pytest.raises(InputError, match=r'Stack 2: outlet is "cowl".*capped'):
        read(layer([STACK | FLUE, STACK | FLUE | {"outlet": "cowl"}]))


def test_a_layer_given_twice_counts_once():
    stacks = layer([STACK | FLUE])
    found, log = read(stacks, MORE_SOURCES=[stacks])
    assert len(found.sources) == 1
    assert "given twice" in log.warnings[0]


def test_spreads_that_a_shapefile_has_cut_are_not_guessed(tmp_path):
    volumes = layer([STACK | {"initial_sigma_y": 4.0, "initial_sigma_z": 2.0}])
    path = str(tmp_path / "vents.shp")
    run("native:savefeatures", INPUT=volumes, OUTPUT=path)
    with pytest.raises(InputError, match="GeoPackage"):
        read(path)


def test_all_that_a_layer_lacks_is_named_at_once_with_likely_fields():
    given = layer([{"x": 0, "y": 0, "stack_ht_ft": 100, "Temp (°C)": 150, "so2_tons_per_year": 9}])
    with pytest.raises(QgsProcessingException) as refusal:
        run("concentration", INPUT=given)
    _, emission, height, diameter, velocity, temperature, close = str(refusal.value).splitlines()
    assert '"so2_tons_per_year"' in emission and "short ton/year" in emission
    assert '"stack_ht_ft"' in height and "feet" in height
    assert '"Temp (°C)"' in temperature and "to °C" in temperature
    assert "DIAMETER" in diameter and "VELOCITY" in velocity and "Try" not in diameter + velocity
    assert "type a number" in close


def test_a_field_named_for_another_unit_is_doubted():
    _, log = read(layer([STACK | FLUE | {"stkhgt_ft": 100}]), HEIGHT="stkhgt_ft")
    assert "seems to be in feet" in log.warnings[0]


@pytest.mark.parametrize(
    ("field", "unit"),
    [("temperature", "°F"), ("temperature", "°C"), *((f, "°C") for f in ("height", "velocity"))],
)
def test_a_zero_that_may_mean_missing_is_doubted(field, unit):
    _, log = read(layer([STACK | FLUE | {field: 0}]), TEMPERATURE_UNIT=unit)
    assert "missing value" in log.warnings[0]


@pytest.mark.parametrize("name", ["profile", "worstcase", "stackheight"])
def test_algorithms_for_stacks_alone_say_so(name):
    for given in (layer([YARD], geometry="Polygon"), layer([STACK | {"initial_sigma_y": 4.0}])):
        with pytest.raises(QgsProcessingException, match="for stacks alone"):
            run(name, INPUT=given, LIMIT=1)
