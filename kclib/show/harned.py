"""The report on one laboratory's Harned cell readings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kclib.dates import today
from kclib.document import rounding
from kclib.document.blocks import Text, Title
from kclib.document.markup import escape
from kclib.document.table import Column, Table
from kclib.show import words
from kclib.stats.arrays import K95

if TYPE_CHECKING:  # GTC is slow to import, and no other report needs it
    from kclib.harned import Cell

PA0 = r"$\mathrm{p}a^0$"


def cell_title(lab: str, cell: Cell, *, simulated: bool) -> Title:
    subtitle = f"{lab}, {rounding.plain(cell.temperature)} °C"
    return Title("Acidity function from Harned cell readings", subtitle, date=today().isoformat(), simulated=simulated)


def cell_summary(cell: Cell, ph: float | None = None) -> Text:
    """pa⁰, the pH if it is given, the largest contribution, and any warning."""
    largest = cell.budget.source[cell.budget.contribution.idxmax()]
    said = [f"The acidity function at zero chloride molality is {PA0} = **{words.amount(cell.pa0, K95 * cell.u, '')}**"]
    said.append(f"($k = 2$). The largest contribution to its uncertainty is the {largest}.")
    if ph is not None:
        said.append(f"By the Bates–Guggenheim convention, pH = **{words.amount(ph, K95 * cell.u, '')}**.")
    return Text(" ".join(said) + "".join(f"\n\n**Warning.** {escape(warning)}" for warning in cell.warnings))


def _readings(row: Sequence[float]) -> list[str]:
    molality, measured, pressure, potential = row[:4]
    return [*map(rounding.plain, (molality, measured, pressure)), rounding.fixed(potential, -6)]


def _heads(molality: str, *more: str) -> list[Column]:
    return [Column(head) for head in (f"{molality} / (mol/kg)", r"$E_\mathrm{m}$ / V", "$p$ / kPa", "$E$ / V", *more)]


def hcl_table(cell: Cell, gamma: float) -> Table:
    rows = [[*_readings(row), rounding.like(row.E0, cell.u_E0)] for row in cell.hcl.itertuples(index=False)]
    value, u = rounding.pair(cell.E0, cell.u_E0)
    note = rf"With $\gamma_\pm$ = {rounding.plain(gamma)}. The value used is $E^0$ = {value} V, with $u$ = {u} V."
    return Table("Readings of the HCl cell.", _heads(r"$m_\mathrm{HCl}$", "$E^0$ / V"), rows, note)


def buffer_table(cell: Cell) -> Table:
    rows = [
        [*_readings(row), rounding.like(row.pa, cell.u), rounding.like(row.residual, cell.u)]
        for row in cell.buffer.itertuples(index=False)
    ]
    return Table("Readings of the buffer cell.", _heads(r"$m_\mathrm{Cl}$", r"$\mathrm{p}a$", "Residual"), rows)


def cell_budget(cell: Cell) -> Table:
    def share(contribution: float) -> str:
        return rounding.fixed(100 * (contribution / cell.u) ** 2, 0) if cell.u else rounding.MISSING

    rows = [
        [
            words.sentence(r.source),
            rounding.significant(r.u),
            r.unit,
            rounding.significant(r.contribution),
            share(r.contribution),
        ]
        for r in cell.budget.itertuples()
    ]
    rows.append(["Combined", "", "", rounding.significant(cell.u), share(cell.u)])
    columns = [Column("Source", "left"), Column("$u$"), Column("Unit", "left"), Column("Contribution")]
    return Table(f"Uncertainty budget of {PA0}.", [*columns, Column("Share of $u^2$ / %")], rows, rules=[len(rows) - 1])


def ph_statement(cell: Cell, ph: float, ionic_strength: float, debye_huckel: float) -> Text:
    return Text(
        f"With $I$ = {rounding.plain(ionic_strength)} mol/kg and $A$ = {rounding.plain(debye_huckel)} "
        f"$(\\mathrm{{kg/mol}})^{{1/2}}$, pH = {words.amount(ph, K95 * cell.u, '')}. The uncertainty of the convention "
        "itself is left out."
    )


def bottles_table(bottles: Sequence[tuple[str, str, float]], differences: Sequence[float]) -> Table:
    """Pairs of bottles with ΔE in V, and the ΔpH of each."""
    rows = [
        [str(first), str(second), rounding.plain(1e6 * potential), rounding.fixed(difference, -4)]
        for (first, second, potential), difference in zip(bottles, differences, strict=True)
    ]
    columns = [Column("First bottle", "left"), Column("Second bottle", "left"), Column(r"$\Delta E$ / µV")]
    return Table("Differences between bottles.", [*columns, Column(r"$\Delta \mathrm{pH}$")], rows)


def result_row(lab: str, cell: Cell) -> Table:
    """The laboratory's row of a results table, under the column names that kclib reads."""
    columns = [Column("lab", "left"), *map(Column, ("temperature", "value", "U", "k"))]
    row = [lab, rounding.plain(cell.temperature), *rounding.pair(cell.pa0, K95 * cell.u), "2"]
    return Table("The row for the comparison's results table.", columns, [row])
