"""The tables with a column for each family: who took part, and each laboratory's D."""

import pandas as pd

from kclib.document.blocks import Table
from kclib.evaluation.record import Evaluation
from kclib.show.shared import tables, words

# Up to this many families get a column each. With more, most cells would be empty.
MOST_ACROSS = 6


def _participants(evaluation: Evaluation) -> pd.DataFrame:
    """Return the number and the names of the laboratories in each family."""
    labs = evaluation.by_family.groupby("family", sort=False).lab
    return labs.agg(number="size", names=", ".join).reset_index()


def _counts(evaluation: Evaluation, every_family: str) -> pd.DataFrame:
    """Return the number of d for each laboratory and family, with the totals of both."""
    counts = tables.by_lab(evaluation.by_family)[["lab", "family", "n"]]
    of_labs = counts.groupby("lab", sort=False).n.sum().reset_index()
    counts = pd.concat([counts, of_labs.assign(family=every_family)])

    by_family = counts.groupby("family", sort=False).n
    laboratories = by_family.size().reset_index().assign(lab="Laboratories")
    total = by_family.sum().reset_index().assign(lab="Total")
    counts = pd.concat([counts, laboratories, total])
    order = list(dict.fromkeys([*evaluation.study.families, every_family]))
    return counts.assign(family=pd.Categorical(counts.family, order))


def participation_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """Make the table of who took part in which family (Duewer et al. 2014, Table 2).

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.

    Returns
    -------
    Table
        The number of d in each laboratory's D, with the label `tbl-participation`. With more
        than six families, the table lists the laboratories of each family.
    """
    study = evaluation.study
    if evaluation.by_family.family.nunique() > MOST_ACROSS:
        return tables.table(
            study,
            _participants(evaluation),
            f"The laboratories that have a degree of equivalence in each "
            f"{words.family_word(study)}.",
            ["family", "number", "names"],
            heads={"names": "Laboratories"},
            label="tbl-participation",
        )
    # The table escapes this head itself, so it takes the word as study.toml has it.
    return tables.if_any(
        study,
        _counts(evaluation, f"All {study.family_word[1]}"),
        "The number of degrees of equivalence that are combined for each laboratory.",
        ["lab", "n"],
        across="family",
        heads={"n": ""},
        rules=[-2],
        note="The last two rows count the laboratories and the degrees of equivalence.",
        label="tbl-participation",
    )


def families_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """Make the table of each laboratory's D in each family.

    Parameters
    ----------
    evaluation
        The evaluation of the whole study.

    Returns
    -------
    Table
        The table. Its label is `tbl-families`, or `tbl-families-capability` for an evaluation by
        the capability method. It is empty if no laboratory has a D.
    """
    study = evaluation.study
    frame = tables.by_lab(tables.signed(evaluation, evaluation.by_family))
    frame = frame.assign(family=pd.Categorical(frame.family, list(study.families)))

    official = evaluation.method.preset == "official"
    method = "" if official else " by the capability method"
    caption = f"$D$ in each {words.family_word(study)}{method}, {words.how(evaluation)}."
    options = {
        "heads": {"d": "$D$"},
        "note": words.meanings(frame.signs),
        "label": "tbl-families" if official else "tbl-families-capability",
    }
    if frame.family.nunique() <= MOST_ACROSS and frame.unit.nunique() == 1:
        return tables.if_any(study, frame, caption, ["lab", "d", "U95"], across="family", **options)
    columns = ["lab", "family", "d", "U95", "unit"]
    return tables.if_any(study, frame, caption, columns, sections=["lab"], **options)
