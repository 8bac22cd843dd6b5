"""The tables and figures of the sample's homogeneity and stability."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kclib.document import rounding
from kclib.document.blocks import Figure, Figures, Table
from kclib.errors import InputError, suggestion
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.material import COLUMNS, RUNS_NOT_SEPARABLE, SIGNIFICANT, analysed, runs_are_ignored
from kclib.show.figures import canvas
from kclib.show.shared import tables, words
from kclib.study import CHECKS, Check

_UNCERTAINTY_HEADS = {
    "s_within": r"$s_\mathrm{w}$",
    "s_between": r"$s_\mathrm{bb}$",
    "u_hidden": r"$u_\mathrm{hid}$",
    "u_bb": r"$u_\mathrm{bb}$",
    "u_slope": "$u(b)$ per day",
    "u_stab": r"$u_\mathrm{stab}$",
}
_OTHER_HEADS = {"n": "Readings", "F": "$F$", "slope": "$b$ per day", "days": "$T$ / d"}
_FIGURE_CAPTIONS = {
    "homogeneity": "The readings of each bottle.",
    "stability": "The readings over time.",
}
_READING_STYLE: dict[str, Any] = {
    "linestyle": "",
    "color": "black",
    "mfc": "white",
    "mew": 0.7,
    "ms": 3.5,
}
_RUN_SHAPES = ("o", "^", "s", "v", "D", "p")  # more runs than these are not told apart
_TALLEST_FIGURE = 8.2  # inches


def _analysed(evaluation: Evaluation, check: Check) -> pd.DataFrame:
    if check not in CHECKS:
        raise InputError(f"The sample has no check {check!r}. {suggestion(str(check), CHECKS)}")
    return analysed(words.only(evaluation), check)


def material_table(evaluation: Evaluation, check: Check) -> Table | tables.NoTable:
    """The table of the sample's homogeneity, or the table of its stability.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    check : {"homogeneity", "stability"}
        The key of study.toml that names the readings.

    Returns
    -------
    Table
        The analysis of variance of the bottles, or the slope over time, for each measurand. It
        has a row for each level if the levels have their own readings. Its label is
        `tbl-sample-homogeneity` or `tbl-sample-stability`. Without readings, nothing is shown.
    """
    frame = _analysed(evaluation, check)
    if frame.empty:
        return tables.NoTable()
    columns = ["measurand", "level", "unit", *COLUMNS[check]]
    if check == "homogeneity":
        note = _runs_note(evaluation, frame)
        uncertainty_of_mean = "u_bb"
        if (frame.runs > 1).any():
            columns.insert(columns.index("mean"), "runs")
    else:
        note = _drift_note(evaluation, frame)
        uncertainty_of_mean = "u_stab"
        columns.append("days")
    frame = frame.dropna(axis=1, how="all")
    pairs = {name: name for name in _UNCERTAINTY_HEADS}
    pairs |= {"mean": uncertainty_of_mean, "slope": "u_slope"}
    return tables.table(
        evaluation.study,
        frame,
        f"{words.sentence(check)} of the sample.",
        [name for name in columns if name in frame],
        in_unit=["mean", "slope", *_UNCERTAINTY_HEADS],
        heads=_OTHER_HEADS | _UNCERTAINTY_HEADS,
        pairs=pairs,
        formats={"F": rounding.ratio, "runs": 0},
        note=note,
        label=f"tbl-sample-{check}",
    )


def _runs_note(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    """Sentences on how the runs enter the analysis of variance, if there are runs."""
    sentences = []
    with_runs = frame[frame.runs > 1]
    if len(with_runs):
        where = words.places(evaluation, with_runs, among=frame)
        sentences += [
            words.opening(where, "the bottles were read in several runs."),
            "The analysis of variance has additive effects of the run and of the bottle.",
            r"$M_\mathrm{b}$ is the mean square between bottles after the effect of the runs is "
            r"removed, and $M_\mathrm{w} = s_\mathrm{w}^2$ is the residual mean square, with "
            r"$\nu$ degrees of freedom.",
        ]
    runs_ignored = frame[frame.readings.map(runs_are_ignored)]
    if len(runs_ignored):
        where = words.places(evaluation, runs_ignored, among=frame)
        sentences.append(words.opening(where, f"{RUNS_NOT_SEPARABLE}."))
    return words.joined(sentences)


def _drift_note(evaluation: Evaluation, frame: pd.DataFrame) -> str:
    """The formula of u_stab for a sample that drifts, if the table has such a sample."""
    drifting = frame[frame.p < SIGNIFICANT]
    if drifting.empty:
        return ""
    return words.opening(
        words.places(evaluation, drifting, among=frame),
        r"the slope is significant, so $u_\mathrm{stab} = T \sqrt{b^2/3 + u^2(b)}$.",
    )


def material_figure(
    evaluation: Evaluation, check: Check, *, size: canvas.Size = None
) -> Figure | Figures:
    """The figure of the readings of the bottles, or of the readings over time.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    check : {"homogeneity", "stability"}
        The key of study.toml that names the readings.
    size : (float, float), optional
        The width and the height in inches.

    Returns
    -------
    Figure
        A panel for each row of `material_table`. It shows the readings with their mean ± u_bb,
        or with the fitted line. The label is `fig-sample-homogeneity` or
        `fig-sample-stability`. Without readings, nothing is shown.
    """
    study = evaluation.study
    frame = _analysed(evaluation, check)
    if frame.empty:
        return Figures()
    across = 2 if len(frame) == 4 else min(len(frame), 3)
    height = min(0.6 + 1.8 * math.ceil(len(frame) / across), _TALLEST_FIGURE)
    all_runs = sorted({run for each in frame.readings for run in each.runs}, key=alphabetical)
    with canvas.canvas(height, size) as drawing:
        panels = canvas.panels(drawing, len(frame), across)
        panel_points = 72 * canvas.width_of(size) / across - canvas.MARGIN
        for ax, row in zip(panels, frame.itertuples(), strict=True):
            if check == "stability":
                _draw_line(ax, row)
            else:
                _draw_bottles(ax, row, all_runs, panel_points)
            ax.set_title(words.place_name(study, row), parse_math=False)
            ax.set_ylabel(canvas.axis_label("reading", row.unit))
        return canvas.finish(
            drawing,
            check,
            [_FIGURE_CAPTIONS[check]],
            f"fig-sample-{check}",
            simulated=study.simulated,
            legend=panels,
        )


def _draw_line(ax: Axes, row: Any) -> None:
    days = np.array(row.readings.at)
    fitted = row.mean + row.slope * (days - days.mean())
    ax.plot(days, fitted, color=canvas.COLOURS[0], label="fitted line")
    ax.plot(days, row.readings.values, marker="o", label="reading", **_READING_STYLE)
    ax.set_xlabel("time / d")


def _draw_bottles(ax: Axes, row: Any, all_runs: list[str], points: float) -> None:
    """The readings of each bottle. Each of `all_runs` has the same shape in every panel."""
    bottles = sorted(set(row.readings.at), key=alphabetical)
    positions = np.array([bottles.index(bottle) for bottle in row.readings.at])
    values = np.array(row.readings.values)
    low = row.mean - row.u_bb
    high = row.mean + row.u_bb
    ax.axhspan(low, high, color=canvas.BAND, label=r"mean ± $u_\mathrm{bb}$")
    canvas.name_slots(ax, bottles, len(bottles), points)
    ax.set_xlabel("bottle")
    if not row.readings.runs or len(all_runs) > len(_RUN_SHAPES):
        ax.plot(positions, values, marker="o", label="reading", **_READING_STYLE)
        return
    for run, shape in zip(all_runs, _RUN_SHAPES, strict=False):
        in_run = np.array(row.readings.runs) == run
        if in_run.any():
            name = run if run.lower().startswith("run") else f"run {run}"
            label = canvas.literal(name)
            ax.plot(positions[in_run], values[in_run], marker=shape, label=label, **_READING_STYLE)
