"""One run of an algorithm: checked access to its parameters, its log and its outputs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterEnum,
    QgsProperty,
    QgsReferencedRectangle,
)

from ...core.errors import InputError
from ...core.log import Log
from ...core.text import tr
from .coercion import as_flag, as_index, as_number, is_empty, tidy
from .compat import is_null
from .define import is_optional, mention
from .output_writer import Outputs

Option = TypeVar("Option")

_SECRET = re.compile(r"""(password|pwd)=('(\\.|[^'])*'|"[^"]*"|[^\s&]*)|(?<=://)[^/@\s]+@""", re.I)


class FeedbackLog(Log):
    """The log of a Processing dialog."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        super().__init__()
        self._feedback = feedback
        self._results: list[tuple[str, bool]] = []

    def result(self, message: str, warning: bool = False) -> None:
        self.notes.append(message)
        self._results.append((message, warning))

    def show_results(self) -> None:
        """Last of all, when the outputs are written."""
        for message, warning in self._results:
            self.show(message, warning)

    def show(self, message: str, warning: bool) -> None:
        (self._feedback.pushWarning if warning else self._feedback.pushInfo)(message)

    def show_progress(self, share: float) -> None:
        self._feedback.setProgress(100 * share)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())


class Run:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        log: Log,
    ) -> None:
        self.algorithm = algorithm
        self.parameters = tidy(algorithm, parameters)
        self.context = context
        self.log = log
        self.outputs = Outputs(algorithm, self.parameters, context, self.log, self.inputs)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, *error: Any) -> None:
        """Let go of QGIS's objects now, as the run and its outputs hold each other.

        Python's collector would destroy them on whichever thread it next runs, and crash QGIS.
        """
        vars(self.outputs).clear()
        vars(self).clear()

    def has(self, name: str) -> bool:
        """Whether the algorithm has such a parameter."""
        return self.algorithm.parameterDefinition(name) is not None

    def label(self, name: str) -> str:
        return mention(self.algorithm.parameterDefinition(name))

    def value(self, name: str) -> Any:
        """What was given, else the default, else None. A data-defined value is evaluated."""
        definition = self.algorithm.parameterDefinition(name)
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value, evaluated = value.value(self.context.expressionContext())
            may_be_empty = is_optional(definition) and is_empty(definition.defaultValue())
            if (not evaluated or is_null(value)) and not may_be_empty:
                raise InputError(
                    tr("{name}: its data-defined override gives no value. Correct it.").format(
                        name=self.label(name)
                    )
                )
        if is_empty(value):
            value = definition.defaultValue()
        return None if is_empty(value) else value

    def optional_number(self, name: str) -> float | None:
        value = self.value(name)
        return None if value is None else as_number(self.algorithm.parameterDefinition(name), value)

    def number(self, name: str) -> float:
        number = self.optional_number(name)
        if number is None:
            raise InputError(tr("{name} is empty. Give a number.").format(name=self.label(name)))
        return number

    def index(self, name: str) -> int:
        """The position of the chosen option."""
        return as_index(self.algorithm.parameterDefinition(name), self.value(name))

    def choice(self, name: str, table: Mapping[str, Option]) -> Option:
        """The entry of the table whose keys are the parameter's options."""
        return list(table.values())[self.index(name)]

    def option(self, name: str, options: Iterable[str]) -> str:
        """The chosen option, untranslated."""
        return list(options)[self.index(name)]

    def flag(self, name: str) -> bool:
        return as_flag(self.algorithm.parameterDefinition(name), self.value(name))

    def text(self, name: str) -> str:
        """Text without its outer spaces. A list from a script is joined with commas."""
        value = self.value(name)
        if isinstance(value, (list, tuple)):
            return ", ".join(map(str, value))
        return "" if value is None else str(value).strip()

    def inputs(self) -> dict[str, Any]:
        """Every input as plain data, for an output's metadata. Options are given by name."""
        inputs = {}
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if isinstance(definition, QgsProcessingParameterEnum):
                inputs[name] = definition.options()[self.index(name)]
            elif not definition.isDestination():
                inputs[name] = self._plain(self.value(name))
        return inputs

    def _plain(self, value: Any) -> Any:
        if value is None or isinstance(value, (bool, int, float)):
            return value
        if isinstance(value, (list, tuple)):
            return [self._plain(item) for item in value]
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            source = self._plain(value.source.staticValue())
            return f"{source} (selected features)" if value.selectedFeaturesOnly else source
        if isinstance(value, QgsCoordinateReferenceSystem):
            return value.authid() or value.toWkt()
        if isinstance(value, QgsReferencedRectangle):
            return f"{value.toString()} [{self._plain(value.crs())}]"
        layer = self.context.getMapLayer(value) if isinstance(value, str) else value
        if isinstance(layer, QgsMapLayer):
            value = layer.name() if layer.providerType() == "memory" else layer.publicSource()
        return _SECRET.sub("", value.toString() if hasattr(value, "toString") else str(value))
