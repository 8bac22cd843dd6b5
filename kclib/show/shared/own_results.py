"""One laboratory's results, for the table and the figure of its sheet."""

import pandas as pd

from kclib.evaluation.record import Evaluation
from kclib.show.shared.lab_names import hiding_others

NAMES = ["family", "comparison", "measurand", "method"]  # the columns whose text comes from a file


def own_results(evaluation: Evaluation, laboratory: str) -> pd.DataFrame:
    """Its rows of `results` by family, with those of `equivalence`. `shown_family` and the like name no other."""
    study, hide = evaluation.study, hiding_others(evaluation.study, laboratory)
    own, degrees = (table[table.lab == laboratory] for table in (evaluation.results, evaluation.equivalence))
    keys = ["comparison", "measurand", "level", "status"]
    own = own.rename(columns={"unit": "unit_x"})
    own = own.merge(degrees.drop(columns=own.columns.difference(keys), errors="ignore"), "left", keys)
    years = own.comparison.map({comparison.id: comparison.year for comparison in study.comparisons}).astype(float)
    ids = [comparison.id for family in study.families.values() for comparison in family]
    own = own.assign(
        year=own.year.fillna(years),
        position=own.comparison.map(ids.index),
        rank=pd.factorize(own.measurand)[0],
        **{f"shown_{name}": own[name].fillna("").map(hide) for name in NAMES},
    )
    return own.sort_values(["position", "rank", "level"], kind="stable", ignore_index=True)
