"""Degrees of equivalence between pairs of laboratories."""

from collections.abc import Iterator

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.shared import words
from kclib.study import Comparison, Level, Study

MOST = 60  # laboratories in a printed matrix
ACROSS = 12  # columns that a page holds
_HEADS = {
    "comparison": "Comparison",
    "lab": f"Laboratory{words.NBSP}$j$",
    "d": "$d_{ij}$",
    "U95": words.U95,
}
_HEADS |= {"d_percent": "$d_{ij}$ / %", "U95_percent": f"{words.U95} / %"}
_UNCERTAINTIES = {
    "d": "U95",
    "U95": "U95",
    "d_percent": "U95_percent",
    "U95_percent": "U95_percent",
}
Entry = tuple[str, str]  # comparison and laboratory


def _statuses(
    study: Study, present: set[Entry], measurand: str | None, level: Level
) -> dict[Entry, str]:
    """The status of each of these results, by comparison and in alphabetical order."""
    found: dict[Entry, str] = {}
    for comparison in study.comparisons:
        here = [r for r in comparison.results if (r.measurand, r.level) == (measurand, level)]
        for lab in sorted(
            {r.lab for r in here if (comparison.id, r.lab) in present}, key=alphabetical
        ):
            own = {r.status for r in here if r.lab == lab}
            found[comparison.id, lab] = next(
                s for s in ("included", "excluded", "supplementary") if s in own
            )
    return found


def _matrix(
    evaluation: Evaluation, pairs: pd.DataFrame, settings: Comparison, level: Level
) -> Iterator[Table]:
    """The upper triangle, in as few parts as fit. A row is j and a column is i."""
    i = list(zip(pairs.comparison_i, pairs.lab_i, strict=True))
    j = list(zip(pairs.comparison_j, pairs.lab_j, strict=True))
    statuses = _statuses(evaluation.study, {*i, *j}, settings.measurand_names[0], level)
    latest = {lab: id for id, lab in statuses}
    labels = {
        (id, lab): (lab if latest[lab] == id else f"({lab})") + words.marks([status])
        for (id, lab), status in statuses.items()
    }
    order = {entry: n for n, entry in enumerate(labels)}
    several, across = pairs.comparison_i.nunique() > 1, set(i)
    columns = {e: f"{labels[e]}, {e[0]}" if several else labels[e] for e in labels if e in across}
    pairs = pairs.assign(
        comparison=pairs.comparison_j,
        lab=[labels[entry] for entry in j],
        row=[order[entry] for entry in j],
        column=pd.Categorical([columns[entry] for entry in i], list(columns.values())),
        apart=words.incompatible(pairs, settings.kappa),
    )
    numbers = ["d", "U95"]
    if evaluation.study.relative and pairs.d_percent.notna().any():
        numbers += ["d_percent", "U95_percent"]
    keys = ["comparison", "lab"] if len({id for id, _ in labels}) > 1 else ["lab"]
    unit = pairs.unit.iloc[0]
    caption = (
        "Differences between pairs"
        + words.places(evaluation, pairs)
        + (f", in {escape(unit)}" if unit else "")
    )
    notes = [
        r"Bold: $\zeta > \kappa$." if pairs.apart.any() else "",
        words.legend(statuses.values()),
    ]
    if "d_percent" in numbers:
        notes.append(
            "A percentage is the difference of the two $d$, each in % of its reference value."
        )
    if len(latest) < len(labels):
        notes.append("In brackets: the laboratory also has a later result.")
    if len(columns) * len(numbers) > ACROSS:
        pairs, keys, numbers = _stacked(pairs, numbers), [*keys, "quantity"], ["value"]
    pairs, count = pairs.sort_values("row", kind="stable"), -(-len(columns) // ACROSS)
    for n, block in pairs.groupby(
        pairs.column.cat.codes.astype(int).to_numpy() * count // len(columns)
    ):
        yield Table.from_frame(
            block,
            f"{caption}, part {n + 1} of {count}." if count > 1 else f"{caption}.",
            columns=[*keys, *numbers],
            keys=len(keys),
            sections=keys[:-1],
            across="column",
            absent="",
            heads={name: _HEADS.get(name, "") for name in (*keys, *numbers)},
            markdown=keys[-1:] if numbers == ["value"] else [],
            pairs={name: _UNCERTAINTIES.get(name, "U95") for name in numbers},
            bold={numbers[0]: "apart"},
            note=words.joined(notes),
        )


def _stacked(pairs: pd.DataFrame, numbers: list[str]) -> pd.DataFrame:
    """A row for each number of each pair, so that they stand one above the other."""
    return pd.concat(
        pairs.assign(
            quantity=_HEADS[name],
            value=pairs[name],
            U95=pairs[_UNCERTAINTIES[name]],
            apart=pairs.apart & (name == "d"),
        )
        for name in numbers
    )


def _remarks(evaluation: Evaluation, shown: list[Comparison]) -> Iterator[str]:
    pairs = evaluation.pairwise
    if any(map(is_direct, shown)):
        yield "Where each result has its own reference value, $d_{ij} = d_i - d_j$, and their variances are added."
    if any(is_direct(settings) and settings.correlations for settings in shown):
        yield r"Where a correlation is stated, $2 r\,u_i u_j$ is then subtracted."
    if any(settings.anchors and settings.linking == "ratio" for settings in shown):
        yield "Under the ratio link every pair is $d_{ij} = d_i - d_j$, at the magnitude of the root."
    if any(settings.u_material for settings in shown):
        yield r"Where a material has a $u_\mathrm{mat}$, a pair on it has $2\,u_\mathrm{mat}^2$ in its variance."
    if (pairs.comparison_i != pairs.comparison_j).any():
        yield "Between results of different comparisons, $d_{ij} = d_i - d_j$. Whatever the two have in common, such as"
        yield "an anchor or a link, cancels from its variance, and all else stays."
        if any(settings.anchors and settings.linking == "capability" for settings in shown):
            yield r"A $d$ by capability linking does not contain $V_\mathrm{KC}$, so a pair with a result of the root"
            yield r"comparison keeps $u(V_\mathrm{KC})$."
    if evaluation.method.draw_count:
        yield "Pairs are found by propagation, not by Monte Carlo."


def pair_tables(evaluation: Evaluation) -> Blocks:
    """For each measurand and level, one table of d_ij and U95, also in % if study.toml says `relative`."""
    blocks, shown = Blocks(), []
    for _, pairs in evaluation.pairwise.groupby(
        ["family", "measurand", "level"], sort=False, dropna=False
    ):
        first = pairs.iloc[-1]
        comparison = next(each for each in evaluation.comparisons if each.id == first.comparison_i)
        settings = comparison.for_measurand(words.measurand_of(first.measurand))
        if "pairs" in settings.omit:
            continue
        if len(pairs) > MOST * (MOST - 1) / 2:
            where = words.places(evaluation, pairs)
            blocks.append(
                Text(f"The matrix{where} is too large to print. It is in `tables/pairwise.csv`.")
            )
        else:
            blocks += _matrix(evaluation, pairs, settings, words.level_of(first.level))
        shown.append(settings)
    if blocks and isinstance(blocks[0], Table):
        blocks[0] = blocks[0].change(label="tbl-pairs")
    if blocks and (remarks := " ".join(_remarks(evaluation, shown))):
        blocks.insert(0, Text(remarks))
    return blocks
