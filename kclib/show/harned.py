"""The report on one laboratory's Harned cell readings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from kclib.dates import today
from kclib.document import rounding
from kclib.document.blocks import Blocks, Figure, Table, Text, Title
from kclib.harned import Cell
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import words
from kclib.show.shared.tables import HEADS, NoTable
from kclib.stats.arrays import K95

PA0 = r"$\mathrm{p}a^0$"


def cell_title(lab: str, cell: Cell, *, simulated: bool) -> Title:
    subtitle = f"{lab}, {rounding.plain(cell.temperature)} °C"
    return Title(
        "Acidity function from Harned cell readings",
        subtitle,
        date=today().isoformat(),
        simulated=simulated,
    )


def cell_summary(cell: Cell, ph: float | None = None) -> Text:
    """pa⁰, the pH if it is given, the largest contribution, and any warning."""
    largest = cell.budget.source[cell.budget.contribution.idxmax()]
    said = [
        f"The acidity function at zero chloride molality is {PA0} = **{words.amount(cell.pa0, K95 * cell.u, '')}**"
    ]
    said.append(f"($k = 2$). The largest contribution to its uncertainty is the {largest}.")
    if ph is not None:
        said.append(
            f"By the Bates–Guggenheim convention, pH = **{words.amount(ph, K95 * cell.u, '')}**."
        )
    return Text(
        " ".join(said) + "".join(f"\n\n**Warning.** {escape(warning)}" for warning in cell.warnings)
    )


def _readings(
    frame: pd.DataFrame, u: float, caption: str, heads: dict[str, str], **options: Any
) -> Table:
    """A cell's readings as they were typed, and what follows from each, to the place of `u`."""
    return Table.from_frame(
        frame.assign(u=u),
        caption,
        columns=frame.columns,
        heads={"measured": r"$E_\mathrm{m}$", "pressure": "$p$", "potential": "$E$"} | heads,
        units={"molality": "mol/kg", "measured": "V", "pressure": "kPa", "potential": "V"},
        formats={"potential": 6},
        pairs=dict.fromkeys(frame.columns[4:], "u"),
    ).change(**options)


def hcl_table(cell: Cell, gamma: float) -> Table:
    value, u = rounding.pair(cell.E0, cell.u_E0)
    note = rf"With $\gamma_\pm$ = {rounding.plain(gamma)}. The value used is $E^0$ = {value} V, with $u$ = {u} V."
    heads = {"molality": r"$m_\mathrm{HCl}$", "E0": "$E^0$"}
    return _readings(
        cell.hcl, cell.u_E0, "Readings of the HCl cell.", heads, units={"E0": "V"}, note=note
    )


def buffer_table(cell: Cell) -> Table:
    heads = {"molality": r"$m_\mathrm{Cl}$", "pa": r"$\mathrm{p}a$", "residual": "Residual"}
    return _readings(cell.buffer, cell.u, "Readings of the buffer cell.", heads)


def cell_budget(cell: Cell) -> Table:
    frame = pd.concat(
        [cell.budget, pd.DataFrame([{"source": "combined", "unit": "", "contribution": cell.u}])]
    )
    share = 100 * (frame.contribution / (cell.u or float("nan"))) ** 2
    return Table.from_frame(
        frame.assign(source=frame.source.map(words.sentence), share=share),
        f"Uncertainty budget of {PA0}.",
        columns=["source", "u", "unit", "contribution", "share"],
        heads={name: words.sentence(name) for name in frame}
        | {"u": "$u$", "share": HEADS["share"]},
        units={"share": "%"},
        pairs={"u": "u", "contribution": "contribution"},
        formats={"share": 0},
        rules=[-1],
    )


def ph_statement(
    cell: Cell, ph: float | None, ionic_strength: float | None, debye_huckel: float
) -> Text | Blocks:
    """The pH with its constants; nothing where there is no pH."""
    if ph is None or ionic_strength is None:
        return Blocks()
    return Text(
        f"With $I$ = {rounding.plain(ionic_strength)} mol/kg and $A$ = {rounding.plain(debye_huckel)} "
        f"$(\\mathrm{{kg/mol}})^{{1/2}}$, pH = {words.amount(ph, K95 * cell.u, '')}. The uncertainty of the convention "
        "itself is left out."
    )


def bottles_table(
    bottles: Sequence[tuple[str, str, float]], differences: Sequence[float]
) -> Table | NoTable:
    """Pairs of bottles with ΔE in V, and the ΔpH of each."""
    frame = pd.DataFrame(bottles, columns=["first", "second", "potential"]).astype(
        {"first": str, "second": str}
    )
    if frame.empty:
        return NoTable()
    frame = frame.assign(potential=1e6 * frame.potential, pH=list(differences))
    heads = {"first": "First bottle", "second": "Second bottle", "potential": r"$\Delta E$"}
    heads["pH"] = r"$\Delta \mathrm{pH}$"
    caption = "Differences between bottles."
    return Table.from_frame(
        frame, caption, heads=heads, units={"potential": "µV"}, formats={"pH": 4}
    )


def result_row(lab: str, cell: Cell) -> Table:
    """The laboratory's row of a results table, under the column names that kclib reads."""
    row = pd.DataFrame(
        [
            {
                "lab": lab,
                "temperature": cell.temperature,
                "value": cell.pa0,
                "U": K95 * cell.u,
                "k": 2,
            }
        ]
    )
    return Table.from_frame(
        row, "The row for the comparison's results table.", pairs={"value": "U"}
    )


def extrapolation_figure(
    cell: Cell, *, simulated: bool, size: canvas.Size = None, label: str = "fig-extrapolation"
) -> Figure:
    """pa against the chloride molality with the fitted line, and the residuals below."""
    table = cell.buffer
    with canvas.canvas(3.8, size) as drawing:
        top, bottom = drawing.subplots(2, sharex=True, height_ratios=(2.4, 1))
        ends = np.array([0, 1.05 * table.molality.max()])
        top.plot(
            ends,
            cell.pa0 + cell.slope * ends,
            color=canvas.COLOURS[0],
            linewidth=1,
            label="least-squares line",
        )
        top.plot(
            table.molality,
            table.pa,
            "o",
            color="black",
            mfc="white",
            markersize=4.5,
            label="reading",
        )
        top.vlines(
            0, cell.pa0 - K95 * cell.u, cell.pa0 + K95 * cell.u, color="black", linewidth=0.8
        )
        top.plot(0, cell.pa0, "s", color="black", markersize=4.5, label=r"$\mathrm{p}a^0$ ± $U$")
        bottom.axhline(0, color=canvas.COLOURS[0], linewidth=1)
        bottom.plot(table.molality, table.residual, "o", color="black", mfc="white", markersize=4.5)
        bottom.margins(y=0.2)
        top.set_ylabel(r"$\mathrm{p}a$")
        bottom.set(xlabel=r"$m_\mathrm{Cl}$ / (mol/kg)", ylabel="residual")
        intercept, u = rounding.pair(cell.pa0, cell.u_intercept)
        caption = (
            f"Extrapolation to zero chloride molality. The intercept is {intercept} with $u$ = {u}, and the slope is "
            f"{rounding.significant(cell.slope, 3)} kg/mol."
        )
        return canvas.finish(
            drawing, "extrapolation", [caption], label, simulated=simulated, legend=[top]
        )
