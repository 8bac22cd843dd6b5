"""The keywords that the figures share: `order`, `levels` and `measurands`, and their checks."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pandas as pd

from kclib.errors import InputError, listing, suggestion
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical

Order = Literal["rising", "falling", "alphabetical"] | Sequence[str]
Levels = float | Iterable[float] | None
Measurands = str | Iterable[str] | None


def _as_list(choice: Any) -> list[Any]:
    """One or several choices as a list. An empty list counts as one choice, which is unknown."""
    if isinstance(choice, str) or not isinstance(choice, Iterable):
        return [choice]
    return list(choice) or [choice]


def _checked_levels(evaluation: Evaluation, levels: Levels) -> list[float]:
    known = sorted(evaluation.results.level.dropna().unique())
    wanted = _as_list(levels)
    for level in wanted:
        if not isinstance(level, numbers.Real) or level not in known:
            advice = "These results have no levels."
            if known:
                advice = f"Choose from the numbers {listing(f'{each:.12g}' for each in known)}."
            raise InputError(f"levels: there is no level {level!r}. {advice}")
    return wanted


def _checked_measurands(evaluation: Evaluation, measurands: Measurands) -> list[str]:
    known = list(evaluation.results.measurand.dropna().unique())
    wanted = _as_list(measurands)
    for name in wanted:
        if name not in known:
            advice = (
                suggestion(str(name), known) if known else "These results have no named measurands."
            )
            raise InputError(f'measurands: there is no measurand "{name}". {advice}')
    return wanted


def chosen(
    evaluation: Evaluation, table: pd.DataFrame, levels: Levels, measurands: Measurands
) -> pd.DataFrame:
    """The rows of a table at these levels and for these measurands. None chooses all."""
    if levels is not None:
        table = table[table.level.isin(_checked_levels(evaluation, levels))]
    if measurands is not None:
        table = table[table.measurand.isin(_checked_measurands(evaluation, measurands))]
    return table


def order_words(order: Order, evaluation: Evaluation, quantity: str = "value") -> str:
    """The words for an order in a caption, such as "in order of increasing value".

    A list may name only laboratories that have results.
    """
    if order == "alphabetical":
        return "in alphabetical order"
    if isinstance(order, str):
        direction = "increasing" if order == "rising" else "decreasing"
        return f"in order of {direction} {quantity}"
    labs = sorted(set(evaluation.results.lab), key=alphabetical)
    for lab in order:
        if lab not in labs:
            raise InputError(f'order: there is no laboratory "{lab}". {suggestion(str(lab), labs)}')
    return "in the order that the author chose"


def sort_key(order: Order, lab: str, value: float) -> tuple[Any, ...]:
    """The key that sorts a laboratory. Those that a list omits follow it, by increasing value."""
    if not isinstance(order, str):
        listed = list(order)
        rank = listed.index(lab) if lab in listed else len(listed)
        return rank, value
    if order == "alphabetical":
        return alphabetical(lab), value
    if order == "rising":
        return (value,)
    return (-value,)
