"""Every estimator, under the name that study.toml and `--estimator` use for it."""

from collections.abc import Callable
from typing import Any

from kclib.stats import bayes, distributions, means, random_effects, robust, subsets
from kclib.stats.estimator import Estimator
from kclib.stats.own_estimator import as_estimator

ESTIMATORS = {
    "mean": Estimator(
        means.mean,
        title="arithmetic mean",
        assertions=(4,),
        scatter=True,
    ),
    "mean-propagated": Estimator(
        means.mean_propagated,
        title="mean with propagated uncertainty",
        assertions=(5,),
        correlations="fit",
    ),
    "mean-pooled": Estimator(
        means.mean_pooled,
        title="mean with pooled uncertainty",
        assertions=(4,),
        correlations="fit",
    ),
    "mean-enlarged": Estimator(
        means.mean_enlarged,
        title="mean with enlarged uncertainties",
        assertions=(7,),
        correlations="fit",
        enlarges=True,
    ),
    "weighted-mean": Estimator(
        means.weighted_mean,
        title="weighted mean",
        assertions=(5,),
        correlations="fit",
    ),
    "weighted-mean-external": Estimator(
        means.weighted_mean_external,
        title="weighted mean (external consistency)",
        assertions=(4,),
        correlations="fit",
        scatter=True,
    ),
    "weighted-mean-enlarged": Estimator(
        means.weighted_mean_enlarged,
        title="weighted mean with enlarged uncertainties",
        assertions=(7,),
        correlations="fit",
        enlarges=True,
    ),
    "dersimonian-laird": Estimator(
        random_effects.dersimonian_laird,
        title="DerSimonian–Laird mean",
        assertions=(4,),
        correlations="u",
    ),
    "dersimonian-laird-hartung": Estimator(
        random_effects.dersimonian_laird_hartung,
        title="DerSimonian–Laird mean (Knapp–Hartung)",
        assertions=(4,),
        correlations="u",
        student=True,
    ),
    "dersimonian-laird-bootstrap": Estimator(
        random_effects.dersimonian_laird_bootstrap,
        title="DerSimonian–Laird mean (bootstrap)",
        assertions=(4,),
        vectorised=False,
        locate=random_effects.dersimonian_laird_value,
    ),
    "paule-mandel": Estimator(
        random_effects.paule_mandel,
        title="Paule–Mandel mean",
        assertions=(4,),
        correlations="u",
    ),
    "reml": Estimator(
        random_effects.reml,
        title="restricted maximum likelihood mean",
        assertions=(4,),
        correlations="u",
    ),
    "power-moderated-mean": Estimator(
        random_effects.power_moderated_mean,
        title="power-moderated mean",
        assertions=(4,),
        correlations="u",
    ),
    "median": Estimator(
        robust.median,
        title="median",
        assertions=(4,),
        locate=robust.median_value,
    ),
    "median-made": Estimator(
        robust.median_made,
        title="median with large-sample uncertainty",
        assertions=(4,),
        locate=robust.median_value,
    ),
    "monte-carlo-median": Estimator(
        robust.monte_carlo_median,
        title="Monte Carlo median",
        assertions=(7,),
        correlations="fit",
        vectorised=False,
        locate=robust.median_value,
    ),
    "binomial-median": Estimator(
        robust.binomial_median,
        title="median with binomial interval",
        assertions=(4, 6),
        locate=robust.median_value,
    ),
    "bootstrap-median": Estimator(
        robust.bootstrap_median,
        title="median with bootstrap interval",
        assertions=(6,),
        vectorised=False,
        locate=robust.median_value,
    ),
    "weighted-median": Estimator(
        robust.weighted_median,
        title="weighted median",
        assertions=(4,),
        vectorised=False,
        locate=robust.weighted_median_value,
    ),
    "algorithm-a": Estimator(
        robust.algorithm_a,
        title="robust mean (Algorithm A)",
        assertions=(4,),
    ),
    "cluster": Estimator(
        subsets.cluster,
        title="weighted mean of the cluster",
        assertions=(7, 8),
        correlations="u",
        quadratic=True,
    ),
    "largest-consistent-subset": Estimator(
        subsets.largest_consistent_subset,
        title="weighted mean of the largest consistent subset",
        assertions=(7, 8),
        correlations="u",
        quadratic=True,
    ),
    "linear-pool": Estimator(
        distributions.linear_pool,
        title="linear pool",
        assertions=(7,),
        vectorised=False,
    ),
    "bayes-gauss": Estimator(
        bayes.bayes_gauss,
        title="Bayesian mean with Gaussian effects",
        assertions=(4,),
        vectorised=False,
    ),
    "bayes-laplace": Estimator(
        bayes.bayes_laplace,
        title="Bayesian mean with Laplace effects",
        assertions=(4,),
        vectorised=False,
    ),
    "assigned": Estimator(
        distributions.assigned,
        title="assigned value",
        assertions=(),
        correlations="fit",
        vectorised=False,
        external=True,
    ),
}

# This one is not in the list, because it computes nothing and so cannot replace another estimator.
PUBLISHED = Estimator(
    distributions.published,
    title="published reference value",
    assertions=(),
    vectorised=False,
    external=True,
)


def name_of(chosen: str | Callable[..., Any]) -> str:
    """The name of an estimator in the tables.

    An analyst's function that has the name of an estimator in study.toml gets the prefix `own_`.
    """
    if isinstance(chosen, str):
        return chosen
    name = getattr(chosen, "__name__", "function").strip("<>")
    if name in ESTIMATORS or name in ("published", "notebook"):
        return f"own_{name}"
    return name


def own_title(name: str) -> str:
    """The words for the analyst's function with this name, in running text."""
    words = name.replace("_", " ").strip()
    return f"analyst's estimator “{words}”"


def estimator(chosen: str | Callable[..., Any]) -> Estimator:
    """The estimator with this name, or the analyst's function as an estimator."""
    if not isinstance(chosen, str):
        return as_estimator(chosen, own_title(name_of(chosen)))
    if chosen == "published":
        return PUBLISHED
    return ESTIMATORS[chosen]
