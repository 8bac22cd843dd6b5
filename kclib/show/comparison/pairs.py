"""The tables of the pairwise degrees of equivalence."""

import math
from collections.abc import Iterator

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.markdown import escape
from kclib.method import is_direct
from kclib.show.comparison.terms import U_MATERIAL, bold_if_incompatible
from kclib.show.shared import words
from kclib.show.shared.per_measurand import Part
from kclib.study import Comparison, Level, Study

MOST_LABORATORIES = 60  # in a printed matrix
COLUMNS_ON_A_PAGE = 12
_HEADS = {
    "comparison": "Comparison",
    "lab": f"Laboratory{words.NBSP}$j$",
    "d": "$d_{ij}$",
    "U95": words.U95,
    "d_percent": "$d_{ij}$ / %",
    "U95_percent": f"{words.U95} / %",
}
# The uncertainty at whose last digit each column ends.
_ROUNDED_LIKE = {
    "value": "U95",
    "d": "U95",
    "U95": "U95",
    "d_percent": "U95_percent",
    "U95_percent": "U95_percent",
}
_STATUSES_WITH_A_DEGREE = ("included", "excluded", "supplementary")  # in order of precedence

Entry = tuple[str, str]  # a comparison and a laboratory


def pair_tables(evaluation: Evaluation) -> Blocks:
    """The matrices of the pairwise degrees of equivalence, with their expanded uncertainties.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of a comparison or of a family.

    Returns
    -------
    Blocks
        Remarks on any special case, and then a table for each measurand and level. A wide table
        is divided into parts. The first table has the label "tbl-pairs". If study.toml says
        `relative = true`, the tables also have the differences in %.
    """
    most_pairs = math.comb(MOST_LABORATORIES, 2)
    blocks = Blocks()
    shown = []
    place = ["family", "measurand", "level"]
    for _, pairs in evaluation.pairwise.groupby(place, sort=False, dropna=False):
        settings = _settings_of(evaluation, pairs)
        if "pairs" in settings.omit:
            continue
        shown.append(settings)
        if len(pairs) > most_pairs:
            where = words.places(evaluation, pairs)
            blocks.append(
                Text(f"The table{where} is too large to print. It is in `tables/pairwise.csv`.")
            )
        else:
            blocks += _matrix(evaluation, pairs, settings)
    if not blocks:
        return blocks

    if isinstance(blocks[0], Table):
        blocks[0] = blocks[0].change(label="tbl-pairs")
    remarks = words.joined(_remarks(evaluation, shown))
    if remarks:
        blocks.insert(0, Text(remarks))
    return blocks


def _settings_of(evaluation: Evaluation, pairs: pd.DataFrame) -> Comparison:
    """The settings for the measurand of these pairs, in the latest of their comparisons."""
    last = pairs.iloc[-1]
    comparisons = {comparison.id: comparison for comparison in evaluation.comparisons}
    return comparisons[last.comparison_i].for_measurand(words.measurand_of(last.measurand))


def _entries(pairs: pd.DataFrame, side: str) -> list[Entry]:
    """The first or the second result of each pair: `side` is "i" or "j"."""
    return list(zip(pairs[f"comparison_{side}"], pairs[f"lab_{side}"], strict=True))


def _statuses(
    study: Study, present: set[Entry], measurand: str | None, level: Level
) -> dict[Entry, str]:
    """The status of each result that is present, by comparison and then in alphabetical order."""
    statuses: dict[Entry, str] = {}
    for comparison in study.comparisons:
        by_lab: dict[str, set[str]] = {}
        for result in comparison.results:
            is_here = result.measurand == measurand and result.level == level
            if is_here and (comparison.id, result.lab) in present:
                by_lab.setdefault(result.lab, set()).add(result.status)
        for lab in sorted(by_lab, key=alphabetical):
            with_degree = [status for status in _STATUSES_WITH_A_DEGREE if status in by_lab[lab]]
            statuses[comparison.id, lab] = with_degree[0]
    return statuses


def _labels(statuses: dict[Entry, str]) -> dict[Entry, str]:
    """The laboratory of each result with its mark, in brackets if it also has a later result."""
    latest_comparison = {lab: comparison for comparison, lab in statuses}
    labels = {}
    for (comparison, lab), status in statuses.items():
        name = lab if latest_comparison[lab] == comparison else f"({lab})"
        labels[comparison, lab] = name + words.marks([status])
    return labels


def _matrix_frame(pairs: pd.DataFrame, statuses: dict[Entry, str], kappa: float) -> pd.DataFrame:
    """The pairs with their positions in the matrix: j gives the `row`, and i the `column`."""
    across = _entries(pairs, "i")
    down = _entries(pairs, "j")
    labels = _labels(statuses)
    row_numbers = {entry: number for number, entry in enumerate(labels)}
    several_comparisons = pairs.comparison_i.nunique() > 1
    has_column = set(across)
    headings = {}
    for (comparison, lab), label in labels.items():
        if (comparison, lab) in has_column:
            headings[comparison, lab] = f"{label}, {comparison}" if several_comparisons else label
    return pairs.assign(
        comparison=pairs.comparison_j,
        lab=[labels[entry] for entry in down],
        row=[row_numbers[entry] for entry in down],
        column=pd.Categorical([headings[entry] for entry in across], list(headings.values())),
        incompatible=words.incompatible(pairs, kappa),
    )


def _stacked(frame: pd.DataFrame, numbers: list[str]) -> pd.DataFrame:
    """A row for each number of each pair, so that the numbers are printed one above the other."""
    return pd.concat(
        frame.assign(
            quantity=_HEADS[name],
            value=frame[name],
            U95=frame[_ROUNDED_LIKE[name]],
            incompatible=frame.incompatible & (name == "d"),
        )
        for name in numbers
    )


def _pages(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """The matrix in as few parts as fit across a page, with about as many columns in each."""
    frame = frame.sort_values("row", kind="stable")
    column_count = len(frame.column.cat.categories)
    page_count = math.ceil(column_count / COLUMNS_ON_A_PAGE)
    column_numbers = frame.column.cat.codes.astype(int).to_numpy()
    return [page for _, page in frame.groupby(column_numbers * page_count // column_count)]


def _matrix(evaluation: Evaluation, pairs: pd.DataFrame, settings: Comparison) -> Iterator[Table]:
    """The upper triangle of the matrix for one measurand and level, as one table or several."""
    present = {*_entries(pairs, "i"), *_entries(pairs, "j")}
    level = words.level_of(pairs.level.iloc[-1])
    statuses = _statuses(evaluation.study, present, settings.measurand_names[0], level)
    frame = _matrix_frame(pairs, statuses, settings.kappa)

    numbers = ["d", "U95"]
    if evaluation.study.relative and frame.d_percent.notna().any():
        numbers += ["d_percent", "U95_percent"]
    comparisons = {comparison for comparison, _ in statuses}
    keys = ["comparison", "lab"] if len(comparisons) > 1 else ["lab"]
    caption = _caption(evaluation, frame)
    note = _note(frame, statuses, numbers, settings.kappa)
    is_too_wide = len(frame.column.cat.categories) * len(numbers) > COLUMNS_ON_A_PAGE
    if is_too_wide:
        frame = _stacked(frame, numbers)
        keys.append("quantity")
        numbers = ["value"]

    pages = _pages(frame)
    for number, page in enumerate(pages, 1):
        yield Table.from_frame(
            page,
            f"{caption}, part {number} of {len(pages)}." if len(pages) > 1 else f"{caption}.",
            columns=[*keys, *numbers],
            keys=len(keys),
            sections=keys[:-1],
            across="column",
            absent="",
            heads={name: _HEADS.get(name, "") for name in (*keys, *numbers)},
            markdown=["quantity"] if is_too_wide else [],
            pairs={name: _ROUNDED_LIKE[name] for name in numbers},
            bold={numbers[0]: "incompatible"},
            note=note,
        )


def _caption(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    caption = f"Pairwise degrees of equivalence{words.places(evaluation, frame)}"
    unit = frame.unit.iloc[0]
    return f"{caption}, in {escape(unit)}" if unit else caption


def _note(
    frame: pd.DataFrame, statuses: dict[Entry, str], numbers: list[str], threshold: float
) -> str:
    notes = []
    if frame.incompatible.any():
        notes.append(bold_if_incompatible(threshold))
    notes.append(words.legend(statuses.values()))
    if "d_percent" in numbers:
        notes.append(
            "A percentage is the difference between the two values of $d$, each in % of its "
            "reference value."
        )
    laboratories = {lab for _, lab in statuses}
    if len(laboratories) < len(statuses):
        notes.append("A laboratory in brackets also has a later result.")
    return words.joined(notes)


def _remarks(evaluation: Evaluation, shown: list[Comparison]) -> Iterator[str]:
    """The sentences on each case in which a pair is not simply the difference of two results."""
    from_function = _have_own_values(evaluation, shown)
    if from_function:
        yield (
            "For results whose own reference values come from the function, $d_{ij} = d_i - d_j$. "
            "$u(d_{ij})$ includes the covariances of the two results and the two reference values."
        )
    if any(settings.leave_one_out for settings in from_function):
        yield "For the pairs, no result is left out when the reference values are computed."
    shown = [settings for settings in shown if settings not in from_function]
    linkings = {settings.linking for settings in shown if settings.anchors}
    if any(is_direct(settings) for settings in shown):
        yield (
            "For results that have their own reference values, $d_{ij} = d_i - d_j$, and "
            "$u^2(d_{ij}) = u^2(d_i) + u^2(d_j)$."
        )
    if any(settings.correlations for settings in shown):
        yield (
            "If two results have a stated correlation coefficient $r$, their $u^2(d_{ij})$ "
            r"includes the term $-2 r\,u_i u_j$."
        )
    if "ratio" in linkings:
        yield (
            "For results with a ratio link, $d_{ij} = d_i - d_j$, at the magnitude of the root "
            "comparison."
        )
    yield _material_remark(shown)
    pairs = evaluation.pairwise
    if (pairs.comparison_i != pairs.comparison_j).any():
        yield (
            "For two results from different comparisons, $d_{ij} = d_i - d_j$. An error that the "
            "two have in common, such as that of a shared anchor, cancels. All other errors are "
            "included in $u(d_{ij})$."
        )
        if "capability" in linkings:
            yield (
                r"With a capability link, $d$ does not contain $V_\mathrm{KC}$. A pair with a "
                r"result of the root comparison therefore includes $u(V_\mathrm{KC})$."
            )
    if evaluation.method.draw_count:
        yield (
            "The uncertainties of the pairs are found by propagation of uncertainty, and not by "
            "the Monte Carlo method."
        )


def _have_own_values(evaluation: Evaluation, shown: list[Comparison]) -> list[Comparison]:
    """The settings of the measurands for which a function gives each result its own value."""
    return [
        settings
        for settings in shown
        if Part(evaluation, settings.measurand_names[0], settings).has_own_values
    ]


def _material_remark(shown: list[Comparison]) -> str:
    """The sentence on the uncertainty of the material, with the measurands that have one."""
    with_material = [settings for settings in shown if settings.u_material]
    if not with_material:
        return ""
    measurands = dict.fromkeys(settings.measurand_names[0] or "" for settings in with_material)
    where = f" for {words.names(measurands)}" if all(measurands) else ""
    return (
        f"The material has the uncertainty ${U_MATERIAL}${where}, so each bottle of a pair adds "
        f"${U_MATERIAL}^2$ to $u^2(d_{{ij}})$."
    )
