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

Reading = Sequence[float]  # molality, measured potential, partial pressure of hydrogen
_FARADAY = physical_constants["Faraday constant"][0]
_MOLALITIES = (0.005, 0.02)


@dataclass(frozen=True, kw_only=True)
class Uncertainties:
    """Standard uncertainties of the inputs."""

    potential: float
    temperature: float
    pressure: float
    hcl_molality: float
    chloride_molality: float
    gamma: float


@dataclass(frozen=True, eq=False)
class Cell:
    temperature: float
    hcl: pd.DataFrame  # molality, measured, pressure, potential, E0
    buffer: pd.DataFrame  # molality, measured, pressure, potential, pa, residual
    E0: float
    u_E0: float
    pa0: float
    slope: float
    u_intercept: float
    u: float  # of pa⁰
    budget: pd.DataFrame  # source, unit, u, contribution
    warnings: tuple[str, ...]


def _nernst(temperature: Any) -> Any:
    """k = RT·ln10/F."""
    return R * (temperature + zero_Celsius) * math.log(10) / _FARADAY


def _require(name: str, value: float, low: float, high: float, unit: str) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value}, outside {low:g} to {high:g}. Give it {unit}.")


def _check(
    hcl: Sequence[Reading], buffer: Sequence[Reading], gamma: float, u: Uncertainties
) -> None:
    _require("gamma", gamma, 0.5, 1, "as the mean activity coefficient of HCl")
    for name, value in asdict(u).items():
        _require(
            f"The uncertainty of {name}",
            value,
            0,
            1,
            "as a standard uncertainty, in the unit of that input",
        )
    for cell, readings in (("HCl", hcl), ("Buffer", buffer)):
        for i, reading in enumerate(readings, 1):
            if len(reading) != 3:
                raise InputError(
                    f"{cell} reading {i} must have three numbers: molality, potential and pressure."
                )
            _require(f"{cell} reading {i}: the molality", reading[0], 1e-5, 1, "in mol/kg")
            _require(f"{cell} reading {i}: the potential", reading[1], 0, 2, "in V")
            _require(f"{cell} reading {i}: the pressure of hydrogen", reading[2], 10, 200, "in kPa")
    if not hcl:
        raise InputError("There is no reading of the HCl cell, which E⁰ needs.")
    if (count := len({reading[0] for reading in buffer})) < 3:
        raise InputError(
            f"The extrapolation needs at least three different chloride molalities, and has {count}."
        )


def evaluate(
    *,
    temperature: float,
    hcl: Sequence[Reading],
    buffer: Sequence[Reading],
    gamma: float,
    u: Uncertainties,
) -> Cell:
    """pa⁰ with its uncertainty budget. `gamma` is γ± of HCl at its molality and this temperature."""
    _require("temperature", temperature, 0, 100, "in °C")
    _check(hcl, buffer, gamma, u)
    # One error for each source, common to all of its readings, so that repeating a reading does not shrink it.
    sources = {
        ("temperature", "K"): (d_t := ureal(0, u.temperature)),
        ("potential of the HCl cell", "V"): (d_e_hcl := ureal(0, u.potential)),
        ("hydrogen pressure in the HCl cell", "kPa"): (d_p_hcl := ureal(0, u.pressure)),
        ("molality of HCl", "mol/kg"): (d_m_hcl := ureal(0, u.hcl_molality)),
        ("activity coefficient of HCl", ""): (d_gamma := ureal(0, u.gamma)),
        ("potential of the buffer cell", "V"): (d_e := ureal(0, u.potential)),
        ("hydrogen pressure in the buffer cell", "kPa"): (d_p := ureal(0, u.pressure)),
        ("molality of chloride", "mol/kg"): (d_m := ureal(0, u.chloride_molality)),
    }
    k = _nernst(temperature + d_t)

    def at_standard_pressure(potential: Any, pressure: Any) -> Any:
        return potential + k / 2 * log10(atm / 1000 / pressure)

    e_hcl = [at_standard_pressure(e + d_e_hcl, p + d_p_hcl) for _, e, p in hcl]
    each_e0 = [
        e + 2 * k * log10((m + d_m_hcl) * (gamma + d_gamma))
        for e, (m, *_) in zip(e_hcl, hcl, strict=True)
    ]
    e0: Any = sum(each_e0) / len(each_e0)
    if len(each_e0) > 1:
        sources["scatter of the standard potential", "V"] = scatter = ureal(
            0, type_a.standard_uncertainty(each_e0)
        )
        e0 += scatter
    e_buffer = [at_standard_pressure(e + d_e, p + d_p) for _, e, p in buffer]
    molalities = [m for m, *_ in buffer]
    pa = [(e - e0) / k + log10(m + d_m) for e, m in zip(e_buffer, molalities, strict=True)]

    intercept, slope = type_a.line_fit(molalities, [each.x for each in pa]).a_b
    lowest = pa[molalities.index(min(molalities))]
    budget = [(*source, error.u, component(lowest, error)) for source, error in sources.items()]
    budget.append(("intercept of the line", "", intercept.u, intercept.u))
    columns = ["molality", "measured", "pressure"]
    table = pd.DataFrame(buffer, columns=columns).assign(
        potential=[e.x for e in e_buffer], pa=[p.x for p in pa]
    )
    low, high = _MOLALITIES
    return Cell(
        temperature,
        pd.DataFrame(hcl, columns=columns).assign(
            potential=[e.x for e in e_hcl], E0=[e.x for e in each_e0]
        ),
        table.assign(residual=table.pa - intercept.x - slope.x * table.molality),
        E0=e0.x,
        u_E0=e0.u,
        pa0=intercept.x,
        slope=slope.x,
        u_intercept=intercept.u,
        u=math.hypot(lowest.u, intercept.u),
        budget=pd.DataFrame(budget, columns=["source", "unit", "u", "contribution"]),
        warnings=tuple(
            f"The chloride molality {m:g} mol/kg is outside the range of the method, {low:g} to {high:g} mol/kg."
            for m in sorted(set(molalities))
            if not low <= m <= high
        ),
    )


def ph(pa0: float, ionic_strength: float, debye_huckel: float) -> float:
    """pH by the Bates–Guggenheim convention, given the ionic strength and the Debye–Hückel constant A."""
    _require(
        "ionic_strength",
        ionic_strength,
        0,
        0.2,
        "in mol/kg; the convention is for dilute solutions",
    )
    _require("debye_huckel", debye_huckel, 0.4, 0.7, "for decadic logarithms, in (kg/mol)^½")
    root = math.sqrt(ionic_strength)
    return pa0 - debye_huckel * root / (1 + 1.5 * root)


def bottle_difference(potential_difference: float, temperature: float) -> float:
    """ΔpH between two bottles, from the potential difference ΔE between them."""
    _require("temperature", temperature, 0, 100, "in °C")
    _require("The potential difference between bottles", potential_difference, -0.1, 0.1, "in V")
    return -potential_difference / _nernst(temperature)
