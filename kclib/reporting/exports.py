"""A study's result tables as files, and whether a report's figures agree with those tables."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from kclib.evaluation.record import Evaluation, evaluate
from kclib.method import Method
from kclib.read import read_study
from kclib.reporting.spreadsheet_text import as_csv, as_rows
from kclib.reporting.workbook import workbook
from kclib.stats.arrays import NOISE


def exports(evaluation: Evaluation, audit: pd.DataFrame | None) -> dict[str, bytes]:
    """Return the workbook and the CSV files, by their names in the study's folder of reports."""
    tables = dict(evaluation.tables)
    if audit is not None:
        tables["audit"] = audit
    files = {f"tables/{name}.csv": as_csv(as_rows(table)) for name, table in tables.items()}
    return {"tables.xlsx": workbook(evaluation, tables)} | files


def _figures(evaluation: Evaluation, without: Collection[str]) -> pd.DataFrame:
    """Return every V and d with its U95, in a fixed order, `without` some comparisons."""
    reference_values = evaluation.reference.assign(lab="")
    degrees = evaluation.equivalence.assign(value=evaluation.equivalence.d)
    both = pd.concat([reference_values, degrees])
    both = both[~both.comparison.isin(without)]
    places = both[["comparison", "measurand", "level", "lab"]].astype(object).fillna("")
    both.index = pd.Index([repr(place) for place in places.itertuples(index=False)])
    return both[["value", "U95"]].astype(float).sort_index()


def differs_from_files(shown: Evaluation, parameters: dict[str, Any]) -> bool:
    """Tell whether a report shows other figures than the study's files and the flags give."""
    method = Method(**parameters.get("settings", {}))
    if "comparison" not in parameters:
        # The report on a family and the synthesis choose these two themselves, and say so.
        method = replace(method, preset=shown.method.preset, draws=shown.method.draws)
    part = {name: parameters[name] for name in ("comparison", "family") if name in parameters}
    of_files = evaluate(read_study(parameters["study"]), method, **part)
    # Where the files give no reference value, the study's tables have no figure to differ from.
    in_report = _figures(shown, of_files.unevaluated)
    from_files = _figures(of_files, of_files.unevaluated)
    if not in_report.index.equals(from_files.index):
        return True
    is_other_number = (in_report - from_files).abs().gt(NOISE * from_files.U95, axis=0)
    is_missing_in_one = in_report.isna() != from_files.isna()
    return bool((is_other_number | is_missing_in_one).any(axis=None))
