"""An edited DataFrame of results, as the rows that would be typed in a file.

A cell that was not changed keeps its reported digits.
"""

import difflib
import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import Stored, clean
from kclib.read.study.results_frame import COLUMNS, Record, record_of
from kclib.read.table.numbers import last_place
from kclib.study import Result

# Columns that the analyst may add, although `results_frame` never has them.
FLAG_COLUMNS = ("include", "exclude", "nominated")
_KNOWN_COLUMNS = (*COLUMNS, *FLAG_COLUMNS)
_UNCERTAINTY_COLUMNS = ("u", "U", "k")
# A name that an analyst may give to a column by mistake, with the name that was meant.
_MISTAKEN_NAMES = {
    "state": "status",
    "use": "include",
    "used": "include",
    "comment": "note",
    "remark": "note",
    "uncertainty": "u",
}
# Nobody types this many digits, so a number that has them was calculated.
_DIGITS_OF_CALCULATED = 13


class EditedRow(NamedTuple):
    """One row of the edited frame."""

    number: int
    texts: dict[str, str]  # by heading
    original: Result | None  # the result before the edit, or None for a new row


def edited_rows(frame: pd.DataFrame, originals: Sequence[Result], place: str) -> list[EditedRow]:
    """The rows of the frame as texts. `place` names the frame in messages."""
    columns = _known_columns(frame, place)
    all_cells = frame[columns].astype(object).to_numpy().tolist()
    results_by_name: dict[object, list[Result]] = {}
    for result in originals:
        results_by_name.setdefault((result.lab, result.measurand, result.level), []).append(result)
    faults = Faults()
    rows = []
    for number, cells in zip(_row_numbers(frame), all_cells, strict=True):
        record = _record(columns, cells)
        name = (record.get("lab"), record.get("measurand"), record.get("level"))
        at_same_number = originals[number] if 0 <= number < len(originals) else None
        original = _original(record, results_by_name.get(name, []), at_same_number)
        with faults.at(f"{place}, row {number} ({record.get('lab', '')})"):
            rows.append(EditedRow(number, _texts(record, original, columns), original))
    faults.check()
    _keep_information_rows(rows)
    return rows


def _row_numbers(frame: pd.DataFrame) -> list[int]:
    """The frame's index if it has whole numbers, or else the positions of the rows."""
    if pd.api.types.is_integer_dtype(frame.index) and not frame.index.hasnans:
        return [int(label) for label in frame.index]
    return list(range(len(frame)))


def _known_columns(frame: pd.DataFrame, place: str) -> list[str]:
    """The columns that kclib reads.

    Other columns are the analyst's own calculations, unless they seem to be meant for kclib.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{place}: a {type(frame).__name__} was given. Give the whole DataFrame, in the form "
            "that Study.results returns."
        )
    faults = Faults()
    names = [str(name) for name in frame.columns]
    known = [name for name in names if name in _KNOWN_COLUMNS]
    for name in names:
        meant = _column_meant(name)
        if name == "U_reference" or meant.startswith("u_rel"):
            faults.add(
                place,
                f"the column {quoted(name)} cannot be used here. Give the standard uncertainty u "
                "or u_reference, in the unit of the value.",
            )
        elif meant and name not in known:
            faults.add(place, f"there is no column {quoted(name)}. Did you mean {quoted(meant)}?")
    for name in sorted(set(known)):
        if known.count(name) > 1:
            faults.add(place, f"there are two columns {quoted(name)}. Keep only one of them.")
    for name in ("lab", "value", "U" if "U" in known else "u"):
        if name not in known:
            remedy = (
                "Undo set_index with reset_index."
                if name in frame.index.names
                else "Do not drop it."
            )
            faults.add(place, f"the column {name} is missing. {remedy}")
    if not len(frame):
        faults.add(place, "there are no rows left. Keep at least one result.")
    faults.check()
    return known


def _column_meant(name: str) -> str:
    """The column that this name resembles, or an empty text."""
    candidates = [*_KNOWN_COLUMNS, "u_rel", "u_rel / %"]
    similar = difflib.get_close_matches(name.lower(), candidates, n=1, cutoff=0.85)
    return similar[0] if similar else _MISTAKEN_NAMES.get(name.lower(), "")


def _record(columns: list[str], cells: list[Any]) -> Record:
    """The cells of a row that are not empty, each as a float or a text."""
    plain_cells = zip(columns, map(_plain, cells), strict=True)
    return {name: cell for name, cell in plain_cells if cell != ""}


def _plain(cell: Any) -> float | str:
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    return float(cell) if isinstance(cell, Real) else clean(str(cell))


def _original(
    record: Record, same_name: list[Result], at_same_number: Result | None
) -> Result | None:
    """The result that a row was before the edit.

    The laboratory, measurand and level find the result even if the frame has a new index.
    The row's number finds the result even if the laboratory was renamed.
    """
    if same_name:
        return max(same_name, key=lambda result: _unchanged_cells(record, result))
    if at_same_number and _unchanged_cells(record, at_same_number):
        return at_same_number
    return None


def _unchanged_cells(record: Record, result: Result) -> int:
    """The number of identifying cells in which the row agrees with the result."""
    before = record_of(result)
    names = [name for name in ("value", "u", "U", "method", "year") if name in before]
    return sum(record.get(name) == before[name] for name in names)


def _texts(record: Record, original: Result | None, columns: list[str]) -> dict[str, str]:
    """The cells of one row as texts, by heading."""
    before = record_of(original) if original else {}
    if original:
        _refuse_filled_zeros(record, original)
    changed = {
        name
        for name in _UNCERTAINTY_COLUMNS
        if name in columns and record.get(name) != before.get(name)
    }
    texts = _uncertainty_texts(record, original, changed)
    for name, cell in record.items():
        if name in _UNCERTAINTY_COLUMNS:
            continue
        reported = getattr(original, name, None)
        if not isinstance(cell, float):
            texts[name] = cell
        elif cell == before.get(name) and isinstance(reported, Decimal):
            texts[name] = Stored(reported)
        elif cell == before.get(name):
            texts[name] = Stored(repr(cell).removesuffix(".0"))
        elif name in ("value", "corrected", "reference"):
            scale = _smallest_uncertainty(record) or cell
            texts[name] = _as_typed(cell, scale, reported or getattr(original, "value", None))
        elif name == "u_reference":
            texts[name] = _as_typed(cell)
        else:
            texts[name] = Stored(f"{cell:.15g}")
    # Every row of the frame has a status, which must not contradict a column include or exclude.
    is_left_out = texts.get("include") in ("no", "0") or texts.get("exclude") in ("yes", "1")
    if is_left_out and texts.get("status") == "included":
        del texts["status"]
    return texts


def _refuse_filled_zeros(record: Record, original: Result) -> None:
    """Refuse a zero in a cell that was empty, if the result itself is far from zero."""
    is_far_from_zero = abs(original.value) > 10 * (original.u or 0)
    for name in ("level", "corrected"):
        if is_far_from_zero and getattr(original, name) is None and record.get(name) == 0:
            raise InputError(
                f"{name} was empty and is now 0. Perhaps fillna(0) filled it. Leave the cell empty."
            )


def _smallest_uncertainty(record: Record) -> float | None:
    """The smaller of u and U, if the row has a usable one."""
    cells = [record.get("u"), record.get("U")]
    usable = [cell for cell in cells if isinstance(cell, float) and 0 < cell < math.inf]
    return min(usable, default=None)


def _uncertainty_texts(
    record: Record, original: Result | None, changed: set[str]
) -> dict[str, str]:
    """The cells of the uncertainty. The frame has both u and U, and the changed one is used."""
    if original and not changed:
        # An uncertainty in % would follow a changed value, but the frame's u has not changed.
        is_rescaled = original.percent and record.get("value") != float(original.value)
        if not is_rescaled:
            return _reported_uncertainty(original)
    u = record.get("u")
    expanded = record.get("U")
    k = record.get("k")
    k_times_u = u * k if isinstance(u, float) and isinstance(k, float) else None
    if expanded is None or ("u" in changed and "U" not in changed):
        if u is None:
            return {}
        if expanded is None or k_times_u is None or not math.isfinite(k_times_u):
            return {"u": _as_typed(u)}
        return {"U": _as_typed(k_times_u), "k": _as_typed(k)}
    if k is None:
        raise InputError("U is given without a coverage factor. Give k too, or give u alone.")
    if "u" in changed and k_times_u and _differ(k_times_u, expanded):
        raise InputError(
            f"u = {u:g} is not U/k = {expanded:g}/{k:g}. Change only one of u and U, or leave one "
            "of them empty."
        )
    if original and not original.percent and "U" not in changed:
        return {"U": Stored(original.uncertainty), "k": _as_typed(k)}
    return {"U": _as_typed(expanded), "k": _as_typed(k)}


def _differ(number: float, cell: Any) -> bool:
    """Whether the cell is a number that differs from `number` by more than 1 %."""
    return isinstance(cell, float) and abs(number - cell) > 0.01 * abs(number)


def _reported_uncertainty(result: Result) -> dict[str, str]:
    """The cells of the uncertainty as the laboratory reported it."""
    if result.uncertainty is None:
        return {}
    symbol = "U" if result.k else "u"
    heading = f"{symbol}_rel / %" if result.percent else symbol
    return {heading: Stored(result.uncertainty), "k": Stored(result.k or "")}


def _as_typed(cell: Any, scale: float | None = None, reported: Decimal | None = None) -> str:
    """A number as it would be typed, with at least the decimal places of `reported`.

    A calculated number ends three places after the first digit of `scale`, or of itself.
    """
    if not isinstance(cell, float) or not math.isfinite(cell):
        return str(cell)
    number = Decimal(repr(cell)).normalize()
    if _is_calculated(number):
        # Fifteen digits remove the noise of binary arithmetic, as in 0.1 + 0.2.
        number = Decimal(f"{cell:.15g}").normalize()
        final_place = Decimal(scale or cell).adjusted() - 3
        if reported is not None:
            final_place = min(final_place, last_place(reported))
        if _is_calculated(number) and last_place(number) < final_place:
            number = round(number, -final_place).normalize()
    if abs(number.adjusted()) >= 30:
        return Stored(number)
    # The final zeros of 9.3220 are kept, and so are the zeros of 1200.
    decimals = max(0, -last_place(number))
    if reported is not None:
        decimals = max(decimals, -last_place(reported))
    return Stored(f"{number:.{decimals}f}")


def _is_calculated(number: Decimal) -> bool:
    return len(number.as_tuple().digits) >= _DIGITS_OF_CALCULATED


def _keep_information_rows(rows: list[EditedRow]) -> None:
    """Give a result for information its status back, if all rows of its laboratory were excluded.

    Otherwise that result could get the laboratory's degree of equivalence.
    """
    excluded = [
        (texts, original)
        for _, texts, original in rows
        if original and texts.get("status") == "excluded"
    ]
    with_d = {
        (original.lab, original.measurand, original.level)
        for _, original in excluded
        if original.status != "information"
    }
    for texts, original in excluded:
        name = (original.lab, original.measurand, original.level)
        if original.status == "information" and name in with_d:
            texts["status"] = "information"
