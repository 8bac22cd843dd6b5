"""An analyst's own function `function(x, u) -> (V, u(V))`, wrapped as an estimator."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kclib.stats.arrays import Array
from kclib.stats.estimate import Estimate, NotApplicable, Options
from kclib.stats.estimator import Estimator


def _check_arguments(function: Callable[..., Any]) -> None:
    """Refuse a function that cannot be called with x and u."""
    try:
        inspect.signature(function).bind("x", "u")
    except ValueError:
        return  # some built-in functions have no signature to inspect
    except TypeError:
        raise NotApplicable(
            "must take two arguments, the values x and their standard uncertainties u"
        ) from None


def _call(
    function: Callable[..., Any], x: Array, u: Array, options: Options
) -> tuple[float, float]:
    """V and u(V) from the function. It gets the values as reported, with their origin restored."""
    returned = function(x + options.origin, u.copy())
    try:
        value, u_value = map(float, returned)
    except (TypeError, ValueError):
        raise NotApplicable(
            "must return two numbers, the value and its standard uncertainty, "
            f"but it returned {returned!r}"
        ) from None
    if not (math.isfinite(value) and 0 <= u_value < math.inf):
        raise NotApplicable(
            f"returned the value {value} with u = {u_value}. Both must be finite, with u ≥ 0"
        )
    return value - options.origin, u_value


def as_estimator(function: Callable[..., Any], title: str) -> Estimator:
    """The function as an estimator, whose definition is the docstring of the function."""

    def fit(x: Array, u: Array, options: Options) -> Estimate:
        _check_arguments(function)
        value, u_value = _call(function, x, u, options)
        return Estimate(np.array(value), np.array(u_value))

    def locate(drawn: Array, u: Array, options: Options) -> Array:
        return np.array([_call(function, x, u, options)[0] for x in drawn])

    fit.__doc__ = (
        inspect.getdoc(function)
        or "This estimator is a function in the notebook. The function has no description."
    )
    return Estimator(fit, title, assertions=(), vectorised=False, locate=locate)
