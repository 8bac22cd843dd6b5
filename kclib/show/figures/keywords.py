"""The keywords that figures share, each checked with a message for the analyst."""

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


def _listed(choice: Any) -> list[Any]:
    return (
        list(choice) if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]
    )


def chosen(
    evaluation: Evaluation, table: pd.DataFrame, levels: Levels, measurands: Measurands
) -> pd.DataFrame:
    """The rows of a table at these levels and for these measurands. None is all of them."""
    present = evaluation.results
    if levels is not None:
        known = sorted(present.level.dropna().unique())
        for level in _listed(levels) or [levels]:
            if not isinstance(level, numbers.Real) or level not in known:
                have = f"Choose from the numbers {listing(f'{each:.12g}' for each in known)}."
                raise InputError(
                    f"levels: there is no level {level!r}. {have if known else 'These results have none.'}"
                )
        table = table[table.level.isin(_listed(levels))]
    if measurands is not None:
        names = list(present.measurand.dropna().unique())
        for name in _listed(measurands) or [measurands]:
            if name not in names:
                advice = suggestion(str(name), names) if names else "These results name none."
                raise InputError(f'measurands: there is no measurand "{name}". {advice}')
        table = table[table.measurand.isin(_listed(measurands))]
    return table


def order_words(order: Order, evaluation: Evaluation) -> str:
    """The words for an order, such as "in rising order". A list must name only laboratories that have results."""
    if isinstance(order, str):
        return f"in {order} order"
    labs = sorted(set(evaluation.results.lab), key=alphabetical)
    for lab in order:
        if lab not in labs:
            raise InputError(f'order: there is no laboratory "{lab}". {suggestion(str(lab), labs)}')
    return "in the order chosen"


def sort_key(order: Order, lab: str, value: float) -> tuple[Any, ...]:
    """Laboratories that a list leaves out follow it in rising order."""
    if not isinstance(order, str):
        names = list(order)
        return (names.index(lab) if lab in names else len(names)), value
    if order == "alphabetical":
        return alphabetical(lab), value
    return (value if order == "rising" else -value,)
