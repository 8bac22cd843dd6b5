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
from kclib.show import audit, words
from kclib.study import Study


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


def _in(unit: str) -> str:
    return f" / {words.bracketed(unit)}" if unit else ""


def evaluation_tables(evaluation: Evaluation) -> Iterator[Table]:
    """The reference values and d; D and Ð where they are not just d again."""
    study, by_family = evaluation.study, evaluation.by_family

    def level(value: float) -> str:
        return study.level_name(words.level_of(value))

    def interval(row: Any) -> list[str]:
        return [*rounding.pair(row.d, row.U95), "*" * bool(words.misses_zero(row))]

    yield _table(
        f"Reference values{_in(study.unit)}",
        ["comparison", "level", "estimator", "n", "value", "u", "U95", "low", "high", "tau", "chi2", "p", "Birge"],
        (
            [r.comparison, level(r.level), r.estimator, str(r.n), rounding.like(r.value, r.U95)]
            + [rounding.significant(r.u), rounding.significant(r.U95)]
            + [rounding.like(end, r.U95) * words.is_asymmetric(r) for end in (r.low, r.high)]
            + [rounding.significant(r.tau), rounding.ratio(r.chi2), rounding.probability(r.p), rounding.ratio(r.birge)]
            for r in evaluation.reference.itertuples()
        ),
        text=3,
    )
    yield _table(
        f"Degrees of equivalence{_in(study.unit)} (* misses zero)",
        ["comparison", "level", "lab", "status", "d", "U95", "", "zeta"],
        (
            [
                r.comparison,
                level(r.level),
                r.lab,
                r.status * (r.status != "included"),
                *interval(r),
                rounding.ratio(r.zeta),
            ]
            for r in evaluation.equivalence.itertuples()
        ),
        text=4,
    )
    unit = _in(words.combined_unit(study))
    if study.relative or len(by_family) < len(evaluation.equivalence):
        rows = ([r.family, r.lab, str(r.n), *interval(r)] for r in by_family.itertuples())
        yield _table(f"Combined in each family{unit}", ["family", "lab", "n", "D", "U95", ""], rows, text=2)
    if len(study.families) > 1:
        rows = ([r.lab, str(r.n), *interval(r)] for r in evaluation.overall.itertuples())
        yield _table(f"Combined over the families{unit}", ["lab", "n", "Ð", "U95", ""], rows, text=1)


def audit_lines(study: Study, findings: pd.DataFrame) -> Iterator[Table | Text]:
    """The figures that differ, their possible causes, and the tally."""
    if len(differing := findings[findings.verdict == "differs"]):
        rows = ([r.source, audit.subject(study, r), r.quantity, *audit.numbers(r)] for r in differing.itertuples())
        yield _table("Figures that differ", ["printed in", "of", "figure", "printed", "computed"], rows, text=3)
    yield from map(Text, [*audit.causes(findings), audit.tally(findings)])
