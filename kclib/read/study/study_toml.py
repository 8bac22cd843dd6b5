"""Reading study.toml, and checking its keys."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kclib.errors import InputError
from kclib.read.faults import Faults, shortened
from kclib.read.files.encoding import decode
from kclib.read.files.opening import File
from kclib.read.study.keys import parsed_comparison, parsed_study
from kclib.study import CHECKS, REPORT_KEYS

_ROOT_ONLY = (
    "estimator",
    "assigned",
    "covariance",
    "leave_one_out",
    "dark_uncertainty",
    "assertions",
)
_SUCCESSOR_ONLY = ("linking", "link_estimator", "shortest_link")
# These keys would change d or its uncertainty, so a published comparison cannot have them.
_COMPUTED_ONLY = (
    "covariance",
    "leave_one_out",
    "dark_uncertainty",
    "correlations",
    "u_material",
    "d_coverage",
    *CHECKS,
)
# The record of the settings leaves out the title block, and the keys that grow with each new
# comparison.
_NOT_RECORDED = (*REPORT_KEYS, "comparison", "aliases", "bibliography")

_QUOTED_FILE_NAME = re.compile(
    r'"[^"\n]{1,300}\.(?:csv|tsv|txt|dat|ncb|xls[xm]?|ods|docx|md|bib|ipynb)"', re.IGNORECASE
)
_BACKSLASHES = re.compile(r"\\+(?!u[0-9a-fA-F]{4})")
_UNUSUAL_SPACE = re.compile("[\xa0\u2009\u202f\u3000]")
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)


def read_settings(file: File) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The fields of the Study, and the keys of each comparison.

    `bibliography` and `previous` are still the names of a file and of a folder.
    """
    text, decisions = decode(file)
    table = _parse(file, text)
    _check_format(file, table.get("format"))
    faults = Faults()
    study_keys: dict[str, Any] = {}
    with faults.at(file.path):
        study_keys = parsed_study(table)
    entries = table.get("comparison", [])
    if not _is_list_of_tables(entries):
        faults.add(
            file.path,
            "there is no comparison. Begin each comparison with the line [[comparison]], in "
            "double brackets.",
        )
        entries = []
    comparison_keys = []
    for number, entry in enumerate(entries, 1):
        place = f"{file.path}, comparison {shortened(str(entry.get('id') or number))}"
        with faults.at(place):
            keys = parsed_comparison(entry)
            comparison_keys.append({"family": keys["id"]} | keys)
        for fault in _misplaced_keys(entry):
            faults.add(place, fault)
    faults.check()

    recorded = {"": _as_json(table)}
    for keys, entry in zip(comparison_keys, entries, strict=True):
        recorded[keys["id"]] = _as_json(entry)
    fields = {
        key: value for key, value in study_keys.items() if key not in ("format", "comparison")
    }
    fields["absolute"] = study_keys.get("relative") is False
    fields["sources"] = (replace(file.source(decisions), keys=recorded),)
    return fields, comparison_keys


def _check_format(file: File, number: Any) -> None:
    """Refuse a later format at once, because its other keys may have other meanings."""
    if type(number) in (int, float) and number != 1:
        raise InputError(
            f"{file.path}: format = {shortened(str(number))}, but this version of kclib reads "
            "only format = 1. If the study was written for a newer version, upgrade kclib."
        )


def _is_list_of_tables(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(entry, dict) for entry in value)


def _as_json(keys: dict[str, Any]) -> str:
    """The keys that can change a number, for `Source.keys`."""
    recorded = {key: value for key, value in keys.items() if key not in _NOT_RECORDED}
    return json.dumps(recorded, sort_keys=True)


def _parse(file: File, text: str) -> dict[str, Any]:
    """The text as TOML, allowing for Windows paths and for text pasted from a web page."""
    # TOML would read the \r of "tables\results.csv" as a line end.
    text = _QUOTED_FILE_NAME.sub(lambda name: _BACKSLASHES.sub("/", name[0]), text)
    text = _UNUSUAL_SPACE.sub(" ", text)
    text = _CODE_FENCE.sub("", text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(file, text, str(error)) from None


def _syntax_error(file: File, text: str, parser_message: str) -> InputError:
    """The error that quotes the line at which the TOML parser stopped."""
    lines = text.rstrip().split("\n")
    position = re.search(r"line (\d+)", parser_message)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1]
    cause = re.sub(r" \(at .*", "", parser_message)
    return InputError(
        f"{file.path}, line {number}: «{shortened(line.strip())}» cannot be read "
        f"({shortened(cause)}). {_syntax_advice(line, cause)}"
    )


def _syntax_advice(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "Give each key once, and begin each comparison with [[comparison]]."
    if re.search("= *\\[?[“”„‘’«]", line):
        return 'Use straight quotation marks (").'
    if "\\" in line:
        return "Write / for a backslash in a file name, and \\\\ elsewhere."
    return 'Write key = "text", key = 1.5 (with a decimal point) or key = true.'


def _misplaced_keys(entry: dict[str, Any]) -> Iterator[str]:
    """A fault for each key that would have no effect, since the analyst expects it to have one."""
    is_successor = bool(entry.get("anchors"))
    yield from _keys_without_effect(entry, is_successor, entry.get("estimator"))
    measurands = entry.get("measurands")
    if not isinstance(measurands, dict):
        return
    for name, keys in measurands.items():
        if not isinstance(keys, dict):
            continue
        place = f"measurands: {shortened(name)}"
        if "anchors" in keys and not (is_successor and keys["anchors"]):
            yield (
                f"{place}: a measurand can have anchors only if its comparison has anchors. Give "
                "at least one anchor in both places."
            )
        estimator = keys.get("estimator", entry.get("estimator"))
        for fault in _keys_without_effect(keys, is_successor, estimator):
            yield f"{place}: {fault}"


def _keys_without_effect(
    keys: dict[str, Any], is_successor: bool, estimator: object
) -> Iterator[str]:
    for key in keys:
        if is_successor and key in _ROOT_ONLY:
            alternative = ", or write link_estimator" if key == "estimator" else ""
            yield (
                f"{key} is for a root comparison, but this comparison has anchors. Remove "
                f"{key}{alternative}."
            )
        elif not is_successor and key in _SUCCESSOR_ONLY:
            yield (
                f"{key} is for a successor, but this comparison has no anchors. "
                f"Add anchors, or remove {key}."
            )
        elif not is_successor and estimator == "published" and key in _COMPUTED_ONLY:
            yield (
                f"{key} cannot change published degrees of equivalence, which are used exactly as "
                f"given. Remove {key}."
            )
