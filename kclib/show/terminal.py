"""Results for a terminal: as readable tables, or as JSON."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table
from rich.text import Text

from kclib.document import rounding
from kclib.evaluation.record import Evaluation
from kclib.show import audit
from kclib.show.family.capability import sides
from kclib.show.shared import changes, words
from kclib.study import Study

_PLACE = ("comparison", "measurand", "level")


def as_json(tables: Mapping[str, pd.DataFrame]) -> str:
    """Lists of records at full precision, with null for what is missing."""
    records = {name: t.astype(object).where(t.notna(), None).to_dict("records") for name, t in tables.items()}
    return json.dumps(records, indent=1, allow_nan=False)


def _table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]], *, text: int) -> Table:
    """The first `text` columns are words. A column that is empty throughout is left out."""
    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, min_width=len(title))
    cells = list(rows)
    kept = [j for j in range(len(heads)) if any(row[j] not in ("", rounding.MISSING) for row in cells)]
    for j in kept:
        table.add_column(Text(heads[j]), justify="left" if j < text else "right", overflow="fold", no_wrap=j >= text)
    for row in cells:
        table.add_row(*(Text(row[j]) for j in kept))
    return table


def _in(table: pd.DataFrame) -> str:
    """The unit for a title, if the rows have one in common."""
    units = set(table.unit)
    return f" / {words.bracketed(units.pop())}" if len(units) == 1 and all(units) else ""


def _units(table: pd.DataFrame) -> list[str]:
    """Each row's unit, unless it is in the title."""
    return [""] * len(table) if table.unit.nunique() == 1 else list(table.unit)


def _place(study: Study, row: Any) -> list[str]:
    return [row.comparison, row.measurand or "", study.level_name(words.level_of(row.level))]


def _interval(row: Any) -> list[str]:
    return [*rounding.pair(row.d, row.U95), row.mark]


def _reference(study: Study, table: pd.DataFrame) -> Table:
    rows = []
    for r, unit in zip(table.itertuples(), _units(table), strict=True):
        ends = [rounding.like(end, r.U95) if words.is_asymmetric(r) else "" for end in (r.low, r.high)]
        value = [rounding.like(r.value, r.U95), rounding.significant(r.u), rounding.significant(r.U95), *ends]
        tests = [
            rounding.significant(r.tau),
            rounding.ratio(r.chi2),
            rounding.probability(r.p),
            rounding.ratio(r.birge),
        ]
        rows.append([*_place(study, r), unit, r.estimator, str(r.n), *value, *tests])
    heads = [*_PLACE, "unit", "estimator", "n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "Birge"]
    return _table(f"Reference values{_in(table)}", heads, rows, text=5)


def _equivalence(study: Study, table: pd.DataFrame) -> Table:
    rows = [
        [
            *_place(study, r),
            unit,
            r.lab,
            "" if r.status == "included" else r.status,
            *_interval(r),
            rounding.ratio(r.zeta),
        ]
        for r, unit in zip(table.itertuples(), _units(table), strict=True)
    ]
    marks = "* misses zero; † only by Monte Carlo" if (table.mark == "†").any() else "* misses zero"
    heads = [*_PLACE, "unit", "lab", "status", "d", "U95", "", "zeta"]
    return _table(f"Degrees of equivalence{_in(table)} ({marks})", heads, rows, text=6)


def evaluation_tables(evaluation: Evaluation) -> Iterator[Table]:
    """The reference values and d; D and Ð where they are not just d again."""
    study, reference, by_family = evaluation.study, evaluation.reference, evaluation.by_family
    if len(reference := reference[reference.value.notna()]):
        yield _reference(study, reference)
    yield _equivalence(study, evaluation.equivalence)
    if evaluation.relative or len(by_family) < len(evaluation.equivalence):
        both = zip(by_family.itertuples(), _units(by_family), strict=True)
        rows = ([r.family, r.lab, unit, str(r.n), *_interval(r)] for r, unit in both)
        heads = ["family", "lab", "unit", "n", "D", "U95", ""]
        yield _table(f"Combined in each family{_in(by_family)}", heads, rows, text=3)
    if len(study.families) > 1:
        overall = evaluation.overall
        rows = (
            [r.lab, str(r.n), *_interval(r), *rounding.pair(r.mean, r.U95_mean), side, r.apart or ""]
            for r, side in zip(overall.itertuples(), sides(overall), strict=True)
        )
        heads = ["lab", "n", "Ð", "U95", "", "mean", "U95 of mean", "reads", "apart"]
        yield _table(f"Combined over the families{_in(overall)}", heads, rows, text=1)


def audit_lines(study: Study, findings: pd.DataFrame) -> Iterator[Table | Text]:
    """The figures that differ, their possible causes, and the tally."""
    if len(differing := findings[findings.verdict == "differs"]):
        rows = ([r.source, audit.subject(study, r), r.quantity, *audit.numbers(r)] for r in differing.itertuples())
        yield _table("Figures that differ", ["printed in", "of", "figure", "printed", "computed"], rows, text=3)
    yield from map(Text, [*audit.causes(findings), audit.tally(findings)])


def change_lines(found: pd.DataFrame) -> Iterator[Table | Text]:
    """Every row of `kclib.changes.diff`, and their number."""
    heads = ("kind", "comparison", "measurand", "level", "lab", "what", "old", "new", "unit")
    rows = []
    for row in found.itertuples():
        both = changes.sides_of(row)
        if row.kind in changes.FIGURES and both[0] == both[1]:  # the change lies beyond the printed digits
            pairs = ((row.old, row.U95_old), (row.new, row.U95_new))
            both = [f"{rounding.like(x, U95 / 1e4)} ± {rounding.significant(U95, 6)}" for x, U95 in pairs]
        elif row.old is None and row.new is None:
            both = ["", "revised"]
        level = "" if pd.isna(row.level) else rounding.plain(row.level)
        what = f"{row.what} ± U95" if row.kind in changes.FIGURES else row.what
        rows.append(
            [
                row.kind,
                row.comparison or "",
                row.measurand or "",
                level,
                changes.who_of(row),
                what,
                *both,
                changes.unit_of(row),
            ]
        )
    if rows:
        yield _table("", heads, rows, text=len(heads))
    yield Text(f"{words.sentence(words.count(len(rows), 'change'))}.")
