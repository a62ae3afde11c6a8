"""The hourly table for any place, from Open-Meteo's historical service."""

from __future__ import annotations

import datetime
import math
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingParameterAuthConfig,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from ..core.errors import InputError
from ..core.geo.crs import WGS84, describe, to_lonlat
from ..core.text import tr
from ..core.weather.download.open_meteo import FIRST_YEAR
from ..core.weather.download.service import DEFAULT_ADDRESS, Service, without_key
from ..core.weather.download.years import download_weather
from ..ui.crs import crs_text
from .framework import define
from .framework.algorithm import About, Algorithm
from .framework.run import Run
from .importweather import table_outputs, write_weather
from .inputs.network import Network


class Address(QgsProcessingParameterString):
    """Processing copies each value into its log and its history. This one leaves out a key."""

    def clone(self) -> Address:
        copy = Address(self.name())
        copy.fromVariantMap(self.toVariantMap())
        return copy

    def valueAsPythonString(self, value: Any, context: QgsProcessingContext) -> str:
        shown = without_key(value) if isinstance(value, str) else value
        return str(super().valueAsPythonString(shown, context))


class DownloadWeather(Algorithm):
    about = About(
        "downloadweather",
        tr("Download weather"),
        "weather",
        tr(
            "Gets the hourly table for any place since 1940, from Open-Meteo's historical "
            "service.\n\n"
            "The site's position is sent to that service. Its free tier is for non-commercial use "
            'only: other use needs a key. The data need credit, as in "Weather data by '
            'Open-Meteo.com" (CC BY 4.0).\n\n'
            "This is a reanalysis on a grid of 9 to 25 km, which misses valley winds and local "
            "breezes. In hills and on coasts, import a nearby station's record if there is one.\n\n"
            "Finished years are kept in your QGIS profile, so a rerun does not fetch them again."
        ),
    )

    def define(self) -> list[define.Definition]:
        site = QgsProcessingParameterPoint("POINT", tr("Site"))
        service = Address("SERVICE", tr("Service address"), DEFAULT_ADDRESS)
        key = QgsProcessingParameterAuthConfig("AUTHENTICATION", tr("Authentication"), None, True)
        years = {
            "FIRST_YEAR": (tr("First year"), tr("Empty: the same as the last year.")),
            "LAST_YEAR": (
                tr("Last year"),
                tr("Empty: the same as the first year, or else the latest whole one."),
            ),
        }
        return [
            define.described(site, tr("Click it on the map.")),
            *(
                define.number(name, *texts, minimum=FIRST_YEAR, maximum=2200, whole=True)
                for name, texts in years.items()
            ),
            define.choice(
                "SURFACE",
                tr("Surface"),
                tr("The land around the site. It sets the roughness and the heat balance."),
                ("Rural", "Urban"),
            ),
            *define.advanced(
                define.described(service, tr("Change it for a subscription or your own server.")),
                define.described(
                    key,
                    tr(
                        'For a key: a Basic setting with the user name "apikey" and the key as '
                        "its password, or an API Header setting with X-Api-Key."
                    ),
                ),
            ),
            *table_outputs(),
        ]

    def compute(self, run: Run) -> dict[str, Any]:
        first, last = (run.optional_number(name) for name in ("FIRST_YEAR", "LAST_YEAR"))
        last = last or first or datetime.date.today().year - 1
        years = range(int(first or last), int(last) + 1)
        network = Network(run.text("AUTHENTICATION"), run.log)
        service = Service(run.text("SERVICE"), network.get, network.secrets)
        if without_key(service.address) != service.address.rstrip("?&"):
            run.log.note(tr("A key in SERVICE is saved with models. Use AUTHENTICATION instead."))
        folder = Path(QgsApplication.qgisSettingsDirPath(), "downwind", "weather")
        urban = bool(run.index("SURFACE"))
        return write_weather(
            run, download_weather(_site(run), years, service, folder, urban, run.log)
        )


def _site(run: Run) -> tuple[float, float]:
    """Latitude and longitude. A point that names no CRS is in the project's, or else in degrees."""
    arguments = run.parameters, "POINT", run.context
    point = run.algorithm.parameterAsPoint(*arguments)
    crs = run.algorithm.parameterAsPointCrs(*arguments)
    text = crs_text(crs) if crs.isValid() else WGS84
    longitude, latitude = map(float, to_lonlat(point.x(), point.y(), text))
    if math.isnan(latitude + longitude):
        problem = tr("{name} is not a place in {crs}. Pick it on the map, or add its CRS to it.")
        raise InputError(problem.format(name=run.label("POINT"), crs=describe(text).name))
    return round(latitude, 4), round(longitude, 4)
