"""Reading the live plume's inputs exactly as the concentration algorithm reads its own."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from ...core.engine.downwash.buildings import with_buildings
from ...core.engine.downwash.footprints import Footprints
from ...core.geo.crs import datum_shifts
from ...ui.datum_shifts import DatumShifts
from ...ui.live.frames import Site
from ..framework.run import FeedbackLog, Run
from .buildings import read_buildings, wants_downwash
from .physics import read_physics, read_scale
from .sources import read_sources
from .terrain import read_dem


def read_site(parameters: dict[str, Any], footprints: Footprints | None = None) -> Site:
    """The stacks, unsaved edits included, and the ground. Call it on the main thread.

    `footprints` are an earlier site's, if the buildings have not changed since.
    """
    project = QgsProject.instance()
    context = QgsProcessingContext()
    context.setProject(project)
    context.setExpressionContext(project.createExpressionContext())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("downwind:concentration")
    run = Run(algorithm, parameters, context, FeedbackLog(QgsProcessingFeedback(False)))
    physics = read_physics(run)
    route = DatumShifts(context, run.log)
    with datum_shifts(route):
        sources, dem = read_sources(run, physics).sources, read_dem(run)
        footprints = read_buildings(run, footprints) if wants_downwash(run, physics) else None
        if footprints is not None:
            sources = with_buildings(sources, footprints, dem=dem, log=run.log)
    scale, warnings = read_scale(run, sources), tuple(run.log.warnings)
    return Site(tuple(sources), dem, physics, scale, warnings, route, footprints)
