"""The base class of every algorithm: identity, help, and the frame around a run."""

from __future__ import annotations

import gc
import html
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import qgis.utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import DownwindError, InputError
from ...core.geo.crs import datum_shifts
from ...core.text import tr
from ...ui.datum_shifts import DatumShifts
from ...ui.manual import help_url
from .coercion import tidy, warn_of_slips, why_refused
from .define import Definition, Parameter, is_advanced
from .destinations import Destination
from .folding import fold_long_dialog
from .loading import refresh
from .run import FeedbackLog, Run

ICON = Path(__file__).resolve().parents[2] / "resources" / "icon.svg"

GROUPS = {
    "study": tr("A complete study"),  # the toolbox sorts by name, and this comes first
    "dispersion": tr("Dispersion"),
    "weather": tr("Weather"),
    "design": tr("Screening and design"),
    "impact": tr("Impact"),
    "evaluation": tr("Measurements"),
    "exchange": tr("EPA's AERMOD"),
    "start": tr("Getting started"),
}


@dataclass(frozen=True)
class About:
    name: str  # the id, less "downwind:"
    title: str
    group: str  # a key of GROUPS
    summary: str  # plain text, with a blank line between paragraphs


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets `about`, and implements `define` and `compute`."""

    about: ClassVar[About]
    _replaced: tuple[Destination, ...] = ()

    def define(self) -> list[Definition]:
        """The parameters and outputs, in the dialog's order."""
        raise NotImplementedError

    def compute(self, run: Run) -> dict[str, Any]:
        """Hand layers and files to `run.outputs`, and return the numeric and text outputs."""
        raise NotImplementedError

    def name(self) -> str:
        return self.about.name

    def displayName(self) -> str:
        return self.about.title

    def groupId(self) -> str:
        return self.about.group

    def group(self) -> str:
        return GROUPS[self.about.group]

    def tags(self) -> list[str]:
        return tr("air quality,pollution,plume,dispersion,stack,chimney").split(",")

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def shortDescription(self) -> str:
        return self.about.summary.split("\n\n")[0]

    def shortHelpString(self) -> str:
        """The summary and the main parameters. Advanced ones have their help as tooltips."""
        paragraphs = [html.escape(part) for part in self.about.summary.split("\n\n")]
        paragraphs += [
            f"<b>{html.escape(parameter.description())}</b>: {html.escape(parameter.help())}"
            for parameter in self.parameterDefinitions()
            if parameter.help() and not is_advanced(parameter)
        ]
        return "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs)

    def helpUrl(self) -> str:
        return help_url(self.about.name)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        definitions = self.define()
        fold_long_dialog([one for one in definitions if isinstance(one, Parameter)])
        for definition in definitions:
            if isinstance(definition, Parameter):
                self.addParameter(definition)
            else:
                self.addOutput(definition)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Explain a bad value, where QGIS would only call it incorrect."""
        try:
            parameters = tidy(self, parameters)
        except InputError as error:
            return False, str(error)
        accepted, message = super().checkParameterValues(parameters, context)
        return accepted, message if accepted else why_refused(self, parameters, context) or message

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> bool:
        """Python's garbage may hold Qt's objects, which only the main thread may destroy."""
        if qgis.utils.iface is not None and threading.current_thread() is threading.main_thread():
            gc.collect()
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        log = FeedbackLog(feedback or QgsProcessingFeedback())
        try:
            with Run(self, parameters, context, log) as run:
                warn_of_slips(self, parameters, log)
                with datum_shifts(DatumShifts(context, log)):
                    values = self.compute(run)
                    results = run.outputs.commit()
                log.show_results()
                self._replaced = tuple(run.outputs.replaced.values())
            return {**results, **values}
        except DownwindError as error:
            message = str(error)
        except MemoryError:
            message = tr("There is not enough memory. Use a smaller extent or larger cells.")
        raise QgsProcessingException(message)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        refresh(context.project(), self._replaced)
        return {}
