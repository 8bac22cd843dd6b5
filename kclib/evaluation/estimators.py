"""The estimator behind a name: one of kclib's, or a function that the analyst wrote."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from kclib.method import NOTEBOOK, Method
from kclib.stats import registry
from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate, NotApplicable, Options
from kclib.stats.estimator import Estimator

Chosen = str | Callable[..., Any]  # a name, or the analyst's function of x and u


def name_of(chosen: Chosen, method: Method) -> str:
    """The name that the result tables give to an estimator."""
    if chosen == NOTEBOOK and method.reference:
        return registry.name_of(method.reference)
    return registry.name_of(chosen)


def estimator_for(chosen: Chosen, method: Method) -> Estimator:
    """The estimator that a comparison has chosen, or that the result tables call by this name."""
    if chosen in (NOTEBOOK, name_of(NOTEBOOK, method)):
        return _of_reference_function(method.reference)
    if callable(method.estimator) and chosen == registry.name_of(method.estimator):
        return registry.estimator(method.estimator)
    return registry.estimator(chosen)


def _of_reference_function(function: Callable[..., Any] | None) -> Estimator:
    """The title and the description of the function of `Method(reference=…)`.

    `reference_function.py` calls that function. It cannot be fitted to x and u alone.
    """

    def fit(x: Array, u: Array, options: Options) -> Estimate:
        raise NotApplicable("needs the table of results, so it cannot be used on simulated values")

    if function is None:
        title = "reference value of the notebook"
        fit.__doc__ = "A function in the comparison's own notebook defines it."
    else:
        title = registry.own_title(registry.name_of(function))
        described = function.func if isinstance(function, partial) else function
        fit.__doc__ = inspect.getdoc(described) or (
            "It is defined in the notebook, by a function that has no description."
        )
    return Estimator(fit, title, assertions=(), correlations="fit", vectorised=False)
