"""Every estimator, by the name that study.toml and `--estimator` use; and the analyst's own function as one."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from kclib.stats import bayes, distributions, means, random_effects, robust, subsets
from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate, NotApplicable, Options
from kclib.stats.estimator import Estimator


def _dersimonian_laird_value(x: Array, u: Array, options: Options) -> Array:
    return random_effects.dersimonian_laird(x, u).value


# fmt: off
ESTIMATORS = {
    "mean": Estimator(means.mean, "arithmetic mean", (4,), scatter=True),
    "mean-propagated": Estimator(means.mean_propagated, "mean with propagated uncertainty", (5,), "fit"),
    "mean-pooled": Estimator(means.mean_pooled, "mean with pooled uncertainty", (4,), "fit"),
    "mean-enlarged": Estimator(means.mean_enlarged, "mean with enlarged uncertainties", (7,), "fit", enlarges=True),
    "weighted-mean": Estimator(means.weighted_mean, "weighted mean", (5,), "fit"),
    "weighted-mean-external": Estimator(means.weighted_mean_external, "weighted mean with external uncertainty", (4,), "fit", scatter=True),
    "weighted-mean-enlarged": Estimator(means.weighted_mean_enlarged, "weighted mean with enlarged uncertainties", (7,), "fit", enlarges=True),
    "dersimonian-laird": Estimator(random_effects.dersimonian_laird, "DerSimonian–Laird mean", (4,), "u"),
    "dersimonian-laird-hartung": Estimator(random_effects.dersimonian_laird_hartung, "DerSimonian–Laird mean (Knapp–Hartung)", (4,), "u", student=True),
    "dersimonian-laird-bootstrap": Estimator(random_effects.dersimonian_laird_bootstrap, "DerSimonian–Laird mean (bootstrap)", (4,), vectorised=False, locate=_dersimonian_laird_value),
    "paule-mandel": Estimator(random_effects.paule_mandel, "Paule–Mandel mean", (4,), "u"),
    "reml": Estimator(random_effects.reml, "restricted maximum likelihood mean", (4,), "u"),
    "power-moderated-mean": Estimator(random_effects.power_moderated_mean, "power-moderated mean", (4,), "u"),
    "median": Estimator(robust.median, "median", (4,), locate=robust.middle),
    "median-made": Estimator(robust.median_made, "median with large-sample uncertainty", (4,), locate=robust.middle),
    "monte-carlo-median": Estimator(robust.monte_carlo_median, "Monte Carlo median", (7,), "fit", vectorised=False, locate=robust.middle),
    "binomial-median": Estimator(robust.binomial_median, "median with binomial interval", (4, 6), locate=robust.middle),
    "bootstrap-median": Estimator(robust.bootstrap_median, "median with bootstrap interval", (6,), vectorised=False, locate=robust.middle),
    "weighted-median": Estimator(robust.weighted_median, "weighted median", (4,), vectorised=False, locate=robust.weighted_middle),
    "algorithm-a": Estimator(robust.algorithm_a, "robust mean (Algorithm A)", (4,)),
    "cluster": Estimator(subsets.cluster, "weighted mean of the cluster", (7, 8), "u", quadratic=True),
    "largest-consistent-subset": Estimator(subsets.largest_consistent_subset, "weighted mean of the largest consistent subset", (7, 8), "u", quadratic=True),
    "linear-pool": Estimator(distributions.linear_pool, "linear pool", (7,), vectorised=False),
    "bayes-gauss": Estimator(bayes.bayes_gauss, "Bayesian mean with Gaussian effects", (4,), vectorised=False),
    "bayes-laplace": Estimator(bayes.bayes_laplace, "Bayesian mean with Laplace effects", (4,), vectorised=False),
    "assigned": Estimator(distributions.assigned, "assigned value", (), "fit", vectorised=False, external=True),
}
# fmt: on

# Not among the others, because it computes nothing and so is an alternative to none of them.
PUBLISHED = Estimator(
    distributions.published, "published reference value", (), vectorised=False, external=True
)


def name_of(chosen: str | Callable[..., Any]) -> str:
    """The name that the tables give to an estimator. The analyst's function never takes one of kclib's."""
    if isinstance(chosen, str):
        return chosen
    name = getattr(chosen, "__name__", "function").strip("<>")
    return f"own_{name}" if name in (*ESTIMATORS, "published") else name


def own_title(name: str) -> str:
    """The function with this name, in running text."""
    return f"analyst's estimator “{name.replace('_', ' ').strip()}”"


def _own(function: Callable[..., Any]) -> Estimator:
    """`function(x, u)` gets the values as they were reported, and returns V and u(V)."""

    def call(x: Array, u: Array, options: Options) -> tuple[float, float]:
        returned = function(x + options.origin, u.copy())
        try:
            value, u_value = map(float, returned)
        except (TypeError, ValueError):
            raise NotApplicable(
                f"must return two numbers, the value and its u, but returned {returned!r}"
            ) from None
        if not (math.isfinite(value) and 0 <= u_value < math.inf):
            raise NotApplicable(
                f"returned the value {value} with u = {u_value}. Both must be finite, and u ≥ 0"
            )
        return value - options.origin, u_value

    def fit(x: Array, u: Array, options: Options) -> Estimate:
        try:
            with suppress(ValueError):  # it has no signature to inspect
                inspect.signature(function).bind("x", "u")
        except TypeError:
            raise NotApplicable(
                "must take two arguments, the values x and their standard uncertainties u"
            ) from None
        value, u_value = call(x, u, options)
        return Estimate(np.array(value), np.array(u_value))

    def locate(drawn: Array, u: Array, options: Options) -> Array:
        return np.array([call(x, u, options)[0] for x in drawn])

    fit.__doc__ = (
        inspect.getdoc(function)
        or "It is defined in the notebook, whose function has no description."
    )
    return Estimator(fit, own_title(name_of(function)), (), vectorised=False, locate=locate)


def estimator(chosen: str | Callable[..., Any]) -> Estimator:
    """The estimator with this name, or the analyst's function as one."""
    if not isinstance(chosen, str):
        return _own(chosen)
    return PUBLISHED if chosen == "published" else ESTIMATORS[chosen]
