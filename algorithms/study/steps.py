"""Other algorithms as the steps of one run. They share its parameters and its log."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ...core.log import Log, Stage
from ..framework.algorithm import Algorithm
from ..framework.coercion import is_empty
from ..framework.define import Parameter
from ..framework.run import Run

Found = TypeVar("Found")


class _StepLog(Stage):
    """Says nothing twice, and leaves the result to the end of the whole run."""

    def note(self, message: str) -> None:
        if message not in self.notes:
            super().note(message)

    def warn(self, message: str) -> None:
        """The model repeats the importer's warnings, after some words of its own."""
        if not message.endswith(tuple(self.warnings)):
            super().warn(message)

    def result(self, message: str, warning: bool = False) -> None:
        """That of the map or of the receptors alone could contradict the study's."""


class _StepRun(Run):
    def __init__(
        self,
        whole: Run,
        step: Algorithm,
        given: dict[str, Any],
        log: Log,
        renamed: Mapping[str, str],
    ) -> None:
        self._renamed = renamed
        super().__init__(step, given, whole.context, log)

    def inputs(self) -> dict[str, Any]:
        """With the names that the earlier steps' files will have in the end."""
        return {
            name: self._renamed.get(value, value) if isinstance(value, str) else value
            for name, value in super().inputs().items()
        }


class Steps:
    """`renamed` leads from the path of each draft to where it will be."""

    def __init__(self, whole: Run, renamed: Mapping[str, str]) -> None:
        self._whole, self._renamed, self._done = whole, renamed, 0.0

    def run(self, kind: type[Algorithm], until: float, **given: Any) -> dict[str, Any]:
        """Returns the step's numbers. `until` is the share of the whole that is then done."""
        return self.run_with(kind, until, lambda run: run.algorithm.compute(run), **given)

    def run_with(
        self, kind: type[Algorithm], until: float, compute: Callable[[Run], Found], **given: Any
    ) -> Found:
        """The same with another body. An input that is not given is the whole run's."""
        step, whole = kind(), self._whole
        step.initAlgorithm()
        shared = {
            one.name(): _value(whole, own)
            for one in step.parameterDefinitions()
            if not one.isDestination() and (own := whole.algorithm.parameterDefinition(one.name()))
        }
        log = _StepLog(whole.log, self._done, until)
        with _StepRun(whole, step, {**shared, **given}, log, self._renamed) as run:
            found = compute(run)
            run.outputs.commit()
        self._done = until
        return found


def _value(whole: Run, own: Parameter) -> Any:
    """As it was given, or else the whole run's default, which need not be the step's."""
    value = whole.parameters.get(own.name())
    return own.defaultValue() if is_empty(value) else value
