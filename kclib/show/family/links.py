"""The links of a family: their equations and their values (Duewer et al. 2014, eq. 12 to 15)."""

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.comparison.link import FORMULAS, FURTHER_TERMS, V_KC, V_R, V_S
from kclib.show.shared import tables, words

_PLACE = ["comparison", "measurand", "level"]
_SYMBOLS = {"V_KC": V_KC, "V_R": V_R, "V_S": V_S}
_ASSUMPTIONS = {
    "national-standard": (
        "assumes that the anchors have the same deviation as before [@duewer2014, eq. 12]"
    ),
    "offset": (
        "assumes that the anchors have the same deviation as before, and it treats their earlier "
        "results as exact"
    ),
    "capability": "uses the anchors' value as the reference value [@duewer2014, eq. 15]",
    "ratio": (
        "assumes that the anchors have the same relative deviation as before, and it gives $d$ "
        "at the magnitude of the root"
    ),
}


def _in_some(links: pd.DataFrame, rows: pd.DataFrame) -> str:
    """Return " in A and B" for the comparisons of some rows, or "" if these are all links."""
    if len(rows) == len(links):
        return ""
    return f" in {words.names(rows.comparison.unique())}"


def _anchor_values(evaluation: Evaluation) -> str:
    """Define V_S and V_R, and say how several anchors are combined."""
    sentences = [f"${V_S}$ is the value of the anchors in the successor."]
    symbols = f"${V_S}$"
    if (evaluation.links.term == "V_R").any():
        symbols += f" or ${V_R}$"
        sentences.append(f"${V_R}$ is the value of the same anchors in their earlier comparisons.")
        sentences.append(f"${V_KC}$ is the reference value of the root.")
    values = evaluation.reference.merge(evaluation.links[_PLACE].drop_duplicates())
    if (values.n == 1).any():
        sentences.append("A link with only one anchor uses the result of that anchor.")
    for name, rows in values[values.n > 1].groupby("estimator", sort=False):
        estimator = evaluation.estimator(str(name))
        successors = words.names(rows.comparison.unique())
        sentences.append(
            f"In {successors}, the link has several anchors. Their value $V$ (that is, {symbols}) "
            f"is their {escape(estimator.title)}."
        )
        sentences.append(estimator.description)
    return words.joined(sentences)


def _equations(links: pd.DataFrame) -> list[str]:
    """Return a paragraph for each kind of link that is used."""
    paragraphs = []
    for linking, rows in links.groupby("linking", sort=False):
        assumption = f"The **{linking}** link{_in_some(links, rows)} {_ASSUMPTIONS[str(linking)]}."
        paragraphs.append(f"{assumption} For a result $x$,\n\n{FORMULAS[str(linking)]}")
    return paragraphs


def _remarks(evaluation: Evaluation) -> str:
    """Say where the equations neglect a term, or need a further one."""
    links = evaluation.links
    rows = evaluation.equivalence
    sentences = []
    if (links.linking == "national-standard").any():
        sentences.append(
            f"The correlation between ${V_R}$ and ${V_KC}$ is neglected, as in published reports."
        )

    successors = set(links.comparison)
    anchors = evaluation.anchors.merge(links[links.term == "V_R"][_PLACE])
    indirect = anchors.comparison[anchors.earlier.isin(successors)]
    if len(indirect):
        sentences.append(
            f"In {words.names(indirect.unique())}, the earlier result of at least one anchor is "
            f"from another successor. That successor had its own sample, so the result cannot be "
            f"used directly. ${V_R}$ is then computed from the values ${V_KC} + d$, where $d$ is "
            "each anchor's earlier degree of equivalence. Each of these values has the uncertainty "
            "$u(d)$ [@duewer2014, eq. 14]."
        )

    further = links.comparison[links.term.isin(FURTHER_TERMS)]
    widened = rows.comparison[rows.comparison.isin(successors) & ((rows.tau > 0) | (rows.c != 0))]
    special = list(dict.fromkeys([*further, *widened]))
    if special:
        sentences.append(
            f"In {words.names(special)}, $u(d)$ has further terms, which the report on each "
            "comparison explains."
        )
    return words.joined(sentences)


def link_equations(evaluation: Evaluation) -> Text | Blocks:
    """Give the equations of the links that a family uses.

    Parameters
    ----------
    evaluation
        The evaluation of a family.

    Returns
    -------
    Text
        The equations and their assumptions. There is nothing to show if no comparison is linked.
    """
    if evaluation.links.empty:
        return Blocks()
    equations = _equations(evaluation.links)
    return words.text(_anchor_values(evaluation), *equations, _remarks(evaluation))


def _link_values(evaluation: Evaluation) -> pd.DataFrame:
    """Return a row for each link, with V_KC, V_R and V_S and their uncertainties side by side.

    `unit` is the unit of V_S. Under a ratio link, `root_unit` of the other terms may differ.
    """
    rows = []
    for _, terms in evaluation.links.groupby(_PLACE, sort=False, dropna=False):
        row = terms.iloc[0][_PLACE].to_dict()
        for term in terms[terms.term.isin(_SYMBOLS)].itertuples():
            row[term.term] = term.value
            row[f"u_{term.term}"] = term.u
            row["unit" if term.term == "V_S" else "root_unit"] = term.unit
        rows.append(row)
    return pd.DataFrame(rows)


def links_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """Make the table of the terms of each link: V_KC, V_R and V_S with their uncertainties.

    Parameters
    ----------
    evaluation
        The evaluation of a family.

    Returns
    -------
    Table
        The table, with the label `tbl-links`. It is empty if no comparison is linked.
    """
    if evaluation.links.empty:
        return tables.NoTable()
    frame = _link_values(evaluation)

    heads: dict[str, str] = {}
    pairs = {}
    for term, symbol in _SYMBOLS.items():
        if term in frame:
            heads |= {term: f"${symbol}$", f"u_{term}": f"$u({symbol})$"}
            pairs[term] = f"u_{term}"
    units = {}
    note = ""
    if "root_unit" in frame and (frame.root_unit.fillna(frame.unit) != frame.unit).any():
        units = dict.fromkeys(["V_KC", "u_V_KC", "V_R", "u_V_R"], "")
        root_units = words.names(frame.root_unit.dropna().unique())
        note = f"${V_KC}$ and ${V_R}$ are in the unit of the root ({root_units})."
    return tables.table(
        evaluation.study,
        frame,
        "The terms of each link, with their standard uncertainties.",
        [*_PLACE, "unit", *heads],
        in_unit=list(heads),
        heads=heads,
        pairs=pairs,
        units=units,
        sections=["comparison"] if frame.comparison.duplicated().any() else [],
        note=note,
        label="tbl-links",
    )
