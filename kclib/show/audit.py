"""The report of an audit: its summary, its tables and its list of symbols."""

from decimal import Context, Decimal
from typing import Any

import pandas as pd

from kclib.document.blocks import Table, Text
from kclib.errors import listing
from kclib.markdown import escape
from kclib.show.shared import symbols, tables, words
from kclib.study import Study

_NAMES = tables.HEADS | {
    "u_x": "$u(x)$",
    "low": "lower end",
    "high": "upper end",
    "birge": "Birge ratio",
}
# Each slip of the columns `hint` and `also_fits`, as the end of "A possible cause is that …".
_SLIPS = {
    "a standard uncertainty given for an expanded one": (
        "a standard uncertainty was printed in place of an expanded uncertainty"
    ),
    "an expanded uncertainty given for a standard one": (
        "an expanded uncertainty was printed in place of a standard uncertainty"
    ),
    "a reversed sign": "the sign was reversed",
    "u(V) halved": "the uncertainty of the reference value was halved",
    "u(V) doubled": "the uncertainty of the reference value was doubled",
    "u(V) left out": "the uncertainty of the reference value was left out",
    "the covariance with the reference value ignored": (
        "the covariance of a result with the reference value was ignored"
    ),
    "an excluded result counted": (
        "an excluded or withdrawn result was included in the reference value"
    ),
}


def _subject(study: Study, row: Any) -> str:
    """What a printed figure belongs to, in plain text, such as "NIST, 25 °C"."""
    parts = []
    if len(study.comparisons) > 1:
        parts.append(row.comparison)
    if pd.isna(row.lab):
        parts.append("reference value")
    elif pd.isna(row.versus):
        parts.append(row.lab)
    else:
        parts.append(f"{row.lab} − {row.versus}")
    parts.append(words.place_name(study, row))
    if pd.notna(row.estimator):
        parts.append(words.title_of(row.estimator))
    return ", ".join(filter(None, parts))


def _computed(row: Any) -> Decimal | None:
    """The computed figure, with one more digit than the printed figure."""
    computed = Decimal(f"{row.computed:.15g}")
    if not computed.is_finite():
        return None
    last_printed_place = int(Decimal(row.printed).as_tuple().exponent)
    step = Decimal(1).scaleb(last_printed_place - 1)
    return computed.quantize(step, context=Context(prec=400))  # enough digits for any float


def figures(study: Study, findings: pd.DataFrame) -> pd.DataFrame:
    """The findings with `printed` and `computed` as decimals, and their subject in `of`."""
    rows = list(findings.itertuples())
    return findings.assign(
        of=[_subject(study, row) for row in rows],
        printed=findings.printed.map(Decimal),
        computed=[_computed(row) for row in rows],
    )


def _about_differences(table: pd.DataFrame) -> str:
    """How many figures of one printed table differ, and their possible causes."""
    hints = table.hint[table.verdict == "differs"]
    verb = "differs" if len(hints) == 1 else "differ"
    noun = "figure" if len(table) == 1 else "figures"
    sentences = [f"{len(hints)} of {len(table)} {noun} {verb}."]
    for slip, n in hints.value_counts(sort=False).items():
        opening = "A" if n == len(hints) else f"For {n} of them, a"
        sentences.append(f"{opening} possible cause is that {_SLIPS[slip]}.")
    if hints.isna().all():
        sentences.append("None of the common mistakes explains this.")
    return " ".join(sentences)


def _about_rounding(table: pd.DataFrame) -> str:
    """The slip under which the figures of one printed table would agree without any rounding."""
    slips = table.also_fits.dropna()
    return (
        f"{len(slips)} of {len(table)} figures can be explained by the rounding of the inputs. "
        f"Another possible cause is that {_SLIPS[slips.iloc[0]]}."
    )


def causes(findings: pd.DataFrame) -> list[str]:
    """A paragraph of plain text for each printed table in which there may be a mistake."""
    paragraphs = []
    for source, table in findings.groupby("source", sort=False):
        name = source or "Printed figures"
        if (table.verdict == "differs").any():
            paragraphs.append(f"{name}: {_about_differences(table)}")
        elif table.also_fits.notna().any():
            paragraphs.append(f"{name}: {_about_rounding(table)}")
    return paragraphs


def tally(findings: pd.DataFrame) -> str:
    """The sentences that count the figures with each verdict."""
    is_checked = findings.verdict != "not checked"
    sentences = []
    if is_checked.any():
        sentences.append(_verdict_counts(findings[is_checked]))
    if not is_checked.all():
        comparisons = listing(dict.fromkeys(findings.comparison[~is_checked]))
        sentences.append(
            f"The audit could not check {words.count(int((~is_checked).sum()), 'figure')} of "
            f"{comparisons}, because the reference value is defined only in a notebook."
        )
    return " ".join(sentences)


def _verdict_counts(findings: pd.DataFrame) -> str:
    """The sentence that says how many of these figures agree, and how many differ."""

    def counted(verdict: str, singular: str, plural: str) -> str:
        n = int((findings.verdict == verdict).sum())
        return f"{n or 'none'} {plural if n > 1 else singular}"

    noun = "figure" if len(findings) == 1 else "figures"
    agreeing = counted("agrees", "agrees", "agree")
    within_rounding = counted("rounding", "is", "are")
    differing = counted("differs", "differs", "differ")
    return (
        f"Of {len(findings)} printed {noun}, {agreeing} with the recomputation, "
        f"{within_rounding} explained by the rounding of the inputs, and {differing}."
    )


def audit_summary(study: Study, findings: pd.DataFrame) -> Text:
    """Say what was audited, how many figures have each verdict, and what may explain a difference.

    Parameters
    ----------
    study : Study
        The audited study.
    findings : pandas.DataFrame
        The table that `kclib.audit` returns.

    Returns
    -------
    Text
        The summary.
    """
    comparisons = words.names(dict.fromkeys(findings.comparison))
    opening = [
        f"This audit checks the figures that were printed for {comparisons}, "
        "by computing them again from the reported results."
    ]
    sources = words.names(filter(None, dict.fromkeys(findings.source)))
    if sources:
        opening.append(f"In the audited document, the figures are in {sources}.")
    if study.source:
        opening.append(f"The source of the results is: {escape(study.source.rstrip('.'))}.")
    items = [f"- {escape(cause)}" for cause in causes(findings)]
    return Text("\n".join([" ".join(opening), "", escape(tally(findings)), "", *items]))


def audit_table(study: Study, findings: pd.DataFrame, caption: str) -> Table | tables.NoTable:
    """Make a table of printed figures, each beside its computed value.

    Parameters
    ----------
    study : Study
        The audited study.
    findings : pandas.DataFrame
        Some or all of the rows that `kclib.audit` returns. If all of them differ, the table has no
        column of verdicts.
    caption : str
        The caption, in Markdown.

    Returns
    -------
    Table
        The table, or an empty list if there are no rows.
    """
    frame = figures(study, findings).assign(
        quantity=[_NAMES.get(name, name) for name in findings.quantity],
        differs=findings.verdict == "differs",
    )
    columns = ["source", "of", "quantity", "printed", "computed", "unit"]
    if not frame.differs.all():
        columns.append("verdict")
    return tables.if_any(
        study,
        frame,
        caption,
        columns,
        keys=3,
        in_unit=["printed", "computed"],
        heads={"source": "Printed in", "of": "Belongs to", "quantity": "Quantity"},
        markdown=["quantity"],
        bold={"verdict": "differs"},
        sections=["source"],
    )


def audit_symbols(study: Study, findings: pd.DataFrame) -> Table:
    """List the symbols of the quantities that an audit checked.

    Parameters
    ----------
    study : Study
        The audited study.
    findings : pandas.DataFrame
        The table that `kclib.audit` returns.

    Returns
    -------
    Table
        Each symbol with its meaning.
    """
    audited = set(findings.quantity)
    if "zeta" in audited:  # its meaning uses these symbols
        audited |= {"d", "u"}
    usual = ("x", "value", "d", "u", "U95", "zeta", "n", "tau", "chi2", "p")
    meanings = symbols.usual(study, *(name for name in usual if name in audited))
    if "d" in audited and findings.versus.notna().any():
        meanings[_NAMES["d"]] += ", or between the results of two laboratories"
    if "u" in audited:
        meanings[_NAMES["u"]] += " of the reference value, or of a degree of equivalence"
    others = {
        "u_x": "the standard uncertainty of a laboratory’s result",
        "low": f"the lower end of the 95{words.NBSP}% interval",
        "high": f"the upper end of the 95{words.NBSP}% interval",
        "birge": "the observed scatter of the results, divided by the expected scatter",
    }
    meanings |= {_NAMES[name]: meaning for name, meaning in others.items() if name in audited}
    return symbols.symbols_table(meanings)
