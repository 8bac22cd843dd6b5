"""The keys of study.toml, each with the parser of its value."""

import re
from typing import Any, get_args

from kclib.errors import InputError
from kclib.method import SWITCHES
from kclib.read.faults import quoted
from kclib.read.files.cells import fold
from kclib.read.study import readings_keys, values
from kclib.read.study.values import Parser, parsed_table, wrong_value
from kclib.read.table.results.uncertainty import MAX_K
from kclib.study import REPORT_KEYS, Assigned, Linking

_INSIDE_READINGS = {
    key: "Write it inside homogeneity or stability, as in "
    f'homogeneity = {{file = "bottles.csv", {key} = {{…}}}}.'
    for key in ("columns", "where")
}


def parsed_study(table: dict[str, Any]) -> dict[str, Any]:
    """The keys above the first [[comparison]], with their values parsed."""
    advice = dict.fromkeys(COMPARISON, "Move it below the [[comparison]] that it is for.")
    return parsed_table(table, STUDY, "format", "title", "quantity", misplaced=advice)


def parsed_comparison(table: dict[str, Any]) -> dict[str, Any]:
    """The keys of one [[comparison]], with their values parsed."""
    advice = dict.fromkeys(STUDY, "Move it above the first [[comparison]].")
    advice |= _INSIDE_READINGS
    return parsed_table(table, COMPARISON, "id", "results", misplaced=advice)


def _parsed_measurand(table: dict[str, Any]) -> dict[str, Any]:
    advice = (
        "This key is for the whole comparison. Move it out of measurands, and put it above any "
        "line [comparison.measurands]."
    )
    return parsed_table(
        table, MEASURAND, misplaced=dict.fromkeys(COMPARISON, advice) | _INSIDE_READINGS
    )


def _measurands(value: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(value, dict) or not all(isinstance(keys, dict) for keys in value.values()):
        raise wrong_value(value, 'each measurand with its settings, as in {Cd = {unit = "µg/kg"}}')
    settings = parsed_table(value, dict.fromkeys(value, _parsed_measurand))
    return {values.name(name): keys for name, keys in settings.items()}


def _aliases(value: Any) -> dict[str, str]:
    """For each other name of a laboratory, the name to use."""
    if not isinstance(value, dict):
        raise wrong_value(value, 'other names with the name to use, as in {OLD = "NEW"}')
    typed = {values.name(other): values.name(name) for other, name in value.items()}
    next_names = {fold(other): name for other, name in typed.items()}
    aliases = {}
    for other, name in typed.items():
        if next_names[fold(other)] != name:
            raise InputError(f"{quoted(other)} is given two names. Keep only one of them.")
        aliases[other] = _last_name(other, next_names)
    return aliases


def _last_name(first_name: str, next_names: dict[str, str]) -> str:
    """The name at the end of a chain of aliases, for an institute that was renamed twice."""
    passed = {fold(first_name)}
    name = next_names[fold(first_name)]
    while next_names.get(fold(name), name) != name:
        if fold(name) in passed:
            raise InputError(
                f"the aliases of {quoted(name)} form a circle. Give each old name once, with the "
                "name to use."
            )
        passed.add(fold(name))
        name = next_names[fold(name)]
    return name


def _family_word(value: Any) -> tuple[str, str]:
    """The singular and the plural. A single word gets its regular English plural."""
    if isinstance(value, str):
        singular = values.name(value)
        return singular, _regular_plural(singular)
    if not isinstance(value, list) or len(value) != 2:
        raise wrong_value(
            value,
            'a word such as "buffer", or the singular and the plural, as in ["matrix", "matrices"]',
        )
    singular, plural = values.list_of(values.name)(value)
    return singular, plural


def _regular_plural(noun: str) -> str:
    if noun.endswith(("s", "x", "z", "ch", "sh")):
        return noun + "es"
    if re.search("[^aeiou]y$", noun):
        return noun.removesuffix("y") + "ies"
    return noun + "s"


def _assigned(value: Any) -> Assigned:
    if not isinstance(value, dict):
        raise wrong_value(value, "{level = …, value = …, u = …}")
    parsers = {
        "level": values.number("a number"),
        "value": values.number("a number"),
        "u": values.number("a number, 0 or more", lambda u: u >= 0),
    }
    return Assigned(**parsed_table(value, parsers, "value", "u"))


def _correlation(value: Any) -> tuple[str, str, float]:
    if not isinstance(value, list) or len(value) != 3:
        raise wrong_value(value, 'two laboratories and r for each pair, as in [["A", "B", 0.5]]')
    first, second, r = value
    parse_r = values.number("an r from −1 to 1", lambda r: abs(r) <= 1)
    return values.name(first), values.name(second), parse_r(r)


def _table_file(*required: str, **further_keys: Parser) -> Parser:
    """The parser of a file's name, given alone or with a sheet and these further keys."""
    parsers = {"file": values.file_name, "sheet": values.name, **further_keys}

    def parse(value: Any) -> dict[str, Any]:
        table = value if isinstance(value, dict) else {"file": value}
        return parsed_table(table, parsers, "file", *required)

    return parse


def _notebook(value: Any) -> str:
    name = values.name(value)
    if re.search(r"[/\\:]|^\.", name):
        raise wrong_value(value, "the name of a notebook in notebooks/, without a folder")
    return re.sub(r"(?i)\.ipynb$", "", name) + ".ipynb"


def _is_coverage_factor(k: float) -> bool:
    return 1 <= k <= MAX_K


_COVERAGE_FACTOR = f"a coverage factor from 1 to {MAX_K}"
_DAYS = values.number(
    "the period that u_stab is to cover, as a number of days", lambda days: days > 0
)

STUDY: dict[str, Parser] = {
    "format": values.number("1", lambda number: number == 1),
    "title": values.name,
    "quantity": values.name,
    "symbol": values.text,
    "unit": values.text,
    "level": values.text,
    "level_unit": values.text,
    "source": values.text,
    "status": values.text,
    "family_word": _family_word,
    "bias_test": values.switch,
    "authors": values.list_of(values.name),
    "date": values.date,
    "simulated": values.switch,
    "relative": values.switch,
    "aliases": _aliases,
    "bibliography": values.file_name,
    "previous": values.file_name,
    "comparison": lambda entries: entries,  # each entry goes through `parsed_comparison`
}
# The keys that a comparison may set for all its measurands, or for one of them.
MEASURAND: dict[str, Parser] = {
    "unit": values.text,
    "estimator": values.name,
    "link_estimator": values.name,
    "year": values.whole_number(1800, 2999),
    "assigned": values.list_of(_assigned),
    "anchors": values.list_of(values.name),
    "linking": values.choice(*get_args(Linking)),
    "covariance": values.choice("include", "ignore"),
    "coverage": values.choice("k=2", "t"),
    **dict.fromkeys(SWITCHES, values.switch),
    "kappa": values.number("a number greater than 0", lambda kappa: kappa > 0),
    "assertions": values.list_of(values.whole_number(1, 13)),
    "correlations": values.list_of(_correlation),
    "k": values.number(_COVERAGE_FACTOR, _is_coverage_factor),
    "homogeneity": _table_file(
        relative=values.switch,
        columns=readings_keys.columns("homogeneity"),
        where=readings_keys.where,
    ),
    "stability": _table_file(
        "days",
        relative=values.switch,
        days=_DAYS,
        columns=readings_keys.columns("stability"),
        where=readings_keys.where,
    ),
    "u_material": values.word_or_number(
        "measured", "a standard uncertainty, 0 or more", lambda u: u >= 0
    ),
    "d_coverage": values.word_or_number("welch", _COVERAGE_FACTOR, _is_coverage_factor),
    "omit": values.list_of(values.choice("pairs", "alternatives", "compatibility", "combined")),
    "not_in_kcdb": values.list_of(values.name),
}
COMPARISON: dict[str, Parser] = {
    "id": values.name,
    "family": values.name,
    "sheet": values.list_of(values.name),
    **{key: STUDY[key] for key in REPORT_KEYS},
    "results": values.file_name,
    **MEASURAND,
    "measurands": _measurands,
    "text": values.file_name,
    "annexes": values.list_of(_table_file(title=values.name, note=values.text)),
    "notebook": _notebook,
}
