"""The verdict on each printed figure, and the possible cause where it differs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from kclib.auditing.recompute import Recomputation
from kclib.auditing.rounding import Reach, half_unit
from kclib.auditing.slips import under_slips
from kclib.errors import InputError
from kclib.evaluation.tables import frame
from kclib.study import Published, Study

_KEYS = ("source", "comparison", "level", "estimator", "lab", "versus", "versus_comparison", "quantity")


@dataclass(frozen=True)
class Finding:
    figure: Published
    computed: float
    verdict: str
    fits: list[str]  # the slips under which the printed figure could come about
    touched: list[str]  # the slips that could bear on it


def _findings(study: Study, figures: Sequence[Published]) -> Iterator[Finding]:
    """For figures of one comparison, level and estimator."""
    recomputed = Recomputation(study, figures[0])
    computed = [recomputed.value(figure) for figure in figures]
    reach, slips = Reach(study, figures), under_slips(study, figures, recomputed)
    for k, figure in enumerate(figures):
        # Either neighbour of a tie agrees, whichever side floating-point noise puts the tie on.
        printed, half = float(figure.printed), float(half_unit(figure.printed)) * (1 + 1e-6)
        agrees = abs(printed - computed[k]) <= half
        verdict = "agrees" if agrees else "rounding" if reach.reaches(k, printed, half) else "differs"
        slack = half + reach.width[k] / 2 * (verdict == "differs")
        fits = [slip for slip, value in slips[k].items() if abs(printed - value) <= slack]
        yield Finding(figure, computed[k], verdict, fits, list(slips[k]))


def _also_fits(table: Sequence[Finding]) -> dict[Published, str]:
    """The slip, if any, under which every figure of a table that needs rounding would agree without it."""
    near = [finding for finding in table if finding.verdict == "rounding"]
    common = [slip for slip in near[0].fits if all(slip in f.fits for f in near)] if len(near) >= 3 else []
    return {finding.figure: slip for finding in near for slip in common[:1]}


def _hints(table: Sequence[Finding]) -> dict[Published, str]:
    """The possible cause of each figure of one printed table that differs."""
    differing = [finding for finding in table if finding.verdict == "differs"]
    quantities = {finding.figure.quantity for finding in differing}

    def support(slip: str) -> tuple[int, int]:
        """How many differences it explains, and how many figures like them it fits."""
        alike = [f for f in table if f.figure.quantity in quantities and slip in f.touched]
        return sum(slip in f.fits for f in differing), sum(slip in f.fits for f in alike)

    hints = {finding.figure: max(finding.fits, key=support) for finding in differing if finding.fits}
    # Where one slip explains most of a table, a stray fit of another is more likely to be chance.
    common = max(hints.values(), key=support, default="")
    if common and 2 * support(common)[0] > len(differing) > 2:
        return {finding.figure: common for finding in differing if common in finding.fits}
    return hints


def audit(study: Study) -> pd.DataFrame:
    """The rows of the study's published.csv, each with its `computed` value, `verdict` and `hint`."""
    if not study.published:
        raise InputError(f"{study.name} has no printed figures to audit. List them in published.csv in its folder.")
    groups, tables = defaultdict(list), defaultdict(list)
    for figure in study.published:
        groups[figure.comparison, figure.level, figure.estimator].append(figure)
    for (comparison, *_), figures in groups.items():
        for finding in _findings(study.family(study.comparison(comparison).family), figures):
            tables[finding.figure.source].append(finding)
    hints = {figure: hint for table in tables.values() for figure, hint in _hints(table).items()}
    also = {figure: slip for table in tables.values() for figure, slip in _also_fits(table).items()}
    rows = [
        {key: getattr(f.figure, key) for key in _KEYS}
        | {
            "printed": f"{f.figure.printed:f}",
            "computed": f.computed,
            "verdict": f.verdict,
            "hint": hints.get(f.figure),
            "also_fits": also.get(f.figure),
        }
        for f in sorted((finding for table in tables.values() for finding in table), key=lambda f: f.figure.row)
    ]
    return frame(rows, [*_KEYS, "printed", "computed", "verdict", "hint", "also_fits"])
