"""Results as a DataFrame, and an edited DataFrame as the cells of a results table."""

import difflib
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import Row, Stored, clean
from kclib.read.table.numbers import last_place
from kclib.study import Result

_COLUMNS = (
    *("measurand", "lab", "level", "value", "u", "U", "k", "unit", "dof", "status", "method", "year"),
    *("corrected", "measured_at", "reference", "u_reference", "note"),
)
_ALWAYS = ("lab", "level", "value", "u", "status")
_TEXTS = ("measurand", "lab", "unit", "status", "method", "note")
_FLAGS = ("include", "exclude", "nominated")
_RELATIVE = ("u_rel / %", "U_rel / %")
_MISTAKEN = {"status": ("state",), "include": ("use", "used"), "note": ("comment", "remark"), "u": ("uncertainty",)}
HEADINGS = (*_COLUMNS, *_FLAGS, *_RELATIVE)
_CALCULATED = 13  # nobody types this many digits

Record = dict[str, Any]  # the filled cells of one row


def frame_of(results: Sequence[Result], units: Mapping[str | None, str]) -> pd.DataFrame:
    records = [_record(result) for result in results]
    for record, result in zip(records, results, strict=True):
        if result.measurand and units[result.measurand]:
            record["unit"] = units[result.measurand]
    columns = {}
    for name in _COLUMNS:
        cells = [record.get(name) for record in records]
        if name in _TEXTS:
            column = pd.Series([text or "" for text in cells], dtype=str)
        else:
            column = pd.Series(cells, dtype="Int64" if name == "year" else float)
        if name in _ALWAYS or any(name in record for record in records):
            columns[name] = column
    return pd.DataFrame(columns)


def _record(result: Result) -> Record:
    record = {name: getattr(result, name, None) for name in _COLUMNS}
    if result.uncertainty is not None and result.k:
        record["U"] = result.uncertainty * abs(result.value) / 100 if result.percent else result.uncertainty
    filled = {name: cell for name, cell in record.items() if cell not in (None, "")}
    return {name: float(cell) if isinstance(cell, Decimal) else cell for name, cell in filled.items()}


def rows_of(frame: pd.DataFrame, originals: Sequence[Result], place: str) -> list[tuple[Row, Result | None]]:
    """Each row as cells under HEADINGS, with the result that it came from. What is unchanged keeps its digits."""
    columns = _known_columns(frame, place)
    is_numbered = pd.api.types.is_integer_dtype(frame.index) and not frame.index.hasnans
    numbers = [int(label) for label in frame.index] if is_numbered else list(range(len(frame)))
    by_place: dict[object, list[Result]] = {}
    for result in originals:
        by_place.setdefault((result.lab, result.measurand, result.level), []).append(result)
    faults, rows = Faults(), []
    for number, cells in zip(numbers, frame[columns].astype(object).to_numpy().tolist(), strict=True):
        record = {name: plain for name, cell in zip(columns, cells, strict=True) if (plain := _plain(cell)) != ""}
        # A row's label finds its result again after a change of name, and its name does so after a new index.
        labelled = list(originals[number : number + 1]) if number >= 0 else []
        namesakes = by_place.get((record.get("lab"), record.get("measurand"), record.get("level")))
        original = _nearest(record, namesakes or labelled, is_namesake=bool(namesakes))
        with faults.at(f"{place}, row {number} ({record.get('lab', '')})"):
            texts = _texts(record, original, columns)
            rows.append(((number, [texts.get(name, "") for name in HEADINGS]), original))
    faults.check()
    return rows


def _known_columns(frame: pd.DataFrame, place: str) -> list[str]:
    """Other columns are the analyst's own workings, unless they seem meant for kclib."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{place}: a {type(frame).__name__} was given. Give the whole DataFrame, as results() does.")
    faults, names = Faults(), [str(name) for name in frame.columns]
    known = [name for name in names if name in (*_COLUMNS, *_FLAGS)]
    for name in names:
        near = difflib.get_close_matches(name.lower(), [*_COLUMNS, *_FLAGS, "u_rel", "u_rel / %"], n=1, cutoff=0.85)
        near = near or [meant for meant, others in _MISTAKEN.items() if name.lower() in others]
        if name == "U_reference" or (near and near[0].startswith("u_rel")):
            faults.add(place, f"there is no column {quoted(name)} here. Give u or u_reference, in the value's unit.")
        elif name not in known and near:
            faults.add(place, f"there is no column {quoted(name)}. Did you mean {quoted(near[0])}?")
    for name in sorted({name for name in known if known.count(name) > 1}):
        faults.add(place, f"there are two columns {quoted(name)}. Keep one.")
    missing = [name for name in ("lab", "value") if name not in known]
    if missing or not {"u", "U"} & set(known):
        remedy = "Undo set_index with reset_index." if set(missing) & set(frame.index.names) else "Keep it."
        for name in missing or ["u"]:
            faults.add(place, f"the column {name} is missing. {remedy}")
    if not len(frame):
        faults.add(place, "there are no rows left. Keep at least one result.")
    faults.check()
    return known


def _plain(cell: Any) -> float | str:
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    return float(cell) if isinstance(cell, Real) else clean(str(cell))


def _nearest(record: Record, results: list[Result], *, is_namesake: bool) -> Result | None:
    def likeness(result: Result) -> int:
        before = _record(result)
        return sum(record.get(name) == before[name] for name in ("value", "u", "U", "method", "year") if name in before)

    nearest = max(results, key=likeness, default=None)
    return nearest if nearest and (is_namesake or likeness(nearest)) else None


def _texts(record: Record, original: Result | None, columns: list[str]) -> dict[str, str]:
    before = _record(original) if original else {}
    for name in ("level", "corrected"):
        if original and name not in before and record.get(name) == 0 and abs(original.value) > 10 * (original.u or 0):
            raise InputError(f"{name} was empty and is now 0, as after fillna(0). Leave it empty.")
    texts = _uncertainty(record, original, columns)
    sizes = [size for size in (record.get("u"), record.get("U")) if isinstance(size, float) and 0 < size < math.inf]
    for name, cell in record.items():
        if name in ("u", "U", "k"):
            continue
        if name in ("value", "corrected", "reference", "u_reference"):
            reported = getattr(original, name, None)
            if cell == before.get(name):
                texts[name] = Stored(reported)
            elif name == "u_reference":
                texts[name] = _digits(cell, cell)
            else:
                texts[name] = _digits(cell, min(sizes, default=cell), reported or getattr(original, "value", None))
        elif isinstance(cell, float):
            texts[name] = Stored(repr(cell).removesuffix(".0") if cell == before.get(name) else f"{cell:.15g}")
        else:
            texts[name] = cell
    # Every row of the frame has a status, which must not stand in the way of a column include or exclude.
    is_left_out = texts.get("include") in ("no", "0") or texts.get("exclude") in ("yes", "1")
    if is_left_out and texts.get("status") == "included":
        del texts["status"]
    return texts


def _uncertainty(record: Record, original: Result | None, columns: list[str]) -> dict[str, str]:
    """The frame has u beside U and k. Whichever was changed is the one that holds."""
    before = _record(original) if original else {}
    changed = {name for name in ("u", "U", "k") if name in columns and record.get(name) != before.get(name)}
    u, expanded, k = (record.get(name) for name in ("u", "U", "k"))
    if original and not changed and not (original.percent and record.get("value") != before["value"]):
        if original.uncertainty is None:
            return {}
        name = "U" if original.k else "u"
        heading = f"{name}_rel / %" if original.percent else name
        return {heading: Stored(original.uncertainty), "k": Stored(original.k or "")}
    if expanded is None or ("u" in changed and "U" not in changed):
        if u is None:
            return {}
        if expanded is None or not isinstance(u, float) or not isinstance(k, float) or not math.isfinite(u * k):
            return {"u": _digits(u, u)}
        return {"U": _digits(u * k, u * k), "k": _digits(k, k)}
    if k is None:
        raise InputError("U is given without a coverage factor. Give k too, or give u alone.")
    product = u * k if isinstance(u, float) and isinstance(k, float) else None
    if "u" in changed and product and isinstance(expanded, float) and abs(product - expanded) > 0.01 * abs(product):
        raise InputError(f"u = {u:g} is not U/k = {expanded:g}/{k:g}. Change only one of u and U, or leave one empty.")
    if original and not original.percent and "U" not in changed:
        return {"U": Stored(original.uncertainty), "k": _digits(k, k)}
    return {"U": _digits(expanded, expanded), "k": _digits(k, k)}


def _digits(cell: Any, scale: Any, reported: Decimal | None = None) -> str:
    """A number as it would be typed. A calculated one ends three places after the first digit of `scale`."""
    if not isinstance(cell, float) or not math.isfinite(cell):
        return str(cell)
    number = Decimal(repr(cell)).normalize()
    if len(number.as_tuple().digits) >= _CALCULATED:
        plain = Decimal(f"{cell:.15g}").normalize()
        place = Decimal(scale).adjusted() - 3
        if reported is not None:
            place = min(place, last_place(reported))
        is_short = len(plain.as_tuple().digits) < _CALCULATED
        number = plain if is_short or place <= last_place(plain) else round(plain, -place).normalize()
    # The zeros of 9.3220 are kept, as are those of 1200.
    place = min(0, last_place(number), 0 if reported is None else last_place(reported))
    return Stored(f"{number:.{-place}f}" if abs(number.adjusted()) < 30 else number)
