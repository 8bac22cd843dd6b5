"""Tests of a set of results: homogeneity, symmetry and Gaussian shape, and what they suggest."""

import math
from statistics import NormalDist

import numpy as np
from numpy.polynomial.polynomial import polyval

from kclib.stats.arrays import NOISE, Array
from kclib.stats.covariance import is_singular
from kclib.stats.means import chi_squared

# The p-values below which the NIST Decision Tree rejects each assumption
REJECTED_BELOW = {"homogeneity": 0.10, "symmetry": 0.05, "normality": 0.05}
# Royston's polynomials (Appl. Statist. 44, 547, 1995): the two outer weights; the mean and the log spread of ln(1 − W)
_ENDS = (
    (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)
_FEW = ((0.544, -0.39978, 0.025054, -0.0006714), (1.3822, -0.77857, 0.062767, -0.0020322))
_MANY = ((-1.5861, -0.31082, -0.083751, 0.0038915), (-0.4803, -0.082676, 0.0030302))


def chi_squared_tail(chi2: float, dof: int) -> float:
    """P(χ² ≥ chi2) by its finite series. Importing SciPy for this alone would slow `kclib evaluate` by a fifth."""
    if not (y := chi2 / 2):
        return 1.0
    terms = (
        math.exp(a * math.log(y) - y - math.lgamma(a + 1)) for a in np.arange(dof % 2 / 2, dof / 2)
    )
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


def _shapiro_weights(n: int) -> Array:
    scores = np.array([NormalDist().inv_cdf((i + 0.625) / (n + 0.25)) for i in range(n)])
    ends = 1 if n <= 5 else 2
    outer = scores[: -ends - 1 : -1] / math.sqrt(scores @ scores) + [
        polyval(n**-0.5, c) for c in _ENDS[:ends]
    ]
    inner = scores[ends:-ends]
    return np.concatenate(
        [-outer, inner * math.sqrt((1 - 2 * outer @ outer) / (inner @ inner)), outer[::-1]]
    )


def normality(x: Array, u: Array) -> float:
    """The p-value of the Shapiro–Wilk test on (x − median)/u, by Royston's algorithm AS R94, as in SciPy.

    Importing scipy.stats for this alone would slow a first report by a seventh.
    """
    z, n = np.sort((x - np.median(x)) / u), len(x)
    if n < 3 or np.ptp(z) <= NOISE:
        return math.nan
    W = float(np.corrcoef([-1, 0, 1] if n == 3 else _shapiro_weights(n), z)[0, 1]) ** 2
    if n == 3:
        return max(6 / math.pi * math.asin(math.sqrt(W)) - 2, 0)
    w = math.log(max(1 - W, NOISE))
    if n < 12:
        w = -math.log(0.459 * n - 2.273 - w)
    mean, log_spread = (
        (polyval(n, c) for c in _FEW) if n < 12 else (polyval(math.log(n), c) for c in _MANY)
    )
    return math.erfc((w - mean) / math.exp(log_spread) / math.sqrt(2)) / 2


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
