"""Comparisons whose table gives each d, with no common V (docs/methods.md, formulas R10, R11)."""

import numpy as np

from kclib.errors import listing
from kclib.evaluation.model import Errors, Model, u_material_of
from kclib.evaluation.root import with_material
from kclib.evaluation.sample import Sample
from kclib.evaluation.stage import Degrees, Rule, Stage
from kclib.stats.arrays import Array
from kclib.stats.freedom import variance_of_variance
from kclib.stats.terms import Source, Terms


def own_reference_stage(sample: Sample) -> Stage:
    """The stage in which each result is compared with the value of its own sample (formula R10)."""
    results = sample.results
    lacking = [result.lab for result in results if result.reference is None]
    if lacking:
        raise sample.error(
            f"the column reference has no value for {listing(lacking)}. "
            "Give every result a reference value"
        )

    # The subtraction is done in decimals, so that it loses no digit.
    d = np.array([float(result.value - (result.reference or 0)) for result in results])
    u_reference = np.array([float(result.u_reference or 0) for result in results])
    u = np.hypot(sample.u, u_reference)

    dof = np.inf if sample.options.dof is None else sample.options.dof
    welch_sum = variance_of_variance(sample.u**2, dof)
    degrees = Degrees.of(d, u, sample.x - d, u_reference, welch_sum=welch_sum)
    terms = Terms({Source(u_reference): np.eye(len(d))})
    references = np.array([result.reference for result in results], dtype=float)
    return _direct_stage(sample, "own-reference", degrees, terms, np.abs(references))


def published_stage(sample: Sample, study_unit: str) -> Stage:
    """The stage in which each value is a d that keeps its expanded uncertainty (formula R11)."""
    d = np.array([float(result.value) for result in sample.results])
    U95 = sample.published_k * sample.u
    degrees = Degrees.of(d, sample.u, np.nan, np.nan, U95=U95, c=np.nan)
    scales = np.full(len(d), _published_scale(sample, study_unit))
    return _direct_stage(sample, "published", degrees, Terms({}), scales)


def _published_scale(sample: Sample, study_unit: str) -> float:
    """The |V| of which a published d is taken in %, or NaN if it is not known."""
    for assigned in sample.comparison.assigned:
        if assigned.level == sample.level:
            return abs(assigned.value)
    # A d in % is relative already, unless the quantity itself is in %.
    if sample.comparison.unit == "%" and study_unit != "%":
        return 100.0
    return np.nan


def _direct_stage(
    sample: Sample, rule: Rule, degrees: Degrees, terms: Terms, scales: Array
) -> Stage:
    u_material = u_material_of(sample, float(scales.mean()))
    errors = Errors(sample, u_material, root=sample)
    degrees = with_material(degrees, u_material)
    return Stage(
        sample=sample,
        rule=rule,
        counted=sample.counted,
        reference=None,
        all_results=degrees,
        degrees=degrees,
        model=Model(errors, for_pairs=terms, for_links=terms, as_reported=terms),
        unit=sample.comparison.unit,
        scales=scales,
    )
