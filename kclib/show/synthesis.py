"""All families side by side: who took part, how hard each is to measure, and each laboratory's D and Ð."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from kclib.document import rounding
from kclib.document.blocks import Blocks, Figure, Figures, Table, Text
from kclib.evaluation.record import Evaluation
from kclib.markdown import escape
from kclib.show.figures import canvas, far_results
from kclib.show.figures.dot_and_bar import MOST_SERIES, Chart, Look
from kclib.show.figures.keywords import Levels, Measurands, chosen
from kclib.show.shared import tables, words

MOST_ACROSS = 6  # families that get a column each. With more, most cells would be empty
_SYMBOLS = {"s": "$s$", "tau": r"$\tau$", "u_pooled": r"$\bar{u}$"}
_LOOKS = {
    "$s$": Look("^", canvas.COLOURS[0], size=5, width=0.6),
    r"$\tau$": Look("o", canvas.COLOURS[1], filled=True, width=0.6),
    r"$\bar{u}$": Look("x", canvas.COLOURS[2], size=5, width=0.6),
}
_POOLED: list[dict[str, Any]] = [
    {"linestyle": (0, (5, 3)), "linewidth": 0.8},
    {"linewidth": 0.6},
    {"linewidth": 1.8},
]


def participation_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """How many current degrees of equivalence each laboratory has in each family."""
    study, combined, label = evaluation.study, evaluation.by_family, "tbl-participation"
    if combined.family.nunique() > MOST_ACROSS:
        frame = (
            combined.groupby("family", sort=False)
            .lab.agg(number="size", names=", ".join)
            .reset_index()
        )
        caption = "Participation: the laboratories with a current degree of equivalence."
        return tables.table(
            study, frame, caption, list(frame), heads={"names": "Laboratories"}, label=label
        )
    frame = tables.by_lab(combined)[["lab", "family", "n"]]
    every = frame.groupby("lab", sort=False).n.sum().reset_index().assign(family="All families")
    frame = pd.concat([frame, every])
    sizes = frame.groupby("family", sort=False).n
    totals = [
        sizes.size().reset_index().assign(lab="Laboratories"),
        sizes.sum().reset_index().assign(lab="Total"),
    ]
    frame = pd.concat([frame, *totals])
    frame["family"] = pd.Categorical(
        frame.family, list(dict.fromkeys([*study.families, "All families"]))
    )
    caption = "Participation: the number of each laboratory's current degrees of equivalence."
    return tables.if_any(
        study,
        frame,
        caption,
        ["lab", "n"],
        across="family",
        heads={"n": ""},
        rules=[-2],
        label=label,
    )


def _against_value(ax: Axes, bars: pd.DataFrame, unit: str, points: float) -> None:
    for (symbol, look), aside in zip(_LOOKS.items(), (-4, 4, 0), strict=True):
        rows = bars[bars.series == symbol]
        ax.hlines(rows.value, rows.V_low, rows.V_high, color=look.colour, linewidth=0.6)
        for artist in look.draw(
            ax, rows.assign(at=rows.V), symbol
        ):  # side by side, so that none hides another
            artist.set_transform(
                offset_copy(ax.transData, ax.get_figure(root=True), aside, units="points")
            )
        far_results.Edges(ax, rows[["value", "low", "high"]].assign(at=rows.V, colour=look.colour))
    if bars.V.min() > 0 and bars.V.max() > 10 * bars.V.min():
        ax.set_xscale("log")
    ax.margins(x=0.08)
    ax.set(xlim=ax.get_xlim(), xlabel=canvas.axis_label("reference value $V$", unit))
    middles = bars.groupby("family").V.median().sort_values()
    canvas.name_groups(
        ax, [(value, family) for family, value in middles.items()], points, centred=True
    )


def components_figure(
    evaluation: Evaluation,
    components: pd.DataFrame,
    *,
    levels: Levels = None,
    measurands: Measurands = None,
    size: canvas.Size = None,
    label: str = "fig-components",
) -> Figure | Figures:
    """s, τ and ū from `kclib.components`, with their pooled values (Duewer et al. 2014, Figure 4).

    They are drawn against the reference value if a few families have it in one unit, and otherwise by name.
    """
    rows, width = chosen(evaluation, components, levels, measurands), canvas.width_of(size)
    if rows.empty:
        return Figures()
    bars = rows.assign(value=rows["size"], series=rows.component.map(_SYMBOLS))
    units = evaluation.reference.unit[
        evaluation.reference.comparison.isin(rows.comparison)
    ].unique()
    study, unit = evaluation.study, rows.unit.iloc[0]
    said = ["Components of the scatter in the root comparisons, with 95 % Monte Carlo intervals."]
    drawn = set(components.comparison)
    if absent := [
        each.id for each in evaluation.comparisons if each.is_root and each.id not in drawn
    ]:
        said.append(f"There are none for {words.names(absent)}.")
    with canvas.canvas(3.7, size) as drawing:
        ax = drawing.subplots()
        if len(units) == 1 and rows.measurand.isna().all() and rows.family.nunique() <= MOST_SERIES:
            _against_value(ax, bars, units[0], 72 * width - canvas.MARGIN)
            said.append(r"The symbols for $s$ and $\tau$ are set slightly apart.")
        else:
            names = [
                ", ".join(filter(None, [r.family, words.place_name(study, r)]))
                for r in rows.itertuples()
            ]
            Chart(bars.assign(slot=names, label=names, lab=names), _LOOKS, "rising", width, 1).draw(
                [ax], ""
            )
        pooled = []
        for (symbol, look), line in zip(_LOOKS.items(), _POOLED, strict=True):
            value = float(np.sqrt(np.mean(bars.value[bars.series == symbol] ** 2)))
            ax.axhline(value, color=look.colour, label=f"pooled {symbol}", zorder=1, **line)
            pooled.append(f"{words.with_unit(rounding.significant(value), unit)} for {symbol}")
        said.append(
            f"The horizontal lines are the pooled (root mean square) values: {words.shortened(pooled)}."
        )
        limits = far_results.limits(bars, 0)
        ax.set_ylim(0, limits[1] if limits else None)
        ax.set_ylabel(canvas.axis_label("standard deviation", unit))
        return canvas.finish(
            drawing, "components", said, label, simulated=study.simulated, legend=[ax]
        )


def components_summary(evaluation: Evaluation, components: pd.DataFrame) -> Text | Blocks:
    """Between which families the pooled s and ū range."""
    if components.family.nunique() < 2:
        return Blocks()
    unit, said = components.unit.iloc[0], []
    pooled = (
        components.assign(square=components["size"] ** 2)
        .groupby(["component", "family"])
        .square.mean()
        ** 0.5
    )
    for name, subject in (
        ("s", "The standard deviation $s$"),
        ("u_pooled", r"The reported uncertainty $\bar{u}$"),
    ):
        sizes = pooled[name].sort_values()
        least, most = (
            words.with_unit(rounding.significant(size), unit) for size in sizes.iloc[[0, -1]]
        )
        if least == most:
            said.append(f"{subject} is {least} in every family of the figure.")
        else:
            first, last = map(escape, sizes.index[[0, -1]])
            said.append(f"{subject} ranges from {least} in {first} to {most} in {last}.")
    spread = pooled["s"]
    if 0 < spread.min() < spread.max():
        said.append(
            f"The widest scatter is {rounding.significant(spread.max() / spread.min())} times the narrowest."
        )
    if spread.max() > 2 * spread.min():
        labs, widest = evaluation.by_family.lab.nunique(), spread.idxmax()
        if (there := int((evaluation.by_family.family == widest).sum())) < labs:
            have = words.count(there, "has", "have") if there else "none has"
            said.append(
                f"Of the {words.number(labs)} laboratories, {have} a $D$ in {escape(widest)}."
            )
            said.append("A laboratory's $Ð$ thus depends on which families it took part in.")
        said.append("Each $Ð$ should be read with its $D$.")
    return Text(" ".join(said))


def families_table(evaluation: Evaluation) -> Table | tables.NoTable:
    """Each laboratory's D in each family."""
    study, frame = evaluation.study, tables.by_lab(tables.signed(evaluation, evaluation.by_family))
    wide = frame.family.nunique() <= MOST_ACROSS and frame.unit.nunique() == 1
    return tables.if_any(
        study,
        frame.assign(family=pd.Categorical(frame.family, list(study.families))),
        f"$D$ in each family, {words.how(evaluation)}.",
        ["lab", "d", "U95"] if wide else ["lab", "family", "d", "U95", "unit"],
        across="family" if wide else None,
        sections=[] if wide else ["lab"],
        heads={"d": "$D$"},
        note=words.meanings(frame.signs),
        label="tbl-families"
        if evaluation.method.preset == "official"
        else "tbl-families-capability",
    )


def overall_table(official: Evaluation, capability: Evaluation) -> Table | tables.NoTable:
    """Ð by both methods, the second also with the ends of its asymmetric interval."""
    first, second = (tables.signed(each, each.overall) for each in (official, capability))
    frame = first.merge(second, "outer", on=["lab", "unit"], suffixes=("_official", ""))
    notes = [
        "“From” and “to” are the ends of the 95 % interval.",
        words.meanings(first.signs, second.signs),
    ]
    if capability.method.draw_count and len(second):
        notes.append(words.monte_carlo_error(second, "$Ð$"))
    left, right = ["d_official", "U95_official"], ["d", "U95", "low", "high"]
    return tables.if_any(
        official.study,
        tables.by_lab(frame),
        "$Ð$ by both methods.",
        ["lab", *left, *right, "unit"],
        in_unit=left,
        heads={"d_official": "$Ð$", "U95_official": words.U95, "d": "$Ð$"},
        pairs={"d_official": "U95_official"},
        groups=dict.fromkeys(left, "Propagation") | dict.fromkeys(right, "Capability method"),
        marks={"d_official": "signs_official"},
        bold={"d_official": "bold_official"},
        note=words.joined(notes),
        label="tbl-overall",
    )
