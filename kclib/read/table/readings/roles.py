"""The role of each column in a table of readings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from kclib.errors import InputError
from kclib.read.faults import Faults, listed, quoted
from kclib.read.table.any_table import Headed, split_unit
from kclib.read.table.layout.heading import EVERYDAY_NAMES, LEVEL_NAMES, key
from kclib.read.table.numbers import Marks
from kclib.read.table.readings.cells import column_named, filled_cells, stem
from kclib.read.table.readings.request import Request
from kclib.read.table.readings.times import time_columns
from kclib.read.table.readings.value_columns import could_be_values, value_columns
from kclib.read.table.units import is_unit

# These patterns are for the `key` of a heading. For each role, an earlier pattern is preferred.
_NUMBER = "(?:no|nr|number|id)?"
_BOTTLE = [name + _NUMBER for name in ("bottle", "(?:vial|ampoule|cylinder|item)", "sample")]
_UNIT_AS_BOTTLE = "unit" + _NUMBER
# A column with such a heading is not taken for the bottle, but the user is told about it.
_CONTAINER = "(?:jar|flask|flasche|container|tube|can|bag|sachet|ampule)" + _NUMBER
_RUN = "run" + _NUMBER
# Readings under different conditions are not replicates, even if they happen to agree.
CONDITION = re.compile("(?:storage)?temp.*|t|level|status|(?:in|ex)cluded?")


@dataclass(frozen=True)
class Roles:
    """The indices of a table's columns, by role."""

    # The column of each of these roles that the table has: bottle or time, measurand, run, level
    # and unit.
    single: dict[str, int]
    values: dict[int, str]  # the columns of readings, each with the measurand in its heading
    rivals: dict[int, str]  # the unused columns that could have had a role, with that role
    selecting: list[int]  # the columns that `where` names
    ignored: list[int]  # the columns that `columns` says to ignore

    def unused(self, table: Headed) -> list[int]:
        """The columns that have no role, and that no setting names."""
        used = {*self.single.values(), *self.values, *self.selecting, *self.ignored}
        return [index for index in range(len(table.headings)) if index not in used]


def with_joined_headings(table: Headed, request: Request) -> Headed:
    """The table with one row of headings, if a row of measurands is above its real headings."""
    if not table.rows or _names_the_place(table.headings, request):
        return table
    _, second_row = table.rows[0]
    if not _names_the_place(second_row, request):
        return table
    headings = []
    for upper, lower in zip(table.headings, second_row, strict=True):
        name, unit = split_unit(upper)
        if name not in request.measurands:
            headings.append(lower)
        elif unit:
            headings.append(f"{name} {lower} / ({unit})")
        else:
            headings.append(f"{name} {lower}")
    return Headed(headings, table.rows[1:], table.marks)


def _names_the_place(headings: list[str], request: Request) -> bool:
    """Whether a row of headings has the heading of the bottle or of the time."""
    only_headings = Headed(headings, [], Marks())
    if request.place_role in request.columns:
        return bool(_matching(only_headings, map(key, request.columns[request.place_role])))
    if request.check == "stability":
        return bool(time_columns(only_headings))
    return bool(_matching(only_headings, [*_BOTTLE, _UNIT_AS_BOTTLE]))


def find_roles(table: Headed, request: Request) -> Roles:
    """Give the columns their roles: first as `columns` says, and then by their headings."""
    named, selecting = _named_columns(table, request)
    taken = {index for indices in named.values() for index in indices}
    candidates = _candidates(table, request)
    single = {}
    rivals: dict[int, str] = {}
    for role, indices in candidates.items():
        free = [index for index in indices if index not in taken]
        if role in named:
            (single[role],) = named[role]
        elif free:
            single[role] = free[0]
            taken.add(free[0])
            rivals |= dict.fromkeys(free[1:], role)
    if request.place_role not in single:
        raise _no_place_error(table, request)
    containers = _matching(table, [_CONTAINER])
    if request.check == "homogeneity" and "bottle" not in named:
        rivals |= dict.fromkeys(containers, "bottle")

    free = [index for index in range(len(table.headings)) if index not in taken]
    not_values = {
        *rivals,
        *selecting,
        *containers,
        *time_columns(table),
        *_matching(table, [*_BOTTLE, _UNIT_AS_BOTTLE, _RUN, CONDITION.pattern], any_unit=True),
    }
    values = value_columns(
        table,
        named.get("value", free),
        not_values,
        request,
        has_measurand_column="measurand" in single,
    )
    if "value" not in named:
        for index in free:
            if index not in not_values and could_be_values(table, index, values, request):
                rivals[index] = "value"
    settled = {*taken, *values, *selecting}
    rivals = {index: role for index, role in rivals.items() if index not in settled}
    return Roles(single, values, rivals, selecting, named.get("ignore", []))


def _named_columns(table: Headed, request: Request) -> tuple[dict[str, list[int]], list[int]]:
    """The columns that `columns` gives each role, and the columns that `where` names."""
    faults = Faults()
    named = {}
    selecting = []
    for role, names in request.columns.items():
        with faults.at(f"columns, {role}"):
            named[role] = [column_named(table, name) for name in names]
    for name in request.where:
        with faults.at("where"):
            selecting.append(column_named(table, name))
    indices = [index for own in named.values() for index in own]
    for index in indices:
        if indices.count(index) > 1:
            heading = quoted(table.headings[index])
            faults.add("columns", f"the column {heading} is named twice. Give it only one role.")
    faults.check()
    return named, selecting


def _candidates(table: Headed, request: Request) -> dict[str, list[int]]:
    """For each role of a single column: the columns whose headings suit it, with the best first."""
    measurands = _matching(table, EVERYDAY_NAMES["measurand"].split())
    if request.check == "homogeneity":
        units_as_bottles = [
            index for index in _matching(table, [_UNIT_AS_BOTTLE]) if not _has_units(table, index)
        ]
        candidates = {
            "bottle": _matching(table, _BOTTLE) + units_as_bottles,
            "run": _matching(table, [_RUN]),
        }
    else:
        candidates = {"time": time_columns(table)}
    return candidates | {
        "measurand": measurands,
        "level": _matching(table, _level_names(request), any_unit=True),
        "unit": [index for index in _matching(table, ["units?"]) if _has_units(table, index)],
    }


def _level_names(request: Request) -> list[str]:
    """The headings of the study's level column. The list is empty if the results have no levels."""
    if all(list(levels) == [None] for levels in request.levels.values()):
        return []
    if not request.level:
        return ["level", *(name for names in LEVEL_NAMES.values() for name in names)]
    return [key(request.level), "level", *LEVEL_NAMES.get(request.level.lower(), ())]


def _has_units(table: Headed, index: int) -> bool:
    """Whether a column "unit" has units of measurement. ISO Guide 35 calls a bottle a unit too."""
    texts = set(filled_cells(table, index))
    if len(texts) <= 1 or all(map(is_unit, texts)):
        return True
    # One letter, such as A or K, is more likely the label of a bottle.
    return any(is_unit(text) and len(text) > 1 and not text[-1].isdigit() for text in texts)


def _matching(table: Headed, patterns: Iterable[str], *, any_unit: bool = False) -> list[int]:
    """The columns whose headings match one of the patterns, in the order of the patterns.

    A unit in a heading is skipped only with `any_unit`: "sample / g" is a mass, not a bottle.
    """
    names = [key(stem(heading) if any_unit else heading) for heading in table.headings]
    indices = []
    for pattern in patterns:
        indices += [index for index, name in enumerate(names) if re.fullmatch(pattern, name)]
    return list(dict.fromkeys(indices))


def _no_place_error(table: Headed, request: Request) -> InputError:
    role = request.place_role
    if role == "bottle":
        fault = "no column names the bottle"
        headings = '"bottle"'
    else:
        fault = "no column gives the time"
        headings = '"date" or "storage time / days"'
    return InputError(
        f"{fault}. The columns are {listed(map(quoted, table.headings))}. "
        f"Name one of the columns {headings}, or {request.add('columns', role, '…')}."
    )
