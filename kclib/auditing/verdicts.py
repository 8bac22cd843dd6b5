"""The verdict on each printed figure, and the possible cause where it differs."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from kclib.auditing.basis import Basis
from kclib.auditing.digits import half_unit, printed_place
from kclib.auditing.rounding import Search, Slopes
from kclib.auditing.slips import misread
from kclib.errors import InputError
from kclib.evaluation.tables import frame
from kclib.stats.arrays import Array
from kclib.study import Published, Study

_KEYS = (
    "source",
    "comparison",
    "level",
    "estimator",
    "lab",
    "versus",
    "versus_comparison",
    "quantity",
)


def _subject(figure: Published) -> tuple[object, ...]:
    """Whose figure it is."""
    return (
        figure.comparison,
        figure.measurand,
        figure.level,
        figure.lab,
        figure.versus,
        figure.versus_comparison,
    )


class Group:
    """The figures of one level of a basis."""

    def __init__(self, basis: Basis, figures: Sequence[Published]) -> None:
        self.basis, self.figures = basis, figures
        self.computed: Array = np.array([basis.recomputed.value(figure) for figure in figures])
        self.by_subject = defaultdict(list)
        for figure in figures:
            self.by_subject[_subject(figure)].append(figure)

    @cached_property
    def reach(self) -> Search | Slopes:
        study = self.basis.recomputed.study
        return (
            Slopes(study, self.figures, self.computed)
            if self.basis.slow
            else Search(study, self.figures)
        )


class Finding:
    """The figure with index `k` of a group."""

    def __init__(self, group: Group, k: int) -> None:
        self.group, self.k, self.figure, self.computed = (
            group,
            k,
            group.figures[k],
            float(group.computed[k]),
        )
        u = group.basis.recomputed.row(self.figure)["u_x" if self.figure.quantity == "x" else "u"]
        place = printed_place(self.figure, group.by_subject[_subject(self.figure)], float(u))
        # Either neighbour of a tie agrees, whichever side floating-point noise puts the tie on.
        self._half = float(half_unit(place)) * (1 + 1e-6)

    @cached_property
    def _tolerance(self) -> float:
        return self._half + self.group.basis.noise(self.figure)

    @cached_property
    def verdict(self) -> str:
        printed = float(self.figure.printed)
        # The first test spares most figures the simulations behind the second.
        if (
            abs(printed - self.computed) <= self._half
            or abs(printed - self.computed) <= self._tolerance
        ):
            return "agrees"
        return (
            "rounding" if self.group.reach.reaches(self.k, printed, self._tolerance) else "differs"
        )

    @cached_property
    def touched(self) -> dict[str, float]:
        """What the figure would be under each slip that could bear on it."""
        values = misread(self.figure, self.group.basis.recomputed)
        for slip, other in self.group.basis.under_slips.items():
            with suppress(InputError):  # under that slip there is no such figure
                values[slip] = other.value(self.figure)
        return values

    @cached_property
    def fits(self) -> list[str]:
        """The slips under which the printed figure could come about."""
        slack = self._tolerance + (
            self.group.reach.width[self.k] / 2 if self.verdict == "differs" else 0
        )
        return [
            slip
            for slip, value in self.touched.items()
            if abs(float(self.figure.printed) - value) <= slack
        ]


def _also_fits(table: Sequence[Finding]) -> dict[Published, str]:
    """The slip, if any, under which every figure of a table that needs rounding would agree without it."""
    near = [finding for finding in table if finding.verdict == "rounding"]
    common = (
        [slip for slip in near[0].fits if all(slip in f.fits for f in near)]
        if len(near) >= 3
        else []
    )
    return {finding.figure: slip for finding in near for slip in common[:1]}


def _hints(table: Sequence[Finding]) -> dict[Published, str]:
    """The possible cause of each figure of one printed table that differs."""
    differing = [finding for finding in table if finding.verdict == "differs"]
    quantities = {finding.figure.quantity for finding in differing}

    def support(slip: str) -> tuple[int, int]:
        """How many differences it explains, and how many figures like them it fits."""
        alike = [f for f in table if f.figure.quantity in quantities and slip in f.touched]
        return sum(slip in f.fits for f in differing), sum(slip in f.fits for f in alike)

    hints = {
        finding.figure: max(finding.fits, key=support) for finding in differing if finding.fits
    }
    # Where one slip explains most of a table, a stray fit of another is more likely to be chance.
    common = max(hints.values(), key=support, default="")
    if common and 2 * support(common)[0] > len(differing) > 2:
        return {finding.figure: common for finding in differing if common in finding.fits}
    return hints


def audit(study: Study) -> pd.DataFrame:
    """The rows of the study's published.csv, each with its `computed` value, `verdict` and `hint`."""
    if not study.published:
        raise InputError(
            f"{study.name} has no printed figures to audit. List them in published.csv in its folder."
        )
    groups: dict[tuple[object, ...], dict[object, list[Published]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for figure in study.published:
        groups[figure.comparison, figure.measurand, figure.estimator][figure.level].append(figure)
    tables = defaultdict(list)
    for levels in groups.values():
        basis = Basis(study, next(iter(levels.values()))[0])
        for figures in levels.values():
            group = Group(basis, figures)
            for k, figure in enumerate(figures):
                tables[figure.source].append(Finding(group, k))
    rows = {}
    for table in tables.values():
        hints, also = _hints(table), _also_fits(table)
        for finding in table:
            figure = finding.figure
            row = {key: getattr(figure, key) for key in (*_KEYS, "measurand")}
            row |= {
                "printed": f"{figure.printed:f}",
                "computed": finding.computed,
                "verdict": finding.verdict,
            }
            unit = finding.group.basis.recomputed.unit(figure)
            rows[figure] = row | {
                "hint": hints.get(figure),
                "also_fits": also.get(figure),
                "unit": unit,
            }
    columns = [*_KEYS, "printed", "computed", "verdict", "hint", "also_fits", "measurand", "unit"]
    return frame([rows[figure] for figure in study.published], columns)
