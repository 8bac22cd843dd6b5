"""The report on one laboratory's Harned cell readings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kclib.dates import today
from kclib.document import rounding
from kclib.document.blocks import Blocks, Figure, Table, Text, Title
from kclib.harned import Cell
from kclib.markdown import escape
from kclib.show.figures import canvas
from kclib.show.shared import symbols, words
from kclib.show.shared.tables import HEADS, NoTable
from kclib.stats.arrays import K95, NOISE

PA = r"$\mathrm{p}a$"
PA0 = r"$\mathrm{p}a^0$"
_MEASURED = r"$E_\mathrm{m}$"
_M_HCL = r"$m_\mathrm{HCl}$"
_M_CHLORIDE = r"$m_\mathrm{Cl}$"
_SYMBOLS = {
    _MEASURED: "the measured potential of a cell",
    "$E$": "the potential of a cell, corrected to the standard pressure of hydrogen",
    "$E^0$": "the standard potential of the silver–silver chloride electrode",
    "$p$": "the partial pressure of hydrogen",
    "$R$, $T$, $F$": "the gas constant, the thermodynamic temperature and the Faraday constant",
    r"$k_\mathrm{N}$": "the Nernst slope",
    _M_HCL: "the molality of the hydrochloric acid",
    r"$\gamma_\pm$": "the mean activity coefficient of the hydrochloric acid",
    _M_CHLORIDE: "the molality of the chloride that was added to the buffer",
    PA: "the acidity function",
    PA0: "the acidity function at zero chloride molality",
    "$b$": "the slope of the acidity function against the chloride molality",
    "$u$": "standard uncertainty",
    "$U$, $k$": "expanded uncertainty, and its coverage factor",
}


def _with_uncertainty(value: float, cell: Cell) -> str:
    """pa⁰ or the pH, with the expanded uncertainty of pa⁰."""
    return words.amount(value, K95 * cell.u, "")


def cell_title(lab: str, cell: Cell, *, simulated: bool) -> Title:
    """Make the title of the report on a Harned cell measurement.

    Parameters
    ----------
    lab : str
        The name of the laboratory.
    cell : Cell
        The result of `kclib.harned.evaluate`.
    simulated : bool
        Whether the readings are simulated. Every page then says so.

    Returns
    -------
    Title
        The title, with the laboratory, the temperature and today's date.
    """
    return Title(
        "Acidity function from Harned cell readings",
        f"{lab}, {rounding.plain(cell.temperature)} °C",
        date=today().isoformat(),
        simulated=simulated,
    )


def cell_summary(cell: Cell, ph: float | None = None) -> Text:
    """State pa⁰, the largest contribution to its uncertainty, the pH and any warnings.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.
    ph : float, optional
        The pH, from `kclib.harned.ph`. Without it, no pH is stated.

    Returns
    -------
    Text
        The summary.
    """
    contributions = cell.budget.contribution
    # The potentials of the two cells often contribute equally.
    largest = cell.budget.source[contributions >= (1 - NOISE) * contributions.max()]
    sources = words.shortened(f"the {source}" for source in largest)
    subject = "contribution to this uncertainty comes"
    if len(largest) > 1:
        subject = "contributions to this uncertainty come"
    sentences = [
        "The acidity function at zero chloride molality is "
        f"{PA0} = **{_with_uncertainty(cell.pa0, cell)}**.",
        "The number after ± is the expanded uncertainty, with the coverage factor $k = 2$.",
        f"The largest {subject} from {sources}.",
    ]
    if ph is not None:
        sentences.append(
            f"The Bates–Guggenheim convention gives pH = **{_with_uncertainty(ph, cell)}**."
        )
    warnings = [f"**Warning.** {escape(warning)}" for warning in cell.warnings]
    return Text("\n\n".join([" ".join(sentences), *warnings]))


def _readings_table(
    readings: pd.DataFrame, caption: str, heads: dict[str, str], u: float, rounded: Sequence[str]
) -> Table:
    """The readings of a cell as they were typed, and what is computed from each reading.

    The columns `rounded` end at the last digit of the uncertainty `u`.
    """
    return Table.from_frame(
        readings.assign(u=u),
        caption,
        columns=readings.columns,
        heads={"measured": _MEASURED, "pressure": "$p$", "potential": "$E$"} | heads,
        units={"molality": "mol/kg", "measured": "V", "pressure": "kPa", "potential": "V"},
        formats={"potential": 6},
        pairs=dict.fromkeys(rounded, "u"),
    )


def hcl_table(cell: Cell, gamma: float) -> Table:
    """Make the table of the HCl cell's readings, with the standard potential from each reading.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.
    gamma : float
        The mean activity coefficient of HCl that was used, for the note of the table.

    Returns
    -------
    Table
        One row for each reading.
    """
    E0, u_E0 = rounding.pair(cell.E0, cell.u_E0)
    note = (
        rf"The activity coefficient is $\gamma_\pm$ = {rounding.plain(gamma)}. "
        f"The standard potential that is used for the buffer cell is $E^0$ = {E0} V, "
        f"with $u$ = {u_E0} V."
    )
    heads = {"molality": _M_HCL, "E0": "$E^0$"}
    table = _readings_table(cell.hcl, "Readings of the HCl cell.", heads, cell.u_E0, ["E0"])
    return table.change(units={"E0": "V"}, note=note)


def buffer_table(cell: Cell) -> Table:
    """Make the table of the buffer cell's readings, with the acidity function from each reading.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.

    Returns
    -------
    Table
        One row for each reading.
    """
    heads = {"molality": _M_CHLORIDE, "pa": PA, "residual": "Residual"}
    caption = "Readings of the buffer cell."
    table = _readings_table(cell.buffer, caption, heads, cell.u, ["pa", "residual"])
    return table.change(note=f"The residual is {PA} minus the value of the least-squares line.")


def cell_budget(cell: Cell) -> Table:
    """Make the uncertainty budget of pa⁰.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.

    Returns
    -------
    Table
        One row for each source of uncertainty, and a last row for the combined uncertainty.
    """
    combined = pd.DataFrame([{"source": "combined", "unit": "", "contribution": cell.u}])
    frame = pd.concat([cell.budget, combined])
    frame["source"] = frame.source.map(words.sentence)
    frame["share"] = 100 * (frame.contribution / cell.u) ** 2 if cell.u else np.nan
    return Table.from_frame(
        frame,
        f"Uncertainty budget of {PA0}.",
        columns=["source", "u", "unit", "contribution", "share"],
        heads={
            "source": "Source",
            "u": "$u$",
            "unit": "Unit",
            "contribution": "Contribution",
            "share": HEADS["share"],
        },
        units={"share": "%"},
        pairs={"u": "u", "contribution": "contribution"},
        formats={"share": 0},
        rules=[-1],
        note=f"The contribution is the standard uncertainty that a source causes in {PA0}.",
    )


def ph_statement(
    cell: Cell, ph: float | None, ionic_strength: float | None, debye_huckel: float
) -> Text | Blocks:
    """State the pH, with the constants from which it was found.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.
    ph : float or None
        The pH, from `kclib.harned.ph`.
    ionic_strength : float or None
        The ionic strength of the buffer, in mol/kg.
    debye_huckel : float
        The Debye–Hückel constant A, in (kg/mol)^½.

    Returns
    -------
    Text or Blocks
        The statement, or an empty list if the pH or the ionic strength is None.
    """
    if ph is None or ionic_strength is None:
        return Blocks()
    return Text(
        f"With $I$ = {rounding.plain(ionic_strength)} mol/kg and "
        rf"$A$ = {rounding.plain(debye_huckel)} $(\mathrm{{kg/mol}})^{{1/2}}$, "
        f"the result is pH = {_with_uncertainty(ph, cell)}. "
        "This uncertainty does not include the uncertainty of the convention itself."
    )


def bottles_table(
    bottles: Sequence[tuple[str, str, float]], differences: Sequence[float]
) -> Table | NoTable:
    """Make the table of the differences between bottles.

    Parameters
    ----------
    bottles : sequence of (str, str, float)
        The names of two bottles, and the potential difference between them in V.
    differences : sequence of float
        The difference in pH for each pair, from `kclib.harned.bottle_difference`.

    Returns
    -------
    Table
        One row for each pair of bottles, or an empty list if there are no pairs.
    """
    frame = pd.DataFrame(bottles, columns=["first", "second", "potential"])
    if frame.empty:
        return NoTable()
    frame = frame.astype({"first": str, "second": str})
    frame["potential"] = 1e6 * frame.potential
    frame["pH"] = list(differences)
    return Table.from_frame(
        frame,
        "Differences between bottles.",
        heads={
            "first": "First bottle",
            "second": "Second bottle",
            "potential": r"$\Delta E$",
            "pH": r"$\Delta \mathrm{pH}$",
        },
        units={"potential": "µV"},
        formats={"pH": 4},
    )


def result_row(lab: str, cell: Cell) -> Table:
    """Make the laboratory's row for the results table of a comparison.

    Parameters
    ----------
    lab : str
        The name of the laboratory.
    cell : Cell
        The result of `kclib.harned.evaluate`.

    Returns
    -------
    Table
        One row with pa⁰ and its expanded uncertainty, under column names that kclib reads.
    """
    row = {
        "lab": lab,
        "temperature": cell.temperature,
        "value": cell.pa0,
        "U": K95 * cell.u,
        "k": 2,
    }
    return Table.from_frame(
        pd.DataFrame([row]),
        "The row for the results table of the comparison.",
        pairs={"value": "U"},
        note=f"The value is {PA0}, and the temperature is in °C.",
    )


def extrapolation_figure(
    cell: Cell, *, simulated: bool, size: canvas.Size = None, label: str = "fig-extrapolation"
) -> Figure:
    """Draw pa against the chloride molality, with the fitted line and its residuals.

    Parameters
    ----------
    cell : Cell
        The result of `kclib.harned.evaluate`.
    simulated : bool
        Whether the readings are simulated. The figure then says so.
    size : (float, float), optional
        The width and the height of the figure in inches, each from 2 to 10.
    label : str
        The label by which the text refers to the figure.

    Returns
    -------
    Figure
        A figure with two panels.
    """
    readings = cell.buffer
    U = K95 * cell.u
    blue = canvas.COLOURS[0]
    ends = np.array([0, 1.05 * readings.molality.max()])
    line = cell.pa0 + cell.slope * ends
    intercept, u_intercept = rounding.pair(cell.pa0, cell.u_intercept)
    caption = [
        "Extrapolation of the acidity function to zero chloride molality.",
        f"The intercept is {intercept}, and its standard uncertainty from the fit is "
        f"{u_intercept}.",
        f"The slope is $b$ = {rounding.significant(cell.slope, 3)} kg/mol.",
        "The lower panel shows the residuals from the line.",
    ]
    with canvas.canvas(3.8, size) as drawing:
        top, bottom = drawing.subplots(2, sharex=True, height_ratios=(2.4, 1))
        top.plot(ends, line, color=blue, linewidth=1, label="least-squares line")
        top.plot(readings.molality, readings.pa, "ko", mfc="white", ms=4.5, label="reading")
        top.vlines(0, cell.pa0 - U, cell.pa0 + U, color="black", linewidth=0.8)
        top.plot(0, cell.pa0, "ks", ms=4.5, label=f"{PA0} ± $U$")
        top.set_ylabel(PA)

        bottom.axhline(0, color=blue, linewidth=1)
        bottom.plot(readings.molality, readings.residual, "ko", mfc="white", ms=4.5)
        bottom.margins(y=0.2)
        bottom.set(xlabel=f"{_M_CHLORIDE} / (mol/kg)", ylabel="residual")
        return canvas.finish(
            drawing, "extrapolation", caption, label, simulated=simulated, legend=[top]
        )


def cell_symbols(*, ph: bool = True, bottles: bool = True) -> Table:
    """List the symbols of the report on a Harned cell measurement.

    Parameters
    ----------
    ph : bool
        Whether the report gives a pH.
    bottles : bool
        Whether the report gives differences between bottles.

    Returns
    -------
    Table
        Each symbol with its meaning.
    """
    meanings = dict(_SYMBOLS)
    if ph:
        meanings["$I$"] = "the ionic strength of the buffer"
        meanings["$A$"] = "the Debye–Hückel constant"
    if bottles:
        meanings[r"$\Delta E$"] = "the potential difference between two bottles of the buffer"
    return symbols.symbols_table(meanings)
