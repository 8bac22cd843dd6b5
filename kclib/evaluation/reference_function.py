"""Calling the function of `Method(reference=…)`, and checking what it returns.

The function gets the results as GTC uncertain numbers, and returns the reference values as
uncertain numbers. They are then reduced to plain arrays (docs/methods.md, formula F1).
"""

import math
import reprlib
import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations
from numbers import Real
from typing import Any

import GTC
import numpy as np
import pandas as pd
from GTC.lib import UncertainReal

from kclib.errors import InputError, listing
from kclib.evaluation.linearised import Linearised
from kclib.evaluation.sample import Sample
from kclib.read.study.edits import results_frame
from kclib.stats.arrays import NOISE, Array

Function = Callable[[pd.DataFrame], Any]


@dataclass(frozen=True)
class Call:
    """One call of the function. The lists are in the order of the sample."""

    sample: Sample
    counts: Array  # true for the results on which the reference value may be based
    x: list[UncertainReal]  # the results that the function was given
    values: list[UncertainReal]  # one common reference value, or one for each result
    is_common: bool

    def linearised(self) -> Linearised:
        """Every reference value that the function returned."""
        return _linearise(self, self.values)

    def linearised_for(self, i: int) -> Linearised:
        """The reference value of result i alone."""
        return _linearise(self, [self.values[0 if self.is_common else i]])


def call(function: Function, sample: Sample, counts: Array) -> Call:
    """Call the function with the sample's results, of which those in `counts` are included."""
    x = _uncertain_results(sample)
    order = _order_of_the_file(sample)
    rows = tuple(sample.results[i] for i in order)
    table = results_frame(replace(sample.comparison, results=rows))
    table["counts"] = counts[order]
    table["x"] = pd.Series([x[i] for i in order], dtype=object)

    try:
        returned = function(table)
        if isinstance(returned, Iterator):
            returned = list(returned)
    except Exception as error:
        raise _fault(sample, _failure(function, sample, counts, error)) from error

    if isinstance(returned, UncertainReal):
        values = [returned]
    else:
        in_file_order = _one_for_each_row(sample, returned, [row.lab for row in rows])
        values = [in_file_order[position] for position in np.argsort(order)]
    for value in values:
        if not (math.isfinite(value.x) and math.isfinite(value.u)):
            text = f"returned the value {value.x} with u = {value.u}, and both must be finite"
            raise _fault(sample, text)
    return Call(sample, counts, x, values, is_common=isinstance(returned, UncertainReal))


def follows_the_values(function: Function, first: Call) -> bool:
    """Whether the reference values change when the values of the included results change.

    This finds a function that computes with plain numbers, so that GTC sees no dependence.
    """
    sample = first.sample
    results = list(sample.results)
    for i in np.flatnonzero(first.counts).tolist():
        result = results[i]
        shift = Decimal(repr(float(sample.u[i])))
        corrected = None if result.corrected is None else result.corrected + shift
        results[i] = replace(result, value=result.value + shift, corrected=corrected)
    try:
        second = call(function, replace(sample, results=tuple(results)), first.counts)
    except InputError:  # it works for the reported values only, so it does look at them
        return True
    return [value.x for value in first.values] != [value.x for value in second.values]


def _uncertain_results(sample: Sample) -> list[UncertainReal]:
    """The results at their corrected values, with the stated uncertainties and correlations.

    GTC cannot correlate inputs that have finite degrees of freedom. So these numbers have none,
    and the model of the errors keeps the degrees of freedom.
    """
    n = len(sample.results)
    correlation = np.eye(n) if sample.options.correlation is None else sample.options.correlation
    is_independent = np.count_nonzero(correlation, axis=1) == 1

    x = []
    for i, result in enumerate(sample.results):
        value = result.value if result.corrected is None else result.corrected
        u = float(sample.u[i])
        x.append(GTC.ureal(float(value), u, label=result.lab, independent=bool(is_independent[i])))
    for i, j in np.argwhere(np.triu(correlation, 1)).tolist():
        GTC.set_correlation(float(correlation[i, j]), x[i], x[j])
    return x


def _order_of_the_file(sample: Sample) -> list[int]:
    """The indices of the sample's results, in the order in which the file lists them."""
    positions = {}
    for position, result in enumerate(sample.comparison.results):
        if result.level == sample.level:
            positions[result.lab, result.status] = position
    in_file = [positions[result.lab, result.status] for result in sample.results]
    return np.argsort(in_file, kind="stable").tolist()


def _fault(sample: Sample, text: str) -> InputError:
    """An error that says what the function did, and what it must return."""
    return sample.error(
        f'the function "{sample.estimator_name}" {text}. It gets one argument, the table of '
        "results. It must return one GTC uncertain number, which is the common reference value, or "
        f"a list with one uncertain number for each of the {len(sample.results)} rows. "
        "Compute them from the uncertain numbers in results.x, or make them with GTC.ureal"
    )


def _failure(function: Function, sample: Sample, counts: Array, error: Exception) -> str:
    """The words for an exception in the function, with the line of the function that raised it."""
    left_out = [sample.labs[i] for i in np.flatnonzero(sample.counted & ~counts)]
    when = f" when {listing(left_out)} was left out" if left_out else ""
    text = f"failed{when} with {type(error).__name__}: {str(error).rstrip('.')}"

    name = getattr(function, "__name__", None)
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.name == name and frame.line:
            return f'{text}, in the line "{frame.line}"'
    return text


def _one_for_each_row(sample: Sample, returned: Any, labs: list[str]) -> list[UncertainReal]:
    """What the function returned, as a list in the order of the rows, which have these `labs`."""
    if isinstance(returned, Real):
        raise _fault(sample, "returned a plain number, which has no uncertainty")
    if returned is None:
        raise _fault(sample, "returned nothing")
    is_list = isinstance(returned, list | tuple | pd.Series | np.ndarray)
    if not is_list or getattr(returned, "ndim", 1) != 1:
        raise _fault(sample, f"returned a {type(returned).__name__}")

    for value in returned:
        if isinstance(value, Real):
            raise _fault(sample, "returned plain numbers, which have no uncertainty")
        if not isinstance(value, UncertainReal):
            raise _fault(sample, f"returned a list that contains {reprlib.repr(value)}")
    if len(returned) != len(labs):
        count = "1 value" if len(returned) == 1 else f"{len(returned)} values"
        raise _fault(sample, f"returned a list of {count}")

    if not isinstance(returned, pd.Series):
        return list(returned)
    # A Series says to which row each value belongs, and it may have been sorted.
    for index in (list(range(len(labs))), labs):
        if returned.index.is_unique and set(returned.index) == set(index):
            return list(returned.loc[index])
    raise _fault(sample, "returned a Series whose index is neither that of results nor results.lab")


def _linearise(call: Call, values: Sequence[UncertainReal]) -> Linearised:
    """Split each value into its slopes ∂V/∂xⱼ and what it takes from other inputs (formula F1)."""
    slopes = np.array([[GTC.reporting.sensitivity(V, x) for x in call.x] for V in values])
    u_values = np.array([V.u for V in values])
    _check_only_included_results_are_used(call, slopes, u_values)
    slopes[:, ~call.counts] = 0

    # V − Σ(∂V/∂xⱼ)·xⱼ no longer depends on the results.
    remainders = []
    for V, row in zip(values, slopes.tolist(), strict=True):
        remainders.append(V - sum(slope * x for slope, x in zip(row, call.x, strict=True)))
    u_other = np.array([remainder.u for remainder in remainders])
    u_other[u_other <= NOISE * u_values] = 0  # what is left is rounding

    correlation = np.eye(len(values))
    dof = np.full(len(values), np.inf)
    with_other_inputs = np.flatnonzero(u_other).tolist()
    for i in with_other_inputs:
        dof[i] = remainders[i].df
    for i, j in combinations(with_other_inputs, 2):
        correlation[i, j] = GTC.get_correlation(remainders[i], remainders[j])
        correlation[j, i] = correlation[i, j]

    value = np.array([V.x for V in values]) - call.sample.origin
    linearised = Linearised(value, slopes, u_other, dof, correlation)
    _check_correlations_are_unchanged(call.sample, linearised, u_values)
    return linearised


def _check_only_included_results_are_used(call: Call, slopes: Array, u_values: Array) -> None:
    """Refuse a value that is based on a result which the report will say is not included."""
    sample = call.sample
    is_used = (np.abs(slopes) * sample.u > NOISE * u_values[:, None]).any(axis=0)
    labs = [sample.labs[i] for i in np.flatnonzero(is_used & ~call.counts)]
    if labs:
        raise sample.error(
            f'the function "{sample.estimator_name}" uses the result of {listing(labs)}, '
            "although the column counts is False there. That is so for a result that is not "
            "included, and for each result in turn under leave-one-out. "
            "Base the reference value on the rows results[results.counts]"
        )


def _check_correlations_are_unchanged(
    sample: Sample, linearised: Linearised, u_values: Array
) -> None:
    """Refuse a value whose uncertainty in GTC has correlations of results that kclib lacks."""
    u_expected = np.sqrt(linearised.variance(sample))
    if not np.allclose(u_expected, u_values, rtol=1e-6, atol=1e-6 * sample.u.min()):
        raise sample.error(
            f'the function "{sample.estimator_name}" sets a correlation of a result, which kclib '
            "cannot follow. State the correlations between results in study.toml, and leave the "
            "numbers in results.x as they are"
        )
