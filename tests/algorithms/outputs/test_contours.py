"""Expected areas come from counting cells of 10 m, on UTM's central meridian."""

import numpy as np
import pytest
from qgis.core import QgsProcessingContext

from downwind.algorithms.framework.algorithm import About, Algorithm
from downwind.algorithms.framework.run import FeedbackLog, Run
from downwind.algorithms.outputs.contours import Limit, write_zones, zones_output
from downwind.core.geo.grid import Grid
from downwind.core.geo.raster import Band
from support.rasters import NORTH_UP, UTM
from support.toolbox import Feedback, rows, start_qgis

CELL_HA = 0.01 / 0.9996**2
MEAN = Band("mean", "µg/m³", np.tile([0, 10, 20, 30], (2, 1)))
WORST = Band("max_1h", "µg/m³", 10 * MEAN.values)


class ZonesOnly(Algorithm):
    about = About("zones", "Zones", "impact", "")

    def define(self):
        return [zones_output()]


def zones_of(limits, **parameters):
    start_qgis()
    algorithm = ZonesOnly()
    algorithm.initAlgorithm()
    run = Run(algorithm, parameters, QgsProcessingContext(), FeedbackLog(Feedback()))
    areas = write_zones(run, Grid(UTM, NORTH_UP, 4, 2), limits)
    return areas, run.outputs.commit(), " ".join(run.log.notes)


def test_several_limits_share_a_layer_and_keep_their_labels(tmp_path):
    limits = [
        Limit(MEAN, 15, {"statistic": "year"}),
        Limit(WORST, 900, {"statistic": "alert"}),
        Limit(WORST, 50, {"statistic": "hour"}),
    ]
    areas, outputs, notes = zones_of(limits, ZONES=str(tmp_path / "zones.gpkg"))
    assert areas == pytest.approx([4 * CELL_HA, 0, 6 * CELL_HA])
    found = [(zone["statistic"], zone["limit"]) for zone in rows(outputs["ZONES"])]
    assert found == [("year", 15), ("hour", 50)]
    assert "nowhere is above 900 µg/m³ (alert)" in notes


def test_the_verdict_is_given_even_if_the_layer_is_skipped():
    _, outputs, notes = zones_of([Limit(MEAN, 15)])
    assert outputs == {} and "15 µg/m³ is exceeded" in notes


def test_without_a_limit_there_is_no_layer_and_the_log_says_why():
    areas, outputs, notes = zones_of([], ZONES="memory:")
    assert (areas, outputs) == ([], {}) and "No limit" in notes
