"""The verdict on each printed figure, and the possible cause where a figure differs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from kclib.auditing.basis import Basis
from kclib.auditing.digits import half_unit, printed_place
from kclib.auditing.recompute import study_for
from kclib.auditing.rounding import Search, Slopes
from kclib.auditing.slips import under_simple_slips
from kclib.errors import InputError
from kclib.evaluation.stage import Row
from kclib.evaluation.tables import frame
from kclib.method import Method
from kclib.stats.arrays import Array
from kclib.study import Published, Study

_Item = TypeVar("_Item")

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
_COLUMNS = [*_KEYS, "printed", "computed", "verdict", "hint", "also_fits", "measurand", "unit"]


def _grouped(
    items: Iterable[_Item], key: Callable[[_Item], Hashable]
) -> dict[Hashable, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _subject(figure: Published) -> Hashable:
    """The reference value, laboratory or pair that a figure belongs to, within one level."""
    return figure.lab, figure.versus, figure.versus_comparison


def _unchecked_row(figure: Published) -> Row:
    """The row of the audit table for a figure that has not been computed."""
    row = {key: getattr(figure, key) for key in (*_KEYS, "measurand")}
    row["printed"] = f"{figure.printed:f}"
    return row | {"computed": np.nan, "verdict": "not checked", "unit": ""}


class Group:
    """The printed figures that share a comparison, a measurand, an estimator and a level."""

    def __init__(self, basis: Basis, figures: Sequence[Published]) -> None:
        self.basis = basis
        self.figures = figures
        self.computed: Array = np.array([basis.recomputed.value(figure) for figure in figures])
        self.by_subject = _grouped(figures, _subject)

    @cached_property
    def rounding(self) -> Search | Slopes:
        """How far the rounding of the inputs can move these figures."""
        study = self.basis.recomputed.study
        if self.basis.slow_estimators:
            return Slopes(study, self.figures, self.computed)
        return Search(study, self.figures)


class Finding:
    """What the audit finds about the figure with index k of a group."""

    def __init__(self, group: Group, k: int) -> None:
        self.group = group
        self.k = k
        self.figure = group.figures[k]
        self.printed = float(self.figure.printed)
        self.computed = float(group.computed[k])

        row = group.basis.recomputed.row(self.figure)
        u = row["u_x"] if self.figure.quantity == "x" else row["u"]
        place = printed_place(self.figure, group.by_subject[_subject(self.figure)], float(u))
        # A little more than half a unit, so that both neighbours of a tie agree.
        self._half_unit = float(half_unit(place)) * (1 + 1e-6)

    @cached_property
    def _tolerance(self) -> float:
        return self._half_unit + self.group.basis.noise(self.figure)

    @cached_property
    def verdict(self) -> str:
        """One of "agrees", "rounding" and "differs"."""
        difference = abs(self.printed - self.computed)
        # The first test spares most figures the simulations that the second test needs.
        if difference <= self._half_unit or difference <= self._tolerance:
            return "agrees"
        if self.group.rounding.reaches(self.k, self.printed, self._tolerance):
            return "rounding"
        return "differs"

    @cached_property
    def under_slips(self) -> dict[str, float]:
        """The value of the figure under each slip that could affect it."""
        values = under_simple_slips(self.figure, self.group.basis.recomputed)
        for slip, evaluation in self.group.basis.under_slips.items():
            with suppress(InputError):  # under that slip there is no such figure
                values[slip] = evaluation.value(self.figure)
        return values

    @cached_property
    def fitting_slips(self) -> list[str]:
        """The slips that would give the printed figure."""
        tolerance = self._tolerance
        if self.verdict == "differs":
            tolerance += self.group.rounding.width[self.k] / 2
        return [
            slip
            for slip, value in self.under_slips.items()
            if abs(self.printed - value) <= tolerance
        ]

    def row(self) -> Row:
        """The row of the audit table, without its possible causes."""
        row = _unchecked_row(self.figure)
        row["computed"] = self.computed
        row["verdict"] = self.verdict
        row["unit"] = self.group.basis.recomputed.unit(self.figure)
        return row


def _also_fits(table: Sequence[Finding]) -> dict[Published, str]:
    """A slip under which all of a table's figures with the verdict "rounding" would agree.

    It takes at least three such figures, since fewer could fit by chance.
    """
    within_rounding = [finding for finding in table if finding.verdict == "rounding"]
    if len(within_rounding) < 3:
        return {}
    for slip in within_rounding[0].fitting_slips:
        if all(slip in finding.fitting_slips for finding in within_rounding):
            return {finding.figure: slip for finding in within_rounding}
    return {}


def _hints(table: Sequence[Finding]) -> dict[Published, str]:
    """The possible cause of each figure that differs in one printed table."""
    differing = [finding for finding in table if finding.verdict == "differs"]
    quantities = {finding.figure.quantity for finding in differing}
    alike = [finding for finding in table if finding.figure.quantity in quantities]

    def support(slip: str) -> tuple[int, int]:
        """How many differences a slip explains, and how many figures of their kind it fits."""
        explained = sum(slip in finding.fitting_slips for finding in differing)
        fitted = sum(slip in finding.fitting_slips for finding in alike)
        return explained, fitted

    hints = {}
    for finding in differing:
        if finding.fitting_slips:
            hints[finding.figure] = max(finding.fitting_slips, key=support)
    if not hints:
        return hints

    # Where one slip explains most of a table, another slip that fits is probably chance.
    best = max(hints.values(), key=support)
    explained = [finding for finding in differing if best in finding.fitting_slips]
    if len(differing) > 2 and 2 * len(explained) > len(differing):
        return {finding.figure: best for finding in explained}
    return hints


def _findings(study: Study) -> Iterator[Finding]:
    """A finding for each printed figure that the study's files suffice to compute.

    Figures share their evaluations wherever they can.
    """
    by_basis = _grouped(study.published, lambda f: (f.comparison, f.measurand, f.estimator))
    for figures in by_basis.values():
        if figures[0].comparison in Method().unevaluated(study_for(study, figures[0])):
            continue
        basis = Basis(study, figures[0])
        for at_one_level in _grouped(figures, lambda figure: figure.level).values():
            group = Group(basis, at_one_level)
            for k in range(len(at_one_level)):
                yield Finding(group, k)


def audit(study: Study) -> pd.DataFrame:
    """Check the figures that a report prints, by computing them again from its results.

    Parameters
    ----------
    study : Study
        A study whose folder has a file published.csv, which lists the printed figures.

    Returns
    -------
    pandas.DataFrame
        The rows of published.csv, with these further columns:

        - `computed`: the value that kclib finds, in the `unit` of the row.
        - `verdict`: "agrees", "rounding" (the rounding of the inputs can explain the
          difference) or "differs". It is "not checked" if only a notebook defines the reference
          value of that comparison.
        - `hint`: a common slip that would explain a figure that differs.
        - `also_fits`: a slip that would make all "rounding" figures of one table agree.

    Raises
    ------
    InputError
        If the study has no printed figures, or a row names a figure that does not exist.

    Examples
    --------
    The mean of these three results is 10.20, but the report printed 10.50.

    >>> import pathlib, tempfile
    >>> import kclib
    >>> settings = '''
    ... format = 1
    ... title = "Example"
    ... quantity = "mass"
    ... [[comparison]]
    ... id = "K1"
    ... results = "results.csv"
    ... estimator = "mean"
    ... '''
    >>> files = {
    ...     "study.toml": settings,
    ...     "results.csv": "lab,value,u\\nA,10.10,0.10\\nB,10.20,0.10\\nC,10.30,0.10",
    ...     "published.csv": "comparison,lab,quantity,printed\\nK1,,value,10.50\\nK1,A,d,-0.10",
    ... }
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name, text in files.items():
    ...         _ = pathlib.Path(folder, name).write_text(text)
    ...     study = kclib.read_study(folder)
    >>> kclib.audit(study)[["quantity", "printed", "computed", "verdict"]]
      quantity printed  computed  verdict
    0    value   10.50      10.2  differs
    1        d   -0.10      -0.1   agrees
    """
    if not study.published:
        raise InputError(
            f"{study.name} has no printed figures to audit. "
            "List them in the file published.csv, in the folder of the study."
        )
    rows = {figure: _unchecked_row(figure) for figure in study.published}
    for table in _grouped(_findings(study), lambda finding: finding.figure.source).values():
        hints = _hints(table)
        also_fits = _also_fits(table)
        for finding in table:
            figure = finding.figure
            causes = {"hint": hints.get(figure), "also_fits": also_fits.get(figure)}
            rows[figure] = finding.row() | causes
    return frame([rows[figure] for figure in study.published], _COLUMNS)
