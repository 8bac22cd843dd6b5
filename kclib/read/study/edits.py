"""A comparison's results, out to a DataFrame and back."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.cells import Grid, Stored, clean, fold
from kclib.read.files.opening import File
from kclib.read.study.consistency import structure_faults
from kclib.read.study.shared_units import units_of, with_units
from kclib.read.table.context import Context
from kclib.read.table.doubts.slips import table_slips
from kclib.read.table.layout.blocks import Block, Layout
from kclib.read.table.layout.heading import Column, Role, parse_heading
from kclib.read.table.layout.heading_rows import Header
from kclib.read.table.numbers import last_place
from kclib.read.table.results.all_rows import Table, read_rows
from kclib.study import Comparison, Result, Study

_COLUMNS = (
    *(
        "measurand",
        "lab",
        "level",
        "value",
        "u",
        "U",
        "k",
        "unit",
        "dof",
        "status",
        "method",
        "year",
    ),
    *("corrected", "measured_at", "reference", "u_reference", "note"),
)
_ALWAYS = ("lab", "level", "value", "u", "status")
_TEXTS = ("measurand", "lab", "unit", "status", "method", "note")
_FLAGS = ("include", "exclude", "nominated")
_MISTAKEN = {
    "status": ("state",),
    "include": ("use", "used"),
    "note": ("comment", "remark"),
    "u": ("uncertainty",),
}
_HEADINGS = (*_COLUMNS, *_FLAGS, "u_rel / %", "U_rel / %")
_CALCULATED = 13  # nobody types this many digits

Record = dict[str, Any]  # the filled cells of one row
Edited = tuple[
    int, dict[str, str], Result | None
]  # a row's number, its texts by heading, and the result that it was


def results_frame(comparison: Comparison) -> pd.DataFrame:
    units = {name: {"unit": unit} for name, unit in units_of(comparison).items() if name and unit}
    records = [
        _record(result) | units.get(result.measurand or "", {}) for result in comparison.results
    ]
    names = [
        name for name in _COLUMNS if name in _ALWAYS or any(name in record for record in records)
    ]
    kinds = {
        name: str if name in _TEXTS else "Int64" if name == "year" else float for name in names
    }
    return pd.DataFrame(
        [dict.fromkeys(_TEXTS, "") | record for record in records], columns=names
    ).astype(kinds)


def _record(result: Result) -> Record:
    record = {name: getattr(result, name, None) for name in _COLUMNS}
    if result.uncertainty is not None and result.k:
        record["U"] = (
            result.uncertainty * abs(result.value) / 100 if result.percent else result.uncertainty
        )
    filled = {name: cell for name, cell in record.items() if cell not in (None, "")}
    return {
        name: float(cell) if isinstance(cell, Decimal) else cell for name, cell in filled.items()
    }


def with_results(study: Study, id: str, frame: pd.DataFrame) -> Study:
    comparison, place = study.comparison(id), f"The edited results of {id}"
    if isinstance(frame, pd.DataFrame) and frame.equals(results_frame(comparison)):
        return study
    read = _read(study, comparison, _rows(frame, comparison.results, place), place)
    if read.results == comparison.results:
        return study
    on_file = study.on_file or study
    first = on_file.comparison(id)
    edited = first if read.results == first.results else _edited(first, read, place)
    changed = replace(
        study, comparisons=tuple(edited if c is comparison else c for c in study.comparisons)
    )
    if all(c == on_file.comparison(c.id) for c in changed.comparisons):
        return replace(changed, on_file=None)
    if not edited.measurands.keys() <= first.measurands.keys():
        changed = with_units(changed)
    faults, known = Faults(), {(c.id, fault) for c, fault in structure_faults(study)}
    for other, fault in structure_faults(changed):
        if (other.id, fault) not in known:
            faults.add(place if other.id == id else f"{place} do not suit {other.id}", fault)
    faults.check()
    return replace(changed, on_file=on_file)


def _read(study: Study, comparison: Comparison, rows: list[Edited], place: str) -> Table:
    """The rows through the reader of files."""
    _keep_second_methods(rows)
    filled = {"lab", "value", "u"} | {name for _, texts, _ in rows for name in texts if texts[name]}
    if comparison.levels != [None]:
        filled.add("level")
    if len(comparison.measurand_names) > 1:
        filled.add("measurand")
    if any(result.reference is not None for result in comparison.results):
        filled |= {"reference", "u_reference"}
    elif filled & {"reference", "u_reference"}:
        raise InputError(
            f'{place}: a reference for each result needs estimator = "assigned" in study.toml, '
            "and the columns reference and u_reference in the file."
        )
    headings = [name for name in _HEADINGS if name in filled]
    columns = [_column(index, name) for index, name in enumerate(headings)]
    uncertainties = [column for column in columns if column.role == "uncertainty"]
    block = Block(
        {column.role: column for column in columns if column not in uncertainties}, uncertainties
    )
    context = Context(
        in_study=True,
        level_unit=study.level_unit,
        aliases={fold(other): name for other, name in study.aliases.items()},
        keys={
            name: getattr(comparison, name)
            for name in ("unit", "estimator", "assigned", "measurands")
        },
        known_measurands=tuple(filter(None, comparison.measurand_names)),
    )
    body = [(number, [texts.get(name, "") for name in headings]) for number, texts, _ in rows]
    grid, header = Grid(File(place, place, b""), body), Header(columns, [], body, [])
    read = read_rows(Layout(grid, header, context, columns, blocks=[block], rows=body))
    # Only the uncertainty in use went through the reader. While that stands, so does the rest of what was typed.
    stated = {
        (number, was.uncertainty, was.k, was.percent): was.stated for number, _, was in rows if was
    }
    found = [
        (n, replace(r, stated=stated.get((n, r.uncertainty, r.k, r.percent))))
        for n, r in read.found
    ]
    return replace(read, found=found)


def _column(index: int, name: str) -> Column:
    column = parse_heading(index, name)
    if column.role == "uncertainty":
        return column
    return Column(
        index,
        name,
        cast(Role, name),
        name,
        kind="standard" if name == "u_reference" else "unstated",
    )


def _keep_second_methods(rows: list[Edited]) -> None:
    """Excluding all rows of a laboratory must not hand its degree of equivalence to a result for information."""
    excluded = [(texts, was) for _, texts, was in rows if was and texts.get("status") == "excluded"]
    with_d = {
        (was.lab, was.measurand, was.level) for _, was in excluded if was.status != "information"
    }
    for texts, was in excluded:
        if was.status == "information" and (was.lab, was.measurand, was.level) in with_d:
            texts["status"] = "information"


def _edited(comparison: Comparison, read: Table, place: str) -> Comparison:
    """The comparison with these results, and without the settings for what has been dropped."""
    # The slips of the file have been warned of already. They are known by their words after the row.
    old = {slip.split(" (", 1)[-1] for slip in table_slips("", list(enumerate(comparison.results)))}
    slips = [
        place + slip for slip in table_slips("", read.found) if slip.split(" (", 1)[-1] not in old
    ]
    warnings = (*comparison.warnings, *(f"{place}, {text}" for text in read.warnings), *slips)
    measurands = {}
    for name in filter(None, read.units):
        own = [result for result in read.results if result.measurand == name]
        measurands[name] = _still_apt(
            {"unit": read.units[name], **comparison.measurands.get(name, {})}, own
        )
    fields = vars(comparison) | {
        "results": read.results,
        "measurands": measurands,
        "warnings": warnings,
    }
    return Comparison(**_still_apt(fields, list(read.results)))


def _still_apt(fields: Mapping[str, Any], results: list[Result]) -> dict[str, Any]:
    labs, levels, kept = (
        {result.lab for result in results},
        {result.level for result in results},
        dict(fields),
    )
    if "assigned" in kept:
        kept["assigned"] = (
            tuple(entry for entry in kept["assigned"] if entry.level in levels) or kept["assigned"]
        )
    if "correlations" in kept:
        kept["correlations"] = tuple(pair for pair in kept["correlations"] if set(pair[:2]) <= labs)
    if "not_in_kcdb" in kept:
        kept["not_in_kcdb"] = tuple(lab for lab in kept["not_in_kcdb"] if lab in labs)
    return kept


def _rows(frame: pd.DataFrame, originals: Sequence[Result], place: str) -> list[Edited]:
    """The rows as they would be typed in a file. What is unchanged keeps its digits."""
    columns = _known_columns(frame, place)
    is_numbered = pd.api.types.is_integer_dtype(frame.index) and not frame.index.hasnans
    numbers = [int(label) for label in frame.index] if is_numbered else list(range(len(frame)))
    by_place: dict[object, list[Result]] = {}
    for result in originals:
        by_place.setdefault((result.lab, result.measurand, result.level), []).append(result)
    faults, rows = Faults(), []
    for number, cells in zip(
        numbers, frame[columns].astype(object).to_numpy().tolist(), strict=True
    ):
        record = {
            name: plain
            for name, cell in zip(columns, cells, strict=True)
            if (plain := _plain(cell)) != ""
        }
        # A row's label finds its result again after a change of name, and its name does so after a new index.
        labelled = list(originals[number : number + 1]) if number >= 0 else []
        namesakes = by_place.get((record.get("lab"), record.get("measurand"), record.get("level")))
        original = _nearest(record, namesakes or labelled, is_namesake=bool(namesakes))
        with faults.at(f"{place}, row {number} ({record.get('lab', '')})"):
            rows.append((number, _texts(record, original, columns), original))
    faults.check()
    return rows


def _known_columns(frame: pd.DataFrame, place: str) -> list[str]:
    """Other columns are the analyst's own workings, unless they seem meant for kclib."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{place}: a {type(frame).__name__} was given. Give the whole DataFrame, as results() does."
        )
    faults, names = Faults(), [str(name) for name in frame.columns]
    known = [name for name in names if name in (*_COLUMNS, *_FLAGS)]
    for name in names:
        near = difflib.get_close_matches(
            name.lower(), [*_COLUMNS, *_FLAGS, "u_rel", "u_rel / %"], n=1, cutoff=0.85
        )
        near = near or [meant for meant, others in _MISTAKEN.items() if name.lower() in others]
        if name == "U_reference" or (near and near[0].startswith("u_rel")):
            faults.add(
                place,
                f"there is no column {quoted(name)} here. Give u or u_reference, in the value's unit.",
            )
        elif name not in known and near:
            faults.add(place, f"there is no column {quoted(name)}. Did you mean {quoted(near[0])}?")
    for name in sorted({name for name in known if known.count(name) > 1}):
        faults.add(place, f"there are two columns {quoted(name)}. Keep one.")
    for name in ("lab", "value", "U" if "U" in known else "u"):
        if name not in known:
            remedy = "Undo set_index with reset_index." if name in frame.index.names else "Keep it."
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
        return sum(
            record.get(name) == before[name]
            for name in ("value", "u", "U", "method", "year")
            if name in before
        )

    nearest = max(results, key=likeness, default=None)
    return nearest if nearest and (is_namesake or likeness(nearest)) else None


def _texts(record: Record, original: Result | None, columns: list[str]) -> dict[str, str]:
    before = _record(original) if original else {}
    for name in ("level", "corrected"):
        if (
            original
            and name not in before
            and record.get(name) == 0
            and abs(original.value) > 10 * (original.u or 0)
        ):
            raise InputError(f"{name} was empty and is now 0, as after fillna(0). Leave it empty.")
    changed: set[str] = {
        name for name in ("u", "U", "k") if name in columns and record.get(name) != before.get(name)
    }
    texts = _uncertainty(record, original, changed)
    sizes = [
        size
        for size in (record.get("u"), record.get("U"))
        if isinstance(size, float) and 0 < size < math.inf
    ]
    for name in record.keys() - {"u", "U", "k"}:
        cell, reported = record[name], getattr(original, name, None)
        if not isinstance(cell, float):
            texts[name] = cell
        elif cell == before.get(name):
            texts[name] = Stored(
                reported if isinstance(reported, Decimal) else repr(cell).removesuffix(".0")
            )
        elif name in ("value", "corrected", "reference"):
            texts[name] = _digits(
                cell, min(sizes, default=cell), reported or getattr(original, "value", None)
            )
        else:
            texts[name] = _digits(cell) if name == "u_reference" else Stored(f"{cell:.15g}")
    # Every row of the frame has a status, which must not stand in the way of a column include or exclude.
    is_left_out = texts.get("include") in ("no", "0") or texts.get("exclude") in ("yes", "1")
    if is_left_out and texts.get("status") == "included":
        del texts["status"]
    return texts


def _uncertainty(record: Record, original: Result | None, changed: set[str]) -> dict[str, str]:
    """The frame has u beside U and k. Whichever was changed is the one that holds."""
    u, expanded, k = (record.get(name) for name in ("u", "U", "k"))
    if (
        original
        and not changed
        and not (original.percent and record.get("value") != float(original.value))
    ):
        if original.uncertainty is None:
            return {}
        name = "U" if original.k else "u"
        heading = f"{name}_rel / %" if original.percent else name
        return {heading: Stored(original.uncertainty), "k": Stored(original.k or "")}
    if expanded is None or ("u" in changed and "U" not in changed):
        if u is None:
            return {}
        if (
            expanded is None
            or not isinstance(u, float)
            or not isinstance(k, float)
            or not math.isfinite(u * k)
        ):
            return {"u": _digits(u)}
        return {"U": _digits(u * k), "k": _digits(k)}
    if k is None:
        raise InputError("U is given without a coverage factor. Give k too, or give u alone.")
    product = u * k if isinstance(u, float) and isinstance(k, float) else None
    if (
        "u" in changed
        and product
        and isinstance(expanded, float)
        and abs(product - expanded) > 0.01 * abs(product)
    ):
        raise InputError(
            f"u = {u:g} is not U/k = {expanded:g}/{k:g}. Change only one of u and U, or leave one empty."
        )
    if original and not original.percent and "U" not in changed:
        return {"U": Stored(original.uncertainty), "k": _digits(k)}
    return {"U": _digits(expanded), "k": _digits(k)}


def _digits(cell: Any, scale: Any = None, reported: Decimal | None = None) -> str:
    """A number as it would be typed. A calculated one ends three places after its first digit, or that of `scale`."""
    if not isinstance(cell, float) or not math.isfinite(cell):
        return str(cell)
    number = Decimal(repr(cell)).normalize()
    if len(number.as_tuple().digits) >= _CALCULATED:
        plain = Decimal(f"{cell:.15g}").normalize()
        place = Decimal(scale or cell).adjusted() - 3
        if reported is not None:
            place = min(place, last_place(reported))
        is_short = len(plain.as_tuple().digits) < _CALCULATED
        number = (
            plain if is_short or place <= last_place(plain) else round(plain, -place).normalize()
        )
    # The zeros of 9.3220 are kept, as are those of 1200.
    place = min(0, last_place(number), 0 if reported is None else last_place(reported))
    return Stored(f"{number:.{-place}f}" if abs(number.adjusted()) < 30 else number)
