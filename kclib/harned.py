"""From Harned cell readings to the acidity function pa⁰ (final report of CCQM-K19, eq. 1 to 7).

Potentials are in V, molalities in mol/kg, pressures in kPa and temperatures in °C.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
from GTC import component, log10, type_a, ureal
from scipy.constants import R, atm, physical_constants, zero_Celsius

from kclib.errors import InputError

__all__ = ["Cell", "Uncertainties", "bottle_difference", "evaluate", "ph"]

Reading = Sequence[float]  # the molality, the measured potential and the pressure of hydrogen
Uncertain = Any  # an uncertain number of GTC, which has a value `x` and an uncertainty `u`

_FARADAY = physical_constants["Faraday constant"][0]
_STANDARD_PRESSURE = atm / 1000  # kPa
_MOLALITIES = (0.005, 0.02)  # the range of the added chloride for which the method is meant
_READING_COLUMNS = ["molality", "measured", "pressure"]


@dataclass(frozen=True, kw_only=True)
class Uncertainties:
    """The standard uncertainties of the inputs of a Harned cell measurement.

    Parameters
    ----------
    potential : float
        The uncertainty of a measured potential, in V.
    temperature : float
        The uncertainty of the temperature, in K.
    pressure : float
        The uncertainty of the partial pressure of hydrogen, in kPa.
    hcl_molality : float
        The uncertainty of the molality of the hydrochloric acid, in mol/kg.
    chloride_molality : float
        The uncertainty of the molality of the chloride added to the buffer, in mol/kg.
    gamma : float
        The uncertainty of the mean activity coefficient of the hydrochloric acid.
    """

    potential: float
    temperature: float
    pressure: float
    hcl_molality: float
    chloride_molality: float
    gamma: float


@dataclass(frozen=True, eq=False)
class Cell:
    """The result of a Harned cell measurement, as `evaluate` returns it.

    Attributes
    ----------
    temperature : float
        The temperature, in °C.
    hcl : pandas.DataFrame
        The readings of the HCl cell (`molality`, `measured`, `pressure`), with the `potential` at
        standard pressure and the standard potential `E0` from each reading.
    buffer : pandas.DataFrame
        The readings of the buffer cell, with the `potential` at standard pressure, the acidity
        function `pa`, and its `residual` from the line.
    E0, u_E0 : float
        The mean standard potential and its standard uncertainty, in V.
    pa0 : float
        The acidity function at zero chloride molality, which is the intercept of the line.
    slope : float
        The slope of the line, in kg/mol.
    u_intercept : float
        The standard uncertainty of the intercept, from the scatter about the line.
    u : float
        The combined standard uncertainty of `pa0`.
    budget : pandas.DataFrame
        Each `source` of uncertainty, with its `u`, its `unit` and its `contribution` to `u`.
    warnings : tuple of str
        Sentences about readings that are outside the range of the method.
    """

    temperature: float
    hcl: pd.DataFrame
    buffer: pd.DataFrame
    E0: float
    u_E0: float
    pa0: float
    slope: float
    u_intercept: float
    u: float
    budget: pd.DataFrame
    warnings: tuple[str, ...]


def _nernst_slope(temperature: Uncertain) -> Uncertain:
    """k = RT·ln10/F."""
    return R * (temperature + zero_Celsius) * math.log(10) / _FARADAY


def _at_standard_pressure(measured: Uncertain, pressure: Uncertain, k: Uncertain) -> Uncertain:
    """E = E_measured + (k/2)·lg(101.325 kPa/p)."""
    return measured + k / 2 * log10(_STANDARD_PRESSURE / pressure)


def _require(name: str, value: float, low: float, high: float, advice: str) -> None:
    """Refuse a number outside its plausible range, which usually means a wrong unit."""
    if not low <= value <= high:
        raise InputError(
            f"{name} is {value}, which is outside the range {low:g} to {high:g}. Give it {advice}."
        )


def _check_readings(cell: str, readings: Sequence[Reading]) -> None:
    for number, reading in enumerate(readings, 1):
        name = f"{cell} reading {number}"
        if len(reading) != 3:
            raise InputError(f"{name} must have three numbers: molality, potential and pressure.")
        molality, potential, pressure = reading
        _require(f"{name}: the molality", molality, 1e-5, 1, "in mol/kg")
        _require(f"{name}: the potential", potential, 0, 2, "in V")
        _require(f"{name}: the pressure of hydrogen", pressure, 10, 200, "in kPa")


def _check(
    hcl: Sequence[Reading], buffer: Sequence[Reading], gamma: float, u: Uncertainties
) -> None:
    _require("gamma", gamma, 0.5, 1, "as the mean activity coefficient of HCl")
    for name, value in asdict(u).items():
        advice = "as a standard uncertainty, in the unit of that input"
        _require(f"The uncertainty of {name}", value, 0, 1, advice)
    _check_readings("HCl", hcl)
    _check_readings("Buffer", buffer)
    if not hcl:
        raise InputError("There is no reading of the HCl cell. At least one is needed to find E⁰.")
    count = len({reading[0] for reading in buffer})
    if count < 3:
        raise InputError(
            "The extrapolation needs at least three different chloride molalities, "
            f"but the readings have {count}."
        )


def _range_warnings(molalities: Sequence[float]) -> tuple[str, ...]:
    low, high = _MOLALITIES
    return tuple(
        f"The chloride molality {molality:g} mol/kg is outside the range of the method, "
        f"{low:g} to {high:g} mol/kg."
        for molality in sorted(set(molalities))
        if not low <= molality <= high
    )


class _Budget:
    """The sources of uncertainty, in the order in which they enter the calculation.

    Each source is one error, which all the readings of a cell share. So repeating a reading does
    not make its contribution smaller.
    """

    def __init__(self) -> None:
        self._sources: list[tuple[str, str, Uncertain]] = []

    def error(self, source: str, unit: str, u: float) -> Uncertain:
        """A new error, with the value 0 and the standard uncertainty u."""
        error = ureal(0, u)
        self._sources.append((source, unit, error))
        return error

    def table(self, pa: Uncertain, u_intercept: float) -> pd.DataFrame:
        """The contribution of each source to pa, and then that of the intercept."""
        rows = [(name, unit, error.u, component(pa, error)) for name, unit, error in self._sources]
        rows.append(("intercept of the line", "", u_intercept, u_intercept))
        return pd.DataFrame(rows, columns=["source", "unit", "u", "contribution"])


def evaluate(
    *,
    temperature: float,
    hcl: Sequence[Reading],
    buffer: Sequence[Reading],
    gamma: float,
    u: Uncertainties,
) -> Cell:
    """Find the acidity function pa⁰ of a buffer, with its uncertainty budget.

    Parameters
    ----------
    temperature : float
        The temperature of both cells, in °C.
    hcl : sequence of (float, float, float)
        The readings of the HCl cell. Each has the molality of HCl in mol/kg, the measured
        potential in V, and the partial pressure of hydrogen in kPa.
    buffer : sequence of (float, float, float)
        The readings of the buffer cell, in the same form, with the molality of the added chloride.
        At least three different molalities are needed.
    gamma : float
        The mean activity coefficient of HCl, at its molality and at this temperature.
    u : Uncertainties
        The standard uncertainties of these inputs.

    Returns
    -------
    Cell
        pa⁰, its uncertainty, the budget and the intermediate values.

    Examples
    --------
    These readings are simulated.

    >>> from kclib import harned
    >>> u = harned.Uncertainties(
    ...     potential=2e-5, temperature=0.005, pressure=0.02,
    ...     hcl_molality=3e-6, chloride_molality=2e-6, gamma=0,
    ... )
    >>> cell = harned.evaluate(
    ...     temperature=25,
    ...     hcl=[(0.010002, 0.463699, 97.45)],
    ...     buffer=[(0.005, 0.770418, 97.51), (0.01, 0.752335, 97.55), (0.02, 0.733992, 97.50)],
    ...     gamma=0.9042,
    ...     u=u,
    ... )
    >>> round(cell.pa0, 3)
    6.975
    """
    _require("temperature", temperature, 0, 100, "in °C")
    _check(hcl, buffer, gamma, u)

    budget = _Budget()
    temperature_error = budget.error("temperature", "K", u.temperature)
    hcl_potential_error = budget.error("potential of the HCl cell", "V", u.potential)
    hcl_pressure_error = budget.error("hydrogen pressure in the HCl cell", "kPa", u.pressure)
    hcl_molality_error = budget.error("molality of HCl", "mol/kg", u.hcl_molality)
    gamma_error = budget.error("activity coefficient of HCl", "", u.gamma)
    potential_error = budget.error("potential of the buffer cell", "V", u.potential)
    pressure_error = budget.error("hydrogen pressure in the buffer cell", "kPa", u.pressure)
    chloride_error = budget.error("molality of chloride", "mol/kg", u.chloride_molality)
    k = _nernst_slope(temperature + temperature_error)

    # The HCl cell gives the standard potential: E⁰ = E + 2k·lg(m·γ±).
    hcl_potentials = []
    each_E0 = []
    for molality, measured, pressure in hcl:
        E = _at_standard_pressure(measured + hcl_potential_error, pressure + hcl_pressure_error, k)
        activity = (molality + hcl_molality_error) * (gamma + gamma_error)
        hcl_potentials.append(E.x)
        each_E0.append(E + 2 * k * log10(activity))
    E0: Uncertain = sum(each_E0) / len(each_E0)
    if len(each_E0) > 1:
        u_scatter = type_a.standard_uncertainty(each_E0)
        E0 += budget.error("scatter of the standard potential", "V", u_scatter)

    # The buffer cell gives the acidity function: pa = (E − E⁰)/k + lg(m).
    buffer_potentials = []
    each_pa = []
    for molality, measured, pressure in buffer:
        E = _at_standard_pressure(measured + potential_error, pressure + pressure_error, k)
        buffer_potentials.append(E.x)
        each_pa.append((E - E0) / k + log10(molality + chloride_error))

    # pa⁰ is the intercept of a line, and u²(pa⁰) = u²(pa at the lowest molality) + u²(intercept).
    molalities = [reading[0] for reading in buffer]
    pa_values = [pa.x for pa in each_pa]
    intercept, slope = type_a.line_fit(molalities, pa_values).a_b
    pa_at_lowest = each_pa[molalities.index(min(molalities))]
    u_pa0 = math.hypot(pa_at_lowest.u, intercept.u)

    hcl_table = pd.DataFrame(hcl, columns=_READING_COLUMNS)
    hcl_table["potential"] = hcl_potentials
    hcl_table["E0"] = [each.x for each in each_E0]
    buffer_table = pd.DataFrame(buffer, columns=_READING_COLUMNS)
    buffer_table["potential"] = buffer_potentials
    buffer_table["pa"] = pa_values
    buffer_table["residual"] = buffer_table.pa - intercept.x - slope.x * buffer_table.molality
    return Cell(
        temperature=temperature,
        hcl=hcl_table,
        buffer=buffer_table,
        E0=E0.x,
        u_E0=E0.u,
        pa0=intercept.x,
        slope=slope.x,
        u_intercept=intercept.u,
        u=u_pa0,
        budget=budget.table(pa_at_lowest, intercept.u),
        warnings=_range_warnings(molalities),
    )


def ph(pa0: float, ionic_strength: float, debye_huckel: float) -> float:
    """Find the pH by the Bates–Guggenheim convention, pH = pa⁰ − A·√I/(1 + 1.5·√I).

    Parameters
    ----------
    pa0 : float
        The acidity function at zero chloride molality.
    ionic_strength : float
        The ionic strength I of the buffer, in mol/kg.
    debye_huckel : float
        The Debye–Hückel constant A for decadic logarithms, in (kg/mol)^½.

    Returns
    -------
    float
        The pH.

    Examples
    --------
    >>> round(ph(6.975, ionic_strength=0.1, debye_huckel=0.5108), 3)
    6.865
    """
    advice = "in mol/kg. The Bates–Guggenheim convention holds only for dilute solutions"
    _require("ionic_strength", ionic_strength, 0, 0.2, advice)
    _require("debye_huckel", debye_huckel, 0.4, 0.7, "for decadic logarithms, in (kg/mol)^½")
    root = math.sqrt(ionic_strength)
    return pa0 - debye_huckel * root / (1 + 1.5 * root)


def bottle_difference(potential_difference: float, temperature: float) -> float:
    """Find the difference in pH between two bottles of a buffer, ΔpH = −ΔE/k.

    Parameters
    ----------
    potential_difference : float
        The potential difference ΔE between the bottles, in V.
    temperature : float
        The temperature, in °C.

    Returns
    -------
    float
        The difference in pH.

    Examples
    --------
    >>> round(bottle_difference(-59e-6, temperature=25), 4)
    0.001
    """
    _require("temperature", temperature, 0, 100, "in °C")
    _require("The potential difference between bottles", potential_difference, -0.1, 0.1, "in V")
    return -potential_difference / _nernst_slope(temperature)
