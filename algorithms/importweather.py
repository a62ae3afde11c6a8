"""From a downloaded weather file to the hourly table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ..core.text import tr
from ..core.units import SPEED_UNITS
from ..core.weather.options import LOCAL, STABILITY_METHODS, UTC, ImportOptions
from ..core.weather.reading.columns import COLUMN_PARAMETERS
from ..core.weather.reading.conversion import UNIT_PARAMETERS
from ..core.weather.reading.importer import import_weather
from ..core.weather.sheets.dates import DATE_ORDERS
from ..core.weather.sheets.fields import FIELDS
from ..core.weather.sheets.stored_station import ELEVATION
from ..core.weather.sheets.stored_table import to_columns
from ..core.weather.sheets.units import UNITS
from ..core.weather.table import Weather
from .framework import define
from .framework.algorithm import About, Algorithm
from .framework.run import Run
from .framework.vector_table import Table

#: The options of each parameter whose first one leaves the matter to the file.
OVERRIDES: dict[str, Mapping[str, Any]] = {
    "TIME_BASIS": {UTC: UTC, LOCAL: LOCAL},
    "TIME_STAMP": {"Start of the hour": False, "End of the hour": True},
    "DATE_ORDER": DATE_ORDERS,
    **{name: {unit: unit for unit in UNITS[kind]} for kind, name in UNIT_PARAMETERS.items()},
    "SPEED_UNIT": {unit: unit for unit in SPEED_UNITS},
}
ANY_FILE = tr("All files") + " (*)"  # the usual *.* refuses a name without an extension
COLUMN_LABELS = {
    "wind_speed": tr("Wind speed column"),
    "wind_direction": tr("Wind direction column"),
    "eastward": tr("Eastward wind (u) column"),
    "northward": tr("Northward wind (v) column"),
    "temperature": tr("Temperature column"),
    "cloud_cover": tr("Cloud cover column"),
    "radiation": tr("Solar radiation column"),
    "stability": tr("Stability class column"),
    "mixing_height": tr("Mixing height column"),
    "precipitation": tr("Precipitation column"),
}
COUNTS = {
    "HOURS": tr("Hours"),
    "CALM_HOURS": tr("Calm hours"),
    "MISSING_HOURS": tr("Missing hours"),
}


class ImportWeather(Algorithm):
    about = About(
        "importweather",
        tr("Import weather"),
        "weather",
        tr(
            "Turns a weather file into the hourly table that the statistics need.\n\n"
            "It knows AERMET, ISC, ADMS, AKTerm, GRAL, EPW, TMY2 and TMY3; NOAA's ISD, GHCNh and "
            "LCD; Iowa Mesonet, Open-Meteo, Meteostat, NASA POWER, KNMI, DWD, Environment Canada, "
            "INMET and Campbell TOA5; and ERA5 as CSV, NetCDF or GRIB. They may be zipped. Any "
            "other CSV file or spreadsheet is read by its headers.\n\n"
            "Start with the file alone. If it leaves something in doubt, the message names what to "
            "set. Stability and mixing height are worked out where the file lacks them. Read the "
            "log: it states every assumption."
        ),
    )

    def define(self) -> list[define.Definition]:
        file = QgsProcessingParameterFile("INPUT", tr("Weather file"), fileFilter=ANY_FILE)
        return [
            define.described(file, tr("Hourly or more frequent readings, with the wind at least.")),
            *_station_parameters(),
            *define.advanced(*_table_parameters(), *_method_parameters(), *_aermod_parameters()),
            *table_outputs(),
        ]

    def compute(self, run: Run) -> dict[str, Any]:
        path = self.parameterAsFile(run.parameters, "INPUT", run.context)
        return write_weather(run, import_weather(path, _options(run), run.log))


def table_outputs() -> list[define.Definition]:
    help = tr("One row for each hour. Hours without a reading are empty.")
    return [
        define.layer_output("OUTPUT", tr("Hourly weather"), help, define.TABLE),
        *(define.number_output(name, label) for name, label in COUNTS.items()),
    ]


def write_weather(run: Run, weather: Weather) -> dict[str, Any]:
    run.outputs.layer("OUTPUT", Table(to_columns(weather)))
    counts = len(weather), int(weather.calm.sum()), int(weather.missing.sum())
    return dict(zip(COUNTS, counts))


def _override(name: str, label: str, help: str) -> define.Parameter:
    return define.choice(name, label, help, ["From the file", *OVERRIDES[name]])


def _station_parameters() -> list[define.Parameter]:
    return [
        define.number(
            "LATITUDE",
            tr("Latitude"),
            tr("The station's, or the site's in a grid, in degrees north. Empty: from the file."),
            minimum=-90,
            maximum=90,
        ),
        define.number(
            "LONGITUDE",
            tr("Longitude"),
            tr("In degrees east, so negative in the Americas. Empty: from the file."),
            minimum=-180,
            maximum=360,
        ),
        define.number(
            "UTC_OFFSET",
            tr("Offset of local standard time (hours)"),
            tr("Without summer time: -5 in New York. Empty: from the file, if it can tell."),
            minimum=-12,
            maximum=14,
        ),
        _override(
            "TIME_BASIS",
            tr("Time basis"),
            tr("The file's clock. Local is standard time, unless a time zone is given."),
        ),
        _override("SPEED_UNIT", tr("Speed unit"), tr("Needed when the file does not state it.")),
        define.choice(
            "SURFACE",
            tr("Surface"),
            tr("The land around the site. It sets the roughness, and an ISC file's mixing height."),
            ("Rural", "Urban"),
        ),
        define.text(
            "STATION",
            tr("Station"),
            tr("Which to read, if the file holds several stations, sheets or files."),
        ),
    ]


def _table_parameters() -> list[define.Parameter]:
    column_help = tr("Its header, or its number from 1. A hyphen leaves the quantity out.")
    unit_help = tr("Needed when neither the header nor the values show it.")
    return [
        define.text(
            "TIME_COLUMN",
            tr("Time column"),
            tr('Its header, or its number from 1. Join several, as in "Date + Hour".'),
        ),
        _override("DATE_ORDER", tr("Date order"), tr("How to read a date such as 01/02/2020.")),
        _override(
            "TIME_STAMP",
            tr("A time marks the"),
            tr("Whether a reading stamped 13:00 describes the time after it or before it."),
        ),
        define.text(
            "TIME_ZONE",
            tr("Time zone"),
            tr("For local times that keep summer time: a name such as Europe/Paris."),
        ),
        *(
            define.text(COLUMN_PARAMETERS[q], label, column_help)
            for q, label in COLUMN_LABELS.items()
        ),
        _override("DIRECTION_UNIT", tr("Direction unit"), unit_help),
        _override("TEMPERATURE_UNIT", tr("Temperature unit"), unit_help),
        _override("CLOUD_UNIT", tr("Cloud cover unit"), unit_help),
        define.made_optional(_override("RADIATION_UNIT", tr("Solar radiation unit"), unit_help)),
        define.made_optional(_override("PRECIPITATION_UNIT", tr("Precipitation unit"), unit_help)),
        define.text(
            "MISSING_VALUES",
            tr("Marks of a missing value"),
            tr('Beside the usual ones, such as NA and -999. A list, as in "ERR; 88.8".'),
        ),
    ]


def _method_parameters() -> list[define.Parameter]:
    return [
        define.choice(
            "STABILITY_METHOD",
            tr("Stability method"),
            tr("The first takes the file's class, else its Obukhov length, cloud or sunshine."),
            STABILITY_METHODS,
        ),
        define.number(
            "ANEMOMETER_HEIGHT",
            tr("Anemometer height (m)"),
            tr("Empty: from the file, else 10."),
            minimum=FIELDS["anemometer_height"].least,
            maximum=FIELDS["anemometer_height"].most,
        ),
        define.number(
            "ROUGHNESS",
            tr("Roughness length (m)"),
            tr("Around the anemometer. Empty: from the file, else 0.1 rural and 1 urban."),
            minimum=FIELDS["roughness"].least,
            maximum=FIELDS["roughness"].most,
        ),
        define.number(
            "ALBEDO",
            tr("Albedo"),
            tr("The share of sunshine that the ground reflects. Empty: 0.2 rural, 0.16 urban."),
            minimum=0,
            maximum=1,
        ),
        define.number(
            "BOWEN_RATIO",
            tr("Bowen ratio"),
            tr("About 0.1 for a marsh and 6 for a desert. Empty: 0.7 rural, 1.5 urban."),
            minimum=0.01,
            maximum=100,
        ),
        define.number(
            "CALM_SPEED",
            tr("Calm below (m/s)"),
            tr("An hour with less wind counts as calm. Give the anemometer's starting speed."),
            0,
            minimum=0,
            maximum=5,
            optional=True,
        ),
    ]


def _aermod_parameters() -> list[define.Parameter]:
    return [
        define.described(
            QgsProcessingParameterFile(
                "PROFILE", tr("Profile file"), optional=True, fileFilter=ANY_FILE
            ),
            tr("AERMET's PFL file. Empty: the one of the same name beside the SFC file, if any."),
        ),
        define.number(
            "STATION_ELEVATION",
            tr("Station elevation (m)"),
            tr("For AERMOD. Empty: from the file, else the base of a run's first source."),
            minimum=ELEVATION.least,
            maximum=ELEVATION.most,
        ),
    ]


def _options(run: Run) -> ImportOptions:
    chosen = {name: [None, *table.values()][run.index(name)] for name, table in OVERRIDES.items()}
    marks = re.split(r";|,\s|,(?=\D)", run.text("MISSING_VALUES"))
    return ImportOptions(
        latitude=run.optional_number("LATITUDE"),
        longitude=run.optional_number("LONGITUDE"),
        utc_offset=run.optional_number("UTC_OFFSET"),
        time_basis=chosen["TIME_BASIS"],
        time_zone=run.text("TIME_ZONE") or None,
        hour_ending=chosen["TIME_STAMP"],
        date_order=chosen["DATE_ORDER"],
        station=run.text("STATION") or None,
        columns={q: run.text(name) for q, name in COLUMN_PARAMETERS.items() if run.text(name)},
        units={q: str(chosen[name]) for q, name in UNIT_PARAMETERS.items() if chosen[name]},
        missing=tuple(filter(None, map(str.strip, marks))),
        urban=bool(run.index("SURFACE")),
        anemometer_height=run.optional_number("ANEMOMETER_HEIGHT"),
        roughness=run.optional_number("ROUGHNESS"),
        albedo=run.optional_number("ALBEDO"),
        bowen_ratio=run.optional_number("BOWEN_RATIO"),
        stability_method=STABILITY_METHODS[run.index("STABILITY_METHOD")],
        profile=run.text("PROFILE") or None,
        station_elevation=run.optional_number("STATION_ELEVATION"),
        calm_speed=run.number("CALM_SPEED"),
    )
