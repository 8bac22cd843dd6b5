"""The unit in which figures are combined."""

from collections.abc import Sequence

import numpy as np

from kclib.evaluation.stage import Stage
from kclib.study import Comparison, Study


def wants_percent(study: Study, comparisons: Sequence[Comparison]) -> bool:
    """Whether the study asks for %, or some family names several measurands that are not to stand as they are."""
    named = {(each.family, name) for each in comparisons for name in each.measurand_names if name}
    return study.relative or (len(named) > len({family for family, _ in named}) and not study.absolute)


def is_relative(study: Study, stages: Sequence[Stage]) -> bool:
    """Whether these stages are combined in %. Figures in different units are never combined as they stand."""
    if len({stage.unit for stage in stages}) > 1:
        return True
    possible = not stages or any(np.isfinite(stage.percent).all() for stage in stages)  # not for published d with no V
    return possible and wants_percent(study, [stage.comparison for stage in stages])
