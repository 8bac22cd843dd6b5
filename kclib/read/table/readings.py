"""The readings of a sample: a row for each, or for each bottle or date with replicates or measurands across."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted, rows_named
from kclib.read.files.cells import Row, as_name, fold
from kclib.read.files.numerals import is_number
from kclib.read.table.any_table import Headed, parse_dates, split_unit
from kclib.read.table.layout.heading import EVERYDAY_NAMES, NAMES, key
from kclib.read.table.layout.result_rows import is_summary
from kclib.read.table.numbers import parse_number
from kclib.read.table.units import Unit, format_unit
from kclib.read.table.words import BLANKS, measurand_key
from kclib.study import Readings

# Patterns for a heading's `key`. Of several columns for one purpose, the earliest pattern wins.
_BOTTLES = [
    f"{name}(?:no|nr|number|id)?"
    for name in ("bottle", "(?:vial|ampoule|cylinder|item)", "sample", "unit")
]
_DAYS = {"d": 1, "day": 1, "week": 7, "month": 30.4375}
_TIMES = [
    "(?:measurement)?dat(?:e|um)(?:ofmeasurement|time)?",
    f"(?:storage)?(?:time|t)?(?:in)?({'|'.join(_DAYS)})s?",
]
_CONDITION = "(?:storage)?temp.*|t|level|status|(?:in|ex)cluded?"
_ASIDE = "|".join(
    [*_BOTTLES, *_TIMES, _CONDITION, *NAMES["aside"].split(), "rep|replicate|run|order"]
)
# Patterns for a heading's words, in which "value" also stands for the quantity and for a measurand.
_VALUE = "(?: (?:value|result|reading|measurement|measured|x|wert|messwert)s?)"
_REPLICATE = rf"((?:{_VALUE}| (?:rep|replicate|r|run|portion|aliquot|subsample|sample|no)s?)*) (?:\d\d?|[a-f]|i{{1,3}})"
Found = tuple[
    dict[str | None, Readings], str, list[str]
]  # by measurand; what was decided; warnings


def _column(headings: list[str], patterns: Iterable[str], but: int | None = None) -> int | None:
    keys = {index: key(heading) for index, heading in enumerate(headings) if index != but}
    return next((i for pattern in patterns for i in keys if re.fullmatch(pattern, keys[i])), None)


def _value_columns(
    stems: dict[int, str], measurands: Sequence[str], names: Sequence[str]
) -> dict[int, str]:
    """Of these columns of numbers, those of readings, each with the measurand that its heading names."""
    groups: dict[str, dict[int, str]] = {}
    for index, stem in stems.items():
        named = ""
        for name in sorted(filter(None, [*measurands, *names]), key=len, reverse=True):
            stem, count = re.subn(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W\d_])", " value ", stem)
            named = name if count and name in measurands else named
        groups.setdefault(named, {})[index] = "".join(
            f" {w}" for w in re.findall(r"[^\W\d_]+|\d+", stem.lower())
        )
    chosen: dict[int, str] = {}
    for measurand, own in groups.items():
        numbered = {
            index: match[1]
            for index, words in own.items()
            if (match := re.fullmatch(_REPLICATE, words))
        }
        plain = {index: words for index, words in own.items() if re.fullmatch(f"{_VALUE}+", words)}
        alike = (
            numbered
            if any(own[index].endswith((" 1", " a", " i")) for index in numbered)
            else plain
        )
        chosen |= dict.fromkeys(alike if len(set(alike.values())) == 1 else (), measurand)
    unknown = [index for index, stem in stems.items() if not re.fullmatch(_ASIDE, key(stem))]
    if (not chosen and len(unknown) != 1) or {""} < set(chosen.values()):
        raise InputError(
            "no column is clearly that of the readings. Head it value, or head several replicate 1, replicate 2 and "
            "so on. Name any measurands in a column measurand."
        )
    return chosen or dict.fromkeys(unknown, "")


def _places(table: Headed, at: int, rows: list[Row], check: str) -> list[Any]:
    """The bottle or the day of each row."""
    texts = [cells[at] for _, cells in rows]
    if empty := [number for number, cells in rows if not cells[at]]:
        raise InputError(
            f"{rows_named(empty)}: the cell under {quoted(table.headings[at])} is empty. Fill it in."
        )
    if check == "homogeneity":
        spellings: dict[str, str] = {}
        return [
            spellings.setdefault(re.sub(r"^0+\B|\.0+$", "", fold(text)), str(as_name(text)))
            for text in texts
        ]
    if unit := re.fullmatch(_TIMES[1], key(table.headings[at])):
        return [float(parse_number(text, table.marks)) * _DAYS[unit[1]] for text in texts]
    dates = parse_dates(texts)
    first = min(dates, default=None)
    return [(date - first).total_seconds() / 86400 for date in dates if first]


def read_readings(
    table: Headed, check: str, measurands: Sequence[str] = (), names: Sequence[str] = ()
) -> Found:
    """`measurands` are those of the results, and `names` may head a value, as the quantity does."""
    wanted, patterns = ("bottle", _BOTTLES) if check == "homogeneity" else ("date or day", _TIMES)
    if (
        _column(table.headings, patterns) is None
        and table.rows
        and _column(table.rows[0][1], patterns) is not None
    ):
        both = zip(
            map(split_unit, table.headings), table.rows[0][1], strict=True
        )  # groups stand above the headings
        joined = [
            f"{name} {own}{unit and f' / ({unit})'}" if name in measurands else own
            for (name, unit), own in both
        ]
        table = Headed(joined, table.rows[1:], table.marks)
    if (at := _column(heads := table.headings, patterns)) is None:
        raise InputError(
            f"there is no column {wanted} among {listed(map(quoted, heads))}. Head one so."
        )
    named, unit = (
        _column(heads, EVERYDAY_NAMES["measurand"].split()),
        _column(heads, ["units?"], but=at),
    )
    others = {
        i: split_unit(heading)[0] for i, heading in enumerate(heads) if i not in (at, named, unit)
    }
    numeric = {
        i: stem for i, stem in others.items() if any(is_number(cells[i]) for _, cells in table.rows)
    }
    columns = _value_columns(numeric, measurands if named is None else (), names)
    rows = [row for row in table.rows if any(row[1][i].lower() not in BLANKS for i in columns)]
    # Below numbered bottles or dates, a row such as "RSD" sums up.
    is_numbered = sum(bool(re.search(r"\d", cells[at])) for _, cells in rows) > len(rows) / 2
    sums = [
        row
        for row in rows
        if is_summary(row[1][at]) or (row[1][0].isalpha() and is_summary(row[1][0]))
    ]
    skipped = [row for row in rows if row in sums or (is_numbered and row[1][at].isalpha())]
    rows = [row for row in rows if row not in skipped]
    spellings, faults = {measurand_key(name): name for name in measurands}, Faults()
    found: dict[str, tuple[list[tuple[Any, float]], Unit]] = {}
    for (number, cells), place in zip(rows, _places(table, at, rows, check), strict=True):
        for index in (index for index in columns if cells[index].lower() not in BLANKS):
            with faults.at(f"row {number}, column {quoted(heads[index])}"):
                name = columns[index] if named is None else str(as_name(cells[named]))
                if named is not None and not name:
                    raise InputError(f"its cell under {quoted(heads[named])} is empty. Fill it in.")
                pairs, own = found.setdefault(
                    spellings.setdefault(measurand_key(name), name), ([], Unit(""))
                )
                typed = "" if unit is None else cells[unit]
                own.meet(
                    typed or format_unit(cells[index]) or split_unit(heads[index])[1],
                    f"row {number}",
                )
                pairs.append((place, float(parse_number(cells[index], table.marks))))
    faults.check()
    warnings = [f"row {number} was skipped, as it names no {wanted}." for number, _ in skipped]
    for index, stem in others.items():
        if re.fullmatch(_CONDITION, key(stem)) and len({cells[index] for _, cells in rows}) > 1:
            warnings.append(
                f"all readings are taken together, whatever the column {quoted(heads[index])} says."
            )
    each = {}
    for name, (pairs, own) in found.items():
        places, values = zip(*sorted(pairs), strict=True)
        if len(set(places)) < 2 or (check == "stability" and len(places) < 3):
            least = "two bottles" if check == "homogeneity" else "two dates and three readings"
            raise InputError(
                f"there are too few readings of {name or 'the sample'}. It takes at least {least}."
            )
        each[name or None] = Readings(places, values, unit=own.text)
    return (
        each,
        f"The readings of the {check} are under {listed(quoted(heads[i]) for i in columns)}.",
        warnings,
    )
