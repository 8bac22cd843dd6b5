"""One laboratory's results with their degrees of equivalence, and the names that may be shown."""

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.show.shared.lab_names import hiding_others

# The text of these columns comes from a file, so it may name another laboratory.
_NAMES = ["family", "comparison", "measurand", "method"]


def own_results(evaluation: Evaluation, laboratory: str) -> pd.DataFrame:
    """Return the laboratory's rows of `results`, joined with its rows of `equivalence`.

    The rows are ordered by family. `unit_x` is the unit in which a result was reported. Columns
    such as `shown_family` have X in place of another laboratory's name.
    """
    study = evaluation.study
    hide = hiding_others(study, laboratory)
    results = evaluation.results[evaluation.results.lab == laboratory]
    results = results.rename(columns={"unit": "unit_x"})
    degrees = evaluation.equivalence[evaluation.equivalence.lab == laboratory]
    keys = ["comparison", "measurand", "level", "status"]
    degrees = degrees.drop(columns=results.columns.difference(keys), errors="ignore")
    own = results.merge(degrees, "left", keys)

    years = {comparison.id: comparison.year for comparison in study.comparisons}
    own["year"] = own.year.fillna(own.comparison.map(years).astype(float))
    for name in _NAMES:
        own[f"shown_{name}"] = own[name].fillna("").map(hide)

    order = [comparison.id for family in study.families.values() for comparison in family]
    own["position"] = own.comparison.map(order.index)
    own["rank"] = pd.factorize(own.measurand)[0]
    return own.sort_values(["position", "rank", "level"], kind="stable", ignore_index=True)


def enters_D(own: pd.DataFrame) -> pd.Series:
    """Return whether each of a laboratory's results is combined into a D."""
    return own.current.eq(True) & own.factor.notna()


def printable(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the names that may be shown in place. Drop the family if it repeats the comparison."""
    rows = rows.assign(**{name: rows[f"shown_{name}"] for name in _NAMES})
    if (rows.family == rows.comparison).all():
        return rows.drop(columns="family")
    return rows
