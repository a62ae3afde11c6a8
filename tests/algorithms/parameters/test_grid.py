import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
)

from downwind.algorithms.framework.algorithm import About, Algorithm
from downwind.algorithms.framework.run import FeedbackLog, Run
from downwind.algorithms.parameters.grid import grid_parameters, read_grid
from downwind.core.errors import InputError
from downwind.core.geo.crs import describe
from support.rasters import UTM, project
from support.toolbox import Feedback, layer, start_qgis

BOX = (499000, 4982000, 501000, 4984000)  # round 15° E, 45° N


class GridOnly(Algorithm):
    about = About("grid", "Grid", "dispersion", "")

    def define(self):
        return grid_parameters()


def grid_of(project_crs="", **parameters):
    start_qgis()
    algorithm, context, qgis_project = GridOnly(), QgsProcessingContext(), QgsProject()
    algorithm.initAlgorithm()
    qgis_project.setCrs(QgsCoordinateReferenceSystem(project_crs))
    context.setProject(qgis_project)
    assert algorithm.checkParameterValues(parameters, context)[0]
    run = Run(algorithm, parameters, context, FeedbackLog(Feedback()))
    return read_grid(run, 15, 45, UTM), run.log


@pytest.mark.parametrize(
    "project_crs, given, name",
    [("", None, "UTM"), ("EPSG:3857", None, "Mercator"), ("EPSG:3857", "EPSG:3035", "LAEA")],
)
def test_the_crs_is_the_given_one_or_the_projects_or_the_sources(project_crs, given, name):
    assert name in describe(grid_of(project_crs, CRS=given)[0].crs).name


def test_by_default_5_km_in_cells_of_25_m():
    grid, log = grid_of()
    assert (grid.shape, grid.transform[1]) == ((400, 400), 25)
    assert "400 × 400" in log.notes[0]


@pytest.mark.parametrize(
    "extent",
    [
        lambda: "499000,501000,4982000,4984000 [EPSG:32633]",
        lambda: "499000, 501000, 4982000, 4984000",
        lambda: QgsRectangle(*BOX),
        lambda: QgsReferencedRectangle(QgsRectangle(*BOX), QgsCoordinateReferenceSystem(UTM)),
        lambda: layer([{"x": BOX[0], "y": BOX[1]}, {"x": BOX[2], "y": BOX[3]}]),
    ],
    ids=["text", "text without a crs", "rectangle", "rectangle with a crs", "layer"],
)
def test_every_way_to_give_an_extent(extent):
    start_qgis()
    grid, log = grid_of("EPSG:4326", CRS=UTM, EXTENT=extent(), CELL_SIZE=50)
    assert (grid.extent, grid.shape, log.warnings) == (BOX, (40, 40), [])


def test_an_extent_in_another_crs_is_transformed():
    grid, _ = grid_of(CRS="EPSG:3857", EXTENT="14.9,15.1,44.9,45.1 [EPSG:4326]")
    assert grid.transform[::3] == pytest.approx(project(14.9, 45.1, "EPSG:4326", "EPSG:3857"))


def test_an_extent_far_from_the_sources_is_warned_about():
    assert "from the nearest source" in grid_of(EXTENT="14,16,44,46")[1].warnings[0]


@pytest.mark.parametrize(
    "parameters, words",
    [
        pytest.param({"CRS": "EPSG:999999"}, "not a known CRS", id="unknown crs"),
        pytest.param({"EXTENT": "0,1,0,1 [EPSG:999999]"}, "not a known CRS", id="extent's crs"),
        pytest.param({"EXTENT": "5,5,1,2"}, "no area", id="flat extent"),
        pytest.param({"CELL_SIZE": 0.5}, "100 million", id="too many cells"),
    ],
)
def test_refused(parameters, words):
    with pytest.raises(InputError, match=words):
        grid_of(**parameters)
