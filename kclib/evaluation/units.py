"""The unit in which figures are combined."""

from collections.abc import Sequence

import numpy as np

from kclib.evaluation.stage import Stage
from kclib.study import Comparison, Study


def several_measurands(comparisons: Sequence[Comparison]) -> bool:
    """Whether some family names more than one."""
    named: dict[str, set[str | None]] = {}
    for comparison in comparisons:
        named.setdefault(comparison.family, set()).update(comparison.measurand_names)
    return any(len(names - {None}) > 1 for names in named.values())


def is_relative(study: Study, stages: Sequence[Stage]) -> bool:
    """Whether these stages are combined in %. Figures in different units are never combined as they stand."""
    if len({stage.unit for stage in stages}) > 1:
        return True
    if stages and not any(np.isfinite(stage.percent).all() for stage in stages):  # such as published d, with no V
        return False
    return study.relative or (several_measurands([stage.comparison for stage in stages]) and not study.absolute)
