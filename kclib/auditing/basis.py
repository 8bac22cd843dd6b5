"""The evaluations that the printed figures of one comparison, measurand and estimator share."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from kclib.auditing.recompute import Recomputation, edited, study_for
from kclib.auditing.slips import OTHER_SETTINGS
from kclib.errors import InputError
from kclib.study import Published, Study

DRAWS = 5000  # assumed for a printed figure from a simulation, since reports seldom state it
_REPEATS = 10  # the number of repeated simulations from which their noise is estimated
_COVERAGE_FACTOR = 3.25  # Student's t for 99 %, with that many repeats
_SPREADS = ("u", "U95", "tau", "zeta")

# For N draws from a Gaussian distribution, each of these is a standard error multiplied by √N.
_ERROR_OF_PERCENTILE = 2.67  # of the 2.5th percentile, in units of σ
_RELATIVE_ERROR_OF_HALF_WIDTH = 0.95  # of the half-width of a centred 95 % interval


class Basis:
    """The evaluations for all figures with the comparison, measurand and estimator of `example`.

    Only the plain recomputation is made at once. The others are made when a figure needs them.
    """

    def __init__(self, study: Study, example: Published) -> None:
        self.example = example
        self.recomputed = Recomputation(study_for(study, example), example)
        estimators = [stage.sample.estimator for stage in self.recomputed.stages]
        # These estimators simulate or integrate.
        self.slow_estimators = [e for e in estimators if not e.vectorised and not e.external]

    @cached_property
    def under_slips(self) -> dict[str, Recomputation]:
        """The evaluation under each slip that is a wrong setting."""
        evaluations = {}
        for slip, edit in OTHER_SETTINGS.items():
            study = edited(self.recomputed.study, edit)
            if study == self.recomputed.study:
                evaluations[slip] = self.recomputed
                continue
            with suppress(InputError):  # the study cannot be evaluated that way, so nobody did
                evaluations[slip] = Recomputation(study, self.example)
        return evaluations

    @cached_property
    def _repeats(self) -> list[Recomputation]:
        """The same evaluation with other random numbers."""
        study = self.recomputed.study
        seeds = range(2, 2 + _REPEATS)
        return [Recomputation(study, self.example, seed=seed, samples=DRAWS) for seed in seeds]

    def _sampling_error(self, figure: Published) -> float:
        """The standard error of a Bayesian figure from a sampler, multiplied by √draws.

        kclib integrates the posterior distribution, but other programs sample it.
        """
        stage = self.recomputed.stage(figure)
        row = self.recomputed.row(figure)
        if figure.versus or not stage.reference or not stage.reference.posterior:
            return 0.0
        u = float(row["u"])
        u_reference = stage.u_value
        sampled_share = 1.0 if stage.rule == "predictive" else (u_reference / u) ** 2  # of u²
        if figure.quantity in ("value", "d"):
            return u_reference
        if figure.quantity in ("low", "high"):
            return max(_ERROR_OF_PERCENTILE * u * sampled_share, u_reference)
        if figure.quantity in _SPREADS:
            return _RELATIVE_ERROR_OF_HALF_WIDTH * sampled_share * float(row[figure.quantity])
        return 0.0

    def noise(self, figure: Published) -> float:
        """How far a printed figure from a simulation may be from kclib's. It is 0 for a formula."""
        resampling_error = 0.0
        if any(estimator.locate for estimator in self.slow_estimators):
            values = [repeat.value(figure) for repeat in self._repeats]
            resampling_error = float(np.std(values, ddof=1))
        sampling_error = self._sampling_error(figure) / math.sqrt(DRAWS)
        return _COVERAGE_FACTOR * math.hypot(resampling_error, sampling_error)
