"""Results for a terminal: as readable tables, or as JSON."""

import json
from collections.abc import Iterator, Mapping

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from kclib.document import blocks, rounding
from kclib.errors import listing
from kclib.evaluation.record import Evaluation
from kclib.show import audit
from kclib.show.family.offset import sides
from kclib.show.shared import changes_table, tables, words
from kclib.show.shared.changes_table import FIGURES, Change
from kclib.study import Study

_PLACE = ["comparison", "measurand", "level", "unit"]
# Any other column is headed by its name.
_HEADS = {
    "birge": "Birge",
    "mark": "",
    "U95_mean": "U95 of mean",
    "source": "printed in",
    "quantity": "figure",
    "rests_on": "based on",
}


def as_json(tables: Mapping[str, pd.DataFrame]) -> str:
    """Each table as a list of records at full precision, with null for a missing value."""
    records = {}
    for name, table in tables.items():
        with_nulls = table.astype(object).where(table.notna(), None)
        records[name] = with_nulls.to_dict("records")
    return json.dumps(records, indent=1, allow_nan=False)


def _for_terminal(title: str, table: blocks.Table) -> Table:
    """A report's table under the plain names of its columns. An empty column is left out."""
    shown = Table(
        title=Text(title),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        min_width=len(title),
    )
    filled_columns = [
        j
        for j in range(len(table.columns))
        if any(row[j] not in ("", rounding.MISSING) for row in table.rows)
    ]
    for j in filled_columns:
        name = table.data.columns[j]
        numeric = table.columns[j].align == "decimal"
        shown.add_column(
            _HEADS.get(name, name),
            justify="right" if numeric else "left",
            overflow="fold",
            no_wrap=numeric,
        )
    for row in table.rows:
        shown.add_row(*(Text(row[j]) for j in filled_columns))
    return shown


def _result_table(
    study: Study, title: str, frame: pd.DataFrame, columns: list[str], remark: str = ""
) -> Table:
    """Rows of a result table, rounded as in a report. A common unit goes into the title."""
    # The result tables keep D and Ð in their column d.
    combined = {symbol: frame.d for symbol in ("D", "Ð") if symbol in columns}
    table = tables.table(
        study,
        frame.assign(**combined),
        "",
        columns,
        pairs=dict.fromkeys(combined, "U95"),
        formats={"level": study.level_name},
    )
    common_unit = frame.unit.iloc[0] if frame.unit.nunique() == 1 else ""
    return _for_terminal(words.over_unit(title, common_unit) + remark, table)


def _reference_values(study: Study, reference: pd.DataFrame) -> Table:
    """The table of V. The ends of an interval are given only if it is asymmetric."""
    asymmetric = [words.is_asymmetric(row) for row in reference.itertuples()]
    reference = reference.assign(
        low=reference.low.where(asymmetric), high=reference.high.where(asymmetric)
    )
    numbers = ["n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "birge"]
    return _result_table(study, "Reference values", reference, [*_PLACE, "estimator", *numbers])


def _degrees_of_equivalence(study: Study, degrees: pd.DataFrame) -> Table:
    """The table of d. The usual status, "included", is not printed."""
    remark = " (* the interval does not include zero)"
    if (degrees.mark == "†").any():
        remark = " (* the interval does not include zero; † the same, but only by Monte Carlo)"
    degrees = degrees.replace({"status": {"included": ""}})
    columns = [*_PLACE, "lab", "status", "d", "U95", "mark", "zeta"]
    return _result_table(study, "Degrees of equivalence", degrees, columns, remark)


def _overall(study: Study, overall: pd.DataFrame) -> Table:
    """The table of Ð, with the test for an offset unless the study leaves that out."""
    overall = overall.assign(reads=sides(overall)).fillna({"apart": "", "rests_on": ""})
    columns = ["lab", "n", "Ð", "U95", "mark"]
    if study.bias_test:
        columns += ["mean", "U95_mean", "reads", "rests_on", "apart"]
    return _result_table(study, f"Combined over the {study.family_word[1]}", overall, columns)


def evaluation_tables(evaluation: Evaluation) -> Iterator[Table | Text]:
    """The tables of V and d. The tables of D and Ð follow, unless they would only repeat d."""
    study = evaluation.study
    if evaluation.unevaluated:
        yield Text(
            f"Left out: {listing(evaluation.unevaluated)}. The reference value comes from a "
            "notebook, which this command does not run."
        )
    reference = evaluation.reference.dropna(subset="value")
    if len(reference):
        yield _reference_values(study, reference)
    if evaluation.equivalence.empty:
        return
    yield _degrees_of_equivalence(study, evaluation.equivalence)
    if evaluation.relative or len(evaluation.by_family) < len(evaluation.equivalence):
        columns = ["family", "lab", "unit", "n", "D", "U95", "mark"]
        title = f"Combined for each {study.family_word[0]}"
        yield _result_table(study, title, evaluation.by_family, columns)
    if len(study.families) > 1:
        yield _overall(study, evaluation.overall)


def audit_lines(study: Study, findings: pd.DataFrame) -> Iterator[Table | Text]:
    """The figures that differ, their possible causes, and the count of each verdict."""
    differing = findings[findings.verdict == "differs"]
    if len(differing):
        columns = ["source", "of", "quantity", "printed", "computed"]
        figures = audit.figures(study, differing)[columns]
        yield _for_terminal("Figures that differ", blocks.Table.from_frame(figures))
    for cause in audit.causes(findings):
        yield Text(cause)
    yield Text(audit.tally(findings))


def _with_more_digits(value: float, U95: float) -> str:
    """The text "value ± U95" with six significant digits of U95."""
    return f"{rounding.like(value, U95 / 1e4)} ± {rounding.significant(U95, 6)}"


def _old_and_new(change: Change) -> list[str]:
    """The two sides of a change, with enough digits to show the difference."""
    old, new = changes_table.sides_of(change)
    if change.kind in FIGURES and old == new:
        return [
            _with_more_digits(change.old, change.U95_old),
            _with_more_digits(change.new, change.U95_new),
        ]
    if change.old is None and change.new is None:  # a text or a file, which is not quoted
        return ["", "revised"]
    return [old, new]


def change_lines(found: pd.DataFrame) -> Iterator[Table | Text]:
    """Every row of `kclib.changes.diff`, and the number of rows."""
    rows = []
    for change in found.itertuples():
        old, new = _old_and_new(change)
        rows.append(
            {
                "kind": change.kind,
                "comparison": change.comparison or "",
                "measurand": change.measurand or "",
                "level": "" if pd.isna(change.level) else rounding.plain(change.level),
                "lab": changes_table.who_of(change),
                "what": f"{change.what} ± U95" if change.kind in FIGURES else change.what,
                "old": old,
                "new": new,
                "unit": changes_table.unit_of(change),
            }
        )
    if rows:
        yield _for_terminal("", blocks.Table.from_frame(pd.DataFrame(rows)))
    yield Text(f"{words.sentence(words.count(len(rows), 'change'))}.")
