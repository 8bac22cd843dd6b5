"""Each laboratory's capability over all families, Ð."""

from collections.abc import Iterator
from typing import Any

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.summaries import method_change, offsets

MISSES = "Bold with \\*: the interval misses zero."


def interval_cells(row: Any, marks: str = "") -> list[str]:
    """d and U95, with * where the interval misses zero."""
    if row is None:
        return [rounding.MISSING, rounding.MISSING]
    d, U95 = rounding.pair(row.d, row.U95)
    return [d + "*" * bool(words.misses_zero(row)) + marks, U95]


def starred(rows: list[list[str]], first: int) -> list[tuple[int, int]]:
    """The cells that `interval_cells` marked, from column `first` on."""
    return [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if j >= first and "*" in cell]


def _laboratories(evaluation: Evaluation) -> Iterator[tuple[Any, dict[str, Any], Any]]:
    """Each row of `overall`, with the laboratory's D by family and its current rows of `equivalence`."""
    families = evaluation.by_family.groupby("lab")
    current = evaluation.equivalence[evaluation.equivalence.current].groupby("lab")
    for row in evaluation.overall.itertuples():
        yield row, {own.family: own for own in families.get_group(row.lab).itertuples()}, current.get_group(row.lab)


def _mark(current: Any) -> str:
    return words.combined_mark(current.status)


def _legend(evaluation: Evaluation) -> str:
    table = evaluation.equivalence
    return words.legend(table.status[table.current & (table.status == "supplementary")])


def _furthest(families: dict[str, Any]) -> str:
    """The family whose D lies furthest from the mean of the laboratory's others."""
    total = sum(own.d for own in families.values())
    return max(families, key=lambda name: abs(families[name].d * len(families) - total))


def families_table(evaluation: Evaluation) -> Table:
    """Each laboratory's D in each family."""
    names, unit = list(evaluation.study.families), words.combined_unit(evaluation.study)
    rows = [
        [row.lab, *(c for f in names for c in interval_cells(families.get(f), _mark(current[current.family == f])))]
        for row, families, current in _laboratories(evaluation)
    ]
    columns = [Column(words.head(symbol, unit), group=escape(name)) for name in names for symbol in ("$D$", words.U95)]
    bold = starred(rows, 1)
    note = (MISSES * bool(bold) + _legend(evaluation)).strip()
    return Table(f"$D$ in each family, {words.how(evaluation)}.", [words.LAB, *columns], rows, note, bold)


def overall_table(official: Evaluation, capability: Evaluation) -> Table:
    """Ð by both methods, the second also with the ends of its asymmetric interval."""
    unit = words.combined_unit(official.study)
    first = {row.lab: interval_cells(row, _mark(current)) for row, _, current in _laboratories(official)}
    rows = [
        [
            row.lab,
            *first.get(row.lab, interval_cells(None)),
            *interval_cells(row, _mark(current)),
            *(rounding.like(end, row.U95) for end in (row.low, row.high)),
        ]
        for row, _, current in _laboratories(capability)
    ]
    columns = [Column(words.head(symbol, unit), group="Propagation") for symbol in ("$Ð$", words.U95)]
    columns += [Column(words.head(s, unit), group="Capability method") for s in ("$Ð$", words.U95, "from", "to")]
    bold = starred(rows, 1)
    note = f"“From” and “to” are the ends of the 95 % interval. {MISSES * bool(bold)}{_legend(capability)}"
    if capability.method.draw_count:
        errors = (rounding.significant(capability.overall[column].max(), 1) for column in ("error_d", "error_U95"))
        size, spread = (words.with_unit(error, unit) for error in errors)
        note += f" The Monte Carlo standard error is at most {size} for $Ð$ and {spread} for {words.U95}."
    return Table("$Ð$ by both methods.", [words.LAB, *columns], rows, note, bold)


def statements(evaluation: Evaluation) -> Text:
    """One plain statement of capability for each laboratory."""
    study, paragraphs = evaluation.study, []
    for row, families, current in _laboratories(evaluation):
        by_levels: dict[str, list[str]] = {}
        for family in families:
            by_levels.setdefault(words.at(study, current.level[current.family == family]), []).append(family)
        basis = ", and on ".join(words.names(names, 99) + levels for levels, names in by_levels.items())
        sides = {"high": 1, "low": -1}
        off = {
            s: [f for f, own in families.items() if words.misses_zero(own) and own.d * k > 0] for s, k in sides.items()
        }
        if words.misses_zero(row):
            verdict = f"It reads {'high' if row.d > 0 else 'low'}"
        elif local := [f"{side} in {words.names(names)}" for side, names in off.items() if names]:
            verdict = f"It reads {' and '.join(local)}, which $Ð$ alone does not show"
        else:
            verdict = "No bias is detected"
        if len(current) == 1:
            agreement = "With one result, agreement between results cannot be judged."
        elif not row.p < 0.05:
            agreement = f"Its {words.count(len(current), 'result')} agree with one another."
        else:
            agreement = f"Its {words.count(len(current), 'result')} **do not agree** with one another"
            agreement += f"; {escape(_furthest(families))} lies furthest from the rest." if len(families) > 2 else "."
        amount = words.amount(row.d, row.U95, words.combined_unit(study))
        supplementary = " It includes a supplementary result." * bool(_mark(current))
        paragraphs.append(
            f"**{escape(row.lab)}:** $Ð$ = {amount}, resting on {basis}.{supplementary} {verdict}. {agreement}"
        )
    return Text("\n\n".join(paragraphs))


def synthesis_summary(official: Evaluation, capability: Evaluation) -> Text:
    """The size of the study, the laboratories with an offset, and those whose results disagree."""
    study, unit = official.study, words.combined_unit(official.study)
    said = [
        f"This report combines {words.count(len(official.comparisons), 'comparison')} of the {escape(study.quantity)}.",
        f"They form {words.count(len(study.families), 'family', 'families')}, each with its own kind of sample:",
        f"{words.names(study.families)}.",
        f"For each of {words.count(len(official.overall), 'laboratory', 'laboratories')},",
        r"$Ð$ is its mean deviation from the reference values. About 95 % of its measurements can be expected within",
        r"$Ð \pm U_{95}$ of them, so an interval that misses zero points to a bias."
        "\n\n" + offsets(official.overall, "Ð", unit),
    ]
    biased = official.overall.lab[words.misses_zero(official.overall)]
    local = official.by_family[words.misses_zero(official.by_family) & ~official.by_family.lab.isin(biased)]
    if len(local):
        each = (f"{words.names(own.lab)} in {escape(family)}" for family, own in local.groupby("family", sort=False))
        said.append(f"Some show a bias only within a family: {'; '.join(each)}.")
    apart = official.overall.lab[official.overall.p < 0.05]
    if len(apart):
        said.append(f"For {words.names(apart)}, a single figure hides results that do not agree with one another.")
    elif official.overall.p.notna().any():
        said.append("No laboratory has results that disagree with one another.")
    return Text(" ".join([*said, method_change(official.overall, capability.overall, "Ð", unit)]))
