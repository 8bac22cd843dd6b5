"""Degrees of equivalence: d at each level, and D over the levels, for a comparison or a family."""

from collections.abc import Iterator
from typing import Any

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.rounding import MISSING
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.evaluation.stage import Stage
from kclib.method import PRESETS
from kclib.show import words
from kclib.stats.arrays import NOISE
from kclib.stats.registry import ESTIMATORS

MISSES = "Bold with \\*: the interval misses zero."


def monte_carlo(evaluation: Evaluation) -> Text:
    """How Monte Carlo figures come about, and how precise they are."""
    table, unit = evaluation.equivalence, evaluation.study.unit
    if not evaluation.method.draw_count:
        return Text("No draws were asked for, so the figures are found by propagation.")
    half = "the larger half" if evaluation.method.interval == "larger" else "half the length"
    errors = [words.with_unit(rounding.significant(table[c].max(), 1), unit) for c in ("error_d", "error_U95")]
    return Text(
        f"The figures are found {words.how(evaluation)}. In each draw every reported value is redrawn and every "
        f"reference value and link is computed again. $d$ is the median of its draws, and {words.U95} is {half} of "
        f"their central 95{words.NBSP}% interval. The Monte Carlo standard error, from ten batches, is at most "
        f"{errors[0]} for $d$ and {errors[1]} for {words.U95}."
    )


def overrides(evaluation: Evaluation) -> list[Text]:
    """The settings that were given in place of the preset's, if there are any."""
    preset, settings = PRESETS[evaluation.method.preset], evaluation.method.settings
    given = [f"{key} = {value}" for key, value in settings.items() if preset.get(key, value) != value]
    return [Text(f"In this report, these settings override that description: {words.names(given)}.")] if given else []


def _too_certain(stage: Stage) -> bool:
    shares = stage.reference.shares
    return shares is not None and bool((shares * stage.sample.u[stage.counted] > stage.reference.u * (1 + NOISE)).any())


def equivalence_rule(evaluation: Evaluation) -> Text:
    """What the settings make of the general formula for u(d)."""
    comparison, said = words.only(evaluation), []
    if evaluation.method.draw_count and len(evaluation.equivalence):
        said.append(f"That formula is not used here. {monte_carlo(evaluation).markdown}")
    if not comparison.is_root:
        return Text(" ".join(said) or "The anchors keep the degrees of equivalence that they had.")
    estimator, reference = ESTIMATORS[comparison.estimator or ""], evaluation._stages[0].reference
    if any(stage.comparison.leave_one_out for stage in evaluation._stages):
        said.append("Each result that counts is compared with the reference value of the others (leave one out).")
    elif evaluation.method.draw_count:
        pass
    elif reference.resamples is not None:
        said.append(f"Here $u(d)$ and {words.U95} come from the same bootstrap as $u(V)$, not from that formula.")
    elif comparison.covariance == "ignore":
        said.append("Here the covariance is ignored by choice, so $c = 0$.")
    elif reference.weights is None:
        said.append(f"The covariance of a result with the {estimator.title} is neglected, so here $c = 0$.")
    else:
        c = r"(\Sigma a)_i" if comparison.correlations else "a_i u_i^2"
        said.append(rf"Here $V = \sum a_i x_i$, so $c = {c}$, where $a_i = 0$ for a result that does not count.")
        if any(map(_too_certain, evaluation._stages)):
            said.append("Where $u^2(V)$ is too small for that covariance, $c^2/u_i^2$ takes its place.")
    if estimator.enlarges:
        said.append(r"The enlarged variance $u_i^2 + u^2(\delta)$ replaces $u_i^2$ throughout.")
    elif reference.tau is not None and comparison.dark_uncertainty:
        said.append(r"The dark uncertainty is included: $u_i^2 + \tau^2$ replaces $u_i^2$ throughout.")
    elif reference.tau is not None:
        said.append(r"$u_i$ is the laboratory's own claim, without $\tau$, since $d$ is there to test that claim.")
    return Text(" ".join(said))


def _entries(evaluation: Evaluation) -> Iterator[tuple[str, str, dict[Any, Any], Any]]:
    """For each comparison and laboratory: its rows of `equivalence` by level, and its D if they are current."""
    combined = {(row.comparison, row.lab): row for row in evaluation.by_family.itertuples()}
    found: dict[str, dict[str, dict[Any, Any]]] = {}
    for row in evaluation.equivalence.itertuples():
        found.setdefault(row.comparison, {}).setdefault(row.lab, {})[words.level_of(row.level)] = row
    for id, labs in found.items():
        for lab in sorted(labs, key=alphabetical):
            yield id, lab, labs[lab], combined.get((id, lab))


def interval_cells(row: Any, marks: str = "") -> list[str]:
    """d and U95, with * where the interval misses zero."""
    if row is None:
        return [MISSING, MISSING]
    d, U95 = rounding.pair(row.d, row.U95)
    return [d + "*" * bool(words.misses_zero(row)) + marks, U95]


def starred(rows: list[list[str]], first: int) -> list[tuple[int, int]]:
    """The cells that `interval_cells` marked, from column `first` on."""
    return [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if j >= first and "*" in cell]


def equivalence_table(evaluation: Evaluation, caption: str = "Degrees of equivalence") -> Table:
    """d ± U95 at each level and, with several levels, D. One comparison's table has ζ, too."""
    study, levels, family = evaluation.study, evaluation.levels, len(evaluation.comparisons) > 1
    heads = [words.head(symbol, study.unit) for symbol in ("$d$", words.U95)]
    heads += ["$(d/V)$ / %", "$(U_{95}/V)$ / %"] * study.relative + [r"$\zeta$"] * (not family)

    def cells(row: Any) -> list[str]:
        if row is None:
            return [MISSING] * len(heads)
        percent = rounding.pair(row.d_percent, row.U95_percent) if study.relative else []
        return interval_cells(row, words.marks([row.status])) + percent + [rounding.ratio(row.zeta)] * (not family)

    columns = [Column("Comparison", "left")] * family + [words.LAB]
    keys, rules, previous = len(columns), [], None
    rows: list[list[str]] = []
    columns += [Column(head, group=words.level_name(study, level)) for level in levels for head in heads]
    if len(levels) > 1:
        columns += [Column(words.head(s, words.combined_unit(study)), group="Combined") for s in ("$D$", words.U95)]
    superseded = False
    for id, lab, own, combined in _entries(evaluation):
        rules += [len(rows)] * (previous not in (None, id))
        superseded |= combined is None
        row = [id if id != previous else ""] * family + [lab if combined else f"({lab})"]
        row += [cell for level in levels for cell in cells(own.get(level))]
        supplementary = words.combined_mark(r.status for r in own.values())
        rows.append(row + (interval_cells(combined, supplementary) if len(levels) > 1 else []))
        previous = id
    bold = starred(rows, keys)
    note = MISSES * bool(bold) + words.legend(evaluation.equivalence.status)
    note += " In brackets: superseded by the laboratory's result in a later comparison." * superseded
    return Table(f"{caption}, {words.how(evaluation)}.", columns, rows, note.strip(), bold, rules, keys)
