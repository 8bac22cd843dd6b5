"""The keys of study.toml, and what each may hold."""

import datetime
import re
from collections.abc import Callable
from typing import Any, get_args

from kclib.errors import InputError, suggestion
from kclib.method import SWITCHES
from kclib.read.faults import Faults, quoted, shortened
from kclib.read.files.cells import clean, fold
from kclib.read.table.numbers import MAX_EXPONENT
from kclib.read.table.results.uncertainty import MAX_K
from kclib.study import REPORT_KEYS, Assigned, Linking

Check = Callable[[Any], Any]


def checked(table: dict[str, Any], checks: dict[str, Check], *required: str) -> dict[str, Any]:
    """The table with every value in the form that a Study takes."""
    faults, values = Faults(), {}
    for name, value in table.items():
        if name not in checks:
            faults.add("", f"there is no key {quoted(name)} here. {_hint(name, checks)}")
            continue
        with faults.at(shortened(name)):
            values[name] = checks[name](value)
    for name in required:
        if name not in table:
            faults.add("", f"the key {name} is missing. Add {name} = ….")
    faults.check()
    return values


def _hint(name: str, checks: dict[str, Check]) -> str:
    if checks is COMPARISON and name in STUDY:
        return "Move it above the first [[comparison]]."
    if checks is STUDY and name in COMPARISON:
        return "Move it below the [[comparison]] that it is for."
    if checks is MEASURAND and name in COMPARISON:
        return "It is for the whole comparison: move it out of measurands, and above any [comparison.measurands]."
    return suggestion(name, checks)


def _wrong(value: Any, wanted: str) -> InputError:
    if isinstance(value, list | dict):
        found = "a list" if isinstance(value, list) else "a table"
    elif isinstance(value, str):
        found = f"the text {quoted(value)}"
    else:
        found = shortened(str(value).lower())
    return InputError(f"{found} does not fit. Give {wanted}.")


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise _wrong(value, "a text in quotation marks")
    return clean(value)


def _name(value: Any) -> str:
    if not _text(value):
        raise InputError("it is empty. Fill it in.")
    return _text(value)


def _file(value: Any) -> str:
    _name(value)
    return value.strip()


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise _wrong(value, "true or false, without quotation marks")
    return value


def _number(wanted: str, fits: Callable[[float], bool] = lambda _: True) -> Check:
    def check(value: Any) -> float:
        if type(value) not in (int, float) or not abs(value) <= 10**MAX_EXPONENT or not fits(value):
            raise _wrong(
                value, f"{wanted}, without quotation marks" if isinstance(value, str) else wanted
            )
        return float(value)

    return check


def _whole(low: int, high: int) -> Check:
    check = _number(
        f"a whole number from {low} to {high}", lambda n: low <= n <= high and n % 1 == 0
    )
    return lambda value: int(check(value))


def _choice(*choices: str) -> Check:
    def check(value: Any) -> str:
        word = _text(value).lower().replace(" ", "")
        if word not in choices:
            raise InputError(
                f"{quoted(value)} is not one of its choices. {suggestion(value, choices)}"
            )
        return word

    return check


def _several(check: Check) -> Check:
    """A list, or one item without the brackets."""

    def check_all(value: Any) -> tuple[Any, ...]:
        items = (
            {f"entry {n}": item for n, item in enumerate(value, 1)}
            if isinstance(value, list)
            else {"": value}
        )
        return tuple(checked(items, dict.fromkeys(items, check)).values())

    return check_all


def _date(value: Any) -> str:
    try:
        day = datetime.date.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, datetime.date):
        raise _wrong(value, "a date as year-month-day, such as 2006-04-30")
    return day.isoformat()[:10]


def _aliases(value: Any) -> dict[str, str]:
    """Each other name with the name at the end of its chain, for an institute renamed twice."""
    if not isinstance(value, dict):
        raise _wrong(value, 'other names with the name to use, as in {OLD = "NEW"}')
    aliases = {_name(other): _name(name) for other, name in value.items()}
    steps = {fold(other): name for other, name in aliases.items()}
    for other, name in aliases.items():
        if steps[fold(other)] != name:
            raise InputError(f"{quoted(other)} is given two names. Keep one.")
        passed = {fold(other)}
        while steps.get(fold(name), name) != name:
            if fold(name) in passed:
                raise InputError(
                    f"{quoted(name)} leads back to itself. Point every other name to the one to use."
                )
            passed.add(fold(name))
            name = steps[fold(name)]
        aliases[other] = name
    return aliases


def _assigned(value: Any) -> Assigned:
    if not isinstance(value, dict):
        raise _wrong(value, "{level = …, value = …, u = …}")
    number = _number("a number")
    checks = {
        "level": number,
        "value": number,
        "u": _number("a number, 0 or more", lambda u: u >= 0),
    }
    return Assigned(**checked(value, checks, "value", "u"))


def _correlation(value: Any) -> tuple[str, str, float]:
    if not isinstance(value, list) or len(value) != 3:
        raise _wrong(value, 'two laboratories and r for each pair, as in [["A", "B", 0.5]]')
    return (
        _name(value[0]),
        _name(value[1]),
        _number("an r from −1 to 1", lambda r: abs(r) <= 1)(value[2]),
    )


def _table_file(*required: str, **checks: Check) -> Check:
    """The name of a file, alone or with a sheet and these further keys."""
    checks = {"file": _file, "sheet": _name, **checks}
    return lambda value: checked(
        value if isinstance(value, dict) else {"file": value}, checks, "file", *required
    )


def _notebook(value: Any) -> str:
    name = _name(value)
    if re.search(r"[/\\:]|^\.", name):
        raise _wrong(value, "the name of a notebook in notebooks/, without a folder")
    return re.sub(r"(?i)\.ipynb$", "", name) + ".ipynb"


def _word_or_number(word: str, wanted: str, fits: Callable[[float], bool]) -> Check:
    number = _number(f'"{word}", or {wanted}', fits)
    return lambda value: word if str(value).strip().lower() == word else number(value)


def _measurands(value: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(value, dict) or not all(isinstance(keys, dict) for keys in value.values()):
        raise _wrong(value, 'each measurand with its settings, as in {Cd = {unit = "µg/kg"}}')
    settings = checked(value, dict.fromkeys(value, lambda keys: checked(keys, MEASURAND)))
    return {_name(name): keys for name, keys in settings.items()}


_DAYS = _number("the days that its uncertainty is to cover", lambda days: days > 0)
STUDY: dict[str, Check] = {
    "format": _number("1", lambda number: number == 1),
    "title": _name,
    "quantity": _name,
    **dict.fromkeys(("symbol", "unit", "level", "level_unit", "source", "status"), _text),
    "authors": _several(_name),
    "date": _date,
    "simulated": _switch,
    "relative": _switch,
    "aliases": _aliases,
    "bibliography": _file,
    "previous": _file,
    "comparison": lambda entries: entries,
}
MEASURAND: dict[str, Check] = {
    "unit": _text,
    "estimator": _name,
    "link_estimator": _name,
    "year": _whole(1800, 2999),
    "assigned": _several(_assigned),
    "anchors": _several(_name),
    "linking": _choice(*get_args(Linking)),
    "covariance": _choice("include", "ignore"),
    "coverage": _choice("k=2", "t"),
    **dict.fromkeys(SWITCHES, _switch),
    "kappa": _number("a number greater than 0", lambda kappa: kappa > 0),
    "assertions": _several(_whole(1, 13)),
    "correlations": _several(_correlation),
    "k": _number(f"a coverage factor from 1 to {MAX_K}", lambda k: 1 <= k <= MAX_K),
    "homogeneity": _table_file(relative=_switch),
    "stability": _table_file("days", relative=_switch, days=_DAYS),
    "u_material": _word_or_number(
        "measured", "a standard uncertainty, 0 or more", lambda u: u >= 0
    ),
    "d_coverage": _word_or_number(
        "welch", f"a coverage factor from 1 to {MAX_K}", lambda k: 1 <= k <= MAX_K
    ),
    "omit": _several(_choice("pairs", "alternatives", "compatibility", "combined")),
    "not_in_kcdb": _several(_name),
}
COMPARISON: dict[str, Check] = {
    **dict.fromkeys(("id", "family"), _name),
    "sheet": _several(_name),
    **{name: STUDY[name] for name in REPORT_KEYS},
    "results": _file,
    **MEASURAND,
    "measurands": _measurands,
    "text": _file,
    "annexes": _several(_table_file(title=_name, note=_text)),
    "notebook": _notebook,
}
