"""The results of a comparison on the screen, under the column names that an analyst edits."""

from decimal import Decimal

import pandas as pd

from kclib.document import rounding
from kclib.document.blocks import Table
from kclib.show.comparison.results import standard_uncertainty
from kclib.study import Result, Study

_TYPED_AS_DECIMALS = ("value", "k", "corrected", "reference", "u_reference")
_PLAIN_NUMBERS = ("level", "measured_at", "dof", "year")


def results_listing(study: Study, comparison: str) -> Table:
    """List the results of a comparison as kclib has read them, to check them on the screen.

    Unlike the DataFrame of `Study.results`, the list shows every row and every reported digit. It
    leaves out the columns that are empty.

    Parameters
    ----------
    study : Study
        The study, from `kclib.read_study` or from `Study.with_results`.
    comparison : str
        The id of the comparison.

    Returns
    -------
    Table
        One row for each result. The headings are the names of the columns of `Study.results`.
    """
    frame = study.results(comparison)
    typed = pd.DataFrame(map(_typed_numbers, study.comparison(comparison).results), dtype=object)
    frame = frame.assign(**typed[typed.columns.intersection(frame.columns)])
    is_empty = (frame.isna() | frame.eq("")).all()
    frame = frame.loc[:, ~is_empty]

    formats = {name: rounding.plain for name in _PLAIN_NUMBERS if name in frame}
    return Table.from_frame(frame, formats=formats)


def _typed_numbers(result: Result) -> dict[str, Decimal | None]:
    """The numbers of a result as decimals, with its uncertainties in the unit of its value."""
    numbers = {name: getattr(result, name) for name in _TYPED_AS_DECIMALS}
    uncertainties = {
        "u": standard_uncertainty(result),
        "U": result.uncertainty if result.k else None,
    }
    for name, uncertainty in uncertainties.items():
        if uncertainty is not None and result.percent:
            numbers[name] = uncertainty * abs(result.value) / 100
        else:
            numbers[name] = uncertainty
    return numbers
