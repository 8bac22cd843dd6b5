"""The comparisons of a family or a study (Duewer et al. 2014, Table 1), and their KCRVs."""

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.terms import from_to
from kclib.show.family.combined import family_names, place_word
from kclib.show.shared import tables, words
from kclib.study import Comparison


def _source_of_root(evaluation: Evaluation, comparison: Comparison) -> str:
    reference = evaluation.reference[evaluation.reference.comparison == comparison.id]
    sources = []
    for row in reference.itertuples():
        if row.estimator == "published":
            sources.append("not computed: d as published")
        elif pd.isna(row.value):
            sources.append("a value for each result")
        else:
            sources.append(evaluation.estimator(row.estimator).title)
    return ", ".join(dict.fromkeys(sources))


def _source_of_successor(evaluation: Evaluation, comparison: Comparison) -> str:
    anchors = evaluation.anchors[evaluation.anchors.comparison == comparison.id]
    if anchors.empty:
        return "could not be linked"
    links = evaluation.links[evaluation.links.comparison == comparison.id]
    linking = " or ".join(links.linking.unique())
    return f"{linking} link through {', '.join(anchors.lab.unique())}"


def _source(evaluation: Evaluation, comparison: Comparison) -> str:
    """Say where the comparison's reference value comes from."""
    evaluated = comparison.id in set(evaluation.reference.comparison)
    if comparison.id in evaluation.unevaluated and not evaluated:
        return "left out: see its own report"
    if comparison.is_root:
        return _source_of_root(evaluation, comparison)
    return _source_of_successor(evaluation, comparison)


def _comparisons(evaluation: Evaluation) -> pd.DataFrame:
    """Return a row for each comparison, family by family. `counted` has n at each level."""
    results = evaluation.results
    values = evaluation.reference.dropna(subset="value")
    families = family_names(evaluation)
    rows = []
    for comparison in sorted(evaluation.comparisons, key=lambda each: families.index(each.family)):
        row = {
            "family": comparison.family,
            "comparison": comparison.id,
            "year": comparison.year,
            "laboratories": results.lab[results.comparison == comparison.id].nunique(),
            "counted": values.n[values.comparison == comparison.id].tolist(),
            "basis": _source(evaluation, comparison),
        }
        rows.append(row)
    return pd.DataFrame(rows).astype({"year": float})


def _span(counts: list[int]) -> str:
    """Return "9 to 10", or a single number if all counts are equal."""
    if not counts:
        return rounding.MISSING
    return from_to([str(min(counts)), str(max(counts))])


def _names_families(frame: pd.DataFrame) -> bool:
    """Return whether a column of families tells more than the column of comparisons."""
    return bool(frame.family.nunique() > 1 and (frame.family != frame.comparison).any())


def comparisons_table(evaluation: Evaluation) -> Table:
    """Make the table of the comparisons, with their size and the source of their reference value.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.

    Returns
    -------
    Table
        The table, with the label `tbl-comparisons`.
    """
    frame = _comparisons(evaluation)

    notes = ["$n$ is the number of results included in the reference value."]
    if len(evaluation.anchors):
        notes.append("For a successor, $n$ is the number of anchors that the link uses.")
    if any(len(set(counts)) > 1 for counts in frame.counted):
        notes.append(f"A range means that $n$ depends on the {place_word(evaluation)}.")
    if (kcrvs(evaluation).estimator == "weighted-mean-external").any():
        notes.append(
            "“External consistency” means that the uncertainty is scaled to the observed scatter."
        )
    keys = ["family", "comparison"] if _names_families(frame) else ["comparison"]
    return tables.table(
        evaluation.study,
        frame,
        "The comparisons.",
        [*keys, "year", "laboratories", "counted", "basis"],
        heads={"counted": "$n$", "basis": "Reference value"},
        formats={"counted": _span},
        sections=["family"] if frame.family.duplicated().any() else [],
        note=words.joined(notes),
        label="tbl-comparisons",
    )


def kcrvs(evaluation: Evaluation) -> pd.DataFrame:
    """Return the rows of `reference` that hold a key comparison reference value."""
    roots = [comparison.id for comparison in evaluation.comparisons if comparison.is_root]
    values = evaluation.reference.dropna(subset="value")
    return values[values.comparison.isin(roots)]


def _corrections(evaluation: Evaluation, values: pd.DataFrame) -> list[str]:
    """Name the results that enter these reference values with a corrected value."""
    results = evaluation.results.merge(values[["comparison"]].drop_duplicates())
    corrected = results[results.counts.astype(bool) & results.corrected.notna()]
    sentences = []
    for comparison, rows in corrected.groupby("comparison", sort=False):
        labs = words.labs_and_levels(evaluation, rows)
        sentences.append(
            f"In {escape(str(comparison))}, the KCRV uses corrected values for {labs}."
        )
    if sentences:
        sentences.append("However, $d$ is computed from the value that was first reported.")
    return sentences


def kcrv_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """Make the table of the key comparison reference values (KCRVs) of the root comparisons.

    Parameters
    ----------
    evaluation
        The evaluation of a family or of a study.

    Returns
    -------
    Table
        The table, with the label `tbl-kcrv`. It is empty if no comparison has a common value.
    """
    frame = kcrvs(evaluation)

    keys = ["family", "comparison"] if _names_families(frame) else ["comparison"]
    notes = _corrections(evaluation, frame)
    if any(words.is_asymmetric(row) for row in frame.itertuples()):
        notes.append(f"Where an interval is asymmetric, {words.U95} is its larger half.")
    return tables.if_any(
        evaluation.study,
        frame,
        "The key comparison reference values." if len(frame) > 1 else "The KCRV.",
        [*keys, "measurand", "level", "unit", "n", "value", "u", "U95"],
        heads={"value": r"$V_\mathrm{KC}$"},
        pairs={"value": ["u", "U95"]},
        sections=keys if frame.comparison.duplicated().any() else [],
        note=words.joined(notes),
        label="tbl-kcrv",
    )
