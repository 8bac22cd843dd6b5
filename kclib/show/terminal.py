"""Results for a terminal: as readable tables, or as JSON."""

import json
from collections.abc import Iterator, Mapping

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from kclib.document import blocks, rounding
from kclib.evaluation.record import Evaluation
from kclib.show import audit
from kclib.show.family.capability import sides
from kclib.show.shared import changes, tables, words
from kclib.study import Study

_PLACE = ["comparison", "measurand", "level", "unit"]
_HEADS = {
    "birge": "Birge",
    "mark": "",
    "U95_mean": "U95 of mean",
    "source": "printed in",
    "quantity": "figure",
}
_HEADS |= {"rests_on": "rests on"}


def as_json(tables: Mapping[str, pd.DataFrame]) -> str:
    """Lists of records at full precision, with null for what is missing."""
    records = {
        name: t.astype(object).where(t.notna(), None).to_dict("records")
        for name, t in tables.items()
    }
    return json.dumps(records, indent=1, allow_nan=False)


def _printed(title: str, table: blocks.Table) -> Table:
    """A report's table under the plain names of its columns. A column that is empty throughout is left out."""
    shown = Table(
        title=Text(title),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        min_width=len(title),
    )
    kept = [
        j
        for j in range(len(table.columns))
        if any(row[j] not in ("", rounding.MISSING) for row in table.rows)
    ]
    for j, name in zip(kept, table.data.columns[kept], strict=True):
        numeric = table.columns[j].align == "decimal"
        shown.add_column(
            _HEADS.get(name, name),
            justify="right" if numeric else "left",
            overflow="fold",
            no_wrap=numeric,
        )
    for row in table.rows:
        shown.add_row(*(Text(row[j]) for j in kept))
    return shown


def _results(
    study: Study, title: str, frame: pd.DataFrame, columns: list[str], remark: str = ""
) -> Table:
    """Rows of a result table, rounded as in a report. A unit that they have in common goes into the title."""
    symbols = {symbol: frame.d for symbol in ("D", "Ð") if symbol in columns}
    pairs, formats = dict.fromkeys(symbols, "U95"), {"level": study.level_name}
    table = tables.table(study, frame.assign(**symbols), "", columns, pairs=pairs, formats=formats)
    return _printed(
        words.over_unit(title, frame.unit.iloc[0] if frame.unit.nunique() == 1 else "") + remark,
        table,
    )


def evaluation_tables(evaluation: Evaluation) -> Iterator[Table]:
    """The reference values and d; D and Ð where they are not just d again."""
    study, degrees, by_family = evaluation.study, evaluation.equivalence, evaluation.by_family
    if len(reference := evaluation.reference.dropna(subset="value")):
        skewed = [words.is_asymmetric(row) for row in reference.itertuples()]
        reference = reference.assign(
            low=reference.low.where(skewed), high=reference.high.where(skewed)
        )
        numbers = ["n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "birge"]
        yield _results(study, "Reference values", reference, [*_PLACE, "estimator", *numbers])
    marks = (
        " (* misses zero; † only by Monte Carlo)"
        if (degrees.mark == "†").any()
        else " (* misses zero)"
    )
    columns = [*_PLACE, "lab", "status", "d", "U95", "mark", "zeta"]
    yield _results(
        study,
        "Degrees of equivalence",
        degrees.replace({"status": {"included": ""}}),
        columns,
        marks,
    )
    if evaluation.relative or len(by_family) < len(degrees):
        yield _results(
            study,
            "Combined in each family",
            by_family,
            ["family", "lab", "unit", "n", "D", "U95", "mark"],
        )
    if len(study.families) > 1:
        overall = evaluation.overall.assign(reads=sides(evaluation.overall)).fillna(
            {"apart": "", "rests_on": ""}
        )
        columns = ["lab", "n", "Ð", "U95", "mark", "mean", "U95_mean", "reads", "rests_on", "apart"]
        yield _results(study, "Combined over the families", overall, columns)


def audit_lines(study: Study, findings: pd.DataFrame) -> Iterator[Table | Text]:
    """The figures that differ, their possible causes, and the tally."""
    if len(differing := findings[findings.verdict == "differs"]):
        figures = audit.figures(study, differing)[
            ["source", "of", "quantity", "printed", "computed"]
        ]
        yield _printed("Figures that differ", blocks.Table.from_frame(figures))
    yield from map(Text, [*audit.causes(findings), audit.tally(findings)])


def change_lines(found: pd.DataFrame) -> Iterator[Table | Text]:
    """Every row of `kclib.changes.diff`, and their number."""
    heads = ("kind", "comparison", "measurand", "level", "lab", "what", "old", "new", "unit")
    rows = []
    for row in found.itertuples():
        both = changes.sides_of(row)
        if (
            row.kind in changes.FIGURES and both[0] == both[1]
        ):  # the change lies beyond the printed digits
            pairs = ((row.old, row.U95_old), (row.new, row.U95_new))
            both = [
                f"{rounding.like(x, U95 / 1e4)} ± {rounding.significant(U95, 6)}"
                for x, U95 in pairs
            ]
        elif row.old is None and row.new is None:
            both = ["", "revised"]
        level = "" if pd.isna(row.level) else rounding.plain(row.level)
        what = f"{row.what} ± U95" if row.kind in changes.FIGURES else row.what
        where = [row.comparison or "", row.measurand or "", level, changes.who_of(row)]
        rows.append([row.kind, *where, what, *both, changes.unit_of(row)])
    if rows:
        yield _printed("", blocks.Table.from_frame(pd.DataFrame(rows, columns=heads)))
    yield Text(f"{words.sentence(words.count(len(rows), 'change'))}.")
