"""A study as the files from which it is read again."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import tomli_w

from kclib.read.table.units import is_unit
from kclib.reporting.spreadsheet_text import as_csv, guard
from kclib.study import CHECKS, Comparison, Readings, Result, Study

_STUDY_KEYS = (
    "title",
    "quantity",
    "symbol",
    "unit",
    "level",
    "level_unit",
    "source",
    "date",
    "status",
    "simulated",
)
_TABLES = ("results-", "annex-", *CHECKS)
# Every other field of a Comparison is a key of the same name.
_NO_KEYS = ("results", "text", "annexes", "sources", "warnings")


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    """An invisible space keeps a spreadsheet from running a text as a formula, and reading drops it again."""
    return as_csv(
        [cell if guard(cell) == cell else f"\N{ZERO WIDTH SPACE}{cell}" for cell in row]
        for row in rows
    )


def _table(records: Sequence[Mapping[str, object]]) -> bytes:
    head = list(
        dict.fromkeys(
            name for record in records for name, cell in record.items() if cell not in (None, "")
        )
    )
    return _csv([head, *([record.get(name) for name in head] for record in records)])


def _record(result: Result) -> dict[str, object]:
    """With the uncertainty in the form in which it was reported."""
    typed = (None, result.k, result.uncertainty) if result.k else (result.uncertainty, None, None)
    heads = ("u_rel / %", "k", "U_rel / %") if result.percent else ("u", "k", "U")
    others = {
        name: cell
        for name, cell in vars(result).items()
        if name not in ("uncertainty", "k", "percent", "stated")
    }
    return (
        {"lab": result.lab, "value": result.value}
        | dict(zip(heads, result.stated or typed, strict=True))
        | others
    )


def _readings(readings: Readings) -> bytes:
    """A bottle's label that is more than a number may tell who had it, so such bottles are numbered anew."""
    at, unit = readings.at, readings.unit if readings.relative and is_unit(readings.unit) else ""
    if not readings.days and not all(map(str.isdigit, at)):
        at = tuple(sorted(set(at)).index(bottle) + 1 for bottle in at)
    head = "day" if readings.days else "bottle"
    return _table(
        [
            {head: each, "value": x, "unit": unit}
            for each, x in zip(at, readings.values, strict=True)
        ]
    )


def _key(name: str, value: Any) -> Any:
    """A setting as TOML takes it. Lists of laboratories are sorted, since their order may be that of the names."""
    match name:
        case "anchors" | "not_in_kcdb":
            return sorted(value)
        case "correlations":
            return sorted([*sorted((a, b)), r] for a, b, r in value)
        case "assigned":
            return [
                {key: number for key, number in asdict(each).items() if number is not None}
                for each in value
            ]
        case "measurands":
            return {
                measurand: {key: _key(key, own[key]) for key in own}
                for measurand, own in value.items()
            }
    return value


def _comparison(comparison: Comparison, n: str) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Its keys in study.toml, and the files that they name."""
    defaults = vars(Comparison("", "", ()))
    chosen = {name: value for name, value in vars(comparison).items() if value != defaults[name]}
    keys = {name: _key(name, value) for name, value in chosen.items() if name not in _NO_KEYS}
    keys["results"] = f"results-{n}.csv"
    files = {keys["results"]: _table([_record(result) for result in comparison.results])}
    if comparison.text:
        keys["text"] = f"text-{n}.md"
        files[keys["text"]] = comparison.text.encode()
    for i, annex in enumerate(comparison.annexes, 1):
        file = f"annex-{n}-{i}.csv"
        keys.setdefault("annexes", []).append(
            {"file": file, "title": annex.title, "note": annex.note}
        )
        # The empty last column shows the separator of a table that has only one.
        files[file] = _csv([*row, ""] for row in (annex.head, *annex.rows))
    for i, own in enumerate([keys, *keys.get("measurands", {}).values()]):
        for check in (check for check in CHECKS if check in own):
            readings, file = own[check], f"{check}-{n}-{i}.csv"
            own[check] = {"file": file, "relative": readings.relative} | (
                {"days": readings.days} if readings.days else {}
            )
            files[file] = _readings(readings)
    return keys, files


def files_of(study: Study, taken: Collection[str] = ()) -> dict[str, bytes]:
    """The files by their names within the study's folder. None hides a table that is `taken`, but published.csv."""
    mark = (
        "-coded"
        if any(re.search(r"-\d+\.csv", name) and name.startswith(_TABLES) for name in taken)
        else ""
    )
    keys: dict[str, Any] = {"format": 1} | {
        key: value for key in (*_STUDY_KEYS, "previous") if (value := getattr(study, key))
    }
    files = {}
    if study.relative or study.absolute:
        keys["relative"] = study.relative
    if study.bibliography:
        keys["bibliography"] = "references.bib"
        files["references.bib"] = study.bibliography.encode()
    if study.published:
        files["published.csv"] = _table(
            [vars(figure) | {"row": None} for figure in study.published]
        )
    for n, comparison in enumerate(study.comparisons, 1):
        own_keys, own_files = _comparison(comparison, f"{n}{mark}")
        keys.setdefault("comparison", []).append(own_keys)
        files |= own_files
    for n, own in enumerate([keys, *keys["comparison"]]):
        if draft := own.get("previous"):
            own["previous"] = folder = f"previous-{n}" if n else "previous"
            files |= {f"{folder}/{name}": content for name, content in files_of(draft).items()}
    return files | {"study.toml": tomli_w.dumps(keys).encode()}
