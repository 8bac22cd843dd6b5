"""The three tests of the NIST Decision Tree, and the estimator that they suggest.

SciPy is imported within the functions, so that a command that needs no test starts sooner.
"""

import math

import numpy as np

from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import is_singular
from kclib.stats.means import chi_squared

# The p-values below which the NIST Decision Tree rejects each assumption.
REJECTED_BELOW = {"homogeneity": 0.10, "symmetry": 0.05, "normality": 0.05}


def homogeneity(x: Array, u: Array, correlation: Array | None = None) -> tuple[float, float]:
    """χ² about the weighted mean, and its p-value on n − 1 degrees of freedom.

    Both are NaN for a single result, and for results that are fully correlated.
    """
    from scipy.special import chdtrc

    n = len(x)
    if n < 2 or (correlation is not None and is_singular(correlation)):
        return math.nan, math.nan
    chi2 = float(chi_squared(x, u, correlation))
    return chi2, float(chdtrc(n - 1, chi2))


def symmetry(x: Array) -> float:
    """The p-value of the symmetry test of Miao, Gel and Gastwirth, for a large sample.

    The statistic is z = √(n/(π/2 − 1))·|mean − median|/J, where J = √(π/2)·mean(|x − median|).
    For symmetric results, z has a standard normal distribution.
    """
    n = len(x)
    residuals = x - np.median(x)
    if n < 3 or not residuals.any():
        return math.nan
    J = math.sqrt(math.pi / 2) * np.abs(residuals).mean()
    z = math.sqrt(n / (math.pi / 2 - 1)) * abs(residuals.mean()) / J
    return math.erfc(z / math.sqrt(2))


def normality(x: Array, u: Array) -> float:
    """The p-value of the Shapiro–Wilk test on (x − median)/u."""
    from scipy.stats import shapiro

    z = (x - np.median(x)) / u
    if len(z) < 3 or np.ptp(z) <= NOISE:
        return math.nan
    return float(shapiro(z).pvalue)


def suggest(p_homogeneity: float, p_symmetry: float, p_normality: float) -> str | None:
    """The estimator to which the NIST Decision Tree leads from these p-values.

    It is None for skewed results. The tree has a skew-Student model for them, and kclib has none.
    """
    not_gaussian = p_normality < REJECTED_BELOW["normality"]
    if p_homogeneity >= REJECTED_BELOW["homogeneity"]:
        return "weighted-median" if not_gaussian else "dersimonian-laird-bootstrap"
    if p_symmetry < REJECTED_BELOW["symmetry"]:
        return None
    return "bayes-laplace" if not_gaussian else "bayes-gauss"
