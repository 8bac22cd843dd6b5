"""What the printed figures of one comparison, measurand and estimator share. Each part is found only if needed."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from kclib.auditing.recompute import Recomputation, edited, subject_of
from kclib.auditing.slips import OTHER_SETTINGS
from kclib.errors import InputError
from kclib.study import Published, Study

DRAWS = 5000  # on which a printed figure is taken to rest, since reports seldom say
_REPEATS = 10
_SPREADS = ("u", "U95", "tau", "zeta")
_ERRORS = 3.25  # standard errors; Student's t for 99 % with that many repeats
_PERCENTILE = 2.67  # the standard error of a Gaussian 2.5th percentile, in units of σ/√draws
_HALF_WIDTH = 0.95  # the relative one of the half-width of a centred 95 % interval, times √draws


class Basis:
    def __init__(self, study: Study, like: Published) -> None:
        self.like, self.recomputed = like, Recomputation(subject_of(study, like), like)
        used = [stage.sample.estimator for stage in self.recomputed.stages]
        self.slow = [
            each for each in used if not each.vectorised and not each.external
        ]  # they simulate or integrate

    @cached_property
    def under_slips(self) -> dict[str, Recomputation]:
        others = {}
        for slip, edit in OTHER_SETTINGS.items():
            study = edited(self.recomputed.study, edit)
            with suppress(InputError):  # the study cannot be evaluated that way, so nobody did
                others[slip] = (
                    self.recomputed
                    if study == self.recomputed.study
                    else Recomputation(study, self.like)
                )
        return others

    @cached_property
    def _repeats(self) -> list[Recomputation]:
        return [
            Recomputation(self.recomputed.study, self.like, seed=2 + i, samples=DRAWS)
            for i in range(_REPEATS)
        ]

    def _of_a_sampler(self, figure: Published) -> float:
        """kclib integrates a posterior, but other programs sample it. This is their error, times √draws."""
        stage, row = self.recomputed.stage(figure), self.recomputed.row(figure)
        if figure.versus or not stage.reference or not stage.reference.posterior:
            return 0.0
        u, u_v = float(row["u"]), stage.u_value
        sampled = (
            1.0 if stage.rule == "predictive" else (u_v / u) ** 2
        )  # the share of u² that the sampler gives
        if figure.quantity in ("value", "d"):
            return u_v
        if figure.quantity in ("low", "high"):
            return max(_PERCENTILE * u * sampled, u_v)
        return (
            _HALF_WIDTH * sampled * float(row[figure.quantity])
            if figure.quantity in _SPREADS
            else 0.0
        )

    def noise(self, figure: Published) -> float:
        """How far a printed figure that came from a simulation may lie from kclib's; 0 for one with a formula."""
        resamples = any(each.locate for each in self.slow)
        repeated = (
            np.std([each.value(figure) for each in self._repeats], ddof=1) if resamples else 0.0
        )
        return _ERRORS * math.hypot(repeated, self._of_a_sampler(figure) / math.sqrt(DRAWS))
