"""Degrees of equivalence between pairs of laboratories, and the verdict on their compatibility."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Text
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.stats.registry import ESTIMATORS
from kclib.study import Level

MOST = 60  # laboratories in a printed matrix
Entry = tuple[str, str]  # comparison and laboratory


def _incompatible(table: pd.DataFrame, kappa: float) -> pd.DataFrame:
    return table[words.incompatible(table, kappa)]


def compatibility(evaluation: Evaluation) -> Text:
    """The verdict on the whole set at each level: between pairs, and with the reference value."""
    study, comparison, items = evaluation.study, words.only(evaluation), []
    enlarged = comparison.is_root and ESTIMATORS[comparison.estimator or ""].enlarges
    reference = "the reference value" + " once the uncertainties are enlarged" * enlarged
    within = evaluation.pairwise[evaluation.pairwise.comparison_j == comparison.id]
    for level in evaluation.levels:
        pairs, own = words.at_level(within, level), words.at_level(evaluation.equivalence, level)
        said = [f"**{words.sentence(words.level_name(study, level))}.**"] if level is not None else []
        if len(apart := _incompatible(own, comparison.kappa)):
            said.append(
                f"{words.names(apart.lab)} {'are' if len(apart) > 1 else 'is'} not compatible with {reference}."
            )
        else:
            said.append(f"Every result is compatible with {reference}.")
        if len(pairs) == 1:
            verdict = "not compatible" if len(_incompatible(pairs, comparison.kappa)) else "compatible"
            both = words.names([*pairs.lab_j, *pairs.lab_i])
            said.append(rf"{both} are {verdict}, with $\zeta$ = {rounding.ratio(pairs.zeta.iloc[0])}.")
        elif len(pairs):
            worst, failing = pairs.loc[pairs.zeta.fillna(0).idxmax()], _incompatible(pairs, comparison.kappa)
            verdict = "not compatible" if len(failing) else "compatible"
            subject = "As reported, the set" if comparison.is_root else "Without the anchors, the set"
            share = rf": $\zeta > \kappa$ for {len(failing)} of {len(pairs)} pairs" * bool(len(failing))
            said.append(f"{subject} is {verdict}{share}.")
            said.append(rf"The largest $\zeta$ is {rounding.ratio(worst.zeta)},")
            said.append(f"between {words.names([worst.lab_j, worst.lab_i])}.")
        items.append("- " * (level is not None) + " ".join(said))
    return Text("\n".join([rf"The threshold is $\kappa = {comparison.kappa:g}$.", "", *items]))


def _matrix(evaluation: Evaluation, level: Level) -> tuple[dict[Entry, str], list[Entry], dict[Any, Any]]:
    """Every entry's label, the entries of the columns, and the pairs by their two entries."""
    pairs = {
        ((row.comparison_i, row.lab_i), (row.comparison_j, row.lab_j)): row
        for row in words.at_level(evaluation.pairwise, level).itertuples()
    }
    present, labels = {entry for pair in pairs for entry in pair}, {}
    for stage in evaluation._chain:
        for result in stage.sample.results if stage.level == level else ():
            if (entry := (stage.comparison.id, result.lab)) in present:
                labels[entry] = result.lab + words.marks([result.status])
    latest = {lab: id for id, lab in labels}
    labels = {(id, lab): label if latest[lab] == id else f"({label})" for (id, lab), label in labels.items()}
    later = {i for i, _ in pairs}
    return labels, [entry for entry in labels if entry in later], pairs


def _blocks(
    evaluation: Evaluation,
    level: Level,
    caption: str,
    heads: Sequence[str],
    across: int,
    cells: Callable[[Any], list[str]],
) -> Iterator[Table]:
    """The upper triangle, in blocks of at most `across` columns. A row is j and a column is i."""
    labels, columns, pairs = _matrix(evaluation, level)
    linked, kappa = len({id for id, _ in labels}) > 1, evaluation.comparisons[-1].kappa
    count = -(-len(columns) // across)
    for part in range(count):
        block = columns[part * len(columns) // count : (part + 1) * len(columns) // count]
        entries = [j for j in labels if any((i, j) in pairs for i in block)]
        rows, bold = [], []
        for r, j in enumerate(entries):
            first = r == 0 or entries[r - 1][0] != j[0]
            rows.append([j[0] * first] * linked + [labels[j]])
            for i in block:
                if (pair := pairs.get((i, j))) and words.incompatible(pair, kappa):
                    bold.append((r, len(rows[r])))
                rows[r] += cells(pair) if pair else [""] * len(heads)
        keys = [Column("Comparison", "left")] * linked + [Column("Laboratory $j$", "left")]
        named = [(escape(labels[i]), head) for i in block for head in heads]
        body = [Column(head, group=name) if head else Column(name) for name, head in named]
        statuses = [
            status for status, mark in words.MARKS.items() if any(mark in labels[e] for e in (*entries, *block))
        ]
        note = (r"Bold: $\zeta > \kappa$." * bool(bold) + words.legend(statuses)).strip()
        note += " In brackets: superseded by a later result." * any(not labels[j].startswith(j[1]) for j in entries)
        text = caption + words.at(evaluation.study, [level]) + f", part {part + 1} of {count}" * (count > 1) + "."
        rules = [r for r in range(1, len(rows)) if linked and rows[r][0]]
        yield Table(text, keys + body, rows, note, bold, rules, len(keys))


def pair_tables(evaluation: Evaluation) -> list[Table | Text]:
    """For each level, the matrix of d_ij and U95, also in % if the study is relative, and that of ζ."""
    study, blocks = evaluation.study, list[Table | Text]()
    unit = f" in {escape(study.unit)}" if study.unit else ""
    if (evaluation.pairwise.comparison_i != evaluation.pairwise.comparison_j).any():
        text = "Between results of different comparisons, $d_{ij} = d_i - d_j$. Its variance also has the terms of each"
        blocks.append(Text(rf"{text} link involved, but for $u^2(V_\mathrm{{KC}})$, which cancels."))
    for level in evaluation.levels:
        if len(words.at_level(evaluation.pairwise, level)) > MOST * (MOST - 1) / 2:
            where = words.at(study, [level])
            blocks.append(Text(f"The matrix{where} is too large to print. It is in `tables/pairwise.csv`."))
            continue
        heads = ("$d_{ij}$", words.U95)
        blocks += _blocks(
            evaluation, level, f"Differences{unit} between pairs", heads, 5, lambda r: rounding.pair(r.d, r.U95)
        )
        if study.relative:
            caption = "Differences between pairs in % of the reference value"
            blocks += _blocks(evaluation, level, caption, heads, 5, lambda r: rounding.pair(r.d_percent, r.U95_percent))
        blocks += _blocks(evaluation, level, r"$\zeta$ between pairs", [""], 10, lambda r: [rounding.ratio(r.zeta)])
    return blocks
