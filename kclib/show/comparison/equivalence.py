"""The table of the degrees of equivalence of a comparison or a family."""

from typing import Any

import pandas as pd

from kclib.document.blocks import Table
from kclib.evaluation.checks import UNDERSTATED
from kclib.evaluation.record import Evaluation
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import combined
from kclib.show.shared.words import U95

CAPTION = "Degrees of equivalence"
_COLUMNS_OF_D = {"d": "D", "U95": "U95_D", "signs": "signs_D", "bold": "bold_D"}


def equivalence_table(evaluation: Evaluation, caption: str = CAPTION) -> Table | tables.NoTable:
    """The table of the degrees of equivalence d, with their expanded uncertainties U95.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of a comparison or of a family.
    caption : str, default "Degrees of equivalence"
        The first words of the caption, in Markdown. With the default caption, the table has the
        label "tbl-equivalence".

    Returns
    -------
    Table
        One row for each laboratory and measurand, with the levels side by side. The table of one
        comparison also has ζ. For one measurand at several levels, the last columns give the
        combined value D. It is empty if no result has a degree of equivalence.
    """
    frame = _equivalence_frame(evaluation)

    is_family = len(evaluation.comparisons) > 1
    sections = ["measurand", "comparison", "unit"] if is_family else ["measurand", "unit"]
    at_each_level = _columns_at_each_level(evaluation, frame)
    over_all_levels = ["D", "U95_D"] if "D" in frame else []
    return tables.if_any(
        evaluation.study,
        frame,
        f"{caption}, {words.how_d(evaluation)}.",
        [*sections, "lab", *at_each_level, *over_all_levels],
        across="at",
        spread=at_each_level,
        sections=sections,
        pairs={"d": "rounded_like", "U95": "rounded_like"},
        units=dict.fromkeys(over_all_levels, _unit_of_combined(evaluation)),
        groups=dict.fromkeys(over_all_levels, "Combined"),
        note=_note(frame, at_each_level),
        label="tbl-equivalence" if caption == CAPTION else "",
    )


def _equivalence_frame(evaluation: Evaluation) -> pd.DataFrame:
    """The rows of `equivalence` in the order of the table, with D if it combines levels only."""
    frame = tables.signed(evaluation, evaluation.equivalence)
    combines_levels = len(evaluation.levels) > 1 and len(evaluation.measurands) == 1
    if combines_levels and len(combined(evaluation)):
        keys = ["comparison", "lab"]
        by_family = tables.signed(evaluation, evaluation.by_family)
        by_family = by_family[[*keys, *_COLUMNS_OF_D]].rename(columns=_COLUMNS_OF_D)
        frame = frame.merge(by_family, how="left", on=keys)
    frame = tables.by_lab(frame, "measurand", "comparison")
    frame = frame.assign(
        lab=frame.lab.where(frame.current, "(" + frame.lab + ")"),
        rounded_like=_uncertainties_for_rounding(evaluation, frame),
    )
    return tables.by_level(evaluation.study, frame)


def needs_full_uncertainty(evaluation: Evaluation) -> bool:
    """Whether to print U95_full, because it is much larger than U95 or gives another verdict."""
    if evaluation.method.draw_count:
        return False
    rows = evaluation.equivalence
    is_understated = UNDERSTATED * rows.U95_full > rows.U95
    return bool(is_understated.any()) or not evaluation.differing_verdicts.empty


def _columns_at_each_level(evaluation: Evaluation, frame: pd.DataFrame) -> list[str]:
    columns = ["d", "U95"]
    if needs_full_uncertainty(evaluation):
        columns.append("U95_full")
    if evaluation.relative and frame.d_percent.notna().any():
        columns += ["d_percent", "U95_percent"]
    if len(evaluation.comparisons) == 1:
        columns.append("zeta")
    return columns


def _unit_of_combined(evaluation: Evaluation) -> str:
    units = evaluation.by_family.unit
    if units.nunique() == 1:
        return units.iloc[0]
    return "%" if evaluation.relative else ""


def _note(frame: pd.DataFrame, columns: list[str]) -> str:
    notes = [
        words.meanings(frame.signs, frame.get("signs_D", [])),
        words.changed_formulas(frame, combined="D" in frame),
    ]
    if "U95_full" in columns:
        full = tables.HEADS["U95_full"]
        notes.append(
            f"{U95} follows the usual convention, and is the figure to quote. {full} is for "
            "information: it includes each error that enters $d$ exactly once."
        )
    if "d_percent" in columns and frame.rule.isin(["link", "ratio"]).any():
        notes.append(
            "The percentages of a linked result are relative to the KCRV of the root comparison, "
            "if there is one."
        )
    if not frame.current.all():
        notes.append(words.SUPERSEDED)
    return words.joined(notes)


def _uncertainties_for_rounding(evaluation: Evaluation, frame: pd.DataFrame) -> list[float]:
    """For each row, the uncertainty at whose second digit d and U95 end.

    It is U95, except for a published d, which keeps the digits that were typed.
    """
    typed = {} if evaluation.method.draw_count else _typed_precision(evaluation)
    uncertainties = []
    for row in frame.itertuples():
        measurand = words.measurand_of(row.measurand)
        level = words.level_of(row.level)
        precision = typed.get((row.comparison, measurand, level, row.lab, row.status), 0)
        # A table that a computer wrote has far more digits than anybody published.
        keeps_digits = row.rule == "published" and precision > row.U95 / 1000
        uncertainties.append(precision if keeps_digits else row.U95)
    return uncertainties


def _typed_precision(evaluation: Evaluation) -> dict[tuple[Any, ...], float]:
    """For each result, a power of ten whose second digit is the last digit that was typed."""
    precision = {}
    for comparison in evaluation.comparisons:
        for result in comparison.results:
            if result.uncertainty is None or result.percent:
                continue
            typed = (result.value, result.uncertainty)
            last_place = min(int(number.as_tuple().exponent) for number in typed)
            key = (comparison.id, result.measurand, result.level, result.lab, result.status)
            precision[key] = 10.0 ** (last_place + 1)
    return precision
