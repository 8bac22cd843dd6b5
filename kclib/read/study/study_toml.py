"""study.toml as checked settings."""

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
from kclib.read.study.keys import COMPARISON, STUDY, checked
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
_COMPUTED_ONLY = (
    "covariance",
    "leave_one_out",
    "dark_uncertainty",
    "correlations",
    "u_material",
    "d_coverage",
)
_FILE_NAME = re.compile(
    r'"[^"\n]{1,300}\.(?:csv|tsv|txt|dat|ncb|xls[xm]?|ods|docx|md|bib|ipynb)"', re.IGNORECASE
)


def read_settings(file: File) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The fields of the Study, and the keys of each comparison. `bibliography` and `previous` are names of files."""
    text, decisions = decode(file)
    table = _parse(file, text)
    if type(table.get("format")) in (int, float) and table["format"] != 1:
        raise InputError(
            f"{file.path}: format = {shortened(str(table['format']))}, but this version of kclib reads only "
            "format = 1. If the study was written for a newer kclib, upgrade."
        )
    faults = Faults()
    study: dict[str, Any] = {}
    comparisons = []
    with faults.at(file.path):
        study = checked(table, STUDY, "format", "title", "quantity")
    entries = table.get("comparison")
    if (
        not entries
        or not isinstance(entries, list)
        or not all(isinstance(entry, dict) for entry in entries)
    ):
        faults.add(
            file.path,
            "there is no comparison. Begin each with the line [[comparison]], in double brackets.",
        )
        entries = []
    for number, entry in enumerate(entries, 1):
        place = f"{file.path}, comparison {shortened(str(entry.get('id') or number))}"
        with faults.at(place):
            keys = checked(entry, COMPARISON, "id", "results")
            comparisons.append({"family": keys["id"]} | keys)
        for fault in _misplaced(entry):
            faults.add(place, fault)
    faults.check()
    fields = {name: value for name, value in study.items() if name not in ("format", "comparison")}
    fields["absolute"] = study.get("relative") is False
    keys = {"": _as_json(table)} | {
        own["id"]: _as_json(entry) for own, entry in zip(comparisons, entries, strict=True)
    }
    return fields | {"sources": (replace(file.source(decisions), keys=keys),)}, comparisons


def _as_json(keys: dict[str, Any]) -> str:
    """Without what a report prints in its title, and what grows with each comparison."""
    apart = (*REPORT_KEYS, "comparison", "aliases", "bibliography")
    return json.dumps(
        {name: value for name, value in keys.items() if name not in apart}, sort_keys=True
    )


def _parse(file: File, text: str) -> dict[str, Any]:
    # TOML would read the \r of "tables\results.csv" as a line end.
    text = _FILE_NAME.sub(lambda name: re.sub(r"\\+(?!u[0-9a-fA-F]{4})", "/", name[0]), text)
    text = re.sub(r"(?m)^```\w*$", "", re.sub("[\xa0\u2009\u202f\u3000]", " ", text))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(found[1]), len(lines)) if found else len(lines)
        cause = re.sub(r" \(at .*", "", str(error))
        raise InputError(
            f"{file.path}, line {number}: «{shortened(lines[number - 1].strip())}» cannot be read "
            f"({shortened(cause)}). {_syntax_hint(lines[number - 1], cause)}"
        ) from None


def _syntax_hint(line: str, cause: str) -> str:
    if "overwrite" in cause or "twice" in cause:
        return "Give each key once, and begin each comparison with [[comparison]]."
    if re.search("= *\\[?[“”„‘’«]", line):
        return 'Use straight quotation marks (").'
    if "\\" in line:
        return "Write / for a backslash in a file name, and \\\\ elsewhere."
    return 'Write key = "text", key = 1.5 (with a decimal point) or key = true.'


def _misplaced(entry: dict[str, Any]) -> Iterator[str]:
    """Keys that would have no effect, which means that the analyst expects something else."""
    is_successor = bool(entry.get("anchors"))
    yield from _without_effect(entry, is_successor, entry.get("estimator"))
    measurands = entry["measurands"] if isinstance(entry.get("measurands"), dict) else {}
    own = {name: keys for name, keys in measurands.items() if isinstance(keys, dict)}
    for name, keys in own.items():
        place = f"measurands: {shortened(name)}"
        if "anchors" in keys and not (is_successor and keys["anchors"]):
            yield f"{place}: a measurand has anchors only if its comparison has. Give both at least one."
        for fault in _without_effect(
            keys, is_successor, keys.get("estimator", entry.get("estimator"))
        ):
            yield f"{place}: {fault}"


def _without_effect(keys: dict[str, Any], is_successor: bool, estimator: object) -> Iterator[str]:
    for name in keys:
        if is_successor and name in _ROOT_ONLY:
            remedy = (
                "Remove estimator, or write link_estimator."
                if name == "estimator"
                else f"Remove {name}."
            )
            yield f"{name} is for a root comparison, but this one has anchors. {remedy}"
        elif not is_successor and name in _SUCCESSOR_ONLY:
            yield f"{name} is for a successor, but this comparison has no anchors. Add anchors, or remove {name}."
        elif not is_successor and estimator == "published" and name in (*_COMPUTED_ONLY, *CHECKS):
            yield f"{name} cannot change published degrees of equivalence, which are taken as they stand. Remove it."
