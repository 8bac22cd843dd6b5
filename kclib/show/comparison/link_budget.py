"""The uncertainty budget of the link from a successor comparison to its root."""

import pandas as pd

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.link import FURTHER_TERMS, V_KC, V_R, V_S, root_of
from kclib.show.shared import tables, words

_PLACE = ["measurand", "level"]
_SYMBOLS = {
    "V_KC": V_KC,
    "V_R": V_R,
    "V_S": V_S,
    "linked": "V",
    "inherited": r"\delta",
    "effects": r"\lambda",
    "bottles": "b",
}


def link_budget(evaluation: Evaluation) -> Table | tables.NoTable:
    """The table of the terms of a link, with the share of each term in its variance.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.

    Returns
    -------
    Table
        One row for each term at each measurand and level, with the label "tbl-link". It is empty
        for a root comparison, and for a successor that could not be linked.
    """
    if words.only(evaluation).is_root or evaluation.links.empty:
        return tables.NoTable()
    links = evaluation.links.groupby(_PLACE, sort=False, dropna=False)
    frame = pd.concat(_budget_frame(evaluation, terms) for _, terms in links)

    notes = ["The linked reference value $V$ is the value for which a result has $d = 0$."]
    if (frame.linking == "ratio").any():
        notes.append("For a ratio link, each share is a share of the squared relative uncertainty.")
    if not frame.used.all():
        notes.append("If a term has no share, the link does not use its uncertainty.")
    return tables.table(
        evaluation.study,
        frame,
        "Uncertainty budget of the link.",
        [*_PLACE, "symbol", "origin", "value", "u", "unit", "share"],
        sections=_PLACE,
        heads={"symbol": "Term", "origin": "Source", "value": "Value"},
        pairs={"value": "u"},
        markdown=["symbol", "origin"],
        note=" ".join(notes),
        label="tbl-link",
    )


def _budget_frame(evaluation: Evaluation, terms: pd.DataFrame) -> pd.DataFrame:
    """The terms of the link at one measurand and level, with their origins and their shares."""
    is_ratio = terms.linking.iloc[0] == "ratio"
    contributions = terms.u / terms.value if is_ratio else terms.u
    total = contributions[terms.term == "linked"].item()
    shares = 100 * (contributions / total) ** 2
    anchors = evaluation.anchors.merge(terms[_PLACE].head(1))
    return terms.assign(
        value=terms.value.mask(terms.term.isin(FURTHER_TERMS)),
        symbol="$" + terms.term.map(_SYMBOLS) + "$",
        origin=terms.term.map(_origins(evaluation, anchors)),
        share=shares.where(terms.used),
    )


def _origins(evaluation: Evaluation, anchors: pd.DataFrame) -> dict[str, str]:
    """Where each term of a link with these anchors comes from."""
    earlier_results = [
        f"{words.names(rows.lab)} in {escape(earlier)}"
        for earlier, rows in anchors.groupby("earlier", sort=False)
    ]
    return {
        "V_KC": f"the KCRV of {escape(root_of(evaluation).id)}",
        "V_R": "; ".join(earlier_results),
        "V_S": f"{words.names(anchors.lab)} in this comparison",
        "linked": "the linked reference value",
        "inherited": "the earlier links",
        "effects": "the offsets of the anchors",
        "bottles": "the bottles of the anchors",
    }
