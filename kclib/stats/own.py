"""The analyst's own function as an estimator."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate, NotApplicable, Options
from kclib.stats.estimator import Estimator


def own_title(name: str) -> str:
    """The function with this name, in running text."""
    return f"analyst's estimator “{name.replace('_', ' ').strip()}”"


def own_estimator(function: Callable[..., Any], name: str) -> Estimator:
    """`function(x, u)` gets the values as they were reported, and returns V and u(V)."""

    def call(x: Array, u: Array, options: Options) -> tuple[float, float]:
        returned = function(x + options.origin, u.copy())
        try:
            value, u_value = map(float, returned)
        except (TypeError, ValueError):
            raise NotApplicable(f"must return two numbers, the value and its u, but returned {returned!r}") from None
        if not (math.isfinite(value) and 0 <= u_value < math.inf):
            raise NotApplicable(f"returned the value {value} with u = {u_value}. Both must be finite, and u ≥ 0")
        return value - options.origin, u_value

    def fit(x: Array, u: Array, options: Options) -> Estimate:
        _check_arguments(function)
        value, u_value = call(x, u, options)
        return Estimate(np.array(value), np.array(u_value))

    def locate(drawn: Array, u: Array, options: Options) -> Array:
        return np.array([call(x, u, options)[0] for x in drawn])

    fit.__doc__ = inspect.getdoc(function) or "It is defined in the notebook, whose function has no description."
    return Estimator(fit, own_title(name), (), vectorised=False, locate=locate)


def _check_arguments(function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind("x", "u")
    except TypeError:
        raise NotApplicable("must take two arguments, the values x and their standard uncertainties u") from None
    except ValueError:  # it has no signature to inspect
        return
