"""Writing a study as files, from which the same study can be read again."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import tomli_w

from kclib.read.table.units import is_unit
from kclib.reporting.printed_tables import printed_tables, readable_csv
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
    "previous",
)
_TABLE_PREFIXES = ("results-", "annex-", *CHECKS)
# Every other field of a Comparison is a key of study.toml, under the same name.
_NOT_KEYS = ("results", "text", "annexes", "sources", "warnings")
_UNCERTAINTY_FIELDS = ("uncertainty", "k", "percent", "stated")


def _table(records: Sequence[Mapping[str, object]]) -> bytes:
    """A CSV file with a row for each record, and without the columns that are empty."""
    head: list[str] = []
    for record in records:
        head += [name for name in record if record[name] not in (None, "") and name not in head]
    rows = [[record.get(name) for name in head] for record in records]
    return readable_csv([head, *rows])


def _record(result: Result) -> dict[str, object]:
    """The cells of a result, with the uncertainty in the form in which it was reported."""
    u_k_and_U: tuple[object, ...]
    if result.stated:
        u_k_and_U = result.stated
    elif result.k:
        u_k_and_U = (None, result.k, result.uncertainty)
    else:
        u_k_and_U = (result.uncertainty, None, None)
    heads = ("u_rel / %", "k", "U_rel / %") if result.percent else ("u", "k", "U")
    record: dict[str, object] = {"lab": result.lab, "value": result.value}
    record.update(zip(heads, u_k_and_U, strict=True))
    for name, cell in vars(result).items():
        if name not in _UNCERTAINTY_FIELDS:
            record[name] = cell
    return record


def _readings(readings: Readings) -> bytes:
    """The table of readings.

    Its headings leave no doubt, so the copy needs neither `columns` nor `where`.
    """
    columns: dict[str, Sequence[object]] = {}
    if readings.days:
        columns["storage time / days"] = readings.at
    else:
        columns["bottle"] = _as_numbers(readings.at)
    if readings.runs:
        columns["run"] = _as_numbers(readings.runs)
    if readings.levels:
        columns["level"] = readings.levels
    columns["value"] = readings.values
    if readings.relative and is_unit(readings.unit):
        columns["unit"] = [readings.unit] * len(readings.values)
    return readable_csv([list(columns), *zip(*columns.values(), strict=True)])


def _as_numbers(labels: Sequence[str]) -> Sequence[object]:
    """Labels that are not numbers are replaced by numbers, since a label may name a laboratory."""
    if all(label.isdigit() for label in labels):
        return labels
    distinct = sorted(set(labels))
    return [distinct.index(label) + 1 for label in labels]


def _as_toml(name: str, value: Any) -> Any:
    """A setting as TOML takes it. Codes are sorted, since their order may follow the names."""
    match name:
        case "anchors" | "not_in_kcdb":
            return sorted(value)
        case "correlations":
            return sorted([*sorted((first, second)), r] for first, second, r in value)
        case "assigned":
            return [
                {key: number for key, number in asdict(assigned).items() if number is not None}
                for assigned in value
            ]
        case "measurands":
            return {
                measurand: {key: _as_toml(key, setting) for key, setting in settings.items()}
                for measurand, settings in value.items()
            }
    return value


def _write_readings(keys: dict[str, Any], suffix: str) -> dict[str, bytes]:
    """The files of the readings among these keys. Each such key is changed to name its file."""
    files = {}
    for check in CHECKS:
        if check in keys:
            readings = keys[check]
            name = f"{check}-{suffix}.csv"
            files[name] = _readings(readings)
            keys[check] = {"file": name, "relative": readings.relative}
            if readings.days:
                keys[check]["days"] = readings.days
    return files


def _comparison(comparison: Comparison, suffix: str) -> tuple[dict[str, Any], dict[str, bytes]]:
    """A comparison's keys for study.toml, and the files that the keys name."""
    defaults = vars(Comparison("", "", ()))
    keys = {
        name: _as_toml(name, value)
        for name, value in vars(comparison).items()
        if name not in _NOT_KEYS and value != defaults[name]
    }
    keys["results"] = f"results-{suffix}.csv"
    files = {keys["results"]: _table([_record(result) for result in comparison.results])}
    if comparison.text:
        keys["text"] = f"text-{suffix}.md"
        files[keys["text"]] = comparison.text.encode()
    for number, annex in enumerate(comparison.annexes, 1):
        name = f"annex-{suffix}-{number}.csv"
        entry = {"file": name, "title": annex.title, "note": annex.note}
        keys.setdefault("annexes", []).append(entry)
        # The empty last column shows the separator, even if the table has only one column.
        files[name] = readable_csv([*row, ""] for row in (annex.head, *annex.rows))
    for number, settings in enumerate([keys, *keys.get("measurands", {}).values()]):
        files |= _write_readings(settings, f"{suffix}-{number}")
    return keys, files


def _write_draft(keys: dict[str, Any], folder: str) -> dict[str, bytes]:
    """The files of the previous draft among these keys. That key is changed to name its folder."""
    draft = keys.get("previous")
    if not draft:
        return {}
    keys["previous"] = folder
    return {f"{folder}/{name}": content for name, content in files_of(draft).items()}


def _may_clash(name: str) -> bool:
    """Whether a file of the analyst's is named like the tables that this module writes."""
    return name.startswith(_TABLE_PREFIXES) and bool(re.search(r"-\d+\.csv", name))


def files_of(study: Study, taken: Collection[str] = ()) -> dict[str, bytes]:
    """The files of a study, by their names within its folder.

    No table gets a name that is `taken`, except for published.csv, whose name is fixed.
    """
    keys: dict[str, Any] = {"format": 1}
    for key in _STUDY_KEYS:
        if getattr(study, key):
            keys[key] = getattr(study, key)
    if study.relative or study.absolute:
        keys["relative"] = study.relative
    if study.family_word != Study.family_word:
        keys["family_word"] = list(study.family_word)
    if not study.bias_test:
        keys["bias_test"] = False

    files = {}
    if study.bibliography:
        keys["bibliography"] = "references.bib"
        files["references.bib"] = study.bibliography.encode()
    if study.published:
        records = [vars(figure) | {"row": None} for figure in study.published]
        files["published.csv"] = _table(records)

    mark = "-coded" if any(_may_clash(name) for name in taken) else ""
    keys["comparison"] = []
    for number, comparison in enumerate(study.comparisons, 1):
        comparison_keys, comparison_files = _comparison(comparison, f"{number}{mark}")
        keys["comparison"].append(comparison_keys)
        files |= comparison_files
    if study.printed:
        files |= printed_tables({("comparison", id): each for id, each in study.printed.items()})
    files |= _write_draft(keys, "previous")
    for number, comparison_keys in enumerate(keys["comparison"], 1):
        files |= _write_draft(comparison_keys, f"previous-{number}")
    files["study.toml"] = tomli_w.dumps(keys).encode()
    return files
