"""Tests of a set of results: homogeneity, symmetry and Gaussian shape, and what they suggest."""

import math

import numpy as np

from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import is_singular
from kclib.stats.means import chi_squared

# The p-values below which the NIST Decision Tree rejects each assumption
REJECTED_BELOW = {"homogeneity": 0.10, "symmetry": 0.05, "normality": 0.05}


def chi_squared_tail(chi2: float, dof: int) -> float:
    """P(χ² ≥ chi2) by its finite series. Importing SciPy for this alone would slow `kclib evaluate` by a fifth."""
    if not (y := chi2 / 2):
        return 1.0
    terms = (math.exp(a * math.log(y) - y - math.lgamma(a + 1)) for a in np.arange(dof % 2 / 2, dof / 2))
    return min(math.fsum(terms) + dof % 2 * math.erfc(math.sqrt(y)), 1.0)


def homogeneity(x: Array, u: Array, correlation: Array | None = None) -> tuple[float, float]:
    """χ² and its p-value. Neither exists for one result, nor for fully correlated ones."""
    if len(x) < 2 or (correlation is not None and is_singular(correlation)):
        return math.nan, math.nan
    chi2 = float(chi_squared(x, u, correlation))
    return chi2, chi_squared_tail(chi2, len(x) - 1)


def symmetry(x: Array) -> float:
    """The p-value of the test of Miao, Gel and Gastwirth, from its large-sample distribution."""
    residuals = x - np.median(x)
    if len(x) < 3 or not residuals.any():
        return math.nan
    spread = math.sqrt(math.pi / 2) * np.abs(residuals).mean()
    z = math.sqrt(len(x) / (math.pi / 2 - 1)) * abs(residuals.mean()) / spread
    return math.erfc(z / math.sqrt(2))


def normality(x: Array, u: Array) -> float:
    """The p-value of the Shapiro–Wilk test on (x − median)/u."""
    from scipy.stats import shapiro

    z = (x - np.median(x)) / u
    return float(shapiro(z).pvalue) if len(x) >= 3 and np.ptp(z) > NOISE else math.nan


def suggest(homogeneous: float, symmetric: float, gaussian: float) -> str | None:
    """The estimator to which the NIST Decision Tree leads from these p-values.

    None for skewed results, for which the tree has a skew-Student model and kclib has none.
    """
    not_gaussian = gaussian < REJECTED_BELOW["normality"]
    if homogeneous >= REJECTED_BELOW["homogeneity"]:
        return "weighted-median" if not_gaussian else "dersimonian-laird-bootstrap"
    if symmetric < REJECTED_BELOW["symmetry"]:
        return None
    return "bayes-laplace" if not_gaussian else "bayes-gauss"
