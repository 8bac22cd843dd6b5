"""One version of a study with its settings and figures: as evaluated now, or as archived."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from kclib.changes.rows import written
from kclib.evaluation.record import Evaluation
from kclib.method import NOTEBOOK, SWITCHES, Method
from kclib.read.study.shared_units import without_lone_names
from kclib.stats.arrays import NOISE
from kclib.study import Comparison, Printed, PrintedFigure, Setting, Study

# The keys of a comparison that a flag or a notebook can set.
_METHOD_KEYS = ("estimator", "link_estimator", "linking", *SWITCHES)


@dataclass(frozen=True)
class Version:
    """One side of a table of changes."""

    study: Study  # with the results of `printed`
    printed: Printed
    reported_ids: set[str]  # the comparisons whose figures `printed` has

    def general_settings(self) -> dict[str, str]:
        """The settings of the evaluation as a whole, such as the number of draws."""
        return self._settings_at(None, None)

    def method_settings(self, id: str, measurand: str | None) -> dict[str, str]:
        """The settings in force for one measurand of a comparison, as far as a Method sets them."""
        return self._settings_at(id, None) | self._settings_at(id, measurand)

    def _settings_at(self, id: str | None, measurand: str | None) -> dict[str, str]:
        return {
            setting.name: setting.value
            for setting in self.printed.settings
            if (setting.comparison, setting.measurand) == (id, measurand)
        }


def evaluated_version(evaluation: Evaluation) -> Version:
    """The version that an evaluation has."""
    ids = {comparison.id for comparison in evaluation.comparisons}
    return Version(evaluation.study, printed_of(evaluation), ids)


def archived_version(draft: Study, id: str) -> Version:
    """The version that the archived report on this comparison printed. Nothing is evaluated."""
    printed = draft.printed[id]
    part = draft.up_to(id)
    if all(len(comparison.measurand_names) == 1 for comparison in part.comparisons):
        part = without_lone_names(part)  # as in the evaluation of that report
    comparisons = tuple(
        replace(comparison, results=printed.results.get(comparison.id, comparison.results))
        for comparison in part.comparisons
    )
    return Version(replace(part, comparisons=comparisons), printed, {id})


def printed_of(evaluation: Evaluation) -> Printed:
    """The results, settings and figures that a report with this evaluation prints."""
    comparisons = evaluation.study.comparisons
    return Printed(
        results={comparison.id: comparison.results for comparison in comparisons},
        settings=tuple(_settings(evaluation)),
        figures=(*_reference_values(evaluation), *_degrees(evaluation), *_combined(evaluation)),
    )


def _method_settings(comparison: Comparison, method: Method) -> dict[str, str]:
    """The settings of a comparison to which the method has been applied, as text."""
    values = {key: getattr(comparison, key) for key in _METHOD_KEYS}
    if comparison.estimator == NOTEBOOK and method.reference:
        values["estimator"] = method.reference
    return {key: written(value) or "" for key, value in values.items()}


def _settings(evaluation: Evaluation) -> Iterator[Setting]:
    """The settings in force. A measurand has only the settings that differ for it."""
    method = evaluation.method
    yield Setting("draws", str(method.draw_count))
    yield Setting("interval", method.interval if method.draw_count else "")
    yield Setting("seed", str(method.seed))
    for listed in evaluation.study.comparisons:
        comparison = method.apply(listed)
        common = _method_settings(comparison, method)
        for name, value in common.items():
            yield Setting(name, value, comparison.id)
        for measurand in comparison.measurand_names:
            for name, value in _method_settings(
                comparison.for_measurand(measurand), method
            ).items():
                if value != common[name]:
                    yield Setting(name, value, comparison.id, measurand)


def _figure(quantity: str, value: float, row: Any) -> PrintedFigure:
    """A value with the U95 and the place that its row of a result table has."""
    place: dict[str, Any] = {}
    for name in ("family", "comparison", "measurand", "level", "lab", "unit"):
        cell = getattr(row, name, None)
        if not pd.isna(cell):
            place[name] = cell
    return PrintedFigure(quantity, float(value), float(row.U95), **place)


def _reference_values(evaluation: Evaluation) -> Iterator[PrintedFigure]:
    roots = [comparison.id for comparison in evaluation.comparisons if comparison.is_root]
    for row in evaluation.reference.dropna(subset="value").itertuples():
        yield _figure("V" if row.comparison in roots else "V_S", row.value, row)


def _degrees(evaluation: Evaluation) -> Iterator[PrintedFigure]:
    thresholds = {
        (comparison.id, name): comparison.for_measurand(name).kappa
        for comparison in evaluation.comparisons
        for name in comparison.measurand_names
    }
    for row in evaluation.equivalence.itertuples():
        figure = _figure("d", row.d, row)
        threshold = thresholds[row.comparison, figure.measurand]
        is_incompatible = abs(row.d) > threshold * row.u * (1 + NOISE)
        yield replace(figure, compatible=not is_incompatible, includes_zero=not row.mark)


def _combined(evaluation: Evaluation) -> Iterator[PrintedFigure]:
    """D and Ð, which the reports on a family and on the whole study print."""
    if evaluation.of_comparison:
        return
    for quantity, table in (("D", evaluation.by_family), ("Ð", evaluation.overall)):
        for row in table.itertuples():
            figure = _figure(quantity, row.d, row)
            yield replace(figure, comparison=None, includes_zero=not row.mark)
